-- Grain: one row per period of a material that was out of stock, as the newest export that has the
-- period tells it. Days count from 1970.
WITH marked AS (
    SELECT DISTINCT item, period_start FROM consumption_good WHERE NOT in_stock
)

SELECT
    item,
    period_start - DATE '1970-01-01' AS first_day,
    period_end - DATE '1970-01-01' AS last_day
FROM consumption_good
SEMI JOIN marked USING (item, period_start)
GROUP BY item, period_start, period_end
HAVING max(load_rank) FILTER (NOT in_stock) = max(load_rank)
