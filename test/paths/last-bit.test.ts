// The last bit of a cost can decide a tie in GEQO. Scaling all costs by a power of two makes EXPLAIN print every bit.
import { expect, test } from 'vitest';
import { loadCatalog, planSql } from '../../src/index.js';

const COSTS = {
  seq_page_cost: 1,
  random_page_cost: 1.1,
  cpu_tuple_cost: 0.01,
  cpu_index_tuple_cost: 0.005,
  cpu_operator_cost: 0.0025,
};
const scaled = Object.fromEntries(Object.entries(COSTS).map(([name, cost]) => [name, cost * 2 ** 55]));

const primaryKey = { name: 't_pkey', method: 'btree', unique: true, columns: ['id'], tree_height: 1 };
const catalog = loadCatalog({
  version: 1,
  tables: [
    {
      name: 't',
      reltuples: 100000,
      relpages: 443,
      relallvisible: 443,
      columns: [{ name: 'id', type: 'integer', not_null: true }],
      indexes: [{ ...primaryKey, reltuples: 100000, relpages: 276 }],
    },
  ],
});

// The costs are PostgreSQL 18's.
test.each([
  [26, 1290642355961797888n],
  [35, 1711458690336005376n],
])('an index that is searched %i times costs what it does on the server, to the last bit', (loops, cost) => {
  const sql = `select * from generate_series(1, ${loops}) g join t on t.id = g`;
  const { plan } = planSql(sql, catalog, { settings: { ...scaled, enable_hashjoin: 'off', enable_mergejoin: 'off' } });
  expect(BigInt(plan.totalCost)).toBe(cost);
});
