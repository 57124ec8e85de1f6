-- Grain: one row, which counts the receipts without an order line and places the last of them.
WITH marked AS (
    SELECT
        *,
        EXISTS (
            FROM materials_of_lines AS known
            WHERE known.order_id = receipt.order_id
                AND known.material_id = receipt.material_id
                AND coalesce(known.line = receipt.line, true)
        ) OR (order_id, material_id) IN (
            SELECT order_id, material_id
            FROM orders_without_lines JOIN items USING (item)
        ) IS TRUE AS is_matched
    FROM receipts_rows AS receipt
    WHERE order_id IS NOT NULL AND received_on < getvariable('as_of')
        AND (material_id IS NULL OR material_id IN (SELECT material_id FROM materials_rows))
)

SELECT
    count(*) AS total,
    count(*) FILTER (NOT is_matched) AS unmatched,
    arg_max(order_id, row_key) FILTER (NOT is_matched) AS order_id,
    arg_max(file, row_key) FILTER (NOT is_matched) AS file,
    arg_max(row_number, row_key) FILTER (NOT is_matched) AS row_number
FROM marked
