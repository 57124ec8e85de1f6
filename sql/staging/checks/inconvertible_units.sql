-- Grain: one row per row whose quantity cannot be put into its material's unit.
INSERT INTO {table}_faults
SELECT DISTINCT row_key, $check_id
FROM {table}_rows AS staged
JOIN {table}_links AS links USING (material_id, given_site, unit)
WHERE links.given_supplier = {supplier} AND links.factor IS NULL AND staged.quantity <> 0
