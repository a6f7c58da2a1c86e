-- A forbidden scan
set enable_seqscan = off;
select * from teams where region = 3 order by name;

-- A forbidden sort and a forbidden loop
set enable_sort = off; set enable_nestloop = off;
select * from teams a join teams b on a.region < b.region order by a.name;

-- An anti join with a small left side
select * from teams t where not exists (select from visits v where v.day = t.id);

-- A semi join with a small left side
select * from teams t where exists (select from visits v where v.id = t.region + 0 * v.kind or false) and exists (select from people p where p.id + 1 = t.id);

-- A condition on the second column of an index
select * from visits where day = 17;

-- An IN list on the second column of an index
select kind, day from visits where kind < 2 and day in (1, 5, 9) order by kind, day;

-- ORs on one column
select * from people where id = 1 or id = 50 or id = 700;

-- IN over VALUES
select * from people where id in (values (1), (2), (3));

-- A self join on the key
select a.age, b.city from people a join people b using (id) where a.age = 30;

-- A null test on a NOT NULL column
select min(age) from people where age is not null;

-- Contradicting conditions
select * from people p join teams t on t.id = p.team_id where p.id = 1 and p.id = 2;

-- A removed join
select p.age from people p left join teams t on t.id = p.team_id join visits v on v.person_id = p.id;

-- A removed join to a partitioned table
select v.day from visits v left join events e on e.id = v.id;

-- A constant carried across an outer join
select * from people p left join visits v on v.person_id = p.id where p.id = 7;

-- An anti join by a foreign key above an outer join
select t.name from teams t left join visits v on v.day = t.id where not exists (select from people p where p.id = v.person_id and p.age > 70);

-- A correlated IN
select * from teams t where t.id in (select p.team_id from people p where p.age = t.region + 20);

-- InitPlans and SubPlans
select (select max(p.age) from people p where p.team_id = t.id and p.id > (select count(*) from teams)) from teams t
where t.region > (select avg(region) from teams) and t.id not in (select kind from visits);

-- A row assigned from a subquery
update teams t set (name, region) = (select city, age from people p where p.id = t.id) where t.id = 3;

-- A materialized CTE with an order
with p as materialized (select * from people order by id) select * from p where age = 30 order by id;

-- A cached inner side
set enable_hashjoin = off; set enable_mergejoin = off;
select * from visits v join teams t on t.id = v.kind;

-- A cached UNION ALL
set enable_hashjoin = off; set enable_mergejoin = off;
select * from visits v join (select id from teams union all select id from people) u on u.id = v.kind;

-- GROUP BY in another order than the index
set enable_hashagg = off;
select day, kind, count(*) from visits group by day, kind;

-- GROUP BY with a constant key and a unique column
select code, name, region, count(*) from teams where region = 2 group by code, name, region;

-- A hash aggregate that spills
set work_mem = '64kB'; set enable_sort = off;
select person_id, sum(day), avg(day) from visits group by person_id + 0, person_id;

-- HAVING over grouping sets
select kind, day, count(*) from visits group by grouping sets ((kind, day), (kind)) having kind = 1;

-- An ordered aggregate
select kind, array_agg(day order by day) from visits group by kind;

-- A grouped subquery in a join
select * from teams t join (select day from visits group by day) d on d.day = t.region;

-- DISTINCT in another order than the index
set enable_hashagg = off;
select distinct day, kind from visits;

-- DISTINCT of constant keys
select distinct age from people where age = 30;

-- An incremental sort
select * from visits order by person_id, note limit 10;

-- A merge join on a prefix of ORDER BY
set enable_hashjoin = off; set enable_nestloop = off;
select * from people p join visits v on v.person_id = p.id and v.day = p.age order by p.id desc, p.age, v.note;

-- Windows
select rank() over (partition by age, city order by id), sum(id) over (order by city) from people where age = 30;

-- UNION of ordered inputs
select id from people union select id from visits order by 1 limit 5;

-- INTERSECT and EXCEPT
select team_id from people intersect select kind from visits except select region from teams;

-- Partitions under a LIMIT
select * from events where size < 100 order by size limit 5;

-- Groups of a filtered partitioned table
select person_id, count(*) from events where size < 20 group by person_id;

-- The length of an array column
select unnest(tags) from people where id < 10;

-- A GIN index
select * from people where tags @> array[7];

-- A distance and a second key
explain (format json) select id from people order by home <-> point(1, 1), id limit 5;

-- A value within a range
select * from people where id <@ int4range(10, 20);

-- A series of timestamps
select * from generate_series(timestamp '2024-01-01', '2024-01-05', '1 day');

-- Parallel grouping
set parallel_setup_cost = 0; set parallel_tuple_cost = 0; set min_parallel_table_scan_size = 0;
select day, string_agg(note, ',') from visits group by day order by day;

-- A parallel sort
set parallel_setup_cost = 0; set parallel_tuple_cost = 0; set min_parallel_table_scan_size = 0;
select * from visits order by note;

-- A parallel full join
set parallel_setup_cost = 0; set parallel_tuple_cost = 0; set min_parallel_table_scan_size = 0;
select count(*) from visits v full join people p on p.age = v.day;

-- A subquery without an alias
select * from (select id from teams offset 1) where id > 5;

-- OLD in RETURNING
update teams set region = 1 where id = 1 returning old.region;

-- JSON_EXISTS
select json_exists(to_jsonb(name), '$.a') from teams;
