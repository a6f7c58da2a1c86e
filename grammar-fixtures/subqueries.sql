-- EXISTS becomes a semi join
select * from products p where exists (select from reviews r where r.product_id = p.id and r.stars = 1);

-- NOT EXISTS becomes an anti join
select * from customers c where not exists (select from orders o where o.customer_id = c.id);

-- IN, with the inner side made unique
select * from orders where id in (select order_id from refunds where amount > 850);

-- IN over many duplicates
select * from warehouses w where w.id in (select quantity from stock);

-- NOT IN stays a hashed SubPlan
select * from employees where id not in (select rep_id from customers where tier = 'gold');

-- ALL
select * from coupons where percent > all (select id from regions);

-- EXISTS under OR has two alternatives
select * from suppliers s where rating > 4.9 or exists (select from products p where p.supplier_id = s.id);

-- An uncorrelated subquery is an InitPlan
select * from products where price > (select avg(price) from products);

-- A correlated subquery in the select list
select c.id, (select max(total) from orders o where o.customer_id = c.id) from customers c where c.id < 100;

-- An ARRAY subquery
select * from orders where id = any (array(select order_id from refunds limit 5));

-- A simple subquery is pulled up
select * from (select id, total * 2 as doubled from orders) o where doubled > 3900 and id < 1000;

-- A filter is pushed into a grouped view
select * from customer_totals where customer_id = 20000 and spent > 100;

-- A limit is a fence
select * from (select * from orders order by id limit 100) o where total > 1000;

-- A CTE used once is inlined
with recent as (select * from orders where placed_at > '2025-12-01') select * from recent where customer_id = 3;

-- A CTE used twice is materialized
with totals as (select supplier_id, count(*) as n from products group by supplier_id)
select * from totals a join totals b on a.n = b.n + 1;

-- A recursive CTE
with recursive tree as (
  select id, 0 as depth from categories where parent_id is null
  union all
  select c.id, depth + 1 from categories c join tree t on c.parent_id = t.id
)
select * from tree;

-- VALUES
select * from (values (1, 'a'), (2, 'b'), (3, 'c')) v (id, label) join orders using (id);

-- A function in FROM
select * from generate_series(1, 20) g join carriers c on c.id = g;

-- A set-returning function in the select list
select id, unnest(tags) from products where category_id = 199;
