-- What depends on how a load was read.
UPDATE loads
SET sheet = ?, row_count = ?, file_signature = ?, reading_hash = ?, period = ?, in_inbox = true
WHERE load_id = ?;
