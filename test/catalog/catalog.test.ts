import fs from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { loadCatalog } from '../../src/catalog/catalog.js';
import { catalogJsonSchema } from '../../src/catalog/format.js';
import type { Table } from '../../src/catalog/model.js';
import { explain } from '../../src/explain/explain.js';
import { planSql } from '../../src/planner/plan-sql.js';
import { CatalogError } from '../../src/support/errors.js';
import { Types } from '../../src/types/builtin.js';
import { evaluateRoutine } from '../../src/types/evaluate.js';
import { formatValue } from '../../src/types/values.js';
import { fixture } from './outline.js';

const read = (file: string) => JSON.parse(fs.readFileSync(new URL(`../../${file}`, import.meta.url), 'utf8'));

function withColumn(column: object, table: object = {}): object {
  return { tables: [{ name: 't', columns: [{ name: 'a', type: 'int', ...column }], ...table }] };
}

/** Reads all that a catalog puts off until it is needed. */
function loadFully(json: unknown): readonly Table[] {
  const { tables } = loadCatalog(json);
  for (const { columns, extendedStats } of tables) {
    for (const { stats, type, actualRange } of columns) {
      const values = stats?.values(type);
      void [
        actualRange,
        values?.common,
        values?.histogram,
        values?.elements,
        extendedStats.map(({ commonRows }) => commonRows),
      ];
    }
  }
  return tables;
}

// Both files were written by release 0.1.0, from library.sql, and are never to change.
test('a snapshot of an earlier release loads whole, and gives its plans', () => {
  const document = JSON.parse(fixture('released.json'));
  expect(loadFully(document)).toHaveLength(document.tables.length);
  const plans = JSON.parse(fixture('released.plan.json'));
  const planned = Object.keys(plans).map((sql) => [sql, explain(planSql(sql, document)).split('\n')]);
  expect(Object.fromEntries(planned)).toEqual(plans);
});

// This file is never to change: what version 1 means is fixed for good.
test('a version 1 file keeps its meaning', () => {
  const catalog = loadCatalog(JSON.parse(fixture('version-1.json')));
  const [people, visits, rest] = catalog.tables;
  const [id, mood, name, tags] = people.columns;
  const env = catalog.valueEnv('UTC');
  expect(catalog).toMatchObject({ warnings: [], collation: 'en_US.UTF-8', settings: { random_page_cost: '1.1' } });
  expect(formatValue(Types.timestamptz, env.now, env)).toBe('2025-06-01 12:00:00+00');
  expect(catalog.findRelation(null, 'happy')?.kind).toBe('view');
  expect(people).toMatchObject({
    reltuples: 1000,
    relpages: 10,
    relallvisible: 8,
    currentPages: 12,
    checks: ['(id > 0)'],
  });
  expect([id.actualRange, id.stats!.values(id.type).histogram, id.stats!.correlation]).toEqual([
    [1, 1200],
    [1, 500, 1000],
    Math.fround(0.9),
  ]);
  expect([mood.type.labels, mood.stats!.values(mood.type).common]).toEqual([
    ['low', 'high'],
    ['high', 'low'],
  ]);
  expect([name.typmod, name.collation, tags.stats!.values(tags.type).elements]).toEqual([24, 'C', ['a']]);
  expect(people.indexes).toMatchObject([
    { primary: true, relpages: 5, currentPages: 6, treeHeight: 1 },
    {
      where: 'id > 10',
      include: [{ name: 'mood' }],
      columns: [{ descending: true, nullsFirst: false, stats: { nDistinct: 900 } }],
    },
    { treeHeight: -1, gin: { pendingPages: 1, totalPages: 4, entryPages: 2, dataPages: 0, entries: 7 } },
  ]);
  expect(people.extendedStats[0]).toMatchObject({
    nDistinct: [{ columns: [2, 3], count: 950 }],
    dependencies: [{ from: [3], to: 2, degree: 0.5 }],
    commonRows: [{ values: ['high', null], frequency: 0.1, baseFrequency: 0.07 }],
  });
  expect(visits.foreignKeys[0].referencedColumns[0]).toBe(id);
  expect([visits.children[0] === rest, rest.reltuples, rest.columns[1].type.base?.type.name]).toEqual([
    true,
    -1,
    'int4',
  ]);
  expect(catalog.types.routinesNamed(null, 'recent')).toMatchObject([
    { returnsSet: true, rows: 10, cost: 50, volatility: 'stable', outputs: [{ name: 'id' }, { name: 'Total' }] },
  ]);
});

