-- Grain: one row.
SELECT count(*) AS row_count
FROM raw.{table}
WHERE load_id IN (SELECT unnest($load_ids::INTEGER[])) AND {start} < $day
