-- The view's condition follows the statement's
update cheap set name = 'x' where key > 5;

-- A view's default comes before its table's
explain (verbose) insert into cheap (key) values (1);

-- DEFAULT in a list of rows is left to the table
explain (verbose) insert into cheap (key, price) values (default, 1), (5, default);

-- An identity that is always generated is computed above the list
insert into log (id, item) values (default, 1), (default, 2);

-- A value for it is rejected
insert into log (id, item) values (1, 1);

-- OVERRIDING SYSTEM VALUE
insert into log (id, item) overriding system value values (1, 1);

-- A computed column is rejected
update cheap set gross = 1;

-- ON CONFLICT on a view
insert into cheap values (1, 'a') on conflict (key) do update set name = excluded.name where excluded.gross > cheap.gross;

-- An arbiter whose predicate follows from the WHERE
insert into items values (1, 'a') on conflict (name) where price > 500 do nothing;

-- An arbiter whose predicate does not is rejected
insert into items values (1, 'a') on conflict (name) where price > 5 do nothing;

-- An arbiter with another collation is rejected
insert into items values (1, 'a') on conflict (name collate "POSIX") where price > 500 do nothing;

-- MERGE into a view
merge into cheap c using stock s on s.item = c.key when matched then delete when not matched then insert (key) values (s.item);

-- CHECK OPTION shows its subquery, and cascades
update named_in_stock set name = 'x' where id = 1;

-- A join view without a trigger is rejected
delete from listing;

-- An INSTEAD OF trigger gets the old rows
update listing set amount = 0 where id = 7 returning name;

-- INSERT for a trigger
insert into listing (id) values (1);

-- MERGE for triggers
merge into listing l using stock s on s.item = l.id when matched then update set amount = 1 when not matched then insert (id) values (s.item);

-- MERGE with triggers for only some actions is rejected
merge into listing l using stock s on s.item = l.id when matched then delete when not matched then insert (id) values (s.item);

-- DO INSTEAD, with RETURNING
insert into totals values (1, 2) returning total + 1;

-- DO INSTEAD reads OLD from the view
delete from totals where total > 5;

-- RETURNING that no rule gives is rejected
delete from totals returning item;

-- DO INSTEAD NOTHING
update totals set total = 0;

-- DO ALSO comes before an UPDATE
explain (format json, costs off) update stock set amount = amount + 1 where item = 7;

-- A conditional rule splits an INSERT, and NOTIFY has no plan
explain (format json, costs off) insert into stock select id, price from items where id < 5;

-- DO ALSO in WITH is rejected
with changed as (update stock set amount = 0) select 1;

-- MERGE under rules is rejected
merge into stock s using items i on s.item = i.id when matched then delete;

-- MERGE_ACTION() is a parameter of a subquery
merge into items i using stock s on s.item = i.id when matched then delete returning (select count(*) from items where name = merge_action());

-- NOT NULL on a virtual column rules a table out
set constraint_exclusion = on;
select * from parcels where doubled is null;

-- A view with CYCLE marks, in which * leaves out the added columns
select * from rounds;

-- A virtual column under an outer join
select p.label from stock s left join parcels p on p.id = s.item;

-- A virtual column in grouping sets
select doubled, count(*) from parcels group by rollup (doubled);

-- A set-returning function is inlined
select * from items_under(5) where id = 7;

-- Its arguments may be lateral
select * from stock s, items_under(s.amount) i where s.item = 3;

-- A column hides an argument of its name
select * from priced(5);

-- An output that is sorted by is cast above the query
select * from top_prices();

-- WITH ORDINALITY keeps the call
select * from items_under(5) with ordinality;

-- So does a volatile argument
select * from items_under((random() * 5)::int);

-- A function that takes a row is inlined, so the key can be used
select * from (select (masked(i)).* from items i) m where id = 7;

-- A function of a row can be read as its column
select id from items i where i.caption = 'n77';

-- A function that calls itself is inlined once
explain (verbose) select triangle(id), triangle(4) from items;

-- A function that is not inlined is still computed
select * from items where id = clamped(7);

-- A view has a row type
select name from cheap_rows() where key = 1;

-- A view's row can be an argument
select label(c) from cheap c where key = 1;

-- The earlier schema's function hides the later's
set search_path = other, public;
select * from items where id = pick(1);

-- pg_catalog can be put last
set search_path = other, public, pg_catalog;
select * from items where id = abs(-1);

-- An extension's copy of a built-in function is hidden
select gen_random_uuid() from items;
