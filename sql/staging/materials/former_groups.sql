-- Grain: one row per id of the given earlier snapshots, with its last group that still has a yard.
WITH snapshots AS (
    SELECT unnest($load_ids::INTEGER[]) AS load_id, generate_subscripts($load_ids, 1) AS position
),

placed AS (
    SELECT {key} AS id, {group} AS former_group, position, row_number
    FROM raw.{table}
    JOIN snapshots USING (load_id)
    WHERE {key} IS NOT NULL
)

SELECT id, arg_max(former_group, position::BIGINT << 32 | row_number)
FROM placed
WHERE former_group IN (SELECT coalesce(yard_group, yard_id) FROM yards_rows)
    OR former_group = $no_yard
GROUP BY id
