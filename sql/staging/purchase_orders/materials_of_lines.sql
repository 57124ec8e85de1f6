-- Grain: one row per order, line and material. It gives a receipt that names no material its own.
CREATE OR REPLACE TEMP TABLE materials_of_lines AS
SELECT DISTINCT order_id, line, material_id FROM purchase_orders_rows WHERE material_id IS NOT NULL
