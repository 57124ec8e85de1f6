-- Grain: one row per product and site in each. The queries of a plan then read a production plan too.
CREATE TEMP VIEW materials_rows AS SELECT material_id FROM products;

CREATE TEMP VIEW items AS
SELECT item, material_id, site_id, 'units' AS unit, 'plan' AS demand_source FROM products;

CREATE TEMP VIEW stock_lots AS SELECT item, counted_on, false AS is_recounted FROM products
