-- Index scan
select * from orders where id = 42;

-- Index-only scan with an included column
select quantity from order_items where product_id = 15000;

-- Backward scan for the newest rows
select * from orders order by placed_at desc limit 10;

-- A descending index
select * from products order by price desc limit 5;

-- Bitmap scan
select * from reviews where product_id between 9000 and 9100;

-- Bitmaps combined with OR
select * from orders where customer_id = 30000 or placed_at < '2023-01-03';

-- Bitmaps combined with AND
select * from products where category_id = 20 and price > 700;

-- OR on one column becomes an array
select * from orders where id = 1 or id = 2 or id = 3;

-- Partial index
select * from orders where status = 'cart' and id < 5000;

-- Skip scan over the leading column
select country from customers where tier = 'gold';

-- GIN on an array
select * from products where tags @> array['tag250'];

-- GIN on jsonb
select * from products where attrs @> '{"color": "white", "size": 3}';

-- BRIN
select * from payments where paid_at between '2024-05-01' and '2024-05-02';

-- Hash index
select * from reviews where customer_id = 40000;

-- TID scan
select * from orders where ctid = '(3,4)';

-- TID range scan
select * from orders where ctid < '(10,0)';

-- TABLESAMPLE
select * from orders tablesample system (5) repeatable (1);

-- A disabled node that cannot be avoided
set enable_seqscan = off;
select * from reviews where stars = 1;

-- Cheaper random reads
set random_page_cost = 1.1;
select * from reviews where product_id between 9000 and 9100;
