-- An operator with the estimator of equality
select * from package where size === 7;

-- Its negator
select * from package where not (size === 7);

-- An operator in a schema off the search path
select id from package where size operator(tools.~=) 3;

-- The same without its schema is rejected
select id from package where size ~= 3;

-- The same on the search path, in a join
set search_path = public, tools;
select a.id from package a join package b on a.size ~= b.shelf;

-- An extension's operator off the search path does not count
select id from package where owner = 'owner1';

-- It does when it is named
select id from package where owner operator(tools.=) 'owner1';

-- A B-tree class of the database's own
select id from package where version === $1;

-- Its order
select id from package order by version desc limit 5;

-- Its equality merges
set enable_nestloop = off;
select a.id from package a join wanted b on a.version === b.version;

-- An aggregate with a sort operator reads the index
select newest(version) from package;

-- Aggregates with one transition function share a state
select shelf, total(size), half_total(size) from package group by shelf;

-- An aggregate with a combine function runs in workers
set min_parallel_table_scan_size = 0;
set parallel_setup_cost = 0;
select total(size) from package;

-- An aggregate that appends to an array
set work_mem = '64kB';
select shelf, gather_all(size) from package group by shelf;

-- An ordered-set aggregate
select quantile(0.5) within group (order by size) from package;

-- An assignment cast
update package set size = version where id = 1;

-- It is rejected where only implicit casts apply
select id from package where version + 1 = 2;

-- An implicit cast between built-in types
select id from package where token = $1::varchar;

-- The default of a domain
insert into package (id) select g from generate_series(1, 100) g;

-- The collation of a domain
select id from package order by name collate "C", name;

-- An operator of intarray
select tags - 1 from package;

-- The estimators and the GIN class of intarray
select id from package where tags @> '{3,21}';

-- Overlap in intarray
select id from package where tags && '{3,4}';

-- A GiST class of an extension
select id from package where spot <@ '(1, 1),(3, 3)'::cube;

-- Its distance
select id from package order by spot <-> '(5, 5)'::cube limit 3;

-- A bloom index
set enable_seqscan = off;
select id from package where size = 3 and shelf = 15;

-- A function of another database system is rejected
select ifnull(size, 0) from package;

-- So is year, rejected
select year(now());

-- An unknown type is rejected
select '2024-01-01'::datetime;

-- An unknown operator on an extension's type is rejected
select id from package where spot %% spot;

-- An unknown cast from an extension's type is rejected
select spot::integer from package;
