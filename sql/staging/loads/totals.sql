-- Grain: one row per given load, outcome, reason and unit. A row of a file that gave several raw
-- rows is counted once, and as used if any of them is.
WITH judged AS (
    SELECT load_id, row_number, {unit} AS unit, {quantity} AS quantity, {reason} AS reason
    FROM {rows}
    WHERE load_id IN (SELECT unnest($load_ids::INTEGER[]))
),

marked AS (
    SELECT *, {is_first} AS is_first FROM judged
)

SELECT load_id, reason, unit, count(*) FILTER (is_first) AS row_count, fsum(quantity) AS quantity
FROM marked
GROUP BY ALL
ORDER BY ALL
