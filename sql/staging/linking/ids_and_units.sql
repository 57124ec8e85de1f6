-- Grain: one row per load, id, site, unit and, where it tells what a unit holds, supplier.
CREATE OR REPLACE TEMP TABLE {table}_ids AS
WITH counts AS (
    SELECT
        load_id,
        material_id,
        given_site,
        {unit} AS unit,
        {supplier} AS given_supplier,
        count(*) AS row_count,
        min(row_number) AS row_number
    FROM {table}_rows
    GROUP BY ALL
)
SELECT counts.*, load_rank FROM counts JOIN {table}_loads USING (load_id);

-- Grain: one row per id and site in use, and item that its rows count for. Rows without a site are
-- those of the material's only item. Pooled rows that fit no item count for all of the material's.
CREATE OR REPLACE TEMP TABLE {table}_items AS
SELECT material_id, given_site, item, items.unit AS own_unit
FROM (SELECT DISTINCT material_id, given_site FROM {table}_ids)
LEFT JOIN site_map USING (given_site)
JOIN items USING (material_id)
WINDOW choices AS (PARTITION BY material_id, given_site)
QUALIFY CASE
    WHEN bool_or(planned_site = site_id) OVER choices THEN planned_site = site_id
    ELSE {is_pooled} OR (count(*) OVER choices = 1 AND (planned_site IS NULL OR site_id IS NULL))
END
