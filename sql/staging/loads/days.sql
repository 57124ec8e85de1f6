-- Grain: one row per load, start day and issued_on. A day is stray if it lies in a small island of
-- dates, more than a year from the rest of its load.
CREATE OR REPLACE TEMP TABLE {table}_days AS
WITH days AS (
    SELECT *, greatest(start_day, last_end) AS last_day
    FROM load_days
    SEMI JOIN load_identities USING (load_id)
),

leaps AS (
    SELECT *, coalesce(start_day - max(last_day) OVER earlier > 366, false) AS begins_island
    FROM days
    WINDOW earlier AS (
        PARTITION BY load_id ORDER BY start_day ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
    )
),

islands AS (
    SELECT *, sum(begins_island::INTEGER) OVER (PARTITION BY load_id ORDER BY start_day) AS island
    FROM leaps
),

sized AS (
    SELECT
        *,
        sum(row_count) OVER (PARTITION BY load_id, island)
            / sum(row_count) OVER (PARTITION BY load_id) AS share
    FROM islands
)

SELECT
    load_id,
    issued_on,
    start_day,
    first_end,
    last_day,
    row_count,
    -- Where every island is small, none is the odd one.
    share <= $stray_share AND max(share) OVER (PARTITION BY load_id) > 0.5 AS is_stray
FROM sized
