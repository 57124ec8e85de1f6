-- Grain: one row per material that has a row, good or bad, in a version known on the as-of day.
SELECT item FROM plan_spans
UNION
SELECT item
FROM plan_rows
SEMI JOIN {table}_faults USING (row_key)
JOIN {table}_items USING (material_id, given_site)
