-- Grain: one row per load with rows. default_issue stands in where a row has no issued_on.
CREATE OR REPLACE TEMP TABLE plan_issue_days AS
SELECT
    load_id,
    count(DISTINCT issued_on) > 1 AS has_versions,
    coalesce(max(issued_on) FILTER (issued_on <= getvariable('as_of')), max(issued_on))
        AS default_issue
FROM {table}_days
GROUP BY load_id;

-- Grain: one row per version, with the fields of `Version`.
CREATE OR REPLACE TEMP TABLE plan_issues AS
-- Versions stacked in one file repeat periods. Dates that say when each row was changed do not.
WITH stacked AS (
    SELECT DISTINCT load_id
    FROM raw.{table}
    WHERE load_id IN (SELECT load_id FROM plan_issue_days WHERE has_versions)
    GROUP BY load_id, {id}, site_id, period_start
    HAVING min(issued_on) < max(issued_on)
),

written AS (
    SELECT
        *,
        start_day - 1 - max(last_day) OVER (
            PARTITION BY load_id, issued_on ORDER BY start_day
            ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
        ) AS skipped_days
    FROM {table}_days
)

SELECT
    load_id,
    coalesce(written.issued_on, default_issue) AS issued_on,
    has_versions AND load_id NOT IN (FROM stacked) AS is_row_stamp,
    coalesce(max(skipped_days) >= 7, false) AS is_patch,
    min(start_day) FILTER (NOT is_stray) AS first_day,
    max(last_day) FILTER (NOT is_stray) AS last_day,
    sum(row_count)::BIGINT AS row_count
FROM written
JOIN plan_issue_days USING (load_id)
GROUP BY ALL
