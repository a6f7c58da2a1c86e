// Rules that few queries meet. Each expectation is what PostgreSQL 18 prints on the shop database.
import { describe, expect, test } from 'vitest';
import { explain, planSql } from '../../src/index.js';
import { shop, shopJson } from '../shop.js';

const SERIAL = { settings: { max_parallel_workers_per_gather: 0 } };
const planOf = (sql: string) => planSql(sql, shop, SERIAL).plan;
const textOf = (sql: string) => explain(planSql(sql, shop, SERIAL), { costs: false });

test('the whole row of a view is as wide as all its columns', () => {
  expect(planOf('select c from customer_totals c').width).toBe(68);
});

test.each([
  ["update events set kind = 'x' where false", 38],
  ["update events set kind = 'x' where at is null", 38],
  ['delete from events e using coupons c where e.at is null and c.id = e.id', 12],
  ['merge into events e using coupons c on e.id = c.id and e.at is null when not matched then do nothing', 12],
  ["update events set kind = 'x' from coupons where false", 48],
])('a write carries tableoid only if a partition is left: %s', (sql, width) => {
  expect(planOf(sql).children[0].width).toBe(width);
});

test('an empty scan gives its columns a width only if the table was never analyzed', () => {
  const joinWidth = (table: string) =>
    planOf(`select k.id, t.id from coupons k left join ${table} t on t.id is null and t.id = k.id`).width;
  expect([joinWidth('imports'), joinWidth('regions')]).toEqual([8, 4]);
});

test('the sort of an empty scan has a width under a set-returning function', () => {
  const [sort] = planOf('select customer_id, generate_series(1, 3) from events where at is null order by 1').children;
  expect([sort.type, sort.width]).toEqual(['Sort', 4]);
});

describe('a grouped expression of a pulled-up subquery', () => {
  const grouped = (sublink: string) => `select x, ${sublink} from (select id + 1 as x from customers) s group by x`;

  test('enters a sublink as one value', () => {
    expect(textOf(grouped('(select count(*) from orders o where o.id = s.x)'))).toContain(
      'Index Cond: (id = ((customers.id + 1)))',
    );
  });

  test('can be the key of a hashed EXISTS', () => {
    expect(textOf(grouped('exists (select from coupons k where k.id = s.x)'))).toMatch(
      /SubPlan 2\n +-> {2}Seq Scan on coupons k$/,
    );
  });
});

test('a join condition moves into a lateral UNION ALL member that reads the nullable side of an outer join', () => {
  const text = textOf(`select 0 from coupons a left join coupons b on a.id = b.id + 1
    left join lateral (select coalesce(b.id, a.id) x from regions union all select 0) u on a.id = u.x`);
  expect(text).toContain('  Filter: (a.id = COALESCE(b.id, a.id))');
  expect(text).not.toContain('Join Filter');
});

test('a constant that is a key of a hashed DISTINCT keeps the Subquery Scan above it', () => {
  expect(
    textOf('select id, customer_id from orders except select distinct 0::bigint, customer_id from orders'),
  ).toContain('Subquery Scan on "*SELECT* 2"');
});

describe('parallel_workers', () => {
  function workersPlanned(option: number, table: string, most: number): string | undefined {
    const catalog = shopJson();
    catalog.tables.find(({ name }) => name === table).parallel_workers = option;
    const settings = { max_parallel_workers_per_gather: most, parallel_setup_cost: 0 };
    return /Workers Planned: (\d+)/.exec(explain(planSql(`select count(*) from ${table}`, catalog, { settings })))?.[1];
  }

  test("overrides the table's size", () => {
    expect(workersPlanned(6, 'orders', 8)).toBe('6');
    expect(workersPlanned(3, 'coupons', 8)).toBe('3');
  });

  test('is capped by max_parallel_workers_per_gather', () => {
    expect(workersPlanned(6, 'orders', 4)).toBe('4');
  });

  test('of 0 rules a parallel scan out', () => {
    expect(workersPlanned(0, 'order_items', 8)).toBeUndefined();
  });
});
