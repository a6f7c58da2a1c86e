import fc from 'fast-check';
import { expect, test } from 'vitest';
import { formatCost, formatRows } from '../../src/explain/numbers.js';
import { explain, planSql } from '../../src/index.js';
import { shop } from '../shop.js';

// The text and JSON themselves are held against a real server's by grammar-fixtures/.

test('numbers are rounded as C rounds them', () => {
  expect([0, 0.125, 0.375, 7.625, 7.875, 1.005, 1e21].map(formatCost)).toEqual([
    '0.00',
    '0.12',
    '0.38',
    '7.62',
    '7.88',
    '1.00',
    '1000000000000000000000.00',
  ]);
  expect([2.5, 3.5, 1e22].map(formatRows)).toEqual(['2', '4', '10000000000000000000000']);
});

test('a cost is printed by its exact binary value, also next to a half', () => {
  const exactly = (cost) => {
    const [whole, fraction] = cost.toFixed(60).split('.');
    const [kept, rest] = [BigInt(whole + fraction.slice(0, 2)), fraction.slice(2)];
    const roundsUp = /^50*$/.test(rest) ? kept % 2n === 1n : rest >= '5';
    return String(kept + BigInt(roundsUp))
      .padStart(3, '0')
      .replace(/..$/, '.$&');
  };
  const nearHalves = fc.tuple(fc.nat(2e11), fc.constantFrom(0, 1e-9, -1e-9)).map(([n, off]) => (n + 0.5) / 100 + off);
  const costs = fc.oneof(nearHalves, fc.double({ min: 0.001, max: 1e12, noNaN: true }));
  fc.assert(
    fc.property(costs, (cost) => void expect(formatCost(cost)).toBe(exactly(cost))),
    { seed: 1, numRuns: 3000 },
  );
});

test('the plan is plain data, frozen throughout', () => {
  const sql = `select title, (select max(id) from carriers), count(*) from employees tablesample system (9)
    group by rollup (title) order by 3`;
  const { plan } = planSql(sql, shop);
  expect(JSON.parse(JSON.stringify(plan))).toStrictEqual(plan);
  const isFrozen = (value: unknown): boolean =>
    typeof value !== 'object' || (Object.isFrozen(value) && Object.values(value!).every(isFrozen));
  expect(isFrozen(plan)).toBe(true);
});

test('a repeated alias of full length is cut to make room for its number', () => {
  const alias = `${'é'.repeat(31)}x`;
  const { plan } = planSql(`select id from carriers ${alias} union all select id from carriers ${alias}`, shop);
  expect(plan.children.map((child) => child.alias)).toEqual([alias, `${'é'.repeat(30)}_1`]);
});

test('an unknown format is refused', () => {
  expect(() => explain(planSql('select 1', shop), { format: 'xml' as 'text' })).toThrow('unknown EXPLAIN format');
});
