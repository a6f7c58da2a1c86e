import { quoteIdentifier } from '../../src/support/identifiers.js';

// Random DDL about the objects that a server has at the moment. Few names are in use, so they are often taken again.

const NAMES = ['a', 'b', 'c', 'id', 'kind', 'Total', 'order'];
const OBJECT_NAMES = ['ant', 'bee', 'cod', 'doe', 'eel', 'Fox', 'gnu', 'user'];
const SCHEMAS = ['public', 'east', 'west'];
const LABELS = ['new', 'open', 'done', "it's"];

const OBJECTS = `
  select relkind::text as kind, c.oid::regclass::text as name,
    array(select quote_ident(attname) from pg_attribute where attrelid = c.oid and attnum > 0 and not attisdropped order by attnum) as columns,
    array(select quote_ident(conname) from pg_constraint where conrelid = c.oid and contype <> 'n' order by conname) as constraints
  from pg_class c where c.oid > 16383 and relnamespace <> 'pg_toast'::regnamespace
  union all select 'type ' || typtype::text, oid::regtype::text, null, null from pg_type where oid > 16383 and typtype in ('e', 'd', 'r')
  union all select 'function', oid::regproc::text, null, null from pg_proc where oid > 16383 and prolang <> 12
  order by 1, 2`;

