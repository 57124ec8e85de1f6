-- What depends on how a load was read.
UPDATE loads
SET sheet = ?, row_count = ?, file_signature = ?, reading_hash = ?, period = ?, in_inbox = true,
    site_ids = ?, picked_site_ids = ?, has_site_names = ?
WHERE load_id = ?;
