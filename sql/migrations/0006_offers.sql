-- The currency that a cost's own cell or header names.
ALTER TABLE raw.materials ADD COLUMN holding_cost_per_year_currency VARCHAR;
ALTER TABLE raw.materials ADD COLUMN order_cost_currency VARCHAR;
ALTER TABLE raw.materials ADD COLUMN shortage_cost_currency VARCHAR;

-- The unit of units_per_order_unit, where the file names it.
ALTER TABLE raw.offers ADD COLUMN size_unit VARCHAR;
ALTER TABLE raw.suppliers ADD COLUMN is_blocked BOOLEAN;
-- The unit that the price is for, where the row has no order unit.
ALTER TABLE raw.offers ADD COLUMN price_uom VARCHAR;
