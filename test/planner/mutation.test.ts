import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FIXTURE_CATALOG, readFixtures } from '../../scripts/fixtures.mjs';
import { type Catalog, explain, PgplanError, planScript } from '../../src/index.js';
import { shop, shopJson } from '../shop.js';

// MUTATION_RUNS=50000 MUTATION_SEED=2 makes a long run.
const RUNS = { numRuns: Number(process.env.MUTATION_RUNS ?? 1500), seed: Number(process.env.MUTATION_SEED ?? 1) };

const QUERIES: string[] = readFixtures()
  .filter(({ catalog }) => catalog === FIXTURE_CATALOG)
  .flatMap(({ cases }) => cases.map(({ sql }) => sql));

/** Whether the SQL was planned. Anything but a sound plan or one of our own errors fails the test. */
function plansOrRefuses(sql: string, catalog: Catalog | object): boolean {
  try {
    for (const result of planScript(sql, catalog)) {
      const text = explain(result, { format: 'text', costs: true });
      expect(
        text.match(/\(cost=.*/g)!.filter((numbers) => /NaN|Infinity|undefined|=-/.test(numbers)),
        sql,
      ).toEqual([]);
      JSON.parse(explain(result, { format: 'json' }));
    }
    return true;
  } catch (error) {
    if (error instanceof PgplanError) return false;
    throw error;
  }
}

const tokensOf = (sql: string) => sql.match(/'[^']*'|"[^"]*"|[\w$.]+|::|[<>=!@~|-]+|\S/g)!;
const kindOf = (token: string) =>
  /^['\d$]/.test(token) ? 'literal' : /^[<>=!@~|*+/%-]/.test(token) ? 'operator' : 'word';

const ODD_LITERALS = [
  '0',
  '-1',
  '1e308',
  '9223372036854775808',
  "''",
  "'NaN'",
  "'infinity'",
  "'%'",
  "'{}'",
  'null',
  '$3',
];
const ALL_TOKENS = [
  ...new Set(QUERIES.flatMap(tokensOf)),
  ...ODD_LITERALS,
  '"',
  "'",
  '/*',
  '\u00a0',
  '\0',
  '__proto__',
];

const edits = fc.array(fc.record({ how: fc.nat(7), at: fc.nat(), other: fc.nat() }), { minLength: 1, maxLength: 2 });

/** Most edits swap like for like, so that many mutants get past the parser. */
function mutateSql(sql: string, steps: { how: number; at: number; other: number }[]): string {
  const tokens = tokensOf(sql);
  for (const { how, at, other } of steps) {
    const i = at % tokens.length;
    const pick = (pool: string[]) => pool[other % pool.length];
    const literals = tokens.flatMap((token, place) => (kindOf(token) === 'literal' ? place : []));
    if (how === 0) tokens[i] = '';
    else if (how === 1) tokens.splice(i, 0, pick(ALL_TOKENS));
    else if (how === 2) tokens.splice(i, 1 + (other % 6), '');
    else if (how === 3) tokens[i] = pick(ALL_TOKENS.filter((token) => kindOf(token) === kindOf(tokens[i])));
    else if (how === 4 || literals.length === 0)
      tokens[i] = pick(tokens.filter((token) => kindOf(token) === kindOf(tokens[i])));
    else tokens[literals[at % literals.length]] = pick(ODD_LITERALS);
  }
  return tokens.join(' ');
}

test('mutated SQL yields a plan or a typed error', () => {
  let planned = 0;
  const mutants = fc.tuple(fc.constantFrom(...QUERIES), fc.noBias(edits)).map(([sql, steps]) => mutateSql(sql, steps));
  fc.assert(
    fc.property(mutants, (sql) => void (plansOrRefuses(sql, shop) && planned++)),
    RUNS,
  );
  expect(planned).toBeGreaterThan(RUNS.numRuns / 10);
});

const ODD_VALUES = [
  undefined,
  null,
  0,
  -1,
  0.5,
  1,
  2,
  1e18,
  1e308,
  '',
  'x',
  'NaN',
  '{}',
  '__proto__',
  'text',
  true,
  [],
  [null],
  {},
];

/** Replaces one value, found by walking down from `root` as the numbers say. */
function mutateJson(root: object, route: number[], replacement: unknown): void {
  let holder = root;
  for (const [depth, choice] of route.entries()) {
    const keys = Object.keys(holder);
    const key = keys[choice % keys.length];
    const value = holder[key];
    if (depth === route.length - 1 || typeof value !== 'object' || !value || Object.keys(value).length === 0) {
      holder[key] = structuredClone(replacement);
      return;
    }
    holder = value;
  }
}

test('a mutated catalog yields a plan or a typed error', () => {
  let planned = 0;
  const original = shopJson();
  const route = fc.noBias(fc.array(fc.nat(), { minLength: 1, maxLength: 7 }));
  const property = fc.property(
    fc.constantFrom(...QUERIES),
    fc.nat(),
    route,
    fc.constantFrom(...ODD_VALUES),
    (sql, target, steps, value) => {
      // Mostly the change goes into a table that the query reads.
      const tables = original.tables.map((table) => (sql.includes(table.name) ? structuredClone(table) : table));
      const read = tables.filter((table, i) => table !== original.tables[i]);
      const top = structuredClone({ ...original, tables: undefined });
      mutateJson(target % 8 === 0 || read.length === 0 ? top : read[target % read.length], steps, value);
      if (plansOrRefuses(sql, { ...top, tables: top.tables ?? tables })) planned++;
    },
  );
  fc.assert(property, RUNS);
  expect(planned).toBeGreaterThan(RUNS.numRuns / 10);
});
