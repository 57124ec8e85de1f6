-- Grain: one row per material, site and unit in the given loads. With a row_count of 0 it tells only
-- a unit.
INSERT INTO material_mentions
WITH counts AS (
    SELECT material_id, coalesce(site_id, '') AS given_site, {unit} AS unit, {row_count} AS row_count
    FROM raw.{table}
    WHERE load_id IN (SELECT unnest($load_ids::INTEGER[])) AND material_id IS NOT NULL
    GROUP BY 1, 2, 3
)

SELECT material_id, {site_id}, unit, {precedence}, row_count
FROM counts
JOIN site_map USING (given_site)
