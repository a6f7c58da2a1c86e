import fs from 'node:fs';
import { expect, test } from 'vitest';
import { type CheckOptions, checkSql, checkWorkload, readWorkload } from '../../src/index.js';
import { diffPlans } from '../../src/tools/check/plan-diff.js';
import { NINE_JOINS, shop } from '../shop.js';

const BY_ID = 'select * from orders where id = 42';
const NO_INDEXES = { enable_indexscan: false, enable_bitmapscan: false };

/** The rules that fail when `sql` is checked against the baseline of `earlier`. */
function failedRules(sql: string, options: CheckOptions, earlier = sql, earlierOptions: CheckOptions = {}) {
  const { baseline } = checkSql(earlier, shop, null, earlierOptions);
  const { statements } = checkSql(sql, shop, JSON.parse(JSON.stringify(baseline)), options);
  return statements.flatMap(({ problems }) => problems.map(({ rule }) => rule));
}

test('cost may rise by the tolerance, and fall by any amount', () => {
  const settings = { random_page_cost: 4.8 };
  expect(failedRules(BY_ID, { tolerancePercent: 0 })).toEqual([]);
  expect(failedRules(BY_ID, { settings })).toEqual(['cost']);
  expect(failedRules(BY_ID, { settings, tolerancePercent: 25 })).toEqual([]);
  expect(failedRules(BY_ID, { settings: { random_page_cost: 1 } })).toEqual([]);
});

test('shape counts nodes, not estimates or conditions', () => {
  const lenient = { tolerancePercent: 1e9, failOn: ['shape'] } as const;
  expect(failedRules('select * from orders where id < 43', lenient, BY_ID)).toEqual([]);
  expect(failedRules(BY_ID, { ...lenient, settings: { enable_indexscan: false } })).toEqual(['shape']);
});

test('whole-scan counts large tables that were not read whole before', () => {
  const options = { tolerancePercent: 1e9, failOn: ['whole-scan'], settings: NO_INDEXES } as const;
  expect(failedRules(BY_ID, options)).toEqual(['whole-scan']);
  expect(failedRules(BY_ID, { ...options, largeTableRows: 1e6 })).toEqual([]);
  expect(failedRules('table orders', options)).toEqual([]);
});

test('an index scan without a condition is whole unless a limit stops it', () => {
  const scans = (sql: string) => checkSql(sql, shop, null).baseline.statements[0].wholeScans;
  expect(scans('select * from orders order by id')).toEqual([{ table: 'public.orders', rows: 300000 }]);
  expect(scans('select * from orders order by id limit 5')).toEqual([]);
});

test('search-limit names the limit newly crossed', () => {
  const options = { tolerancePercent: 1e9, failOn: ['search-limit'] } as const;
  const uncut = { settings: { join_collapse_limit: 9 } };
  expect(failedRules(NINE_JOINS, options)).toEqual([]);
  expect(failedRules(NINE_JOINS, options, NINE_JOINS, uncut)).toEqual(['search-limit']);
  const limits = checkSql(NINE_JOINS, shop, null, { settings: { geqo_threshold: 8 } }).baseline.statements[0]
    .searchLimits;
  expect(limits).toEqual(['geqo_threshold', 'join_collapse_limit']);
});

test('a missing baseline fails, and an added statement fails alone', () => {
  expect(checkSql(BY_ID, shop, null).passed).toBe(false);
  expect(failedRules(`select 1; ${BY_ID}`, {}, BY_ID)).toEqual(['baseline']);
});

const baselineCosts = (sql: string, baseline: unknown) =>
  checkSql(sql, shop, baseline).statements.map(({ baselineCost }) => baselineCost);

test('a statement is known by its name, else by its text, else by its tables', () => {
  const { baseline } = checkSql(
    `table carriers; ${BY_ID};\n-- name: A\ntable coupons;\n-- name: B\ntable regions`,
    shop,
    null,
  );
  const [carriers, byId, a, b] = baseline.statements.map(({ cost }) => cost);
  const edited = `select 1; ${BY_ID}0; TABLE carriers;\n-- name: Renamed\ntable regions;\n-- name: New\ntable orders;\n-- name: A\nselect 2`;
  expect(baselineCosts(edited, baseline)).toEqual([null, byId, carriers, b, null, a]);
  expect(checkSql(BY_ID, shop, baseline)).toMatchObject({ passed: true, removed: [expect.any(String), 'A', 'B'] });
});

test("a released baseline, which has no names, survives a new statement and a neighbour's regression", () => {
  const [sql, json] = ['released.sql', 'released.plan.json'].map((name) =>
    fs.readFileSync(new URL(name, import.meta.url), 'utf8'),
  );
  const baseline = JSON.parse(json);
  const costs = baseline.statements.map(({ cost }) => cost);
  expect(checkSql(sql, shop, baseline, { failOn: ['shape'], tolerancePercent: 0 }).passed).toBe(true);
  expect(baselineCosts(`-- name: New\ntable coupons;\n${sql.replace('id = 42', 'id + 0 = 42')}`, baseline)).toEqual([
    null,
    ...costs,
  ]);
});

test('a bad statement keeps its record and fails no other, though checkSql throws', () => {
  const script = (first: string) => `-- name: A\n${first};\n-- name: B\n${BY_ID}`;
  const { baseline } = checkSql(script('table coupons'), shop, null);
  expect(checkWorkload(readWorkload(script('table cupons')), shop, baseline)).toMatchObject({
    passed: false,
    statements: [{ name: 'B', problems: [] }],
    errors: [{ name: 'A', error: expect.stringContaining('workload:2:7') }],
    baseline,
  });
  expect(() => checkSql(script('table cupons'), shop, baseline)).toThrow('"cupons" does not exist');
});

test('a version 1 baseline stays readable', () => {
  const baseline = JSON.parse(fs.readFileSync(new URL('version-1.plan.json', import.meta.url), 'utf8'));
  const result = checkSql(`${BY_ID}; table coupons`, shop, baseline, {
    failOn: ['shape', 'whole-scan', 'search-limit'],
  });
  expect(result).toMatchObject({ passed: true, statements: [{ diff: [] }, { diff: [] }] });
});

test.each([
  [{ version: 2 }, 'has version 2'],
  [[], 'version is missing'],
  [{ version: 1, statements: [{ cost: '8' }] }, 'statements[0].cost'],
])('a baseline like %j is refused', (baseline, cause) => {
  expect(() => checkSql(BY_ID, shop, baseline)).toThrow(cause);
});

test('the diff aligns nodes whatever their depth and estimates', () => {
  const before = ['Seq Scan on t  (cost=0.00..2.00 rows=1 width=4)', '  Filter: (a = 1)'];
  const after = [
    'Gather  (cost=9.00..9.50 rows=1 width=4)',
    '  ->  Seq Scan on t  (cost=0.00..1.00 rows=1 width=4)',
    '        Filter: (a = 1)',
  ];
  expect(diffPlans(before, after)).toEqual([
    `+ ${after[0]}`,
    `~ ${after[1]}  was (cost=0.00..2.00 rows=1 width=4)`,
    `  ${after[2]}`,
  ]);
});