describe('what a typed file leaves out', () => {
  test('is derived', () => {
    const { tables } = loadCatalog({
      tables: [
        {
          name: 'orders',
          reltuples: 50000,
          columns: [{ name: 'id', type: 'int' }],
          indexes: [{ columns: ['id'], primary: true }],
        },
        {
          name: 'items',
          columns: [{ name: 'o', type: 'int' }],
          indexes: [{ columns: ['o'] }, { columns: ['o'] }],
          foreign_keys: [{ columns: ['o'], references: 'orders' }],
        },
      ],
    });
    // The sizes are those that a server gives such a table.
    expect(tables[0]).toMatchObject({
      schema: 'public',
      relpages: 222,
      currentPages: 222,
      columns: [{ notNull: true }],
    });
    expect(tables[0].indexes).toMatchObject([{ name: 'orders_pkey', unique: true, relpages: 139, treeHeight: 1 }]);
    expect(tables[1].indexes.map(({ name }) => name)).toEqual(['items_o_idx', 'items_o_idx1']);
    expect(tables[1].foreignKeys[0].referencedColumns[0].name).toBe('id');
  });

  test('comes near the real sizes of the shop database', () => {
    const real = loadCatalog(read('examples/shop.json')).tables;
    const bare = JSON.parse(
      JSON.stringify(read('examples/shop.json'), (key, value) =>
        /pages$|^tree_height$/.test(key) ? undefined : value,
      ),
    );
    for (const table of loadCatalog(bare).tables.filter(({ order }) => real[order].relpages > 20)) {
      const { relpages, indexes } = real[table.order];
      expect(Math.abs(Math.log2(table.relpages / relpages)), table.name).toBeLessThan(0.2);
      for (const [i, index] of table.indexes.entries()) {
        // An index that grew row by row is up to half empty.
        expect(Math.abs(Math.log2(index.relpages / indexes[i].relpages)), index.name).toBeLessThan(1.2);
      }
    }
  });
});

test('lenient forms mean what the plain ones do', () => {
  const stats = {
    null_frac: '0.25',
    n_distinct: '3',
    most_common_vals: '{1,2}',
    most_common_freqs: '{0.5, 0.25}',
    histogram_bounds: [3, '4'],
    correlation: null,
  };
  const [table] = loadCatalog(
    withColumn(
      { type: ' Int ', not_null: 't', stats },
      { reltuples: '1e3', indexes: [{ columns: '{a}', method: 'BTREE' }] },
    ),
  ).tables;
  const [column] = table.columns;
  expect(table).toMatchObject({ reltuples: 1000, indexes: [{ method: 'btree' }] });
  expect(column).toMatchObject({
    notNull: true,
    stats: { nullFrac: 0.25, nDistinct: 3, commonFreqs: [0.5, 0.25], correlation: null },
  });
  expect(column.stats!.values(Types.int4)).toMatchObject({ common: [1, 2], histogram: [3, 4] });
});

test('any name is just a name', () => {
  const table = (name: string): string =>
    `{"name": "${name}", "columns": [{"name": "${name}", "type": "int"}], "__proto__": {"reltuples": 5}}`;
  const catalog = loadCatalog(
    JSON.parse(`{"tables": [${table('__proto__')}, ${table('constructor')}], "settings": {"__proto__": "x"}}`),
  );
  expect((catalog.findRelation(null, '__proto__') as Table).column('__proto__')?.number).toBe(1);
  expect(catalog.tables.map(({ reltuples }) => reltuples)).toEqual([-1, -1]);
  expect(catalog.findRelation(null, 'toString')).toBeUndefined();
  expect(Object.keys(catalog.settings)).toEqual(['__proto__']);
});

test.each([
  [
    withColumn({ stats: { n_distnct: 5 } }),
    'tables[0].columns[0].stats: unknown key "n_distnct" is ignored. Did you mean "n_distinct"?',
  ],
  [withColumn({ type: 'geometry(Point,4326)' }), 'type "geometry" is unknown, and is taken for an extension\'s type'],
])('%j draws a warning', (json, warning) => {
  expect(loadCatalog(json).warnings).toEqual([warning]);
});

