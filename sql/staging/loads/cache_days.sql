-- Grain: one row per load of the table whose dates are not stored yet.
CREATE OR REPLACE TEMP TABLE unread_loads AS
SELECT load_id, identity AS fingerprint
FROM load_identities
EXCEPT
SELECT load_id, fingerprint FROM load_days;

DELETE FROM load_days WHERE load_id IN (SELECT load_id FROM unread_loads);

-- Grain: one row per load, start day and issued_on.
INSERT INTO load_days
WITH days AS (
    SELECT
        load_id,
        {issued_on} AS issued_on,
        {start} AS start_day,
        min({end}) AS first_end,
        max({end}) FILTER ({end} - {start} <= {longest_days}) AS last_end,
        count(*) AS row_count
    FROM raw.{table}
    SEMI JOIN unread_loads USING (load_id)
    GROUP BY ALL
)

SELECT load_id, fingerprint, issued_on, start_day, first_end, last_end, row_count
FROM days
JOIN unread_loads USING (load_id)
