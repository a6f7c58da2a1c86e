import { PGlite } from '@electric-sql/pglite';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { loadSqlCatalog } from '../../src/index.js';
import { readQuery } from '../../src/planner/script.js';
import { rewriteInOrder } from '../../src/tools/advise/rewrite/rewrite.js';
import { NO_COLLAPSE_LIMITS, runTrial } from '../../src/tools/compare/trial.js';
import { shop } from '../shop.js';

function rewrite(sql: string, catalog: object = shop) {
  const source = readQuery(sql, catalog);
  const model = runTrial(source, { search: 'dp', settings: NO_COLLAPSE_LIMITS });
  const outcome = rewriteInOrder(source, model.planned);
  if ('refused' in outcome) return { ...outcome, sql: '', detours: [], ratio: NaN };
  const { cost } = runTrial(outcome.source, { settings: { join_collapse_limit: 1 } });
  return { refused: null, sql: outcome.source.script, detours: outcome.detours, ratio: cost / model.cost };
}

describe('the rewritten SQL gets the best plan', () => {
  test.each([
    [
      'a left join that moves into another',
      `select c.code from orders o left join coupons c on c.id = o.coupon_id left join orders p on p.coupon_id = c.id
         join payments y on y.order_id = o.id where y.paid_at < '2023-05-11'`,
      'LEFT JOIN (coupons c LEFT JOIN orders p',
    ],
    [
      'a left join that WHERE makes inner',
      `select o.id from order_items i left join orders o on o.id = i.order_id
         left join customers c on c.id = o.customer_id where c.id = 7`,
      /^(?![^]*LEFT)/,
    ],
    [
      'a left join that EXISTS makes inner',
      `select o.id from order_items i join products p on p.id = i.product_id left join orders o on o.id = i.order_id
         where exists (select from refunds r where r.order_id = o.id and r.id < 5)`,
      /^(?![^]*LEFT)/,
    ],
    [
      'a semi join to one table, before any other join',
      `select i.line from order_items i join orders o on o.id = i.order_id
         where o.customer_id in (select id from customers where lower(email) = 'user7@example.com')`,
      'JOIN (SELECT) one_row ON o.customer_id IN (',
    ],
    [
      'a semi join to a table with an equal column',
      `select i.line from order_items i join orders o on o.id = i.order_id
         where o.total > 0 and i.order_id in (select order_id from refunds where id < 500) and o.status = 'placed'`,
      'ON o.id IN (',
    ],
    [
      'a subquery whose tables must be parted',
      `select s.line from customers c, (select i.line, o.customer_id from order_items i, orders o where o.id = i.order_id) s
         where s.customer_id = c.id and c.id = 7`,
      /^SELECT i.line\n/,
    ],
    [
      'a self join that the planner removes',
      `select a.total, b.note from orders a join customers c on c.id = a.customer_id join orders b on b.id = a.id`,
      /orders [ab]\s+JOIN orders [ab] ON b.id = a.id/,
    ],
  ])('%s', (_, sql, expected) => {
    const rewritten = rewrite(sql);
    expect(rewritten).toMatchObject({ refused: null, detours: [] });
    expect(rewritten.sql).toMatch(expected);
    expect(rewritten.ratio).toBeCloseTo(1, 1);
  });
});

test('a view is left whole, and that is said', () => {
  const { sql, detours } = rewrite('select d.* from order_details d join refunds r on r.order_id = d.id');
  expect(sql).toContain('order_details d');
  expect(detours).toEqual([expect.stringContaining('the view d keeps its own joins')]);
});

test.each([
  ['update orders o set note = c.name from customers c where c.id = o.customer_id', 'not UPDATE'],
  ['with gone as (delete from refunds returning id) select * from gone', 'not DELETE'],
  ['select 1 from orders o, coupons k where k.id = o.coupon_id and random() < 0.5', 'volatile'],
  ['select 1 from orders where id operator(pg_catalog.=) 1', 'schema of an operator'],
  ['select j from (orders join coupons using (id)) j', 'whole row of a join'],
  ['select json_scalar(id) from orders', 'SQL/JSON'],
  ['select (select * from (select 1 as x) s)', 'takes its name'],
  ['select * from (select o.id, k.id from orders o, coupons k) s', 'ambiguous'],
])('%s', (sql, reason) => {
  expect(rewrite(sql).refused).toContain(reason);
});

test('a parameter that would get another type stops the rewrite', () => {
  const sql = `select 1 from orders o join coupons k on k.percent = $1 and k.id = o.coupon_id
    join customers c on c.id = o.customer_id and o.id = c.id + $1`;
  expect(rewrite(sql).refused).toContain('change its type');
});

