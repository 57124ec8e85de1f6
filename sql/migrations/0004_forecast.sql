-- Forecast, fits and plan.
CREATE TABLE results.forecast (
    run_id VARCHAR NOT NULL,
    material_id VARCHAR,
    period_start DATE,
    period_end DATE,
    quantity DOUBLE
);
ALTER TABLE results.plan ADD COLUMN reorder_point DOUBLE;
