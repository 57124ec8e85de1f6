-- Grain: one row per item, in their order, with its rows, good or bad.
SELECT coalesce(sum(row_count), 0)::BIGINT AS row_count
FROM items
LEFT JOIN (
    SELECT item, row_count FROM consumption_ids JOIN consumption_items USING (material_id, given_site)
) USING (item)
GROUP BY item
ORDER BY item
