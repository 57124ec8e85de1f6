-- Grain: one row per material, site, direction and other site ('' if not named) with transfers.
SELECT
    item,
    material_id,
    given_site,
    transfer,
    coalesce(other_site_id, '') AS other_site,
    count(DISTINCT period_start) AS day_count,
    arg_max(file, load_rank) AS file
FROM consumption_good
WHERE transfer IS NOT NULL AND period_end < getvariable('as_of')
GROUP BY ALL
ORDER BY ALL
