-- Grain: one row per item, a material at a site, with the settings filled in. The one site has no
-- id. An item with a bad row is here too, so that its stock and demand are known when its space is
-- reserved.
CREATE OR REPLACE TEMP TABLE items AS
WITH distinct_ids AS (
    SELECT *
    FROM materials_rows
    WHERE material_id IS NOT NULL
    QUALIFY row_key = min(row_key) OVER (PARTITION BY material_id)
)

SELECT
    (row_number() OVER (ORDER BY material_id) - 1)::INTEGER AS item,
    NULL::VARCHAR AS site_id,
    material_id AS label,
    demand_risk IS NOT NULL AS is_demand_risk_stated,
    lead_time_risk IS NOT NULL AS is_lead_time_risk_stated,
    * REPLACE (
        coalesce(yard_group, $no_yard) AS yard_group,
        coalesce(holding_cost_per_year, unit_cost * $holding_rate) AS holding_cost_per_year,
        coalesce(unit, $unit) AS unit,
        if(space_per_unit BETWEEN 0 AND 1e18, space_per_unit, $space_per_unit) AS space_per_unit,
        coalesce(min_interval_days, $min_interval_days) AS min_interval_days,
        coalesce(demand_risk, $demand_risk) AS demand_risk,
        coalesce(lead_time_risk, $lead_time_risk) AS lead_time_risk
    )
FROM distinct_ids
