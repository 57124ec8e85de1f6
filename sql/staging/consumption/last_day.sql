-- Grain: one row. Days count from 1970.
SELECT coalesce(max(period_end) - DATE '1970-01-01', 0) AS last_day
FROM consumption_good
WHERE period_end < getvariable('as_of')
