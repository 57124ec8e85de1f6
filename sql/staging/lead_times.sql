-- Grain: one row per receipt, reversal or open order, as known on the as-of day.
WITH windows AS (
    SELECT load_rank, min(received_on) AS first_receipt, max(received_on) AS last_receipt
    FROM lead_times_good
    GROUP BY load_rank
),

-- Exports agree on an order by its id or, where one of them has none, by its day.
keyed AS (
    SELECT
        *,
        if(
            bool_and(order_id IS NOT NULL) OVER (PARTITION BY material, ordered_on),
            'id ' || order_id,
            ordered_on::VARCHAR
        ) AS order_key
    FROM lead_times_good
),

exports_of_order AS (
    SELECT DISTINCT material, order_key, load_rank FROM keyed
),

newer_exports AS (
    SELECT
        material,
        order_key,
        load_rank,
        count(*) OVER newer > 0 AS is_restated,
        min(first_receipt) OVER newer AS newer_first_receipt,
        -- An export that ends before an older one does is a correction, not the next window.
        min(coalesce(last_receipt, DATE '0001-01-01')) OVER newer < last_receipt AS is_corrected
    FROM exports_of_order
    JOIN windows USING (load_rank)
    WINDOW newer AS (
        PARTITION BY material, order_key ORDER BY load_rank DESC
        ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
    )
),

-- The newest export of an order speaks for it, but not for receipts from before its window.
counted_once AS (
    SELECT keyed.*
    FROM keyed
    JOIN newer_exports USING (material, order_key, load_rank)
    WHERE NOT is_restated OR (received_on < newer_first_receipt AND NOT is_corrected)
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
