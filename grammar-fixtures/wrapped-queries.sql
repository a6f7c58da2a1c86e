-- A cursor prefers a plan that starts early
set enable_bitmapscan = off;
declare c cursor for select * from tickets where id < 9000 order by queue;

-- Unless all its rows are expected
set cursor_tuple_fraction = 1;
declare c cursor for select * from tickets where id < 4000 order by queue;

-- A cursor's join
declare c cursor with hold for select * from tickets a join tickets b on b.id = a.queue;

-- A cursor has no workers
set parallel_setup_cost = 0;
set min_parallel_table_scan_size = 0;
declare c cursor for select count(note) from tickets;

-- CREATE TABLE AS has
set parallel_setup_cost = 0;
set min_parallel_table_scan_size = 0;
create table totals as select count(note) from tickets;

-- A scroll cursor stores what cannot run backward
declare c scroll cursor for select queue, count(*) from tickets where id > (select 5) group by queue;

-- And not what can
declare c scroll cursor for select * from tickets order by id limit 10;

-- A materialized view
create materialized view queues as select distinct queue from tickets with no data;

-- SELECT INTO, of a union
select id into spare from tickets where queue = 1 union select 0;
