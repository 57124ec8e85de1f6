-- Grain: one row per row of the given loads, in the order of their files.
SELECT row_key, {cells}
FROM {table}_rows
WHERE load_id IN (SELECT unnest($load_ids::INTEGER[]))
ORDER BY row_key
