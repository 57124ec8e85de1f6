-- Grain: one row per item, with its terms as its row of materials gives them, before `[defaults]`.
SELECT
    given.supplier_id,
    given.unit_cost,
    given.holding_cost_per_year,
    given.order_cost,
    given.shortage_cost,
    given.holding_cost_per_year_currency,
    given.order_cost_currency,
    given.shortage_cost_currency,
    given.lead_time_days,
    given.min_order_quantity,
    nullif(given.order_multiple, 0) AS order_multiple,
    nullif(given.max_order_quantity, 0) AS max_order_quantity,
    given.site_id IS NOT NULL AS is_of_site,
    given.row_key,
    given.file,
    given.sheet,
    given.row_number
FROM items
JOIN materials_given AS given USING (row_key)
ORDER BY item
