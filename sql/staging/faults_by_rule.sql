-- Grain: one row per row that breaks the rule.
INSERT INTO {table}_faults
SELECT row_key, $check_id FROM {table}_rows WHERE {condition}
