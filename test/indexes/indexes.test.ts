import { describe, expect, test } from 'vitest';
import { adviseIndexes, type IndexOptions, loadCatalog, planSql, readWorkload, whatIf } from '../../src/index.js';
import { choose } from '../../src/tools/indexes/choice.js';
import { indexPage } from '../../src/tools/indexes/page.js';
import { adviceScript } from '../../src/tools/indexes/wording.js';
import { shop, shopJson } from '../shop.js';

/** Each statement comes alone or with its calls. */
function advise(statements: (string | [string, number])[], options: IndexOptions = {}, catalog = shop) {
  const rows = statements.map((each) => (typeof each === 'string' ? ([each, 1] as const) : each));
  const workload = readWorkload(rows.map(([sql], i) => `-- name: q${i}\n${sql};`).join('\n'));
  const weighed = workload.statements.map((statement, i) => ({ ...statement, weight: rows[i][1] }));
  return adviseIndexes({ ...workload, statements: weighed }, catalog, options);
}

const definitions = ({ indexes }) =>
  indexes.map(({ table, definition }) => `${table.replace('public.', '')} ${definition}`);

test.each([
  ['select * from refunds where order_id = $1', 'refunds (order_id)'],
  ['select * from reviews where stars = $1 order by created_at desc limit 5', /^reviews \((stars, )?created_at\)$/],
  ['select * from reviews order by stars, created_at desc limit 5', 'reviews (stars, created_at DESC)'],
  ['select sum(total) from orders where coupon_id = $1', /^orders \(coupon_id\) INCLUDE \(total\)$/],
  ['select * from customers where deleted_at is not null and rep_id = $1', /WHERE \(deleted_at IS NOT NULL\)$/],
  ['select * from addresses where upper(street) = $1', 'addresses ((upper(street)))'],
  ['select * from "UserAccount" where "order" = $1', '"UserAccount" ("order")'],
])('%s gets %s, which costs what was promised', (sql, expected) => {
  const catalog = sql.includes('UserAccount') ? whatIf(shop, { rows: { UserAccount: 1e5 } }) : shop;
  const advice = advise([sql], {}, catalog);
  expect(definitions(advice)).toEqual([typeof expected === 'string' ? expected : expect.stringMatching(expected)]);
  const built = whatIf(catalog, { indexes: advice.create.map((each) => each.sql) });
  expect([advice.costBefore, advice.costAfter]).toEqual(
    [catalog, built].map((each) => planSql(sql, each).plan.totalCost),
  );
});

