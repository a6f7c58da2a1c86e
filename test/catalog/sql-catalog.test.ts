import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import type { Table } from '../../src/catalog/model.js';
import { loadSqlCatalog } from '../../src/planner/schema-catalog.js';
import { CatalogError } from '../../src/support/errors.js';
import { fixture, outline } from './outline.js';

// library.dump.sql is `pg_dump --no-data --statistics` of PostgreSQL 18 on the database that library.sql makes.
const [typed, dump] = [fixture('library.sql'), fixture('library.dump.sql')];

function tableOf(sql: string, name = 't'): Table {
  return loadSqlCatalog(sql).findRelation(null, name) as Table;
}

describe('a dump', () => {
  test('describes the schema that was typed', () => {
    expect(outline(loadSqlCatalog(dump))).toEqual(outline(loadSqlCatalog(typed)));
    expect(loadSqlCatalog(dump).warnings).toEqual([]);
  });

  test('brings its sizes and statistics', () => {
    const books = tableOf(dump, 'books');
    const state = books.column('state')!;
    expect(books.reltuples).toBe(3000);
    expect(books.relpages).toBeGreaterThan(40);
    expect(state.stats!.values(state.type).common.toSorted()).toEqual(['good', 'new', 'worn']);
    expect(books.indexes.find(({ name }) => name === 'books_expr_idx')!.columns[0].stats!.nDistinct).toBe(50);
    expect(tableOf(dump, 'loans').column('member_id')!.inheritedStats!.avgWidth).toBe(4);
    expect(loadSqlCatalog(dump).serverVersion).toMatch(/^18\./);
  });

  test('is read the same with meta-commands, data, a byte order mark and CRLF', () => {
    const data = "COPY public.books (title) FROM stdin;\nit's; CREATE TABLE no (\n\\N\n\\.\n";
    const saved = `\ufeff\\restrict aB3'x\n\\connect library\n${dump}\n${data}\\unrestrict aB3'x\n`.replaceAll(
      '\n',
      '\r\n',
    );
    expect(outline(loadSqlCatalog(saved))).toEqual(outline(loadSqlCatalog(dump)));
  });

  test('with CREATE DATABASE gives the collation', () => {
    const create = (options: string): string =>
      loadSqlCatalog(`CREATE DATABASE d WITH ${options}; CREATE TABLE t ()`).collation;
    expect(create("ENCODING = 'UTF8' LOCALE_PROVIDER = libc LOCALE = 'en_US.UTF-8'")).toBe('en_US.UTF-8');
    expect(create("LOCALE_PROVIDER = icu LOCALE = 'C' ICU_LOCALE = 'sv-SE'")).toBe('sv-SE-x-icu');
  });
});

test('a function body with semicolons is one statement', () => {
  const catalog = loadSqlCatalog(`
    create function sign_of(x int) returns int begin atomic select case when x > 0 then 1 else 0 end; end;
    create function two() returns int begin atomic select 1; select 2; end;
    create table t (id int);`);
  expect(catalog.types.routinesNamed(null, 'sign_of')[0].body).toBe('SELECT case when x > 0 then 1 else 0 end');
  expect(catalog.types.routinesNamed(null, 'two')[0].body).toBeNull();
  expect(catalog.tables).toHaveLength(1);
});

test('later statements change earlier ones', () => {
  const table = tableOf(`
    create table t (a int unique, b int check (b > 0), c int);
    create index on t (b); create index by_c on t (c); create index if not exists by_c on t (a);
    alter table t drop b, alter c type bigint, alter c set not null, drop constraint t_a_key;`);
  expect(table.columns.map(({ name, type, notNull }) => [name, type.name, notNull])).toEqual([
    ['a', 'int4', false],
    ['c', 'int8', true],
  ]);
  expect(table.indexes.map(({ name }) => name)).toEqual(['by_c']);
  expect(table.checks).toEqual([]);
});

test('what cannot be described is left out with a warning, and so are its indexes', () => {
  const catalog = loadSqlCatalog(
    'create table t (a int); create materialized view m as select nope from t; create index on m (a)',
  );
  expect(catalog.tables).toHaveLength(1);
  expect(catalog.warnings).toEqual([expect.stringContaining('materialized view "m" is left out')]);
});

test.each([
  ['create table t (a int);\n\ncreate table T (b int);', /^line 3: duplicate table "public.t"/],
  ['create table t (a int);\ncreat index on t (a);', /^line 2: syntax error at or near "creat"/],
  ['create table t (a int)\ncreate table u (a int);', /^line 2: syntax error at or near "create": expected ";"/],
  ['create table t (a int;\ncreate table u (a int);', /^line 1: syntax error at end of statement/],
  ['\ncreate table t (a intger);', /^line 2, table "t", column "a": type "intger" does not exist/],
  ['create table t (a int);\ncreate index on t (b);', /^line 2: table "t" has no column "b"/],
  ['create table t (a text\ndefault \u2018x\u2019);', /^line 2: .*smart/],
  ['create table t (a\u00a0int);', /no-break space/],
  ["create table t (a text default 'x);", /unterminated string/],
  ['select 1', /neither JSON nor SQL/],
])('%j is refused', (sql, message) => {
  expect(() => loadSqlCatalog(sql)).toThrow(message);
});

test('a table of too many columns is refused at once', () => {
  const columns = Array.from({ length: 20_000 }, (_, i) => `c${i} int`).join();
  expect(() => loadSqlCatalog(`create table t (${columns})`)).toThrow('line 1: table "t" has more than 1600 columns');
});

test('a damaged script gives a catalog or a CatalogError', () => {
  const words = typed.match(/\w+|\s+|[^]/g)!;
  const place = fc.nat(words.length - 1);
  fc.assert(
    fc.property(fc.array(fc.tuple(place, fc.option(place)), { minLength: 1, maxLength: 3 }), (edits) => {
      const damaged = [...words];
      for (const [at, from] of edits) damaged[at] = from === null ? '' : words[from];
      try {
        expect(loadSqlCatalog(damaged.join('')).tables.length).toBeGreaterThan(0);
      } catch (error) {
        if (!(error instanceof CatalogError)) throw error;
      }
    }),
    { seed: 1, numRuns: 400 },
  );
});
