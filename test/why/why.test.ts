import { describe, expect, test } from 'vitest';
import { whyText } from '../../src/cli/why-text.js';
import { loadSqlCatalog, planSql, reportSql, whatIf, whySql } from '../../src/index.js';
import { shop } from '../shop.js';

function indexIn(sql, name, options = {}, catalog = shop) {
  return whySql(sql, catalog, options)
    .tables.flatMap(({ indexes }) => indexes)
    .find((index) => index.name === name);
}

const BY_COUNTRY = "select * from customers c join orders o on o.customer_id = c.id where c.country = 'AB'";

test.each([
  ['used', 'orders_pkey', 'orders where id = 7'],
  ['no-condition', 'orders_placed_at_idx', 'orders where id = 7'],
  ['cast', 'orders_pkey', 'orders where id = 7.0'],
  ['cast', 'products_sku_key', "products where sku = 'a'::char(3)"],
  ['cast', 'orders_pkey', "orders o join payments p on p.order_id = o.id where o.id::text = '7'"],
  ['expression', 'orders_pkey', 'orders where 8 = id + 1'],
  ['expression', 'customers_email_lower', "customers where upper(email) = 'A'"],
  ['collation', 'customers_name_idx', `customers where name = 'a' collate "POSIX"`],
  ['not-leading', 'order_items_pkey', 'order_items where line = 1'],
  ['operator', 'orders_pkey', 'orders where id <> 7'],
  ['operator', 'orders_pkey', 'orders where id is not distinct from 7'],
  ['operator', 'reviews_customer_id_idx', 'reviews where customer_id < 7'],
  ['operator', 'products_tags_idx', "products where 'red' = any (tags)"],
  ['operator', 'customers_name_idx', "customers where name ilike 'ann%'"],
  ['leading-wildcard', 'customers_name_idx', "customers where name like '%son'"],
  ['parameter', 'customers_name_idx', 'customers where name like $1'],
  ['or', 'orders_pkey', "orders where id = 7 or note = 'a'"],
  ['predicate', 'orders_open', "orders where status = 'paid' and id = 7"],
  ['parameter', 'orders_open', 'orders where status = $1'],
  ['varying-value', 'orders_pkey', 'orders where id = customer_id'],
  ['varying-value', 'orders_placed_at_idx', 'orders where placed_at > clock_timestamp()'],
  ['subquery', 'orders_pkey', 'orders where id not in (select order_id from refunds)'],
  ['subquery', 'orders_pkey', '(select * from (select * from orders limit 900) a offset 0) b where id = 7'],
  ['outer-join', 'products_price_idx', 'products p left join stock s on s.product_id = p.id and p.price = 1'],
  ['order', 'orders_placed_at_idx', 'orders order by placed_at desc nulls last limit 1'],
  ['dearer', 'countries_pkey', "countries where code = 'AB'"],
])('%s: %s in %s', (verdict, name, from) => {
  expect(indexIn(`select * from ${from}`, name).verdict).toBe(verdict);
});

test('a policy keeps a condition that is not leakproof from its index, but not for the owner', () => {
  const catalog = loadSqlCatalog(`create role app; create role boss; create table notes (tenant int, title text);
    alter table notes owner to boss; create index by_title on notes (lower(title));
    alter table notes enable row level security; create policy own on notes using (tenant = 1)`);
  const sql = "select * from notes where lower(title) = 'a'";
  const { verdict, findings } = indexIn(sql, 'by_title', { role: 'app' }, catalog);
  expect([verdict, findings[0].explanation]).toEqual(['policy', expect.stringContaining('lower is not leakproof')]);
  expect(indexIn(sql, 'by_title', { role: 'boss' }, catalog).verdict).toBe('used');
});

describe('forcing', () => {
  test('it gives the cost of the whole plan with the index', () => {
    const sql = "select count(note) from orders where placed_at > '2023-02-01'";
    const { verdict, forced } = indexIn(sql, 'orders_placed_at_idx');
    expect([verdict, forced.cost]).toEqual([
      'dearer',
      planSql(sql, shop, { settings: { enable_seqscan: false } }).plan.totalCost,
    ]);
  });

  test.each([17, 18])('it changes the join too, on PostgreSQL %d', (serverVersion) => {
    const { forced, findings } = indexIn(BY_COUNTRY, 'orders_customer_id_placed_at_idx', { serverVersion });
    expect(JSON.stringify(forced.plan)).toContain('Nested Loop');
    expect(findings[0].explanation).toMatch(/times as much.*\(customer_id = c\.id\) for [\d,]+ outer rows/);
  });

  test('a collapse limit that makes it dearer is named', () => {
    const sql = `select 1 from order_items i join orders o on o.id = i.order_id join customers c on c.id = o.customer_id where lower(c.email) = 'a'`;
    const { findings } = indexIn(sql, 'order_items_pkey', { tables: ['i'], settings: { join_collapse_limit: 1 } });
    expect(findings[0].remedy).toContain('uses it with join_collapse_limit = 3');
  });

  test('an OR keeps the indexes of its other arms', () => {
    const { forced } = indexIn(
      "select * from orders where id > 10 or placed_at < '2023-02-01'",
      'orders_placed_at_idx',
    );
    expect(forced.plan.children[0].children.map(({ index }) => index)).toEqual(['orders_pkey', 'orders_placed_at_idx']);
  });

  test("it names the setting or the statement's hint that is in the way", () => {
    const sql = 'select * from orders o where id = 7';
    expect(
      indexIn(sql, 'orders_pkey', { settings: { enable_indexscan: false, enable_bitmapscan: false } }).verdict,
    ).toBe('setting');
    expect(
      indexIn(`/*+ SeqScan(o) */ ${sql}`, 'orders_pkey', { settings: { 'pg_hint_plan.enable_hint': 'on' } }).verdict,
    ).toBe('hint');
  });

  test('a new index is named with the cost that it gives', () => {
    const sql = "select * from orders where note = 'a' and total = 1";
    const { newIndex, unindexedColumns } = whySql(sql, shop).tables[0];
    expect(unindexedColumns).toEqual(['note', 'total']);
    expect(planSql(sql, whatIf(shop, { indexes: newIndex.statements })).plan.totalCost).toBe(newIndex.cost);
    expect(whySql('select * from orders where total > 0', shop).tables[0].newIndex).toBeNull();
  });
});

