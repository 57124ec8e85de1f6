-- Adds a row for each intermediate product that the list lacks. It is planned only so that its stock
-- is netted, and keeps none of its own.
INSERT INTO materials_given BY NAME
SELECT
    -row_number() OVER (ORDER BY material_id) AS row_key,
    material_id,
    unit,
    'make' AS procurement,
    0 AS safety_stock,
    0 AS load_rank
FROM unlisted_products
