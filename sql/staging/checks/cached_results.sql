-- Grain: one row per staged load. failed_rows is null where the load has yet to be checked.
CREATE OR REPLACE TEMP TABLE check_results AS
WITH fingerprints AS (
    -- The load's other columns decide which of its rows count, and so which were checked.
    SELECT
        load_id,
        md5(concat_ws('|', identity, UNPACK(COLUMNS('load_id|kept_.*')::VARCHAR))) AS fingerprint
    FROM {table}_loads
    JOIN load_identities USING (load_id)
)

SELECT load_id, fingerprint, failed_rows
FROM fingerprints
LEFT JOIN load_verdicts USING (load_id, fingerprint)
