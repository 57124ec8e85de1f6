-- Grain: one row per load, id and unit.
CREATE OR REPLACE TEMP TABLE {table}_ids AS
WITH counts AS (
    SELECT load_id, material_id, {unit} AS unit, count(*) AS row_count, min(row_number) AS row_number
    FROM {table}_rows
    GROUP BY ALL
)

SELECT counts.*, load_rank FROM counts JOIN {table}_loads USING (load_id)
