-- Grain: one row per load with rows, with the fields of `Window`. Without dates it is empty.
SELECT
    load_id,
    coalesce(min(start_day), DATE '0001-01-01') AS first_start,
    coalesce(max(start_day), DATE '0001-01-01') AS last_start,
    coalesce(min(first_end), min(start_day), DATE '0001-01-01') AS first_end,
    coalesce(max(last_day), DATE '0001-01-01') AS last_day,
    sum(row_count)::BIGINT AS row_count
FROM {table}_days
WHERE NOT is_stray
GROUP BY load_id