describe('tables', () => {
  test('partitions are gathered under their parent', () => {
    const catalog = whatIf(shop, { dropIndexes: ['events_2025_customer_id_idx'] });
    const { tables } = whySql("select * from events e where customer_id = 7 and at >= '2024-01-01'", catalog);
    expect(tables).toMatchObject([{ alias: 'e', partitions: { read: 3, all: 4 } }]);
    expect(tables[0].indexes.find(({ name }) => name === 'events_customer_id_idx')).toMatchObject({
      verdict: 'used',
      partitions: { using: ['events_2024', 'events_other'], lacking: ['events_2025'] },
    });
  });

  test('a partition that does without the index is costed with it', () => {
    const { verdict, partitions, forced } = indexIn(
      "select * from events where at between '2023-12-30' and '2025-01-02'",
      'events_at_idx',
    );
    expect([verdict, partitions.notUsing]).toEqual(['used', ['events_2024']]);
    expect(forced.plan.children.map(({ index }) => index)).toContain('events_2024_at_idx');
  });

  test('each is listed once, also if it is planned twice or not read', () => {
    const { tables } = whySql(
      `with last as materialized (select max(id) from payments)
       select c.id from last, customers c left join employees e on e.id = c.rep_id
       where c.active or exists (select from reviews r where r.customer_id = c.id)`,
      shop,
    );
    expect(tables.map(({ name, scans }) => `${name} ${scans.length}`).sort()).toEqual([
      'customers 1',
      'employees 0',
      'payments 1',
      'reviews 1',
    ]);
  });

  test('an unknown one is an error', () => {
    expect(() => whySql(BY_COUNTRY, shop, { tables: ['order'] })).toThrow('the statement reads no table "order"');
  });
});

describe('the expected plan', () => {
  const expected = (sql, hint, options = {}) => whySql(sql, shop, { hint, tables: ['o'], ...options }).expected;

  test('the node that decides lies below the steps that both plans have', () => {
    const sql = 'select count(*) from orders o join payments p on p.order_id = o.id where o.customer_id = 7';
    expect(expected(sql, 'SeqScan(o)', { settings: { max_parallel_workers_per_gather: 0 } }).decision).toMatchObject({
      aliases: ['o'],
      expected: { heading: 'Seq Scan on orders o' },
    });
  });

  test('it is the join, and not the Gather above it', () => {
    const { decision } = expected(BY_COUNTRY, 'Leading((o c)) NestLoop(o c)');
    expect([decision.chosen.heading, decision.expected.heading]).toEqual(['Hash Join', 'Nested Loop']);
  });

  test('under a LIMIT the first row decides', () => {
    const { decision } = expected('select * from orders o order by placed_at limit 5', 'SeqScan(o)');
    expect([decision.chosen.heading, decision.explanation]).toEqual([
      'Limit',
      expect.stringContaining('Sort must read all its input first'),
    ]);
  });

  test('a hint that is met already, or cannot be, leaves nothing to decide', () => {
    expect(expected(BY_COUNTRY, 'HashJoin(c o)')).toMatchObject({ decision: null, hints: [{ followed: true }] });
    expect(expected(BY_COUNTRY, 'SeqScan(x)')).toMatchObject({ decision: null, hints: [{ followed: false }] });
    expect(() => expected(BY_COUNTRY, ' ')).toThrow('the hint is empty');
  });

  test('a collapse limit is lifted for it, and named', () => {
    const options = { settings: { join_collapse_limit: 1 } };
    const sql = `select 1 from order_items i join orders o on o.id = i.order_id join customers c on c.id = o.customer_id where c.id = 7 or c.id = 8`;
    expect(expected(sql, 'Leading(c o i)', options)).toMatchObject({
      settings: { join_collapse_limit: 3 },
      hints: [{ followed: true }],
    });
  });
});

test('the text says once what holds for two indexes, and gathers the unrelated', () => {
  const text = whyText(whySql("select * from orders where placed_at::date = '2024-05-01'", shop), false);
  expect(text.match(/casts placed_at to date/g)).toHaveLength(1);
  expect(text).toContain('No matching condition: orders_pkey.');
});

test('the report has a section', async () => {
  const { html } = await reportSql("select * from orders where id::text < '<b>'", shop);
  expect(html).toMatch(/id="indexes"[^]*orders_pkey[^]*&#60;b&#62;[^<]*casts id to text/);
});
