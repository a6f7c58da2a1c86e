import { expect, test } from 'vitest';
import { compareSql, type Comparison, planSql } from '../../src/index.js';
import { comparisonNotes, orderText } from '../../src/tools/compare/wording.js';
import { ORDER_LINES, UNSTEADY } from '../advise/queries.js';
import { shop } from '../shop.js';

const PATIENT = { timeoutMs: 600_000 };
const finished = ({ searches }: Comparison) => searches.filter((row) => row.skipped === null);

test('each search costs what it costs when run alone', () => {
  const comparison = compareSql(ORDER_LINES, shop, { ...PATIENT, seeds: 1 });
  const rows = finished(comparison);
  expect(rows.map(({ name }) => name).join()).toBe(
    'postgres,dp,geqo,goo (combined),goo (cost),goo (result_size),goo (rows),goo (selectivity),dphyp,adaptive',
  );
  const lowest = Math.min(...rows.map(({ cost }) => cost));
  for (const { search, strategy, cost, ratio, joinOrders } of rows) {
    const settings = { goo_greedy_strategy: strategy ?? undefined };
    expect(cost).toBe(planSql(ORDER_LINES, shop, { search, settings }).plan.totalCost);
    expect(ratio).toBe(cost / lowest);
    expect(orderText(joinOrders[0]).match(/\w/g)?.sort().join('')).toBe('acghioprs');
  }
  expect(comparisonNotes(comparison)).toEqual(['Every search but adaptive is cut by join_collapse_limit = 8.']);
});

test("GEQO's spread is that of its seeds", () => {
  const settings = { join_collapse_limit: 9, geqo_pool_size: 3, geqo_generations: 1, geqo_seed: 0.5 };
  const steps: string[] = [];
  const { geqoSpread } = compareSql(ORDER_LINES, shop, {
    ...PATIENT,
    settings,
    seeds: 4,
    onProgress: (step) => steps.push(step),
  });
  const costs = [0.5, 0.75, 0, 0.25].map(
    (geqo_seed) => planSql(ORDER_LINES, shop, { search: 'geqo', settings: { ...settings, geqo_seed } }).plan.totalCost,
  );
  expect(geqoSpread?.runs.map(({ cost }) => cost)).toEqual(costs);
  expect(geqoSpread).toMatchObject({ lowest: Math.min(...costs), highest: Math.max(...costs) });
  expect(new Set(costs).size).toBeGreaterThan(1);
  expect(steps).toContain('geqo, seed 4 of 4');
});

test('a search that meets a limit is skipped, and the others run', () => {
  const { searches } = compareSql(ORDER_LINES, shop, { ...PATIENT, seeds: 1, settings: { max_join_relations: 30 } });
  expect(searches.find(({ name }) => name === 'dp')?.skipped).toContain('max_join_relations');
  expect(searches.find(({ name }) => name === 'goo (cost)')?.skipped).toBeNull();
});

test('disagreeing estimates are named, and a lead that comes of them shrinks', () => {
  const comparison = compareSql(UNSTEADY, shop, {
    ...PATIENT,
    seeds: 1,
    settings: { max_parallel_workers_per_gather: 0 },
  });
  const { lowest, highest } = comparison.disagreement!;
  expect(highest.rows).toBeGreaterThan(1.5 * lowest.rows);
  expect(comparisonNotes(comparison).at(-1)).toContain(`${lowest.search} expects`);
  const [postgres] = finished(comparison);
  expect(postgres.commonRatio).toBeLessThan(postgres.ratio / 1.5);
});

test('a statement without joins has one plan', () => {
  const comparison = compareSql('select 1', shop);
  expect(finished(comparison).map(({ ratio }) => ratio)).toEqual(Array(10).fill(1));
  expect(comparisonNotes(comparison)).toEqual([expect.stringContaining('no joins')]);
});

test('bad input is an error, not a skipped search', () => {
  expect(() => compareSql('select * from ordres', shop)).toThrow('does not exist');
  expect(() => compareSql('select 1', shop, { seeds: 0 })).toThrow('number of seeds');
  expect(() => compareSql('select 1', shop, { timeoutMs: 0 })).toThrow('time limit');
});
