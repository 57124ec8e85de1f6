ALTER TABLE results.schedules ADD COLUMN extra_space DOUBLE;
ALTER TABLE results.schedules ADD COLUMN extra_space_saving DOUBLE;
ALTER TABLE results.schedules ADD COLUMN policy_cheaper_reason VARCHAR;
ALTER TABLE results.outlook ADD COLUMN stockout_cause VARCHAR;
ALTER TABLE results.outlook ADD COLUMN earliest_due_on DATE;
ALTER TABLE results.outlook ADD COLUMN stockout_unless_hurried_on DATE;
ALTER TABLE results.outlook ADD COLUMN shortfall_unless_hurried DOUBLE;
ALTER TABLE results.outlook ADD COLUMN weekly_demand FLOAT[];
ALTER TABLE results.outlook ADD COLUMN open_order_days FLOAT[];
ALTER TABLE results.outlook ADD COLUMN open_order_quantities FLOAT[];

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
    explanation VARCHAR
);
