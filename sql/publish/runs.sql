-- One row per kept run, oldest first, with its standing.
WITH standing AS (
    SELECT
        run_id,
        min(position) AS first_position,
        max(position) = max(max(position)) OVER () AS is_current,
        arg_max(published_at, position) AS published_at
    FROM results.publications
    GROUP BY run_id
)

SELECT runs.*, standing.first_position, standing.is_current, standing.published_at
FROM results.runs
JOIN standing USING (run_id)
ORDER BY standing.first_position
