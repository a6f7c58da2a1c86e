-- Plain aggregate
select count(*), sum(total), avg(total) from orders;

-- Hashed groups with HAVING
select customer_id, count(*) from reviews group by customer_id having count(*) > 10;

-- Sorted groups from an index
select order_id, sum(price) from order_items group by order_id;

-- Hashing that spills
set work_mem = '256kB';
set enable_sort = off;
select total, count(*) from orders group by total;

-- Columns that the key determines are dropped
select id, name, title, count(*) from employees group by id, name, title;

-- Ordered, distinct and filtered aggregates
select title, string_agg(name, ', ' order by salary desc), count(distinct manager_id), count(*) filter (where salary > 1e5)
from employees group by title order by 4;

-- An ordered-set aggregate
select percentile_cont(0.5) within group (order by total) from orders where customer_id = 1;

-- MIN and MAX from an index
select min(placed_at), max(placed_at) from orders;

-- ROLLUP
select method, paid_at::date, sum(amount) from payments group by rollup (method, paid_at::date);

-- Grouping sets by sorting
set enable_hashagg = off;
select title, manager_id, count(*) from employees group by grouping sets ((title), (manager_id), ());

-- DISTINCT
select distinct carrier_id, warehouse_id from shipments;

-- DISTINCT ON
select distinct on (customer_id) * from orders order by customer_id, placed_at desc;

-- Incremental sort
select * from orders order by customer_id, total limit 50;

-- A bounded sort with an offset
select * from reviews order by created_at desc offset 40 limit 20;

-- A window with a frame
select id, avg(salary) over (partition by title order by hired_on rows between 2 preceding and current row)
from employees;

-- Two windows
select rank() over (order by salary), sum(salary) over (partition by manager_id) from employees;

-- A run condition
select * from (select id, row_number() over (partition by category_id order by price) as n from products) p where n <= 3;

-- UNION ALL is flattened
select id from orders where total > 2000 union all select order_id from refunds;

-- Merge Append
select id from orders union all select id from payments order by id limit 10;

-- UNION, with the ordering on the whole
select country from suppliers union select country from warehouses order by 1 limit 3;

-- INTERSECT
select customer_id from reviews intersect select id from customers where tier = 'gold';

-- EXCEPT ALL
select code from countries except all select country from warehouses;
