-- Grain: one row per lane, however often it is repeated. A bad one keeps only its ends and its kind.
SELECT * REPLACE (
    if(is_bad, NULL, lead_time_days) AS lead_time_days,
    if(is_bad, NULL, order_cost) AS order_cost,
    if(is_bad, NULL, cost_per_unit) AS cost_per_unit
)
FROM (
    SELECT *, row_key IN (SELECT row_key FROM lanes_faults) AS is_bad
    FROM lanes_rows
    QUALIFY row_key = min(row_key) OVER (
        PARTITION BY from_site_id, site_id, material_id, kind, lead_time_days, order_cost, cost_per_unit, problem
    )
)
ORDER BY row_key
