-- INSERT of several rows
insert into carriers values (20, 'a'), (21, 'b');

-- INSERT from a query
insert into empty_queue select id, order_id from refunds where reason = 'damaged' returning id;

-- ON CONFLICT DO NOTHING
insert into coupons (id, code, percent) values (1, 'X', 5) on conflict (code) do nothing;

-- ON CONFLICT DO UPDATE with a condition
insert into stock values (1, 1, 5) on conflict (warehouse_id, product_id)
do update set quantity = stock.quantity + excluded.quantity where stock.quantity < 100;

-- UPDATE
update products set price = price * 1.1 where category_id = 180;

-- UPDATE with a join
update customers c set tier = 'gold' from employees e where e.id = c.rep_id and e.title = 'director';

-- DELETE with a subquery
delete from addresses a where not exists (select from orders o where o.address_id = a.id);

-- DELETE from partitions
delete from events where customer_id = 45000 and at >= '2025-01-01';

-- MERGE
merge into carriers c using warehouses w on w.id = c.id
when matched then update set name = w.name
when not matched then insert values (w.id, w.name);

-- A CTE that modifies
with moved as (delete from refunds where amount < 2 returning id, order_id) insert into empty_queue select * from moved;

-- FOR UPDATE
select * from orders where status = 'placed' order by id limit 10 for update skip locked;
