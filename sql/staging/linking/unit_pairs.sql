-- Grain: one row per conversion that the table asks for. An empty unit is the material's own.
SELECT DISTINCT coalesce(unit, '') AS unit, own_unit
FROM {table}_ids
JOIN {table}_items USING (material_id, given_site)
