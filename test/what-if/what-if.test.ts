import { expect, test } from 'vitest';
import { type Catalog, explain, loadCatalog, planSql } from '../../src/index.js';
import { whatIf, type WhatIfChanges } from '../../src/tools/what-if/what-if.js';
import { shop, shopJson } from '../shop.js';

const plan = (sql: string, catalog: Catalog) =>
  planSql(sql, catalog, { settings: { max_parallel_workers_per_gather: 0 } });
const indexNames = (catalog: Catalog): string[] =>
  catalog.tables.flatMap(({ indexes }) => indexes.map(({ name }) => name));

test('new row counts reach the plan, and the indexes grow with them', () => {
  const grown = whatIf(shop, { rows: { orders: 50_000_000, UserAccount: 7, 'audit.log': 0, imports: 123 } });
  const rows = ['orders', '"UserAccount"', 'audit.log', 'imports'].map(
    (table) => plan(`select * from ${table}`, grown).plan.rows,
  );
  expect(rows).toEqual([50_000_000, 7, 1, 123]);
  const [before, after] = [shop, grown].map(({ tables }) => tables.find(({ name }) => name === 'orders')!.indexes[0]);
  expect(after.currentPages / before.currentPages).toBeCloseTo(50_000_000 / 300_000, 1);
  expect(after.treeHeight).toBe(3);
});

test('a partitioned table shares its rows out', () => {
  const grown = whatIf(shop, { rows: new Map([['events', 4_000_000]]) });
  expect(plan('select * from events', grown).plan.rows).toBeCloseTo(4_000_000, -1);
  expect(plan('select * from events_2023', grown).plan.rows).toBe(
    10 * plan('select * from events_2023', shop).plan.rows,
  );
});

test('a new index is used, under the name that PostgreSQL would give it', () => {
  const sql = 'select * from orders where total = 77';
  expect(explain(plan(sql, shop))).toContain('Seq Scan');
  expect(explain(plan(sql, whatIf(shop, { indexes: ['CREATE INDEX ON orders (total);'] })))).toContain(
    'orders_total_idx',
  );
});

test('a trigram index brings its extension along', () => {
  const changed = whatIf(shop, { indexes: ['create index by_note on reviews using gin (body gin_trgm_ops)'] });
  expect(explain(plan("select * from reviews where body like '%wonderful%'", changed))).toContain(
    'Bitmap Index Scan on by_note',
  );
});

test('indexes come and go on all partitions', () => {
  const changed = indexNames(
    whatIf(shop, { indexes: ['create index on events (kind)'], dropIndexes: ['events_at_idx'] }),
  );
  expect(changed.filter((name) => /^events.*_kind_idx$/.test(name))).toHaveLength(5);
  expect(changed.filter((name) => /^events.*_at_idx$/.test(name))).toEqual([]);
});

test('dropping a primary key keeps what it implied', () => {
  const typed = loadCatalog({
    tables: [
      { name: 'a', columns: [{ name: 'id', type: 'int' }], indexes: [{ columns: ['id'], primary: true }] },
      { name: 'b', columns: [{ name: 'a', type: 'int' }], foreign_keys: [{ columns: ['a'], references: 'a' }] },
    ],
  });
  expect(whatIf(typed, { dropIndexes: ['a_pkey'] }).tables[0]).toMatchObject({
    indexes: { length: 0 },
    columns: [{ notNull: true }],
  });
});

test('the catalog given is not changed', () => {
  const json = shopJson();
  const catalog = loadCatalog(json);
  const before = JSON.stringify(catalog.document);
  whatIf(catalog, { rows: { orders: 5 }, indexes: ['create index on orders (note)'], dropIndexes: ['orders_open'] });
  expect([json, JSON.stringify(catalog.document)]).toEqual([shopJson(), before]);
});

test.each<[WhatIfChanges, RegExp, string?]>([
  [{ rows: { ordres: 5 } }, /^cannot set the rows of ordres: table "ordres" does not exist/, 'Did you mean "orders"?'],
  [{ rows: { orders: -1 } }, /the rows must be a number/],
  [{ rows: { active_customers: 1 } }, /is a view/],
  [{ dropIndexes: ['orders_opne'] }, /index "orders_opne" does not exist/, 'Did you mean "orders_open"?'],
  [{ indexes: ['orders (status)'] }, /expected CREATE/],
  [{ indexes: ['create index on orders (stauts)'] }, /column "stauts" does not exist/],
  [{ indexes: ["create index on orders (id) where status = 'lost'"] }, /invalid input value for enum/],
  [{ indexes: ['create index orders_open on orders (id)'] }, /already exists/],
  [{ indexes: ['create index on orders using gin (id int4_opps)'] }, /operator class "int4_opps" does not exist/],
  [{ indexes: ['create index on products using brin (tags)'] }, /has no default operator class/],
])('%j is refused', (changes, message, hint) => {
  expect(() => whatIf(shop, changes)).toThrow(
    expect.objectContaining({ code: 'input', message: expect.stringMatching(message), ...(hint && { hint }) }),
  );
});
