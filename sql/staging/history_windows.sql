-- Grain: one row per load with rows, with the fields of `Window`. Without dates it is empty.
SELECT
    load_id,
    coalesce(min({start}), DATE '0001-01-01') AS first_start,
    coalesce(min({end}), min({start}), DATE '0001-01-01') AS first_end,
    coalesce(greatest(max({start}), max({end})), DATE '0001-01-01') AS last_day,
    count(*) AS row_count
FROM raw.{table}
GROUP BY load_id
