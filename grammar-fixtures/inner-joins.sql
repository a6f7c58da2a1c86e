-- Hash join over a foreign key
select * from orders o join customers c on c.id = o.customer_id;

-- Nested loop with a parameterized inner scan
select * from customers c join orders o on o.customer_id = c.id where c.email = 'User9@example.com';

-- Merge join on two indexes
select o.id, i.price from orders o join order_items i on i.order_id = o.id order by o.id;

-- Memoize
select * from reviews r join products p on p.id = r.product_id order by r.id limit 100;

-- Materialize under an inequality
select * from carriers a join regions b on a.id < b.id;

-- A foreign key of two columns
select * from refunds r join order_items i using (order_id, line);

-- A constant reaches every member of its class
select * from orders o, payments p, shipments s where p.order_id = o.id and s.order_id = p.order_id and o.id = 1000;

-- Contradicting constants
select * from orders o join payments p on p.order_id = o.id where o.id = 1 and p.order_id = 2;

-- A join that only the equivalence class implies
select p.amount from payments p, orders o, refunds r where p.order_id = o.id and r.order_id = o.id and r.reason = 'late';

-- Restrictions drawn from an OR across tables
select * from suppliers s join products p on p.supplier_id = s.id
where (s.country = 'AA' and p.price > 800) or (s.country = 'AB' and p.price < 2);

-- Cartesian product
select * from regions cross join carriers;

-- NATURAL join
select * from carriers natural join warehouses;

-- A self join on the key is removed
select a.name, b.email from customers a join customers b on a.id = b.id where b.tier = 'gold';

-- A hash table that spills
set work_mem = '64kB';
select * from orders o join addresses a on a.id = o.address_id;

-- Sorting for a merge join
set enable_hashjoin = off;
set enable_nestloop = off;
select * from suppliers s join warehouses w on w.country = s.country;

-- Six tables
select r.name, sum(i.price * i.quantity)
from regions r
join countries n on n.region_id = r.id
join customers c on c.country = n.code
join orders o on o.customer_id = c.id
join order_items i on i.order_id = o.id
join products p on p.id = i.product_id
where p.category_id = 150 and o.placed_at >= '2025-01-01'
group by r.name;
