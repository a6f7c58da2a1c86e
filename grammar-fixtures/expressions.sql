-- Constants are folded
select * from orders where id = 6 * 7 and placed_at > date '2024-01-31' + interval '1 month';

-- Literals keep their digits
select * from orders where total = 1.10 or total > 1e3 or id = 9007199254740993;

-- Negative numbers
select * from stock where quantity > -1 and quantity -1 < 5;

-- Implicit casts
select * from products where sku = 'SKU-1' and weight < 5 and price < 10;

-- Explicit casts
select * from orders where placed_at::date = '2024-02-29' and total::int = 5 and id::text = '7';

-- CASE in both forms
select * from reviews
where case stars when 1 then 'bad' when 5 then 'good' end = case when body is null then 'bad' else 'good' end;

-- COALESCE, NULLIF and GREATEST
select * from orders where coalesce(coupon_id, 0) = nullif(address_id, 1) and greatest(total, 10) < 20;

-- Keyword functions
select * from customers
where extract(year from created_at) = 2024 and substring(name from 1 for 2) = 'Ab' and trim(both 'x' from email) <> '';

-- Time zones
select * from payments where paid_at at time zone 'UTC' < '2023-02-01';

-- Arrays and jsonb
select * from products where tags[1] = 'tag3' and attrs ->> 'color' = 'red' and 'tag30' = any (tags);

-- NOT is pushed down
select * from orders where not (total > 100 or note is null);

-- A condition common to all arms of an OR
select * from orders where (customer_id = 7 and total > 5) or (customer_id = 7 and note = 'gift');

-- NOT NULL columns need no test
select * from orders where status is not null;

-- A condition that is never true
select * from orders where id = 1 and 1 > 2;

-- Quoted names
select "displayName" from "UserAccount" "U" where "order" = 3 order by "customerId" desc nulls last;

-- Collations in a sort
select name from carriers order by name collate "POSIX";

-- No table at all
select 1 + 1, 'a' || 'b';
