-- Grain: one row per pair of versions of which one is some material's newest, and replaces days
-- to come of the one before it.
WITH successions AS (
    SELECT
        version_rank,
        lead(version_rank) OVER newest_first AS older_rank,
        least(last_day, lead(last_day) OVER newest_first)
            >= greatest(first_day, lead(first_day) OVER newest_first, getvariable('as_of'))
            AS replaces_days
    FROM plan_spans
    WHERE in_force
    WINDOW newest_first AS (PARTITION BY item ORDER BY version_rank DESC)
    QUALIFY row_number() OVER newest_first = 1
)

SELECT DISTINCT version_rank, older_rank
FROM successions
WHERE older_rank IS NOT NULL AND replaces_days
ORDER BY ALL DESC
