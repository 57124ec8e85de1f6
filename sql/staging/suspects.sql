-- Grain: one row per row that the table's GX suite has to judge.
SELECT row_key, problem IS NULL AS is_readable, {cells}
FROM {table}_rows
WHERE {where}
