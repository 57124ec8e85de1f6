-- Grain: one row per material with a good row, defaults filled in. `material` is its code.
CREATE OR REPLACE TEMP TABLE planned_materials AS
WITH good AS (
    SELECT * FROM materials_rows ANTI JOIN materials_faults USING (row_key)
)

SELECT
    (row_number() OVER (ORDER BY material_id) - 1)::INTEGER AS material,
    demand_risk IS NOT NULL AS is_demand_risk_stated,
    * REPLACE (
        coalesce(holding_cost_per_year, unit_cost * $holding_rate) AS holding_cost_per_year,
        coalesce(unit, $unit) AS unit,
        coalesce(space_per_unit, $space_per_unit) AS space_per_unit,
        coalesce(min_interval_days, $min_interval_days) AS min_interval_days,
        coalesce(demand_risk, $demand_risk) AS demand_risk,
        coalesce(lead_time_risk, $lead_time_risk) AS lead_time_risk
    )
FROM good
