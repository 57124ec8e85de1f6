-- Format 2 only adds tables and columns.

-- Inputs: orders and receipts as two lists, demand from a production plan, and further columns.
ALTER TABLE raw.materials ADD COLUMN shortage_cost DOUBLE;
ALTER TABLE raw.materials ADD COLUMN demand_source VARCHAR;
ALTER TABLE raw.consumption ADD COLUMN in_stock BOOLEAN;
ALTER TABLE raw.lead_times ADD COLUMN due_on DATE;
-- Null for a lot that can be used.
ALTER TABLE raw.stock ADD COLUMN status VARCHAR;

CREATE TABLE raw.purchase_orders (
    load_id INTEGER NOT NULL,
    row_number INTEGER NOT NULL,
    order_id VARCHAR,
    line VARCHAR,
    material_id VARCHAR,
    ordered_on DATE,
    due_on DATE,
    quantity DOUBLE,
    supplier_id VARCHAR,
    unit VARCHAR,
    open_quantity DOUBLE,
    problem_column VARCHAR,
    problem VARCHAR
);

CREATE TABLE raw.receipts (
    load_id INTEGER NOT NULL,
    row_number INTEGER NOT NULL,
    order_id VARCHAR,
    line VARCHAR,
    material_id VARCHAR,
    received_on DATE,
    quantity DOUBLE,
    unit VARCHAR,
    problem_column VARCHAR,
    problem VARCHAR
);

CREATE TABLE raw.production_plan (
    load_id INTEGER NOT NULL,
    row_number INTEGER NOT NULL,
    product_id VARCHAR,
    period_start DATE,
    quantity DOUBLE,
    period_end DATE,
    issued_on DATE,
    problem_column VARCHAR,
    problem VARCHAR
);

CREATE TABLE raw.recipes (
    load_id INTEGER NOT NULL,
    row_number INTEGER NOT NULL,
    product_id VARCHAR,
    material_id VARCHAR,
    quantity_per_unit DOUBLE,
    unit VARCHAR,
    valid_from DATE,
    problem_column VARCHAR,
    problem VARCHAR
);

-- What tables other than materials say of a material: one row per load and material with a name,
-- and one per stock list and material with a price for the row's unit.
CREATE TABLE load_names (
    load_id INTEGER NOT NULL,
    material_id VARCHAR NOT NULL,
    name VARCHAR,
    unit_cost DOUBLE,
    unit VARCHAR
);

-- Results: the forecast, and the dated orders with their proof.
CREATE TABLE results.forecast (
    run_id VARCHAR NOT NULL,
    material_id VARCHAR,
    period_start DATE,
    period_end DATE,
    quantity DOUBLE
);
ALTER TABLE results.plan ADD COLUMN reorder_point DOUBLE;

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

-- One row while a rollback holds the published run in place; else none.
CREATE TABLE results.hold (held_since TIMESTAMP NOT NULL);

-- What tells that published/reporting.duckdb is as it was written. A cache: the row may be deleted.
CREATE TABLE results.reporting_file (signature VARCHAR NOT NULL);
