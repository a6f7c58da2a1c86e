create table stores (id int primary key, region int not null, name text, opened date);
insert into stores select i, i % 12, 'store ' || i, date '2020-01-01' + i from generate_series(1, 400) i;

create table items (id int primary key, kind int not null, price numeric);
insert into items select i, i % 30, i % 90 from generate_series(1, 900) i;

create table sales (id int primary key, store int not null, item int, units int not null, paid numeric, gift bool not null);
insert into sales select i, 1 + i % 300, nullif(i % 700, 0), 1 + i % 5, i % 80, i % 9 = 0 from generate_series(1, 24000) i;
create index on sales (store);
create statistics on (isfinite(to_timestamp(units))) from sales;

create table shifts (store int, day int, hours int) partition by range (day);
create table shifts_early partition of shifts for values from (0) to (50);
create table shifts_late partition of shifts for values from (50) to (100);
insert into shifts select 1 + i % 400, i % 100, i % 9 from generate_series(1, 8000) i;
create index on shifts_early (store, hours);
create index on shifts_late (store);

create function weekday(n int) returns int language plpgsql immutable as 'begin return n % 7; end';

vacuum analyze;
