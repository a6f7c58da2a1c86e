-- A fact table's index takes its keys from two dimensions
select amount from sales f join sizes s on s.id = f.size_id join colors c on c.id = f.color_id
where s.label = 'size 3' and c.label = 'color 5';

-- A hash table whose most common key overflows memory is avoided
set work_mem = '64kB';
set hash_mem_multiplier = 1;
set enable_mergejoin = off;
set enable_nestloop = off;
select * from sales a join sales b on a.shop = b.shop;

-- A cast that only widens an interval is dropped
select * from sales where lasted::interval day to second(4) > '1 hour';

-- A semi join to a grouped subquery needs no further step
select * from sizes where id in (select size_id from sales group by size_id);

-- A left join to a distinct subquery is removed
select s.label from sizes s left join (select distinct size_id from sales) d on d.size_id = s.id;

-- A semi join's side that is unique is joined early as it is
select * from sales f, sizes s
where (f.color_id, s.label) in (select id, label from colors where label = 'color 5') and s.id < f.amount;

-- A list of over 100 values refutes no constraint
set constraint_exclusion = on;
select * from shops where id in (0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31, 32, 33, 34, 35, 36, 37, 38, 39, 40, 41, 42, 43, 44, 45, 46, 47, 48, 49, 50, 51, 52, 53, 54, 55, 56, 57, 58, 59, 60, 61, 62, 63, 64, 65, 66, 67, 68, 69, 70, 71, 72, 73, 74, 75, 76, 77, 78, 79, 80, 81, 82, 83, 84, 85, 86, 87, 88, 89, 90, 91, 92, 93, 94, 95, 96, 97, 98, 99, 100);

-- NULL goes to the default partition
select * from stages where kind is null;

-- IS NOT NULL keeps the default partition
select * from stages where kind is not null and kind > 1;

-- A write to several partitions
delete from stages using sizes s where s.id = stages.id;

-- A BRIN index with several pages of range map
select id from wide_steps where id < 10;

-- A hash table at the edge of spilling
set work_mem = '64kB';
set hash_mem_multiplier = 1;
set enable_mergejoin = off;
set enable_nestloop = off;
select f.amount from sales f left join generate_series(1, 1204) g on g = f.shop;

-- Two tables meet without a clause to form a semi join's side
select n.id from notes n join colors c on n.id = 2 * c.id
where exists (select from shops p, notes m where p.id = c.id and m.id = n.id);

-- A placeholder above an outer join fixes the order of the joins
select p.name, n.tags from shops p left join colors c on c.id = 5
  left join lateral (select 2 * c.id as twice) d on true
  left join notes n on n.id = d.twice;

-- The same with an index to drive
select p.name, f.amount from shops p left join colors c on c.id = 5
  left join lateral (select 2 * c.id as twice) d on true
  left join sales f on f.size_id = d.twice
where p.id = -1;

-- An empty set operation is sorted
select id from sizes where false intersect select id from colors order by 1;

-- Keys that a join makes equal count apart in a rollup
select f.size_id, s.id, count(*) from sales f join sizes s on s.id = f.size_id group by rollup (f.size_id, s.id);

-- A sort of a table that is known to be empty
select label from sizes where id is null order by 1;

-- COALESCE of a column that is never NULL keeps its own type
select * from prices where coalesce(amount, 0) = 2;

-- The partitions of a hash aggregate that spills
set work_mem = '128kB';
set enable_sort = off;
select shop, count(*), max(amount), min(amount) from sales group by shop;
