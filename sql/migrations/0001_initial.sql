-- Format version 1.

CREATE TABLE schema_version (version INTEGER NOT NULL);

-- One row per table read from one version of a file, or from a query.
CREATE TABLE loads (
    load_id INTEGER PRIMARY KEY,
    -- Loads of one pass over the inbox share a scan; within it, file names give the order.
    scan_id INTEGER NOT NULL,
    table_name VARCHAR NOT NULL,
    file VARCHAR NOT NULL,
    sheet VARCHAR,
    content_hash VARCHAR NOT NULL,
    loaded_at TIMESTAMP NOT NULL,
    -- The as-of day of the run that loaded it: a plan without issued_on was known by then.
    loaded_as_of DATE NOT NULL,
    row_count BIGINT NOT NULL,
    -- The scan that found other content under the same file name.
    replaced_in_scan INTEGER,
    in_inbox BOOLEAN NOT NULL,
    -- Size, times and inode when the content was last hashed; null if they cannot vouch for it.
    file_signature VARCHAR,
    -- Hash of the settings it was read with. Under others, a file in the inbox is read again.
    reading_hash VARCHAR,
    -- What a row covers (day, week, month...), as a guide to later files that hold a single date.
    period VARCHAR
);

-- What the reader had to say about a load as a whole.
CREATE TABLE load_findings (
    load_id INTEGER NOT NULL,
    severity VARCHAR NOT NULL,
    code VARCHAR NOT NULL,
    message VARCHAR NOT NULL,
    row_number BIGINT,
    column_name VARCHAR,
    material_id VARCHAR
);

-- Which rows of a plan or history failed its GX suite, so that old loads are not judged again.
-- A cache: any row may be deleted.
CREATE TABLE load_verdicts (
    load_id INTEGER NOT NULL,
    -- Hash of the load and the suite. Under another, the verdict is void.
    fingerprint VARCHAR NOT NULL,
    failed_rows INTEGER[] NOT NULL
);

-- The dates in each plan or history, so that old loads are not searched for them again.
-- One row per load, start day and issued_on. A cache: any load's rows may be deleted.
CREATE TABLE load_days (
    load_id INTEGER NOT NULL,
    -- Hash of the load as it was read. Under another, the rows are void.
    fingerprint VARCHAR NOT NULL,
    issued_on DATE,
    start_day DATE,
    first_end DATE,
    last_end DATE,
    row_count BIGINT NOT NULL
);

-- Rows as read, typed but not judged. A cell that could not be read is null, and its row has a
-- problem. row_number counts from the file's first line.
CREATE SCHEMA raw;

CREATE TABLE raw.materials (
    load_id INTEGER NOT NULL,
    row_number INTEGER NOT NULL,
    material_id VARCHAR,
    yard_group VARCHAR,
    order_cost DOUBLE,
    holding_cost_per_year DOUBLE,
    unit_cost DOUBLE,
    name VARCHAR,
    unit VARCHAR,
    supplier_id VARCHAR,
    space_per_unit DOUBLE,
    shelf_life_days DOUBLE,
    min_safety_stock DOUBLE,
    emergency_purchase_days DOUBLE,
    preparation_days DOUBLE,
    alternative_purchase_days DOUBLE,
    lead_time_days DOUBLE,
    safety_stock DOUBLE,
    min_order_quantity DOUBLE,
    max_order_quantity DOUBLE,
    order_multiple DOUBLE,
    min_interval_days DOUBLE,
    demand_risk DOUBLE,
    lead_time_risk DOUBLE,
    problem_column VARCHAR,
    problem VARCHAR
);

CREATE TABLE raw.yards (
    load_id INTEGER NOT NULL,
    row_number INTEGER NOT NULL,
    yard_id VARCHAR,
    capacity DOUBLE,
    yard_group VARCHAR,
    problem_column VARCHAR,
    problem VARCHAR
);

