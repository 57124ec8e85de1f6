-- One row per load whose file has had no other content since.
SELECT load_id, table_name, file, content_hash, file_signature, reading_hash, in_inbox, row_count
FROM loads
WHERE replaced_in_scan IS NULL
ORDER BY load_id;
