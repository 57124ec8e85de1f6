-- Grain: one row per item and order that names a supplier.
SELECT item, order_id, min(supplier_id) AS supplier_id
FROM schedule_lines
WHERE supplier_id IS NOT NULL
GROUP BY item, order_id
