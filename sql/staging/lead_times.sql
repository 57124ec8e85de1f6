-- Grain: one row per receipt, reversal or open order, as known on the as-of day.
-- Exports agree on an order by its id or, where one of them has none, by its day.
WITH keyed AS (
    SELECT
        *,
        if(
            bool_and(order_id IS NOT NULL) OVER (PARTITION BY material, ordered_on),
            'id ' || order_id,
            ordered_on::VARCHAR
        ) AS order_key,
        min(received_on) OVER (PARTITION BY load_rank) AS first_receipt_of_export
    FROM lead_times_good
),

compared AS (
    SELECT
        *,
        count(*) OVER newer_exports > 0 AS is_in_newer,
        min(first_receipt_of_export) FILTER (received_on IS NOT NULL) OVER newer_exports
            AS newer_window_begins,
        max(load_rank) FILTER (received_on IS NOT NULL) OVER same_quantity AS receipt_rank
    FROM keyed
    WINDOW
        newer_exports AS (
            PARTITION BY material, order_key ORDER BY load_rank DESC
            RANGE BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
        ),
        same_quantity AS (PARTITION BY material, order_key, ordered_on, quantity)
),

counted_once AS (
    SELECT *
    FROM compared
    WHERE CASE
        -- Open, unless a newer export has the order, or any other export has its receipt.
        WHEN received_on IS NULL THEN NOT is_in_newer AND coalesce(receipt_rank = load_rank, true)
        -- A newer export restates an order's receipts, but not a part from before its window.
        ELSE receipt_rank = load_rank AND coalesce(received_on < newer_window_begins, true)
    END
),

known AS (
    SELECT *, coalesce(received_on < getvariable('as_of'), false) AS had_arrived
    FROM counted_once
    WHERE ordered_on <= getvariable('as_of')
)

SELECT
    material AS material_id,
    order_id,
    supplier_id,
    ordered_on,
    if(had_arrived, received_on, NULL) AS received_on,
    quantity
FROM known
-- A reversal that had not happened yet is not an open order.
WHERE had_arrived OR known.received_on IS NULL OR coalesce(quantity >= 0, true)
ORDER BY material, ordered_on, order_id, known.received_on, load_rank, row_key
