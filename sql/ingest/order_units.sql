-- One row per material and order unit to which the present materials and offers give one size.
SELECT material_id, order_unit, min(units_per_order_unit) AS size
FROM (
    SELECT load_id, material_id, order_unit, units_per_order_unit FROM raw.materials
    UNION ALL
    SELECT load_id, material_id, order_unit, units_per_order_unit FROM raw.offers
)
JOIN loads USING (load_id)
WHERE in_inbox AND replaced_in_scan IS NULL AND order_unit IS NOT NULL AND units_per_order_unit > 0
GROUP BY material_id, order_unit
HAVING min(units_per_order_unit) = max(units_per_order_unit);
