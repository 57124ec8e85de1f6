-- Grain: one row per material whose file has 0 in the column.
SELECT material_id
FROM raw.materials
WHERE load_id = $load_id AND {column} = 0 AND material_id IS NOT NULL
ORDER BY row_number
