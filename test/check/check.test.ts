import fs from 'node:fs';
import { expect, test } from 'vitest';
import { type CheckOptions, checkSql } from '../../src/index.js';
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

test('a missing baseline or an added statement fails', () => {
  expect(checkSql(BY_ID, shop, null).passed).toBe(false);
  expect(failedRules(`${BY_ID}; select 1`, {}, BY_ID)).toEqual(['baseline', 'baseline']);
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
