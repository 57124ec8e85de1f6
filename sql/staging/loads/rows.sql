-- Grain: one row per raw row that counts. row_key tells apart the rows of one line of a file.
CREATE OR REPLACE TEMP VIEW {view} AS
SELECT *, coalesce(site_id, '') AS given_site
FROM (
    SELECT raw_rows.rowid AS row_key, raw_rows.* {cells}, staged_loads.* EXCLUDE (load_id)
    FROM raw.{table} AS raw_rows
    JOIN {table}_loads AS staged_loads USING (load_id)
    WHERE {kept}
)
