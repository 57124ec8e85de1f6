DELETE FROM load_verdicts
WHERE load_id IN (SELECT load_id FROM verdicts WHERE failed_rows IS NULL)
