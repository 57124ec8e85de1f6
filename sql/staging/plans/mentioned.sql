-- Grain: one row per material that has a row, good or bad, in a version known on the as-of day.
SELECT material FROM plan_spans
UNION
SELECT material
FROM plan_rows
SEMI JOIN {table}_faults USING (row_key)
JOIN planned_materials USING (material_id)