CREATE TABLE raw.demand_plan (
    load_id INTEGER NOT NULL,
    row_number INTEGER NOT NULL,
    material_id VARCHAR,
    period_start DATE,
    quantity DOUBLE,
    period_end DATE,
    unit VARCHAR,
    issued_on DATE,
    problem_column VARCHAR,
    problem VARCHAR
);

CREATE TABLE raw.lead_times (
    load_id INTEGER NOT NULL,
    row_number INTEGER NOT NULL,
    material_id VARCHAR,
    ordered_on DATE,
    received_on DATE,
    order_id VARCHAR,
    supplier_id VARCHAR,
    quantity DOUBLE,
    problem_column VARCHAR,
    problem VARCHAR
);

CREATE TABLE raw.consumption (
    load_id INTEGER NOT NULL,
    row_number INTEGER NOT NULL,
    material_id VARCHAR,
    period_start DATE,
    quantity DOUBLE,
    period_end DATE,
    unit VARCHAR,
    problem_column VARCHAR,
    problem VARCHAR
);

CREATE TABLE raw.stock (
    load_id INTEGER NOT NULL,
    row_number INTEGER NOT NULL,
    material_id VARCHAR,
    counted_on DATE,
    quantity DOUBLE,
    expires_on DATE,
    unit VARCHAR,
    problem_column VARCHAR,
    problem VARCHAR
);

CREATE TABLE raw.open_orders (
    load_id INTEGER NOT NULL,
    row_number INTEGER NOT NULL,
    order_id VARCHAR,
    material_id VARCHAR,
    due_on DATE,
    quantity DOUBLE,
    received_quantity DOUBLE,
    unit VARCHAR,
    problem_column VARCHAR,
    problem VARCHAR
);

-- Every kept run's tables. yardplan/tables describes their columns.
CREATE SCHEMA results;

-- One row each time a run was published, by itself or by a rollback. The last is the current one.
CREATE TABLE results.publications (
    position INTEGER NOT NULL,
    run_id VARCHAR NOT NULL,
    published_at TIMESTAMP NOT NULL
);

CREATE TABLE results.plan (
    run_id VARCHAR NOT NULL,
    material_id VARCHAR,
    name VARCHAR,
    yard_group VARCHAR,
    unit VARCHAR,
    supplier_id VARCHAR,
    status VARCHAR,
    planned_as_of DATE,
    demand_per_day DOUBLE,
    orders BIGINT,
    interval_days DOUBLE,
    order_quantity DOUBLE,
    safety_stock DOUBLE,
    safety_stock_rule VARCHAR,
    demand_buffer DOUBLE,
    exposure_days DOUBLE,
    early_stock DOUBLE,
    max_stock DOUBLE,
    order_up_to DOUBLE,
    space_per_unit DOUBLE,
    mean_lead_time_days DOUBLE,
    safety_lead_time_days DOUBLE,
    safety_lead_time_rule VARCHAR,
    planned_lead_time_days DOUBLE,
    demand_risk DOUBLE,
    lead_time_risk DOUBLE,
    ordering_cost DOUBLE,
    holding_cost DOUBLE,
    total_cost DOUBLE,
    limited_by VARCHAR,
    master_data VARCHAR
);

CREATE TABLE results.yard_groups (
    run_id VARCHAR NOT NULL,
    yard_group VARCHAR,
    status VARCHAR,
    reason VARCHAR,
    materials BIGINT,
    capacity DOUBLE,
    peak_stock DOUBLE,
    shortfall DOUBLE,
    shadow_price DOUBLE,
    cost DOUBLE,
    lower_bound DOUBLE,
    gap DOUBLE,
    solver_status VARCHAR,
    overflow_risk DOUBLE
);

CREATE TABLE results.orders (
    run_id VARCHAR NOT NULL,
    material_id VARCHAR,
    yard_group VARCHAR,
    status VARCHAR,
    release_on DATE,
    due_on DATE,
    needed_on DATE,
    quantity DOUBLE,
    is_late BOOLEAN,
    expected_shortfall DOUBLE
);

