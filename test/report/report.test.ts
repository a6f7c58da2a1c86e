import { expect, test } from 'vitest';
import { adviseSql, compareSql, reportSql } from '../../src/index.js';
import { Answers } from '../../src/tools/playground/answers.js';
import { openFiles, unpackCatalog } from '../../src/tools/playground/database.js';
import { shopExamples } from '../../src/tools/playground/examples.js';
import { searchSection } from '../../src/tools/report/search-section.js';
import { ORDER_LINES } from '../advise/queries.js';
import { shop } from '../shop.js';

const UNCHANGED = { serverVersion: 18, search: 'postgres', settings: {}, rows: {}, indexes: [], dropIndexes: [] };

const textOf = (markup) =>
  markup
    .replace(/<[^>]*>/g, '')
    .replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code))
    .replace(/\s+/g, ' ');

test('a statement without joins gets a page too', async () => {
  expect((await reportSql('select 1', shop)).html).toContain('The statement has no joins.');
});

test.each([15, 18])('the graph names the joins that PostgreSQL %d removes', async (serverVersion) => {
  const sql = `select o.total from orders o join orders same on same.id = o.id left join coupons k on k.id = o.coupon_id`;
  const text = textOf((await reportSql(sql, shop, { serverVersion, seeds: 1 })).html);
  expect(text).toContain('does not join k (coupons): a LEFT JOIN');
  expect(text.includes('does not join o (orders): a table that is joined to itself')).toBe(serverVersion === 18);
});

test('no search is marked best if the one that finds the advised plan was skipped', () => {
  const [comparison, advice] = [compareSql(ORDER_LINES, shop, { seeds: 1 }), adviseSql(ORDER_LINES, shop)];
  expect(searchSection(comparison, advice).text.match(/bar good/g)).toHaveLength(1);
  const searches = comparison.searches.map((row) =>
    row.search === 'adaptive' ? { ...row, skipped: 'out of time' } : { ...row, ratio: 1, commonRatio: 1 },
  );
  const { text } = searchSection({ ...comparison, searches }, advice);
  expect(text).not.toContain('bar good');
  expect(text).toContain('620.81');
  expect(text).toContain('the best plan, which costs 67.29');
});

const forces = await import('d3-force');
const answers = new Answers(shop, forces, () => {});
const ask = (sql, choices = {}, before = null) =>
  answers.plan({ sql, choices: { ...UNCHANGED, ...choices } }, {}, before);
const EXAMPLES = shopExamples(ORDER_LINES);

test.each(EXAMPLES.filter(({ change }) => change))(
  "the playground's example $title changes the plan",
  ({ sql, start, change }) => {
    const { record, warnings } = ask(sql, start);
    expect(warnings).toBe('');
    expect(ask(sql, { ...start, ...change.choices }, record).effect.html).toContain('a new plan');
  },
);

test('the steps are those of the search that made the plan', () => {
  const sql = `select * from customers c, orders o, payments y, shipments h
    where o.customer_id = c.id and y.order_id = o.id and h.order_id = o.id and c.id = 7`;
  const [dp, geqo, goo] = ['dp', 'geqo', 'goo'].map((search) => ask(sql, { search }));
  expect(dp.runs[0].steps.map(({ html }) => /for (\d+) sets?\s+of (\d)/.exec(html).slice(1).join())).toEqual([
    '4,2',
    '3,3',
    '1,4',
  ]);
  expect(geqo.runs[0].steps).toHaveLength(1 + 50);
  expect(goo.runs.map(({ steps }) => steps.map(({ tables }) => tables.length))).toEqual([
    [2, 3, 4],
    [2, 3, 4],
  ]);
  for (const { runs, record } of [dp, geqo, goo])
    expect(Math.min(...runs.map(({ cost }) => cost))).toBeCloseTo(record.cost, 2);
});

test('a rewrite replaces the statement, and leaves what stands before it', () => {
  const sql = `set work_mem = '8MB';\nexplain ${ORDER_LINES.replace(/^--.*\n/, '')}`;
  const { change } = answers.advise({ sql, choices: UNCHANGED }, { via: ['rewrite'] });
  expect(change.sql).toMatch(/^set work_mem = '8MB';\nexplain SELECT/);
  expect(ask(change.sql, { settings: change.settings }).record.cost).toBeLessThan(100);
});

test('files that are dropped together are a history of migrations, and a query is no catalog', () => {
  const files = [
    { path: '10_index.sql', bytes: Buffer.from('create index on b (a_id)') },
    {
      path: '9_tables.sql',
      bytes: Buffer.from('create table a (id int primary key); create table b (a_id int references a)'),
    },
  ];
  const { database } = openFiles(files);
  expect(database.starter).toBe('select *\nfrom b t1\n  join a t2 on t2.id = t1.a_id;');
  expect(unpackCatalog(database.packed).tables.map(({ indexes }) => indexes.length)).toEqual([1, 1]);
  expect(openFiles([{ path: 'q.sql', bytes: Buffer.from('table a') }])).toEqual({ sql: 'table a' });
});
