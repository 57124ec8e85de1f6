-- Grain: one row per order and due day that the exports show of the given items, open or received.
-- first_loaded_at is when an export first had the order, and is_in_first_export whether no export
-- came before that one.
WITH shown AS (
    SELECT 1 AS source, item, order_id, NULL::DATE AS ordered_on, due_on, quantity
    FROM open_orders_good
    UNION ALL
    SELECT 3, item, coalesce(order_id, 'of ' || ordered_on), ordered_on, coalesce(due_on, received_on), quantity
    FROM lead_times_good
    WHERE received_on < getvariable('as_of')
    {purchase_orders}
),

lines AS (
    SELECT
        item,
        order_id,
        due_on,
        sum(quantity) AS quantity,
        min(min(ordered_on)) OVER of_order AS ordered_on
    FROM shown
    WHERE item IN (SELECT unnest($items::INTEGER[]))
    GROUP BY item, order_id, due_on, source
    WINDOW of_order AS (PARTITION BY item, order_id)
    QUALIFY source = min(source) OVER of_order
),

sightings AS (
    SELECT order_id, material_id, min(loaded_at) AS first_loaded_at, min(scan_id) AS scan_id
    FROM (
        SELECT load_id, order_id, material_id FROM raw.open_orders
        UNION ALL
        SELECT load_id, order_id, material_id FROM raw.purchase_orders
        UNION ALL
        SELECT load_id, order_id, material_id FROM raw.lead_times
    )
    JOIN loads USING (load_id)
    WHERE order_id IN (SELECT order_id FROM lines)
    GROUP BY ALL
)

SELECT
    lines.*,
    first_loaded_at,
    scan_id = (
        SELECT min(scan_id) FROM loads WHERE table_name IN ('open_orders', 'purchase_orders')
    ) IS TRUE AS is_in_first_export
FROM lines
JOIN items USING (item)
LEFT JOIN sightings USING (order_id, material_id)
ORDER BY item, order_id, due_on
