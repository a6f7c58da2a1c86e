-- Tablespaces with costs of their own, dropped columns, a sequence and foreign tables.
set allow_in_place_tablespaces = on;
create tablespace flash location '' with (random_page_cost = 1.1, seq_page_cost = 0.5);
create tablespace archive location '' with (random_page_cost = 9);

create table parcels (id serial primary key, old_code text, depot int, old_flag bool, sent date, tags int[]) tablespace flash;
alter table parcels drop old_code, drop old_flag;
insert into parcels (depot, sent, tags)
  select i % 40, date '2025-01-01' + i / 50, array[i % 9, i % 700] from generate_series(1, 9000) i;
create index on parcels (depot) tablespace archive;
create index on parcels using brin (sent) tablespace archive;
create index on parcels using gin (tags) tablespace flash;

create table depots (id int primary key, name text);
insert into depots select i, 'depot ' || i from generate_series(0, 39) i;
alter table depots add open bool default true;

create extension postgres_fdw;
create server far foreign data wrapper postgres_fdw;
create server slow foreign data wrapper postgres_fdw options (fdw_startup_cost '500', fdw_tuple_cost '0.05');
create foreign table rates (depot int, zone text, price numeric) server far;
create table scans (parcel int, at date) partition by range (at);
create table scans_new partition of scans for values from ('2025-01-01') to (maxvalue);
create foreign table scans_old partition of scans for values from (minvalue) to ('2025-01-01') server slow;
insert into scans_new select i, date '2025-01-01' + i % 90 from generate_series(1, 500) i;

-- As ANALYZE would leave it, if there were another server.
create foreign table carriers (id int, name text) server slow;
update pg_class set reltuples = 5000, relpages = 40 where relname = 'carriers';
vacuum analyze parcels, depots, scans_new;
