-- Grain: one row per schedule line that a finding may be about, and per receipt that precedes its
-- order.
SELECT material AS material_id, state, due_on IS NULL AS is_undated, days_overdue, file, row_number
FROM order_balances
WHERE state NOT IN ('open', 'closed') OR (state = 'open' AND due_on IS NULL)
UNION ALL
SELECT material, 'received_early', false, 0, file, row_number
FROM order_receipts AS receipt
JOIN (
    SELECT order_id, material, line, min(ordered_on) AS ordered_on FROM schedule_lines GROUP BY ALL
) USING (order_id, material, line)
WHERE received_on < ordered_on
ORDER BY file, row_number, material_id
