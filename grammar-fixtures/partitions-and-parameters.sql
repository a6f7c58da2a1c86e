-- All partitions
select * from events where customer_id = 45000;

-- Pruned to one partition
select * from events where at >= '2024-03-01' and at < '2024-03-02';

-- Pruned to the default partition
select * from events where at < '2020-01-01';

-- Ordered across partitions
select * from events order by at desc limit 5;

-- Partitions on the inner side of a nested loop
select * from customers c join events e on e.customer_id = c.id where c.public_id = '00000000-0000-0000-0000-000000000001';

-- Grouping over partitions
select kind, count(*) from events group by kind;

-- Pruning turned off
set enable_partition_pruning = off;
select * from events where at = '2024-03-01';

-- A generic plan for equality
select * from orders where customer_id = $1 and status = $2;

-- A generic plan for a range with a limit
select * from orders where placed_at between $1 and $2 order by placed_at limit $3;

-- A generic plan for an array
select * from products where id = any ($1);
