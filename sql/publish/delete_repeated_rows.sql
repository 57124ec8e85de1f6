-- Deletes each key's rows from the load $old if the load $new has exactly the same rows for the key.
WITH lines AS NOT MATERIALIZED (
    SELECT load_id, hash({key}) AS key_hash, hash(row({columns})::VARCHAR) AS row_hash, {dates}
    FROM {table}
    WHERE load_id IN ($old, $new)
),

reach AS (
    SELECT min(least({dates})) AS first_day, max(greatest({dates})) AS last_day
    FROM {table}
    WHERE load_id = $old
),

repeated AS (
    SELECT key_hash
    FROM lines, reach
    GROUP BY key_hash
    HAVING sum(row_hash) FILTER (load_id = $old) = sum(row_hash) FILTER (load_id = $new)
        AND bool_and(least({dates}) > first_day AND greatest({dates}) < last_day)
)

DELETE FROM {table}
WHERE load_id = $old AND hash({key}) IN (FROM repeated)
