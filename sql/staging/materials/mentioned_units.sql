-- Grain: one row per listed material without a unit, with that of the first table that gives one.
SELECT
    material_id,
    arg_min(unit, (precedence, -row_count, unit)) AS unit,
    count(DISTINCT unit) FILTER (NOT is_order) <= 1 AS is_only
FROM material_mentions
WHERE unit IS NOT NULL AND material_id IN (SELECT material_id FROM materials_given WHERE unit IS NULL)
GROUP BY material_id
ORDER BY material_id
