-- Grain: one row per set of equal rows in one of the given versions. Days count from 1970.
SELECT
    item,
    version_rank,
    period_start - DATE '1970-01-01' AS first_day,
    period_end - DATE '1970-01-01' AS last_day,
    min(row_number) AS first_row,
    max(row_number) AS last_row
FROM plan_good
WHERE list_contains($ranks::BIGINT[], version_rank) AND quantity > 0
GROUP BY item, version_rank, period_start, period_end, quantity
HAVING count(*) > 1
ORDER BY version_rank, first_row, first_day
