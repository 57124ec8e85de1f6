-- Grain: one row per good row of an order that is not yet fully received.
WITH placed_later AS (
    SELECT item, order_id, true AS is_placed_later
    FROM lead_times_good
    WHERE order_id IN (SELECT order_id FROM open_orders_rows)
    GROUP BY item, order_id
    HAVING min(ordered_on) > getvariable('as_of')
),

converted AS (
    SELECT * REPLACE (coalesce(received_quantity, 0) * factor AS received_quantity)
    FROM open_orders_good
)

SELECT
    order_id,
    item,
    due_on,
    quantity,
    received_quantity,
    supplier_id,
    from_site_id,
    coalesce(is_placed_later, false) AS is_placed_later,
    file,
    row_number
FROM converted
LEFT JOIN placed_later USING (item, order_id)
WHERE received_quantity < quantity
ORDER BY item, due_on, row_key
