-- Grain: one row per way in which any table writes a supplier.
SELECT supplier_id, bool_or(has_offer) AS has_offer
FROM (
    SELECT DISTINCT supplier_id, true AS has_offer FROM offers_rows
    UNION ALL SELECT DISTINCT supplier_id, false FROM materials_rows
    UNION ALL SELECT DISTINCT supplier_id, false FROM raw.purchase_orders
    UNION ALL SELECT DISTINCT supplier_id, false FROM raw.lead_times
    UNION ALL SELECT DISTINCT supplier_id, false FROM raw.open_orders
    UNION ALL SELECT DISTINCT supplier_id, false FROM raw.decisions
)
WHERE supplier_id IS NOT NULL
GROUP BY supplier_id
ORDER BY supplier_id
