-- Grain: one row per item, as `Inputs.items` has it, and with its row of materials.
SELECT item, label, {cells}, is_demand_risk_stated, is_lead_time_risk_stated, row_key
FROM items
ORDER BY item
