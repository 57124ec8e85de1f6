-- Grain: one row per material, site and file whose rows count for no item, although it is listed.
SELECT
    material_id,
    planned_site AS site_id,
    file,
    bool_or(in_inbox) AS in_inbox,
    min(row_number) AS row_number,
    sum(row_count)::BIGINT AS row_count
FROM {table}_ids
SEMI JOIN materials_rows USING (material_id)
ANTI JOIN {table}_items USING (material_id, given_site)
JOIN site_map USING (given_site)
JOIN {table}_loads USING (load_id)
WHERE NOT replaced
GROUP BY material_id, planned_site, file
ORDER BY file, row_number, material_id
