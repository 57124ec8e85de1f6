-- Grain: one row per given load with dates.
SELECT
    load_id,
    min(counted_on) > getvariable('as_of') + 1 AS is_later,
    max(counted_on) FILTER (counted_on <= getvariable('as_of')) AS last_count
FROM raw.stock
WHERE load_id IN (SELECT unnest($load_ids::INTEGER[])) AND counted_on IS NOT NULL
GROUP BY load_id
