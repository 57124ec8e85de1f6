DELETE FROM load_verdicts
WHERE load_id IN (SELECT load_id FROM check_results WHERE failed_rows IS NULL);

-- Grain: one row per load that has just been checked.
INSERT INTO load_verdicts
WITH failures AS (
    SELECT load_id, list(DISTINCT row_number) AS failed_rows
    FROM {table}_faults
    JOIN {table}_rows USING (row_key)
    WHERE check_id >= {first_check_id}
    GROUP BY load_id
)

SELECT load_id, fingerprint, coalesce(failures.failed_rows, [])
FROM check_results
LEFT JOIN failures USING (load_id)
WHERE check_results.failed_rows IS NULL
