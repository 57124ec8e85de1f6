-- Grain: one row per receipt, reversal or open order, as known on the as-of day.
WITH windows AS (
    SELECT load_rank, min(received_on) AS first_receipt, max(received_on) AS last_receipt
    FROM lead_times_good
    GROUP BY load_rank
),

days_without_id AS (
    SELECT DISTINCT item, ordered_on, true AS lacks_id FROM lead_times_good WHERE order_id IS NULL
),

-- Exports agree on an order by its id or, where one of them has none, by its day.
keyed AS (
    SELECT
        row_key,
        load_rank,
        item,
        ordered_on,
        received_on,
        quantity,
        if(lacks_id, ordered_on::VARCHAR, 'id ' || order_id) AS order_key
    FROM lead_times_good
    LEFT JOIN days_without_id USING (item, ordered_on)
),

shared_orders AS (
    SELECT item, order_key FROM keyed GROUP BY ALL HAVING min(load_rank) < max(load_rank)
),

compared AS (
    SELECT
        keyed.*,
        count(*) OVER newer_exports > 0 AS is_in_newer,
        received_on BETWEEN min(first_receipt) FILTER (received_on IS NOT NULL) OVER newer_exports
            AND max(last_receipt) FILTER (received_on IS NOT NULL) OVER newer_exports
            AS is_in_newer_window,
        bool_or(quantity IS NULL) FILTER (received_on IS NOT NULL) OVER newer_exports
            AS newer_lacks_quantity,
        max(load_rank) FILTER (received_on IS NOT NULL) OVER same_quantity AS receipt_rank
    FROM keyed
    SEMI JOIN shared_orders USING (item, order_key)
    JOIN windows USING (load_rank)
    WINDOW
        newer_exports AS (
            PARTITION BY item, order_key ORDER BY load_rank DESC
            RANGE BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
        ),
        same_quantity AS (PARTITION BY item, order_key, ordered_on, quantity)
),

repeats AS (
    SELECT row_key, item
    FROM compared
    WHERE CASE
        -- No longer open if a newer export has the order, or any other export has its receipt.
        WHEN received_on IS NULL THEN is_in_newer OR receipt_rank <> load_rank
        -- A newer export restates an order's receipts, except those outside its window whose
        -- quantity shows them to be other parts.
        ELSE is_in_newer_window OR receipt_rank > load_rank OR newer_lacks_quantity
            OR (quantity IS NULL AND newer_lacks_quantity IS NOT NULL)
    END
),

known AS (
    SELECT *, coalesce(received_on < getvariable('as_of'), false) AS had_arrived
    FROM lead_times_good
    ANTI JOIN repeats USING (row_key, item)
    WHERE ordered_on <= getvariable('as_of')
)

SELECT
    item,
    order_id,
    supplier_id,
    ordered_on,
    if(had_arrived, received_on, NULL) AS received_on,
    quantity,
    if(is_only, first_due_on, coalesce(due_on, first_due_on)) AS due_on
FROM known
LEFT JOIN first_due_days USING (order_id, item)
-- A reversal that had not happened yet is not an open order.
WHERE had_arrived OR known.received_on IS NULL OR coalesce(quantity >= 0, true)
ORDER BY item, ordered_on, order_id, known.received_on, load_rank, row_key
