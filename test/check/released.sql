-- name: ById
select * from orders where id = 42;

-- name: Carriers
table carriers;

set enable_indexscan = off;
prepare by_customer(int) as select * from orders where customer_id = $1;
execute by_customer(7);
execute by_customer(7);
