-- Grain: one row per decision that a kept run has published, as the latest of them had it.
SELECT
    proposal_id, material_id, decision, decided_on, quantity, due_on, supplier_id, from_site_id,
    order_id, state
FROM results.decisions
JOIN results.runs USING (run_id)
WHERE as_of <= getvariable('as_of')
QUALIFY row_number() OVER (
    PARTITION BY proposal_id, material_id, decision, decided_on ORDER BY started_at DESC
) = 1
