-- Grain: one row per product and site that its production plan names, or else its recipe.
CREATE OR REPLACE TEMP TABLE product_sites AS
WITH planned AS (
    SELECT DISTINCT product_id, planned_site
    FROM raw.production_plan
    JOIN site_map ON given_site = coalesce(site_id, '')
    WHERE load_id IN (SELECT unnest($plan_load_ids::INTEGER[]))
),

named AS (
    FROM planned WHERE planned_site IS NOT NULL
)

SELECT product_id, planned_site AS site_id FROM named
UNION
SELECT product_id, planned_site
FROM raw.recipes
JOIN site_map ON given_site = site_id
SEMI JOIN planned USING (product_id)
ANTI JOIN named USING (product_id)
WHERE load_id IN (SELECT unnest($recipe_load_ids::INTEGER[])) AND planned_site IS NOT NULL
