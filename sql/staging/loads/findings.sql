-- Grain: one row per finding of the reader about the given loads, with the fields of `Finding`.
SELECT severity, code, message, file, row_number, column_name, material_id
FROM load_findings
JOIN loads USING (load_id)
WHERE load_id IN (SELECT unnest($load_ids::INTEGER[]))
    -- No setting can settle these for a file that has left the inbox.
    AND (in_inbox OR code NOT IN ('column_not_used', 'unknown_status'))
ORDER BY load_id DESC, load_findings.rowid
