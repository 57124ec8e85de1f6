-- At most one row: the history with the most rows in loads that had left the inbox and been followed
-- by another export when the oldest kept run began, and those loads with their successors.
WITH followed AS (
    SELECT
        *,
        lead(load_id) OVER series AS successor,
        lead(loaded_at) OVER series AS followed_at,
        -- The last two stay whole, so that the newest can still be withdrawn.
        lead(load_id, 2) OVER series IS NULL AS is_recent
    FROM loads
    WHERE table_name IN $tables AND row_count > 0
    -- File names that differ only in their numbers are one series, if they are for one site.
    WINDOW series AS (
        PARTITION BY table_name, regexp_replace(file, '[0-9]+', '', 'g'), sheet,
            if(len(site_ids) = 1, site_ids, NULL)
        ORDER BY scan_id, load_id
    )
)

SELECT table_name, list((load_id, successor) ORDER BY scan_id, load_id)
FROM followed
WHERE NOT in_inbox
    AND NOT is_recent
    -- Under another name, only what it repeats shows an export to be the same list of orders.
    AND (table_name != 'purchase_orders' OR replaced_in_scan IS NOT NULL)
    AND reading_hash IS DISTINCT FROM $settled
    AND followed_at <= (SELECT min(started_at) FROM results.runs)
GROUP BY table_name
HAVING sum(row_count) >= $share * (SELECT sum(row_count) FROM loads WHERE table_name IN $tables)
ORDER BY sum(row_count) DESC, table_name
LIMIT 1
