-- Grain: one row per material and day on which it was counted, as the newest load has it.
SELECT
    item,
    counted_on,
    coalesce(fsum(quantity) FILTER (status IS NULL), 0) AS quantity
FROM stock_good
WHERE counted_on <= getvariable('as_of') AND quantity IS NOT NULL AND problem IS NULL
GROUP BY item, counted_on, load_rank
QUALIFY load_rank = max(load_rank) OVER (PARTITION BY item, counted_on)
ORDER BY item, counted_on
