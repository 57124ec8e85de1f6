-- Grain: one row per supplier. Of a bad or repeated row, only what is beyond doubt counts.
SELECT
    supplier_id,
    min(name) AS name,
    min(currency) AS currency,
    count(DISTINCT currency) > 1 OR bool_or(problem_column = 'currency') IS TRUE AS is_currency_in_doubt,
    bool_and(is_blocked) IS TRUE AS is_blocked,
    nullif(min(min_order_value) FILTER (is_good), 0) AS min_order_value,
    nullif(min(delivery_cost) FILTER (is_good), 0) AS delivery_cost,
    nullif(min(load_capacity) FILTER (is_good), 0) AS load_capacity,
    min(delivery_days) FILTER (is_good) AS delivery_days
FROM (SELECT *, row_key NOT IN (SELECT row_key FROM suppliers_faults) AS is_good FROM suppliers_rows)
WHERE supplier_id IS NOT NULL
GROUP BY supplier_id
ORDER BY supplier_id
