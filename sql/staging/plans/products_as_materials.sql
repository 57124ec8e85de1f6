-- Grain: one row per product in each. The queries of a plan then read a production plan too.
CREATE TEMP VIEW materials_rows AS SELECT material_id FROM products;

CREATE TEMP VIEW planned_materials AS
SELECT material, material_id, 'units' AS unit, 'plan' AS demand_source FROM products;

CREATE TEMP VIEW stock_lots AS SELECT material, counted_on, false AS is_recounted FROM products
