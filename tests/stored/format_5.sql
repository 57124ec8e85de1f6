-- A synthetic warehouse, frozen. Do not edit.
CREATE SCHEMA raw;
CREATE SCHEMA results;
CREATE TABLE load_days(load_id INTEGER NOT NULL, fingerprint VARCHAR NOT NULL, issued_on DATE, start_day DATE, first_end DATE, last_end DATE, row_count BIGINT NOT NULL);
INSERT INTO main.load_days VALUES
('2', 'd8b9ed8d6c9a6bea5cea84cb88df410c', NULL, '2026-12-31', '2026-12-31', '2026-12-31', '1'),
('2', 'd8b9ed8d6c9a6bea5cea84cb88df410c', NULL, '2026-12-30', '2026-12-30', '2026-12-30', '1'),
('2', 'd8b9ed8d6c9a6bea5cea84cb88df410c', NULL, '2026-12-29', '2026-12-29', '2026-12-29', '1'),
('2', 'd8b9ed8d6c9a6bea5cea84cb88df410c', NULL, '2026-12-28', '2026-12-28', '2026-12-28', '1'),
('2', 'd8b9ed8d6c9a6bea5cea84cb88df410c', NULL, '2026-12-27', '2026-12-27', '2026-12-27', '1'),
('2', 'd8b9ed8d6c9a6bea5cea84cb88df410c', NULL, '2026-12-26', '2026-12-26', '2026-12-26', '1'),
('2', 'd8b9ed8d6c9a6bea5cea84cb88df410c', NULL, '2026-12-25', '2026-12-25', '2026-12-25', '1'),
('2', 'd8b9ed8d6c9a6bea5cea84cb88df410c', NULL, '2026-12-24', '2026-12-24', '2026-12-24', '1'),
('2', 'd8b9ed8d6c9a6bea5cea84cb88df410c', NULL, '2026-12-23', '2026-12-23', '2026-12-23', '1'),
('2', 'd8b9ed8d6c9a6bea5cea84cb88df410c', NULL, '2026-12-22', '2026-12-22', '2026-12-22', '1'),
('5', '39ee6d5667ef59c6a248619478310353', NULL, '2026-12-01', '2026-12-05', '2026-12-05', '1'),
('5', '39ee6d5667ef59c6a248619478310353', NULL, '2026-11-01', '2026-11-05', '2026-11-05', '1'),
('5', '39ee6d5667ef59c6a248619478310353', NULL, '2026-10-01', '2026-10-05', '2026-10-05', '1'),
('4', '8dd689e6db6843c6e1b4967a1db94512', NULL, '2027-01-01', '2027-01-30', '2027-01-30', '2'),
('8', '28f4ad395b358fe55cb311448734492f', NULL, '2027-01-01', '2027-01-30', '2027-01-30', '1'),
('9', 'b813046e89fdcc13639d7d93d7b18ecd', NULL, '2026-11-02', '2026-11-02', '2026-11-02', '1'),
('10', '2e4ed4054ceb8f51d99fe59077828be1', NULL, '2026-11-07', '2026-11-07', '2026-11-07', '1'),
('15', '3c88e5446aa52c6a0ded01812ff36f49', NULL, '2027-01-01', '2027-01-30', '2027-01-30', '1');
CREATE TABLE load_findings(load_id INTEGER NOT NULL, severity VARCHAR NOT NULL, code VARCHAR NOT NULL, message VARCHAR NOT NULL, row_number BIGINT, column_name VARCHAR, material_id VARCHAR);
CREATE TABLE load_names(load_id INTEGER NOT NULL, material_id VARCHAR NOT NULL, "name" VARCHAR, unit_cost DOUBLE, unit VARCHAR, site_id VARCHAR);
CREATE TABLE load_totals(load_id INTEGER NOT NULL, reason VARCHAR, unit VARCHAR, row_count BIGINT NOT NULL, quantity DOUBLE);
INSERT INTO main.load_totals VALUES
('1', NULL, NULL, '2', NULL),
('2', NULL, NULL, '10', '90.0'),
('3', NULL, NULL, '1', NULL),
('4', NULL, NULL, '2', '600.0'),
('5', NULL, NULL, '3', NULL),
('6', NULL, NULL, '1', NULL),
('7', NULL, NULL, '1', '50.0'),
('8', NULL, NULL, '1', '0.0'),
('9', NULL, NULL, '1', '80.0'),
('10', NULL, NULL, '1', '80.0'),
('11', NULL, NULL, '1', NULL),
('12', NULL, NULL, '2', '180.0'),
('13', NULL, NULL, '1', NULL),
('14', NULL, NULL, '2', NULL),
('15', NULL, NULL, '1', '1200.0'),
('16', NULL, NULL, '2', NULL);
CREATE TABLE load_verdicts(load_id INTEGER NOT NULL, fingerprint VARCHAR NOT NULL, failed_rows INTEGER[] NOT NULL);
INSERT INTO main.load_verdicts VALUES
('1', 'd663a1421c23711cad3d96ecbddc1f9f', '[]'),
('13', 'e589bd80770cc70f423b1e769c9115ff', '[]'),
('6', 'b098d3ef508b431774daddf76915b3b0', '[]'),
('14', 'd7479a098afa64a568c9353c4bbc547f', '[]'),
('2', 'f6daa7ae4f70fded85435f10d539d984', '[]'),
('12', '4b03b2fc3ca60727da7d0862dfa7c7a3', '[]'),
('4', '196952f3cbf3157b2f1fa21706db9610', '[]'),
('11', '54dd287a2a231631ca5afc9d9c05a812', '[]'),
('8', 'a864d6da5b4f64a114b1994c97306f28', '[]'),
('5', '5b8b5ad95313c7713e8735fc7d2e822a', '[]'),
('7', '1856488e1ed2e7f0faa5e4ee74e02619', '[]'),
('9', '114efa1ffd1f14e86d3bd6eb59fb7e7b', '[]'),
('10', 'd5881dd4ab10b2f6638a4a36b944dbb7', '[]'),
('3', 'a7a4763c368e80e38c2080ec0874724c', '[]'),
('16', 'b7f46065647176963c638aa277cd7427', '[]'),
('15', '941294a778e277dac00356bb9ce61559', '[]');
CREATE TABLE loads(load_id INTEGER PRIMARY KEY, scan_id INTEGER NOT NULL, table_name VARCHAR NOT NULL, file VARCHAR NOT NULL, sheet VARCHAR, content_hash VARCHAR NOT NULL, loaded_at TIMESTAMP NOT NULL, loaded_as_of DATE NOT NULL, row_count BIGINT NOT NULL, replaced_in_scan INTEGER, in_inbox BOOLEAN NOT NULL, file_signature VARCHAR, reading_hash VARCHAR, period VARCHAR, site_ids VARCHAR[], picked_site_ids VARCHAR[], has_site_names BOOLEAN);
INSERT INTO main.loads VALUES
('1', '1', 'materials', 'materials.csv', NULL, '378b5927262b2a158099327dd28a5ddf1bb0feddcf321c33e84b790ac3d5c5f4', '2026-12-31 13:24:56.223586', '2027-01-01', '2', NULL, 'true', '143:1798723488700688431:2155740:1798723488700688431', '4c8753221232da6c', NULL, NULL, NULL, 'false'),
('2', '1', 'consumption', 'consumption.csv', NULL, 'f0f158d619453484dd51ef9eb55b09aa56887a7d49ffc713ebebeb68302c1499', '2026-12-31 13:24:56.223586', '2027-01-01', '10', NULL, 'true', '226:1798723488707011208:2155743:1798723488707011208', 'a3aaf62bed04aef2', 'day', NULL, NULL, 'false'),
('3', '1', 'decisions', 'decisions.csv', NULL, '83a1def824709d753c6843b0be0c0d8100a0018a9f348a18a9108eabc85171fa', '2026-12-31 13:24:56.223586', '2027-01-01', '1', NULL, 'true', '55:1798723488709803420:2155758:1798723488709803420', 'ab58a31c547b4470', NULL, NULL, NULL, 'false'),
('4', '1', 'demand_plan', 'demand_plan.csv', NULL, '8d4e6cfb8ee3ef1c7cae5ab961111803481414e19a5b2a62635763ccdcdd41d7', '2026-12-31 13:24:56.223586', '2027-01-01', '2', NULL, 'true', '106:1798723488700800008:2155742:1798723488700800008', '1bce8e5c6d28e09c', 'month', NULL, NULL, 'false'),
('5', '1', 'lead_times', 'lead_times.csv', NULL, '0defd89d9a73c0b113037f5bc2fec50a6f374a458304c148e537a09fe3e93c75', '2026-12-31 13:24:56.223586', '2027-01-01', '3', NULL, 'true', '117:1798723488709366104:2155744:1798723488709366104', 'd0640bc2c133ea54', NULL, NULL, NULL, 'false'),
('6', '1', 'offers', 'offers.csv', NULL, '7b7d9095f540260830ed64a9228cfa97904f12ddcb5635c2c905e3a01156311a', '2026-12-31 13:24:56.223586', '2027-01-01', '1', NULL, 'true', '45:1798723488709747356:2155757:1798723488709747356', '88339362d075be24', NULL, NULL, NULL, 'false'),
('7', '1', 'open_orders', 'open_orders.csv', NULL, '54d2457807cd940c93ae7963adf10e10a7c647f8612536723f31bca7e7651846', '2026-12-31 13:24:56.223586', '2027-01-01', '1', NULL, 'true', '57:1798723488709486224:2155751:1798723488709486224', '345813f2c642bcea', NULL, NULL, NULL, 'false'),
('8', '1', 'production_plan', 'production_plan.csv', NULL, '02f6b3c629308f28c4c04f8bb4cd3ad2546e25e6d1ed8bc57b161eb5704807b5', '2026-12-31 13:24:56.223586', '2027-01-01', '1', NULL, 'true', '72:1798723488709620776:2155754:1798723488709620776', '34ba7207a4a4d2cb', 'month', NULL, NULL, 'false'),
('9', '1', 'purchase_orders', 'purchase_orders.csv', NULL, '59e5a1fb959cddacd9723610ea2df70ce917cfe8aa60c767d5f9e0bcfc974610', '2026-12-31 13:24:56.223586', '2027-01-01', '1', NULL, 'true', '61:1798723488709536780:2155752:1798723488709536780', '81846b44c6fa818d', NULL, NULL, NULL, 'false'),
('10', '1', 'receipts', 'receipts.csv', NULL, '7b8c5940582be1d26e804dd3714834efdb3ebd9f14b0ccf2de685543849c35b2', '2026-12-31 13:24:56.223586', '2027-01-01', '1', NULL, 'true', '48:1798723488709579905:2155753:1798723488709579905', 'f9fc1e2cf5932c57', NULL, NULL, NULL, 'false'),
('11', '1', 'recipes', 'recipes.csv', NULL, '4120a994f528468b68d0ca9605ea7a737d80ce82f387e6f1e18a8c2fde8e6a09', '2026-12-31 13:24:56.223586', '2027-01-01', '1', NULL, 'true', '51:1798723488709666264:2155755:1798723488709666264', 'a5b077f91203b95a', NULL, NULL, NULL, 'false'),
('12', '1', 'stock', 'stock.csv', NULL, 'ebbc72820368f01fc4075cbcaaf8b16a7d8b76182c8960206f2bf74ed69d8c3e', '2026-12-31 13:24:56.223586', '2027-01-01', '2', NULL, 'true', '69:1798723488709440435:2155745:1798723488709440435', '47d75a4124fbd90f', NULL, NULL, NULL, 'false'),
('13', '1', 'suppliers', 'suppliers.csv', NULL, 'ef6134351c27ce53cb2241bed5a8c6a90db71f54102fdfca7519ca569c99544d', '2026-12-31 13:24:56.223586', '2027-01-01', '1', NULL, 'true', '41:1798723488709708578:2155756:1798723488709708578', '0e5cccd7f470abc4', NULL, NULL, NULL, 'false'),
('14', '1', 'yards', 'yards.csv', NULL, '71e689ca6d33722c7392281bc4d63cf0c6c4ab0a83dd81bf665ad5dd7f7798d9', '2026-12-31 13:24:56.223586', '2027-01-01', '2', '2', 'false', '34:1798723488700739567:2155741:1798723488700739567', '8ac32a920b34ae8e', NULL, NULL, NULL, 'false'),
('15', '2', 'demand_plan', 'demand_plan_2.csv', NULL, '54fedd6cae467fd803672593ee31a7ba0c689807bc303e33a8016d09a41da8a9', '2026-12-31 13:25:38.018702', '2027-01-02', '1', NULL, 'true', '78:1798723531197585858:2155693:1798723531197585858', '1bce8e5c6d28e09c', 'month', NULL, NULL, 'false'),
('16', '2', 'yards', 'yards.csv', NULL, '613b724c27224da5d25d280082736d9a627b43ef5e71f8445dc501d35415dd06', '2026-12-31 13:25:38.018702', '2027-01-02', '2', NULL, 'true', '32:1798723531196539157:2155741:1798723531196539157', '8ac32a920b34ae8e', NULL, NULL, NULL, 'false');
CREATE TABLE schema_version("version" INTEGER NOT NULL);
INSERT INTO main.schema_version VALUES
('1'),
('2'),
('3'),
('4'),
('5');
CREATE TABLE raw.consumption(load_id INTEGER NOT NULL, row_number INTEGER NOT NULL, material_id VARCHAR, period_start DATE, quantity DOUBLE, period_end DATE, unit VARCHAR, problem_column VARCHAR, problem VARCHAR, in_stock BOOLEAN, site_id VARCHAR, transfer VARCHAR, other_site_id VARCHAR);
INSERT INTO raw.consumption VALUES
('2', '2', '007', '2026-12-22', '9.0', '2026-12-22', NULL, NULL, NULL, NULL, NULL, NULL, NULL),
('2', '3', '007', '2026-12-23', '11.0', '2026-12-23', NULL, NULL, NULL, NULL, NULL, NULL, NULL),
('2', '4', '007', '2026-12-24', '10.0', '2026-12-24', NULL, NULL, NULL, NULL, NULL, NULL, NULL),
('2', '5', '007', '2026-12-25', '12.0', '2026-12-25', NULL, NULL, NULL, NULL, NULL, NULL, NULL),
('2', '6', '007', '2026-12-26', NULL, '2026-12-26', NULL, 'quantity', '"broken" is not a number. Correct the cell.', NULL, NULL, NULL, NULL),
('2', '7', '007', '2026-12-27', '8.0', '2026-12-27', NULL, NULL, NULL, NULL, NULL, NULL, NULL),
('2', '8', '007', '2026-12-28', '10.0', '2026-12-28', NULL, NULL, NULL, NULL, NULL, NULL, NULL),
('2', '9', '007', '2026-12-29', '9.0', '2026-12-29', NULL, NULL, NULL, NULL, NULL, NULL, NULL),
('2', '10', '007', '2026-12-30', '11.0', '2026-12-30', NULL, NULL, NULL, NULL, NULL, NULL, NULL),
('2', '11', '007', '2026-12-31', '10.0', '2026-12-31', NULL, NULL, NULL, NULL, NULL, NULL, NULL);
CREATE TABLE raw.decisions(load_id INTEGER NOT NULL, row_number INTEGER NOT NULL, material_id VARCHAR, decision VARCHAR, decided_on DATE, proposal_id VARCHAR, quantity DOUBLE, due_on DATE, supplier_id VARCHAR, order_id VARCHAR, "until" DATE, unit VARCHAR, site_id VARCHAR, problem_column VARCHAR, problem VARCHAR);
INSERT INTO raw.decisions VALUES
('3', '2', 'B', 'refused', '2027-01-01', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
CREATE TABLE raw.demand_plan(load_id INTEGER NOT NULL, row_number INTEGER NOT NULL, material_id VARCHAR, period_start DATE, quantity DOUBLE, period_end DATE, unit VARCHAR, issued_on DATE, problem_column VARCHAR, problem VARCHAR, site_id VARCHAR);
INSERT INTO raw.demand_plan VALUES
('4', '2', '007', '2027-01-01', '300.0', '2027-01-30', NULL, NULL, NULL, NULL, NULL),
('4', '3', 'B', '2027-01-01', '300.0', '2027-01-30', NULL, NULL, NULL, NULL, NULL),
('15', '2', '007', '2027-01-01', '1200.0', '2027-01-30', NULL, NULL, NULL, NULL, NULL);
CREATE TABLE raw.lead_times(load_id INTEGER NOT NULL, row_number INTEGER NOT NULL, material_id VARCHAR, ordered_on DATE, received_on DATE, order_id VARCHAR, supplier_id VARCHAR, quantity DOUBLE, problem_column VARCHAR, problem VARCHAR, due_on DATE, site_id VARCHAR);
INSERT INTO raw.lead_times VALUES
('5', '2', '007', '2026-10-01', '2026-10-05', NULL, NULL, NULL, NULL, NULL, NULL, NULL),
('5', '3', '007', '2026-11-01', '2026-11-05', NULL, NULL, NULL, NULL, NULL, NULL, NULL),
('5', '4', '007', '2026-12-01', '2026-12-05', NULL, NULL, NULL, NULL, NULL, NULL, NULL);
CREATE TABLE raw.materials(load_id INTEGER NOT NULL, row_number INTEGER NOT NULL, material_id VARCHAR, yard_group VARCHAR, order_cost DOUBLE, holding_cost_per_year DOUBLE, unit_cost DOUBLE, "name" VARCHAR, unit VARCHAR, supplier_id VARCHAR, space_per_unit DOUBLE, shelf_life_days DOUBLE, min_safety_stock DOUBLE, emergency_purchase_days DOUBLE, preparation_days DOUBLE, alternative_purchase_days DOUBLE, lead_time_days DOUBLE, safety_stock DOUBLE, min_order_quantity DOUBLE, max_order_quantity DOUBLE, order_multiple DOUBLE, min_interval_days DOUBLE, demand_risk DOUBLE, lead_time_risk DOUBLE, problem_column VARCHAR, problem VARCHAR, shortage_cost DOUBLE, demand_source VARCHAR, site_id VARCHAR, order_unit VARCHAR, units_per_order_unit DOUBLE, currency VARCHAR, holding_cost_per_year_currency VARCHAR, order_cost_currency VARCHAR, shortage_cost_currency VARCHAR);
INSERT INTO raw.materials VALUES
('1', '2', '007', 'Y', '100.0', '73.0', NULL, 'Erz ''Güte'' 铁', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, '5.0', '40.0', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL),
('1', '3', 'B', 'Z', '100.0', '73.0', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, '5.0', '30.0', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
CREATE TABLE raw.offers(load_id INTEGER NOT NULL, row_number INTEGER NOT NULL, material_id VARCHAR, supplier_id VARCHAR, unit_price DOUBLE, currency VARCHAR, from_quantity DOUBLE, valid_from DATE, valid_to DATE, lead_time_days DOUBLE, order_unit VARCHAR, units_per_order_unit DOUBLE, min_order_quantity DOUBLE, order_multiple DOUBLE, "share" DOUBLE, size_unit VARCHAR, price_uom VARCHAR, site_id VARCHAR, problem_column VARCHAR, problem VARCHAR);
INSERT INTO raw.offers VALUES
('6', '2', 'B', 'S', '2.5', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
CREATE TABLE raw.open_orders(load_id INTEGER NOT NULL, row_number INTEGER NOT NULL, order_id VARCHAR, material_id VARCHAR, due_on DATE, quantity DOUBLE, received_quantity DOUBLE, unit VARCHAR, problem_column VARCHAR, problem VARCHAR, site_id VARCHAR, supplier_id VARCHAR);
INSERT INTO raw.open_orders VALUES
('7', '2', '1', 'B', '2027-01-14', '50.0', NULL, NULL, NULL, NULL, NULL, NULL);
CREATE TABLE raw.production_plan(load_id INTEGER NOT NULL, row_number INTEGER NOT NULL, product_id VARCHAR, period_start DATE, quantity DOUBLE, period_end DATE, issued_on DATE, problem_column VARCHAR, problem VARCHAR, site_id VARCHAR);
INSERT INTO raw.production_plan VALUES
('8', '2', 'P', '2027-01-01', '0.0', '2027-01-30', NULL, NULL, NULL, NULL);
CREATE TABLE raw.purchase_orders(load_id INTEGER NOT NULL, row_number INTEGER NOT NULL, order_id VARCHAR, line VARCHAR, material_id VARCHAR, ordered_on DATE, due_on DATE, quantity DOUBLE, supplier_id VARCHAR, unit VARCHAR, open_quantity DOUBLE, problem_column VARCHAR, problem VARCHAR, site_id VARCHAR);
INSERT INTO raw.purchase_orders VALUES
('9', '2', '2', NULL, 'B', '2026-11-02', NULL, '80.0', NULL, NULL, NULL, NULL, NULL, NULL);
CREATE TABLE raw.receipts(load_id INTEGER NOT NULL, row_number INTEGER NOT NULL, order_id VARCHAR, line VARCHAR, material_id VARCHAR, received_on DATE, quantity DOUBLE, unit VARCHAR, problem_column VARCHAR, problem VARCHAR, site_id VARCHAR);
INSERT INTO raw.receipts VALUES
('10', '2', '2', NULL, NULL, '2026-11-07', '80.0', NULL, NULL, NULL, NULL);
CREATE TABLE raw.recipes(load_id INTEGER NOT NULL, row_number INTEGER NOT NULL, product_id VARCHAR, material_id VARCHAR, quantity_per_unit DOUBLE, unit VARCHAR, valid_from DATE, problem_column VARCHAR, problem VARCHAR, site_id VARCHAR, valid_to DATE, scrap_share DOUBLE);
INSERT INTO raw.recipes VALUES
('11', '2', 'P', 'B', '1.5', NULL, NULL, NULL, NULL, NULL, NULL, NULL);
CREATE TABLE raw.stock(load_id INTEGER NOT NULL, row_number INTEGER NOT NULL, material_id VARCHAR, counted_on DATE, quantity DOUBLE, expires_on DATE, unit VARCHAR, problem_column VARCHAR, problem VARCHAR, status VARCHAR, site_id VARCHAR);
INSERT INTO raw.stock VALUES
('12', '2', '007', '2027-01-01', '90.0', NULL, NULL, NULL, NULL, NULL, NULL),
('12', '3', 'B', '2027-01-01', '90.0', NULL, NULL, NULL, NULL, NULL, NULL);
CREATE TABLE raw.suppliers(load_id INTEGER NOT NULL, row_number INTEGER NOT NULL, supplier_id VARCHAR, "name" VARCHAR, currency VARCHAR, delivery_cost DOUBLE, load_capacity DOUBLE, min_order_value DOUBLE, delivery_days VARCHAR, is_blocked BOOLEAN, site_id VARCHAR, problem_column VARCHAR, problem VARCHAR);
INSERT INTO raw.suppliers VALUES
('13', '2', 'S', 'Söhne', 'EUR', NULL, NULL, NULL, NULL, 'false', NULL, NULL, NULL);
CREATE TABLE raw.yards(load_id INTEGER NOT NULL, row_number INTEGER NOT NULL, yard_id VARCHAR, capacity DOUBLE, yard_group VARCHAR, problem_column VARCHAR, problem VARCHAR, site_id VARCHAR);
INSERT INTO raw.yards VALUES
('14', '2', 'Y', '1000.0', NULL, NULL, NULL, NULL),
('14', '3', 'Z', '1000.0', NULL, NULL, NULL, NULL),
('16', '2', 'Y', '1000.0', NULL, NULL, NULL, NULL),
('16', '3', 'Z', '20.0', NULL, NULL, NULL, NULL);
CREATE TABLE results.decisions(run_id VARCHAR NOT NULL, material_id VARCHAR, site_id VARCHAR, proposal_id VARCHAR, decision VARCHAR, decided_on DATE, quantity DOUBLE, due_on DATE, supplier_id VARCHAR, order_id VARCHAR, "until" DATE, state VARCHAR);
INSERT INTO results.decisions VALUES
('20261231-132456-2c12', 'B', NULL, 'DSM3BX6XC', 'refused', '2027-01-01', NULL, NULL, NULL, NULL, '2027-01-08', 'in_force'),
('20261231-132538-efdf', 'B', NULL, 'DSM3BX6XC', 'refused', '2027-01-01', NULL, NULL, NULL, NULL, '2027-01-08', 'in_force');
CREATE TABLE results.deliveries(run_id VARCHAR NOT NULL, supplier_id VARCHAR, site_id VARCHAR, due_on DATE, release_on DATE, lines BIGINT, "value" DOUBLE, unpriced_lines BIGINT, space DOUBLE, loads BIGINT, delivery_cost DOUBLE, missing_value DOUBLE);
INSERT INTO results.deliveries VALUES
('20261231-132456-2c12', NULL, NULL, '2027-01-06', '2027-01-02', '1', NULL, '1', '100.0', NULL, NULL, NULL),
('20261231-132456-2c12', 'S', NULL, '2027-01-15', '2027-01-08', '1', '325.0', '0', '130.0', NULL, NULL, NULL),
('20261231-132456-2c12', NULL, NULL, '2027-01-16', '2027-01-12', '1', NULL, '1', '50.0', NULL, NULL, NULL),
('20261231-132538-efdf', NULL, NULL, '2027-01-06', '2027-01-02', '1', NULL, '1', '350.0', NULL, NULL, NULL),
('20261231-132538-efdf', NULL, NULL, '2027-01-11', '2027-01-07', '1', NULL, '1', '240.0', NULL, NULL, NULL),
('20261231-132538-efdf', 'S', NULL, '2027-01-15', '2027-01-08', '1', '49.999999933800005', '0', '19.99999997352', NULL, NULL, NULL),
('20261231-132538-efdf', 'S', NULL, '2027-01-16', '2027-01-09', '1', '25.0', '0', '10.0', NULL, NULL, NULL),
('20261231-132538-efdf', 'S', NULL, '2027-01-17', '2027-01-10', '1', '25.0', '0', '10.0', NULL, NULL, NULL),
('20261231-132538-efdf', NULL, NULL, '2027-01-17', '2027-01-13', '1', NULL, '1', '200.0', NULL, NULL, NULL),
('20261231-132538-efdf', 'S', NULL, '2027-01-18', '2027-01-11', '1', '25.0', '0', '10.0', NULL, NULL, NULL),
('20261231-132538-efdf', 'S', NULL, '2027-01-19', '2027-01-12', '1', '25.0', '0', '10.0', NULL, NULL, NULL),
('20261231-132538-efdf', 'S', NULL, '2027-01-20', '2027-01-13', '1', '25.0', '0', '10.0', NULL, NULL, NULL),
('20261231-132538-efdf', 'S', NULL, '2027-01-21', '2027-01-14', '1', '25.0', '0', '10.0', NULL, NULL, NULL);
CREATE TABLE results.findings(run_id VARCHAR NOT NULL, "position" BIGINT, severity VARCHAR, code VARCHAR, message VARCHAR, file VARCHAR, "row" BIGINT, "column" VARCHAR, material_id VARCHAR, yard_group VARCHAR, site_id VARCHAR);
INSERT INTO results.findings VALUES
('20261231-132456-2c12', '1', 'warning', 'stockout_unless_rescheduled', 'The projection counts on 1 on 2027-01-08, not on the day now agreed. Unless the supplier confirms, stock runs out on 2027-01-10 and is short by up to 40 t.', NULL, NULL, NULL, 'B', 'Z', NULL),
('20261231-132456-2c12', '2', 'warning', 'unreadable_value', '"broken" is not a number. Correct the cell. The row is set aside.', 'consumption.csv', '6', 'quantity', '007', NULL, NULL),
('20261231-132456-2c12', '3', 'info', 'below_safety_stock', 'Stock falls below the safety stock of 30 t on 2027-01-07, and as low as 0 t, before a delivery can restore it.', NULL, NULL, NULL, 'B', 'Z', NULL),
('20261231-132456-2c12', '4', 'info', 'use_filled_in', 'Rows that were set aside left 1 period of consumption empty, such as 007 from 2026-12-26. Typical use of the periods around stands in, lest they read as no use. Correct the rows to have the real quantities count.', NULL, NULL, NULL, NULL, NULL, NULL),
('20261231-132538-efdf', '1', 'error', 'group_stale', 'It could not be planned, and keeps its plan of 2027-01-01, marked stale. Its orders and projected stock are today''s, and put demand first.', NULL, NULL, NULL, NULL, 'Z', NULL),
('20261231-132538-efdf', '2', 'error', 'yard_too_small', 'Safety stocks (30) and the smallest allowed orders do not fit a capacity of 20: the shortfall is 20. Raise the capacity to 40 or more, lower the safety stocks (B takes 30), or allow smaller orders (min_order_quantity, min_interval_days).', NULL, NULL, NULL, NULL, 'Z', NULL),
('20261231-132538-efdf', '3', 'warning', 'order_late', 'Order 350 t now: it is needed on 2027-01-02, and with a lead time of 4 days arrives on 2027-01-06. Expected shortfall: 110 t.', NULL, NULL, NULL, '007', 'Y', NULL),
('20261231-132538-efdf', '4', 'warning', 'projected_stockout', 'Stock runs out on 2027-01-03, and is short on 3 days up to 2027-01-05, by as much as 110 t. A new order cannot be counted on before 2027-01-06: hurry a delivery, buy elsewhere or use less.', NULL, NULL, NULL, '007', 'Y', NULL),
('20261231-132538-efdf', '5', 'warning', 'safety_stock_given_up', 'Yard group Z cannot hold all its safety stock. The orders put demand first, and give up safety stock that would take up to 20.1 of space, where that adds least risk: 20 t of B. Stock-outs are likelier than you asked for. Find more space; the table `outlook` has each material''s part.', NULL, NULL, NULL, 'B', 'Z', NULL),
('20261231-132538-efdf', '6', 'warning', 'stockout_unless_rescheduled', 'The projection counts on 1 on 2027-01-09, not on the day now agreed. Unless the supplier confirms, stock runs out on 2027-01-10 and is short by up to 40 t.', NULL, NULL, NULL, 'B', 'Z', NULL),
('20261231-132538-efdf', '7', 'warning', 'unreadable_value', '"broken" is not a number. Correct the cell. The row is set aside.', 'consumption.csv', '6', 'quantity', '007', NULL, NULL),
('20261231-132538-efdf', '8', 'warning', 'yard_overfull', 'Yard group Z is overfull on 10 days from 2027-01-02, at worst by 60 over its capacity of 20 on 2027-01-02. On that day B holds 80 t (usual order 100). No smaller orders were found within the lot rules. Find more space, push out open orders or agree on smaller lots.', NULL, NULL, NULL, 'B', 'Z', NULL),
('20261231-132538-efdf', '9', 'info', 'below_safety_stock', 'Stock falls below the safety stock of 30 t on 2027-01-07, and as low as 0 t, as the yard has no room for it.', NULL, NULL, NULL, 'B', 'Z', NULL),
('20261231-132538-efdf', '10', 'info', 'stock_rolled_forward', 'The stock of 2 materials (007, B) was counted before today, the oldest on 2027-01-01. It was rolled forward by recorded consumption, or else by the plan, and by the receipts that `lead_times` gives with a quantity. An open order''s `received_quantity` is taken to be in the count.', NULL, NULL, NULL, NULL, NULL, NULL),
('20261231-132538-efdf', '11', 'info', 'use_filled_in', 'Rows that were set aside left 1 period of consumption empty, such as 007 from 2026-12-26. Typical use of the periods around stands in, lest they read as no use. Correct the rows to have the real quantities count.', NULL, NULL, NULL, NULL, NULL, NULL);
CREATE TABLE results.fit_histograms(run_id VARCHAR NOT NULL, material_id VARCHAR, "variable" VARCHAR, measure VARCHAR, bin_edges FLOAT[], observed_share FLOAT[], fitted_share FLOAT[], site_id VARCHAR);
INSERT INTO results.fit_histograms VALUES
('20261231-132456-2c12', '007', 'demand', 'use per day', '[8.0, 8.25, 8.5, 8.75, 9.0, 9.25, 9.5, 9.75, 10.0, 10.25, 10.5, 10.75, 11.0, 11.25, 11.5, 11.75, 12.0]', '[0.1, 0.0, 0.0, 0.0, 0.2, 0.0, 0.0, 0.0, 0.4, 0.0, 0.0, 0.0, 0.2, 0.0, 0.0, 0.1]', '[0.023510413, 0.033775046, 0.045527235, 0.05776923, 0.0692118, 0.078512356, 0.0845478, 0.08664208, 0.08468446, 0.079113275, 0.07078314, 0.060765304, 0.05014044, 0.03983302, 0.03051371, 0.022572462]', NULL),
('20261231-132456-2c12', '007', 'lead_time', 'days from order to receipt', '[4.0, 5.0]', '[1.0]', '[1.0]', NULL),
('20261231-132456-2c12', 'B', 'lead_time', 'days from order to receipt', '[5.0, 6.0, 7.0, 8.0]', '[1.0, 0.0, 0.0]', '[0.5038616, 0.19198579, 0.043125384]', NULL),
('20261231-132538-efdf', '007', 'demand', 'use per day', '[8.0, 8.25, 8.5, 8.75, 9.0, 9.25, 9.5, 9.75, 10.0, 10.25, 10.5, 10.75, 11.0, 11.25, 11.5, 11.75, 12.0]', '[0.1, 0.0, 0.0, 0.0, 0.2, 0.0, 0.0, 0.0, 0.4, 0.0, 0.0, 0.0, 0.2, 0.0, 0.0, 0.1]', '[0.023509443, 0.033762038, 0.045501716, 0.057734247, 0.06917351, 0.07847838, 0.084525056, 0.08663476, 0.084693074, 0.07913482, 0.070812345, 0.06079626, 0.050168093, 0.039854076, 0.030526903, 0.022578217]', NULL),
('20261231-132538-efdf', '007', 'lead_time', 'days from order to receipt', '[4.0, 5.0]', '[1.0]', '[1.0]', NULL),
('20261231-132538-efdf', 'B', 'lead_time', 'days from order to receipt', '[5.0, 6.0, 7.0, 8.0]', '[1.0, 0.0, 0.0]', '[0.5038616, 0.19198579, 0.043125384]', NULL);
CREATE TABLE results.fits(run_id VARCHAR NOT NULL, material_id VARCHAR, "variable" VARCHAR, "family" VARCHAR, parameters VARCHAR, observations BIGINT, censored BIGINT, "source" VARCHAR, mean DOUBLE, standard_deviation DOUBLE, fit_distance DOUBLE, bias DOUBLE, explanation VARCHAR, site_id VARCHAR);
INSERT INTO results.fits VALUES
('20261231-132456-2c12', '007', 'demand', 'gamma', '{"mean": 10, "sd": 1.1547, "skew": 0.214, "period_days": 1, "use_share": 1, "lot": 0, "correlation": 0.0857, "drift_per_month": 0.0615, "trend_per_month": -0.000625, "expected_over_plan": 1}', '10', '0', 'consumption', '10.0', '1.1547005383792515', '0.17949595955761696', NULL, 'Over 10 days, use differed from what was expected by 12% a day.', NULL),
('20261231-132456-2c12', '007', 'lead_time', 'constant', '{"days": 4.0}', '3', '0', 'history', '4.0', '0.0', '0.0', NULL, 'All 3 received orders took 4 days.', NULL),
('20261231-132456-2c12', 'B', 'demand', 'constant', '{}', '0', '0', 'demand_plan', '10.0', '0.0', NULL, NULL, 'There is no history of use to go by, so the plan is taken as certain.', NULL),
('20261231-132456-2c12', 'B', 'lead_time', 'empirical', '{"root_mean":1.8171,"root_sd":0.0518,"effective_orders":1.0,"half_life_days":null}', '1', '0', 'history', '5.0', '1.445601356384856', '0.26359031068447814', NULL, 'Going by 1 received order, an order takes 5 days on average, and 5% of orders take more than 6.8 days. With so few orders the estimate is cautious.', NULL),
('20261231-132538-efdf', '007', 'demand', 'gamma', '{"mean": 10, "sd": 1.1547, "skew": 0.212, "period_days": 1, "use_share": 1, "lot": 0, "correlation": 0.0857, "drift_per_month": 0.0615, "trend_per_month": -0.000624, "expected_over_plan": 1}', '10', '0', 'consumption', '10.0', '1.1547005383792515', '0.17931915108045396', NULL, 'Over 10 days, use differed from what was expected by 13% a day.', NULL),
('20261231-132538-efdf', '007', 'lead_time', 'constant', '{"days": 4.0}', '3', '0', 'history', '4.0', '0.0', '0.0', NULL, 'All 3 received orders took 4 days.', NULL),
('20261231-132538-efdf', 'B', 'demand', 'constant', '{}', '0', '0', 'demand_plan', '10.0', '0.0', NULL, NULL, 'There is no history of use to go by, so the plan is taken as certain.', NULL),
('20261231-132538-efdf', 'B', 'lead_time', 'empirical', '{"root_mean":1.8171,"root_sd":0.0518,"effective_orders":1.0,"half_life_days":null}', '1', '0', 'history', '5.0', '1.445601356384856', '0.26359031068447814', NULL, 'Going by 1 received order, an order takes 5 days on average, and 5% of orders take more than 6.8 days. With so few orders the estimate is cautious.', NULL);
CREATE TABLE results.forecast(run_id VARCHAR NOT NULL, material_id VARCHAR, period_start DATE, period_end DATE, quantity DOUBLE, site_id VARCHAR);
CREATE TABLE results."hold"(held_since TIMESTAMP NOT NULL);
CREATE TABLE results.order_changes(run_id VARCHAR NOT NULL, material_id VARCHAR, yard_group VARCHAR, status VARCHAR, order_id VARCHAR, "action" VARCHAR, due_on DATE, suggested_due_on DATE, projected_due_on DATE, quantity DOUBLE, reason VARCHAR, site_id VARCHAR, supplier_id VARCHAR);
INSERT INTO results.order_changes VALUES
('20261231-132456-2c12', 'B', 'Z', 'planned', '1', 'pull_in', '2027-01-14', '2027-01-08', '2027-01-08', '50.0', 'Stock would run out before it comes. Pulling it in averts a stock-out.', NULL, 'S'),
('20261231-132538-efdf', 'B', 'Z', 'planned', '1', 'pull_in', '2027-01-14', '2027-01-07', '2027-01-09', '50.0', 'Stock would run out before it comes. Pulling it in averts a stock-out.', NULL, 'S');
CREATE TABLE results.orders(run_id VARCHAR NOT NULL, material_id VARCHAR, yard_group VARCHAR, status VARCHAR, release_on DATE, due_on DATE, needed_on DATE, quantity DOUBLE, is_late BOOLEAN, expected_shortfall DOUBLE, "value" DOUBLE, doubt VARCHAR, site_id VARCHAR, proposal_id VARCHAR, kind VARCHAR, supplier_id VARCHAR, unit_price DOUBLE, order_unit VARCHAR, order_unit_quantity DOUBLE, order_unit_price DOUBLE, currency VARCHAR, is_fixed BOOLEAN, supplier_reason VARCHAR, day_reason VARCHAR, other_supplier_id VARCHAR, other_unit_price DOUBLE);
INSERT INTO results.orders VALUES
('20261231-132456-2c12', '007', 'Y', 'planned', '2027-01-02', '2027-01-06', '2027-01-06', '100.0', 'false', '0.0', NULL, NULL, NULL, 'PZKJTCGJJ', 'buy', NULL, NULL, 't', '100.0', NULL, NULL, 'false', NULL, NULL, NULL, NULL),
('20261231-132456-2c12', 'B', 'Z', 'planned', '2027-01-08', '2027-01-15', '2027-01-12', '130.0', 'false', '0.0', '325.0', NULL, NULL, 'PDAR3AYF1', 'buy', 'S', '2.5', 't', '130.0', '2.5', 'EUR', 'false', NULL, NULL, NULL, NULL),
('20261231-132456-2c12', '007', 'Y', 'planned', '2027-01-12', '2027-01-16', '2027-01-16', '50.0', 'false', '0.0', NULL, NULL, NULL, 'P49MRS6AF', 'buy', NULL, NULL, 't', '50.0', NULL, NULL, 'false', NULL, NULL, NULL, NULL),
('20261231-132538-efdf', '007', 'Y', 'planned', '2027-01-02', '2027-01-06', '2027-01-02', '350.0', 'true', '110.0', NULL, NULL, NULL, 'PZKJTCGJJ', 'buy', NULL, NULL, 't', '350.0', NULL, NULL, 'false', NULL, NULL, NULL, NULL),
('20261231-132538-efdf', '007', 'Y', 'planned', '2027-01-07', '2027-01-11', '2027-01-11', '240.0', 'false', '0.0', NULL, NULL, NULL, 'PVPCDKQYH', 'buy', NULL, NULL, 't', '240.0', NULL, NULL, 'false', NULL, NULL, NULL, NULL),
('20261231-132538-efdf', 'B', 'Z', 'planned', '2027-01-08', '2027-01-15', '2027-01-12', '19.99999997352', 'false', '0.0', '49.999999933800005', NULL, NULL, 'PDAR3AYF1', 'buy', 'S', '2.5', 't', '19.99999997352', '2.5', 'EUR', 'false', NULL, NULL, NULL, NULL),
('20261231-132538-efdf', 'B', 'Z', 'planned', '2027-01-09', '2027-01-16', '2027-01-16', '10.0', 'false', '0.0', '25.0', NULL, NULL, 'PBGDQS8VQ', 'buy', 'S', '2.5', 't', '10.0', '2.5', 'EUR', 'false', NULL, NULL, NULL, NULL),
('20261231-132538-efdf', 'B', 'Z', 'planned', '2027-01-10', '2027-01-17', '2027-01-17', '10.0', 'false', '0.0', '25.0', NULL, NULL, 'PCQY7MGZ7', 'buy', 'S', '2.5', 't', '10.0', '2.5', 'EUR', 'false', NULL, NULL, NULL, NULL),
('20261231-132538-efdf', 'B', 'Z', 'planned', '2027-01-11', '2027-01-18', '2027-01-18', '10.0', 'false', '0.0', '25.0', NULL, NULL, 'P1PSHX83V', 'buy', 'S', '2.5', 't', '10.0', '2.5', 'EUR', 'false', NULL, NULL, NULL, NULL),
('20261231-132538-efdf', 'B', 'Z', 'planned', '2027-01-12', '2027-01-19', '2027-01-19', '10.0', 'false', '0.0', '25.0', NULL, NULL, 'PCYR3P46F', 'buy', 'S', '2.5', 't', '10.0', '2.5', 'EUR', 'false', NULL, NULL, NULL, NULL),
('20261231-132538-efdf', '007', 'Y', 'planned', '2027-01-13', '2027-01-17', '2027-01-17', '200.0', 'false', '0.0', NULL, NULL, NULL, 'P49MRS6AF', 'buy', NULL, NULL, 't', '200.0', NULL, NULL, 'false', NULL, NULL, NULL, NULL),
('20261231-132538-efdf', 'B', 'Z', 'planned', '2027-01-13', '2027-01-20', '2027-01-20', '10.0', 'false', '0.0', '25.0', NULL, NULL, 'P8C74BVHH', 'buy', 'S', '2.5', 't', '10.0', '2.5', 'EUR', 'false', NULL, NULL, NULL, NULL),
('20261231-132538-efdf', 'B', 'Z', 'planned', '2027-01-14', '2027-01-21', '2027-01-21', '10.0', 'false', '0.0', '25.0', NULL, NULL, 'P2XQ2HT06', 'buy', 'S', '2.5', 't', '10.0', '2.5', 'EUR', 'false', NULL, NULL, NULL, NULL);
CREATE TABLE results.outlook(run_id VARCHAR NOT NULL, material_id VARCHAR, yard_group VARCHAR, status VARCHAR, starts_on DATE, opening_stock DOUBLE, opening_stock_assumed BOOLEAN, assumed_receipts DOUBLE, on_order DOUBLE, open_order_receipts DOUBLE, proposed_receipts DOUBLE, demand DOUBLE, expiring DOUBLE, first_expiry_on DATE, closing_stock DOUBLE, first_stockout_on DATE, largest_backlog DOUBLE, path_days FLOAT[], path_stock FLOAT[], lost_demand DOUBLE, blocked_stock DOUBLE, safety_stock_given_up DOUBLE, safety_path_days FLOAT[], safety_path_stock FLOAT[], "name" VARCHAR, unit VARCHAR, supplier_id VARCHAR, space_per_unit DOUBLE, site_id VARCHAR, stock_value DOUBLE, excess_value DOUBLE, is_dead BOOLEAN, stockout_cause VARCHAR, earliest_due_on DATE, stockout_unless_hurried_on DATE, shortfall_unless_hurried DOUBLE, weekly_demand FLOAT[], open_order_days FLOAT[], open_order_quantities FLOAT[], supplier_terms VARCHAR);
INSERT INTO results.outlook VALUES
('20261231-132456-2c12', '007', 'Y', 'planned', '2027-01-01', '90.0', 'false', '0.0', '0.0', '0.0', '150.0', '200.0', '0.0', NULL, '40.0', NULL, '0.0', '[0.0, 5.0, 5.0, 15.0, 15.0, 20.0]', '[90.0, 40.0, 140.0, 40.0, 90.0, 40.0]', '0.0', '0.0', '0.0', '[0.0, 19.0]', '[40.0, 40.0]', 'Erz ''Güte'' 铁', 't', NULL, '1.0', NULL, NULL, NULL, 'false', NULL, '2027-01-05', NULL, NULL, '[30.0, 70.0, 70.0, 30.0]', '[]', '[]', NULL),
('20261231-132456-2c12', 'B', 'Z', 'planned', '2027-01-01', '90.0', 'false', '0.0', '50.0', '50.0', '130.0', '200.0', '0.0', NULL, '70.0', NULL, '0.0', '[0.0, 7.0, 7.0, 14.0, 14.0, 20.0]', '[90.0, 20.0, 70.0, 0.0, 130.0, 70.0]', '0.0', '0.0', '0.0', '[0.0, 19.0]', '[30.0, 30.0]', NULL, 't', 'S', '1.0', NULL, '225.0', '0.0', 'false', 'open_order', '2027-01-15', '2027-01-10', '40.0', '[30.0, 70.0, 70.0, 30.0]', '[13.0]', '[50.0]', NULL),
('20261231-132538-efdf', '007', 'Y', 'planned', '2027-01-02', '50.0', 'false', '0.0', '0.0', '0.0', '790.0', '800.0', '0.0', NULL, '40.0', '2027-01-03', '110.0', '[0.0, 4.0, 4.0, 9.0, 9.0, 15.0, 15.0, 20.0]', '[50.0, -110.0, 240.0, 40.0, 280.0, 40.0, 240.0, 40.0]', '0.0', '0.0', '0.0', '[0.0, 19.0]', '[40.0, 40.0]', 'Erz ''Güte'' 铁', 't', NULL, '1.0', NULL, NULL, NULL, 'false', 'lead_time', '2027-01-06', NULL, NULL, '[80.0, 280.0, 280.0, 160.0]', '[]', '[]', NULL),
('20261231-132538-efdf', 'B', 'Z', 'planned', '2027-01-02', '80.0', 'false', '0.0', '50.0', '50.0', '79.99999997352', '200.0', '0.0', NULL, '9.999999973520001', NULL, '0.0', '[0.0, 7.0, 7.0, 13.0, 13.0, 14.0, 14.0, 15.0, 15.0, 16.0, 16.0, 17.0, 17.0, 18.0, 18.0, 19.0, 19.0, 20.0]', '[80.0, 10.0, 60.0, 0.0, 20.0, 10.0, 20.0, 10.0, 20.0, 10.0, 20.0, 10.0, 20.0, 10.0, 20.0, 10.0, 20.0, 10.0]', '0.0', '0.0', '20.00000002648', '[0.0, 19.0]', '[30.0, 30.0]', NULL, 't', 'S', '1.0', NULL, '200.0', '0.0', 'false', 'open_order', '2027-01-15', '2027-01-10', '40.0', '[20.0, 70.0, 70.0, 40.0]', '[12.0]', '[50.0]', NULL);
CREATE TABLE results.plan(run_id VARCHAR NOT NULL, material_id VARCHAR, "name" VARCHAR, yard_group VARCHAR, unit VARCHAR, supplier_id VARCHAR, status VARCHAR, planned_as_of DATE, demand_per_day DOUBLE, orders BIGINT, interval_days DOUBLE, order_quantity DOUBLE, safety_stock DOUBLE, safety_stock_rule VARCHAR, demand_buffer DOUBLE, exposure_days DOUBLE, early_stock DOUBLE, max_stock DOUBLE, order_up_to DOUBLE, space_per_unit DOUBLE, mean_lead_time_days DOUBLE, safety_lead_time_days DOUBLE, safety_lead_time_rule VARCHAR, planned_lead_time_days DOUBLE, demand_risk DOUBLE, lead_time_risk DOUBLE, ordering_cost DOUBLE, holding_cost DOUBLE, total_cost DOUBLE, limited_by VARCHAR, master_data VARCHAR, reorder_point DOUBLE, site_id VARCHAR);
INSERT INTO results.plan VALUES
('20261231-132456-2c12', '007', 'Erz ''Güte'' 铁', 'Y', 't', NULL, 'planned', '2027-01-01', '10.0', '2', '10.0', '100.0', '40.0', 'override', '8.167260488127233', '5.0', '0.0', '140.0', '180.0', '1.0', '4.0', '0.0', 'lead_time_quantile', '4.0', '0.01', '0.05', '200.0', '360.0', '560.0', 'none', '{"material_id":"007","yard_group":"Y","order_cost":100.0,"holding_cost_per_year":73.0,"unit_cost":null,"name":"Erz ''G\u00fcte'' \u94c1","unit":"t","supplier_id":null,"space_per_unit":1.0,"shelf_life_days":null,"min_safety_stock":null,"emergency_purchase_days":null,"preparation_days":null,"alternative_purchase_days":null,"lead_time_days":5.0,"safety_stock":40.0,"min_order_quantity":null,"max_order_quantity":null,"order_multiple":null,"min_interval_days":1.0,"demand_risk":0.01,"lead_time_risk":0.05,"shortage_cost":null,"demand_source":"plan","order_unit":null,"units_per_order_unit":null,"currency":"EUR","is_demand_risk_stated":false,"is_lead_time_risk_stated":false}', '90.0', NULL),
('20261231-132456-2c12', 'B', NULL, 'Z', 't', 'S', 'planned', '2027-01-01', '10.0', '2', '10.0', '100.0', '30.0', 'override', '0.0', '8.0', '0.0', '130.0', '198.46104104922384', '1.0', '5.0', '1.846104104922384', 'lead_time_quantile', '6.846104104922384', '0.01', '0.05', '200.0', '320.0', '520.0', 'none', '{"material_id":"B","yard_group":"Z","order_cost":100.0,"holding_cost_per_year":73.0,"unit_cost":2.5,"name":null,"unit":"t","supplier_id":"S","space_per_unit":1.0,"shelf_life_days":null,"min_safety_stock":null,"emergency_purchase_days":null,"preparation_days":null,"alternative_purchase_days":null,"lead_time_days":5.0,"safety_stock":30.0,"min_order_quantity":null,"max_order_quantity":null,"order_multiple":null,"min_interval_days":1.0,"demand_risk":0.01,"lead_time_risk":0.05,"shortage_cost":null,"demand_source":"plan","order_unit":null,"units_per_order_unit":null,"currency":"EUR","is_demand_risk_stated":false,"is_lead_time_risk_stated":false}', '110.0', NULL),
('20261231-132538-efdf', '007', 'Erz ''Güte'' 铁', 'Y', 't', NULL, 'planned', '2027-01-02', '40.0', '4', '5.0', '200.0', '40.0', 'override', '35.50610350525841', '5.0', '0.0', '240.0', '400.0', '1.0', '4.0', '0.0', 'lead_time_quantile', '4.0', '0.01', '0.05', '400.0', '560.0', '960.0', 'none', '{"material_id":"007","yard_group":"Y","order_cost":100.0,"holding_cost_per_year":73.0,"unit_cost":null,"name":"Erz ''G\u00fcte'' \u94c1","unit":"t","supplier_id":null,"space_per_unit":1.0,"shelf_life_days":null,"min_safety_stock":null,"emergency_purchase_days":null,"preparation_days":null,"alternative_purchase_days":null,"lead_time_days":5.0,"safety_stock":40.0,"min_order_quantity":null,"max_order_quantity":null,"order_multiple":null,"min_interval_days":1.0,"demand_risk":0.01,"lead_time_risk":0.05,"shortage_cost":null,"demand_source":"plan","order_unit":null,"units_per_order_unit":null,"currency":"EUR","is_demand_risk_stated":false,"is_lead_time_risk_stated":false}', '240.0', NULL),
('20261231-132538-efdf', 'B', NULL, 'Z', 't', 'S', 'stale', '2027-01-01', '10.0', '2', '10.0', '100.0', '30.0', 'override', '0.0', '8.0', '0.0', '130.0', '198.46104104922384', '1.0', '5.0', '1.846104104922384', 'lead_time_quantile', '6.846104104922384', '0.01', '0.05', '200.0', '320.0', '520.0', 'none', '{"material_id":"B","yard_group":"Z","order_cost":100.0,"holding_cost_per_year":73.0,"unit_cost":2.5,"name":null,"unit":"t","supplier_id":"S","space_per_unit":1.0,"shelf_life_days":null,"min_safety_stock":null,"emergency_purchase_days":null,"preparation_days":null,"alternative_purchase_days":null,"lead_time_days":5.0,"safety_stock":30.0,"min_order_quantity":null,"max_order_quantity":null,"order_multiple":null,"min_interval_days":1.0,"demand_risk":0.01,"lead_time_risk":0.05,"shortage_cost":null,"demand_source":"plan","order_unit":null,"units_per_order_unit":null,"currency":"EUR","is_demand_risk_stated":false,"is_lead_time_risk_stated":false}', '110.0', NULL);
CREATE TABLE results.plan_changes(run_id VARCHAR NOT NULL, material_id VARCHAR, yard_group VARCHAR, previous_run_id VARCHAR, cause VARCHAR, explanation VARCHAR, demand_per_day_before DOUBLE, demand_per_day_after DOUBLE, orders_before BIGINT, orders_after BIGINT, interval_days_before DOUBLE, interval_days_after DOUBLE, order_quantity_before DOUBLE, order_quantity_after DOUBLE, safety_stock_before DOUBLE, safety_stock_after DOUBLE, planned_lead_time_days_before DOUBLE, planned_lead_time_days_after DOUBLE, total_cost_before DOUBLE, total_cost_after DOUBLE, site_id VARCHAR);
INSERT INTO results.plan_changes VALUES
('20261231-132538-efdf', '007', 'Y', '20261231-132456-2c12', 'demand', 'Planned demand went from 10 to 40 t a day.', '10.0', '40.0', '2', '4', '10.0', '5.0', '100.0', '200.0', '40.0', '40.0', '4.0', '4.0', '560.0', '960.0', NULL);
CREATE TABLE results.projection(run_id VARCHAR NOT NULL, yard_group VARCHAR, status VARCHAR, "day" DATE, stock DOUBLE, capacity DOUBLE, headroom DOUBLE, space_price DOUBLE, site_id VARCHAR);
INSERT INTO results.projection VALUES
('20261231-132456-2c12', 'Y', 'planned', '2027-01-01', '90.0', '1000.0', '7.7287221512436695', '0.0', NULL),
('20261231-132456-2c12', 'Y', 'planned', '2027-01-02', '80.0', '1000.0', '7.7287221512436695', '0.0', NULL),
('20261231-132456-2c12', 'Y', 'planned', '2027-01-03', '70.0', '1000.0', '7.7287221512436695', '0.0', NULL),
('20261231-132456-2c12', 'Y', 'planned', '2027-01-04', '60.0', '1000.0', '7.7287221512436695', '0.0', NULL),
('20261231-132456-2c12', 'Y', 'planned', '2027-01-05', '50.0', '1000.0', '7.7287221512436695', '0.0', NULL),
('20261231-132456-2c12', 'Y', 'planned', '2027-01-06', '140.0', '1000.0', '7.7287221512436695', '0.0', NULL),
('20261231-132456-2c12', 'Y', 'planned', '2027-01-07', '130.0', '1000.0', '7.7287221512436695', '0.0', NULL),
('20261231-132456-2c12', 'Y', 'planned', '2027-01-08', '120.0', '1000.0', '7.7287221512436695', '0.0', NULL),
('20261231-132456-2c12', 'Y', 'planned', '2027-01-09', '110.0', '1000.0', '7.7287221512436695', '0.0', NULL),
('20261231-132456-2c12', 'Y', 'planned', '2027-01-10', '100.0', '1000.0', '7.7287221512436695', '0.0', NULL),
('20261231-132456-2c12', 'Y', 'planned', '2027-01-11', '90.0', '1000.0', '7.7287221512436695', '0.0', NULL),
('20261231-132456-2c12', 'Y', 'planned', '2027-01-12', '80.0', '1000.0', '7.7287221512436695', '0.0', NULL),
('20261231-132456-2c12', 'Y', 'planned', '2027-01-13', '70.0', '1000.0', '7.7287221512436695', '0.0', NULL),
('20261231-132456-2c12', 'Y', 'planned', '2027-01-14', '60.0', '1000.0', '7.7287221512436695', '0.0', NULL),
('20261231-132456-2c12', 'Y', 'planned', '2027-01-15', '50.0', '1000.0', '7.7287221512436695', '0.0', NULL),
('20261231-132456-2c12', 'Y', 'planned', '2027-01-16', '90.0', '1000.0', '7.7287221512436695', '0.0', NULL),
('20261231-132456-2c12', 'Y', 'planned', '2027-01-17', '80.0', '1000.0', '7.7287221512436695', '0.0', NULL),
('20261231-132456-2c12', 'Y', 'planned', '2027-01-18', '70.0', '1000.0', '7.7287221512436695', '0.0', NULL),
('20261231-132456-2c12', 'Y', 'planned', '2027-01-19', '60.0', '1000.0', '7.7287221512436695', '0.0', NULL),
('20261231-132456-2c12', 'Y', 'planned', '2027-01-20', '50.0', '1000.0', '7.7287221512436695', '0.0', NULL),
('20261231-132456-2c12', 'Z', 'planned', '2027-01-01', '90.0', '1000.0', '0.0', '0.0', NULL),
('20261231-132456-2c12', 'Z', 'planned', '2027-01-02', '80.0', '1000.0', '0.0', '0.0', NULL),
('20261231-132456-2c12', 'Z', 'planned', '2027-01-03', '70.0', '1000.0', '0.0', '0.0', NULL),
('20261231-132456-2c12', 'Z', 'planned', '2027-01-04', '60.0', '1000.0', '0.0', '0.0', NULL),
('20261231-132456-2c12', 'Z', 'planned', '2027-01-05', '50.0', '1000.0', '0.0', '0.0', NULL),
('20261231-132456-2c12', 'Z', 'planned', '2027-01-06', '40.0', '1000.0', '0.0', '0.0', NULL),
('20261231-132456-2c12', 'Z', 'planned', '2027-01-07', '30.0', '1000.0', '0.0', '0.0', NULL),
('20261231-132456-2c12', 'Z', 'planned', '2027-01-08', '70.0', '1000.0', '0.0', '0.0', NULL),
('20261231-132456-2c12', 'Z', 'planned', '2027-01-09', '60.0', '1000.0', '0.0', '0.0', NULL),
('20261231-132456-2c12', 'Z', 'planned', '2027-01-10', '50.0', '1000.0', '0.0', '0.0', NULL),
('20261231-132456-2c12', 'Z', 'planned', '2027-01-11', '40.0', '1000.0', '0.0', '0.0', NULL),
('20261231-132456-2c12', 'Z', 'planned', '2027-01-12', '30.0', '1000.0', '0.0', '0.0', NULL),
('20261231-132456-2c12', 'Z', 'planned', '2027-01-13', '20.0', '1000.0', '0.0', '0.0', NULL),
('20261231-132456-2c12', 'Z', 'planned', '2027-01-14', '10.0', '1000.0', '0.0', '0.0', NULL),
('20261231-132456-2c12', 'Z', 'planned', '2027-01-15', '130.0', '1000.0', '0.0', '0.0', NULL),
('20261231-132456-2c12', 'Z', 'planned', '2027-01-16', '120.0', '1000.0', '0.0', '0.0', NULL),
('20261231-132456-2c12', 'Z', 'planned', '2027-01-17', '110.0', '1000.0', '0.0', '0.0', NULL),
('20261231-132456-2c12', 'Z', 'planned', '2027-01-18', '100.0', '1000.0', '0.0', '0.0', NULL),
('20261231-132456-2c12', 'Z', 'planned', '2027-01-19', '90.0', '1000.0', '0.0', '0.0', NULL),
('20261231-132456-2c12', 'Z', 'planned', '2027-01-20', '80.0', '1000.0', '0.0', '0.0', NULL),
('20261231-132538-efdf', 'Y', 'planned', '2027-01-02', '50.0', '1000.0', '32.128737685998814', '0.0', NULL),
('20261231-132538-efdf', 'Y', 'planned', '2027-01-03', '10.0', '1000.0', '32.128737685998814', '0.0', NULL),
('20261231-132538-efdf', 'Y', 'planned', '2027-01-04', '0.0', '1000.0', '32.128737685998814', '0.0', NULL),
('20261231-132538-efdf', 'Y', 'planned', '2027-01-05', '0.0', '1000.0', '32.128737685998814', '0.0', NULL),
('20261231-132538-efdf', 'Y', 'planned', '2027-01-06', '240.0', '1000.0', '32.128737685998814', '0.0', NULL),
('20261231-132538-efdf', 'Y', 'planned', '2027-01-07', '200.0', '1000.0', '32.128737685998814', '0.0', NULL),
('20261231-132538-efdf', 'Y', 'planned', '2027-01-08', '160.0', '1000.0', '32.128737685998814', '0.0', NULL),
('20261231-132538-efdf', 'Y', 'planned', '2027-01-09', '120.0', '1000.0', '32.128737685998814', '0.0', NULL),
('20261231-132538-efdf', 'Y', 'planned', '2027-01-10', '80.0', '1000.0', '32.128737685998814', '0.0', NULL),
('20261231-132538-efdf', 'Y', 'planned', '2027-01-11', '280.0', '1000.0', '32.128737685998814', '0.0', NULL),
('20261231-132538-efdf', 'Y', 'planned', '2027-01-12', '240.0', '1000.0', '32.128737685998814', '0.0', NULL),
('20261231-132538-efdf', 'Y', 'planned', '2027-01-13', '200.0', '1000.0', '32.128737685998814', '0.0', NULL),
('20261231-132538-efdf', 'Y', 'planned', '2027-01-14', '160.0', '1000.0', '32.128737685998814', '0.0', NULL),
('20261231-132538-efdf', 'Y', 'planned', '2027-01-15', '120.0', '1000.0', '32.128737685998814', '0.0', NULL),
('20261231-132538-efdf', 'Y', 'planned', '2027-01-16', '80.0', '1000.0', '32.128737685998814', '0.0', NULL),
('20261231-132538-efdf', 'Y', 'planned', '2027-01-17', '240.0', '1000.0', '32.128737685998814', '0.0', NULL),
('20261231-132538-efdf', 'Y', 'planned', '2027-01-18', '200.0', '1000.0', '32.128737685998814', '0.0', NULL),
('20261231-132538-efdf', 'Y', 'planned', '2027-01-19', '160.0', '1000.0', '32.128737685998814', '0.0', NULL),
('20261231-132538-efdf', 'Y', 'planned', '2027-01-20', '120.0', '1000.0', '32.128737685998814', '0.0', NULL),
('20261231-132538-efdf', 'Y', 'planned', '2027-01-21', '80.0', '1000.0', '32.128737685998814', '0.0', NULL),
('20261231-132538-efdf', 'Z', 'planned', '2027-01-02', '80.0', '20.0', '0.0', '32.28291569631253', NULL),
('20261231-132538-efdf', 'Z', 'planned', '2027-01-03', '70.0', '20.0', '0.0', '32.28291570402846', NULL),
('20261231-132538-efdf', 'Z', 'planned', '2027-01-04', '60.0', '20.0', '0.0', '32.282915711744415', NULL),
('20261231-132538-efdf', 'Z', 'planned', '2027-01-05', '50.0', '20.0', '0.0', '32.282915719460355', NULL),
('20261231-132538-efdf', 'Z', 'planned', '2027-01-06', '40.0', '20.0', '0.0', '32.28291572717632', NULL),
('20261231-132538-efdf', 'Z', 'planned', '2027-01-07', '30.0', '20.0', '0.0', '32.282915734892285', NULL),
('20261231-132538-efdf', 'Z', 'planned', '2027-01-08', '20.0', '20.0', '0.0', '32.28291574260824', NULL),
('20261231-132538-efdf', 'Z', 'planned', '2027-01-09', '60.0', '20.0', '0.0', '32.282915711744415', NULL),
('20261231-132538-efdf', 'Z', 'planned', '2027-01-10', '50.0', '20.0', '0.0', '32.282915719460355', NULL),
('20261231-132538-efdf', 'Z', 'planned', '2027-01-11', '40.0', '20.0', '0.0', '32.28291572717632', NULL),
('20261231-132538-efdf', 'Z', 'planned', '2027-01-12', '30.0', '20.0', '0.0', '32.282915734892285', NULL),
('20261231-132538-efdf', 'Z', 'planned', '2027-01-13', '20.0', '20.0', '0.0', '32.28291574260824', NULL),
('20261231-132538-efdf', 'Z', 'planned', '2027-01-14', '10.0', '20.0', '0.0', '0.0', NULL),
('20261231-132538-efdf', 'Z', 'planned', '2027-01-15', '19.99999997352', '20.0', '0.0', '32.28291564044447', NULL),
('20261231-132538-efdf', 'Z', 'planned', '2027-01-16', '19.99999997352', '20.0', '0.0', '32.28291564044447', NULL),
('20261231-132538-efdf', 'Z', 'planned', '2027-01-17', '19.99999997352', '20.0', '0.0', '32.28291564044446', NULL),
('20261231-132538-efdf', 'Z', 'planned', '2027-01-18', '19.99999997352', '20.0', '0.0', '32.28291564044446', NULL),
('20261231-132538-efdf', 'Z', 'planned', '2027-01-19', '19.99999997352', '20.0', '0.0', '32.28291564044446', NULL),
('20261231-132538-efdf', 'Z', 'planned', '2027-01-20', '19.99999997352', '20.0', '0.0', '32.28291564044446', NULL),
('20261231-132538-efdf', 'Z', 'planned', '2027-01-21', '19.99999997352', '20.0', '0.0', '32.28291564044446', NULL);
CREATE TABLE results.publications("position" INTEGER NOT NULL, run_id VARCHAR NOT NULL, published_at TIMESTAMP NOT NULL);
INSERT INTO results.publications VALUES
('1', '20261231-132456-2c12', '2026-12-31 13:25:17.933411'),
('2', '20261231-132538-efdf', '2026-12-31 13:26:00.355915');
CREATE TABLE results.reconciliation(run_id VARCHAR NOT NULL, "position" BIGINT, file VARCHAR, sheet VARCHAR, table_name VARCHAR, outcome VARCHAR, reason VARCHAR, unit VARCHAR, row_count BIGINT, quantity DOUBLE);
INSERT INTO results.reconciliation VALUES
('20261231-132456-2c12', '1', 'materials.csv', NULL, 'materials', 'read', NULL, NULL, '2', NULL),
('20261231-132456-2c12', '2', 'materials.csv', NULL, 'materials', 'used', NULL, NULL, '2', NULL),
('20261231-132456-2c12', '3', 'yards.csv', NULL, 'yards', 'read', NULL, NULL, '2', NULL),
('20261231-132456-2c12', '4', 'yards.csv', NULL, 'yards', 'used', NULL, NULL, '2', NULL),
('20261231-132456-2c12', '5', 'demand_plan.csv', NULL, 'demand_plan', 'read', NULL, NULL, '2', '600.0'),
('20261231-132456-2c12', '6', 'demand_plan.csv', NULL, 'demand_plan', 'used', NULL, NULL, '2', '600.0'),
('20261231-132456-2c12', '7', 'lead_times.csv', NULL, 'lead_times', 'read', NULL, NULL, '3', NULL),
('20261231-132456-2c12', '8', 'lead_times.csv', NULL, 'lead_times', 'used', NULL, NULL, '3', NULL),
('20261231-132456-2c12', '9', 'consumption.csv', NULL, 'consumption', 'read', NULL, NULL, '10', '90.0'),
('20261231-132456-2c12', '10', 'consumption.csv', NULL, 'consumption', 'used', NULL, NULL, '9', '90.0'),
('20261231-132456-2c12', '11', 'consumption.csv', NULL, 'consumption', 'left_out', 'bad row', NULL, '1', NULL),
('20261231-132456-2c12', '12', 'stock.csv', NULL, 'stock', 'read', NULL, NULL, '2', '180.0'),
('20261231-132456-2c12', '13', 'stock.csv', NULL, 'stock', 'used', NULL, NULL, '2', '180.0'),
('20261231-132456-2c12', '14', 'open_orders.csv', NULL, 'open_orders', 'read', NULL, NULL, '1', '50.0'),
('20261231-132456-2c12', '15', 'open_orders.csv', NULL, 'open_orders', 'used', NULL, NULL, '1', '50.0'),
('20261231-132456-2c12', '16', 'purchase_orders.csv', NULL, 'purchase_orders', 'read', NULL, NULL, '1', '80.0'),
('20261231-132456-2c12', '17', 'purchase_orders.csv', NULL, 'purchase_orders', 'used', NULL, NULL, '1', '80.0'),
('20261231-132456-2c12', '18', 'receipts.csv', NULL, 'receipts', 'read', NULL, NULL, '1', '80.0'),
('20261231-132456-2c12', '19', 'receipts.csv', NULL, 'receipts', 'used', NULL, NULL, '1', '80.0'),
('20261231-132456-2c12', '20', 'production_plan.csv', NULL, 'production_plan', 'read', NULL, NULL, '1', '0.0'),
('20261231-132456-2c12', '21', 'production_plan.csv', NULL, 'production_plan', 'used', NULL, NULL, '1', '0.0'),
('20261231-132456-2c12', '22', 'recipes.csv', NULL, 'recipes', 'read', NULL, NULL, '1', NULL),
('20261231-132456-2c12', '23', 'recipes.csv', NULL, 'recipes', 'used', NULL, NULL, '1', NULL),
('20261231-132456-2c12', '24', 'suppliers.csv', NULL, 'suppliers', 'read', NULL, NULL, '1', NULL),
('20261231-132456-2c12', '25', 'suppliers.csv', NULL, 'suppliers', 'used', NULL, NULL, '1', NULL),
('20261231-132456-2c12', '26', 'offers.csv', NULL, 'offers', 'read', NULL, NULL, '1', NULL),
('20261231-132456-2c12', '27', 'offers.csv', NULL, 'offers', 'used', NULL, NULL, '1', NULL),
('20261231-132456-2c12', '28', 'decisions.csv', NULL, 'decisions', 'read', NULL, NULL, '1', NULL),
('20261231-132456-2c12', '29', 'decisions.csv', NULL, 'decisions', 'used', NULL, NULL, '1', NULL),
('20261231-132538-efdf', '1', 'materials.csv', NULL, 'materials', 'read', NULL, NULL, '2', NULL),
('20261231-132538-efdf', '2', 'materials.csv', NULL, 'materials', 'used', NULL, NULL, '2', NULL),
('20261231-132538-efdf', '3', 'yards.csv', NULL, 'yards', 'read', NULL, NULL, '2', NULL),
('20261231-132538-efdf', '4', 'yards.csv', NULL, 'yards', 'used', NULL, NULL, '2', NULL),
('20261231-132538-efdf', '5', 'demand_plan.csv', NULL, 'demand_plan', 'read', NULL, NULL, '2', '600.0'),
('20261231-132538-efdf', '6', 'demand_plan.csv', NULL, 'demand_plan', 'used', NULL, NULL, '2', '600.0'),
('20261231-132538-efdf', '7', 'demand_plan_2.csv', NULL, 'demand_plan', 'read', NULL, NULL, '1', '1200.0'),
('20261231-132538-efdf', '8', 'demand_plan_2.csv', NULL, 'demand_plan', 'used', NULL, NULL, '1', '1200.0'),
('20261231-132538-efdf', '9', 'lead_times.csv', NULL, 'lead_times', 'read', NULL, NULL, '3', NULL),
('20261231-132538-efdf', '10', 'lead_times.csv', NULL, 'lead_times', 'used', NULL, NULL, '3', NULL),
('20261231-132538-efdf', '11', 'consumption.csv', NULL, 'consumption', 'read', NULL, NULL, '10', '90.0'),
('20261231-132538-efdf', '12', 'consumption.csv', NULL, 'consumption', 'used', NULL, NULL, '9', '90.0'),
('20261231-132538-efdf', '13', 'consumption.csv', NULL, 'consumption', 'left_out', 'bad row', NULL, '1', NULL),
('20261231-132538-efdf', '14', 'stock.csv', NULL, 'stock', 'read', NULL, NULL, '2', '180.0'),
('20261231-132538-efdf', '15', 'stock.csv', NULL, 'stock', 'used', NULL, NULL, '2', '180.0'),
('20261231-132538-efdf', '16', 'open_orders.csv', NULL, 'open_orders', 'read', NULL, NULL, '1', '50.0'),
('20261231-132538-efdf', '17', 'open_orders.csv', NULL, 'open_orders', 'used', NULL, NULL, '1', '50.0'),
('20261231-132538-efdf', '18', 'purchase_orders.csv', NULL, 'purchase_orders', 'read', NULL, NULL, '1', '80.0'),
('20261231-132538-efdf', '19', 'purchase_orders.csv', NULL, 'purchase_orders', 'used', NULL, NULL, '1', '80.0'),
('20261231-132538-efdf', '20', 'receipts.csv', NULL, 'receipts', 'read', NULL, NULL, '1', '80.0'),
('20261231-132538-efdf', '21', 'receipts.csv', NULL, 'receipts', 'used', NULL, NULL, '1', '80.0'),
('20261231-132538-efdf', '22', 'production_plan.csv', NULL, 'production_plan', 'read', NULL, NULL, '1', '0.0'),
('20261231-132538-efdf', '23', 'production_plan.csv', NULL, 'production_plan', 'used', NULL, NULL, '1', '0.0'),
('20261231-132538-efdf', '24', 'recipes.csv', NULL, 'recipes', 'read', NULL, NULL, '1', NULL),
('20261231-132538-efdf', '25', 'recipes.csv', NULL, 'recipes', 'used', NULL, NULL, '1', NULL),
('20261231-132538-efdf', '26', 'suppliers.csv', NULL, 'suppliers', 'read', NULL, NULL, '1', NULL),
('20261231-132538-efdf', '27', 'suppliers.csv', NULL, 'suppliers', 'used', NULL, NULL, '1', NULL),
('20261231-132538-efdf', '28', 'offers.csv', NULL, 'offers', 'read', NULL, NULL, '1', NULL),
('20261231-132538-efdf', '29', 'offers.csv', NULL, 'offers', 'used', NULL, NULL, '1', NULL),
('20261231-132538-efdf', '30', 'decisions.csv', NULL, 'decisions', 'read', NULL, NULL, '1', NULL),
('20261231-132538-efdf', '31', 'decisions.csv', NULL, 'decisions', 'used', NULL, NULL, '1', NULL);
CREATE TABLE results.reporting_file(signature VARCHAR NOT NULL);
INSERT INTO results.reporting_file VALUES
('e769a212ce549a799fcec4148e5a57d0c65197fd1e4d74324028124207d5c4e0');
CREATE TABLE results.run_changes(run_id VARCHAR NOT NULL, "position" BIGINT, material_id VARCHAR, site_id VARCHAR, subject VARCHAR, change VARCHAR, proposal_id VARCHAR, release_on DATE, day_before DATE, day_after DATE, quantity_before DOUBLE, quantity_after DOUBLE, cause VARCHAR, explanation VARCHAR, supplier_id_before VARCHAR, supplier_id_after VARCHAR);
INSERT INTO results.run_changes VALUES
('20261231-132538-efdf', '1', '007', NULL, 'stockout', 'new', NULL, NULL, NULL, '2027-01-03', NULL, '110.0', 'demand', 'Demand up to 2027-01-24 went from 190 to 800 t.', NULL, NULL),
('20261231-132538-efdf', '2', '007', NULL, 'order', 'new', 'PVPCDKQYH', '2027-01-07', NULL, '2027-01-11', NULL, '240.0', 'demand', 'Demand up to 2027-01-24 went from 190 to 800 t.', NULL, NULL),
('20261231-132538-efdf', '3', 'B', NULL, 'order', 'new', 'PBGDQS8VQ', '2027-01-09', NULL, '2027-01-16', NULL, '10.0', 'yard_capacity', 'The capacity of Z went from 1,000 to 20.', NULL, 'S'),
('20261231-132538-efdf', '4', 'B', NULL, 'order', 'new', 'PCQY7MGZ7', '2027-01-10', NULL, '2027-01-17', NULL, '10.0', 'yard_capacity', 'The capacity of Z went from 1,000 to 20.', NULL, 'S'),
('20261231-132538-efdf', '5', 'B', NULL, 'order', 'new', 'P1PSHX83V', '2027-01-11', NULL, '2027-01-18', NULL, '10.0', 'yard_capacity', 'The capacity of Z went from 1,000 to 20.', NULL, 'S'),
('20261231-132538-efdf', '6', 'B', NULL, 'order', 'new', 'PCYR3P46F', '2027-01-12', NULL, '2027-01-19', NULL, '10.0', 'yard_capacity', 'The capacity of Z went from 1,000 to 20.', NULL, 'S'),
('20261231-132538-efdf', '7', 'B', NULL, 'order', 'new', 'P8C74BVHH', '2027-01-13', NULL, '2027-01-20', NULL, '10.0', 'yard_capacity', 'The capacity of Z went from 1,000 to 20.', NULL, 'S'),
('20261231-132538-efdf', '8', 'B', NULL, 'order', 'new', 'P2XQ2HT06', '2027-01-14', NULL, '2027-01-21', NULL, '10.0', 'yard_capacity', 'The capacity of Z went from 1,000 to 20.', NULL, 'S'),
('20261231-132538-efdf', '9', '007', NULL, 'order', 'resized', 'PZKJTCGJJ', '2027-01-02', '2027-01-06', '2027-01-06', '100.0', '350.0', 'demand', 'Demand up to 2027-01-24 went from 190 to 800 t.', NULL, NULL),
('20261231-132538-efdf', '10', 'B', NULL, 'order', 'resized', 'PDAR3AYF1', '2027-01-08', '2027-01-15', '2027-01-15', '130.0', '19.99999997352', 'yard_capacity', 'The capacity of Z went from 1,000 to 20.', 'S', 'S'),
('20261231-132538-efdf', '11', '007', NULL, 'order', 'resized', 'P49MRS6AF', '2027-01-13', '2027-01-16', '2027-01-17', '50.0', '200.0', 'demand', 'Demand up to 2027-01-24 went from 190 to 800 t.', NULL, NULL);
CREATE TABLE results.runs(run_id VARCHAR NOT NULL, as_of DATE, started_at TIMESTAMP, status VARCHAR, horizon_days BIGINT, "cost" DOUBLE, lower_bound DOUBLE, gap DOUBLE, previous_run_id VARCHAR, previous_as_of DATE, previous_cost DOUBLE, settings VARCHAR, input_hashes VARCHAR, yardplan_version VARCHAR, currency VARCHAR);
INSERT INTO results.runs VALUES
('20261231-132456-2c12', '2027-01-01', '2026-12-31 13:24:56.223586', 'complete', '20', '1080.0', '1080.0', '0.0', NULL, NULL, NULL, '{"defaults":{"yard_group":null,"order_cost":null,"holding_cost_per_year":null,"unit_cost":null,"name":null,"unit":null,"supplier_id":null,"space_per_unit":null,"shelf_life_days":null,"min_safety_stock":null,"emergency_purchase_days":null,"preparation_days":null,"alternative_purchase_days":null,"lead_time_days":null,"safety_stock":null,"min_order_quantity":null,"max_order_quantity":null,"order_multiple":null,"min_interval_days":null,"demand_risk":null,"lead_time_risk":null,"shortage_cost":null,"demand_source":null,"order_unit":null,"units_per_order_unit":null,"currency":null},"plan":{"horizon_days":20,"min_interval_days":1.0,"review_days":1,"review_on":null,"holding_rate":0.25},"safety":{"demand_risk":0.01,"lead_time_risk":0.05,"max_times_peak_use":1.75,"demand_window":"review","unmet_demand":"backlog","early_arrivals":"wait"},"solver":{"method":"exact","gap":1e-6},"orders":{"method":"optimised","headroom":"auto","refusal_days":7,"erp_lag_days":4},"money":{"currency":null,"rates":{}},"calendar":{"working_days":["mon","tue","wed","thu","fri","sat","sun"],"closures":[]},"simulation":{"seed":0,"cycles":null},"validation":{"max_bad_share":0.2,"ignore_materials":[],"ignore_files":[],"replay_loads":true,"keep_rolled_history":true,"stale_plan_days":100,"short_plan_share":0.5,"jump_factor":5.0,"max_lost_share":0.25,"max_findings":50,"expectations":[]}}', '{"consumption.csv": "f0f158d619453484dd51ef9eb55b09aa56887a7d49ffc713ebebeb68302c1499", "decisions.csv": "83a1def824709d753c6843b0be0c0d8100a0018a9f348a18a9108eabc85171fa", "demand_plan.csv": "8d4e6cfb8ee3ef1c7cae5ab961111803481414e19a5b2a62635763ccdcdd41d7", "lead_times.csv": "0defd89d9a73c0b113037f5bc2fec50a6f374a458304c148e537a09fe3e93c75", "materials.csv": "378b5927262b2a158099327dd28a5ddf1bb0feddcf321c33e84b790ac3d5c5f4", "offers.csv": "7b7d9095f540260830ed64a9228cfa97904f12ddcb5635c2c905e3a01156311a", "open_orders.csv": "54d2457807cd940c93ae7963adf10e10a7c647f8612536723f31bca7e7651846", "production_plan.csv": "02f6b3c629308f28c4c04f8bb4cd3ad2546e25e6d1ed8bc57b161eb5704807b5", "purchase_orders.csv": "59e5a1fb959cddacd9723610ea2df70ce917cfe8aa60c767d5f9e0bcfc974610", "receipts.csv": "7b8c5940582be1d26e804dd3714834efdb3ebd9f14b0ccf2de685543849c35b2", "recipes.csv": "4120a994f528468b68d0ca9605ea7a737d80ce82f387e6f1e18a8c2fde8e6a09", "stock.csv": "ebbc72820368f01fc4075cbcaaf8b16a7d8b76182c8960206f2bf74ed69d8c3e", "suppliers.csv": "ef6134351c27ce53cb2241bed5a8c6a90db71f54102fdfca7519ca569c99544d", "yards.csv": "71e689ca6d33722c7392281bc4d63cf0c6c4ab0a83dd81bf665ad5dd7f7798d9"}', '0.1.0', 'EUR'),
('20261231-132538-efdf', '2027-01-02', '2026-12-31 13:25:38.018702', 'partial', '20', '1480.0', '960.0', '0.0', '20261231-132456-2c12', '2027-01-01', '1080.0', '{"defaults":{"yard_group":null,"order_cost":null,"holding_cost_per_year":null,"unit_cost":null,"name":null,"unit":null,"supplier_id":null,"space_per_unit":null,"shelf_life_days":null,"min_safety_stock":null,"emergency_purchase_days":null,"preparation_days":null,"alternative_purchase_days":null,"lead_time_days":null,"safety_stock":null,"min_order_quantity":null,"max_order_quantity":null,"order_multiple":null,"min_interval_days":null,"demand_risk":null,"lead_time_risk":null,"shortage_cost":null,"demand_source":null,"order_unit":null,"units_per_order_unit":null,"currency":null},"plan":{"horizon_days":20,"min_interval_days":1.0,"review_days":1,"review_on":null,"holding_rate":0.25},"safety":{"demand_risk":0.01,"lead_time_risk":0.05,"max_times_peak_use":1.75,"demand_window":"review","unmet_demand":"backlog","early_arrivals":"wait"},"solver":{"method":"exact","gap":1e-6},"orders":{"method":"optimised","headroom":"auto","refusal_days":7,"erp_lag_days":4},"money":{"currency":null,"rates":{}},"calendar":{"working_days":["mon","tue","wed","thu","fri","sat","sun"],"closures":[]},"simulation":{"seed":0,"cycles":null},"validation":{"max_bad_share":0.2,"ignore_materials":[],"ignore_files":[],"replay_loads":true,"keep_rolled_history":true,"stale_plan_days":100,"short_plan_share":0.5,"jump_factor":5.0,"max_lost_share":0.25,"max_findings":50,"expectations":[]}}', '{"consumption.csv": "f0f158d619453484dd51ef9eb55b09aa56887a7d49ffc713ebebeb68302c1499", "decisions.csv": "83a1def824709d753c6843b0be0c0d8100a0018a9f348a18a9108eabc85171fa", "demand_plan.csv": "8d4e6cfb8ee3ef1c7cae5ab961111803481414e19a5b2a62635763ccdcdd41d7", "demand_plan_2.csv": "54fedd6cae467fd803672593ee31a7ba0c689807bc303e33a8016d09a41da8a9", "lead_times.csv": "0defd89d9a73c0b113037f5bc2fec50a6f374a458304c148e537a09fe3e93c75", "materials.csv": "378b5927262b2a158099327dd28a5ddf1bb0feddcf321c33e84b790ac3d5c5f4", "offers.csv": "7b7d9095f540260830ed64a9228cfa97904f12ddcb5635c2c905e3a01156311a", "open_orders.csv": "54d2457807cd940c93ae7963adf10e10a7c647f8612536723f31bca7e7651846", "production_plan.csv": "02f6b3c629308f28c4c04f8bb4cd3ad2546e25e6d1ed8bc57b161eb5704807b5", "purchase_orders.csv": "59e5a1fb959cddacd9723610ea2df70ce917cfe8aa60c767d5f9e0bcfc974610", "receipts.csv": "7b8c5940582be1d26e804dd3714834efdb3ebd9f14b0ccf2de685543849c35b2", "recipes.csv": "4120a994f528468b68d0ca9605ea7a737d80ce82f387e6f1e18a8c2fde8e6a09", "stock.csv": "ebbc72820368f01fc4075cbcaaf8b16a7d8b76182c8960206f2bf74ed69d8c3e", "suppliers.csv": "ef6134351c27ce53cb2241bed5a8c6a90db71f54102fdfca7519ca569c99544d", "yards.csv": "613b724c27224da5d25d280082736d9a627b43ef5e71f8445dc501d35415dd06"}', '0.1.0', 'EUR');
CREATE TABLE results.schedules(run_id VARCHAR NOT NULL, yard_group VARCHAR, status VARCHAR, "method" VARCHAR, "cost" DOUBLE, lower_bound DOUBLE, gap DOUBLE, policy_cost DOUBLE, policy_overflow_days BIGINT, safety_stock_given_up DOUBLE, fingerprint VARCHAR, site_id VARCHAR, extra_space DOUBLE, extra_space_saving DOUBLE, policy_cheaper_reason VARCHAR, delivery_cost DOUBLE, price_premium DOUBLE, cost_alone DOUBLE, solved_with VARCHAR);
INSERT INTO results.schedules VALUES
('20261231-132456-2c12', 'Y', 'planned', 'optimised', '510.0', '498.0', '0.024096385542168676', '510.0', '0', '0.0', 'ac768687a7e084ec', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL),
('20261231-132456-2c12', 'Z', 'planned', 'optimised', '346.0', '298.0', '0.1610738255033557', '298.0', '0', '0.0', '85ae183d705e8dec', NULL, NULL, NULL, 'horizon', NULL, NULL, NULL, NULL),
('20261231-132538-efdf', 'Y', 'planned', 'optimised', '779.0', '779.0', '0.0', '839.0', '0', '0.0', 'fbd3225383601442', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL),
('20261231-132538-efdf', 'Z', 'planned', 'optimised', '819.999999962928', '819.9999999629264', '1.94099479045681e-15', NULL, NULL, '20.00000002648', '859d5712c8a5026e', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
CREATE TABLE results.service(run_id VARCHAR NOT NULL, material_id VARCHAR, yard_group VARCHAR, status VARCHAR, promised_risk DOUBLE, stockout_risk DOUBLE, fill_rate DOUBLE, early_wait_days DOUBLE, cycles BIGINT, site_id VARCHAR);
INSERT INTO results.service VALUES
('20261231-132456-2c12', '007', 'Y', 'planned', '0.060000000000000005', '0.0', '1.0', '0.0', '16384', NULL),
('20261231-132456-2c12', 'B', 'Z', 'planned', '0.060000000000000005', '0.0098876953125', '0.9962617665541399', '1.9593485672086255', '16384', NULL),
('20261231-132538-efdf', '007', 'Y', 'planned', '0.060000000000000005', '0.00531005859375', '0.999789006271693', '0.0', '16384', NULL),
('20261231-132538-efdf', 'B', 'Z', 'stale', '0.060000000000000005', '0.0098876953125', '0.9962617665541399', '1.9593485672086255', '16384', NULL);
CREATE TABLE results.spend(run_id VARCHAR NOT NULL, "month" DATE, supplier_id VARCHAR, site_id VARCHAR, on_order_value DOUBLE, proposed_value DOUBLE, unpriced_lines BIGINT);
INSERT INTO results.spend VALUES
('20261231-132456-2c12', '2027-01-01', 'S', NULL, '125.0', '325.0', '0'),
('20261231-132456-2c12', '2027-01-01', NULL, NULL, '0.0', '0.0', '2'),
('20261231-132538-efdf', '2027-01-01', 'S', NULL, '125.0', '199.9999999338', '0'),
('20261231-132538-efdf', '2027-01-01', NULL, NULL, '0.0', '0.0', '3');
CREATE TABLE results.supplier_performance(run_id VARCHAR NOT NULL, supplier_id VARCHAR, "name" VARCHAR, materials BIGINT, spend DOUBLE, planned_spend DOUBLE, unpriced_lines BIGINT, deliveries BIGINT, dated_deliveries BIGINT, on_time_share DOUBLE, promised_lead_time_days DOUBLE, achieved_lead_time_days DOUBLE);
INSERT INTO results.supplier_performance VALUES
('20261231-132456-2c12', 'S', 'Söhne', '1', '200.0', '450.0', '0', '1', '0', NULL, '5.0', '5.0'),
('20261231-132538-efdf', 'S', 'Söhne', '1', '200.0', '324.99999993380004', '0', '1', '0', NULL, '5.0', '5.0');
CREATE TABLE results.yard_groups(run_id VARCHAR NOT NULL, yard_group VARCHAR, status VARCHAR, reason VARCHAR, materials BIGINT, capacity DOUBLE, peak_stock DOUBLE, shortfall DOUBLE, shadow_price DOUBLE, "cost" DOUBLE, lower_bound DOUBLE, gap DOUBLE, solver_status VARCHAR, overflow_risk DOUBLE, site_id VARCHAR);
INSERT INTO results.yard_groups VALUES
('20261231-132456-2c12', 'Y', 'planned', NULL, '1', '1000.0', '140.0', '0.0', '0.0', '560.0', '560.0', '0.0', 'optimal', '0.0', NULL),
('20261231-132456-2c12', 'Z', 'planned', NULL, '1', '1000.0', '130.0', '0.0', '0.0', '520.0', '520.0', '0.0', 'optimal', '0.0', NULL),
('20261231-132538-efdf', 'Y', 'planned', NULL, '1', '1000.0', '240.0', '0.0', '0.0', '960.0', '960.0', '0.0', 'optimal', '0.0', NULL),
('20261231-132538-efdf', 'Z', 'stale', 'Safety stocks (30) and the smallest allowed orders do not fit a capacity of 20: the shortfall is 20. Raise the capacity to 40 or more, lower the safety stocks (B takes 30), or allow smaller orders (min_order_quantity, min_interval_days).', '1', '20.0', '130.0', '20.0', NULL, '520.0', NULL, NULL, 'infeasible', NULL, NULL);
