-- Grain: one row per listed material without a unit whose stock, use and demand name just one.
SELECT
    material_id,
    min(unit) AS unit,
    min(precedence) < {plans} AS has_moved
FROM material_mentions
WHERE unit IS NOT NULL AND precedence <= {plans}
    AND material_id IN (SELECT material_id FROM materials_given WHERE unit IS NULL)
GROUP BY material_id
HAVING count(DISTINCT unit) = 1
ORDER BY material_id
