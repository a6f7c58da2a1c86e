import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { explain, loadCatalog, loadSqlCatalog, planScript, planSql } from '../../src/index.js';

// The plans themselves are in grammar-fixtures/row-security.sql and views-and-rules.sql.

const fixture = (name: string) => fs.readFileSync(new URL(`../../grammar-fixtures/${name}`, import.meta.url), 'utf8');
const snapshot = loadCatalog(JSON.parse(fixture('row-security.catalog.json')));
const filterOf = (sql: string, catalog: object, role?: string) => planSql(sql, catalog, { role }).plan.filter;

describe('the role', () => {
  test("is the script's, then the caller's, then the snapshot's", () => {
    const script = `select current_user; table drafts; set role auditor; table drafts; reset all; table drafts;
      reset role; table drafts; set role none; table drafts; set session authorization clerk; table drafts`;
    const isBound = planScript(script, snapshot, { role: 'keeper' }).map(({ plan }) => plan.filter !== undefined);
    expect(isBound.slice(1)).toEqual([true, false, false, true, false, true]);
  });

  test('must exist in a snapshot', () => {
    expect(() => planSql('table drafts', snapshot, { role: 'clerc' })).toThrow(
      expect.objectContaining({ message: 'role "clerc" does not exist', hint: 'Did you mean "clerk"?' }),
    );
  });

  test('changes nothing under a catalog that lists no roles', () => {
    const catalog = { tables: [{ name: 't', columns: [{ name: 'a', type: 'int' }] }] };
    expect(planSql('set role anyone; table t', catalog).warnings).toEqual([]);
  });

  test('stands for "$user" in the search path', () => {
    const catalog = loadSqlCatalog('create table t (a int); create schema ann; create table ann.t (b int)');
    expect(planSql('set search_path = "$user", public; table t', catalog, { role: 'ann' }).plan.schema).toBe('ann');
  });
});

test('a setting that a policy reads is asked for', () => {
  const warnings = (settings = {}) => planSql('table notes', snapshot, { role: 'member', settings }).warnings;
  expect(warnings()).toEqual([expect.stringContaining('app.tenant is not set')]);
  expect(warnings({ 'App.Tenant': 7 })).toEqual([]);
});

describe('DDL', () => {
  const BASE = `create table t (a int, b int); alter table t enable row level security;
    create role staff; create role ann; grant staff to ann; create policy p on t to staff using (a = 1);`;

  test.each([
    ['', '(a = 1)'],
    ['alter table t rename a to c; alter role staff rename to crew; alter policy p on t rename to q', '(c = 1)'],
    ['alter policy p on t using (b = 2)', '(b = 2)'],
    ['create policy r on t as restrictive for select using (b = 2)', '((b = 2) AND (a = 1))'],
    ['alter table t owner to staff', undefined],
    ['alter table t owner to staff, force row level security', '(a = 1)'],
    ['create role old; alter table t owner to old; reassign owned by old to ann', undefined],
    ['alter role ann bypassrls', undefined],
    ['alter table t disable row level security', undefined],
  ])('after "%s" the filter is %s', (ddl, filter) => {
    expect(filterOf('table t', loadSqlCatalog(BASE + ddl), 'ann')).toBe(filter);
  });

  test.each([
    'revoke staff from ann',
    'grant staff to ann with inherit false',
    'drop policy p on t',
    'alter table t drop a cascade',
    'drop owned by staff',
  ])('after "%s" no row is seen', (ddl) => {
    expect(planSql('table t', loadSqlCatalog(BASE + ddl), { role: 'ann' }).plan.oneTimeFilter).toBe('false');
  });

  test('without a role, only plans on a table with policies are warned of', () => {
    const catalog = loadSqlCatalog(`${BASE} create table u (a int)`);
    expect(planSql('table t', catalog).warnings).toEqual([expect.stringContaining('--role')]);
    expect(planSql('table u', catalog).warnings).toEqual([]);
  });

  test('a replaced view loses its options', () => {
    const view = `${BASE} create view v with (security_invoker) as table t;`;
    expect(filterOf('table v', loadSqlCatalog(view), 'ann')).toBe('(a = 1)');
    expect(filterOf('table v', loadSqlCatalog(`${view} create or replace view v as table t`), 'ann')).toBeUndefined();
  });

  test('a write through a view goes by the names that its columns have now', () => {
    const ddl = `create table t (a int, b text); create view v (k, n) as table t;
      alter view v alter n set default 'x'; alter view v rename n to label`;
    const { plan } = planSql('explain (verbose) update v set label = default where k = 1', loadSqlCatalog(ddl));
    expect(plan.children[0]).toMatchObject({ output: ["'x'::text", 't.ctid'], filter: '(t.a = 1)' });
  });

  test('rules and triggers follow renames, and go with what they need', () => {
    const ddl = `create table t (a int); create table log (a int); create view v as select distinct a from t;
      create rule r as on update to t where new.a > 0 do also insert into log values (old.a);
      create function f() returns trigger language plpgsql as ''; create trigger g instead of insert on v for each row execute function f();
      alter table log rename to history; alter table t rename a to b;`;
    const text = (sql: string, more = '') => explain(planSql(sql, loadSqlCatalog(ddl + more)), { costs: false });
    expect(text('update t set b = b')).toBe(
      'Insert on history\n  ->  Seq Scan on t\n        Filter: (b > 0)\n\nUpdate on t\n  ->  Seq Scan on t',
    );
    expect(text('update t set b = b', 'alter table t disable rule r')).toMatch(/^Update on t/);
    expect(text('insert into v values (1)')).toMatch(/^Insert on v/);
    expect(() => text('insert into v values (1)', 'drop function f cascade')).toThrow('cannot insert into view "v"');
  });

  test("after a snapshot, it changes the snapshot's policies", () => {
    const script = 'alter table drafts rename shared to open; drop policy a_own on drafts; table drafts';
    expect(filterOf(script, snapshot, 'clerk')).toBe('open');
  });
});
