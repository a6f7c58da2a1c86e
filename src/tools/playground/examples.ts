// What the page offers with the bundled catalog.
import type { Example } from './protocol.js';

const PURCHASES = `-- What one customer bought, and who supplies it.
select p.name, g.name, s.name, i.quantity
from customers c
  join orders o on o.customer_id = c.id
  join order_items i on i.order_id = o.id
  join products p on p.id = i.product_id
  join categories g on g.id = p.category_id
  join suppliers s on s.id = p.supplier_id
  join addresses a on a.id = o.address_id
where c.id = 7;`;

const THIRTEEN_TABLES = `-- No collapse limit cuts a plain FROM list.
select c.name, p.name, w.name, r.name, y.amount
from orders o, customers c, addresses a,
  order_items i, products p, categories g,
  suppliers s, shipments h, carriers r,
  warehouses w, countries n, regions e, payments y
where c.id = o.customer_id and a.id = o.address_id
  and i.order_id = o.id and p.id = i.product_id
  and g.id = p.category_id and s.id = p.supplier_id
  and h.order_id = o.id and r.id = h.carrier_id
  and w.id = h.warehouse_id and n.code = c.country
  and e.id = n.region_id and y.order_id = o.id
  and w.id = 7;`;

const ORDERS_TO_ADDRESS = `-- The orders that went to one address.
select o.id, o.total, c.name
from addresses a
  join orders o on o.address_id = a.id
  join customers c on c.id = o.customer_id
where a.id = 7;`;

const SELF_JOIN = `-- As an ORM might write it.
select o.total, same.status, c.name
from orders o
  join orders same on same.id = o.id
  join customers c on c.id = o.customer_id
  left join coupons k on k.id = o.coupon_id
where c.country = 'AB';`;

const LARGEST_REFUNDS = `-- The largest refunds, with their orders.
select f.amount, o.placed_at
from refunds f
  join orders o on o.id = f.order_id
order by f.amount desc
limit 20;`;

/** `orderLines` is the text of examples/order-lines.sql, which the manual uses too. */
export function shopExamples(orderLines: string): Example[] {
  return [
    {
      title: 'A collapse cut',
      sql: orderLines.trimEnd(),
      lesson:
        'PostgreSQL reorders only eight joined tables at a time, so it joins all orders before it looks at the customer.',
      change: { label: 'Raise the limit to 9', choices: { settings: { join_collapse_limit: '9' } } },
    },
    {
      title: 'A missing index',
      sql: ORDERS_TO_ADDRESS,
      lesson: 'No index leads from an address to its orders.',
      change: { label: 'Add the index', choices: { indexes: ['CREATE INDEX ON orders (address_id)'] } },
    },
    {
      title: 'A table grows',
      sql: LARGEST_REFUNDS,
      lesson: 'Refunds are few today. Will the plan hold when they are many?',
      change: { label: 'Make them 5 million', choices: { rows: { refunds: 5_000_000 } } },
    },
    {
      title: 'An upgrade',
      sql: SELF_JOIN,
      lesson: 'PostgreSQL 17 drops the needless LEFT JOIN, but still reads orders twice.',
      start: { serverVersion: 17 },
      change: { label: 'Upgrade to 18', choices: { serverVersion: 18 } },
    },
    {
      title: "DP's levels",
      sql: PURCHASES,
      lesson:
        'Below geqo_threshold, dynamic programming finds the best plan for every two tables, then for every three, and so on.',
      showsSteps: true,
    },
    {
      title: "GEQO's generations",
      sql: THIRTEEN_TABLES,
      lesson: 'From twelve tables on, PostgreSQL breeds random join orders and keeps the best that it meets.',
      change: { label: 'Search exhaustively', choices: { settings: { geqo_threshold: '14' } } },
      showsSteps: true,
    },
    {
      title: "GOO's merges",
      sql: THIRTEEN_TABLES,
      lesson: 'Greedy operator ordering always makes the join that looks best now. PostgreSQL does not have it.',
      start: { search: 'goo' },
      change: { label: "Use PostgreSQL's search", choices: { search: 'postgres' } },
      showsSteps: true,
    },
  ];
}
