-- Grain: one row per given row.
SELECT *
FROM {table}_rows
WHERE row_key IN (SELECT unnest($row_keys::BIGINT[]))
ORDER BY row_key
