-- Grain: one row per receipt or reversal before the as-of day, and per schedule line still open. A
-- receipt takes the due day of the schedule line that it fills.
WITH running AS (
    SELECT
        *,
        greatest(0, sum(quantity) OVER by_day - greatest(quantity, 0)) AS received_before
    FROM order_receipts
    WHERE received_on < getvariable('as_of')
    WINDOW by_day AS (PARTITION BY order_id, item, line ORDER BY received_on, row_key)
),

received AS (
    SELECT
        receipt.item,
        receipt.order_id,
        supplier_id,
        ordered_on,
        received_on,
        receipt.quantity,
        first_due_on
    FROM running AS receipt
    JOIN order_balances AS ordered USING (order_id, item, line)
    -- An order that was sent back whole and then closed says nothing of lead times.
    WHERE (received > 0 OR total_open > 0) AND ordered_before <= received_before * (1 + 1e-9)
    QUALIFY row_number() OVER (
        PARTITION BY receipt.row_key ORDER BY ordered_before DESC, ordered.row_key
    ) = 1 AND received_on >= ordered_on
),

awaited AS (
    SELECT item, order_id, supplier_id, ordered_on, NULL, remaining, first_due_on
    FROM order_balances
    WHERE state = 'open' AND $has_receipts
)

SELECT
    item,
    order_id,
    supplier_id,
    ordered_on,
    received_on,
    quantity,
    coalesce(own.first_due_on, seen.first_due_on) AS due_on
FROM (FROM received UNION ALL FROM awaited) AS own
LEFT JOIN first_due_days AS seen USING (order_id, item)
ORDER BY item, ordered_on, order_id, received_on, quantity DESC
