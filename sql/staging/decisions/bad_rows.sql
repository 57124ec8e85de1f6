-- Grain: one row per bad row that can still be corrected, and item that it may be about.
CREATE OR REPLACE TEMP TABLE unread_decisions AS
SELECT row_key, item
FROM decisions_rows AS bad
LEFT JOIN decisions_items USING (material_id, given_site)
WHERE row_key IN (SELECT row_key FROM decisions_faults)
    AND in_inbox
    AND coalesce(decided_on >= $since, true)
    AND NOT EXISTS (
        FROM decisions_good AS good
        WHERE good.proposal_id = bad.proposal_id AND good.load_rank > bad.load_rank
    )
