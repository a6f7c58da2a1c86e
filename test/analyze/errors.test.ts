import { describe, expect, it } from 'vitest';
import { loadCatalog } from '../../src/catalog/catalog.js';
import { refusal } from './harness.js';

/** `^` marks where the error must point. */
function expectRefusal(marked: string, message: string, hint?: string): void {
  const error = refusal(marked.replace('^', ''));
  expect(error.message).toContain(message);
  expect(error.offset).toBe(marked.indexOf('^'));
  if (hint) expect(error.hint).toContain(hint);
}

describe('a misspelt name gets a suggestion', () => {
  it.each([
    ['select ^nmae from customers', 'column "nmae" does not exist', '"name"'],
    ['select ^c.total from customers c, orders o', 'column c.total does not exist', '"o.total"'],
    ['select ^displayName from "UserAccount"', 'column "displayname" does not exist', '"displayName"'],
    ['select * from ^custmers', 'relation "custmers" does not exist', '"customers"'],
    ['select * from ^log', 'relation "log" does not exist', '"audit.log"'],
    ['select ^customers.id from customers c', 'invalid reference', 'alias "c"'],
    ['select ^lowr(name) from customers', 'function lowr(text) does not exist', '"lower"'],
    ['select 1::^integr', 'type "integr" does not exist', '"integer"'],
    ['update carriers set ^nme = 1', 'column "nme" of relation "carriers"', '"name"'],
    ['select from customers c, (select ^c.id) s', 'invalid reference', 'LATERAL'],
  ])('%s', expectRefusal);
});

describe('SQL that PostgreSQL rejects is rejected', () => {
  it.each([
    ['select ^id from customers, orders', 'ambiguous'],
    ['select from customers, ^customers', 'specified more than once'],
    ['select from customers c right join lateral (select ^c.id) s on true', 'invalid reference'],
    ['select from customers c, orders o join reviews r on r.id = ^c.id', 'invalid reference'],
    ["select from customers where id = ^'abc'", 'invalid input syntax for type integer'],
    ['select from customers where id ^= name', 'operator does not exist: integer = text'],
    ["select '1' ^+ '2'", 'operator is not unique'],
    ['select from customers where ^id', 'must be type boolean'],
    ['select id^::uuid from customers', 'cannot cast type integer to uuid'],
    ['select ^name, count(*) from customers', 'must appear in the GROUP BY clause'],
    ['select (select ^c.name) from customers c group by tier', 'must appear in the GROUP BY clause'],
    ['select ^name from customers group by rollup (id)', 'must appear in the GROUP BY clause'],
    ['select from customers where ^count(*) > 1', 'not allowed in WHERE'],
    ['select sum(^count(*)) from customers', 'cannot be nested'],
    ['select from customers where ^rank() over () = 1', 'not allowed in WHERE'],
    ['select coalesce(^generate_series(1, 2))', 'not allowed in COALESCE'],
    ['select id from customers order by ^2', 'not in select list'],
    ['select distinct id from customers order by ^name', 'must appear in select list'],
    ['select distinct on (^id) id from customers order by name', 'must match initial ORDER BY'],
    ['select id from customers union select ^name from customers', 'cannot be matched'],
    ['select 1 ^in (select 1, 2)', 'too many columns'],
    ['select from customers limit ^id', 'must not contain variables'],
    ['with recursive ^t as (table t) select', 'does not have the form'],
    ['with recursive t(n) as (select 1 union select max(n) from ^t) select', 'aggregate functions are not allowed'],
    ['insert into carriers (id, ^name) values (1)', 'more target columns than expressions'],
    ['insert into carriers values (1) on conflict ^(nme) do nothing', 'does not exist'],
    ['select name collate "C" ^< name collate "POSIX" from carriers', 'collation mismatch'],
  ])('%s', (marked, message) => expectRefusal(marked, message));
});

describe('views', () => {
  const withViews = (definitions: readonly string[]): ReturnType<typeof loadCatalog> =>
    loadCatalog({ tables: [], views: definitions.map((definition, i) => ({ name: `v${i}`, definition })) });

  it('report an error inside them at the place where they are named', () => {
    const error = refusal('select * from v0', { catalog: withViews(['select nothing']) });
    expect(error).toMatchObject({ message: 'in view "v0": column "nothing" does not exist', offset: 14 });
  });

  it('cannot be defined in terms of each other', () => {
    expect(refusal('table v0', { catalog: withViews(['table v1', 'table v0']) }).message).toContain(
      'in terms of itself',
    );
  });

  it.each([
    ['deep', 1_000, (i: number) => `table v${i + 1}`],
    ['wide', 40, (i: number) => `select from v${i + 1} a, v${i + 1} b`],
  ])('count towards the limits when %s', (_, count, define) => {
    const catalog = withViews([...Array.from({ length: count }, (_, i) => define(i)), 'select']);
    expect(refusal('table v0', { catalog }).code).toBe('limit');
  });
});

it('refuses a shorthand that doubles at each level', () => {
  expect(refusal(`select ${'('.repeat(40)}true${' between false and true)'.repeat(40)}`).code).toBe('limit');
});
