-- Grain: one row per row of incomplete_decisions whose proposal a kept run has: that of its id, or
-- without one the first to be released, in the last plan that the buyer can have seen.
WITH seen AS (
    SELECT run_id, as_of, started_at FROM results.runs WHERE as_of >= $since
)

SELECT position, quantity, due_on, proposed.supplier_id, proposed.from_site_id
FROM incomplete_decisions AS decided
JOIN items USING (item)
JOIN results.orders AS proposed
    ON proposed.material_id = items.material_id
    AND proposed.site_id IS NOT DISTINCT FROM items.site_id
    AND coalesce(proposed.proposal_id = decided.proposal_id, decided.proposal_id IS NULL)
JOIN seen USING (run_id)
WHERE as_of <= decided_on
QUALIFY row_number() OVER (
    PARTITION BY position ORDER BY as_of DESC, started_at DESC, release_on, due_on
) = 1
