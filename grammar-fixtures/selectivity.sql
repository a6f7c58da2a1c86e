-- A most common value
select * from customers where tier = 'gold';

-- A value outside the most common ones
select * from reviews where customer_id = 48211 and stars <> 3;

-- Null fraction
select * from orders where note is null and coupon_id is not null;

-- A boolean column and its tests
select * from customers where not active or (deleted_at > '2025-06-01') is true;

-- One bound in a histogram
select * from orders where total > 1500;

-- Two bounds make a range
select * from shipments where shipped_on between '2024-03-01' and '2024-03-31';

-- A bound beyond the histogram reads the index
select * from orders where id > 299990;

-- IN and NOT IN lists
select * from suppliers where country in ('AA', 'AB', 'HD') and id not in (1, 2, 3);

-- A long IN list is hashed
select * from reviews where stars in (1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11);

-- OR of unrelated conditions
select * from payments where method = 'cash' or amount < 10;

-- An enum
select * from orders where status >= 'shipped';

-- LIKE with a prefix
select * from customers where name like 'Gab%';

-- LIKE and ILIKE without a prefix
select * from products where name like '%oak%' and sku ilike '%a_1%';

-- A regular expression
select * from customers where email ~ '^User1.*org$';

-- An expression without statistics
select * from orders where total * 2 > 100 and id % 10 = 0;

-- An expression index has statistics
select * from customers where lower(email) = 'user17@example.com';

-- IS DISTINCT FROM
select * from refunds where reason is distinct from 'late';

-- A row comparison
select * from order_items where (order_id, line) > (299000, 2);

-- Dependent columns with extended statistics
select * from addresses where city = 'city 0' and zip = '00001';

-- Distinct counts with extended statistics
select city, zip, count(*) from addresses group by city, zip;

-- A table never analyzed
select * from imports where quantity = 3;

-- A table grown since ANALYZE
select * from audit.log where action = 'delete';

-- An empty table
select * from empty_queue where order_id = 1;

-- A function from the catalog has its own cost
select * from products where net_price(price, 19) > 100 and not discontinued;
