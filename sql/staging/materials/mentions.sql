-- Grain: one row per material and unit in the given loads. With a row_count of 0 it tells only a unit.
INSERT INTO material_mentions
SELECT material_id, unit, {precedence}, {row_count}, {is_order}
FROM (SELECT load_id, material_id, {unit} AS unit FROM raw.{table})
WHERE load_id IN (SELECT unnest($load_ids::INTEGER[])) AND material_id IS NOT NULL
GROUP BY material_id, unit
