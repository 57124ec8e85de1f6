-- Format 6 only adds tables and columns.

ALTER TABLE raw.materials ADD COLUMN procurement VARCHAR;
ALTER TABLE raw.materials ADD COLUMN managed_by VARCHAR;
ALTER TABLE raw.stock ADD COLUMN is_consigned BOOLEAN;
ALTER TABLE raw.open_orders ADD COLUMN from_site_id VARCHAR;
ALTER TABLE raw.purchase_orders ADD COLUMN from_site_id VARCHAR;

CREATE TABLE raw.lanes (
    load_id INTEGER NOT NULL,
    row_number INTEGER NOT NULL,
    from_site_id VARCHAR,
    site_id VARCHAR,
    lead_time_days DOUBLE,
    material_id VARCHAR,
    order_cost DOUBLE,
    cost_per_unit DOUBLE,
    kind VARCHAR,
    problem_column VARCHAR,
    problem VARCHAR
);

ALTER TABLE results.orders ADD COLUMN from_site_id VARCHAR;
ALTER TABLE results.order_changes ADD COLUMN from_site_id VARCHAR;
ALTER TABLE results.run_changes ADD COLUMN kind VARCHAR;
ALTER TABLE results.decisions ADD COLUMN from_site_id VARCHAR;
ALTER TABLE results.plan ADD COLUMN service_time_days DOUBLE;
ALTER TABLE results.plan ADD COLUMN net_lead_time_days DOUBLE;
ALTER TABLE results.outlook ADD COLUMN kind VARCHAR;
ALTER TABLE results.outlook ADD COLUMN from_site_id VARCHAR;
ALTER TABLE results.outlook ADD COLUMN managed_by VARCHAR;
ALTER TABLE results.outlook ADD COLUMN dependent_demand DOUBLE;
ALTER TABLE results.outlook ADD COLUMN consigned_stock DOUBLE;
ALTER TABLE results.outlook ADD COLUMN held_up_until DATE;
ALTER TABLE results.schedules ADD COLUMN network_gap DOUBLE;
ALTER TABLE results.runs ADD COLUMN placement_gap DOUBLE;
ALTER TABLE results.runs ADD COLUMN network_fingerprint VARCHAR;

CREATE TABLE results.network (
    run_id VARCHAR NOT NULL,
    material_id VARCHAR,
    site_id VARCHAR,
    from_material_id VARCHAR,
    from_site_id VARCHAR,
    kind VARCHAR,
    quantity_per_unit DOUBLE,
    lead_time_days DOUBLE,
    quantity DOUBLE
);

CREATE TABLE results.pegging (
    run_id VARCHAR NOT NULL,
    material_id VARCHAR,
    site_id VARCHAR,
    proposal_id VARCHAR,
    purpose VARCHAR,
    for_material_id VARCHAR,
    for_site_id VARCHAR,
    for_proposal_id VARCHAR,
    needed_on DATE,
    needed_until DATE,
    quantity DOUBLE
);

CREATE TABLE results.supplier_schedules (
    run_id VARCHAR NOT NULL,
    material_id VARCHAR,
    site_id VARCHAR,
    supplier_id VARCHAR,
    name VARCHAR,
    unit VARCHAR,
    period_start DATE,
    period_end DATE,
    stock DOUBLE,
    expected_use DOUBLE,
    minimum DOUBLE,
    maximum DOUBLE
);
