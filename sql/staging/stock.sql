-- Grain: one row per good row. Nothing but its expiry tells a lot from a later count of itself.
SELECT
    material AS material_id,
    counted_on,
    quantity,
    expires_on,
    coalesce(
        counted_on < max(counted_on) FILTER (counted_on <= getvariable('as_of') + 1)
            OVER (PARTITION BY material, expires_on),
        false
    ) AS is_recounted,
    file,
    row_number
FROM stock_good
ORDER BY material, counted_on, row_key
