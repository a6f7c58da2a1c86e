-- Costs off
explain (costs off) select * from orders o join customers c on c.id = o.customer_id where o.id < 10;

-- Verbose
explain (verbose) select c.name, sum(o.total) from orders o join customers c on c.id = o.customer_id
where o.id < 10 group by c.name;

-- Verbose with a function and a subplan
explain (verbose) select g, (select name from carriers where id = g) from generate_series(1, 3) g;

-- JSON of a join
explain (format json) select * from reviews r join products p on p.id = r.product_id order by r.id, r.stars desc limit 9;

-- JSON of grouping sets without costs
set enable_hashagg = off;
explain (format json, costs off) select title, manager_id from employees group by grouping sets ((title), (manager_id), ());

-- JSON of a modification with an InitPlan
explain (format json) update events set kind = 'a"b' where id = (select max(id) from carriers) and at >= '2025-01-01';

-- JSON of a sample
explain (format json, verbose) select id from orders tablesample bernoulli (1) repeatable (7);

-- Repeated aliases get numbers
select id from carriers union all select id from carriers union all select id from carriers carriers_1;

-- An expression computed below is put in parentheses
select lower(name), count(*) + 1 from carriers group by 1 order by 2 desc, 1;

-- A SubPlan in a hash key is printed under the Hash
select * from regions r join warehouses w on w.id = (select max(id) from carriers c where c.id < r.id);

-- A row comparison with a subquery
select * from stock s where (warehouse_id, quantity) = (select id, id from carriers c where c.id = s.product_id);

-- A plan that scans nothing still names its relations
select r.id from regions r, carriers c where false order by 1;

-- RETURNING is shown for the first partition
explain (verbose) delete from events where at = '2024-02-02' returning id, localtimestamp(0);
