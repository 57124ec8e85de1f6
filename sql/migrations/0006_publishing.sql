-- Publications.

-- One row while a rollback holds the published run in place; else none.
CREATE TABLE results.hold (held_since TIMESTAMP NOT NULL);

-- What tells that published/reporting.duckdb is as it was written. A cache: the row may be deleted.
CREATE TABLE results.reporting_file (signature VARCHAR NOT NULL);
