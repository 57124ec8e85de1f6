-- Grain: one row per product, site and part in the given loads, whether its rows are good or bad.
SELECT DISTINCT product_id, planned_site, material_id
FROM raw.recipes
JOIN site_map ON given_site = coalesce(site_id, '')
WHERE load_id IN (SELECT unnest($load_ids::INTEGER[]))
    AND product_id IS NOT NULL AND material_id IS NOT NULL
