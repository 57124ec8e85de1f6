-- Grain: one row per load that has just been judged.
INSERT INTO load_verdicts
WITH failures AS (
    SELECT load_id, list(DISTINCT row_number) AS failed_rows
    FROM {table}_faults
    JOIN {table}_rows USING (row_key)
    WHERE check_id >= $first_check_id
    GROUP BY load_id
)

SELECT load_id, fingerprint, coalesce(failures.failed_rows, [])
FROM verdicts
LEFT JOIN failures USING (load_id)
WHERE verdicts.failed_rows IS NULL
