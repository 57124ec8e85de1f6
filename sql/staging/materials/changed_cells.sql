-- Grain: one row per material in which the column is not as it was given.
SELECT material_id
FROM materials_given AS given
JOIN materials_rows AS filled USING (material_id, row_key)
WHERE {condition}
ORDER BY row_key
