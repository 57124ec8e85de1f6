-- Grain: one row per version, material and period, of the versions that may still speak for the
-- material. Days count from 1970.
WITH reaching AS (
    SELECT
        *,
        -- The next newer version is left out: what it replaces is needed for its warnings.
        max(last_day) FILTER (
            first_day <= getvariable('as_of') AND NOT is_row_stamp AND NOT is_patch
        ) OVER (
            PARTITION BY item ORDER BY version_rank DESC
            ROWS BETWEEN UNBOUNDED PRECEDING AND 2 PRECEDING
        ) AS covered_until
    FROM plan_spans
    WHERE in_force AND (version_last_day >= getvariable('as_of') OR is_row_stamp)
),

uncovered AS (
    SELECT version_rank, item
    FROM reaching
    WHERE covered_until IS NULL OR covered_until < version_last_day OR is_row_stamp
)

SELECT
    item,
    period_start - DATE '1970-01-01' AS first_day,
    period_end - DATE '1970-01-01' AS last_day,
    fsum(quantity) AS quantity,
    version_rank
FROM plan_good
SEMI JOIN uncovered USING (version_rank, item)
GROUP BY version_rank, item, period_start, period_end
ORDER BY version_rank, item, first_day, last_day