CREATE TABLE results.order_changes (
    run_id VARCHAR NOT NULL,
    material_id VARCHAR,
    yard_group VARCHAR,
    status VARCHAR,
    order_id VARCHAR,
    action VARCHAR,
    due_on DATE,
    suggested_due_on DATE,
    projected_due_on DATE,
    quantity DOUBLE,
    reason VARCHAR
);

CREATE TABLE results.projection (
    run_id VARCHAR NOT NULL,
    yard_group VARCHAR,
    status VARCHAR,
    day DATE,
    stock DOUBLE,
    capacity DOUBLE
);

CREATE TABLE results.outlook (
    run_id VARCHAR NOT NULL,
    material_id VARCHAR,
    yard_group VARCHAR,
    status VARCHAR,
    starts_on DATE,
    opening_stock DOUBLE,
    opening_stock_assumed BOOLEAN,
    assumed_receipts DOUBLE,
    on_order DOUBLE,
    open_order_receipts DOUBLE,
    proposed_receipts DOUBLE,
    demand DOUBLE,
    expiring DOUBLE,
    first_expiry_on DATE,
    closing_stock DOUBLE,
    first_stockout_on DATE,
    largest_backlog DOUBLE,
    path_days FLOAT[],
    path_stock FLOAT[]
);

CREATE TABLE results.plan_changes (
    run_id VARCHAR NOT NULL,
    material_id VARCHAR,
    yard_group VARCHAR,
    previous_run_id VARCHAR,
    cause VARCHAR,
    explanation VARCHAR,
    demand_per_day_before DOUBLE,
    demand_per_day_after DOUBLE,
    orders_before BIGINT,
    orders_after BIGINT,
    interval_days_before DOUBLE,
    interval_days_after DOUBLE,
    order_quantity_before DOUBLE,
    order_quantity_after DOUBLE,
    safety_stock_before DOUBLE,
    safety_stock_after DOUBLE,
    planned_lead_time_days_before DOUBLE,
    planned_lead_time_days_after DOUBLE,
    total_cost_before DOUBLE,
    total_cost_after DOUBLE
);

CREATE TABLE results.service (
    run_id VARCHAR NOT NULL,
    material_id VARCHAR,
    yard_group VARCHAR,
    status VARCHAR,
    promised_risk DOUBLE,
    stockout_risk DOUBLE,
    fill_rate DOUBLE,
    early_wait_days DOUBLE,
    cycles BIGINT
);

CREATE TABLE results.fits (
    run_id VARCHAR NOT NULL,
    material_id VARCHAR,
    variable VARCHAR,
    family VARCHAR,
    parameters VARCHAR,
    observations BIGINT,
    censored BIGINT,
    source VARCHAR,
    mean DOUBLE,
    standard_deviation DOUBLE,
    fit_distance DOUBLE,
    bias DOUBLE,
    explanation VARCHAR
);

CREATE TABLE results.fit_histograms (
    run_id VARCHAR NOT NULL,
    material_id VARCHAR,
    variable VARCHAR,
    measure VARCHAR,
    bin_edges FLOAT[],
    observed_share FLOAT[],
    fitted_share FLOAT[]
);

CREATE TABLE results.findings (
    run_id VARCHAR NOT NULL,
    position BIGINT,
    severity VARCHAR,
    code VARCHAR,
    message VARCHAR,
    file VARCHAR,
    "row" BIGINT,
    "column" VARCHAR,
    material_id VARCHAR,
    yard_group VARCHAR
);

CREATE TABLE results.runs (
    run_id VARCHAR NOT NULL,
    as_of DATE,
    started_at TIMESTAMP,
    status VARCHAR,
    horizon_days BIGINT,
    cost DOUBLE,
    lower_bound DOUBLE,
    gap DOUBLE,
    previous_run_id VARCHAR,
    previous_as_of DATE,
    previous_cost DOUBLE,
    settings VARCHAR,
    input_hashes VARCHAR,
    yardplan_version VARCHAR
);
