-- Grain: one row per row of the recipes, good or bad. own_unit is null unless it is a material's.
SELECT
    row_key,
    product_id,
    material_id,
    coalesce(recipe.unit, '') AS unit,
    planned.unit AS own_unit,
    quantity_per_unit,
    coalesce(valid_from, DATE '0001-01-01') - DATE '1970-01-01' AS first_day,
    row_key IN (SELECT row_key FROM recipes_faults) AS is_bad,
    recipe.file,
    recipe.row_number
FROM recipes_rows AS recipe
LEFT JOIN (SELECT material_id, unit FROM items) AS planned USING (material_id)
ORDER BY row_key
