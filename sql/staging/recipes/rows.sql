-- Grain: one row per row of the recipes, good or bad. Days count from 1970.
SELECT
    row_key,
    product_id,
    material_id,
    planned_site AS site_id,
    coalesce(unit, '') AS unit,
    quantity_per_unit * (1 + coalesce(scrap_share, 0)) AS quantity_per_unit,
    coalesce(valid_from, DATE '0001-01-01') - DATE '1970-01-01' AS first_day,
    least(valid_to + 1, DATE '9999-12-31') - DATE '1970-01-01' AS end_day,
    row_key IN (SELECT row_key FROM recipes_faults) AS is_bad,
    file,
    row_number
FROM recipes_rows
JOIN site_map USING (given_site)
ORDER BY row_key
