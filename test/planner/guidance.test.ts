import { expect, test } from 'vitest';
import '../../src/index.js';
import { planQuery } from '../../src/planner/plan-sql.js';
import { readQuery } from '../../src/planner/script.js';
import { Relids } from '../../src/support/relids.js';
import { shop } from '../shop.js';

// Relations are numbered as they are written.
const [CUSTOMERS, ORDERS] = [1, 2];
const SQL = 'select c.name from customers c, orders o where o.customer_id = c.id and c.id < 4';
const planWith = (guidance) => planQuery({ ...readQuery(SQL, shop), guidance }).plan;
const count = (rels, change, value) => ({ rels: Relids.from(rels), change, value });

test('a row count changes the plan', () => {
  expect(planWith(undefined).type).toBe('Nested Loop');
  expect(planWith({ rows: [count([CUSTOMERS], 'set', 40_000)] }).type).toBe('Hash Join');
});

test('a count that is set holds over factors, and of those the largest', () => {
  const factors = [count([CUSTOMERS, ORDERS], 'multiply', 1000), count([CUSTOMERS, ORDERS], 'multiply', 10)];
  expect(planWith({ rows: factors }).rows / planWith({}).rows).toBeCloseTo(1000, -2);
  expect(planWith({ rows: [...factors, count([CUSTOMERS, ORDERS], 'set', 77)] }).rows).toBe(77);
});

test('a skewed key makes its look-ups dearer', () => {
  const column = shop.findRelation(null, 'orders').column('customer_id').number;
  const skewed = planWith({ lookups: [{ rel: ORDERS, column, factor: 1000 }] });
  expect(skewed.totalCost).toBeGreaterThan(10 * planWith({}).totalCost);
});
