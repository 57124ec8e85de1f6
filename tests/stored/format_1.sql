-- A synthetic warehouse, frozen. Do not edit.
CREATE SCHEMA raw;
CREATE SCHEMA results;
CREATE TABLE load_days(load_id INTEGER NOT NULL, fingerprint VARCHAR NOT NULL, issued_on DATE, start_day DATE, first_end DATE, last_end DATE, row_count BIGINT NOT NULL);
INSERT INTO main.load_days VALUES
('2', '2e3e2792c3233b9b4fcf13ffaf91f8cc', NULL, '2026-12-31', '2026-12-31', '2026-12-31', '1'),
('2', '2e3e2792c3233b9b4fcf13ffaf91f8cc', NULL, '2026-12-30', '2026-12-30', '2026-12-30', '1'),
('2', '2e3e2792c3233b9b4fcf13ffaf91f8cc', NULL, '2026-12-29', '2026-12-29', '2026-12-29', '1'),
('2', '2e3e2792c3233b9b4fcf13ffaf91f8cc', NULL, '2026-12-28', '2026-12-28', '2026-12-28', '1'),
('2', '2e3e2792c3233b9b4fcf13ffaf91f8cc', NULL, '2026-12-27', '2026-12-27', '2026-12-27', '1'),
('2', '2e3e2792c3233b9b4fcf13ffaf91f8cc', NULL, '2026-12-26', '2026-12-26', '2026-12-26', '1'),
('2', '2e3e2792c3233b9b4fcf13ffaf91f8cc', NULL, '2026-12-25', '2026-12-25', '2026-12-25', '1'),
('2', '2e3e2792c3233b9b4fcf13ffaf91f8cc', NULL, '2026-12-24', '2026-12-24', '2026-12-24', '1'),
('2', '2e3e2792c3233b9b4fcf13ffaf91f8cc', NULL, '2026-12-23', '2026-12-23', '2026-12-23', '1'),
('2', '2e3e2792c3233b9b4fcf13ffaf91f8cc', NULL, '2026-12-22', '2026-12-22', '2026-12-22', '1'),
('3', 'c934d9e47d34ede7ea89d67c8a301d0f', NULL, '2027-01-01', '2027-01-30', '2027-01-30', '2'),
('4', '86ce43ae73975ce39344e4f275d3ac52', NULL, '2026-12-01', '2026-12-05', '2026-12-05', '1'),
('4', '86ce43ae73975ce39344e4f275d3ac52', NULL, '2026-11-01', '2026-11-05', '2026-11-05', '1'),
('4', '86ce43ae73975ce39344e4f275d3ac52', NULL, '2026-10-01', '2026-10-05', '2026-10-05', '1'),
('8', 'c33f47624bba01868b4441fb41e35540', NULL, '2027-01-01', '2027-01-30', '2027-01-30', '1');
CREATE TABLE load_findings(load_id INTEGER NOT NULL, severity VARCHAR NOT NULL, code VARCHAR NOT NULL, message VARCHAR NOT NULL, row_number BIGINT, column_name VARCHAR, material_id VARCHAR);
CREATE TABLE load_verdicts(load_id INTEGER NOT NULL, fingerprint VARCHAR NOT NULL, failed_rows INTEGER[] NOT NULL);
INSERT INTO main.load_verdicts VALUES
('2', '3667120cae01bec3ba77e2bead4b1dcf', '[]'),
('3', 'c4efb98f4a3671447366341af581fa58', '[]'),
('4', '73a61e5e49c6857074089b75d96af4c7', '[]'),
('8', '9521bd59db0bb40052f457f3c5940baf', '[]');
CREATE TABLE loads(load_id INTEGER PRIMARY KEY, scan_id INTEGER NOT NULL, table_name VARCHAR NOT NULL, file VARCHAR NOT NULL, sheet VARCHAR, content_hash VARCHAR NOT NULL, loaded_at TIMESTAMP NOT NULL, loaded_as_of DATE NOT NULL, row_count BIGINT NOT NULL, replaced_in_scan INTEGER, in_inbox BOOLEAN NOT NULL, file_signature VARCHAR, reading_hash VARCHAR, period VARCHAR);
INSERT INTO main.loads VALUES
('1', '1', 'materials', 'materials.csv', NULL, '378b5927262b2a158099327dd28a5ddf1bb0feddcf321c33e84b790ac3d5c5f4', '2026-12-20 15:25:52.859172', '2027-01-01', '2', NULL, 'true', '143:1797780338804275365:2171698:1797780338804275365', '40afbb54888bfa0d', NULL),
('2', '1', 'consumption', 'consumption.csv', NULL, 'f0f158d619453484dd51ef9eb55b09aa56887a7d49ffc713ebebeb68302c1499', '2026-12-20 15:25:52.859172', '2027-01-01', '10', NULL, 'true', '226:1797780338804535360:2171701:1797780338804535360', '8ec1f78b37cef09f', 'day'),
('3', '1', 'demand_plan', 'demand_plan.csv', NULL, '8d4e6cfb8ee3ef1c7cae5ab961111803481414e19a5b2a62635763ccdcdd41d7', '2026-12-20 15:25:52.859172', '2027-01-01', '2', NULL, 'true', '106:1797780338804437455:2171700:1797780338804437455', '4f4897b4f7d5971d', 'month'),
('4', '1', 'lead_times', 'lead_times.csv', NULL, '0defd89d9a73c0b113037f5bc2fec50a6f374a458304c148e537a09fe3e93c75', '2026-12-20 15:25:52.859172', '2027-01-01', '3', NULL, 'true', '117:1797780338804605654:2171702:1797780338804605654', '4129b34b3f848dee', NULL),
('5', '1', 'open_orders', 'open_orders.csv', NULL, '54d2457807cd940c93ae7963adf10e10a7c647f8612536723f31bca7e7651846', '2026-12-20 15:25:52.859172', '2027-01-01', '1', NULL, 'true', '57:1797780338804736177:2171704:1797780338804736177', '7caf4c379c0ba238', NULL),
('6', '1', 'stock', 'stock.csv', NULL, 'ebbc72820368f01fc4075cbcaaf8b16a7d8b76182c8960206f2bf74ed69d8c3e', '2026-12-20 15:25:52.859172', '2027-01-01', '2', NULL, 'true', '69:1797780338804673915:2171703:1797780338804673915', '38a615385b5b9c8c', NULL),
('7', '1', 'yards', 'yards.csv', NULL, '71e689ca6d33722c7392281bc4d63cf0c6c4ab0a83dd81bf665ad5dd7f7798d9', '2026-12-20 15:25:52.859172', '2027-01-01', '2', '2', 'false', '34:1797780338804352779:2171699:1797780338804352779', '551eebe38ce147ae', NULL),
('8', '2', 'demand_plan', 'demand_plan_2.csv', NULL, '54fedd6cae467fd803672593ee31a7ba0c689807bc303e33a8016d09a41da8a9', '2026-12-20 15:26:13.675928', '2027-01-02', '1', NULL, 'true', '78:1797780359518939677:2171694:1797780359518939677', '4f4897b4f7d5971d', 'month'),
('9', '2', 'yards', 'yards.csv', NULL, '613b724c27224da5d25d280082736d9a627b43ef5e71f8445dc501d35415dd06', '2026-12-20 15:26:13.675928', '2027-01-02', '2', NULL, 'true', '32:1797780359518451715:2171699:1797780359518451715', '551eebe38ce147ae', NULL);
CREATE TABLE schema_version("version" INTEGER NOT NULL);
INSERT INTO main.schema_version VALUES
('1');
CREATE TABLE raw.consumption(load_id INTEGER NOT NULL, row_number INTEGER NOT NULL, material_id VARCHAR, period_start DATE, quantity DOUBLE, period_end DATE, unit VARCHAR, problem_column VARCHAR, problem VARCHAR);
INSERT INTO raw.consumption VALUES
('2', '2', '007', '2026-12-22', '9.0', '2026-12-22', NULL, NULL, NULL),
('2', '3', '007', '2026-12-23', '11.0', '2026-12-23', NULL, NULL, NULL),
('2', '4', '007', '2026-12-24', '10.0', '2026-12-24', NULL, NULL, NULL),
('2', '5', '007', '2026-12-25', '12.0', '2026-12-25', NULL, NULL, NULL),
('2', '6', '007', '2026-12-26', NULL, '2026-12-26', NULL, 'quantity', '"broken" is not a number. Correct the cell.'),
('2', '7', '007', '2026-12-27', '8.0', '2026-12-27', NULL, NULL, NULL),
('2', '8', '007', '2026-12-28', '10.0', '2026-12-28', NULL, NULL, NULL),
('2', '9', '007', '2026-12-29', '9.0', '2026-12-29', NULL, NULL, NULL),
('2', '10', '007', '2026-12-30', '11.0', '2026-12-30', NULL, NULL, NULL),
('2', '11', '007', '2026-12-31', '10.0', '2026-12-31', NULL, NULL, NULL);
CREATE TABLE raw.demand_plan(load_id INTEGER NOT NULL, row_number INTEGER NOT NULL, material_id VARCHAR, period_start DATE, quantity DOUBLE, period_end DATE, unit VARCHAR, issued_on DATE, problem_column VARCHAR, problem VARCHAR);
INSERT INTO raw.demand_plan VALUES
('3', '2', '007', '2027-01-01', '300.0', '2027-01-30', NULL, NULL, NULL, NULL),
('3', '3', 'B', '2027-01-01', '300.0', '2027-01-30', NULL, NULL, NULL, NULL),
('8', '2', '007', '2027-01-01', '1200.0', '2027-01-30', NULL, NULL, NULL, NULL);
CREATE TABLE raw.lead_times(load_id INTEGER NOT NULL, row_number INTEGER NOT NULL, material_id VARCHAR, ordered_on DATE, received_on DATE, order_id VARCHAR, supplier_id VARCHAR, quantity DOUBLE, problem_column VARCHAR, problem VARCHAR);
INSERT INTO raw.lead_times VALUES
('4', '2', '007', '2026-10-01', '2026-10-05', NULL, NULL, NULL, NULL, NULL),
('4', '3', '007', '2026-11-01', '2026-11-05', NULL, NULL, NULL, NULL, NULL),
('4', '4', '007', '2026-12-01', '2026-12-05', NULL, NULL, NULL, NULL, NULL);
CREATE TABLE raw.materials(load_id INTEGER NOT NULL, row_number INTEGER NOT NULL, material_id VARCHAR, yard_group VARCHAR, order_cost DOUBLE, holding_cost_per_year DOUBLE, unit_cost DOUBLE, "name" VARCHAR, unit VARCHAR, supplier_id VARCHAR, space_per_unit DOUBLE, shelf_life_days DOUBLE, min_safety_stock DOUBLE, emergency_purchase_days DOUBLE, preparation_days DOUBLE, alternative_purchase_days DOUBLE, lead_time_days DOUBLE, safety_stock DOUBLE, min_order_quantity DOUBLE, max_order_quantity DOUBLE, order_multiple DOUBLE, min_interval_days DOUBLE, demand_risk DOUBLE, lead_time_risk DOUBLE, problem_column VARCHAR, problem VARCHAR);
INSERT INTO raw.materials VALUES
('1', '2', '007', 'Y', '100.0', '73.0', NULL, 'Erz ''Güte'' 铁', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, '5.0', '40.0', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL),
('1', '3', 'B', 'Z', '100.0', '73.0', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, '5.0', '30.0', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
CREATE TABLE raw.open_orders(load_id INTEGER NOT NULL, row_number INTEGER NOT NULL, order_id VARCHAR, material_id VARCHAR, due_on DATE, quantity DOUBLE, received_quantity DOUBLE, unit VARCHAR, problem_column VARCHAR, problem VARCHAR);
INSERT INTO raw.open_orders VALUES
('5', '2', '1', 'B', '2027-01-14', '50.0', NULL, NULL, NULL, NULL);
CREATE TABLE raw.stock(load_id INTEGER NOT NULL, row_number INTEGER NOT NULL, material_id VARCHAR, counted_on DATE, quantity DOUBLE, expires_on DATE, unit VARCHAR, problem_column VARCHAR, problem VARCHAR);
INSERT INTO raw.stock VALUES
('6', '2', '007', '2027-01-01', '90.0', NULL, NULL, NULL, NULL),
('6', '3', 'B', '2027-01-01', '90.0', NULL, NULL, NULL, NULL);
CREATE TABLE raw.yards(load_id INTEGER NOT NULL, row_number INTEGER NOT NULL, yard_id VARCHAR, capacity DOUBLE, yard_group VARCHAR, problem_column VARCHAR, problem VARCHAR);
INSERT INTO raw.yards VALUES
('7', '2', 'Y', '1000.0', NULL, NULL, NULL),
('7', '3', 'Z', '1000.0', NULL, NULL, NULL),
('9', '2', 'Y', '1000.0', NULL, NULL, NULL),
('9', '3', 'Z', '20.0', NULL, NULL, NULL);
CREATE TABLE results.findings(run_id VARCHAR NOT NULL, "position" BIGINT, severity VARCHAR, code VARCHAR, message VARCHAR, file VARCHAR, "row" BIGINT, "column" VARCHAR, material_id VARCHAR, yard_group VARCHAR);
INSERT INTO results.findings VALUES
('20261220-152552-2a3a', '1', 'warning', 'stockout_unless_rescheduled', 'The projection counts on 1 on 2027-01-07, not on the day now agreed. Unless the supplier confirms, stock runs out on 2027-01-10 and is short by up to 20 t.', NULL, NULL, NULL, 'B', 'Z'),
('20261220-152552-2a3a', '2', 'warning', 'unreadable_value', '"broken" is not a number. Correct the cell. The row is set aside.', 'consumption.csv', '6', 'quantity', '007', NULL),
('20261220-152552-2a3a', '3', 'info', 'lead_time_from_master_data', 'lead_time_days is used for 1 material without a received order (B). The spread is borrowed from materials that have received orders.', NULL, NULL, NULL, NULL, NULL),
('20261220-152552-2a3a', '4', 'info', 'use_filled_in', 'Rows that were set aside left 1 period of consumption empty, such as 007 from 2026-12-26. Typical use of the periods around stands in, lest they read as no use. Correct the rows to have the real quantities count.', NULL, NULL, NULL, NULL, NULL),
('20261220-152613-7e0f', '1', 'error', 'group_stale', 'It could not be planned, and keeps its plan of 2027-01-01, marked stale. Until that is mended, nothing watches its stock: no new orders are proposed and no stock-outs are reported.', NULL, NULL, NULL, NULL, 'Z'),
('20261220-152613-7e0f', '2', 'error', 'yard_too_small', 'Safety stocks (30) and the smallest allowed orders do not fit a capacity of 20: the shortfall is 20. Raise the capacity to 40 or more, lower the safety stocks (B takes 30), or allow smaller orders (min_order_quantity, min_interval_days).', NULL, NULL, NULL, NULL, 'Z'),
('20261220-152613-7e0f', '3', 'warning', 'order_late', 'Order 350 t now: it is needed on 2027-01-02, and with a lead time of 4 days arrives on 2027-01-06. Expected shortfall: 110 t.', NULL, NULL, NULL, '007', 'Y'),
('20261220-152613-7e0f', '4', 'warning', 'projected_stockout', 'Stock runs out on 2027-01-03, and is short on 3 days up to 2027-01-05, by as much as 110 t. A new order cannot be counted on before 2027-01-06: hurry a delivery, buy elsewhere or use less.', NULL, NULL, NULL, '007', 'Y'),
('20261220-152613-7e0f', '5', 'warning', 'promise_missed', 'It ran out in 15.6% of simulated cycles, against a promise of 6.0%. Its given `safety_stock` is below the 97.8 that demand asks for.', NULL, NULL, NULL, '007', 'Y'),
('20261220-152613-7e0f', '6', 'warning', 'unreadable_value', '"broken" is not a number. Correct the cell. The row is set aside.', 'consumption.csv', '6', 'quantity', '007', NULL),
('20261220-152613-7e0f', '7', 'info', 'lead_time_from_master_data', 'lead_time_days is used for 1 material without a received order (B). The spread is borrowed from materials that have received orders.', NULL, NULL, NULL, NULL, NULL),
('20261220-152613-7e0f', '8', 'info', 'stock_rolled_forward', 'The stock of 1 material (007) was counted before today, the oldest on 2027-01-01. It was rolled forward by recorded consumption, or else by the plan, and by the receipts that `lead_times` gives with a quantity. An open order''s `received_quantity` is taken to be in the count.', NULL, NULL, NULL, NULL, NULL),
('20261220-152613-7e0f', '9', 'info', 'use_filled_in', 'Rows that were set aside left 1 period of consumption empty, such as 007 from 2026-12-26. Typical use of the periods around stands in, lest they read as no use. Correct the rows to have the real quantities count.', NULL, NULL, NULL, NULL, NULL);
CREATE TABLE results.fit_histograms(run_id VARCHAR NOT NULL, material_id VARCHAR, "variable" VARCHAR, measure VARCHAR, bin_edges FLOAT[], observed_share FLOAT[], fitted_share FLOAT[]);
INSERT INTO results.fit_histograms VALUES
('20261220-152552-2a3a', '007', 'demand', 'use per day', '[8.0, 8.25, 8.5, 8.75, 9.0, 9.25, 9.5, 9.75, 10.0, 10.25, 10.5, 10.75, 11.0, 11.25, 11.5, 11.75, 12.0]', '[0.1, 0.0, 0.0, 0.0, 0.2, 0.0, 0.0, 0.0, 0.4, 0.0, 0.0, 0.0, 0.2, 0.0, 0.0, 0.1]', '[0.021129884, 0.030377299, 0.041464753, 0.0537387, 0.06612618, 0.07725704, 0.08570006, 0.09026151, 0.09026151, 0.08570006, 0.07725704, 0.06612618, 0.0537387, 0.041464753, 0.030377299, 0.021129884]'),
('20261220-152552-2a3a', '007', 'lead_time', 'days from order to receipt', '[4.0, 5.0]', '[1.0]', '[1.0]'),
('20261220-152613-7e0f', '007', 'demand', 'use per day', '[8.0, 8.25, 8.5, 8.75, 9.0, 9.25, 9.5, 9.75, 10.0, 10.25, 10.5, 10.75, 11.0, 11.25, 11.5, 11.75, 12.0]', '[0.1, 0.0, 0.0, 0.0, 0.2, 0.0, 0.0, 0.0, 0.4, 0.0, 0.0, 0.0, 0.2, 0.0, 0.0, 0.1]', '[0.021129884, 0.030377299, 0.041464753, 0.0537387, 0.06612618, 0.07725704, 0.08570006, 0.09026151, 0.09026151, 0.08570006, 0.07725704, 0.06612618, 0.0537387, 0.041464753, 0.030377299, 0.021129884]'),
('20261220-152613-7e0f', '007', 'lead_time', 'days from order to receipt', '[4.0, 5.0]', '[1.0]', '[1.0]');
CREATE TABLE results.fits(run_id VARCHAR NOT NULL, material_id VARCHAR, "variable" VARCHAR, "family" VARCHAR, parameters VARCHAR, observations BIGINT, censored BIGINT, "source" VARCHAR, mean DOUBLE, standard_deviation DOUBLE, fit_distance DOUBLE, bias DOUBLE, explanation VARCHAR);
INSERT INTO results.fits VALUES
('20261220-152552-2a3a', '007', 'demand', 'normal', '{"mean": 10, "sd": 1.09545, "period_days": 1, "use_share": 1, "lot": 0, "correlation": 0.103876, "drift_per_month": 0.145911, "expected_over_plan": 1}', '10', '0', 'consumption', '10.0', '1.1547005383792515', '0.2', NULL, 'Over 10 days, use varied by 12% from its mean.'),
('20261220-152552-2a3a', '007', 'lead_time', 'constant', '{"days": 4.0}', '3', '0', 'history', '4.0', '0.0', '0.0', NULL, 'All 3 received orders took 4 days.'),
('20261220-152552-2a3a', 'B', 'demand', 'constant', '{"mean": 300.0, "sd": 0.0, "period_days": 30.0}', '1', '0', 'demand_plan', '300.0', '0.0', NULL, NULL, 'There is no history of use to go by, and the plan does not vary.'),
('20261220-152552-2a3a', 'B', 'lead_time', 'constant', '{"days": 5.0}', '0', '0', 'lead_time_days', '5.0', '0.0', NULL, NULL, 'No order has been received, so lead_time_days is used: 5 days, with no spread.'),
('20261220-152613-7e0f', '007', 'demand', 'normal', '{"mean": 10, "sd": 1.09545, "period_days": 1, "use_share": 1, "lot": 0, "correlation": 0.103876, "drift_per_month": 0.145911, "expected_over_plan": 1}', '10', '0', 'consumption', '10.0', '1.1547005383792515', '0.2', NULL, 'Over 10 days, use varied by 12% from its mean.'),
('20261220-152613-7e0f', '007', 'lead_time', 'constant', '{"days": 4.0}', '3', '0', 'history', '4.0', '0.0', '0.0', NULL, 'All 3 received orders took 4 days.'),
('20261220-152613-7e0f', 'B', 'demand', 'constant', '{"mean": 290.0, "sd": 0.0, "period_days": 29.0}', '1', '0', 'demand_plan', '290.0', '0.0', NULL, NULL, 'There is no history of use to go by, and the plan does not vary.'),
('20261220-152613-7e0f', 'B', 'lead_time', 'constant', '{"days": 5.0}', '0', '0', 'lead_time_days', '5.0', '0.0', NULL, NULL, 'No order has been received, so lead_time_days is used: 5 days, with no spread.');
CREATE TABLE results.order_changes(run_id VARCHAR NOT NULL, material_id VARCHAR, yard_group VARCHAR, status VARCHAR, order_id VARCHAR, "action" VARCHAR, due_on DATE, suggested_due_on DATE, projected_due_on DATE, quantity DOUBLE, reason VARCHAR);
INSERT INTO results.order_changes VALUES
('20261220-152552-2a3a', 'B', 'Z', 'planned', '1', 'pull_in', '2027-01-14', '2027-01-07', '2027-01-07', '50.0', 'Stock would fall below the safety stock before it comes. This saves a new order.'),
('20261220-152613-7e0f', 'B', 'Z', 'stale', '1', 'pull_in', '2027-01-14', '2027-01-07', '2027-01-07', '50.0', 'Stock would fall below the safety stock before it comes. This saves a new order.');
CREATE TABLE results.orders(run_id VARCHAR NOT NULL, material_id VARCHAR, yard_group VARCHAR, status VARCHAR, release_on DATE, due_on DATE, needed_on DATE, quantity DOUBLE, is_late BOOLEAN, expected_shortfall DOUBLE);
INSERT INTO results.orders VALUES
('20261220-152552-2a3a', '007', 'Y', 'planned', '2027-01-02', '2027-01-06', '2027-01-06', '100.0', 'false', '0.0'),
('20261220-152552-2a3a', 'B', 'Z', 'planned', '2027-01-07', '2027-01-12', '2027-01-12', '90.0', 'false', '0.0'),
('20261220-152552-2a3a', '007', 'Y', 'planned', '2027-01-12', '2027-01-16', '2027-01-16', '50.0', 'false', '0.0'),
('20261220-152613-7e0f', '007', 'Y', 'planned', '2027-01-02', '2027-01-06', '2027-01-02', '350.0', 'true', '110.0'),
('20261220-152613-7e0f', '007', 'Y', 'planned', '2027-01-07', '2027-01-11', '2027-01-11', '200.0', 'false', '0.0'),
('20261220-152613-7e0f', 'B', 'Z', 'stale', '2027-01-07', '2027-01-12', '2027-01-12', '90.0', 'false', '0.0'),
('20261220-152613-7e0f', '007', 'Y', 'planned', '2027-01-12', '2027-01-16', '2027-01-16', '200.0', 'false', '0.0'),
('20261220-152613-7e0f', '007', 'Y', 'planned', '2027-01-17', '2027-01-21', '2027-01-21', '40.0', 'false', '0.0');
CREATE TABLE results.outlook(run_id VARCHAR NOT NULL, material_id VARCHAR, yard_group VARCHAR, status VARCHAR, starts_on DATE, opening_stock DOUBLE, opening_stock_assumed BOOLEAN, assumed_receipts DOUBLE, on_order DOUBLE, open_order_receipts DOUBLE, proposed_receipts DOUBLE, demand DOUBLE, expiring DOUBLE, first_expiry_on DATE, closing_stock DOUBLE, first_stockout_on DATE, largest_backlog DOUBLE, path_days FLOAT[], path_stock FLOAT[]);
INSERT INTO results.outlook VALUES
('20261220-152552-2a3a', '007', 'Y', 'planned', '2027-01-01', '90.0', 'false', '0.0', '0.0', '0.0', '150.0', '200.0', '0.0', NULL, '40.0', NULL, '0.0', '[0.0, 5.0, 5.0, 15.0, 15.0, 20.0]', '[90.0, 40.0, 140.0, 40.0, 90.0, 40.0]'),
('20261220-152552-2a3a', 'B', 'Z', 'planned', '2027-01-01', '90.0', 'false', '0.0', '50.0', '50.0', '90.0', '200.0', '0.0', NULL, '30.0', NULL, '0.0', '[0.0, 6.0, 6.0, 11.0, 11.0, 20.0]', '[90.0, 30.0, 80.0, 30.0, 120.0, 30.0]'),
('20261220-152613-7e0f', '007', 'Y', 'planned', '2027-01-02', '50.0', 'false', '0.0', '0.0', '0.0', '790.0', '800.0', '0.0', NULL, '40.0', '2027-01-03', '110.0', '[0.0, 4.0, 4.0, 9.0, 9.0, 14.0, 14.0, 19.0, 19.0, 20.0]', '[50.0, -110.0, 240.0, 40.0, 240.0, 40.0, 240.0, 40.0, 80.0, 40.0]'),
('20261220-152613-7e0f', 'B', 'Z', 'stale', '2027-01-01', '90.0', 'false', '0.0', '50.0', '50.0', '90.0', '200.0', '0.0', NULL, '30.0', NULL, '0.0', '[0.0, 6.0, 6.0, 11.0, 11.0, 20.0]', '[90.0, 30.0, 80.0, 30.0, 120.0, 30.0]');
CREATE TABLE results.plan(run_id VARCHAR NOT NULL, material_id VARCHAR, "name" VARCHAR, yard_group VARCHAR, unit VARCHAR, supplier_id VARCHAR, status VARCHAR, planned_as_of DATE, demand_per_day DOUBLE, orders BIGINT, interval_days DOUBLE, order_quantity DOUBLE, safety_stock DOUBLE, safety_stock_rule VARCHAR, demand_buffer DOUBLE, exposure_days DOUBLE, early_stock DOUBLE, max_stock DOUBLE, order_up_to DOUBLE, space_per_unit DOUBLE, mean_lead_time_days DOUBLE, safety_lead_time_days DOUBLE, safety_lead_time_rule VARCHAR, planned_lead_time_days DOUBLE, demand_risk DOUBLE, lead_time_risk DOUBLE, ordering_cost DOUBLE, holding_cost DOUBLE, total_cost DOUBLE, limited_by VARCHAR, master_data VARCHAR);
INSERT INTO results.plan VALUES
('20261220-152552-2a3a', '007', 'Erz ''Güte'' 铁', 'Y', 't', NULL, 'planned', '2027-01-01', '10.0', '2', '10.0', '100.0', '40.0', 'override', '38.89013855492567', '14.0', '0.0', '140.0', '180.0', '1.0', '4.0', '0.0', 'lead_time_quantile', '4.0', '0.01', '0.05', '200.0', '360.0', '560.0', 'none', '{"material_id":"007","yard_group":"Y","order_cost":100.0,"holding_cost_per_year":73.0,"unit_cost":null,"name":"Erz ''G\u00fcte'' \u94c1","unit":"t","supplier_id":null,"space_per_unit":1.0,"shelf_life_days":null,"min_safety_stock":null,"emergency_purchase_days":null,"preparation_days":null,"alternative_purchase_days":null,"lead_time_days":5.0,"safety_stock":40.0,"min_order_quantity":null,"max_order_quantity":null,"order_multiple":null,"min_interval_days":1.0,"demand_risk":0.01,"lead_time_risk":0.05}'),
('20261220-152552-2a3a', 'B', NULL, 'Z', 't', NULL, 'planned', '2027-01-01', '10.0', '2', '10.0', '100.0', '30.0', 'override', '0.0', '15.0', '0.0', '130.0', '180.0', '1.0', '5.0', '0.0', 'lead_time_quantile', '5.0', '0.01', '0.05', '200.0', '320.0', '520.0', 'none', '{"material_id":"B","yard_group":"Z","order_cost":100.0,"holding_cost_per_year":73.0,"unit_cost":null,"name":null,"unit":"t","supplier_id":null,"space_per_unit":1.0,"shelf_life_days":null,"min_safety_stock":null,"emergency_purchase_days":null,"preparation_days":null,"alternative_purchase_days":null,"lead_time_days":5.0,"safety_stock":30.0,"min_order_quantity":null,"max_order_quantity":null,"order_multiple":null,"min_interval_days":1.0,"demand_risk":0.01,"lead_time_risk":0.05}'),
('20261220-152613-7e0f', '007', 'Erz ''Güte'' 铁', 'Y', 't', NULL, 'planned', '2027-01-02', '40.0', '4', '5.0', '200.0', '40.0', 'override', '97.77234546424427', '9.0', '0.0', '240.0', '400.0', '1.0', '4.0', '0.0', 'lead_time_quantile', '4.0', '0.01', '0.05', '400.0', '560.0', '960.0', 'none', '{"material_id":"007","yard_group":"Y","order_cost":100.0,"holding_cost_per_year":73.0,"unit_cost":null,"name":"Erz ''G\u00fcte'' \u94c1","unit":"t","supplier_id":null,"space_per_unit":1.0,"shelf_life_days":null,"min_safety_stock":null,"emergency_purchase_days":null,"preparation_days":null,"alternative_purchase_days":null,"lead_time_days":5.0,"safety_stock":40.0,"min_order_quantity":null,"max_order_quantity":null,"order_multiple":null,"min_interval_days":1.0,"demand_risk":0.01,"lead_time_risk":0.05}'),
('20261220-152613-7e0f', 'B', NULL, 'Z', 't', NULL, 'stale', '2027-01-01', '10.0', '2', '10.0', '100.0', '30.0', 'override', '0.0', '15.0', '0.0', '130.0', '180.0', '1.0', '5.0', '0.0', 'lead_time_quantile', '5.0', '0.01', '0.05', '200.0', '320.0', '520.0', 'none', '{"material_id":"B","yard_group":"Z","order_cost":100.0,"holding_cost_per_year":73.0,"unit_cost":null,"name":null,"unit":"t","supplier_id":null,"space_per_unit":1.0,"shelf_life_days":null,"min_safety_stock":null,"emergency_purchase_days":null,"preparation_days":null,"alternative_purchase_days":null,"lead_time_days":5.0,"safety_stock":30.0,"min_order_quantity":null,"max_order_quantity":null,"order_multiple":null,"min_interval_days":1.0,"demand_risk":0.01,"lead_time_risk":0.05}');
CREATE TABLE results.plan_changes(run_id VARCHAR NOT NULL, material_id VARCHAR, yard_group VARCHAR, previous_run_id VARCHAR, cause VARCHAR, explanation VARCHAR, demand_per_day_before DOUBLE, demand_per_day_after DOUBLE, orders_before BIGINT, orders_after BIGINT, interval_days_before DOUBLE, interval_days_after DOUBLE, order_quantity_before DOUBLE, order_quantity_after DOUBLE, safety_stock_before DOUBLE, safety_stock_after DOUBLE, planned_lead_time_days_before DOUBLE, planned_lead_time_days_after DOUBLE, total_cost_before DOUBLE, total_cost_after DOUBLE);
INSERT INTO results.plan_changes VALUES
('20261220-152613-7e0f', '007', 'Y', '20261220-152552-2a3a', 'demand', 'Planned demand went from 10 to 40 t a day.', '10.0', '40.0', '2', '4', '10.0', '5.0', '100.0', '200.0', '40.0', '40.0', '4.0', '4.0', '560.0', '960.0');
CREATE TABLE results.projection(run_id VARCHAR NOT NULL, yard_group VARCHAR, status VARCHAR, "day" DATE, stock DOUBLE, capacity DOUBLE);
INSERT INTO results.projection VALUES
('20261220-152552-2a3a', 'Y', 'planned', '2027-01-01', '90.0', '1000.0'),
('20261220-152552-2a3a', 'Y', 'planned', '2027-01-02', '80.0', '1000.0'),
('20261220-152552-2a3a', 'Y', 'planned', '2027-01-03', '70.0', '1000.0'),
('20261220-152552-2a3a', 'Y', 'planned', '2027-01-04', '60.0', '1000.0'),
('20261220-152552-2a3a', 'Y', 'planned', '2027-01-05', '50.0', '1000.0'),
('20261220-152552-2a3a', 'Y', 'planned', '2027-01-06', '140.0', '1000.0'),
('20261220-152552-2a3a', 'Y', 'planned', '2027-01-07', '130.0', '1000.0'),
('20261220-152552-2a3a', 'Y', 'planned', '2027-01-08', '120.0', '1000.0'),
('20261220-152552-2a3a', 'Y', 'planned', '2027-01-09', '110.0', '1000.0'),
('20261220-152552-2a3a', 'Y', 'planned', '2027-01-10', '100.0', '1000.0'),
('20261220-152552-2a3a', 'Y', 'planned', '2027-01-11', '90.0', '1000.0'),
('20261220-152552-2a3a', 'Y', 'planned', '2027-01-12', '80.0', '1000.0'),
('20261220-152552-2a3a', 'Y', 'planned', '2027-01-13', '70.0', '1000.0'),
('20261220-152552-2a3a', 'Y', 'planned', '2027-01-14', '60.0', '1000.0'),
('20261220-152552-2a3a', 'Y', 'planned', '2027-01-15', '50.0', '1000.0'),
('20261220-152552-2a3a', 'Y', 'planned', '2027-01-16', '90.0', '1000.0'),
('20261220-152552-2a3a', 'Y', 'planned', '2027-01-17', '80.0', '1000.0'),
('20261220-152552-2a3a', 'Y', 'planned', '2027-01-18', '70.0', '1000.0'),
('20261220-152552-2a3a', 'Y', 'planned', '2027-01-19', '60.0', '1000.0'),
('20261220-152552-2a3a', 'Y', 'planned', '2027-01-20', '50.0', '1000.0'),
('20261220-152552-2a3a', 'Z', 'planned', '2027-01-01', '90.0', '1000.0'),
('20261220-152552-2a3a', 'Z', 'planned', '2027-01-02', '80.0', '1000.0'),
('20261220-152552-2a3a', 'Z', 'planned', '2027-01-03', '70.0', '1000.0'),
('20261220-152552-2a3a', 'Z', 'planned', '2027-01-04', '60.0', '1000.0'),
('20261220-152552-2a3a', 'Z', 'planned', '2027-01-05', '50.0', '1000.0'),
('20261220-152552-2a3a', 'Z', 'planned', '2027-01-06', '40.0', '1000.0'),
('20261220-152552-2a3a', 'Z', 'planned', '2027-01-07', '80.0', '1000.0'),
('20261220-152552-2a3a', 'Z', 'planned', '2027-01-08', '70.0', '1000.0'),
('20261220-152552-2a3a', 'Z', 'planned', '2027-01-09', '60.0', '1000.0'),
('20261220-152552-2a3a', 'Z', 'planned', '2027-01-10', '50.0', '1000.0'),
('20261220-152552-2a3a', 'Z', 'planned', '2027-01-11', '40.0', '1000.0'),
('20261220-152552-2a3a', 'Z', 'planned', '2027-01-12', '120.0', '1000.0'),
('20261220-152552-2a3a', 'Z', 'planned', '2027-01-13', '110.0', '1000.0'),
('20261220-152552-2a3a', 'Z', 'planned', '2027-01-14', '100.0', '1000.0'),
('20261220-152552-2a3a', 'Z', 'planned', '2027-01-15', '90.0', '1000.0'),
('20261220-152552-2a3a', 'Z', 'planned', '2027-01-16', '80.0', '1000.0'),
('20261220-152552-2a3a', 'Z', 'planned', '2027-01-17', '70.0', '1000.0'),
('20261220-152552-2a3a', 'Z', 'planned', '2027-01-18', '60.0', '1000.0'),
('20261220-152552-2a3a', 'Z', 'planned', '2027-01-19', '50.0', '1000.0'),
('20261220-152552-2a3a', 'Z', 'planned', '2027-01-20', '40.0', '1000.0'),
('20261220-152613-7e0f', 'Y', 'planned', '2027-01-02', '50.0', '1000.0'),
('20261220-152613-7e0f', 'Y', 'planned', '2027-01-03', '10.0', '1000.0'),
('20261220-152613-7e0f', 'Y', 'planned', '2027-01-04', '0.0', '1000.0'),
('20261220-152613-7e0f', 'Y', 'planned', '2027-01-05', '0.0', '1000.0'),
('20261220-152613-7e0f', 'Y', 'planned', '2027-01-06', '240.0', '1000.0'),
('20261220-152613-7e0f', 'Y', 'planned', '2027-01-07', '200.0', '1000.0'),
('20261220-152613-7e0f', 'Y', 'planned', '2027-01-08', '160.0', '1000.0'),
('20261220-152613-7e0f', 'Y', 'planned', '2027-01-09', '120.0', '1000.0'),
('20261220-152613-7e0f', 'Y', 'planned', '2027-01-10', '80.0', '1000.0'),
('20261220-152613-7e0f', 'Y', 'planned', '2027-01-11', '240.0', '1000.0'),
('20261220-152613-7e0f', 'Y', 'planned', '2027-01-12', '200.0', '1000.0'),
('20261220-152613-7e0f', 'Y', 'planned', '2027-01-13', '160.0', '1000.0'),
('20261220-152613-7e0f', 'Y', 'planned', '2027-01-14', '120.0', '1000.0'),
('20261220-152613-7e0f', 'Y', 'planned', '2027-01-15', '80.0', '1000.0'),
('20261220-152613-7e0f', 'Y', 'planned', '2027-01-16', '240.0', '1000.0'),
('20261220-152613-7e0f', 'Y', 'planned', '2027-01-17', '200.0', '1000.0'),
('20261220-152613-7e0f', 'Y', 'planned', '2027-01-18', '160.0', '1000.0'),
('20261220-152613-7e0f', 'Y', 'planned', '2027-01-19', '120.0', '1000.0'),
('20261220-152613-7e0f', 'Y', 'planned', '2027-01-20', '80.0', '1000.0'),
('20261220-152613-7e0f', 'Y', 'planned', '2027-01-21', '80.0', '1000.0'),
('20261220-152613-7e0f', 'Z', 'stale', '2027-01-02', '80.0', '1000.0'),
('20261220-152613-7e0f', 'Z', 'stale', '2027-01-03', '70.0', '1000.0'),
('20261220-152613-7e0f', 'Z', 'stale', '2027-01-04', '60.0', '1000.0'),
('20261220-152613-7e0f', 'Z', 'stale', '2027-01-05', '50.0', '1000.0'),
('20261220-152613-7e0f', 'Z', 'stale', '2027-01-06', '40.0', '1000.0'),
('20261220-152613-7e0f', 'Z', 'stale', '2027-01-07', '80.0', '1000.0'),
('20261220-152613-7e0f', 'Z', 'stale', '2027-01-08', '70.0', '1000.0'),
('20261220-152613-7e0f', 'Z', 'stale', '2027-01-09', '60.0', '1000.0'),
('20261220-152613-7e0f', 'Z', 'stale', '2027-01-10', '50.0', '1000.0'),
('20261220-152613-7e0f', 'Z', 'stale', '2027-01-11', '40.0', '1000.0'),
('20261220-152613-7e0f', 'Z', 'stale', '2027-01-12', '120.0', '1000.0'),
('20261220-152613-7e0f', 'Z', 'stale', '2027-01-13', '110.0', '1000.0'),
('20261220-152613-7e0f', 'Z', 'stale', '2027-01-14', '100.0', '1000.0'),
('20261220-152613-7e0f', 'Z', 'stale', '2027-01-15', '90.0', '1000.0'),
('20261220-152613-7e0f', 'Z', 'stale', '2027-01-16', '80.0', '1000.0'),
('20261220-152613-7e0f', 'Z', 'stale', '2027-01-17', '70.0', '1000.0'),
('20261220-152613-7e0f', 'Z', 'stale', '2027-01-18', '60.0', '1000.0'),
('20261220-152613-7e0f', 'Z', 'stale', '2027-01-19', '50.0', '1000.0'),
('20261220-152613-7e0f', 'Z', 'stale', '2027-01-20', '40.0', '1000.0');
CREATE TABLE results.publications("position" INTEGER NOT NULL, run_id VARCHAR NOT NULL, published_at TIMESTAMP NOT NULL);
INSERT INTO results.publications VALUES
('1', '20261220-152552-2a3a', '2026-12-20 15:25:57.385857'),
('2', '20261220-152613-7e0f', '2026-12-20 15:26:17.437586');
CREATE TABLE results.runs(run_id VARCHAR NOT NULL, as_of DATE, started_at TIMESTAMP, status VARCHAR, horizon_days BIGINT, "cost" DOUBLE, lower_bound DOUBLE, gap DOUBLE, previous_run_id VARCHAR, previous_as_of DATE, previous_cost DOUBLE, settings VARCHAR, input_hashes VARCHAR, yardplan_version VARCHAR);
INSERT INTO results.runs VALUES
('20261220-152552-2a3a', '2027-01-01', '2026-12-20 15:25:52.859172', 'complete', '20', '1080.0', '1080.0', '0.0', NULL, NULL, NULL, '{"plan":{"horizon_days":20,"min_interval_days":1.0,"holding_rate":0.25},"safety":{"demand_risk":0.01,"lead_time_risk":0.05,"demand_window":"exposure","early_arrivals":"wait"},"solver":{"method":"exact","gap":1e-6},"calendar":{"working_days":["mon","tue","wed","thu","fri","sat","sun"],"closures":[]},"simulation":{"seed":0,"cycles":null},"validation":{"max_bad_share":0.2,"ignore_materials":[],"ignore_files":[],"replay_loads":true,"keep_rolled_history":true,"stale_plan_days":100,"short_plan_share":0.5,"jump_factor":5.0,"max_lost_share":0.25,"max_findings":50,"expectations":[]}}', '{"consumption.csv": "f0f158d619453484dd51ef9eb55b09aa56887a7d49ffc713ebebeb68302c1499", "demand_plan.csv": "8d4e6cfb8ee3ef1c7cae5ab961111803481414e19a5b2a62635763ccdcdd41d7", "lead_times.csv": "0defd89d9a73c0b113037f5bc2fec50a6f374a458304c148e537a09fe3e93c75", "materials.csv": "378b5927262b2a158099327dd28a5ddf1bb0feddcf321c33e84b790ac3d5c5f4", "open_orders.csv": "54d2457807cd940c93ae7963adf10e10a7c647f8612536723f31bca7e7651846", "stock.csv": "ebbc72820368f01fc4075cbcaaf8b16a7d8b76182c8960206f2bf74ed69d8c3e", "yards.csv": "71e689ca6d33722c7392281bc4d63cf0c6c4ab0a83dd81bf665ad5dd7f7798d9"}', '0.1.0'),
('20261220-152613-7e0f', '2027-01-02', '2026-12-20 15:26:13.675928', 'partial', '20', '1480.0', '960.0', '0.0', '20261220-152552-2a3a', '2027-01-01', '1080.0', '{"plan":{"horizon_days":20,"min_interval_days":1.0,"holding_rate":0.25},"safety":{"demand_risk":0.01,"lead_time_risk":0.05,"demand_window":"exposure","early_arrivals":"wait"},"solver":{"method":"exact","gap":1e-6},"calendar":{"working_days":["mon","tue","wed","thu","fri","sat","sun"],"closures":[]},"simulation":{"seed":0,"cycles":null},"validation":{"max_bad_share":0.2,"ignore_materials":[],"ignore_files":[],"replay_loads":true,"keep_rolled_history":true,"stale_plan_days":100,"short_plan_share":0.5,"jump_factor":5.0,"max_lost_share":0.25,"max_findings":50,"expectations":[]}}', '{"consumption.csv": "f0f158d619453484dd51ef9eb55b09aa56887a7d49ffc713ebebeb68302c1499", "demand_plan.csv": "8d4e6cfb8ee3ef1c7cae5ab961111803481414e19a5b2a62635763ccdcdd41d7", "demand_plan_2.csv": "54fedd6cae467fd803672593ee31a7ba0c689807bc303e33a8016d09a41da8a9", "lead_times.csv": "0defd89d9a73c0b113037f5bc2fec50a6f374a458304c148e537a09fe3e93c75", "materials.csv": "378b5927262b2a158099327dd28a5ddf1bb0feddcf321c33e84b790ac3d5c5f4", "open_orders.csv": "54d2457807cd940c93ae7963adf10e10a7c647f8612536723f31bca7e7651846", "stock.csv": "ebbc72820368f01fc4075cbcaaf8b16a7d8b76182c8960206f2bf74ed69d8c3e", "yards.csv": "613b724c27224da5d25d280082736d9a627b43ef5e71f8445dc501d35415dd06"}', '0.1.0');
CREATE TABLE results.service(run_id VARCHAR NOT NULL, material_id VARCHAR, yard_group VARCHAR, status VARCHAR, promised_risk DOUBLE, stockout_risk DOUBLE, fill_rate DOUBLE, early_wait_days DOUBLE, cycles BIGINT);
INSERT INTO results.service VALUES
('20261220-152552-2a3a', '007', 'Y', 'planned', '0.060000000000000005', '0.009033203125', '0.9994312055469802', '0.0', '16384'),
('20261220-152552-2a3a', 'B', 'Z', 'planned', '0.060000000000000005', '0.0', '1.0', '0.0', '16384'),
('20261220-152613-7e0f', '007', 'Y', 'planned', '0.060000000000000005', '0.15618896484375', '0.98249683179689', '0.0', '16384'),
('20261220-152613-7e0f', 'B', 'Z', 'stale', '0.060000000000000005', '0.0', '1.0', '0.0', '16384');
CREATE TABLE results.yard_groups(run_id VARCHAR NOT NULL, yard_group VARCHAR, status VARCHAR, reason VARCHAR, materials BIGINT, capacity DOUBLE, peak_stock DOUBLE, shortfall DOUBLE, shadow_price DOUBLE, "cost" DOUBLE, lower_bound DOUBLE, gap DOUBLE, solver_status VARCHAR, overflow_risk DOUBLE);
INSERT INTO results.yard_groups VALUES
('20261220-152552-2a3a', 'Y', 'planned', NULL, '1', '1000.0', '140.0', '0.0', '0.0', '560.0', '560.0', '0.0', 'optimal', '0.0'),
('20261220-152552-2a3a', 'Z', 'planned', NULL, '1', '1000.0', '130.0', '0.0', '0.0', '520.0', '520.0', '0.0', 'optimal', '0.0'),
('20261220-152613-7e0f', 'Y', 'planned', NULL, '1', '1000.0', '240.0', '0.0', '0.0', '960.0', '960.0', '0.0', 'optimal', '0.0'),
('20261220-152613-7e0f', 'Z', 'stale', 'Safety stocks (30) and the smallest allowed orders do not fit a capacity of 20: the shortfall is 20. Raise the capacity to 40 or more, lower the safety stocks (B takes 30), or allow smaller orders (min_order_quantity, min_interval_days).', '1', '20.0', '130.0', '20.0', NULL, '520.0', NULL, NULL, 'infeasible', NULL);
