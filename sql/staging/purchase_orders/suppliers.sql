-- Grain: one row per item and order that names a supplier or a sending site.
SELECT item, order_id, min(supplier_id) AS supplier_id, min(from_site_id) AS from_site_id
FROM schedule_lines
WHERE supplier_id IS NOT NULL OR from_site_id IS NOT NULL
GROUP BY item, order_id
