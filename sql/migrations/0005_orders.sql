-- Dated orders.
CREATE TABLE results.schedules (
    run_id VARCHAR NOT NULL,
    yard_group VARCHAR,
    status VARCHAR,
    method VARCHAR,
    cost DOUBLE,
    lower_bound DOUBLE,
    gap DOUBLE,
    policy_cost DOUBLE,
    policy_overflow_days BIGINT,
    safety_stock_given_up DOUBLE,
    fingerprint VARCHAR
);

ALTER TABLE results.projection ADD COLUMN headroom DOUBLE;
ALTER TABLE results.projection ADD COLUMN space_price DOUBLE;
ALTER TABLE results.outlook ADD COLUMN lost_demand DOUBLE;
ALTER TABLE results.outlook ADD COLUMN blocked_stock DOUBLE;
ALTER TABLE results.outlook ADD COLUMN safety_stock_given_up DOUBLE;
ALTER TABLE results.outlook ADD COLUMN safety_path_days FLOAT[];
ALTER TABLE results.outlook ADD COLUMN safety_path_stock FLOAT[];
ALTER TABLE results.outlook ADD COLUMN name VARCHAR;
ALTER TABLE results.outlook ADD COLUMN unit VARCHAR;
ALTER TABLE results.outlook ADD COLUMN supplier_id VARCHAR;
ALTER TABLE results.outlook ADD COLUMN space_per_unit DOUBLE;
