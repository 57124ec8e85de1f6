-- Grain: one row per conversion that the table asks for. An empty unit is the material's own.
SELECT DISTINCT coalesce(used.unit, '') AS unit, items.unit AS own_unit
FROM {table}_ids AS used
JOIN items USING (material_id)
