-- Grain: one row per material whose newest version is a factor away from the one before it.
WITH compared AS (
    SELECT
        item,
        per_day,
        lag(per_day) OVER by_rank AS earlier_per_day,
        lag(version_rank) OVER by_rank AS earlier_rank,
        in_force AND version_rank = max(version_rank) FILTER (in_force) OVER (PARTITION BY item)
            AS is_newest,
        greatest(per_day / earlier_per_day, earlier_per_day / per_day) AS factor
    FROM plan_spans
    WHERE NOT is_row_stamp
    WINDOW by_rank AS (PARTITION BY item ORDER BY version_rank)
)

SELECT item, per_day, earlier_per_day, earlier_rank
FROM compared
WHERE is_newest AND per_day > 0 AND earlier_per_day > 0 AND factor >= $factor
ORDER BY factor DESC, item
