-- Grain: one row per row in a small island of dates, more than a year from the rest of its load.
INSERT INTO {table}_faults
WITH days AS (
    SELECT load_id, period_start, max(period_end) AS period_end, count(*) AS row_count
    FROM {table}_rows
    WHERE period_start IS NOT NULL
    GROUP BY ALL
),

leaps AS (
    SELECT
        *,
        coalesce(period_start - lag(greatest(period_start, period_end)) OVER by_day > 366, false)
            AS begins_island
    FROM days
    WINDOW by_day AS (PARTITION BY load_id ORDER BY period_start)
),

islands AS (
    SELECT *, sum(begins_island::INTEGER) OVER (PARTITION BY load_id ORDER BY period_start) AS island
    FROM leaps
),

stray_days AS (
    SELECT load_id, period_start
    FROM islands
    QUALIFY sum(row_count) OVER (PARTITION BY load_id, island)
        <= $share * sum(row_count) OVER (PARTITION BY load_id)
        -- Where every island is small, none is the odd one.
        AND max(island) OVER (PARTITION BY load_id) < 1 / $share / 2
)

SELECT row_key, $check_id
FROM {table}_rows
JOIN stray_days USING (load_id, period_start)
