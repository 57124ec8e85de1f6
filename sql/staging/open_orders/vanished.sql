-- Grain: one row per order of an earlier list that was open there, and that the present lists lack.
SELECT order_id, material_id, any_value(coalesce(site_id, '')) AS given_site
FROM raw.open_orders
SEMI JOIN items USING (material_id)
ANTI JOIN open_orders_rows USING (order_id, material_id)
WHERE load_id = $load_id AND order_id IS NOT NULL AND coalesce(received_quantity, 0) < quantity
GROUP BY order_id, material_id
ORDER BY min(row_number)
