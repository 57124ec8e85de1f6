-- Grain: one row per id that is not in materials, placed at its first row in its newest load.
WITH unknown AS (
    SELECT
        material_id,
        sum(row_count)::BIGINT AS row_count,
        arg_max(load_id, load_rank) AS load_id,
        arg_max(row_number, (load_rank::BIGINT << 32) - row_number) AS row_number
    FROM {table}_ids
    ANTI JOIN materials_rows USING (material_id)
    WHERE material_id IS NOT NULL
    GROUP BY material_id
)

SELECT material_id, row_count, file, row_number
FROM unknown
JOIN {table}_loads USING (load_id)
ORDER BY load_rank DESC, row_number, material_id
