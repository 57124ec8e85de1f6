-- Grain: one row per yard, good or bad.
SELECT
    yard_id,
    capacity,
    coalesce(yard_group, yard_id) AS yard_group,
    planned_site AS site_id,
    row_key IN (SELECT row_key FROM yards_faults) AS is_bad
FROM yards_rows
JOIN site_map USING (given_site)
ORDER BY yard_id, site_id
