-- Left join
select * from orders o left join coupons k on k.id = o.coupon_id where o.id < 1000;

-- A left join run as a right join
select * from carriers c left join shipments s on s.carrier_id = c.id;

-- Full join
select * from warehouses w full join suppliers s using (country);

-- ON and WHERE stay apart
select * from employees e left join employees m on m.id = e.manager_id and e.title = 'lead'
where coalesce(m.salary, 0) < e.salary;

-- A strict WHERE makes the join inner
select * from orders o left join coupons k on k.id = o.coupon_id where k.percent = 40;

-- IS NULL makes an anti join
select o.id from orders o left join payments p on p.order_id = o.id where p.order_id is null;

-- An unused left join is removed
select o.total from orders o left join shipments s on s.order_id = o.id left join coupons k on k.id = o.coupon_id;

-- A constant is carried to the nullable side
select * from orders o left join payments p on p.order_id = o.id where o.id = 77;

-- Two left joins reassociate
select * from customers c
left join warehouses w on w.id = c.rep_id
left join countries n on n.code = w.country;

-- A condition that is not strict keeps the order
select * from customers c
left join warehouses w on w.id = c.rep_id
left join countries n on n.code = coalesce(w.country, 'AA');

-- An inner join inside an outer join
select * from coupons k left join (orders o join refunds r on r.order_id = o.id) on o.coupon_id = k.id;

-- A placeholder is computed below the join
select n.name, w.found from countries n
left join (select country, true as found from warehouses) w on w.country = n.code
order by w.found;

-- An empty nullable side
select * from regions r left join countries n on false;

-- A view with outer joins
select customer, discount from order_details where id = 5;

-- LATERAL with a limit
select c.name, o.total from customers c
left join lateral (select total from orders where customer_id = c.id order by placed_at desc limit 3) o on true
where c.country = 'HD';

-- LATERAL function
select p.id, tag from products p, unnest(p.tags) tag where p.id < 50;
