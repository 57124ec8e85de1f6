-- Grain: one row per staged load of a history. Rows of other materials are not counted.
WITH by_id AS (
    SELECT load_id, row_count, material_id IN (FROM mismatched_ids) IS TRUE AS is_mismatched
    FROM {table}_ids
    WHERE {is_ours} OR is_mismatched
),

meant AS (
    SELECT
        load_id,
        sum(row_count)::BIGINT AS ours,
        coalesce(sum(row_count) FILTER (is_mismatched), 0)::BIGINT AS mismatched
    FROM by_id
    GROUP BY load_id
),

faulty AS (
    SELECT load_id, count(*) AS row_count
    FROM {table}_rows
    SEMI JOIN {table}_faults USING (row_key)
    WHERE {is_ours} AND {is_past}
    GROUP BY load_id
)

SELECT load_id, file, ours, mismatched, mismatched + coalesce(faulty.row_count, 0) AS bad
FROM meant
JOIN {table}_loads USING (load_id)
LEFT JOIN faulty USING (load_id)
ORDER BY load_rank
