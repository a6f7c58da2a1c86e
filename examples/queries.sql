-- A small workload for examples/shop.json.

-- name: OrderById
-- calls: 5000
SELECT * FROM orders WHERE id = :id;

-- name: RecentOrders
-- calls: 800
SELECT o.id, o.total, c.name
FROM orders o JOIN customers c ON c.id = o.customer_id
WHERE o.customer_id = :customer
ORDER BY o.placed_at DESC LIMIT 20;

-- name: OrderTotal
-- calls: 300
SELECT o.total FROM orders o JOIN orders visible ON visible.id = o.id WHERE o.customer_id = :customer;
