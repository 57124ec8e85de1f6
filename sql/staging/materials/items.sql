-- Grain: one row per item, as `Inputs.items` has it.
SELECT item, site_id, label, {cells}, is_demand_risk_stated, is_lead_time_risk_stated
FROM items
ORDER BY item
