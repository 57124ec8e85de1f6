-- Grain: one row per row whose date is far from the rest of its load.
INSERT INTO {table}_faults
WITH stray_days AS (
    SELECT DISTINCT load_id, start_day AS period_start FROM {table}_days WHERE is_stray
)

SELECT row_key, $check_id
FROM {table}_rows
JOIN stray_days USING (load_id, period_start)
