-- Format 3 only adds columns.
ALTER TABLE results.orders ADD COLUMN value DOUBLE;
ALTER TABLE results.orders ADD COLUMN doubt VARCHAR;
