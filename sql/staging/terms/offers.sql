-- Grain: one row per item and row of offers that holds for it, good or bad. A supplier's rows
-- without a site hold where it has none for the item's site. ERP systems write 0 for what is not set.
SELECT
    item,
    offer.supplier_id,
    nullif(unit_price, 0) AS unit_price,
    offer.currency,
    coalesce(from_quantity, 0) AS from_quantity,
    valid_from,
    valid_to,
    nullif(offer.lead_time_days, 0) AS lead_time_days,
    offer.order_unit,
    price_uom,
    offer.units_per_order_unit,
    size_unit,
    nullif(offer.min_order_quantity, 0) AS min_order_quantity,
    nullif(offer.order_multiple, 0) AS order_multiple,
    nullif(share, 0) AS share,
    planned_site IS NULL AS is_for_all_sites,
    coalesce(valid_to < getvariable('as_of') AND (valid_to < valid_from) IS NOT TRUE, false) AS is_over,
    coalesce(valid_from > getvariable('as_of'), false) AS is_to_come,
    offer.row_key IN (SELECT row_key FROM offers_faults) AS is_bad,
    offer.row_key,
    offer.file,
    offer.row_number
FROM offers_rows AS offer
JOIN site_map USING (given_site)
JOIN items USING (material_id)
WHERE coalesce(planned_site = items.site_id, true)
QUALIFY NOT (is_for_all_sites AND bool_or(NOT is_for_all_sites AND NOT is_over) OVER (
    PARTITION BY item, offer.supplier_id
))
ORDER BY item, offer.row_key
