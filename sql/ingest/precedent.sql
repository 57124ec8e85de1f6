-- One row: the period of a table's latest load, and whether use was booked negative in the latest
-- that is large enough to tell. A load whose period was itself a guess sets no precedent.
WITH earlier AS (
    SELECT
        load_id,
        period,
        row_count,
        load_id IN (SELECT load_id FROM load_findings WHERE code = 'sign_turned') AS was_turned,
        load_id IN (
            SELECT load_id FROM load_findings WHERE code = 'period_assumed' AND severity = 'warning'
        ) AS was_guessed
    FROM loads
    WHERE table_name = ?
)

SELECT
    arg_max(period, load_id) FILTER (NOT was_guessed) AS period,
    arg_max(was_turned, load_id) FILTER (row_count >= 20) AS use_is_negative
FROM earlier;
