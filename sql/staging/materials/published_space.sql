-- Grain: one row per item of the published plan, with the most space that it takes there.
SELECT material_id, site_id, max_stock * space_per_unit AS space
FROM results.plan
WHERE run_id = (SELECT arg_max(run_id, position) FROM results.publications)
