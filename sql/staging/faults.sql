-- Grain: one row per bad row and check that it failed.
CREATE OR REPLACE TEMP TABLE {table}_faults (row_key BIGINT NOT NULL, check_id INTEGER NOT NULL)
