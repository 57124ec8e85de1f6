-- Grain: one row per row of the lists of materials that count, under the site that it is planned as.
CREATE OR REPLACE TEMP TABLE materials_given AS
SELECT listed.* REPLACE (planned_site AS site_id)
FROM materials_listed AS listed
JOIN site_map USING (given_site)
ORDER BY row_key
