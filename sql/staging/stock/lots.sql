-- Grain: one row per good row.
CREATE OR REPLACE TEMP TABLE stock_lots AS
SELECT
    item,
    counted_on,
    quantity,
    expires_on,
    status IS NULL AS is_usable,
    coalesce(is_consigned, false) AS is_consigned,
    file,
    row_number,
    row_key,
    -- Nothing but its expiry, status and owner tells a lot from a later count of itself.
    max(counted_on) FILTER (counted_on <= getvariable('as_of'))
        OVER (PARTITION BY item, expires_on, status IS NULL, is_consigned IS TRUE) AS latest_count,
    -- Tonight's closing stock is dated tomorrow, and so is a count made in a time zone further
    -- east. It serves where there is no earlier one.
    counted_on > getvariable('as_of') + (latest_count IS NULL)::INTEGER AS is_later,
    coalesce(counted_on < latest_count, false) AS is_recounted
FROM stock_good;

FROM stock_lots ORDER BY item, counted_on, row_key