test.each([
  [{ version: 2, tables: 'changed' }, /^version: the catalog is in format 2, and this pgplan reads format 1/],
  [[], /^expected an object with "tables", found a list/],
  [{ tabels: [] }, /^"tables" is missing/],
  [withColumn({ type: 'intger' }), /^tables\[0\]\.columns\[0\]\.type: type "intger" does not exist/],
  [withColumn({ type: 'varchar(0)' }), /^tables\[0\]\.columns\[0\]\.type: length/],
  [
    withColumn({ stats: { null_frac: 2 } }),
    /^tables\[0\]\.columns\[0\]\.stats\.null_frac: expected a number from 0 to 1, found 2/,
  ],
  [withColumn({}, { reltuples: '1,000' }), /^tables\[0\]\.reltuples: expected a number/],
  [
    withColumn({ stats: { most_common_vals: [1, 2], most_common_freqs: [0.1] } }),
    /most_common_freqs: there are 2 values but 1 freq/,
  ],
  [
    withColumn({ stats: { histogram_bounds: [1, 'x'] } }),
    /^tables\[0\]\.columns\[0\]\.stats\.histogram_bounds\[1\]: invalid input syntax/,
  ],
  [
    withColumn({}, { indexes: [{ columns: ['b'] }] }),
    /^tables\[0\]\.indexes\[0\]\.columns\[0\]: table "t" has no column "b"/,
  ],
  [
    withColumn({}, { foreign_keys: [{ columns: ['a'], references: 'u' }] }),
    /references: table "u" is not in the catalog/,
  ],
  [withColumn({}, { parent: 't' }), /its own ancestor/],
  [
    {
      tables: [
        { name: 't', columns: [] },
        { name: 't', schema: 'public', columns: [] },
      ],
    },
    /^tables\[1\]: duplicate table "public.t", first at tables\[0\]/,
  ],
  [
    { tables: [{ name: 't', columns: Array(1601).fill({}) }] },
    /^tables\[0\]\.columns: has 1601 entries; the limit is 1600/,
  ],
  [{ captured_at: 'last week', tables: [] }, /^captured_at: invalid input/],
])('bad file %# is refused with its place', (json, message) => {
  expect(() => loadFully(json)).toThrow(message);
});

test('a damaged file gives a catalog or a CatalogError', () => {
  const source = fixture('version-1.json');
  let places = 0;
  JSON.parse(source, (_, value) => (places++, value));
  const junk = fc.oneof(
    fc.jsonValue({ maxDepth: 1 }),
    fc.constantFrom(undefined, 'people', 'id', 'year', 'mood[]', '{', -1, 1e300),
  );
  fc.assert(
    fc.property(fc.nat(places - 2), junk, (place, replacement) => {
      try {
        expect(loadFully(JSON.parse(source, (_, value) => (place-- === 0 ? replacement : value)))).toBeInstanceOf(
          Array,
        );
      } catch (error) {
        if (!(error instanceof CatalogError)) throw error;
      }
    }),
    { seed: 1, numRuns: 3000 },
  );
});

test('a collation that is not deterministic makes other spellings equal', () => {
  const catalog = loadCatalog({
    tables: [],
    collations: [{ name: 'caseless', provider: 'icu', locale: 'und-u-ks-level2', deterministic: false }],
  });
  const { fn } = catalog.types.operator('=', Types.text, Types.text)!;
  const call = { argumentTypes: fn.argumentTypes, resultType: Types.bool, env: catalog.valueEnv('UTC') };
  const equal = (a: string, b: string, collation: string): unknown =>
    evaluateRoutine(fn, [a, b], { ...call, collation });
  expect([equal('Ab', 'aB', 'caseless'), equal('e', 'é', 'caseless'), equal('Ab', 'aB', 'default')]).toEqual([
    true,
    false,
    false,
  ]);
});

test('an extension shows only in a catalog that uses it', () => {
  const trigram = withColumn(
    { type: 'text' },
    { indexes: [{ method: 'gin', columns: [{ column: 'a', opclass: 'gin_trgm_ops' }] }] },
  );
  expect(loadCatalog(trigram).types.operator('%', Types.text, Types.text)?.restrictEstimator).toBe('matchingsel');
  expect(loadCatalog(withColumn({})).types.operator('%', Types.text, Types.text)).toBeNull();
});

test('the shipped JSON Schema is the validator’s (run scripts/generate-catalog-schema.mjs)', () => {
  expect(read('docs/catalog.schema.json')).toEqual(catalogJsonSchema());
});

test.each([
  ['int', { histogram_bounds: [1, 30, 20, 40] }, /stats\.histogram_bounds\[2\]: the bounds must ascend/],
  ['date', { histogram_bounds: ['2025-03-01', '2025-01-01'] }, /histogram_bounds\[1\]/],
  ['text', { histogram_bounds: ['c', 'b', 'a'] }, /histogram_bounds\[1\]/],
  ['int', { most_common_vals: [1, 2], most_common_freqs: [0.7, 0.6] }, /add up to 1.3/],
  ['int', { null_frac: 0.5, most_common_vals: [1], most_common_freqs: [0.6] }, /with null_frac/],
  ['int', { most_common_vals: [1, 2, 3], most_common_freqs: [0.334, 0.334, 0.334] }, null],
  ['float8', { histogram_bounds: ['-Infinity', '2', '2', '1e+30', 'NaN'] }, null],
  ['date', { histogram_bounds: ['0300-01-01 BC', '0200-01-01 BC', '2025-01-01'] }, null],
  ['text', { histogram_bounds: ['apple', 'Banana', 'Cherry'] }, null],
])('impossible statistics, and no others, draw a warning: %s %j', (type, stats, warning) => {
  expect(loadCatalog(withColumn({ type, stats })).warnings).toEqual(warning ? [expect.stringMatching(warning)] : []);
});
