-- Grain: one row per schedule line that a finding may be about, and per receipt that precedes its
-- order.
SELECT item, state, due_on IS NULL AS is_undated, days_overdue, file, row_number
FROM order_balances
WHERE state NOT IN ('open', 'closed') OR (state = 'open' AND due_on IS NULL)
UNION ALL
SELECT item, 'received_early', false, 0, file, row_number
FROM order_receipts AS receipt
JOIN (
    SELECT order_id, item, line, min(ordered_on) AS ordered_on FROM schedule_lines GROUP BY ALL
) USING (order_id, item, line)
WHERE received_on < ordered_on
ORDER BY file, row_number, item
