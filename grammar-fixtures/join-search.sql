-- Nine joins are cut by join_collapse_limit
select o.id
from order_items i
join orders o on o.id = i.order_id
join customers c on c.id = o.customer_id
join addresses a on a.id = o.address_id
join payments y on y.order_id = o.id
join shipments s on s.order_id = o.id
join carriers k on k.id = s.carrier_id
join products p on p.id = i.product_id
join suppliers u on u.id = p.supplier_id
where u.name = 'supplier 1999';

-- The same nine under a higher limit
set join_collapse_limit = 9;
select o.id
from order_items i
join orders o on o.id = i.order_id
join customers c on c.id = o.customer_id
join addresses a on a.id = o.address_id
join payments y on y.order_id = o.id
join shipments s on s.order_id = o.id
join carriers k on k.id = s.carrier_id
join products p on p.id = i.product_id
join suppliers u on u.id = p.supplier_id
where u.name = 'supplier 1999';

-- A limit of 1 keeps the written order
set join_collapse_limit = 1;
select * from orders o join customers c on c.id = o.customer_id join countries n on n.code = c.country
where n.name = 'country 59';

-- from_collapse_limit keeps a subquery's joins together
set from_collapse_limit = 2;
select * from coupons k, (select o.* from orders o, customers c where c.id = o.customer_id) x
where k.id = x.coupon_id and k.code = 'X';

-- Twelve tables go to GEQO
select count(*)
from order_items i, orders o, customers c, countries n, regions r, payments y, shipments s, carriers k, warehouses w,
  products p, categories g, suppliers u
where o.id = i.order_id and c.id = o.customer_id and n.code = c.country and r.id = n.region_id and y.order_id = o.id
  and s.order_id = o.id and k.id = s.carrier_id and w.id = s.warehouse_id and p.id = i.product_id
  and g.id = p.category_id and u.id = p.supplier_id and r.name = 'region 2' and g.name = 'category 9';

-- GEQO with another seed
set geqo_seed = 0.5;
select count(*)
from order_items i, orders o, customers c, countries n, regions r, payments y, shipments s, carriers k, warehouses w,
  products p, categories g, suppliers u
where o.id = i.order_id and c.id = o.customer_id and n.code = c.country and r.id = n.region_id and y.order_id = o.id
  and s.order_id = o.id and k.id = s.carrier_id and w.id = s.warehouse_id and p.id = i.product_id
  and g.id = p.category_id and u.id = p.supplier_id and r.name = 'region 2' and g.name = 'category 9';

-- Twelve tables searched exhaustively
set geqo = off;
select count(*)
from order_items i, orders o, customers c, countries n, regions r, payments y, shipments s, carriers k, warehouses w,
  products p, categories g, suppliers u
where o.id = i.order_id and c.id = o.customer_id and n.code = c.country and r.id = n.region_id and y.order_id = o.id
  and s.order_id = o.id and k.id = s.carrier_id and w.id = s.warehouse_id and p.id = i.product_id
  and g.id = p.category_id and u.id = p.supplier_id and r.name = 'region 2' and g.name = 'category 9';

-- GEQO over outer and semi joins
set geqo_threshold = 2;
select * from customers c
left join employees e on e.id = c.rep_id
left join employees m on m.id = e.manager_id
join countries n on n.code = c.country
where exists (select from reviews r where r.customer_id = c.id and r.stars = 1) and n.region_id = 8;
