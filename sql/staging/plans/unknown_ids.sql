-- Grain: one row per unknown id that has demand to come in a plan that stands.
SELECT
    material_id,
    count(*) AS row_count,
    arg_max(file, version_rank) AS file,
    arg_max(row_number, (version_rank::BIGINT << 32) - row_number) AS row_number
FROM plan_rows
SEMI JOIN unknown_plan_ids USING (material_id)
WHERE in_force AND quantity IS DISTINCT FROM 0 AND coalesce(period_end >= getvariable('as_of'), true)
GROUP BY material_id
ORDER BY file, row_number, material_id
