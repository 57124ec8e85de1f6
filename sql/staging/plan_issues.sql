-- Grain: one row per load and issued_on as written.
CREATE OR REPLACE TEMP TABLE plan_issues_written AS
SELECT
    load_id,
    issued_on,
    min(period_start) AS first_day,
    greatest(max(period_start), max(period_end)) AS last_day,
    count(*) AS row_count
FROM raw.demand_plan
GROUP BY load_id, issued_on;

-- Grain: one row per load with rows. default_issue stands in where a row has no issued_on.
CREATE OR REPLACE TEMP TABLE plan_issue_days AS
SELECT
    load_id,
    count(issued_on) > 1 AS has_versions,
    coalesce(max(issued_on) FILTER (issued_on <= getvariable('as_of')), max(issued_on))
        AS default_issue
FROM plan_issues_written
GROUP BY load_id;

-- Grain: one row per version, with the fields of `Version`.
CREATE OR REPLACE TEMP TABLE plan_issues AS
-- Versions stacked in one file repeat periods. Dates that say when each row was changed do not.
WITH stacked AS (
    SELECT DISTINCT load_id
    FROM raw.demand_plan
    WHERE load_id IN (SELECT load_id FROM plan_issue_days WHERE has_versions)
    GROUP BY load_id, material_id, period_start
    HAVING min(issued_on) < max(issued_on)
)

SELECT
    load_id,
    coalesce(written.issued_on, default_issue) AS issued_on,
    has_versions AND load_id NOT IN (FROM stacked) AS is_row_stamp,
    min(first_day) AS first_day,
    max(last_day) AS last_day,
    sum(row_count)::BIGINT AS row_count
FROM plan_issues_written AS written
JOIN plan_issue_days USING (load_id)
GROUP BY ALL
