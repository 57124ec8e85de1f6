-- Grain: one row.
SELECT coalesce(sum(row_count), 0) AS row_count
FROM {table}_days
WHERE load_id IN (SELECT unnest($load_ids::INTEGER[])) AND start_day < $day AND NOT is_stray
