-- Equal bounds are joined partition by partition, on both levels
set enable_partitionwise_join = on;
select m.model, r.kwh from meters m join readings r on r.site = m.site and r.meter = m.id;

-- Not without an equality of the keys
set enable_partitionwise_join = on;
select m.model, r.kwh from meters m join readings r on r.meter = m.id;

-- Not if a whole row is needed
set enable_partitionwise_join = on;
select m, r.kwh from meters m join readings r using (site);

-- A partition's rows drive the index of its counterpart
set enable_partitionwise_join = on;
select r.kwh from meters m join readings r using (site) where m.id = 7;

-- Keys that equal one constant
set enable_partitionwise_join = on;
select count(*) from meters m join readings r using (site) where site = 120;

-- Merge joins of partitions under a Merge Append
set enable_partitionwise_join = on;
set enable_hashjoin = off;
select m.site, r.kwh from meters m join readings r using (site) order by m.site limit 20;

-- A full join's merged column is still the key
set enable_partitionwise_join = on;
select site from meters full join readings using (site) full join meters other using (site);

-- A placeholder is computed in each partition
set enable_partitionwise_join = on;
select m.id, s.one from meters m left join (select site, 1 as one from readings where kwh = 3) s using (site);

-- A semi join is made distinct in each partition
set enable_partitionwise_join = on;
select id from meters where site in (select site from readings where kwh < 20);

-- An anti join
set enable_partitionwise_join = on;
select id from meters m where not exists (select from readings r where r.site = m.site and r.kwh = 0);

-- Overlapping ranges pair off, and an inner join drops the rest
set enable_partitionwise_join = on;
select m.id, f.code from meters m join faults f using (site);

-- Three tables, of which one has other bounds
set enable_partitionwise_join = on;
select r.kwh from meters m join faults f using (site) join readings r using (site) where f.code = 1;

-- An outer join cannot do without a counterpart
set enable_partitionwise_join = on;
select m.id, f.code from faults f left join meters m using (site);

-- It can once that partition is pruned
set enable_partitionwise_join = on;
select m.id, f.code from faults f left join meters m using (site) where f.site < 350;

-- Nor may one partition meet two
set enable_partitionwise_join = on;
select m.id, v.crew from meters m join visits v using (site);

-- Listed values meet a default partition
set enable_partitionwise_join = on;
select t.price, d.staff from tariffs t join depots d using (zone);

-- An outer join keeps the partition for NULL
set enable_partitionwise_join = on;
select t.price, d.staff from tariffs t left join depots d using (zone);

-- Hash partitions
set enable_partitionwise_join = on;
select a.due, b.due from bills a join bills b using (account);

-- Joins of partitions in workers
set enable_partitionwise_join = on;
set parallel_setup_cost = 0;
set parallel_tuple_cost = 0;
set min_parallel_table_scan_size = 0;
select count(*) from meters m join readings r using (site);

-- A write through a partitionwise join
set enable_partitionwise_join = on;
update readings r set kwh = 0 from meters m where m.site = r.site and m.model = 'm1';

-- Groups by the key are finished in each partition
set enable_partitionwise_aggregate = on;
select site, sum(kwh) from readings group by site having count(*) > 3;

-- Other groups are begun in each partition
set enable_partitionwise_aggregate = on;
select kwh, count(*) from readings group by kwh order by kwh;

-- An aggregate that cannot be split
set enable_partitionwise_aggregate = on;
select kwh, count(distinct meter) from readings group by kwh;

-- Grouping sets are never partitionwise
set enable_partitionwise_aggregate = on;
select site, count(*) from readings group by rollup (site);

-- Grouping on top of each join of partitions
set enable_partitionwise_join = on;
set enable_partitionwise_aggregate = on;
select m.site, avg(r.kwh) from meters m join readings r using (site) group by m.site;

-- A key that an outer join can null does not keep groups apart
set enable_partitionwise_join = on;
set enable_partitionwise_aggregate = on;
select r.site, count(*) from meters m left join readings r using (site) group by r.site;

-- Partitionwise grouping in workers
set enable_partitionwise_aggregate = on;
set parallel_setup_cost = 0;
set parallel_tuple_cost = 0;
set min_parallel_table_scan_size = 0;
select site, max(kwh) from readings group by site order by site;

-- A numeric hash key is pruned
select due from bills where account in (17, 250.00);

-- A Boolean key column that a condition fixes leaves the partitions in order
select site from alerts where seen order by site;

-- A key that is a negation
select * from switches where closed;

-- A stable bound prunes at start-up
select * from samples where at > now();

-- A generic plan with a parameter that has no value is never started
explain (generic_plan) select $1::int from samples where at > now();

-- A generic plan that is executed prunes by its arguments
set plan_cache_mode = force_generic_plan; prepare since(date) as select * from samples where at > $1;
execute since('2100-01-01');

-- A partitioned table without partitions has no table id
select m.id from meters_a m where not exists (select from drafts d where d.site = m.site) for update;

-- Column aliases hold for the partitions
select * from visits v(place, team) where team = 3;

-- The second parent has the child too
select * from leased where rent = 3;

-- A child with two parents is scanned once
select * from asset;

-- A child's row is cast to its ancestor's
select p::asset from pylon p;

-- debug_parallel_query puts a Gather on top, which runs the InitPlans
set debug_parallel_query = on;
select * from pylon where rent = (select max(rent) from pylon);

-- Workers compute the target list below a Gather Merge
set parallel_setup_cost = 0;
set parallel_tuple_cost = 0;
set min_parallel_table_scan_size = 0;
select site, (select 1), md5(meter::text) || random() is null, unnest(array[site]) from readings_a order by kwh;

-- MIN is not read off an index under a WITH, even an inlined one
with r as (select site from readings_a) select min(site) from r;
