import fs from 'node:fs';

export const ORDER_LINES = fs.readFileSync(new URL('../../examples/order-lines.sql', import.meta.url), 'utf8');

/** On shop. Its orders round the same joins to very different sizes. */
export const UNSTEADY = `select c1.name, p5.category_id, c6.name, c7.parent_id, o9.coupon_id, o10.quantity, c11.id
from categories c1
  join categories c2 on c1.parent_id = c2.id
  join categories c3 on c2.parent_id = c3.id
  join products p4 on c1.id = p4.category_id
  join products p5 on c2.id = p5.category_id
  join categories c6 on c1.parent_id = c6.id and c6.name <= 'category 51'
  join categories c7 on c3.id = c7.parent_id and c7.name >= 'category 10'
  join order_items o8 on p5.id = o8.product_id
  join orders o9 on o8.order_id = o9.id
  join order_items o10 on p5.id = o10.product_id
  join categories c11 on c1.parent_id = c11.id
where p4.id < '8200'`;

/** A table `hub` with a key to each of `size - 1` others. Only the last of those is filtered. */
export function star(size: number) {
  const numbers = Array.from({ length: size - 1 }, (_, i) => i + 1);
  const column = (name: string, n_distinct: number) => ({ name, type: 'integer', stats: { n_distinct } });
  const table = (name: string, reltuples: number, columns: object[], key: string, unique: boolean) => ({
    ...{ name, reltuples, columns },
    indexes: [{ name: `${name}_${key}`, columns: [key], unique }],
  });
  const keys = numbers.map((i) => column(`k${i}`, 50_000));
  const points = numbers.map((i) => table(`t${i}`, 50_000, [column('id', -1), column('v', -1)], 'id', true));
  const from = `hub ${numbers.map((i) => `join t${i} on t${i}.id = hub.k${i}`).join(' ')}`;
  return {
    catalog: { tables: [table('hub', 1_000_000, keys, `k${size - 1}`, false), ...points] },
    from,
    sql: `select hub.k1, t2.v from ${from} where t${size - 1}.v = 7`,
  };
}

/** Copies of one table that are all joined on one column, so that every pair can be joined. */
export function clique(size: number, reltuples: number) {
  const columns = ['id', 'v'].map((name) => ({ name, type: 'integer', stats: { n_distinct: -1 } }));
  const indexes = columns.map(({ name }) => ({ name: `t_${name}`, columns: [name] }));
  const joins = Array.from({ length: size - 1 }, (_, i) => `join t t${i + 2} on t${i + 2}.v = t1.v`);
  return {
    catalog: { tables: [{ name: 't', reltuples, columns, indexes }] },
    sql: `select * from t t1 ${joins.join(' ')}`,
  };
}
