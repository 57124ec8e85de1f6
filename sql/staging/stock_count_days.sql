-- Grain: one row per given load with dates. last_count is null if all came after the as-of day.
SELECT load_id, max(counted_on) FILTER (counted_on <= getvariable('as_of')) AS last_count
FROM raw.stock
WHERE load_id IN (SELECT unnest($load_ids::INTEGER[])) AND counted_on IS NOT NULL
GROUP BY load_id
