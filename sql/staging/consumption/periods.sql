-- Grain: one row per good row of a period that ended before the as-of day. Days count from 1970.
SELECT
    material,
    (period_start - DATE '1970-01-01')::INTEGER AS first_day,
    (period_end - DATE '1970-01-01')::INTEGER AS last_day,
    quantity,
    load_rank
FROM consumption_good
WHERE period_end < getvariable('as_of') AND material >= {first} AND material < {stop}
-- With the quantity last, rows add up in the same order on every run.
ORDER BY material, first_day, last_day, load_rank DESC, quantity
