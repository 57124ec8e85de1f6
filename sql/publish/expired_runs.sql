-- Runs beyond either limit of [history]; a null limit keeps all. The current run always stays.
WITH aged AS (
    SELECT
        run_id,
        started_at,
        is_current,
        row_number() OVER (ORDER BY first_position DESC) AS newness
    FROM ({runs})
)

SELECT run_id
FROM aged
WHERE NOT is_current AND (newness > $keep_runs OR started_at < $started_since)
