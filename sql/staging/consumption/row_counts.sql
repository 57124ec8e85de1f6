-- Grain: one row per material, in the order of their codes, with its rows, good or bad.
SELECT coalesce(sum(row_count), 0)::BIGINT AS row_count
FROM items
LEFT JOIN (SELECT material_id, row_count FROM consumption_ids) USING (material_id)
GROUP BY item
ORDER BY item
