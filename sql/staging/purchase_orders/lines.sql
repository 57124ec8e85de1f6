-- Grain: one row per schedule line (an order line's quantity for one due day), as the newest export
-- that has the order line states it. `line` is '' where an export of the order has no lines.
CREATE OR REPLACE TEMP TABLE schedule_lines AS
WITH keyed AS (
    SELECT * REPLACE (
        if(bool_or(line IS NULL) OVER (PARTITION BY order_id, item), '', line) AS line,
        open_quantity * factor AS open_quantity
    )
    FROM purchase_orders_good
),

numbered AS (
    SELECT
        *,
        row_number() OVER (
            PARTITION BY order_id, item, line, load_rank ORDER BY due_on, row_key
        ) AS position
    FROM keyed
),

restatements AS (
    SELECT
        load_rank,
        lead(load_rank) OVER (PARTITION BY order_id, item, line ORDER BY load_rank) AS next_rank
    FROM numbered
    WHERE position = 1
),

-- An export that repeats most of an earlier one is the same list again.
repeated AS (
    SELECT load_rank
    FROM restatements
    GROUP BY load_rank, next_rank
    QUALIFY next_rank IS NOT NULL AND 2 * count(*) >= sum(count(*)) OVER (PARTITION BY load_rank)
),

exports AS (
    SELECT
        load_rank,
        scan_id,
        loaded_as_of,
        min(min(ordered_on)) OVER (
            ORDER BY scan_id RANGE BETWEEN 1 FOLLOWING AND UNBOUNDED FOLLOWING
        ) AS later_exports_begin
    FROM keyed
    JOIN loads USING (load_id)
    GROUP BY load_rank, scan_id, loaded_as_of
)

SELECT
    order_id,
    item,
    line,
    ordered_on,
    due_on,
    arg_min(due_on, load_rank) OVER (PARTITION BY order_id, item, line, position)
        AS first_due_on,
    quantity,
    open_quantity,
    factor,
    supplier_id,
    from_site_id,
    scan_id,
    loaded_as_of,
    -- The next export of the list lacks it. One from before that export's window may just have
    -- rolled out of it, and stays open if receipts alone tell what is.
    (replaced OR load_rank IN (FROM repeated)) AND (
        coalesce(ordered_on >= later_exports_begin, true)
        OR open_quantity IS NOT NULL
        OR NOT $has_receipts
    ) AS has_left_list,
    file,
    row_number,
    row_key
FROM numbered
JOIN exports USING (load_rank)
QUALIFY load_rank = max(load_rank) OVER (PARTITION BY order_id, item, line)
    AND ordered_on <= getvariable('as_of')
