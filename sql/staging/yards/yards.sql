-- Grain: one row per yard with a good row.
SELECT yard_id, capacity, coalesce(yard_group, yard_id) AS yard_group
FROM yards_rows
ANTI JOIN yards_faults USING (row_key)
ORDER BY yard_id
