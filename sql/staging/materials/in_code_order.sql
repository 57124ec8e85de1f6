-- Grain: one row per material with a good row.
SELECT {cells}, is_demand_risk_stated, is_lead_time_risk_stated
FROM planned_materials
ORDER BY material
