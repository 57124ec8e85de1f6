-- Orders and receipts as two lists, demand from a production plan, and further columns.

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
