-- Grain: one row per unlisted material with a unit that some of its stock, use or demand leaves out.
SELECT DISTINCT material_id, unit
FROM materials_given
WHERE unit IS NOT NULL
    AND material_id IN (
        SELECT material_id
        FROM material_mentions
        WHERE unit IS NULL AND row_count > 0 AND precedence < {orders}
    )
ORDER BY material_id
