-- Grain: one row per material that other tables name, shaped like the rows of a list of materials.
CREATE OR REPLACE TEMP TABLE materials_given AS
WITH counted AS (
    SELECT unnest($load_ids::INTEGER[]) AS load_id
),

-- What has a recipe is made here, unless it has been ordered too.
named AS (
    SELECT
        material_id,
        arg_min(unit, (precedence, -row_count, unit)) FILTER (unit IS NOT NULL) AS unit
    FROM material_mentions
    WHERE material_id NOT IN (SELECT unnest($ignored_ids::VARCHAR[]))
    GROUP BY material_id
    HAVING sum(row_count) > 0 AND (bool_or(is_order) OR material_id NOT IN (
        SELECT product_id FROM raw.recipes SEMI JOIN counted USING (load_id)
        WHERE product_id IS NOT NULL
    ))
),

names AS (
    SELECT material_id, arg_max(name, load_id) AS name
    FROM load_names
    SEMI JOIN counted USING (load_id)
    GROUP BY material_id
),

-- A material that has run out keeps the price of the last stock list that had it.
prices AS (
    SELECT material_id, arg_max(unit_cost, load_id) AS unit_cost
    FROM load_names AS priced
    JOIN named USING (material_id)
    WHERE load_id IN (SELECT unnest($stock_load_ids::INTEGER[]))
        AND unit_cost > 0 AND coalesce(priced.unit = named.unit, true)
    GROUP BY material_id
),

suppliers AS (
    SELECT material_id, arg_max(supplier_id, (ordered_on, supplier_id)) AS supplier_id
    FROM (
        SELECT load_id, material_id, ordered_on, supplier_id FROM raw.purchase_orders
        UNION ALL
        SELECT load_id, material_id, ordered_on, supplier_id FROM raw.lead_times
    )
    SEMI JOIN counted USING (load_id)
    WHERE supplier_id IS NOT NULL AND ordered_on <= getvariable('as_of')
    GROUP BY material_id
),

-- A what-if puts its edits of materials that no list has under load 0.
edits AS (
    FROM raw.materials WHERE load_id = 0
)

SELECT
    row_number() OVER (ORDER BY named.material_id) AS row_key,
    edits.* REPLACE (
        named.material_id AS material_id,
        NULL::INTEGER AS row_number,
        coalesce(edits.unit, named.unit) AS unit,
        coalesce(edits.unit_cost, prices.unit_cost) AS unit_cost,
        coalesce(edits.name, names.name) AS name,
        coalesce(edits.supplier_id, suppliers.supplier_id) AS supplier_id
    ),
    0 AS load_rank,
    NULL::VARCHAR AS file,
    NULL::VARCHAR AS sheet
FROM named
LEFT JOIN names ON names.material_id = named.material_id
LEFT JOIN prices ON prices.material_id = named.material_id
LEFT JOIN suppliers ON suppliers.material_id = named.material_id
LEFT JOIN edits ON edits.material_id = named.material_id
