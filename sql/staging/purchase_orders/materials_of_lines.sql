-- Grain: one row per order, line, material and site. A receipt takes the last two from here.
CREATE OR REPLACE TEMP TABLE materials_of_lines AS
SELECT DISTINCT order_id, line, material_id, site_id FROM purchase_orders_rows WHERE material_id IS NOT NULL
