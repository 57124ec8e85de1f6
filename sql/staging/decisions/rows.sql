-- Grain: one row per good row of any export of decisions, oldest first. A newer version of a file
-- restates the days from its first one on. Workbooks add up, as each has only its own marks.
WITH versions AS (
    SELECT
        load_id,
        loads.sheet IN $marked_sheets AS is_workbook,
        min(min(decided_on)) OVER (
            PARTITION BY loads.file ORDER BY scan_id RANGE BETWEEN 1 FOLLOWING AND UNBOUNDED FOLLOWING
        ) AS restated_from
    FROM decisions_rows
    JOIN loads USING (load_id)
    GROUP BY load_id, loads.sheet, loads.file, scan_id
)

SELECT
    item,
    proposal_id,
    decision,
    decided_on,
    quantity,
    due_on,
    supplier_id,
    order_id,
    until,
    load_rank,
    in_inbox,
    file,
    row_number
FROM decisions_good
JOIN versions USING (load_id)
WHERE is_workbook OR coalesce(decided_on < restated_from, true)
ORDER BY decided_on, load_rank, row_number
