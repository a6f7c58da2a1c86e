-- Sums by the join key can be taken before the join
select t.region, sum(s.units) from stores t join sales s on s.store = t.id group by t.region;

-- They pass through two joins, and HAVING reads them
select o.name, avg(s.paid) from sales s join stores t on t.id = s.store join stores o on o.id = t.region
group by o.name having count(*) > 10 order by o.name;

-- An aggregate over two tables is begun at their join
select t.region, sum(s.units * i.price) from sales s join items i on i.id = s.item join stores t on t.id = s.store
join stores o on o.region = t.region group by t.region;

-- In the order of an index
set enable_hashagg = off;
select t.id, t.name, count(*) from stores t join sales s on s.store = t.id group by t.id;

-- In workers
set parallel_setup_cost = 0;
set parallel_tuple_cost = 0.001;
set min_parallel_table_scan_size = 0;
select t.region, max(s.paid) from stores t join sales s on s.store = t.id group by t.region;

-- In each partition of a partitionwise join
set enable_partitionwise_join = on;
set enable_partitionwise_aggregate = on;
select a.day, sum(b.hours) from shifts a join shifts b using (day) group by a.day;

-- Not on the nullable side of an outer join
select t.region, sum(s.units) from stores t left join sales s on s.store = t.id group by t.region;

-- Not by a key whose equal values can differ
select i.kind, sum(s.units) from items i join sales s on s.paid = i.price group by i.kind;

-- Not for a state that grows with its input
select t.region, array_agg(s.units) from stores t join sales s on s.store = t.id group by t.region;

-- NOT IN on columns that are NOT NULL
select name from stores where id not in (select store from sales where gift);

-- NOT IN on a column that a condition keeps from being NULL
select kind from items where id not in (select item from sales where item > 5);

-- NOT IN that can meet a NULL
select kind from items where id not in (select item from sales);

-- A test for NULL on any NOT NULL column finds the unmatched rows
select t.name from stores t left join sales s on s.store = t.id where s.units is null;

-- An anti join to a unique key
set enable_hashjoin = off;
set enable_mergejoin = off;
select s.id from sales s where not exists (select from stores t where t.id = s.store and t.region = 3);

-- A semi join's side is made distinct in the order of an index
set enable_hashagg = off;
set enable_hashjoin = off;
select name from stores where id in (select store from sales) order by id;

-- A semi join's side is made distinct in workers
set parallel_setup_cost = 0;
set parallel_tuple_cost = 0.001;
set min_parallel_table_scan_size = 0;
select kind from items where id in (select units + 1 from sales where paid > 3);

-- What NOT NULL decides
select coalesce(units, 0), count(store) from sales
where store is not distinct from 7 and gift is not true and item is distinct from null group by 1;

-- Partitions that are partly in order
select * from shifts order by store, hours limit 10;

-- A LIMIT over parallel joins
set parallel_setup_cost = 0;
set parallel_tuple_cost = 0.001;
set min_parallel_table_scan_size = 0;
select s.id from sales s join stores t on t.id = s.store where s.paid = 3 and t.name like '%7%' limit 40;

-- A range of row ids in workers
set parallel_setup_cost = 0;
set parallel_tuple_cost = 0.001;
set min_parallel_table_scan_size = 0;
select count(*) from sales where ctid > '(20,0)';

-- An empty input of a UNION
select region from stores union select kind from items where false;

-- An empty input of an EXCEPT ALL
select name from stores except all select 'x' where false;

-- NOT IN with a NULL in its list
select * from stores where region not in (1, null);

-- A Boolean function with statistics
select id from sales where isfinite(to_timestamp(units));

-- A PL/pgSQL function that is one RETURN is computed in advance
select * from shifts where day = weekday(30);

-- A sort above a set operation that is known to be empty
select name from stores where false intersect select name from stores order by 1;
