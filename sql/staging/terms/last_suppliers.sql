-- Grain: one row per item that has been ordered. A site's own orders come before those of others.
WITH last_orders AS (
    SELECT material_id, site_id AS given_site, max((ordered_on, supplier_id)) AS last_order
    FROM (
        SELECT load_id, material_id, site_id, ordered_on, supplier_id FROM raw.purchase_orders
        UNION ALL
        SELECT load_id, material_id, site_id, ordered_on, supplier_id FROM raw.lead_times
    )
    WHERE load_id IN (SELECT unnest($load_ids::INTEGER[]))
        AND supplier_id IS NOT NULL AND ordered_on <= getvariable('as_of')
    GROUP BY ALL
)

SELECT
    item,
    arg_max(last_order[2], (planned_site IS NOT DISTINCT FROM site_id, last_order)) AS supplier_id
FROM last_orders
JOIN items USING (material_id)
LEFT JOIN site_map ON site_map.given_site = last_orders.given_site
GROUP BY item
