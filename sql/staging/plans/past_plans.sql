-- Grain: one row per material, period that has begun, and day on which a plan for it became known.
WITH successions AS (
    SELECT
        *,
        lead(known_on) OVER of_file AS next_known_on,
        nullif(lead(per_day) OVER of_file, 0) / nullif(per_day, 0) AS next_ratio,
        nullif(arg_max(per_day, load_id) OVER (PARTITION BY item, file), 0) / nullif(per_day, 0)
            AS last_ratio
    FROM plan_spans
    WINDOW of_file AS (PARTITION BY item, file ORDER BY load_id, version_rank)
),

-- A content that was overwritten on the same day, or is a factor away from both the next and
-- the last, was a mistake.
forecasts AS (
    SELECT *
    FROM successions
    WHERE known_on < getvariable('as_of') AND first_day < getvariable('as_of')
        AND last_day >= known_on
        AND (
            in_force OR next_known_on IS NULL OR (
                next_known_on > known_on
                AND coalesce(least(abs(ln(next_ratio)), abs(ln(last_ratio))) < ln($factor), true)
            )
        )
),

thinned AS (
    SELECT version_rank, item, known_on AS from_day
    FROM forecasts
    QUALIFY count(*) OVER (PARTITION BY item) <= $most_unthinned
        OR known_on = min(known_on) OVER (PARTITION BY item, thinning_slot)
),

counts AS (
    SELECT item, min(counted_on) AS first_count
    FROM stock_lots
    WHERE NOT is_recounted AND counted_on < getvariable('as_of')
    GROUP BY item
),

wanted AS (
    SELECT version_rank, item, min(from_day) AS from_day
    FROM (
        FROM thinned
        UNION ALL
        -- What came too late to be a forecast still tells the use since the stock was counted.
        SELECT version_rank, item, first_count
        FROM plan_spans
        JOIN counts USING (item)
        WHERE in_force AND last_day >= first_count
    )
    GROUP BY version_rank, item
),

periods AS (
    SELECT item, period_start, period_end, fsum(quantity) AS quantity, known_on, version_rank
    FROM plan_good
    JOIN wanted USING (version_rank, item)
    WHERE period_start < getvariable('as_of') AND period_end >= from_day
    GROUP BY ALL
)

SELECT
    item,
    period_start,
    period_end,
    quantity,
    known_on AS issued_on,
    version_rank
FROM periods
QUALIFY version_rank = max(version_rank) OVER (PARTITION BY item, period_start, known_on)
ORDER BY item, period_start, known_on, period_end
