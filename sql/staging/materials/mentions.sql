-- Grain: one row per table, material and unit in the given loads.
INSERT INTO material_mentions
SELECT material_id, {unit}, {precedence}, count(*), {is_order}
FROM raw.{table}
WHERE load_id IN (SELECT unnest($load_ids::INTEGER[])) AND material_id IS NOT NULL
GROUP BY ALL
