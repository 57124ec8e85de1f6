-- Grain: one row per version and material.
CREATE OR REPLACE TEMP TABLE plan_spans AS
WITH spans AS (
    SELECT
        version_rank,
        item,
        min(period_start) AS first_day,
        max(period_end) AS last_day,
        max(period_end) FILTER (quantity > 0) AS last_day_of_demand,
        fsum(quantity) / (max(period_end) - min(period_start) + 1) AS per_day
    FROM plan_good
    GROUP BY version_rank, item
)

SELECT spans.*, versions.* EXCLUDE (version_rank), file
FROM spans
JOIN plan_versions AS versions USING (version_rank)
JOIN {table}_loads USING (load_id)
