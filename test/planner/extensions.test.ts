// What the fixtures cannot show: warnings, and catalogs that are not snapshots.
import { describe, expect, test } from 'vitest';
import { explain, loadCatalog, loadSqlCatalog, planSql } from '../../src/index.js';

const C_FUNCTION = { language: 'c', volatility: 'immutable', strict: true };
const TWO_SHAPES = { left: 'geometry', right: 'geometry' };

/** A little of PostGIS, and of an extension with an index method of its own. */
const DOCUMENT = {
  complete: true,
  types: [{ name: 'geometry' }],
  functions: [
    { name: 'overlap', arguments: ['geometry', 'geometry'], returns: 'boolean' },
    { name: 'distance', arguments: ['geometry', 'geometry'], returns: 'float8' },
    { name: 'st_expand', arguments: ['geometry', 'float8'], returns: 'geometry' },
    { name: 'st_point', arguments: ['float8', 'float8', 'int'], returns: 'geometry' },
    {
      name: 'st_dwithin',
      arguments: ['geometry', 'geometry', 'float8'],
      returns: 'boolean',
      support: 'postgis_index_supportfn',
    },
    { name: 'matches', arguments: ['text', 'text'], returns: 'boolean', support: 'own_support' },
  ].map((fn) => ({ ...C_FUNCTION, ...fn })),
  operators: [
    { name: '&&', ...TWO_SHAPES, function: 'overlap', commutator: '&&', restrict: 'gserialized_gist_sel_2d' },
    { name: '<->', ...TWO_SHAPES, function: 'distance', commutator: '<->' },
    { name: '@@@', left: 'text', right: 'text', function: 'matches', restrict: 'contsel' },
    { name: '%%%', left: 'text', right: 'text', function: 'matches', restrict: 'own_sel' },
  ],
  operator_families: [
    {
      name: 'shape_ops',
      method: 'gist',
      operators: [
        { strategy: 3, operator: '&&(geometry,geometry)' },
        { strategy: 13, operator: '<->(geometry,geometry)', order_by: true },
      ],
    },
    { name: 'word_ops', method: 'bm25', operators: [{ strategy: 1, operator: '@@@(text,text)' }] },
  ],
  operator_classes: [
    { name: 'shape_ops', method: 'gist', type: 'geometry', default: true },
    { name: 'word_ops', method: 'bm25', type: 'text', default: true },
  ],
  tables: [
    {
      name: 'place',
      reltuples: 20_000,
      columns: [
        { name: 'id', type: 'int' },
        { name: 'name', type: 'text' },
        { name: 'spot', type: 'geometry(Point,4326)' },
      ],
      indexes: [
        { method: 'gist', columns: ['spot'] },
        { method: 'bm25', columns: ['name'] },
      ],
    },
  ],
};
const places = loadCatalog(DOCUMENT);
const textOf = (sql, catalog = places) => explain(planSql(sql, catalog), { costs: false });

describe('a warning goes on the plans that depend on unknown code, and on no others', () => {
  test.each([
    ['id = 1', undefined],
    ["name = 'x' order by spot <-> $1", undefined],
    ['spot && $1', /PostGIS has statistics/],
    ['st_dwithin(spot, $1, 5)', /PostGIS has statistics/],
    ["name @@@ 'x'", /index place_name_idx is passed over/],
    ["name %%% 'x'", /estimator own_sel of the operator %%%/],
    ["matches(name, 'x')", /support function of matches\(\)/],
  ])('%s', (condition, warning) => {
    const { warnings } = planSql(`select id from place where ${condition}`, places);
    expect(warnings).toEqual(warning ? [expect.stringMatching(warning)] : []);
  });
});

test('a spatial test reaches the index, with its point as PostGIS prints it', () => {
  const point = "'0101000020E6100000000000000000F03F000000000000F03F'::geometry";
  expect(textOf('select id from place where st_dwithin(st_point(1, 1, 4326), spot, 5)')).toContain(
    `Index Cond: (spot && st_expand(${point}, '5'::double precision))`,
  );
  expect(textOf("select id from place order by spot <-> 'SRID=4326;POINT(1 1)' limit 1")).toContain(
    `Order By: (spot <-> ${point})`,
  );
});

