-- Format 4 only adds tables and columns.

-- Sites. Null where a row names none.
ALTER TABLE raw.materials ADD COLUMN site_id VARCHAR;
ALTER TABLE raw.yards ADD COLUMN site_id VARCHAR;
ALTER TABLE raw.demand_plan ADD COLUMN site_id VARCHAR;
ALTER TABLE raw.lead_times ADD COLUMN site_id VARCHAR;
ALTER TABLE raw.consumption ADD COLUMN site_id VARCHAR;
ALTER TABLE raw.stock ADD COLUMN site_id VARCHAR;
ALTER TABLE raw.open_orders ADD COLUMN site_id VARCHAR;
ALTER TABLE raw.purchase_orders ADD COLUMN site_id VARCHAR;
ALTER TABLE raw.receipts ADD COLUMN site_id VARCHAR;
ALTER TABLE raw.production_plan ADD COLUMN site_id VARCHAR;
ALTER TABLE raw.recipes ADD COLUMN site_id VARCHAR;
ALTER TABLE load_names ADD COLUMN site_id VARCHAR;

-- The sites that a load's rows name, with '' for rows that name none. Null without a site column.
ALTER TABLE loads ADD COLUMN site_ids VARCHAR[];
-- Those that the setting `where` keeps, if it chooses by site.
ALTER TABLE loads ADD COLUMN picked_site_ids VARCHAR[];
-- True where the column holds a company or a site's name, which other lists seldom share.
ALTER TABLE loads ADD COLUMN has_site_names BOOLEAN;

-- `sent` or `received` for a transfer between sites, whose quantity is what left. Null for use.
ALTER TABLE raw.consumption ADD COLUMN transfer VARCHAR;
ALTER TABLE raw.consumption ADD COLUMN other_site_id VARCHAR;

ALTER TABLE raw.recipes ADD COLUMN valid_to DATE;
ALTER TABLE raw.recipes ADD COLUMN scrap_share DOUBLE;

-- A load's rows as the file has them, by unit: all of them where reason is null, and else those
-- that the reader left out for that reason.
CREATE TABLE load_totals (
    load_id INTEGER NOT NULL,
    reason VARCHAR,
    unit VARCHAR,
    row_count BIGINT NOT NULL,
    quantity DOUBLE
);

ALTER TABLE results.plan ADD COLUMN site_id VARCHAR;
ALTER TABLE results.yard_groups ADD COLUMN site_id VARCHAR;
ALTER TABLE results.orders ADD COLUMN site_id VARCHAR;
ALTER TABLE results.order_changes ADD COLUMN site_id VARCHAR;
ALTER TABLE results.schedules ADD COLUMN site_id VARCHAR;
ALTER TABLE results.projection ADD COLUMN site_id VARCHAR;
ALTER TABLE results.outlook ADD COLUMN site_id VARCHAR;
ALTER TABLE results.plan_changes ADD COLUMN site_id VARCHAR;
ALTER TABLE results.service ADD COLUMN site_id VARCHAR;
ALTER TABLE results.forecast ADD COLUMN site_id VARCHAR;
ALTER TABLE results.fits ADD COLUMN site_id VARCHAR;
ALTER TABLE results.fit_histograms ADD COLUMN site_id VARCHAR;
ALTER TABLE results.findings ADD COLUMN site_id VARCHAR;

CREATE TABLE results.reconciliation (
    run_id VARCHAR NOT NULL,
    position BIGINT,
    file VARCHAR,
    sheet VARCHAR,
    table_name VARCHAR,
    outcome VARCHAR,
    reason VARCHAR,
    unit VARCHAR,
    row_count BIGINT,
    quantity DOUBLE
);
