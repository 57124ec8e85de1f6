-- Grain: one row per version in force that matters to some id: it may still speak for it, or it is
-- the first of its week or month. The next newer version does not count as replacing it, since
-- the two are compared.
WITH spans AS (
    SELECT
        load_id,
        issued_on,
        material_id,
        given_site,
        min(period_start) AS first_day,
        max(period_end) AS last_day
    FROM {table}_rows
    GROUP BY ALL
),

compared AS (
    SELECT
        version_rank,
        is_row_stamp OR version_rank = min(version_rank) OVER (
            PARTITION BY material_id, given_site, thinning_slot
        ) AS is_kept,
        version_last_day <= max(least(last_day, version_last_day)) FILTER (
            first_day <= getvariable('as_of') AND NOT is_row_stamp AND NOT is_patch
                AND material_id IS NOT NULL
        ) OVER (
            PARTITION BY material_id, given_site ORDER BY version_rank DESC
            ROWS BETWEEN UNBOUNDED PRECEDING AND 2 PRECEDING
        ) AS is_replaced
    FROM spans
    JOIN {table}_loads USING (load_id)
    JOIN plan_versions AS versions
        ON versions.load_id = spans.load_id
        AND issue = coalesce(issued_on, default_issue, DATE '0001-01-01')
    WHERE in_force
)

SELECT DISTINCT version_rank FROM compared WHERE is_kept OR is_replaced IS NOT TRUE
