-- Grain: one row per open schedule line of an order that the table open_orders does not have. The
-- first of an order also carries what its closed lines received, so that all receipts are booked.
WITH marked AS (
    SELECT
        *,
        row_number() OVER (PARTITION BY order_id, item, state ORDER BY expected_on, row_key) = 1
            AS is_first,
        coalesce(
            sum(quantity - remaining) FILTER (state <> 'open' AND received > 0)
                OVER (PARTITION BY order_id, item),
            0
        ) AS on_closed_lines
    FROM order_balances
    ANTI JOIN open_orders_good USING (order_id, item)
)

SELECT
    order_id,
    item,
    expected_on AS due_on,
    quantity + if(is_first, on_closed_lines, 0) AS quantity,
    marked.quantity - remaining + if(is_first, on_closed_lines, 0) AS received_quantity,
    supplier_id,
    from_site_id
FROM marked
WHERE state = 'open'
ORDER BY item, expected_on, row_key