describe.each([
  ['select ifnull(id, 0) from place', 'function ifnull(integer, integer) does not exist', 'COALESCE'],
  ['select name::datetime from place', 'type "datetime" does not exist', 'timestamp'],
  ['select spot ### spot from place', 'operator does not exist: geometry ### geometry', 'casts'],
])('%s', (sql, message, hint) => {
  test('is refused by a complete catalog', () => {
    expect(() => planSql(sql, places)).toThrow(
      expect.objectContaining({ message, hint: expect.stringContaining(hint) }),
    );
  });

  test.each([{ complete: undefined }, { server: { version: '25.1' } }])('gets a warning with %j', (change) => {
    expect(planSql(sql, loadCatalog({ ...DOCUMENT, ...change })).warnings.join()).toContain('is not known');
  });
});

test('a migration keeps a catalog complete, unless it creates an extension', () => {
  const query = 'select unheard_of(id) from place';
  expect(() => planSql(`alter table place add note text; ${query}`, places)).toThrow('does not exist');
  expect(planSql(`create extension mystery; ${query}`, places).warnings.join()).toContain('is not known');
});

test('a schema that uses pgvector needs none of its operators listed', async () => {
  const catalog = await loadSqlCatalog(`create extension vector;
    create table passage (id int, v vector(3));
    create index near on passage using hnsw (v vector_cosine_ops) with (m = 8)`);
  const sql = "set enable_seqscan = off; select id from passage order by v <=> '[1.0, 2, 3]' limit 5";
  expect(textOf(sql, catalog)).toContain(
    "Index Scan using near on passage\n        Order By: (v <=> '[1,2,3]'::vector)",
  );
  expect(planSql(sql, catalog).warnings).toEqual([]);
});

test('operators and casts follow their functions through DDL', async () => {
  const catalog = await loadSqlCatalog(`create table t (a int, b text);
    create function near(int, int) returns boolean language c immutable cost 40 as 'near';
    create function count_of(text) returns int language c immutable as 'count_of';
    create operator ~= (leftarg = int, rightarg = int, function = near, restrict = contsel);
    create cast (text as int) with function count_of(text) as implicit;
    alter function near rename to close_to`);
  expect(textOf('select * from t where a ~= b', catalog)).toContain('Filter: (a ~= (b)::integer)');
  expect(planSql('select * from t where a ~= 1', catalog).plan.rows).toBe(1);
  expect(() => planSql('drop function count_of cascade; select * from t where a ~= b', catalog)).toThrow(
    'operator does not exist',
  );
});

test('partitions are not pruned by the built-in hash if their key has a class of its own', async () => {
  const catalog = await loadSqlCatalog(`create operator class odd_ops for type int using hash as operator 1 =;
    create table t (a int) partition by hash (a odd_ops);
    create table t0 partition of t for values with (modulus 2, remainder 0);
    create table t1 partition of t for values with (modulus 2, remainder 1)`);
  const { plan, warnings } = planSql('select * from t where a = 1', catalog);
  expect(plan.children).toHaveLength(2);
  expect(warnings).toEqual([expect.stringContaining('hash partitions are not pruned')]);
});

test.each([
  [
    { operators: [{ name: '!', right: 'int', function: 'int4pl' }] },
    'operators[0].function: int4pl does not take the operands of !',
  ],
  [
    { casts: [{ source: 'int', target: 'date', function: 'f(' }] },
    'casts[0].function: "f(" is not the name of a function',
  ],
  [
    { operator_families: [{ name: 'f', method: 'gist', operators: [{ strategy: 1, operator: '<' }] }] },
    'needs the types of both operands',
  ],
])('a bad entry is an error that names its place: %j', (lists, message) => {
  expect(() => loadCatalog({ tables: [], ...lists })).toThrow(message);
});
