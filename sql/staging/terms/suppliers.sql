-- Grain: one row per supplier. Of a bad or repeated row, only what is beyond doubt counts.
SELECT
    supplier_id,
    min(name) AS name,
    min(currency) AS currency,
    count(DISTINCT currency) > 1 OR bool_or(problem_column = 'currency') IS TRUE AS is_currency_in_doubt,
    nullif(min(min_order_value) FILTER (row_key NOT IN (SELECT row_key FROM suppliers_faults)), 0)
        AS min_order_value,
    bool_and(is_blocked) IS TRUE AS is_blocked,
    (max(delivery_cost) > 0) IS TRUE AS delivery_cost,
    count(load_capacity) > 0 AS load_capacity,
    count(delivery_days) > 0 AS delivery_days
FROM suppliers_rows
WHERE supplier_id IS NOT NULL
GROUP BY supplier_id
ORDER BY supplier_id
