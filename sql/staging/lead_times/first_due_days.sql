-- Grain: one row per order and item, with the due day that the oldest of the given loads has
-- for it. is_only is false if that load has several.
CREATE OR REPLACE TEMP TABLE first_due_days AS
WITH sightings AS (
    SELECT load_id, order_id, material_id, site_id, due_on FROM raw.open_orders
    UNION ALL
    SELECT load_id, order_id, material_id, site_id, due_on FROM raw.purchase_orders
    UNION ALL
    SELECT load_id, order_id, material_id, site_id, due_on FROM raw.lead_times WHERE due_on IS NOT NULL
),

by_scan AS (
    SELECT order_id, item, scan_id, min(due_on) AS first_due_on, max(due_on) AS last_due_on
    FROM sightings
    LEFT JOIN site_map ON given_site = sightings.site_id
    JOIN (SELECT item, material_id, site_id FROM items) AS items
        ON items.material_id = sightings.material_id AND coalesce(items.site_id = planned_site, true)
    JOIN loads USING (load_id)
    WHERE load_id IN (SELECT unnest($load_ids::INTEGER[]))
        AND due_on IS NOT NULL AND order_id IS NOT NULL
    GROUP BY ALL
)

SELECT
    order_id,
    item,
    arg_min(first_due_on, scan_id) AS first_due_on,
    arg_min(first_due_on = last_due_on, scan_id) AS is_only
FROM by_scan
GROUP BY order_id, item