/** `random` gives a fraction. The server refuses a good part of what this returns. */
export async function randomDdl(client, random) {
  const { rows: objects } = await client.query(OBJECTS);
  const pick = (items) => items[Math.floor(random() * items.length)];
  const maybe = (text, chance = 0.5) => (random() < chance ? text : '');
  const some = (...kinds) =>
    pick(objects.filter(({ kind }) => kinds.includes(kind))) ?? { name: 'nothing', columns: ['a'], constraints: [] };
  const [t, u, v, r, s] = [some('r', 'p'), some('r', 'p'), some('v'), some('r', 'p', 'v', 'm'), some('r', 'p', 'v')];
  const column = (table = t) => pick(table.columns) ?? 'a';
  const name = () => quoteIdentifier(pick(NAMES));
  const bare = () => quoteIdentifier(pick(OBJECT_NAMES) + maybe(pick(['_1', '_2', '_3'])));
  const fresh = () => maybe(`${pick(SCHEMAS)}.`, 0.2) + bare();
  const routine = () => quoteIdentifier(`${pick(OBJECT_NAMES)}_of`);
  const label = () => client.escapeLiteral(pick(LABELS));
  const cascade = () => maybe('cascade', 0.8);
  const type = () =>
    pick([
      'int',
      'int',
      'int',
      'bigint',
      'text',
      'varchar(20)',
      some('type e', 'type d').name.replace('nothing', 'int'),
    ]);
  const value = (c) =>
    pick([`${c} + 1`, `lower(${c}::text)`, `${some('function').name}(${c})`, `coalesce(${c}, ${c})`]);
  const test = (c) =>
    pick([
      `${c} is not null`,
      `${c} > 0`,
      `${c} = ${label()}`,
      `${c} in (${label()}, ${label()})`,
      `${value(c)} is null`,
    ]);
  const trait = () =>
    pick(['', '', '', 'not null', 'unique', 'default 1', `default ${label()}`, `references ${u.name}`]);
  const definition = (c = name()) =>
    random() < 0.1 ? `${c} ${pick(['serial', 'int generated always as identity'])}` : `${c} ${type()} ${trait()}`;
  const definitions = () =>
    [...new Set([name(), name(), name(), name()])]
      .map(definition)
      .join(', ')
      .replace(/^\S+ int /, `$&${maybe('primary key ')}`);
  const constraint = () =>
    maybe(`constraint ${bare()} `, 0.3) +
    pick([
      `unique (${column()})`,
      `primary key (${column()})`,
      `check (${test(column())}) ${maybe(pick(['not valid', 'no inherit']), 0.3)}`,
      `foreign key (${column()}) references ${u.name} ${maybe(`(${column(u)})`)}`,
    ]);
  const action = () =>
    pick([
      `add ${maybe('column if not exists')} ${definition()}`,
      `add ${name()} int generated always as (${column()} + 1) stored`,
      `add ${constraint()}`,
      `add ${constraint()}`,
      `drop ${column()} ${cascade()}`,
      `drop constraint ${pick(t.constraints)} ${cascade()}`,
      `validate constraint ${pick(t.constraints)}`,
      `alter ${column()} ${pick(['set not null', 'drop not null', 'set default 2', 'drop default', 'type bigint', 'type text'])}`,
      pick(['set (fillfactor = 70)', 'reset (fillfactor)']),
    ]);
  const bound = () => pick(['default', `for values in (${Math.floor(random() * 9)})`, `for values in (${label()})`]);
  const query = (x = column(r), y = column(s)) =>
    pick([
      `select * from ${r.name}`,
      `table ${r.name}`,
      `select ${x}, ${value(x)} from ${r.name} where ${test(column(r))}`,
      `select ${x}::text from ${r.name} order by ${x} limit 3`,
      `select ${x}, ${y} as other from ${r.name}, ${s.name}`,
      `select * from ${r.name} ${pick(['', 'left', 'right'])} join ${s.name} using (${x})`,
      `select * from ${r.name} natural join ${s.name} q`,
      `select p.* from ${r.name} p where exists (select from ${s.name} where ${y} = p.${x})`,
      `select ${x} as ${name()}, count(*) from ${r.name} group by 1`,
      `with w as materialized (select ${x} from ${r.name}) select ${x} from w union all select ${y} from ${s.name}`,
      `select q.${x} from (select * from ${r.name} offset 0) q where ${test(x)}`,
    ]);
  const guarded = (ddl) =>
    pick([
      `do $$ begin ${ddl}; exception when duplicate_column or duplicate_table or duplicate_object then null; end $$`,
      `do $$ begin if ${maybe('not')} exists (select from information_schema.columns
        where table_name = '${pick(OBJECT_NAMES)}' and column_name = '${pick(NAMES)}') then ${ddl}; end if; end $$`,
      `do $$ begin if to_regclass('${fresh()}') is null then execute ${client.escapeLiteral(ddl)}; end if; end $$`,
      `begin; ${ddl}; ${pick(['commit', 'rollback'])}`,
    ]);
  const [e, d, f, i] = [some('type e'), some('type d'), some('function'), some('i', 'I')];
  const moved = () => pick([`rename to ${bare()}`, `rename to ${bare()}`, `set schema ${pick(SCHEMAS)}`]);

  // prettier-ignore
  const kinds = [
    [6, () => `create table ${fresh()} (${definitions()}) ${maybe(`inherits (${t.name})`, 0.15)}`],
    [2, () => `create table ${fresh()} (id ${type()}, ${definitions()}) partition by list (id)`],
    [3, () => `create table ${fresh()} partition of ${some('p').name} ${bound()} ${maybe(`partition by list (${name()})`, 0.2)}`],
    [2, () => `create table ${fresh()} (like ${t.name} ${pick(['', 'including all', 'including indexes', 'including constraints'])})`],
    [1, () => `create ${pick(['table', 'materialized view'])} ${fresh()} as ${query()}`],
    [2, () => `alter table ${some('p').name} ${pick([`attach partition ${t.name} ${bound()}`, `detach partition ${t.name}`])}`],
    [1, () => `alter table ${t.name} ${maybe('no')} inherit ${u.name}`],
    [12, () => `alter table ${maybe('only', 0.1)} ${t.name} ${action()} ${maybe(`, ${action()}`, 0.2)}`],
    [8, () => `alter table ${r.name} rename ${column(r)} to ${name()}`],
    [1, () => `alter table ${t.name} rename constraint ${pick(t.constraints)} to ${bare()}`],
    [5, () => `alter table ${some('r', 'p', 'v', 'm', 'S').name} ${moved()}`],
    [6, () => `create ${maybe('unique', 0.3)} index ${maybe(bare(), 0.3)} on ${t.name} (${pick([column(), `(${value(column())})`, `${column()} desc, ${column()}`])})
      ${maybe(`include (${column()})`, 0.2)} ${maybe(`where ${test(column())}`, 0.4)}`],
    [2, () => pick([`alter index ${i.name} rename to ${bare()}`, `drop index ${i.name} ${cascade()}`, `alter table ${t.name} add unique using index ${i.name}`])],
    [9, () => `create ${maybe('or replace')} view ${fresh()} ${maybe(`(${name()})`, 0.2)} as ${query()}`],
    [1, () => pick([`drop table ${t.name} ${cascade()}`, `drop view ${v.name} ${cascade()}`, `drop sequence ${some('S').name} cascade`])],
    [3, () => pick([`create type ${fresh()} as enum ('new', 'open')`, `create domain ${fresh()} as int ${maybe('check (value > 0)')}`])],
    [3, () => `alter type ${e.name} ${pick([moved(), `add value ${label()} ${maybe(`before ${label()}`)}`, `rename value ${label()} to ${label()}`])}`],
    [1, () => pick([`alter domain ${d.name} ${pick([moved(), 'set not null', 'drop not null'])}`, `drop type ${pick([e, d]).name} ${cascade()}`])],
    [1, () => pick([`create type ${fresh()} as range (subtype = int4)`, `alter type ${some('type r').name} rename to ${bare()}`])],
    [2, () => `create function ${routine()}(bigint) returns bigint immutable language plpgsql as 'begin return 1; end'`],
    [2, () => pick([`alter function ${f.name}(bigint) set schema ${pick(SCHEMAS)}`, `alter function ${f.name} rename to ${routine()}`, `drop function ${f.name}(int8) ${cascade()}`])],
    [2, () => pick([`create schema ${pick(SCHEMAS)}`, `create schema ${pick(SCHEMAS)}`, `alter schema east rename to west`, maybe('drop schema west cascade', 0.2)])],
    [3, () => `create policy ${bare()} on ${t.name} using (${pick([test(column()), `exists (select from ${s.name} where ${column(s)} = ${column()})`])})`],
    [1, () => `alter table ${t.name} ${pick(['enable', 'force', 'disable'])} row level security`],
    [3, () => `create rule ${bare()} as on update to ${t.name} ${maybe(`where new.${column()} is null`)} do ${pick([
      `insert into ${u.name} (${column(u)}) values (new.${column()})`,
      `update ${u.name} set ${column(u)} = old.${column()} where ${test(column(u))}`,
      `delete from ${u.name} where ${column(u)} = new.${column()}`,
    ])}`],
    [1, () => `set search_path = ${pick(SCHEMAS)}, public`],
  ];
  const weighted = kinds.flatMap(([weight, make]) => Array(weight).fill(make));
  const ddl = pick(weighted)();
  return random() < 0.1 && !ddl.startsWith('set') ? guarded(ddl) : ddl;
}
