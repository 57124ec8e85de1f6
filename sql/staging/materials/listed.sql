-- Grain: one row per row of the snapshot that has an id, good or bad.
SELECT material_id, coalesce(yard_group, '') AS yard_group, file, row_number
FROM materials_rows
WHERE material_id IS NOT NULL
ORDER BY row_number
