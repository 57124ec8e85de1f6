-- Publications.

-- One row while a rollback holds the published run in place; else none.
CREATE TABLE results.hold (held_since TIMESTAMP NOT NULL);
