-- Format 5 only adds tables and columns.

ALTER TABLE raw.materials ADD COLUMN order_unit VARCHAR;
ALTER TABLE raw.materials ADD COLUMN units_per_order_unit DOUBLE;
ALTER TABLE raw.materials ADD COLUMN currency VARCHAR;
-- The currency that a cost's own cell or header names.
ALTER TABLE raw.materials ADD COLUMN holding_cost_per_year_currency VARCHAR;
ALTER TABLE raw.materials ADD COLUMN order_cost_currency VARCHAR;
ALTER TABLE raw.materials ADD COLUMN shortage_cost_currency VARCHAR;
ALTER TABLE raw.open_orders ADD COLUMN supplier_id VARCHAR;

-- site_id is always null. Staging expects it of every table.
CREATE TABLE raw.suppliers (
    load_id INTEGER NOT NULL,
    row_number INTEGER NOT NULL,
    supplier_id VARCHAR,
    name VARCHAR,
    currency VARCHAR,
    delivery_cost DOUBLE,
    load_capacity DOUBLE,
    min_order_value DOUBLE,
    delivery_days VARCHAR,
    is_blocked BOOLEAN,
    site_id VARCHAR,
    problem_column VARCHAR,
    problem VARCHAR
);

CREATE TABLE raw.offers (
    load_id INTEGER NOT NULL,
    row_number INTEGER NOT NULL,
    material_id VARCHAR,
    supplier_id VARCHAR,
    unit_price DOUBLE,
    currency VARCHAR,
    from_quantity DOUBLE,
    valid_from DATE,
    valid_to DATE,
    lead_time_days DOUBLE,
    order_unit VARCHAR,
    units_per_order_unit DOUBLE,
    min_order_quantity DOUBLE,
    order_multiple DOUBLE,
    share DOUBLE,
    -- The unit of units_per_order_unit, where the file names it.
    size_unit VARCHAR,
    -- The unit that the price is for, where the row has no order unit.
    price_uom VARCHAR,
    site_id VARCHAR,
    problem_column VARCHAR,
    problem VARCHAR
);

CREATE TABLE raw.decisions (
    load_id INTEGER NOT NULL,
    row_number INTEGER NOT NULL,
    material_id VARCHAR,
    decision VARCHAR,
    decided_on DATE,
    proposal_id VARCHAR,
    quantity DOUBLE,
    due_on DATE,
    supplier_id VARCHAR,
    order_id VARCHAR,
    until DATE,
    unit VARCHAR,
    site_id VARCHAR,
    problem_column VARCHAR,
    problem VARCHAR
);

ALTER TABLE results.orders ADD COLUMN proposal_id VARCHAR;
ALTER TABLE results.orders ADD COLUMN kind VARCHAR;
ALTER TABLE results.orders ADD COLUMN supplier_id VARCHAR;
ALTER TABLE results.orders ADD COLUMN unit_price DOUBLE;
ALTER TABLE results.orders ADD COLUMN order_unit VARCHAR;
ALTER TABLE results.orders ADD COLUMN order_unit_quantity DOUBLE;
ALTER TABLE results.orders ADD COLUMN order_unit_price DOUBLE;
ALTER TABLE results.orders ADD COLUMN currency VARCHAR;
ALTER TABLE results.orders ADD COLUMN is_fixed BOOLEAN;
ALTER TABLE results.orders ADD COLUMN supplier_reason VARCHAR;
ALTER TABLE results.orders ADD COLUMN day_reason VARCHAR;
ALTER TABLE results.orders ADD COLUMN other_supplier_id VARCHAR;
ALTER TABLE results.orders ADD COLUMN other_unit_price DOUBLE;
ALTER TABLE results.order_changes ADD COLUMN supplier_id VARCHAR;
ALTER TABLE results.outlook ADD COLUMN stock_value DOUBLE;
ALTER TABLE results.outlook ADD COLUMN excess_value DOUBLE;
ALTER TABLE results.outlook ADD COLUMN is_dead BOOLEAN;
ALTER TABLE results.schedules ADD COLUMN extra_space DOUBLE;
ALTER TABLE results.schedules ADD COLUMN extra_space_saving DOUBLE;
ALTER TABLE results.schedules ADD COLUMN policy_cheaper_reason VARCHAR;
ALTER TABLE results.schedules ADD COLUMN delivery_cost DOUBLE;
ALTER TABLE results.schedules ADD COLUMN price_premium DOUBLE;
ALTER TABLE results.schedules ADD COLUMN cost_alone DOUBLE;
ALTER TABLE results.schedules ADD COLUMN solved_with VARCHAR;
ALTER TABLE results.outlook ADD COLUMN stockout_cause VARCHAR;
ALTER TABLE results.outlook ADD COLUMN earliest_due_on DATE;
ALTER TABLE results.outlook ADD COLUMN stockout_unless_hurried_on DATE;
ALTER TABLE results.outlook ADD COLUMN shortfall_unless_hurried DOUBLE;
ALTER TABLE results.outlook ADD COLUMN weekly_demand FLOAT[];
ALTER TABLE results.outlook ADD COLUMN open_order_days FLOAT[];
ALTER TABLE results.outlook ADD COLUMN open_order_quantities FLOAT[];
ALTER TABLE results.outlook ADD COLUMN supplier_terms VARCHAR;
ALTER TABLE results.runs ADD COLUMN currency VARCHAR;

CREATE TABLE results.deliveries (
    run_id VARCHAR NOT NULL,
    supplier_id VARCHAR,
    site_id VARCHAR,
    due_on DATE,
    release_on DATE,
    lines BIGINT,
    value DOUBLE,
    unpriced_lines BIGINT,
    space DOUBLE,
    loads BIGINT,
    delivery_cost DOUBLE,
    missing_value DOUBLE
);

CREATE TABLE results.spend (
    run_id VARCHAR NOT NULL,
    month DATE,
    supplier_id VARCHAR,
    site_id VARCHAR,
    on_order_value DOUBLE,
    proposed_value DOUBLE,
    unpriced_lines BIGINT
);

CREATE TABLE results.supplier_performance (
    run_id VARCHAR NOT NULL,
    supplier_id VARCHAR,
    name VARCHAR,
    materials BIGINT,
    spend DOUBLE,
    planned_spend DOUBLE,
    unpriced_lines BIGINT,
    deliveries BIGINT,
    dated_deliveries BIGINT,
    on_time_share DOUBLE,
    promised_lead_time_days DOUBLE,
    achieved_lead_time_days DOUBLE
);

CREATE TABLE results.decisions (
    run_id VARCHAR NOT NULL,
    material_id VARCHAR,
    site_id VARCHAR,
    proposal_id VARCHAR,
    decision VARCHAR,
    decided_on DATE,
    quantity DOUBLE,
    due_on DATE,
    supplier_id VARCHAR,
    order_id VARCHAR,
    until DATE,
    state VARCHAR
);

CREATE TABLE results.run_changes (
    run_id VARCHAR NOT NULL,
    position BIGINT,
    material_id VARCHAR,
    site_id VARCHAR,
    subject VARCHAR,
    change VARCHAR,
    proposal_id VARCHAR,
    release_on DATE,
    day_before DATE,
    day_after DATE,
    quantity_before DOUBLE,
    quantity_after DOUBLE,
    cause VARCHAR,
    explanation VARCHAR,
    supplier_id_before VARCHAR,
    supplier_id_after VARCHAR
);
