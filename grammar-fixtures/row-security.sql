-- A superuser is not bound
select * from notes where lower(title) = 'note 7';

-- Nor is the owner
set role keeper;
select * from notes where id = 7;

-- Nor a role with BYPASSRLS
set role auditor;
select * from drafts where id = 7;

-- FORCE binds the owner, and permissive policies are joined by OR
set role keeper;
select * from drafts;

-- The setting that a policy reads decides the estimate: a rare tenant
set role member;
set app.tenant = '7';
select * from notes;

-- The same for a common tenant
set role member;
set app.tenant = '1';
select * from notes;

-- A member of a role comes under its policies, and restrictive ones go first
set role clerk;
set app.tenant = '7';
select * from notes where id > 5990;

-- A role that inherits nothing sees no row
set role guest;
select * from notes;

-- row_security = off is rejected
set role member;
set app.tenant = '7';
set row_security = off;
select * from notes;

-- A function that may leak loses its index
set role member;
set app.tenant = '7';
select * from notes where lower(title) = 'note 7';

-- A leaky condition waits, though it is the cheapest
set role member;
set app.tenant = '7';
select * from notes where price = 3 and id <> 5;

-- A leaky operator sees no sampled values
set role member;
set app.tenant = '1';
select * from notes where price < 1 and title like '%7' and tags @> '{1}';

-- A leaky equality joins no equivalence class
set role clerk;
set app.tenant = '7';
select * from notes n join drafts d using (price) where n.price = 3;

-- A policy passes its constant on through a join
set role member;
set app.tenant = '7';
select * from notes n join seats s using (tenant);

-- Policies apply below an outer join
set role clerk;
set app.tenant = '7';
select * from seats s left join drafts d on d.tenant = s.tenant where s.admin;

-- A removed self-join keeps the policies
set role member;
set app.tenant = '7';
select a.title, b.price from notes a join notes b using (id);

-- A self-join stays if the two sides are read with different rights
select * from notes n join as_owner o using (id) where id < 9;

-- Each branch of UNION ALL has its own policies
set role clerk;
set app.tenant = '7';
select id from notes union all select id from drafts;

-- The parent's policy applies to partitions, and theirs do not
set role member;
set app.tenant = '7';
select * from events where day > 20;

-- FOR UPDATE adds the policies for UPDATE
set role clerk;
set app.tenant = '7';
select * from drafts where id = 8 for update;

-- An UPDATE that reads no column needs no policy for SELECT
set role clerk;
set app.tenant = '7';
update drafts set shared = true;

-- An UPDATE that reads one does
set role clerk;
set app.tenant = '7';
update drafts set shared = true where id = 8;

-- No policy for DELETE, no row
set role clerk;
set app.tenant = '7';
delete from drafts where id = 8;

-- The check on new rows shows its subquery
set role clerk;
set app.tenant = '7';
insert into drafts values (1, 1, 'clerk', false, 0);

-- ON CONFLICT checks old and new rows
set role clerk;
set app.tenant = '7';
insert into drafts values (1, 1, 'clerk', false, 0) on conflict (id) do update set shared = true;

-- MERGE
set role clerk;
set app.tenant = '7';
merge into drafts d using seats s on d.id = s.tenant when matched then update set shared = s.admin;

-- A write in WITH
set role member;
set app.tenant = '7';
with gone as (delete from notes where id = 7 returning title) select * from gone;

-- A policy that reads its own table is rejected
set role member;
set app.tenant = '7';
select * from teams;

-- A view reads as its owner
set role clerk;
set app.tenant = '7';
select * from as_owner where id = 7;

-- An owner may be bound
set app.tenant = '7';
select * from as_member where id = 7;

-- security_invoker reads as the caller, even from within another view
set role clerk;
set app.tenant = '7';
select * from over_caller where id = 7;

-- A write through a view is its owner's
set app.tenant = '7';
update as_member set title = '' where id = 7;

-- An inlined function reads as the caller
set role clerk;
set app.tenant = '7';
select * from titles_of(7);

-- A role that may read only some columns cannot use an expression's statistics
set role guest;
select code from vouchers where upper(code) like '%1';

-- Only leakproof conditions pass a barrier
select id from live where id < 10 and lower(title) = 'note 7';

-- A barrier hides the statistics
select * from live l join seats s using (tenant) where s.admin;

-- In a write, a barrier's condition is a policy
delete from live where lower(title) = 'note 7';
