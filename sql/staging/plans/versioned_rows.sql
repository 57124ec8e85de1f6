-- Grain: one row per row of the source whose version was known on the as-of day. A material that
-- is to be forecast has none.
CREATE OR REPLACE TEMP VIEW plan_{which} AS
SELECT staged.*, versions.* EXCLUDE (load_id)
FROM {table}_{which} AS staged
JOIN plan_versions AS versions
    ON versions.load_id = staged.load_id
    AND issue = coalesce(issued_on, default_issue, DATE '0001-01-01')
ANTI JOIN (
    FROM {table}_items WHERE item IN (SELECT item FROM items WHERE demand_source = 'forecast')
) USING (material_id, given_site)
