// Queries on the shop database, of the kind that an ORM writes: long chains of JOINs in the order of the model.

const ORDER_LINES = `order_items i
  join orders o on o.id = i.order_id
  join products p on p.id = i.product_id
  join categories g on g.id = p.category_id
  left join suppliers u on u.id = p.supplier_id
  left join shipments s on s.order_id = o.id
  left join carriers k on k.id = s.carrier_id
  join addresses a on a.id = o.address_id
  join customers c on c.id = o.customer_id`;

const EVERYTHING = `${ORDER_LINES}
  join countries n on n.code = c.country
  join regions r on r.id = n.region_id
  left join coupons x on x.id = o.coupon_id
  left join payments y on y.order_id = o.id
  left join warehouses w on w.id = s.warehouse_id
  left join refunds f on f.order_id = i.order_id and f.line = i.line
  left join categories h on h.id = g.parent_id
  left join customers b on b.id = c.referrer_id
  join employees e on e.id = c.rep_id
  left join employees m on m.id = e.manager_id`;

const NAMES = 'o.id, p.name, g.name, u.name, k.name, a.city, c.name';
const ALL_NAMES = `${NAMES}, r.name, x.code, y.method, w.name, f.reason, h.name, b.name, m.name`;

export const SHOP_QUERIES = {
  'one customer, 9 tables': `select ${NAMES} from ${ORDER_LINES} where lower(c.email) = 'user7@example.com'`,
  'one country, 9 tables': `select ${NAMES} from ${ORDER_LINES} where c.country = 'AC'`,
  'one tier, 9 tables': `select ${NAMES} from ${ORDER_LINES} where c.tier = 'basic'`,
  'one day, 9 tables': `select ${NAMES} from ${ORDER_LINES} where o.placed_at >= '2025-03-01' and o.placed_at < '2025-03-02'`,
  'one agent, 19 tables': `select ${ALL_NAMES} from ${EVERYTHING} where e.name = 'employee 17'`,
  'one region, 19 tables': `select ${ALL_NAMES} from ${EVERYTHING} where r.name = 'region 8'`,
};
