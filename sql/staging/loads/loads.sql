-- Grain: one row per load, with the fields of `Load`.
SELECT
    load_id,
    scan_id,
    table_name,
    file,
    content_hash,
    md5(concat_ws('|', content_hash, reading_hash, period, loaded_at, row_count)) AS identity,
    loaded_as_of,
    row_count,
    replaced_in_scan IS NOT NULL AS replaced,
    in_inbox,
    if(count(*) OVER (PARTITION BY file, scan_id) > 1, sheet, NULL) AS sheet,
    site_ids,
    picked_site_ids,
    has_site_names IS TRUE
FROM loads
-- A copy that was made before its file was corrected, and then removed, was only a backup.
WHERE in_inbox OR replaced_in_scan IS NOT NULL OR NOT EXISTS (
    FROM loads AS original
    WHERE original.content_hash = loads.content_hash
        AND original.table_name = loads.table_name
        AND loads.scan_id BETWEEN original.scan_id AND original.replaced_in_scan
)
