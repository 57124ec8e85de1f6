-- Grain: one row per lot.
SELECT
    material AS material_id, counted_on, quantity, expires_on, is_later, is_recounted, file, row_number
FROM stock_lots
ORDER BY material, counted_on, row_key
