-- One row per material of the latest master data that has any, for each set of sites.
WITH latest AS (
    SELECT load_id
    FROM loads
    WHERE table_name = 'materials' AND row_count > 0
    QUALIFY row_number() OVER (PARTITION BY site_ids ORDER BY scan_id DESC, file DESC, load_id DESC) = 1
)

SELECT material_id, arg_min(unit, (-load_id, row_number)) AS unit
FROM raw.materials
WHERE load_id IN (FROM latest) AND material_id IS NOT NULL
GROUP BY material_id;
