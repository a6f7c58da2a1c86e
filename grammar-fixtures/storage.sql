-- A tablespace sets the cost of a sequential page
select * from parcels;

-- The index and its table are in different tablespaces
select * from parcels where depot = 3;

-- An index in the database's own tablespace
select * from parcels where id < 300;

-- A BRIN index in a tablespace
set enable_seqscan = off;
select * from parcels where sent = '2025-02-01';

-- A GIN index in a tablespace
select * from parcels where tags @> '{500}';

-- Rows by their address in a tablespace
select * from parcels where ctid < '(9,1)';

-- A sample in a tablespace
select * from parcels tablesample system (10);

-- A new row has a place for each dropped column
explain (verbose) insert into parcels (id, depot) values (1, 2);

-- Dropped columns keep a subquery's scan in the plan
insert into parcels select * from parcels order by sent limit 5;

-- Scans hand on only what is needed of rows with dropped or added columns
explain (verbose) select count(*) from parcels p join depots d on d.id = p.depot;

-- A sequence is a table of one row
select last_value from parcels_id_seq where is_called;

-- A write to a sequence is rejected
update parcels_id_seq set last_value = 1;

-- A lock on a sequence is rejected
select * from parcels_id_seq for update;

-- A foreign table that was never analyzed
select * from rates;

-- Conditions go to the other server unless it might compute them differently
select price from rates where depot in (1, 2) and zone like 'n%' and coalesce(price, 0) > 1 and zone <> current_user;

-- The other server sorts
select * from carriers where id > 10 order by name;

-- A join of a foreign and a local table
select * from rates r join depots d on d.id = r.depot where d.name = 'depot 7';

-- A foreign partition
select * from scans where parcel = 7;

-- A write that reads a foreign table
update depots d set name = r.zone from rates r where r.depot = d.id;

-- A sample of a foreign table is rejected
select * from rates tablesample system (1);
