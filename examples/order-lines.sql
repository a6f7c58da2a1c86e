-- One customer's order lines. The customer comes ninth, just past the default join_collapse_limit.
select *
from order_items i
  join orders o on o.id = i.order_id
  join products p on p.id = i.product_id
  join categories g on g.id = p.category_id
  left join suppliers s on s.id = p.supplier_id
  left join shipments h on h.order_id = o.id
  left join carriers r on r.id = h.carrier_id
  join addresses a on a.id = o.address_id
  join customers c on c.id = o.customer_id
where lower(c.email) = 'user7@example.com';