test('arrays and documents get GIN indexes', () => {
  const catalog = whatIf(shop, { dropIndexes: ['products_tags_idx', 'products_attrs_idx'] });
  const advice = advise(
    ["select * from products where tags @> '{rare}'", `select * from products where attrs @> '{"a": 1}'`],
    {},
    catalog,
  );
  expect(definitions(advice).sort()).toEqual([
    expect.stringMatching(/^products USING gin \(attrs/),
    'products USING gin (tags)',
  ]);
});

test('trigrams are advised only where their extension is installed', () => {
  const sql = "select * from customers where email like '%user77%'";
  expect(advise([sql])).toMatchObject({ indexes: [], notes: [expect.stringContaining('pg_trgm')] });
  const installed = loadCatalog({ ...shopJson(), extensions: ['pg_trgm'] });
  expect(definitions(advise([sql], {}, installed))).toEqual(['customers USING gin (email gin_trgm_ops)']);
});

test('two indexes that only help together are both found', () => {
  const sql = 'select * from orders where address_id = $1 or total = $2';
  const advice = advise([sql]);
  expect(definitions(advice).sort()).toEqual(['orders (address_id)', 'orders (total)']);
  expect(planSql(sql, whatIf(shop, { indexes: [advice.create[0].sql] })).plan.totalCost).toBe(advice.costBefore);
  expect(advise([sql], { budgetBytes: advice.indexes[0].bytes + advice.indexes[1].bytes - 1 }).indexes).toEqual([]);
});

test('within a budget, the calls decide', () => {
  const [byAmount, byDay] = ['select * from payments where amount = $1', 'select * from orders where total = $1'];
  const budgetBytes = Math.max(...advise([byAmount, byDay]).indexes.map(({ bytes }) => bytes));
  expect(definitions(advise([[byAmount, 100], byDay], { budgetBytes }))).toEqual(['payments (amount)']);
  expect(definitions(advise([byAmount, [byDay, 100]], { budgetBytes }))).toEqual(['orders (total)']);
});

test('writes are charged, and an UPDATE only for the columns that it changes', () => {
  const read = 'select * from orders where total = $1';
  const updates = (column: string, calls: number): [string, number] => [
    `update orders set ${column} = $1 where id = $2`,
    calls,
  ];
  expect(advise([read, updates('note', 1000)])).toMatchObject({ writeCost: 0, indexes: [{ hurts: [] }] });
  expect(advise([read, updates('total', 10)]).indexes).toMatchObject([
    { helps: [{ name: 'q0' }], hurts: [{ name: 'q1' }] },
  ]);
  expect(advise([read, updates('total', 1000)]).indexes).toEqual([]);
  expect(advise([read, ['insert into orders (id) values ($1)', 5000]]).indexes).toEqual([]);
});

test('a value that was logged or bound does not become the condition of an index', () => {
  const sql = "select * from payments where method = 'cash' order by amount limit 900";
  const budgetBytes = 2 ** 20;
  expect(definitions(advise([sql], { budgetBytes }))).toEqual(["payments (amount) WHERE (method = 'cash'::text)"]);
  const logged = readWorkload([{ name: 'export.csv', text: `query,calls\n"${sql}",3\n` }]);
  expect(adviseIndexes(logged, shop, { budgetBytes })).toMatchObject({ indexes: [], failures: [] });
  expect(advise([sql.replace("'cash'", '$1')], { budgetBytes, params: ['cash'] })).toMatchObject({
    indexes: [],
    failures: [],
  });
});

test('partitions are indexed one by one, and their table last', () => {
  const { create, indexes } = advise(['select * from events where id = $1']);
  expect(create.map(({ sql }) => sql)).toEqual([
    ...['2023', '2024', '2025', 'other'].map(
      (part) => `CREATE INDEX CONCURRENTLY events_${part}_id_idx ON public.events_${part} (id);`,
    ),
    'CREATE INDEX events_id_idx ON public.events (id);',
  ]);
  expect(indexes[0].bytes).toBe(create.reduce((sum, { bytes }) => sum + bytes, 0));
});

test("GEQO's luck earns no index", () => {
  const sql = `select * from orders o, customers c, countries k, regions r, employees e
    where o.customer_id = c.id and c.country = k.code and k.region_id = r.id and c.rep_id = e.id`;
  const settings = { geqo_threshold: 2, geqo_pool_size: 2, geqo_generations: 1, max_parallel_workers_per_gather: 0 };
  expect(advise([sql], { settings })).toMatchObject({ indexes: [], statements: [{ usesGeqo: true }] });
});

test('a bad statement fails alone, and the result does not vary', () => {
  const statements = ['select * from refunds where order_id = $1', 'select nothing from refunds'];
  const advice = advise(statements);
  expect(advice).toMatchObject({ indexes: { length: 1 }, failures: [{ name: 'q1', code: 'invalid-sql' }] });
  expect(advise(statements)).toEqual(advice);
  expect(() => advise(statements, { budgetBytes: NaN })).toThrow('the budget must be');
});

describe('indexes to drop', () => {
  const added = [
    'twin on products (price)',
    'by_country on customers (country)',
    'by_name on employees (name)',
    'by_name_title on employees (name, title)',
  ];
  const catalog = whatIf(shop, { indexes: added.map((each) => `create index ${each}`) });
  const { drop } = advise(
    ['select * from products order by price limit 1', 'select * from events_2024 where at = $1'],
    {},
    catalog,
  );
  const verdicts = Object.fromEntries(
    drop.map(({ index, reason, keep }) => [index.replace('public.', ''), [reason, keep]]),
  );

  test('are twins, covered or unused', () => {
    expect(verdicts).toMatchObject({
      twin: ['duplicate', 'public.products_price_idx'],
      by_name: ['covered', 'public.by_name_title'],
      orders_placed_at_idx: ['unused', undefined],
    });
    expect(drop.find(({ index }) => index === 'public.events_customer_id_idx')?.sql).toBe(
      'DROP INDEX public.events_customer_id_idx;',
    );
  });

  test("are never a twin's keeper, a partition's, a constraint's or a foreign key's", () => {
    const spared =
      /products_price_idx|events_at_idx|events_20|_pkey|_key$|email_lower|by_country|addresses_customer_id|reviews_product_id/;
    expect(Object.keys(verdicts).filter((name) => spared.test(name))).toEqual([]);
  });
});

test("users' names stay text in the script and on the page", () => {
  const json = shopJson();
  const name = 'x\ndrop table orders; <b>';
  json.tables.find((table) => table.name === 'orders').indexes.push({ name, columns: ['note'] });
  const advice = advise(['select * from refunds where order_id = $1'], {}, loadCatalog(json));
  const live = adviceScript(advice)
    .split('\n')
    .filter((line) => line && !line.startsWith('--'));
  expect(live).toEqual(['CREATE INDEX CONCURRENTLY refunds_order_id_idx ON public.refunds (order_id);']);
  expect(indexPage(advice)).toMatch(/<svg class="chart"/);
  expect(indexPage(advice)).not.toMatch(/<b>|NaN/);
});

test('the choice swaps a greedy first step for a better use of the budget', () => {
  const plans = [0, 1].map((place) => [
    { used: [place], cost: [980, 900][place] },
    { used: [], cost: 1000 + 50 * (1 - place) },
  ]);
  const problem = {
    plans,
    weights: [1, 1],
    bytes: [1, 10],
    budget: 10,
    leastShare: 0.001,
    leastTotal: 0,
    writeCost: () => 0,
  };
  expect([...choose(problem, new Set()).members]).toEqual([1]);
});
