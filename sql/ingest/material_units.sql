-- One row per material of the latest master data that has any.
WITH latest AS (
    SELECT load_id
    FROM loads
    WHERE table_name = 'materials' AND row_count > 0
    ORDER BY scan_id DESC, file DESC, load_id DESC
    LIMIT 1
)

SELECT material_id, arg_min(unit, row_number) AS unit
FROM raw.materials
WHERE load_id = (SELECT load_id FROM latest) AND material_id IS NOT NULL
GROUP BY material_id;
