import { PGlite } from '@electric-sql/pglite';
import { afterAll, describe, expect, test } from 'vitest';
import type { TableEntry } from '../../src/query/query.js';
import { arePartitionsOrdered, partitionsInOrder, prunePartitions } from '../../src/rewrite/partitions/partitions.js';
import { analyzed, COLUMNS, prepared } from './rewritten.js';

interface Scheme {
  readonly key: string;
  readonly bounds: readonly string[];
  readonly conditions: readonly string[];
}

const hashBounds = (modulus: number): string[] =>
  Array.from({ length: modulus }, (_, i) => `FOR VALUES WITH (modulus ${modulus}, remainder ${modulus - 1 - i})`);

const comparisons = (column: string, values: readonly unknown[]): string[] =>
  values.flatMap((value) => ['=', '<', '<=', '>', '>=', '<>'].map((op) => `${column} ${op} ${String(value)}`));

const ON_X = [
  ...comparisons('x', [0, 1, 5, 10, 20, 25, 30]),
  ...['x is null', 'x is not null', 'x in (1, 25)', 'x not in (1, 5)', 'x > 1 and x < 5', 'x = 1 or y = 1', '10 > x'],
  ...['x = 1 or x is null', 'x = 5::bigint', 'x > 10 and x is null', 'x in (1, 5) and x > 2'],
];

const RANGES = ['FOR VALUES FROM (20) TO (30)', 'FOR VALUES FROM (MINVALUE) TO (1)', 'FOR VALUES FROM (1) TO (10)'];

const SCHEMES: readonly Scheme[] = [
  { key: 'RANGE (x)', bounds: RANGES, conditions: ON_X },
  { key: 'RANGE (x)', bounds: ['DEFAULT', ...RANGES], conditions: ON_X },
  {
    key: 'LIST (x)',
    bounds: ['DEFAULT', 'FOR VALUES IN (NULL)', 'FOR VALUES IN (5)', 'FOR VALUES IN (20, 1)'],
    conditions: ON_X,
  },
  { key: 'HASH (x)', bounds: hashBounds(5), conditions: [...ON_X, 'x = -7'] },
  {
    key: 'RANGE (x, y)',
    bounds: [
      'DEFAULT',
      ...[
        '(1, MINVALUE) TO (1, 5)',
        '(1, 5) TO (2, 5)',
        '(2, 5) TO (2, MAXVALUE)',
        '(3, 0) TO (MAXVALUE, MAXVALUE)',
      ].map((range) => `FOR VALUES FROM ${range}`),
    ],
    conditions: comparisons('x', [1, 2, 3]).flatMap((first) => [
      first,
      ...comparisons('y', [5]).map((second) => `${first} and ${second}`),
    ]),
  },
  {
    key: 'LIST (flag)',
    bounds: ['FOR VALUES IN (true)', 'FOR VALUES IN (false)', 'DEFAULT'],
    conditions: ['flag', 'not flag', 'flag is not true', 'flag is false', 'flag is unknown', 'flag is not unknown'],
  },
  {
    key: 'HASH (name, day)',
    bounds: hashBounds(7),
    conditions: ['', 'ä', 'ninebytes', 'twelve bytes', 'nineteen characters'].flatMap((name) =>
      ["day = '2025-03-01'", 'day is null', 'true'].map((rest) => `name = '${name}' and ${rest}`),
    ),
  },
];

function catalogOf({ key, bounds }: Omit<Scheme, 'conditions'>): object {
  const partitions = bounds.map((bound, i) => ({
    name: `p${i}`,
    columns: COLUMNS,
    parent: { name: 't' },
    partition_bound: bound,
  }));
  return { tables: [{ name: 't', columns: COLUMNS, partition_by: key }, ...partitions] };
}

function survivors(scheme: Omit<Scheme, 'conditions'>, condition: string, when: 'plan' | 'startup' = 'plan'): string[] {
  const source = analyzed(`select from t where ${condition}`, catalogOf(scheme));
  const { relations, from } = prepared(source);
  const { table, id } = relations[0] as TableEntry;
  return prunePartitions(source.statement, table, id, from.quals, when).map(({ name }) => name);
}

describe('pruning keeps the partitions that PostgreSQL scans, in its order', () => {
  const server = new PGlite();
  afterAll(() => server.close());

  test.each(SCHEMES)('$key over $bounds.length partitions', async (scheme) => {
    await server.exec(`
      SET constraint_exclusion = off;
      DROP TABLE IF EXISTS t;
      CREATE TABLE t (${COLUMNS.map(({ name, type }) => `${name} ${type}`).join()}) PARTITION BY ${scheme.key};
      ${scheme.bounds.map((bound, i) => `CREATE TABLE p${i} PARTITION OF t ${bound};`).join('')}`);
    for (const condition of scheme.conditions) {
      const { rows } = await server.query(`EXPLAIN SELECT FROM t WHERE ${condition}`);
      expect(survivors(scheme, condition), condition).toEqual(JSON.stringify(rows).match(/(?<= on )p\d+/g) ?? []);
    }
  });
});

test('a stable function prunes at start-up, not before', () => {
  const scheme = { key: 'RANGE (day)', bounds: ["FOR VALUES FROM (MINVALUE) TO ('2000-01-01')", 'DEFAULT'] };
  expect(survivors(scheme, 'day > current_date')).toEqual(['p0', 'p1']);
  expect(survivors(scheme, 'day > current_date', 'startup')).toEqual(['p1']);
});

test.each([
  ['RANGE (x)', RANGES, true],
  ['RANGE (x)', ['DEFAULT', ...RANGES], false],
  ['LIST (x)', ['FOR VALUES IN (3)', 'FOR VALUES IN (1, 2)'], true],
  ['LIST (x)', ['FOR VALUES IN (2)', 'FOR VALUES IN (1, 3)'], false],
])('%s over %j yields rows in order: %s', (key, bounds, isOrdered) => {
  const { query, statement } = analyzed('select from t', catalogOf({ key, bounds }));
  const { table } = query.relations[0] as TableEntry;
  expect(arePartitionsOrdered(statement, table, partitionsInOrder(statement, table))).toBe(isOrdered);
});
