-- Policies as multi-tenant applications write them. Small enough that ANALYZE reads every row.
create role keeper;
create role member;
create role clerk in role member;
create role guest noinherit in role member;
create role auditor bypassrls;
alter default privileges grant all on tables to public;

create table seats (tenant int, person name, admin bool not null, primary key (tenant, person));
insert into seats select 1 + i % 20, 'p' || i, i % 7 = 0 from generate_series(1, 400) i;

create table notes (
  id int primary key, tenant int not null, author name, title text, price numeric, tags int[], archived bool not null
);
insert into notes
select i, case when i % 2 = 0 then 1 else 1 + i % 20 end, case when i % 3 = 0 then 'clerk' else 'p' || i % 9 end,
  'Note ' || i, i % 10, array[i % 3, i % 7], i % 9 = 0
from generate_series(1, 6000) i;
create index on notes (tenant);
create index on notes (lower(title));
create index on notes (price);
alter table notes owner to keeper, enable row level security;
create policy of_tenant on notes to member using (tenant = current_setting('app.tenant')::int);
create policy unarchived on notes as restrictive to clerk using (not archived);

create table drafts (id int primary key, tenant int not null, author name, shared bool not null, price numeric);
insert into drafts select i, 1 + i % 20, case when i % 4 = 0 then 'clerk' else 'p' || i % 9 end, i % 50 = 0, i % 10
from generate_series(1, 3000) i;
alter table drafts owner to keeper, enable row level security, force row level security;
create policy a_own on drafts for select using (author = current_user);
create policy b_shared on drafts for select using (shared);
create policy adds on drafts for insert with check (tenant in (select tenant from seats where person = current_user));
create policy edits on drafts for update
  using (exists (select from seats s where s.tenant = drafts.tenant and s.person = current_user and s.admin))
  with check (tenant = (select current_setting('app.tenant')::int));

create table events (tenant int not null, day int not null, kind text) partition by range (day);
create table events_early partition of events for values from (0) to (50);
create table events_late partition of events for values from (50) to (100);
insert into events select 1 + i % 20, i % 100, 'k' || i % 5 from generate_series(1, 2000) i;
alter table events enable row level security;
create policy of_tenant on events using (tenant = (select current_setting('app.tenant')::int));
alter table events_late enable row level security;

create table teams (id int primary key, parent int);
alter table teams enable row level security;
create policy nested on teams using (parent in (select id from teams));

create table vouchers (code text, secret text);
insert into vouchers select 'v' || i % 4, 's' from generate_series(1, 400) i;
create index on vouchers (upper(code));
revoke all on vouchers from public;
grant select (code) on vouchers to guest;

create view as_owner as select id, title from notes;
create view as_caller with (security_invoker) as select id, title from notes;
create view over_caller as select * from as_caller;
create view as_member as select id, title from notes;
alter view as_member owner to member;
create view live with (security_barrier) as select * from notes where not archived;

create function titles_of(int) returns setof text language sql stable as 'select title from notes where id = $1';

alter table seats alter person set statistics 5;
alter table notes alter id set statistics 25, alter title set statistics 5;
alter table drafts alter id set statistics 20;
alter index notes_lower_idx alter 1 set statistics 5;
vacuum analyze;
