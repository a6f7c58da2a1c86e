-- Gather
select * from order_items where price > 900.5;

-- Partial aggregate
select count(*), avg(price) from order_items;

-- Partial groups with Gather Merge
select quantity, sum(price) from order_items group by quantity having count(*) > 5;

-- A parallel sort
select * from order_items order by price limit 10;

-- Parallel Hash
select count(*) from order_items i join orders o on o.id = i.order_id where o.total > 100;

-- Parallel Append
select count(*) from events where kind = 'login';

-- More workers
set max_parallel_workers_per_gather = 4;
set min_parallel_table_scan_size = '1MB';
select max(price) from order_items;

-- No workers
set max_parallel_workers_per_gather = 0;
select count(*), avg(price) from order_items;
