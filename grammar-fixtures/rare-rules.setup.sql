-- Small tables for rules that few queries reach.
create table sizes (id int primary key, label text);
create table colors (id int primary key, label text);
insert into sizes select i, 'size ' || i from generate_series(1, 200) i;
insert into colors select i, 'color ' || i from generate_series(1, 200) i;
create table sales (size_id int, color_id int, shop int, amount int, lasted interval day to second(2));
insert into sales select 1 + i % 200, 1 + i / 150, case when i % 2 = 0 then 0 else i end, i % 7, '1 day'
  from generate_series(0, 29999) i;
create index on sales (size_id, color_id);
create table wide_steps (id int, filler text) with (fillfactor = 10);
insert into wide_steps select i, repeat('x', 500) from generate_series(1, 3000) i;
create index on wide_steps using brin (id) with (pages_per_range = 1);
create table shops (id int check (id < 0), name text);
insert into shops select -i, 'shop' from generate_series(1, 10) i;
create table prices (amount numeric(8, 2) not null);
insert into prices values (1), (2);
create table notes (id int, tags int[]);
alter table notes alter tags set statistics 1;
insert into notes select i, case when i % 50 = 0 then array[i % 3, 1000 + i] else array[i % 3, 3 + i % 7] end
  from generate_series(1, 300) i;
create table stages (kind int, id int) partition by list (kind);
create table stages_1 partition of stages for values in (1);
create table stages_2 partition of stages for values in (2);
create table stages_other partition of stages default;
insert into stages select i % 4, i from generate_series(1, 400) i;
alter table sizes alter id set statistics 5, alter label set statistics 5;
alter table colors alter id set statistics 5, alter label set statistics 5;
alter table sales alter size_id set statistics 5, alter color_id set statistics 5, alter shop set statistics 5;
alter table wide_steps alter id set statistics 5, alter filler set statistics 0;
alter table notes alter id set statistics 1;
vacuum analyze;
