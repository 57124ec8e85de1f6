-- Grain: one row per material and site that calls for it: in a table, or through a product.
CREATE OR REPLACE TEMP TABLE material_sites AS
WITH RECURSIVE parts AS (
    SELECT DISTINCT product_id, material_id, planned_site
    FROM raw.recipes
    JOIN site_map ON given_site = coalesce(site_id, '')
    WHERE load_id IN (SELECT unnest($recipe_load_ids::INTEGER[]))
),

needed (material_id, site_id) AS (
    FROM product_sites
    UNION
    SELECT parts.material_id, site_id
    FROM needed
    JOIN parts ON product_id = needed.material_id AND coalesce(planned_site = site_id, true)
)

SELECT material_id, site_id FROM material_mentions WHERE site_id IS NOT NULL AND row_count > 0
UNION
FROM needed SEMI JOIN parts USING (material_id)
