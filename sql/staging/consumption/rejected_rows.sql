-- Grain: one row per row that was set aside and may be a material's: a bad row, or the only row of
-- an unknown id. material is -1 where it is not known. Days count from 1970.
WITH faulty AS (
    SELECT row_key, bool_or(list_contains($date_checks::INTEGER[], check_id)) AS has_wrong_date
    FROM consumption_faults
    GROUP BY row_key
),

lone_ids AS (
    SELECT material_id
    FROM consumption_ids
    ANTI JOIN materials_rows USING (material_id)
    GROUP BY material_id
    HAVING max(row_count) = 1 AND count(DISTINCT row_number) = 1
),

lost AS (
    SELECT material_id, given_site, period_start, period_end, has_wrong_date
    FROM consumption_rows
    JOIN faulty USING (row_key)
    WHERE transfer IS NULL
    UNION ALL
    SELECT material_id, given_site, period_start, period_end, false
    FROM consumption_rows
    SEMI JOIN lone_ids USING (material_id)
)

SELECT
    coalesce(item, -1) AS item,
    NOT has_wrong_date AND period_start IS NOT NULL AND period_end IS NOT NULL AS is_dated,
    if(is_dated, period_start - DATE '1970-01-01', 0) AS first_day,
    if(is_dated, period_end - DATE '1970-01-01', 0) AS last_day
FROM lost
LEFT JOIN consumption_items USING (material_id, given_site)
WHERE item IS NOT NULL OR material_id IS NULL OR material_id IN (FROM lone_ids)
