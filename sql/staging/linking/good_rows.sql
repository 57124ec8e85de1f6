-- Grain: one row per item, site, unit and supplier in use, with any factor to its own unit.
CREATE OR REPLACE TEMP TABLE {table}_links AS
SELECT DISTINCT material_id, given_site, unit_factors.unit, given_supplier, item, factor
FROM {table}_ids AS used
JOIN {table}_items AS linked USING (material_id, given_site)
JOIN unit_factors
    ON unit_factors.unit = coalesce(used.unit, '') AND unit_factors.own_unit = linked.own_unit;

-- Grain: one row per good row of a material. A row without a factor is good only if it is zero.
CREATE OR REPLACE TEMP VIEW {table}_good AS
WITH sound AS (
    SELECT *, coalesce({unit}, '') AS given_unit
    FROM {table}_rows
    ANTI JOIN {table}_faults USING (row_key)
)

SELECT
    sound.* REPLACE (quantity * coalesce(factor, 0) AS quantity),
    item,
    coalesce(factor, 0) AS factor
FROM sound
JOIN {table}_links AS links
    ON links.material_id = sound.material_id
    AND links.given_site = sound.given_site
    AND links.unit = given_unit
    AND links.given_supplier = {supplier}
