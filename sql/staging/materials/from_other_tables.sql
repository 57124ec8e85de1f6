-- Grain: one row per material that other tables name and site that calls for it, shaped like the
-- rows of a list of materials.
CREATE OR REPLACE TEMP TABLE materials_given AS
WITH counted AS (
    SELECT unnest($load_ids::INTEGER[]) AS load_id
),

-- Most of what has a recipe is only passed through.
named AS (
    SELECT
        material_id,
        arg_min(unit, (precedence, -row_count, unit)) FILTER (unit IS NOT NULL) AS unit
    FROM material_mentions
    WHERE material_id NOT IN (SELECT unnest($ignored_ids::VARCHAR[]))
    GROUP BY material_id
    HAVING sum(row_count) > 0 AND (material_id IN (SELECT material_id FROM unlisted_products) OR material_id NOT IN (
        SELECT product_id FROM raw.recipes SEMI JOIN counted USING (load_id)
        WHERE product_id IS NOT NULL
    ))
),

placed AS (
    SELECT material_id, site_id, coalesce(products.unit, named.unit) AS unit, procurement
    FROM named
    LEFT JOIN material_sites USING (material_id)
    LEFT JOIN unlisted_products AS products USING (material_id)
),

names AS (
    SELECT material_id, arg_max(name, load_id) AS name
    FROM load_names
    SEMI JOIN counted USING (load_id)
    GROUP BY material_id
),

-- A material that has run out keeps the price of the last stock list that had it. A site's own
-- price comes before those of the others.
prices AS (
    SELECT
        material_id,
        placed.site_id,
        arg_max(unit_cost, (planned_site IS NOT DISTINCT FROM placed.site_id, load_id, unit_cost))
            AS unit_cost
    FROM load_names AS priced
    JOIN placed USING (material_id)
    LEFT JOIN site_map ON given_site = priced.site_id
    WHERE load_id IN (SELECT unnest($stock_load_ids::INTEGER[]))
        AND unit_cost > 0 AND coalesce(priced.unit = placed.unit, true)
    GROUP BY ALL
),

-- A what-if puts its edits of materials that no list has under load 0.
edits AS (
    FROM raw.materials WHERE load_id = 0
)

SELECT
    row_number() OVER (ORDER BY placed.material_id, placed.site_id) AS row_key,
    edits.* REPLACE (
        placed.material_id AS material_id,
        placed.site_id AS site_id,
        NULL::INTEGER AS row_number,
        coalesce(edits.unit, placed.unit) AS unit,
        coalesce(edits.unit_cost, prices.unit_cost) AS unit_cost,
        coalesce(edits.procurement, placed.procurement) AS procurement,
        coalesce(edits.name, names.name) AS name
    ),
    0 AS load_rank,
    NULL::VARCHAR AS file,
    NULL::VARCHAR AS sheet
FROM placed
LEFT JOIN names ON names.material_id = placed.material_id
LEFT JOIN prices
    ON prices.material_id = placed.material_id AND prices.site_id IS NOT DISTINCT FROM placed.site_id
LEFT JOIN edits
    ON edits.material_id = placed.material_id AND coalesce(edits.site_id = placed.site_id, edits.site_id IS NULL)
QUALIFY row_number() OVER (
    PARTITION BY placed.material_id, placed.site_id ORDER BY edits.site_id NULLS LAST
) = 1
