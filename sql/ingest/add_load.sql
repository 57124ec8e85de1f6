-- Takes a place in the load order; describe_load.sql fills in the rest.
INSERT INTO loads (
    load_id, scan_id, table_name, file, content_hash, loaded_at, loaded_as_of, row_count, in_inbox
)
VALUES (?, ?, ?, ?, ?, ?, ?, 0, true);
