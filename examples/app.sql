-- name: refunds-of-order
SELECT line, amount FROM refunds WHERE order_id = $1;

-- name: latest-reviews
SELECT stars, body FROM reviews ORDER BY created_at DESC LIMIT 20;

-- name: awaiting-delivery
SELECT id, shipped_on FROM shipments WHERE delivered_on IS NULL AND carrier_id = $1;

-- name: mark-delivered
UPDATE shipments SET delivered_on = $2 WHERE id = $1;