describe('on PostgreSQL the columns and rows stay the same', () => {
  const SCHEMA = `
    create table a (id int primary key, x int, name varchar(10), tags int[], day date);
    create table b (id bigint primary key, x numeric, "Odd Name" text, "order" int);
    create table c (id int primary key, name text);
    create view named as select c.id, c.name from c where c.name is not null;`;
  const ROWS = String.raw`
    insert into a values (1, 1, 'one', '{1,2}', '2024-01-31'), (2, null, 'it''s', '{3}', null), (3, 3, null, null, '2025-06-01');
    insert into b values (1, 1, 'a\b', 3), (2, 2.5, null, 2), (4, 3, 'one', 1);
    insert into c values (1, 'one'), (3, null), (4, 'four');`;
  const catalog = loadSqlCatalog(SCHEMA);
  let server: PGlite;
  beforeAll(async () => {
    server = await PGlite.create();
    await server.exec(SCHEMA + ROWS);
  });
  afterAll(() => server.close());

  async function result(sql: string) {
    const { fields, rows } = await server.query(sql, sql.includes('$1') ? [1] : [], { rowMode: 'array' });
    return { fields, rows: rows.map((row) => JSON.stringify(row)).sort() };
  }

  test.each([
    'select * from a join b using (id) join c using (id)',
    'select *, x from a full join b using (x) left join c on c.id = a.id',
    'select * from a natural join c right join b on b.id = c.id',
    'select j.*, p from (a join c on a.id = c.id) j(p, q, r, s, t, u, v), b where b.id = j.p',
    'select a, to_jsonb(c.*), row(a.*), (c).name, (c).*, a.ctid from a, c where c.id = a.id',
    'select a.id from a, b where b.id = a.id and exists (select * from a where a.x = b.x) and b.id <> $1',
    'select "Odd Name", "order" as "select" from b, named n where n.id = b.id order by "select" desc nulls last',
    String.raw`select 'it''s', E'a\\b\nc', $$"$$, b'101', -1::int, (-1)::text, - -x, 2 ^ -1, 1e3, 1.10 from a`,
    'select x - (id - 1), (x - id) * 2, ~x + 1, (~x) + 1, (x = 1) = (id = 1), (x is null) is true, not (x = 1 or id = 2) from a',
    "select name like 'o%' escape '!', name not ilike any (array['O%']), name similar to 'o.', name collate \"C\" || 'x' from a",
    'select x not between symmetric 3 and 2, x not in (1, 2), x is distinct from id, nullif(x, 1), tags[1], tags[:1] from a',
    "select extract(year from day), substring(name from 2 for 1), trim(both 'o' from name), day + interval '1' day from a",
    "select cast(x as double precision), x::numeric(5, 2), name::char(2), day::timestamp at time zone 'UTC', current_date from a",
    'select case x when 1 then 2 end, case when x > 1 then 1 else 0 end, make_interval(days => id)::text, (select max(id) from c) from a',
    "select count(distinct x) filter (where id > 1), string_agg(name, ',' order by id desc), mode() within group (order by x) from a",
    'select rank() over w, sum(x) over (w rows between 1 preceding and current row exclude ties) from a window w as (order by id)',
    'select a.x + 1 as k, grouping(c.name), count(*) from a, c group by k, rollup (c.name, (a.id, c.id)) having count(*) > 0',
    'select distinct on (a.x) a.x, c.id from a, c order by a.x, 2 desc offset 1 fetch first 1 row with ties',
    'select s.id as x, count(*) from (select a.id, c.id as k from a, c where a.id <= c.id) s join b on b.id = s.k group by s.id',
    '(select id from a order by 1 limit 2) union all select a.id from a, c except select 3 intersect values (3) order by id',
    'with recursive r(n) as (select 1 union all select n + 1 from r join a on a.id = r.n) select * from r, c where c.id = n',
    'select * from a, unnest(a.tags) with ordinality u, generate_series(1, 2) g, lateral (select g from generate_series(1, 1) g) s(h)',
    `select * from only a tablesample bernoulli (100), json_to_record('{"k":1}') as r(k int), (values (1)) where k = id`,
    'select a.id from a join c on c.id = a.id for no key update of a skip locked',
  ])('%s', async (sql) => {
    const rewritten = rewrite(sql, catalog);
    expect(rewritten.refused).toBeNull();
    expect(await result(rewritten.sql)).toEqual(await result(sql));
  });
});
