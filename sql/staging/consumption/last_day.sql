-- Grain: one row per item with use. Days count from 1970.
SELECT item, max(period_end) - DATE '1970-01-01' AS last_day
FROM consumption_good
WHERE period_end < getvariable('as_of')
GROUP BY item
