-- Grain: one row per schedule line, with what was still to come on the as-of day. Receipts fill the
-- schedule lines of an order line in the order of their due days.
CREATE OR REPLACE TEMP TABLE order_balances AS
WITH order_lines AS (
    SELECT
        order_id,
        item,
        line,
        min(ordered_on) AS ordered_on,
        fsum(quantity) AS ordered,
        if(count(open_quantity) = count(*), fsum(open_quantity), NULL) AS stated_open,
        max(scan_id) AS scan_id,
        max(loaded_as_of) AS loaded_as_of
    FROM schedule_lines
    GROUP BY ALL
),

joined AS (
    SELECT
        order_lines.*,
        received_on,
        receipt.quantity,
        received_on < getvariable('as_of') AS had_arrived,
        receipt.scan_id > order_lines.scan_id AND received_on >= loaded_as_of AS is_after_export
    FROM order_lines
    LEFT JOIN order_receipts AS receipt USING (order_id, item, line)
),

-- What the export calls open is brought from its own day to the as-of day.
totals AS (
    SELECT
        order_id,
        item,
        line,
        coalesce(fsum(quantity) FILTER (had_arrived), 0) AS received,
        max(received_on) FILTER (had_arrived) AS last_receipt,
        coalesce(fsum(quantity) FILTER (NOT had_arrived AND NOT is_after_export), 0) AS came_later,
        least(
            max(ordered) - received,
            max(stated_open) + came_later
                - coalesce(fsum(quantity) FILTER (had_arrived AND is_after_export), 0)
        ) AS total_open,
        max(ordered) AS total_ordered
    FROM joined
    GROUP BY order_id, item, line
),

lead_times AS (
    SELECT item, median(received_on - ordered_on) AS days
    FROM joined
    WHERE had_arrived AND quantity > 0 AND received_on >= ordered_on
    GROUP BY item
),

allotted AS (
    SELECT
        schedule_lines.*,
        totals.* EXCLUDE (order_id, item, line),
        least(quantity, open_quantity + greatest(came_later, 0)) AS most_open,
        ceil(coalesce(
            days, if(lead_time_days BETWEEN 0 AND 3700, lead_time_days, NULL),
            (SELECT median(days) FROM lead_times), $unknown_lead_time_days
        ))::INTEGER AS usual_days
    FROM schedule_lines
    JOIN totals USING (order_id, item, line)
    JOIN (SELECT item, lead_time_days FROM items) USING (item)
    LEFT JOIN lead_times USING (item)
),

balances AS (
    SELECT
        *,
        sum(quantity) OVER by_due_day - quantity AS ordered_before,
        greatest(0, least(
            most_open,
            total_open - sum(most_open) OVER of_line + sum(most_open) OVER by_due_day
        )) AS remaining,
        coalesce(due_on, ordered_on + usual_days) AS expected_on,
        getvariable('as_of') - greatest(expected_on, last_receipt) AS days_overdue
    FROM allotted
    WINDOW
        of_line AS (PARTITION BY order_id, item, line),
        by_due_day AS (PARTITION BY order_id, item, line ORDER BY due_on, row_key)
)

-- A rest that will not come must not count as supply. Only a line that is 'open' does.
SELECT
    *,
    CASE
        WHEN remaining <= 1e-9 * quantity THEN 'closed'
        WHEN has_left_list THEN 'left_list'
        WHEN received > 0 AND remaining < quantity
            AND days_overdue > greatest(usual_days, $patience_days) THEN 'abandoned'
        WHEN open_quantity IS NOT NULL OR days_overdue <= 0 THEN 'open'
        WHEN NOT $has_receipts THEN 'unseen'
        -- Bulk goods seldom weigh just what was ordered.
        WHEN remaining < $tolerance * quantity THEN 'closed'
        WHEN days_overdue > $patience_days
            AND expected_on < (SELECT min(received_on) FROM receipts_good) THEN 'unseen'
        WHEN days_overdue > 365 THEN 'abandoned'
        ELSE 'open'
    END AS state
FROM balances
