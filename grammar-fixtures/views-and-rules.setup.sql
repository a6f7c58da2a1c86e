-- Views to write to, rules, and SQL functions. Small enough that ANALYZE reads every row.
create table items (id serial primary key, name text, price int default 10);
insert into items select i, 'n' || i, i % 1000 from generate_series(1, 1500) i;
create unique index on items (name) where price > 100;
create table stock (item int primary key, amount int);
insert into stock select i, i % 10 from generate_series(1, 300) i;
create table log (id int generated always as identity, item int, change int);
create table parcels (id int primary key, size int, doubled int generated always as (size * 2) not null, label text generated always as ('parcel'));

create view cheap as select id as key, name, price, price * 2 as gross from items where price < 100;
alter view cheap alter name set default 'unnamed';
create view in_stock as select * from items i where exists (select from stock where item = i.id);
create view named_in_stock as select * from in_stock where name <> '' with cascaded check option;

create view rounds as
  with recursive r (n) as (select 1 union all select * from r) cycle n set seen to 'y' default 'n' using path select n from r;

create view listing as select id, name, amount from items join stock on item = id;
create function pass() returns trigger language plpgsql as 'begin return new; end';
create trigger edit instead of insert or update on listing for each row execute function pass();

create view totals as select item, sum(change) as total from log group by item;
create rule adds as on insert to totals do instead
  insert into log (item, change) values (new.item, new.total) returning item, change::bigint;
create rule clears as on delete to totals do instead delete from log where item = old.item;
create rule fixed as on update to totals do instead nothing;
create rule logs as on update to stock where new.amount <> old.amount
  do also insert into log (item, change) values (old.item, new.amount - old.amount);
create rule diverts as on insert to stock where new.amount < 0
  do instead insert into log (item, change) select new.item, price from items where id = new.item;
create rule tells as on insert to stock do also notify stock;

create function items_under(most int) returns setof items language sql stable
  as 'with chosen as (select * from items where price < most) select * from chosen';
create function priced(price int) returns table (id bigint) language sql stable
  as 'select id from items where price = priced.price';
create function top_prices() returns setof numeric language sql stable
  as 'select price from items order by price desc limit 3';
create function masked(i items) returns items language sql stable as 'select row(i.id, null::text, i.price)::items';
create function caption(items) returns text language sql stable as 'select $1.name || $1.price::text';
create function triangle(n int) returns int language sql immutable
  as 'select case when n <= 1 then 1 else n + triangle(n - 1) end';
create function clamped(n int) returns int language sql immutable strict return case when n > 5 then 5 else n end;
create function cheap_rows() returns setof cheap language plpgsql as 'begin return; end';
create function label(c cheap) returns text language sql stable as 'select upper(c.name)';

create extension pgcrypto;
create function pick(int) returns int language sql immutable return 1;
create schema other;
create function other.pick(int, int default 0) returns int language sql immutable return 2;
create function other.abs(int) returns int language sql immutable return 3;

alter table items alter id set statistics 5, alter name set statistics 5, alter price set statistics 5;
alter table stock alter item set statistics 5;
vacuum analyze;
