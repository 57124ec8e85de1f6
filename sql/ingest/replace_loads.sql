-- A scan has found other content under this file name. The rows stay.
UPDATE loads
SET replaced_in_scan = ?, in_inbox = false
WHERE file = ? AND replaced_in_scan IS NULL;
