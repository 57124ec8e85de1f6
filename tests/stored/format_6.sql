-- A synthetic warehouse, frozen. Do not edit.
CREATE SCHEMA raw;
CREATE SCHEMA results;
CREATE TABLE load_days(load_id INTEGER NOT NULL, fingerprint VARCHAR NOT NULL, issued_on DATE, start_day DATE, first_end DATE, last_end DATE, row_count BIGINT NOT NULL);
INSERT INTO main.load_days VALUES
('2', '9b9350bf118403ef74af11d4e2df75b2', NULL, '2026-12-31', '2026-12-31', '2026-12-31', '1'),
('2', '9b9350bf118403ef74af11d4e2df75b2', NULL, '2026-12-30', '2026-12-30', '2026-12-30', '1'),
('2', '9b9350bf118403ef74af11d4e2df75b2', NULL, '2026-12-29', '2026-12-29', '2026-12-29', '1'),
('2', '9b9350bf118403ef74af11d4e2df75b2', NULL, '2026-12-28', '2026-12-28', '2026-12-28', '1'),
('2', '9b9350bf118403ef74af11d4e2df75b2', NULL, '2026-12-27', '2026-12-27', '2026-12-27', '1'),
('2', '9b9350bf118403ef74af11d4e2df75b2', NULL, '2026-12-26', '2026-12-26', '2026-12-26', '1'),
('2', '9b9350bf118403ef74af11d4e2df75b2', NULL, '2026-12-25', '2026-12-25', '2026-12-25', '1'),
('2', '9b9350bf118403ef74af11d4e2df75b2', NULL, '2026-12-24', '2026-12-24', '2026-12-24', '1'),
('2', '9b9350bf118403ef74af11d4e2df75b2', NULL, '2026-12-23', '2026-12-23', '2026-12-23', '1'),
('2', '9b9350bf118403ef74af11d4e2df75b2', NULL, '2026-12-22', '2026-12-22', '2026-12-22', '1'),
('6', 'bd4a86052466038dae563f99f8f3c802', NULL, '2026-12-01', '2026-12-05', '2026-12-05', '1'),
('6', 'bd4a86052466038dae563f99f8f3c802', NULL, '2026-11-01', '2026-11-05', '2026-11-05', '1'),
('6', 'bd4a86052466038dae563f99f8f3c802', NULL, '2026-10-01', '2026-10-05', '2026-10-05', '1'),
('4', '7d86a49049ca01636b8f870d58e1ec00', NULL, '2027-01-01', '2027-01-30', '2027-01-30', '4'),
('9', '985c56fb69c188c6f5e116a26367e758', NULL, '2027-01-01', '2027-01-30', '2027-01-30', '1'),
('10', 'daf27116a04a28d58386aea7b1dfceff', NULL, '2026-11-02', '2026-11-02', '2026-11-02', '1'),
('11', '49d6aa4b588740e52d451d6f17901c4f', NULL, '2026-11-07', '2026-11-07', '2026-11-07', '1'),
('16', '0940bf0bde8ac72b6e8750795b3e5a2d', NULL, '2027-01-01', '2027-01-30', '2027-01-30', '1');
CREATE TABLE load_findings(load_id INTEGER NOT NULL, severity VARCHAR NOT NULL, code VARCHAR NOT NULL, message VARCHAR NOT NULL, row_number BIGINT, column_name VARCHAR, material_id VARCHAR);
CREATE TABLE load_names(load_id INTEGER NOT NULL, material_id VARCHAR NOT NULL, "name" VARCHAR, unit_cost DOUBLE, unit VARCHAR, site_id VARCHAR);
CREATE TABLE load_totals(load_id INTEGER NOT NULL, reason VARCHAR, unit VARCHAR, row_count BIGINT NOT NULL, quantity DOUBLE);
INSERT INTO main.load_totals VALUES
('1', NULL, NULL, '4', NULL),
('2', NULL, NULL, '10', '90.0'),
('3', NULL, NULL, '1', NULL),
('4', NULL, NULL, '4', '780.0'),
('5', NULL, NULL, '1', NULL),
('6', NULL, NULL, '3', NULL),
('7', NULL, NULL, '1', NULL),
('8', NULL, NULL, '1', '50.0'),
('9', NULL, NULL, '1', '0.0'),
('10', NULL, NULL, '1', '80.0'),
('11', NULL, NULL, '1', '80.0'),
('12', NULL, NULL, '1', NULL),
('13', NULL, NULL, '4', '290.0'),
('14', NULL, NULL, '1', NULL),
('15', NULL, NULL, '2', NULL),
('16', NULL, NULL, '1', '1200.0'),
('17', NULL, NULL, '2', NULL);
CREATE TABLE load_verdicts(load_id INTEGER NOT NULL, fingerprint VARCHAR NOT NULL, failed_rows INTEGER[] NOT NULL);
INSERT INTO main.load_verdicts VALUES
('5', 'd1981a8c7ad955c9b9d042f731a9363a', '[]'),
('1', '1aef097869bd593ee42accd9cb103d1e', '[]'),
('14', 'f409109892457c093e8b23aa3467dfb2', '[]'),
('7', '67d0526454dd613891776ad453c64b9d', '[]'),
('15', '183d90b866262a921a3f77148db28b37', '[]'),
('2', 'a52b30cdff313647f405172c1708ffab', '[]'),
('13', '0ad2f980040f6fa1d3b90db3d3613440', '[]'),
('4', 'dc9dab54569acdabdcdb55071dc2a207', '[]'),
('12', '065fdcd4b41b0bed5398d70bcfaa9a7f', '[]'),
('9', 'a6faf6ec899c08e1f39c10997c851316', '[]'),
('6', 'b4a61b14baf483928c8ba7b66d0ef935', '[]'),
('8', '19a708bbd3c92aa057c531bf164c218f', '[]'),
('10', 'e789b36fb04fb93754ccfd9bbd78ac39', '[]'),
('11', '10b87fb896c1b8fd3e5947fa8dea5db1', '[]'),
('3', 'c4e11a9272ac463179b56451b9a61c7d', '[]'),
('17', 'e7699846d1611f94a714edacb2498159', '[]'),
('16', 'e65983588d50d660388aeb0fb1736976', '[]');
CREATE TABLE loads(load_id INTEGER PRIMARY KEY, scan_id INTEGER NOT NULL, table_name VARCHAR NOT NULL, file VARCHAR NOT NULL, sheet VARCHAR, content_hash VARCHAR NOT NULL, loaded_at TIMESTAMP NOT NULL, loaded_as_of DATE NOT NULL, row_count BIGINT NOT NULL, replaced_in_scan INTEGER, in_inbox BOOLEAN NOT NULL, file_signature VARCHAR, reading_hash VARCHAR, period VARCHAR, site_ids VARCHAR[], picked_site_ids VARCHAR[], has_site_names BOOLEAN);
INSERT INTO main.loads VALUES
('1', '1', 'materials', 'materials.csv', NULL, '4b394688b1dfa1f62e204991d93eee4624b9f05c6115c4eb03c02553e83a10bc', '2026-12-31 16:49:22.95729', '2027-01-01', '4', NULL, 'true', '239:1798735758802011195:2187357:1798735758802011195', '1d1155845620b611', NULL, NULL, NULL, 'false'),
('2', '1', 'consumption', 'consumption.csv', NULL, 'f0f158d619453484dd51ef9eb55b09aa56887a7d49ffc713ebebeb68302c1499', '2026-12-31 16:49:22.95729', '2027-01-01', '10', NULL, 'true', '226:1798735758802225406:2188342:1798735758802225406', '074d9f8b84bb0ce9', 'day', NULL, NULL, 'false'),
('3', '1', 'decisions', 'decisions.csv', NULL, '83a1def824709d753c6843b0be0c0d8100a0018a9f348a18a9108eabc85171fa', '2026-12-31 16:49:22.95729', '2027-01-01', '1', NULL, 'true', '55:1798735758802631796:2188717:1798735758802631796', '465a7103e209ef7f', NULL, NULL, NULL, 'false'),
('4', '1', 'demand_plan', 'demand_plan.csv', NULL, 'bfde61b267e91ee75c3c36a8063f12660eb6b49b13cebd6d954297f52fb2ae94', '2026-12-31 16:49:22.95729', '2027-01-01', '4', NULL, 'true', '188:1798735758802130514:2188309:1798735758802130514', '91bcf299429e4941', 'month', '['''', Mill]', NULL, 'false'),
('5', '1', 'lanes', 'lanes.csv', NULL, '84972bf4bcb632d94e9ad937c12a1adee001bec4c03d75dd57a9a21684fdfb57', '2026-12-31 16:49:22.95729', '2027-01-01', '1', NULL, 'true', '50:1798735758802170504:2188330:1798735758802170504', 'ab476670a5995bc5', NULL, '[Mill, Port]', NULL, 'false'),
('6', '1', 'lead_times', 'lead_times.csv', NULL, '0defd89d9a73c0b113037f5bc2fec50a6f374a458304c148e537a09fe3e93c75', '2026-12-31 16:49:22.95729', '2027-01-01', '3', NULL, 'true', '117:1798735758802267690:2188354:1798735758802267690', '9c8eddd24c8d723f', NULL, NULL, NULL, 'false'),
('7', '1', 'offers', 'offers.csv', NULL, '7b7d9095f540260830ed64a9228cfa97904f12ddcb5635c2c905e3a01156311a', '2026-12-31 16:49:22.95729', '2027-01-01', '1', NULL, 'true', '45:1798735758802595842:2188519:1798735758802595842', '910faaa78731825d', NULL, NULL, NULL, 'false'),
('8', '1', 'open_orders', 'open_orders.csv', NULL, '54d2457807cd940c93ae7963adf10e10a7c647f8612536723f31bca7e7651846', '2026-12-31 16:49:22.95729', '2027-01-01', '1', NULL, 'true', '57:1798735758802360940:2188389:1798735758802360940', '2e37ff4668d917f3', NULL, NULL, NULL, 'false'),
('9', '1', 'production_plan', 'production_plan.csv', NULL, '02f6b3c629308f28c4c04f8bb4cd3ad2546e25e6d1ed8bc57b161eb5704807b5', '2026-12-31 16:49:22.95729', '2027-01-01', '1', NULL, 'true', '72:1798735758802477995:2188472:1798735758802477995', '633a759366a74c6f', 'month', NULL, NULL, 'false'),
('10', '1', 'purchase_orders', 'purchase_orders.csv', NULL, '59e5a1fb959cddacd9723610ea2df70ce917cfe8aa60c767d5f9e0bcfc974610', '2026-12-31 16:49:22.95729', '2027-01-01', '1', NULL, 'true', '61:1798735758802402092:2188406:1798735758802402092', '65e18b07b46de8c9', NULL, NULL, NULL, 'false'),
('11', '1', 'receipts', 'receipts.csv', NULL, '7b8c5940582be1d26e804dd3714834efdb3ebd9f14b0ccf2de685543849c35b2', '2026-12-31 16:49:22.95729', '2027-01-01', '1', NULL, 'true', '48:1798735758802440219:2188455:1798735758802440219', '8a62726fe161798f', NULL, NULL, NULL, 'false'),
('12', '1', 'recipes', 'recipes.csv', NULL, '4120a994f528468b68d0ca9605ea7a737d80ce82f387e6f1e18a8c2fde8e6a09', '2026-12-31 16:49:22.95729', '2027-01-01', '1', NULL, 'true', '51:1798735758802521230:2188485:1798735758802521230', 'db3732804c38e05b', NULL, NULL, NULL, 'false'),
('13', '1', 'stock', 'stock.csv', NULL, '53678c10232245cc9bf844a6c62cf4a477ca6a499e6f104cc203c57a166a2669', '2026-12-31 16:49:22.95729', '2027-01-01', '4', NULL, 'true', '149:1798735758802314851:2188377:1798735758802314851', '982de6eacf488bd7', NULL, '['''', Port]', NULL, 'false'),
('14', '1', 'suppliers', 'suppliers.csv', NULL, 'ef6134351c27ce53cb2241bed5a8c6a90db71f54102fdfca7519ca569c99544d', '2026-12-31 16:49:22.95729', '2027-01-01', '1', NULL, 'true', '41:1798735758802557134:2188500:1798735758802557134', '3a38e74decbca1c5', NULL, NULL, NULL, 'false'),
('15', '1', 'yards', 'yards.csv', NULL, '71e689ca6d33722c7392281bc4d63cf0c6c4ab0a83dd81bf665ad5dd7f7798d9', '2026-12-31 16:49:22.95729', '2027-01-01', '2', '2', 'false', '34:1798735758802063774:2188283:1798735758802063774', '05831d661fe68535', NULL, NULL, NULL, 'false'),
('16', '2', 'demand_plan', 'demand_plan_2.csv', NULL, '54fedd6cae467fd803672593ee31a7ba0c689807bc303e33a8016d09a41da8a9', '2026-12-31 16:50:02.08051', '2027-01-02', '1', NULL, 'true', '78:1798735797881555945:2188456:1798735797881555945', '91bcf299429e4941', 'month', NULL, NULL, 'false'),
('17', '2', 'yards', 'yards.csv', NULL, '613b724c27224da5d25d280082736d9a627b43ef5e71f8445dc501d35415dd06', '2026-12-31 16:50:02.08051', '2027-01-02', '2', NULL, 'true', '32:1798735797881104477:2188283:1798735797881104477', '05831d661fe68535', NULL, NULL, NULL, 'false');
CREATE TABLE schema_version("version" INTEGER NOT NULL);
INSERT INTO main.schema_version VALUES
('1'),
('2'),
('3'),
('4'),
('5'),
('6');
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
('4', '4', 'MANAGED', '2027-01-01', '30.0', '2027-01-30', NULL, NULL, NULL, NULL, NULL),
('4', '5', 'SENT', '2027-01-01', '150.0', '2027-01-30', NULL, NULL, NULL, NULL, 'Mill'),
('16', '2', '007', '2027-01-01', '1200.0', '2027-01-30', NULL, NULL, NULL, NULL, NULL);
CREATE TABLE raw.lanes(load_id INTEGER NOT NULL, row_number INTEGER NOT NULL, from_site_id VARCHAR, site_id VARCHAR, lead_time_days DOUBLE, material_id VARCHAR, order_cost DOUBLE, cost_per_unit DOUBLE, kind VARCHAR, problem_column VARCHAR, problem VARCHAR);
INSERT INTO raw.lanes VALUES
('5', '2', 'Port', 'Mill', '1.0', NULL, NULL, NULL, NULL, NULL, NULL);
CREATE TABLE raw.lead_times(load_id INTEGER NOT NULL, row_number INTEGER NOT NULL, material_id VARCHAR, ordered_on DATE, received_on DATE, order_id VARCHAR, supplier_id VARCHAR, quantity DOUBLE, problem_column VARCHAR, problem VARCHAR, due_on DATE, site_id VARCHAR);
INSERT INTO raw.lead_times VALUES
('6', '2', '007', '2026-10-01', '2026-10-05', NULL, NULL, NULL, NULL, NULL, NULL, NULL),
('6', '3', '007', '2026-11-01', '2026-11-05', NULL, NULL, NULL, NULL, NULL, NULL, NULL),
('6', '4', '007', '2026-12-01', '2026-12-05', NULL, NULL, NULL, NULL, NULL, NULL, NULL);
CREATE TABLE raw.materials(load_id INTEGER NOT NULL, row_number INTEGER NOT NULL, material_id VARCHAR, yard_group VARCHAR, order_cost DOUBLE, holding_cost_per_year DOUBLE, unit_cost DOUBLE, "name" VARCHAR, unit VARCHAR, supplier_id VARCHAR, space_per_unit DOUBLE, shelf_life_days DOUBLE, min_safety_stock DOUBLE, emergency_purchase_days DOUBLE, preparation_days DOUBLE, alternative_purchase_days DOUBLE, lead_time_days DOUBLE, safety_stock DOUBLE, min_order_quantity DOUBLE, max_order_quantity DOUBLE, order_multiple DOUBLE, min_interval_days DOUBLE, demand_risk DOUBLE, lead_time_risk DOUBLE, problem_column VARCHAR, problem VARCHAR, shortage_cost DOUBLE, demand_source VARCHAR, site_id VARCHAR, order_unit VARCHAR, units_per_order_unit DOUBLE, currency VARCHAR, holding_cost_per_year_currency VARCHAR, order_cost_currency VARCHAR, shortage_cost_currency VARCHAR, procurement VARCHAR, managed_by VARCHAR);
INSERT INTO raw.materials VALUES
('1', '2', '007', 'Y', '100.0', '73.0', NULL, 'Erz ''Güte'' 铁', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, '5.0', '40.0', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL),
('1', '3', 'B', 'Z', '100.0', '73.0', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, '5.0', '30.0', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL),
('1', '4', 'SENT', NULL, '100.0', '1.0', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, '2.0', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, 'buy', NULL),
('1', '5', 'MANAGED', NULL, '100.0', '1.0', NULL, NULL, NULL, 'S', NULL, NULL, NULL, NULL, NULL, NULL, '5.0', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, 'supplier');
CREATE TABLE raw.offers(load_id INTEGER NOT NULL, row_number INTEGER NOT NULL, material_id VARCHAR, supplier_id VARCHAR, unit_price DOUBLE, currency VARCHAR, from_quantity DOUBLE, valid_from DATE, valid_to DATE, lead_time_days DOUBLE, order_unit VARCHAR, units_per_order_unit DOUBLE, min_order_quantity DOUBLE, order_multiple DOUBLE, "share" DOUBLE, size_unit VARCHAR, price_uom VARCHAR, site_id VARCHAR, problem_column VARCHAR, problem VARCHAR);
INSERT INTO raw.offers VALUES
('7', '2', 'B', 'S', '2.5', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
CREATE TABLE raw.open_orders(load_id INTEGER NOT NULL, row_number INTEGER NOT NULL, order_id VARCHAR, material_id VARCHAR, due_on DATE, quantity DOUBLE, received_quantity DOUBLE, unit VARCHAR, problem_column VARCHAR, problem VARCHAR, site_id VARCHAR, supplier_id VARCHAR, from_site_id VARCHAR);
INSERT INTO raw.open_orders VALUES
('8', '2', '1', 'B', '2027-01-14', '50.0', NULL, NULL, NULL, NULL, NULL, NULL, NULL);
CREATE TABLE raw.production_plan(load_id INTEGER NOT NULL, row_number INTEGER NOT NULL, product_id VARCHAR, period_start DATE, quantity DOUBLE, period_end DATE, issued_on DATE, problem_column VARCHAR, problem VARCHAR, site_id VARCHAR);
INSERT INTO raw.production_plan VALUES
('9', '2', 'P', '2027-01-01', '0.0', '2027-01-30', NULL, NULL, NULL, NULL);
CREATE TABLE raw.purchase_orders(load_id INTEGER NOT NULL, row_number INTEGER NOT NULL, order_id VARCHAR, line VARCHAR, material_id VARCHAR, ordered_on DATE, due_on DATE, quantity DOUBLE, supplier_id VARCHAR, unit VARCHAR, open_quantity DOUBLE, problem_column VARCHAR, problem VARCHAR, site_id VARCHAR, from_site_id VARCHAR);
INSERT INTO raw.purchase_orders VALUES
('10', '2', '2', NULL, 'B', '2026-11-02', NULL, '80.0', NULL, NULL, NULL, NULL, NULL, NULL, NULL);
CREATE TABLE raw.receipts(load_id INTEGER NOT NULL, row_number INTEGER NOT NULL, order_id VARCHAR, line VARCHAR, material_id VARCHAR, received_on DATE, quantity DOUBLE, unit VARCHAR, problem_column VARCHAR, problem VARCHAR, site_id VARCHAR);
INSERT INTO raw.receipts VALUES
('11', '2', '2', NULL, NULL, '2026-11-07', '80.0', NULL, NULL, NULL, NULL);
CREATE TABLE raw.recipes(load_id INTEGER NOT NULL, row_number INTEGER NOT NULL, product_id VARCHAR, material_id VARCHAR, quantity_per_unit DOUBLE, unit VARCHAR, valid_from DATE, problem_column VARCHAR, problem VARCHAR, site_id VARCHAR, valid_to DATE, scrap_share DOUBLE);
INSERT INTO raw.recipes VALUES
('12', '2', 'P', 'B', '1.5', NULL, NULL, NULL, NULL, NULL, NULL, NULL);
CREATE TABLE raw.stock(load_id INTEGER NOT NULL, row_number INTEGER NOT NULL, material_id VARCHAR, counted_on DATE, quantity DOUBLE, expires_on DATE, unit VARCHAR, problem_column VARCHAR, problem VARCHAR, status VARCHAR, site_id VARCHAR, is_consigned BOOLEAN);
INSERT INTO raw.stock VALUES
('13', '2', '007', '2027-01-01', '90.0', NULL, NULL, NULL, NULL, NULL, NULL, NULL),
('13', '3', 'B', '2027-01-01', '90.0', NULL, NULL, NULL, NULL, NULL, NULL, NULL),
('13', '4', 'MANAGED', '2027-01-01', '90.0', NULL, NULL, NULL, NULL, NULL, NULL, 'true'),
('13', '5', 'SENT', '2027-01-01', '20.0', NULL, NULL, NULL, NULL, NULL, 'Port', NULL);
CREATE TABLE raw.suppliers(load_id INTEGER NOT NULL, row_number INTEGER NOT NULL, supplier_id VARCHAR, "name" VARCHAR, currency VARCHAR, delivery_cost DOUBLE, load_capacity DOUBLE, min_order_value DOUBLE, delivery_days VARCHAR, is_blocked BOOLEAN, site_id VARCHAR, problem_column VARCHAR, problem VARCHAR);
INSERT INTO raw.suppliers VALUES
('14', '2', 'S', 'Söhne', 'EUR', NULL, NULL, NULL, NULL, 'false', NULL, NULL, NULL);
CREATE TABLE raw.yards(load_id INTEGER NOT NULL, row_number INTEGER NOT NULL, yard_id VARCHAR, capacity DOUBLE, yard_group VARCHAR, problem_column VARCHAR, problem VARCHAR, site_id VARCHAR);
INSERT INTO raw.yards VALUES
('15', '2', 'Y', '1000.0', NULL, NULL, NULL, NULL),
('15', '3', 'Z', '1000.0', NULL, NULL, NULL, NULL),
('17', '2', 'Y', '1000.0', NULL, NULL, NULL, NULL),
('17', '3', 'Z', '20.0', NULL, NULL, NULL, NULL);
CREATE TABLE results.decisions(run_id VARCHAR NOT NULL, material_id VARCHAR, site_id VARCHAR, proposal_id VARCHAR, decision VARCHAR, decided_on DATE, quantity DOUBLE, due_on DATE, supplier_id VARCHAR, order_id VARCHAR, "until" DATE, state VARCHAR, from_site_id VARCHAR);
INSERT INTO results.decisions VALUES
('20261231-164922-cbec', 'B', NULL, 'DSM3BX6XC', 'refused', '2027-01-01', NULL, NULL, NULL, NULL, '2027-01-08', 'in_force', NULL),
('20261231-165002-0ca9', 'B', NULL, 'DSM3BX6XC', 'refused', '2027-01-01', NULL, NULL, NULL, NULL, '2027-01-08', 'in_force', NULL);
CREATE TABLE results.deliveries(run_id VARCHAR NOT NULL, supplier_id VARCHAR, site_id VARCHAR, due_on DATE, release_on DATE, lines BIGINT, "value" DOUBLE, unpriced_lines BIGINT, space DOUBLE, loads BIGINT, delivery_cost DOUBLE, missing_value DOUBLE);
INSERT INTO results.deliveries VALUES
('20261231-164922-cbec', NULL, 'Port', '2027-01-05', '2027-01-02', '1', NULL, '1', '175.0', NULL, NULL, NULL),
('20261231-164922-cbec', NULL, NULL, '2027-01-06', '2027-01-02', '1', NULL, '1', '100.0', NULL, NULL, NULL),
('20261231-164922-cbec', 'S', NULL, '2027-01-15', '2027-01-08', '1', '325.0', '0', '130.0', NULL, NULL, NULL),
('20261231-164922-cbec', NULL, NULL, '2027-01-16', '2027-01-12', '1', NULL, '1', '50.0', NULL, NULL, NULL),
('20261231-165002-0ca9', NULL, 'Port', '2027-01-05', '2027-01-02', '1', NULL, '1', '175.0', NULL, NULL, NULL),
('20261231-165002-0ca9', NULL, NULL, '2027-01-06', '2027-01-02', '1', NULL, '1', '350.0', NULL, NULL, NULL),
('20261231-165002-0ca9', NULL, NULL, '2027-01-11', '2027-01-07', '1', NULL, '1', '240.0', NULL, NULL, NULL),
('20261231-165002-0ca9', 'S', NULL, '2027-01-15', '2027-01-08', '1', '49.999999933800005', '0', '19.99999997352', NULL, NULL, NULL),
('20261231-165002-0ca9', 'S', NULL, '2027-01-16', '2027-01-09', '1', '25.0', '0', '10.0', NULL, NULL, NULL),
('20261231-165002-0ca9', 'S', NULL, '2027-01-17', '2027-01-10', '1', '25.0', '0', '10.0', NULL, NULL, NULL),
('20261231-165002-0ca9', NULL, NULL, '2027-01-17', '2027-01-13', '1', NULL, '1', '200.0', NULL, NULL, NULL),
('20261231-165002-0ca9', 'S', NULL, '2027-01-18', '2027-01-11', '1', '25.0', '0', '10.0', NULL, NULL, NULL),
('20261231-165002-0ca9', 'S', NULL, '2027-01-19', '2027-01-12', '1', '25.0', '0', '10.0', NULL, NULL, NULL),
('20261231-165002-0ca9', 'S', NULL, '2027-01-20', '2027-01-13', '1', '25.0', '0', '10.0', NULL, NULL, NULL),
('20261231-165002-0ca9', 'S', NULL, '2027-01-21', '2027-01-14', '1', '25.0', '0', '10.0', NULL, NULL, NULL);
CREATE TABLE results.findings(run_id VARCHAR NOT NULL, "position" BIGINT, severity VARCHAR, code VARCHAR, message VARCHAR, file VARCHAR, "row" BIGINT, "column" VARCHAR, material_id VARCHAR, yard_group VARCHAR, site_id VARCHAR);
INSERT INTO results.findings VALUES
('20261231-164922-cbec', '1', 'warning', 'managed_stock_high', 'Its stock of 90 t is above the maximum of 20 t. Its supplier manages it: ask for a pause in the deliveries.', NULL, NULL, NULL, 'MANAGED', NULL, NULL),
('20261231-164922-cbec', '2', 'warning', 'no_yard_group', 'There are yards, but no yard_group for 3 materials (MANAGED, SENT at Mill, SENT at Port), so nothing limits their space. If they take some, give the group in materials, or set `defaults.yard_group`.', 'materials.csv', NULL, 'yard_group', NULL, NULL, NULL),
('20261231-164922-cbec', '3', 'warning', 'site_without_stock', 'It has demand, but stock is given only for Port, which does not count here. Its stock is assumed: export it too. If two names stand for one site, make them the same with `columns` or `sql`.', 'stock.csv', NULL, NULL, NULL, NULL, 'Mill'),
('20261231-164922-cbec', '4', 'warning', 'stock_assumed', 'It has no usable row in `stock`, so 5 t is assumed to be in stock: just enough to keep the safety stock until a new order can arrive on 2027-01-02. If it has none, it is short today. Add a row for it, with 0 if need be.', NULL, NULL, NULL, 'SENT', '(no yard)', 'Mill'),
('20261231-164922-cbec', '5', 'warning', 'stockout_unless_rescheduled', 'The projection counts on 1 on 2027-01-08, not on the day now agreed. Unless the supplier confirms, stock runs out on 2027-01-10 and is short by up to 40 t.', NULL, NULL, NULL, 'B', 'Z', NULL),
('20261231-164922-cbec', '6', 'warning', 'unreadable_value', '"broken" is not a number. Correct the cell. The row is set aside.', 'consumption.csv', '6', 'quantity', '007', NULL, NULL),
('20261231-164922-cbec', '7', 'info', 'below_safety_stock', 'Stock falls below the safety stock of 30 t on 2027-01-07, and as low as 0 t, before a delivery can restore it.', NULL, NULL, NULL, 'B', 'Z', NULL),
('20261231-164922-cbec', '8', 'info', 'lead_time_from_master_data', 'lead_time_days is used for 2 materials without a received order (MANAGED, SENT at Port). The spread is borrowed from materials that have received orders.', NULL, NULL, NULL, NULL, NULL, NULL),
('20261231-164922-cbec', '9', 'info', 'no_consumption_history', '2 materials (MANAGED, SENT at Mill) have no consumption history to go by, so the demand plan is taken as certain and gives no safety stock. Add a `consumption` file or a `min_safety_stock`.', NULL, NULL, NULL, NULL, NULL, NULL),
('20261231-164922-cbec', '10', 'info', 'use_filled_in', 'Rows that were set aside left 1 period of consumption empty, such as 007 from 2026-12-26. Typical use of the periods around stands in, lest they read as no use. Correct the rows to have the real quantities count.', NULL, NULL, NULL, NULL, NULL, NULL),
('20261231-165002-0ca9', '1', 'error', 'group_stale', 'It could not be planned, and keeps its plan of 2027-01-01, marked stale. Its orders and projected stock are today''s, and put demand first.', NULL, NULL, NULL, NULL, 'Z', NULL),
('20261231-165002-0ca9', '2', 'error', 'yard_too_small', 'Safety stocks (30) and the smallest allowed orders do not fit a capacity of 20: the shortfall is 20. Raise the capacity to 40 or more, lower the safety stocks (B takes 30), or allow smaller orders (min_order_quantity, min_interval_days).', NULL, NULL, NULL, NULL, 'Z', NULL),
('20261231-165002-0ca9', '3', 'warning', 'managed_stock_high', 'Its stock of 89 t is above the maximum of 20 t. Its supplier manages it: ask for a pause in the deliveries.', NULL, NULL, NULL, 'MANAGED', NULL, NULL),
('20261231-165002-0ca9', '4', 'warning', 'no_yard_group', 'There are yards, but no yard_group for 3 materials (MANAGED, SENT at Mill, SENT at Port), so nothing limits their space. If they take some, give the group in materials, or set `defaults.yard_group`.', 'materials.csv', NULL, 'yard_group', NULL, NULL, NULL),
('20261231-165002-0ca9', '5', 'warning', 'order_late', 'Order 350 t now: it is needed on 2027-01-02, and with a lead time of 4 days arrives on 2027-01-06. Expected shortfall: 110 t.', NULL, NULL, NULL, '007', 'Y', NULL),
('20261231-165002-0ca9', '6', 'warning', 'projected_stockout', 'Stock runs out on 2027-01-03, and is short on 3 days up to 2027-01-05, by as much as 110 t. A new order cannot be counted on before 2027-01-06: hurry a delivery, buy elsewhere or use less.', NULL, NULL, NULL, '007', 'Y', NULL),
('20261231-165002-0ca9', '7', 'warning', 'safety_stock_given_up', 'Yard group Z cannot hold all its safety stock. The orders put demand first, and give up safety stock that would take up to 20.1 of space, where that adds least risk: 20 t of B. Stock-outs are likelier than you asked for. Find more space; the table `outlook` has each material''s part.', NULL, NULL, NULL, 'B', 'Z', NULL),
('20261231-165002-0ca9', '8', 'warning', 'site_without_stock', 'It has demand, but stock is given only for Port, which does not count here. Its stock is assumed: export it too. If two names stand for one site, make them the same with `columns` or `sql`.', 'stock.csv', NULL, NULL, NULL, NULL, 'Mill'),
('20261231-165002-0ca9', '9', 'warning', 'stock_assumed', 'It has no usable row in `stock`, so 5 t is assumed to be in stock: just enough to keep the safety stock until a new order can arrive on 2027-01-03. If it has none, it is short today. Add a row for it, with 0 if need be.', NULL, NULL, NULL, 'SENT', '(no yard)', 'Mill'),
('20261231-165002-0ca9', '10', 'warning', 'stockout_unless_rescheduled', 'The projection counts on 1 on 2027-01-09, not on the day now agreed. Unless the supplier confirms, stock runs out on 2027-01-10 and is short by up to 40 t.', NULL, NULL, NULL, 'B', 'Z', NULL),
('20261231-165002-0ca9', '11', 'warning', 'unreadable_value', '"broken" is not a number. Correct the cell. The row is set aside.', 'consumption.csv', '6', 'quantity', '007', NULL, NULL),
('20261231-165002-0ca9', '12', 'warning', 'yard_overfull', 'Yard group Z is overfull on 10 days from 2027-01-02, at worst by 60 over its capacity of 20 on 2027-01-02. On that day B holds 80 t (usual order 100). No smaller orders were found within the lot rules. Find more space, push out open orders or agree on smaller lots.', NULL, NULL, NULL, 'B', 'Z', NULL),
('20261231-165002-0ca9', '13', 'info', 'below_safety_stock', 'Stock falls below the safety stock of 30 t on 2027-01-07, and as low as 0 t, as the yard has no room for it.', NULL, NULL, NULL, 'B', 'Z', NULL),
('20261231-165002-0ca9', '14', 'info', 'lead_time_from_master_data', 'lead_time_days is used for 2 materials without a received order (MANAGED, SENT at Port). The spread is borrowed from materials that have received orders.', NULL, NULL, NULL, NULL, NULL, NULL),
('20261231-165002-0ca9', '15', 'info', 'no_consumption_history', '2 materials (MANAGED, SENT at Mill) have no consumption history to go by, so the demand plan is taken as certain and gives no safety stock. Add a `consumption` file or a `min_safety_stock`.', NULL, NULL, NULL, NULL, NULL, NULL),
('20261231-165002-0ca9', '16', 'info', 'stock_rolled_forward', 'The stock of 4 materials (MANAGED, SENT at Port, 007 and 1 more) was counted before today, the oldest on 2027-01-01. It was rolled forward by recorded consumption, or else by the plan, and by the receipts that `lead_times` gives with a quantity. An open order''s `received_quantity` is taken to be in the count.', NULL, NULL, NULL, NULL, NULL, NULL),
('20261231-165002-0ca9', '17', 'info', 'use_filled_in', 'Rows that were set aside left 1 period of consumption empty, such as 007 from 2026-12-26. Typical use of the periods around stands in, lest they read as no use. Correct the rows to have the real quantities count.', NULL, NULL, NULL, NULL, NULL, NULL);
CREATE TABLE results.fit_histograms(run_id VARCHAR NOT NULL, material_id VARCHAR, "variable" VARCHAR, measure VARCHAR, bin_edges FLOAT[], observed_share FLOAT[], fitted_share FLOAT[], site_id VARCHAR);
INSERT INTO results.fit_histograms VALUES
('20261231-164922-cbec', '007', 'demand', 'use per day', '[8.0, 8.25, 8.5, 8.75, 9.0, 9.25, 9.5, 9.75, 10.0, 10.25, 10.5, 10.75, 11.0, 11.25, 11.5, 11.75, 12.0]', '[0.1, 0.0, 0.0, 0.0, 0.2, 0.0, 0.0, 0.0, 0.4, 0.0, 0.0, 0.0, 0.2, 0.0, 0.0, 0.1]', '[0.023510413, 0.033775046, 0.045527235, 0.05776923, 0.0692118, 0.078512356, 0.0845478, 0.08664208, 0.08468446, 0.079113275, 0.07078314, 0.060765304, 0.05014044, 0.03983302, 0.03051371, 0.022572462]', NULL),
('20261231-164922-cbec', '007', 'lead_time', 'days from order to receipt', '[4.0, 5.0]', '[1.0]', '[1.0]', NULL),
('20261231-164922-cbec', 'B', 'lead_time', 'days from order to receipt', '[5.0, 6.0, 7.0, 8.0]', '[1.0, 0.0, 0.0]', '[0.5038616, 0.19198579, 0.043125384]', NULL),
('20261231-165002-0ca9', '007', 'demand', 'use per day', '[8.0, 8.25, 8.5, 8.75, 9.0, 9.25, 9.5, 9.75, 10.0, 10.25, 10.5, 10.75, 11.0, 11.25, 11.5, 11.75, 12.0]', '[0.1, 0.0, 0.0, 0.0, 0.2, 0.0, 0.0, 0.0, 0.4, 0.0, 0.0, 0.0, 0.2, 0.0, 0.0, 0.1]', '[0.023509443, 0.033762038, 0.045501716, 0.057734247, 0.06917351, 0.07847838, 0.084525056, 0.08663476, 0.084693074, 0.07913482, 0.070812345, 0.06079626, 0.050168093, 0.039854076, 0.030526903, 0.022578217]', NULL),
('20261231-165002-0ca9', '007', 'lead_time', 'days from order to receipt', '[4.0, 5.0]', '[1.0]', '[1.0]', NULL),
('20261231-165002-0ca9', 'B', 'lead_time', 'days from order to receipt', '[5.0, 6.0, 7.0, 8.0]', '[1.0, 0.0, 0.0]', '[0.5038616, 0.19198579, 0.043125384]', NULL);
CREATE TABLE results.fits(run_id VARCHAR NOT NULL, material_id VARCHAR, "variable" VARCHAR, "family" VARCHAR, parameters VARCHAR, observations BIGINT, censored BIGINT, "source" VARCHAR, mean DOUBLE, standard_deviation DOUBLE, fit_distance DOUBLE, bias DOUBLE, explanation VARCHAR, site_id VARCHAR);
INSERT INTO results.fits VALUES
('20261231-164922-cbec', '007', 'demand', 'gamma', '{"mean": 10, "sd": 1.1547, "skew": 0.214, "period_days": 1, "use_share": 1, "lot": 0, "correlation": 0.0857, "drift_per_month": 0.0615, "trend_per_month": -0.000625, "expected_over_plan": 1}', '10', '0', 'consumption', '10.0', '1.1547005383792515', '0.17949595955761696', NULL, 'Over 10 days, use differed from what was expected by 12% a day.', NULL),
('20261231-164922-cbec', '007', 'lead_time', 'constant', '{"days": 4.0}', '3', '0', 'history', '4.0', '0.0', '0.0', NULL, 'All 3 received orders took 4 days.', NULL),
('20261231-164922-cbec', 'B', 'demand', 'constant', '{}', '0', '0', 'demand_plan', '10.0', '0.0', NULL, NULL, 'There is no history of use to go by, so the plan is taken as certain.', NULL),
('20261231-164922-cbec', 'B', 'lead_time', 'empirical', '{"root_mean":1.8171,"root_sd":0.0518,"effective_orders":1.0,"half_life_days":null}', '1', '0', 'history', '5.0', '1.445601356384856', '0.26359031068447814', NULL, 'Going by 1 received order, an order takes 5 days on average, and 5% of orders take more than 6.8 days. With so few orders the estimate is cautious.', NULL),
('20261231-164922-cbec', 'MANAGED', 'demand', 'constant', '{}', '0', '0', 'demand_plan', '1.0', '0.0', NULL, NULL, 'There is no history of use to go by, so the plan is taken as certain.', NULL),
('20261231-164922-cbec', 'MANAGED', 'lead_time', 'gamma', '{"shape": 17.2268, "scale": 0.2902}', '0', '0', 'lead_time_days', '5.0', '1.20466779698738', NULL, NULL, 'No order has been received, so lead_time_days is used: 5 days, with the spread of its supplier''s other materials.', NULL),
('20261231-164922-cbec', 'SENT', 'demand', 'constant', '{}', '0', '0', 'demand_plan', '5.0', '0.0', NULL, NULL, 'There is no history of use to go by, so the plan is taken as certain.', 'Mill'),
('20261231-164922-cbec', 'SENT', 'lead_time', 'constant', '{"days": 1.0}', '0', '0', 'lead_time_days', '1.0', '0.0', NULL, NULL, 'No order has been received, so lead_time_days is used: 1 day, with no spread.', 'Mill'),
('20261231-164922-cbec', 'SENT', 'demand', 'constant', '{}', '0', '0', 'demand_plan', '0.0', '0.0', NULL, NULL, 'There is no history of use to go by, so the plan is taken as certain.', 'Port'),
('20261231-164922-cbec', 'SENT', 'lead_time', 'gamma', '{"shape": 34.4537, "scale": 0.058}', '0', '0', 'lead_time_days', '2.0', '0.3407315073307342', NULL, NULL, 'No order has been received, so lead_time_days is used: 2 days, with the spread of the project''s other materials.', 'Port'),
('20261231-165002-0ca9', '007', 'demand', 'gamma', '{"mean": 10, "sd": 1.1547, "skew": 0.212, "period_days": 1, "use_share": 1, "lot": 0, "correlation": 0.0857, "drift_per_month": 0.0615, "trend_per_month": -0.000624, "expected_over_plan": 1}', '10', '0', 'consumption', '10.0', '1.1547005383792515', '0.17931915108045396', NULL, 'Over 10 days, use differed from what was expected by 13% a day.', NULL),
('20261231-165002-0ca9', '007', 'lead_time', 'constant', '{"days": 4.0}', '3', '0', 'history', '4.0', '0.0', '0.0', NULL, 'All 3 received orders took 4 days.', NULL),
('20261231-165002-0ca9', 'B', 'demand', 'constant', '{}', '0', '0', 'demand_plan', '10.0', '0.0', NULL, NULL, 'There is no history of use to go by, so the plan is taken as certain.', NULL),
('20261231-165002-0ca9', 'B', 'lead_time', 'empirical', '{"root_mean":1.8171,"root_sd":0.0518,"effective_orders":1.0,"half_life_days":null}', '1', '0', 'history', '5.0', '1.445601356384856', '0.26359031068447814', NULL, 'Going by 1 received order, an order takes 5 days on average, and 5% of orders take more than 6.8 days. With so few orders the estimate is cautious.', NULL),
('20261231-165002-0ca9', 'MANAGED', 'demand', 'constant', '{}', '0', '0', 'demand_plan', '1.0', '0.0', NULL, NULL, 'There is no history of use to go by, so the plan is taken as certain.', NULL),
('20261231-165002-0ca9', 'MANAGED', 'lead_time', 'gamma', '{"shape": 17.2268, "scale": 0.2902}', '0', '0', 'lead_time_days', '5.0', '1.20466779698738', NULL, NULL, 'No order has been received, so lead_time_days is used: 5 days, with the spread of its supplier''s other materials.', NULL),
('20261231-165002-0ca9', 'SENT', 'demand', 'constant', '{}', '0', '0', 'demand_plan', '5.0', '0.0', NULL, NULL, 'There is no history of use to go by, so the plan is taken as certain.', 'Mill'),
('20261231-165002-0ca9', 'SENT', 'lead_time', 'constant', '{"days": 1.0}', '0', '0', 'lead_time_days', '1.0', '0.0', NULL, NULL, 'No order has been received, so lead_time_days is used: 1 day, with no spread.', 'Mill'),
('20261231-165002-0ca9', 'SENT', 'demand', 'constant', '{}', '0', '0', 'demand_plan', '0.0', '0.0', NULL, NULL, 'There is no history of use to go by, so the plan is taken as certain.', 'Port'),
('20261231-165002-0ca9', 'SENT', 'lead_time', 'gamma', '{"shape": 34.4537, "scale": 0.058}', '0', '0', 'lead_time_days', '2.0', '0.3407315073307342', NULL, NULL, 'No order has been received, so lead_time_days is used: 2 days, with the spread of the project''s other materials.', 'Port');
CREATE TABLE results.forecast(run_id VARCHAR NOT NULL, material_id VARCHAR, period_start DATE, period_end DATE, quantity DOUBLE, site_id VARCHAR);
CREATE TABLE results."hold"(held_since TIMESTAMP NOT NULL);
CREATE TABLE results.network(run_id VARCHAR NOT NULL, material_id VARCHAR, site_id VARCHAR, from_material_id VARCHAR, from_site_id VARCHAR, kind VARCHAR, quantity_per_unit DOUBLE, lead_time_days DOUBLE, quantity DOUBLE);
INSERT INTO results.network VALUES
('20261231-164922-cbec', 'SENT', 'Mill', 'SENT', 'Port', 'supply', '1.0', '1.0', '95.0'),
('20261231-165002-0ca9', 'SENT', 'Mill', 'SENT', 'Port', 'supply', '1.0', '1.0', '95.0');
CREATE TABLE results.order_changes(run_id VARCHAR NOT NULL, material_id VARCHAR, yard_group VARCHAR, status VARCHAR, order_id VARCHAR, "action" VARCHAR, due_on DATE, suggested_due_on DATE, projected_due_on DATE, quantity DOUBLE, reason VARCHAR, site_id VARCHAR, supplier_id VARCHAR, from_site_id VARCHAR);
INSERT INTO results.order_changes VALUES
('20261231-164922-cbec', 'B', 'Z', 'planned', '1', 'pull_in', '2027-01-14', '2027-01-08', '2027-01-08', '50.0', 'Stock would run out before it comes. Pulling it in averts a stock-out.', NULL, 'S', NULL),
('20261231-165002-0ca9', 'B', 'Z', 'planned', '1', 'pull_in', '2027-01-14', '2027-01-07', '2027-01-09', '50.0', 'Stock would run out before it comes. Pulling it in averts a stock-out.', NULL, 'S', NULL);
CREATE TABLE results.orders(run_id VARCHAR NOT NULL, material_id VARCHAR, yard_group VARCHAR, status VARCHAR, release_on DATE, due_on DATE, needed_on DATE, quantity DOUBLE, is_late BOOLEAN, expected_shortfall DOUBLE, "value" DOUBLE, doubt VARCHAR, site_id VARCHAR, proposal_id VARCHAR, kind VARCHAR, supplier_id VARCHAR, unit_price DOUBLE, order_unit VARCHAR, order_unit_quantity DOUBLE, order_unit_price DOUBLE, currency VARCHAR, is_fixed BOOLEAN, supplier_reason VARCHAR, day_reason VARCHAR, other_supplier_id VARCHAR, other_unit_price DOUBLE, from_site_id VARCHAR);
INSERT INTO results.orders VALUES
('20261231-164922-cbec', 'SENT', '(no yard)', 'planned', '2027-01-01', '2027-01-02', '2027-01-02', '20.0', 'false', '0.0', NULL, NULL, 'Mill', 'PQ359Z71H', 'transfer', NULL, NULL, 't', '20.0', NULL, NULL, 'false', NULL, NULL, NULL, NULL, 'Port'),
('20261231-164922-cbec', '007', 'Y', 'planned', '2027-01-02', '2027-01-06', '2027-01-06', '100.0', 'false', '0.0', NULL, NULL, NULL, 'PZKJTCGJJ', 'buy', NULL, NULL, 't', '100.0', NULL, NULL, 'false', NULL, NULL, NULL, NULL, NULL),
('20261231-164922-cbec', 'SENT', '(no yard)', 'planned', '2027-01-02', '2027-01-05', '2027-01-05', '175.0', 'false', '0.0', NULL, NULL, 'Port', 'PFSQRY98P', 'buy', NULL, NULL, 't', '175.0', NULL, NULL, 'false', NULL, NULL, NULL, NULL, NULL),
('20261231-164922-cbec', 'SENT', '(no yard)', 'planned', '2027-01-05', '2027-01-06', '2027-01-06', '75.0', 'false', '0.0', NULL, NULL, 'Mill', 'PTQVSKWQF', 'transfer', NULL, NULL, 't', '75.0', NULL, NULL, 'false', NULL, NULL, NULL, NULL, 'Port'),
('20261231-164922-cbec', 'B', 'Z', 'planned', '2027-01-08', '2027-01-15', '2027-01-12', '130.0', 'false', '0.0', '325.0', NULL, NULL, 'PDAR3AYF1', 'buy', 'S', '2.5', 't', '130.0', '2.5', 'EUR', 'false', NULL, NULL, NULL, NULL, NULL),
('20261231-164922-cbec', '007', 'Y', 'planned', '2027-01-12', '2027-01-16', '2027-01-16', '50.0', 'false', '0.0', NULL, NULL, NULL, 'P49MRS6AF', 'buy', NULL, NULL, 't', '50.0', NULL, NULL, 'false', NULL, NULL, NULL, NULL, NULL),
('20261231-165002-0ca9', '007', 'Y', 'planned', '2027-01-02', '2027-01-06', '2027-01-02', '350.0', 'true', '110.0', NULL, NULL, NULL, 'PZKJTCGJJ', 'buy', NULL, NULL, 't', '350.0', NULL, NULL, 'false', NULL, NULL, NULL, NULL, NULL),
('20261231-165002-0ca9', 'SENT', '(no yard)', 'planned', '2027-01-02', '2027-01-03', '2027-01-03', '15.0', 'false', '0.0', NULL, NULL, 'Mill', 'PQ359Z71H', 'transfer', NULL, NULL, 't', '15.0', NULL, NULL, 'false', NULL, NULL, NULL, NULL, 'Port'),
('20261231-165002-0ca9', 'SENT', '(no yard)', 'planned', '2027-01-02', '2027-01-05', '2027-01-05', '175.0', 'false', '0.0', NULL, NULL, 'Port', 'PFSQRY98P', 'buy', NULL, NULL, 't', '175.0', NULL, NULL, 'false', NULL, NULL, NULL, NULL, NULL),
('20261231-165002-0ca9', 'SENT', '(no yard)', 'planned', '2027-01-05', '2027-01-06', '2027-01-06', '80.0', 'false', '0.0', NULL, NULL, 'Mill', 'PTQVSKWQF', 'transfer', NULL, NULL, 't', '80.0', NULL, NULL, 'false', NULL, NULL, NULL, NULL, 'Port'),
('20261231-165002-0ca9', '007', 'Y', 'planned', '2027-01-07', '2027-01-11', '2027-01-11', '240.0', 'false', '0.0', NULL, NULL, NULL, 'PVPCDKQYH', 'buy', NULL, NULL, 't', '240.0', NULL, NULL, 'false', NULL, NULL, NULL, NULL, NULL),
('20261231-165002-0ca9', 'B', 'Z', 'planned', '2027-01-08', '2027-01-15', '2027-01-12', '19.99999997352', 'false', '0.0', '49.999999933800005', NULL, NULL, 'PDAR3AYF1', 'buy', 'S', '2.5', 't', '19.99999997352', '2.5', 'EUR', 'false', NULL, NULL, NULL, NULL, NULL),
('20261231-165002-0ca9', 'B', 'Z', 'planned', '2027-01-09', '2027-01-16', '2027-01-16', '10.0', 'false', '0.0', '25.0', NULL, NULL, 'PBGDQS8VQ', 'buy', 'S', '2.5', 't', '10.0', '2.5', 'EUR', 'false', NULL, NULL, NULL, NULL, NULL),
('20261231-165002-0ca9', 'B', 'Z', 'planned', '2027-01-10', '2027-01-17', '2027-01-17', '10.0', 'false', '0.0', '25.0', NULL, NULL, 'PCQY7MGZ7', 'buy', 'S', '2.5', 't', '10.0', '2.5', 'EUR', 'false', NULL, NULL, NULL, NULL, NULL),
('20261231-165002-0ca9', 'B', 'Z', 'planned', '2027-01-11', '2027-01-18', '2027-01-18', '10.0', 'false', '0.0', '25.0', NULL, NULL, 'P1PSHX83V', 'buy', 'S', '2.5', 't', '10.0', '2.5', 'EUR', 'false', NULL, NULL, NULL, NULL, NULL),
('20261231-165002-0ca9', 'B', 'Z', 'planned', '2027-01-12', '2027-01-19', '2027-01-19', '10.0', 'false', '0.0', '25.0', NULL, NULL, 'PCYR3P46F', 'buy', 'S', '2.5', 't', '10.0', '2.5', 'EUR', 'false', NULL, NULL, NULL, NULL, NULL),
('20261231-165002-0ca9', '007', 'Y', 'planned', '2027-01-13', '2027-01-17', '2027-01-17', '200.0', 'false', '0.0', NULL, NULL, NULL, 'P49MRS6AF', 'buy', NULL, NULL, 't', '200.0', NULL, NULL, 'false', NULL, NULL, NULL, NULL, NULL),
('20261231-165002-0ca9', 'B', 'Z', 'planned', '2027-01-13', '2027-01-20', '2027-01-20', '10.0', 'false', '0.0', '25.0', NULL, NULL, 'P8C74BVHH', 'buy', 'S', '2.5', 't', '10.0', '2.5', 'EUR', 'false', NULL, NULL, NULL, NULL, NULL),
('20261231-165002-0ca9', 'B', 'Z', 'planned', '2027-01-14', '2027-01-21', '2027-01-21', '10.0', 'false', '0.0', '25.0', NULL, NULL, 'P2XQ2HT06', 'buy', 'S', '2.5', 't', '10.0', '2.5', 'EUR', 'false', NULL, NULL, NULL, NULL, NULL);
CREATE TABLE results.outlook(run_id VARCHAR NOT NULL, material_id VARCHAR, yard_group VARCHAR, status VARCHAR, starts_on DATE, opening_stock DOUBLE, opening_stock_assumed BOOLEAN, assumed_receipts DOUBLE, on_order DOUBLE, open_order_receipts DOUBLE, proposed_receipts DOUBLE, demand DOUBLE, expiring DOUBLE, first_expiry_on DATE, closing_stock DOUBLE, first_stockout_on DATE, largest_backlog DOUBLE, path_days FLOAT[], path_stock FLOAT[], lost_demand DOUBLE, blocked_stock DOUBLE, safety_stock_given_up DOUBLE, safety_path_days FLOAT[], safety_path_stock FLOAT[], "name" VARCHAR, unit VARCHAR, supplier_id VARCHAR, space_per_unit DOUBLE, site_id VARCHAR, stock_value DOUBLE, excess_value DOUBLE, is_dead BOOLEAN, stockout_cause VARCHAR, earliest_due_on DATE, stockout_unless_hurried_on DATE, shortfall_unless_hurried DOUBLE, weekly_demand FLOAT[], open_order_days FLOAT[], open_order_quantities FLOAT[], supplier_terms VARCHAR, kind VARCHAR, from_site_id VARCHAR, managed_by VARCHAR, dependent_demand DOUBLE, consigned_stock DOUBLE, held_up_until DATE);
INSERT INTO results.outlook VALUES
('20261231-164922-cbec', '007', 'Y', 'planned', '2027-01-01', '90.0', 'false', '0.0', '0.0', '0.0', '150.0', '200.0', '0.0', NULL, '40.0', NULL, '0.0', '[0.0, 5.0, 5.0, 15.0, 15.0, 20.0]', '[90.0, 40.0, 140.0, 40.0, 90.0, 40.0]', '0.0', '0.0', '0.0', '[0.0, 19.0]', '[40.0, 40.0]', 'Erz ''Güte'' 铁', 't', NULL, '1.0', NULL, NULL, NULL, 'false', NULL, '2027-01-05', NULL, NULL, '[30.0, 70.0, 70.0, 30.0]', '[]', '[]', NULL, 'buy', NULL, 'us', '0.0', '0.0', NULL),
('20261231-164922-cbec', 'B', 'Z', 'planned', '2027-01-01', '90.0', 'false', '0.0', '50.0', '50.0', '130.0', '200.0', '0.0', NULL, '70.0', NULL, '0.0', '[0.0, 7.0, 7.0, 14.0, 14.0, 20.0]', '[90.0, 20.0, 70.0, 0.0, 130.0, 70.0]', '0.0', '0.0', '0.0', '[0.0, 19.0]', '[30.0, 30.0]', NULL, 't', 'S', '1.0', NULL, '225.0', '0.0', 'false', 'open_order', '2027-01-15', '2027-01-10', '40.0', '[30.0, 70.0, 70.0, 30.0]', '[13.0]', '[50.0]', NULL, 'buy', NULL, 'us', '0.0', '0.0', NULL),
('20261231-164922-cbec', 'MANAGED', '(no yard)', 'planned', '2027-01-01', '90.0', 'false', '0.0', '0.0', '0.0', '0.0', '20.0', '0.0', NULL, '70.0', NULL, '0.0', '[0.0, 20.0]', '[90.0, 70.0]', '0.0', '0.0', '0.0', '[0.0, 19.0]', '[0.0, 0.0]', NULL, 't', 'S', '1.0', NULL, NULL, NULL, 'false', NULL, '2027-01-09', NULL, NULL, '[3.0, 7.0, 7.0, 3.0]', '[]', '[]', NULL, 'buy', NULL, 'supplier', '0.0', '90.0', NULL),
('20261231-164922-cbec', 'SENT', '(no yard)', 'planned', '2027-01-01', '5.0', 'true', '0.0', '0.0', '0.0', '95.0', '100.0', '0.0', NULL, '0.0', NULL, '0.0', '[0.0, 1.0, 1.0, 5.0, 5.0, 20.0]', '[5.0, 0.0, 20.0, 0.0, 75.0, 0.0]', '0.0', '0.0', '0.0', '[0.0, 19.0]', '[0.0, 0.0]', NULL, 't', NULL, '1.0', 'Mill', NULL, NULL, 'false', NULL, '2027-01-02', NULL, NULL, '[15.0, 35.0, 35.0, 15.0]', '[]', '[]', NULL, 'transfer', 'Port', 'us', '0.0', NULL, NULL),
('20261231-164922-cbec', 'SENT', '(no yard)', 'planned', '2027-01-01', '20.0', 'false', '0.0', '0.0', '0.0', '175.0', '95.0', '0.0', NULL, '100.0', NULL, '0.0', '[0.0, 1.0, 4.0, 4.0, 5.0, 20.0]', '[20.0, 0.0, 0.0, 175.0, 100.0, 100.0]', '0.0', '0.0', '0.0', '[0.0, 19.0]', '[0.0, 0.0]', NULL, 't', NULL, '1.0', 'Port', NULL, NULL, 'false', NULL, '2027-01-04', NULL, NULL, '[20.0, 75.0, 0.0, 0.0]', '[]', '[]', NULL, 'buy', NULL, 'us', '95.0', '0.0', NULL),
('20261231-165002-0ca9', '007', 'Y', 'planned', '2027-01-02', '50.0', 'false', '0.0', '0.0', '0.0', '790.0', '800.0', '0.0', NULL, '40.0', '2027-01-03', '110.0', '[0.0, 4.0, 4.0, 9.0, 9.0, 15.0, 15.0, 20.0]', '[50.0, -110.0, 240.0, 40.0, 280.0, 40.0, 240.0, 40.0]', '0.0', '0.0', '0.0', '[0.0, 19.0]', '[40.0, 40.0]', 'Erz ''Güte'' 铁', 't', NULL, '1.0', NULL, NULL, NULL, 'false', 'lead_time', '2027-01-06', NULL, NULL, '[80.0, 280.0, 280.0, 160.0]', '[]', '[]', NULL, 'buy', NULL, 'us', '0.0', '0.0', NULL),
('20261231-165002-0ca9', 'B', 'Z', 'planned', '2027-01-02', '80.0', 'false', '0.0', '50.0', '50.0', '79.99999997352', '200.0', '0.0', NULL, '9.999999973520001', NULL, '0.0', '[0.0, 7.0, 7.0, 13.0, 13.0, 14.0, 14.0, 15.0, 15.0, 16.0, 16.0, 17.0, 17.0, 18.0, 18.0, 19.0, 19.0, 20.0]', '[80.0, 10.0, 60.0, 0.0, 20.0, 10.0, 20.0, 10.0, 20.0, 10.0, 20.0, 10.0, 20.0, 10.0, 20.0, 10.0, 20.0, 10.0]', '0.0', '0.0', '20.00000002648', '[0.0, 19.0]', '[30.0, 30.0]', NULL, 't', 'S', '1.0', NULL, '200.0', '0.0', 'false', 'open_order', '2027-01-15', '2027-01-10', '40.0', '[20.0, 70.0, 70.0, 40.0]', '[12.0]', '[50.0]', NULL, 'buy', NULL, 'us', '0.0', '0.0', NULL),
('20261231-165002-0ca9', 'MANAGED', '(no yard)', 'planned', '2027-01-02', '89.0', 'false', '0.0', '0.0', '0.0', '0.0', '20.0', '0.0', NULL, '69.0', NULL, '0.0', '[0.0, 20.0]', '[89.0, 69.0]', '0.0', '0.0', '0.0', '[0.0, 19.0]', '[0.0, 0.0]', NULL, 't', 'S', '1.0', NULL, NULL, NULL, 'false', NULL, '2027-01-10', NULL, NULL, '[2.0, 7.0, 7.0, 4.0]', '[]', '[]', NULL, 'buy', NULL, 'supplier', '0.0', '89.0', NULL),
('20261231-165002-0ca9', 'SENT', '(no yard)', 'planned', '2027-01-02', '5.0', 'true', '0.0', '0.0', '0.0', '95.0', '100.0', '0.0', NULL, '0.0', NULL, '0.0', '[0.0, 1.0, 1.0, 4.0, 4.0, 20.0]', '[5.0, 0.0, 15.0, 0.0, 80.0, 0.0]', '0.0', '0.0', '0.0', '[0.0, 19.0]', '[0.0, 0.0]', NULL, 't', NULL, '1.0', 'Mill', NULL, NULL, 'false', NULL, '2027-01-03', NULL, NULL, '[10.0, 35.0, 35.0, 20.0]', '[]', '[]', NULL, 'transfer', 'Port', 'us', '0.0', NULL, NULL),
('20261231-165002-0ca9', 'SENT', '(no yard)', 'planned', '2027-01-02', '15.0', 'false', '0.0', '0.0', '0.0', '175.0', '95.0', '0.0', NULL, '95.0', NULL, '0.0', '[0.0, 1.0, 3.0, 3.0, 4.0, 20.0]', '[15.0, 0.0, 0.0, 175.0, 95.0, 95.0]', '0.0', '0.0', '0.0', '[0.0, 19.0]', '[0.0, 0.0]', NULL, 't', NULL, '1.0', 'Port', NULL, NULL, 'false', NULL, '2027-01-05', NULL, NULL, '[15.0, 80.0, 0.0, 0.0]', '[]', '[]', NULL, 'buy', NULL, 'us', '95.0', '0.0', NULL);
CREATE TABLE results.pegging(run_id VARCHAR NOT NULL, material_id VARCHAR, site_id VARCHAR, proposal_id VARCHAR, purpose VARCHAR, for_material_id VARCHAR, for_site_id VARCHAR, for_proposal_id VARCHAR, needed_on DATE, needed_until DATE, quantity DOUBLE);
INSERT INTO results.pegging VALUES
('20261231-164922-cbec', 'SENT', 'Mill', 'PQ359Z71H', 'use', NULL, NULL, NULL, '2027-01-02', '2027-01-05', '20.0'),
('20261231-164922-cbec', 'SENT', 'Mill', 'PTQVSKWQF', 'use', NULL, NULL, NULL, '2027-01-06', '2027-01-20', '75.0'),
('20261231-164922-cbec', 'SENT', 'Port', 'PFSQRY98P', 'order', 'SENT', 'Mill', 'PTQVSKWQF', '2027-01-05', '2027-01-05', '75.0'),
('20261231-164922-cbec', 'SENT', 'Port', 'PFSQRY98P', 'stock', NULL, NULL, NULL, NULL, NULL, '100.0'),
('20261231-165002-0ca9', 'SENT', 'Mill', 'PQ359Z71H', 'use', NULL, NULL, NULL, '2027-01-03', '2027-01-05', '15.0'),
('20261231-165002-0ca9', 'SENT', 'Mill', 'PTQVSKWQF', 'use', NULL, NULL, NULL, '2027-01-06', '2027-01-21', '80.0'),
('20261231-165002-0ca9', 'SENT', 'Port', 'PFSQRY98P', 'order', 'SENT', 'Mill', 'PTQVSKWQF', '2027-01-05', '2027-01-05', '80.0'),
('20261231-165002-0ca9', 'SENT', 'Port', 'PFSQRY98P', 'stock', NULL, NULL, NULL, NULL, NULL, '95.0');
CREATE TABLE results.plan(run_id VARCHAR NOT NULL, material_id VARCHAR, "name" VARCHAR, yard_group VARCHAR, unit VARCHAR, supplier_id VARCHAR, status VARCHAR, planned_as_of DATE, demand_per_day DOUBLE, orders BIGINT, interval_days DOUBLE, order_quantity DOUBLE, safety_stock DOUBLE, safety_stock_rule VARCHAR, demand_buffer DOUBLE, exposure_days DOUBLE, early_stock DOUBLE, max_stock DOUBLE, order_up_to DOUBLE, space_per_unit DOUBLE, mean_lead_time_days DOUBLE, safety_lead_time_days DOUBLE, safety_lead_time_rule VARCHAR, planned_lead_time_days DOUBLE, demand_risk DOUBLE, lead_time_risk DOUBLE, ordering_cost DOUBLE, holding_cost DOUBLE, total_cost DOUBLE, limited_by VARCHAR, master_data VARCHAR, reorder_point DOUBLE, site_id VARCHAR, service_time_days DOUBLE, net_lead_time_days DOUBLE);
INSERT INTO results.plan VALUES
('20261231-164922-cbec', '007', 'Erz ''Güte'' 铁', 'Y', 't', NULL, 'planned', '2027-01-01', '10.0', '2', '10.0', '100.0', '40.0', 'override', '8.167260488127233', '5.0', '0.0', '140.0', '180.0', '1.0', '4.0', '0.0', 'lead_time_quantile', '4.0', '0.01', '0.05', '200.0', '360.0', '560.0', 'none', '{"material_id":"007","yard_group":"Y","order_cost":100.0,"holding_cost_per_year":73.0,"unit_cost":null,"name":"Erz ''G\u00fcte'' \u94c1","unit":"t","supplier_id":null,"space_per_unit":1.0,"shelf_life_days":null,"min_safety_stock":null,"emergency_purchase_days":null,"preparation_days":null,"alternative_purchase_days":null,"lead_time_days":5.0,"safety_stock":40.0,"min_order_quantity":null,"max_order_quantity":null,"order_multiple":null,"min_interval_days":1.0,"demand_risk":0.01,"lead_time_risk":0.05,"shortage_cost":null,"demand_source":"plan","order_unit":null,"units_per_order_unit":null,"currency":"EUR","procurement":null,"managed_by":"us","is_demand_risk_stated":false,"is_lead_time_risk_stated":false,"kind":"buy","from_site_id":null}', '90.0', NULL, NULL, NULL),
('20261231-164922-cbec', 'B', NULL, 'Z', 't', 'S', 'planned', '2027-01-01', '10.0', '2', '10.0', '100.0', '30.0', 'override', '0.0', '8.0', '0.0', '130.0', '198.46104104922384', '1.0', '5.0', '1.846104104922384', 'lead_time_quantile', '6.846104104922384', '0.01', '0.05', '200.0', '320.0', '520.0', 'none', '{"material_id":"B","yard_group":"Z","order_cost":100.0,"holding_cost_per_year":73.0,"unit_cost":2.5,"name":null,"unit":"t","supplier_id":"S","space_per_unit":1.0,"shelf_life_days":null,"min_safety_stock":null,"emergency_purchase_days":null,"preparation_days":null,"alternative_purchase_days":null,"lead_time_days":5.0,"safety_stock":30.0,"min_order_quantity":null,"max_order_quantity":null,"order_multiple":null,"min_interval_days":1.0,"demand_risk":0.01,"lead_time_risk":0.05,"shortage_cost":null,"demand_source":"plan","order_unit":null,"units_per_order_unit":null,"currency":"EUR","procurement":null,"managed_by":"us","is_demand_risk_stated":false,"is_lead_time_risk_stated":false,"kind":"buy","from_site_id":null}', '110.0', NULL, NULL, NULL),
('20261231-164922-cbec', 'MANAGED', NULL, '(no yard)', 't', 'S', 'planned', '2027-01-01', '1.0', '1', '20.0', '20.0', '0.0', 'demand_quantile', '0.0', '9.0', '0.0', '20.0', '27.132317392831517', '1.0', '5.0', '2.1323173928315153', 'lead_time_quantile', '7.132317392831515', '0.01', '0.05', '100.0', '0.547945205479452', '100.54794520547945', 'horizon', '{"material_id":"MANAGED","yard_group":"(no yard)","order_cost":100.0,"holding_cost_per_year":1.0,"unit_cost":null,"name":null,"unit":"t","supplier_id":"S","space_per_unit":1.0,"shelf_life_days":null,"min_safety_stock":null,"emergency_purchase_days":null,"preparation_days":null,"alternative_purchase_days":null,"lead_time_days":5.0,"safety_stock":null,"min_order_quantity":null,"max_order_quantity":null,"order_multiple":null,"min_interval_days":1.0,"demand_risk":0.01,"lead_time_risk":0.05,"shortage_cost":null,"demand_source":"plan","order_unit":null,"units_per_order_unit":null,"currency":"EUR","procurement":null,"managed_by":"supplier","is_demand_risk_stated":false,"is_lead_time_risk_stated":false,"kind":"buy","from_site_id":null}', '9.0', NULL, NULL, NULL),
('20261231-164922-cbec', 'SENT', NULL, '(no yard)', 't', NULL, 'planned', '2027-01-01', '5.0', '1', '20.0', '100.0', '0.0', 'demand_quantile', '0.0', '2.0', '0.0', '100.0', '105.0', '1.0', '1.0', '0.0', 'lead_time_quantile', '1.0', '0.01', '0.05', '100.0', '2.73972602739726', '102.73972602739725', 'horizon', '{"material_id":"SENT","yard_group":"(no yard)","order_cost":100.0,"holding_cost_per_year":1.0,"unit_cost":null,"name":null,"unit":"t","supplier_id":null,"space_per_unit":1.0,"shelf_life_days":null,"min_safety_stock":null,"emergency_purchase_days":null,"preparation_days":null,"alternative_purchase_days":null,"lead_time_days":1.0,"safety_stock":null,"min_order_quantity":null,"max_order_quantity":null,"order_multiple":null,"min_interval_days":1.0,"demand_risk":0.01,"lead_time_risk":0.05,"shortage_cost":null,"demand_source":"plan","order_unit":null,"units_per_order_unit":null,"currency":null,"procurement":"buy","managed_by":"us","is_demand_risk_stated":false,"is_lead_time_risk_stated":false,"kind":"transfer","from_site_id":"Port"}', '10.0', 'Mill', '0.0', '2.0'),
('20261231-164922-cbec', 'SENT', NULL, '(no yard)', 't', NULL, 'planned', '2027-01-01', '5.0', '1', '20.0', '100.0', '0.0', 'demand_quantile', '0.0', '4.0', '0.0', '100.0', '112.95733145493672', '1.0', '2.0', '0.591466290987344', 'lead_time_quantile', '2.591466290987344', '0.01', '0.05', '100.0', '2.73972602739726', '102.73972602739725', 'horizon', '{"material_id":"SENT","yard_group":"(no yard)","order_cost":100.0,"holding_cost_per_year":1.0,"unit_cost":null,"name":null,"unit":"t","supplier_id":null,"space_per_unit":1.0,"shelf_life_days":null,"min_safety_stock":null,"emergency_purchase_days":null,"preparation_days":null,"alternative_purchase_days":null,"lead_time_days":2.0,"safety_stock":null,"min_order_quantity":null,"max_order_quantity":null,"order_multiple":null,"min_interval_days":1.0,"demand_risk":0.01,"lead_time_risk":0.05,"shortage_cost":null,"demand_source":"plan","order_unit":null,"units_per_order_unit":null,"currency":"EUR","procurement":"buy","managed_by":"us","is_demand_risk_stated":false,"is_lead_time_risk_stated":false,"kind":"buy","from_site_id":null}', '20.0', 'Port', '0.0', '3.0'),
('20261231-165002-0ca9', '007', 'Erz ''Güte'' 铁', 'Y', 't', NULL, 'planned', '2027-01-02', '40.0', '4', '5.0', '200.0', '40.0', 'override', '35.50610350525841', '5.0', '0.0', '240.0', '400.0', '1.0', '4.0', '0.0', 'lead_time_quantile', '4.0', '0.01', '0.05', '400.0', '560.0', '960.0', 'none', '{"material_id":"007","yard_group":"Y","order_cost":100.0,"holding_cost_per_year":73.0,"unit_cost":null,"name":"Erz ''G\u00fcte'' \u94c1","unit":"t","supplier_id":null,"space_per_unit":1.0,"shelf_life_days":null,"min_safety_stock":null,"emergency_purchase_days":null,"preparation_days":null,"alternative_purchase_days":null,"lead_time_days":5.0,"safety_stock":40.0,"min_order_quantity":null,"max_order_quantity":null,"order_multiple":null,"min_interval_days":1.0,"demand_risk":0.01,"lead_time_risk":0.05,"shortage_cost":null,"demand_source":"plan","order_unit":null,"units_per_order_unit":null,"currency":"EUR","procurement":null,"managed_by":"us","is_demand_risk_stated":false,"is_lead_time_risk_stated":false,"kind":"buy","from_site_id":null}', '240.0', NULL, NULL, NULL),
('20261231-165002-0ca9', 'B', NULL, 'Z', 't', 'S', 'stale', '2027-01-01', '10.0', '2', '10.0', '100.0', '30.0', 'override', '0.0', '8.0', '0.0', '130.0', '198.46104104922384', '1.0', '5.0', '1.846104104922384', 'lead_time_quantile', '6.846104104922384', '0.01', '0.05', '200.0', '320.0', '520.0', 'none', '{"material_id":"B","yard_group":"Z","order_cost":100.0,"holding_cost_per_year":73.0,"unit_cost":2.5,"name":null,"unit":"t","supplier_id":"S","space_per_unit":1.0,"shelf_life_days":null,"min_safety_stock":null,"emergency_purchase_days":null,"preparation_days":null,"alternative_purchase_days":null,"lead_time_days":5.0,"safety_stock":30.0,"min_order_quantity":null,"max_order_quantity":null,"order_multiple":null,"min_interval_days":1.0,"demand_risk":0.01,"lead_time_risk":0.05,"shortage_cost":null,"demand_source":"plan","order_unit":null,"units_per_order_unit":null,"currency":"EUR","procurement":null,"managed_by":"us","is_demand_risk_stated":false,"is_lead_time_risk_stated":false,"kind":"buy","from_site_id":null}', '110.0', NULL, NULL, NULL),
('20261231-165002-0ca9', 'MANAGED', NULL, '(no yard)', 't', 'S', 'planned', '2027-01-02', '1.0', '1', '20.0', '20.0', '0.0', 'demand_quantile', '0.0', '9.0', '0.0', '20.0', '27.132317392831517', '1.0', '5.0', '2.1323173928315153', 'lead_time_quantile', '7.132317392831515', '0.01', '0.05', '100.0', '0.547945205479452', '100.54794520547945', 'horizon', '{"material_id":"MANAGED","yard_group":"(no yard)","order_cost":100.0,"holding_cost_per_year":1.0,"unit_cost":null,"name":null,"unit":"t","supplier_id":"S","space_per_unit":1.0,"shelf_life_days":null,"min_safety_stock":null,"emergency_purchase_days":null,"preparation_days":null,"alternative_purchase_days":null,"lead_time_days":5.0,"safety_stock":null,"min_order_quantity":null,"max_order_quantity":null,"order_multiple":null,"min_interval_days":1.0,"demand_risk":0.01,"lead_time_risk":0.05,"shortage_cost":null,"demand_source":"plan","order_unit":null,"units_per_order_unit":null,"currency":"EUR","procurement":null,"managed_by":"supplier","is_demand_risk_stated":false,"is_lead_time_risk_stated":false,"kind":"buy","from_site_id":null}', '9.0', NULL, NULL, NULL),
('20261231-165002-0ca9', 'SENT', NULL, '(no yard)', 't', NULL, 'planned', '2027-01-02', '5.0', '1', '20.0', '100.0', '0.0', 'demand_quantile', '0.0', '2.0', '0.0', '100.0', '105.0', '1.0', '1.0', '0.0', 'lead_time_quantile', '1.0', '0.01', '0.05', '100.0', '2.73972602739726', '102.73972602739725', 'horizon', '{"material_id":"SENT","yard_group":"(no yard)","order_cost":100.0,"holding_cost_per_year":1.0,"unit_cost":null,"name":null,"unit":"t","supplier_id":null,"space_per_unit":1.0,"shelf_life_days":null,"min_safety_stock":null,"emergency_purchase_days":null,"preparation_days":null,"alternative_purchase_days":null,"lead_time_days":1.0,"safety_stock":null,"min_order_quantity":null,"max_order_quantity":null,"order_multiple":null,"min_interval_days":1.0,"demand_risk":0.01,"lead_time_risk":0.05,"shortage_cost":null,"demand_source":"plan","order_unit":null,"units_per_order_unit":null,"currency":null,"procurement":"buy","managed_by":"us","is_demand_risk_stated":false,"is_lead_time_risk_stated":false,"kind":"transfer","from_site_id":"Port"}', '10.0', 'Mill', '0.0', '2.0'),
('20261231-165002-0ca9', 'SENT', NULL, '(no yard)', 't', NULL, 'planned', '2027-01-02', '5.0', '1', '20.0', '100.0', '0.0', 'demand_quantile', '0.0', '4.0', '0.0', '100.0', '112.95733145493672', '1.0', '2.0', '0.591466290987344', 'lead_time_quantile', '2.591466290987344', '0.01', '0.05', '100.0', '2.73972602739726', '102.73972602739725', 'horizon', '{"material_id":"SENT","yard_group":"(no yard)","order_cost":100.0,"holding_cost_per_year":1.0,"unit_cost":null,"name":null,"unit":"t","supplier_id":null,"space_per_unit":1.0,"shelf_life_days":null,"min_safety_stock":null,"emergency_purchase_days":null,"preparation_days":null,"alternative_purchase_days":null,"lead_time_days":2.0,"safety_stock":null,"min_order_quantity":null,"max_order_quantity":null,"order_multiple":null,"min_interval_days":1.0,"demand_risk":0.01,"lead_time_risk":0.05,"shortage_cost":null,"demand_source":"plan","order_unit":null,"units_per_order_unit":null,"currency":"EUR","procurement":"buy","managed_by":"us","is_demand_risk_stated":false,"is_lead_time_risk_stated":false,"kind":"buy","from_site_id":null}', '20.0', 'Port', '0.0', '3.0');
CREATE TABLE results.plan_changes(run_id VARCHAR NOT NULL, material_id VARCHAR, yard_group VARCHAR, previous_run_id VARCHAR, cause VARCHAR, explanation VARCHAR, demand_per_day_before DOUBLE, demand_per_day_after DOUBLE, orders_before BIGINT, orders_after BIGINT, interval_days_before DOUBLE, interval_days_after DOUBLE, order_quantity_before DOUBLE, order_quantity_after DOUBLE, safety_stock_before DOUBLE, safety_stock_after DOUBLE, planned_lead_time_days_before DOUBLE, planned_lead_time_days_after DOUBLE, total_cost_before DOUBLE, total_cost_after DOUBLE, site_id VARCHAR);
INSERT INTO results.plan_changes VALUES
('20261231-165002-0ca9', '007', 'Y', '20261231-164922-cbec', 'demand', 'Planned demand went from 10 to 40 t a day.', '10.0', '40.0', '2', '4', '10.0', '5.0', '100.0', '200.0', '40.0', '40.0', '4.0', '4.0', '560.0', '960.0', NULL);
CREATE TABLE results.projection(run_id VARCHAR NOT NULL, yard_group VARCHAR, status VARCHAR, "day" DATE, stock DOUBLE, capacity DOUBLE, headroom DOUBLE, space_price DOUBLE, site_id VARCHAR);
INSERT INTO results.projection VALUES
('20261231-164922-cbec', '(no yard)', 'planned', '2027-01-01', '115.0', NULL, '0.0', '0.0', NULL),
('20261231-164922-cbec', '(no yard)', 'planned', '2027-01-02', '109.0', NULL, '0.0', '0.0', NULL),
('20261231-164922-cbec', '(no yard)', 'planned', '2027-01-03', '103.0', NULL, '0.0', '0.0', NULL),
('20261231-164922-cbec', '(no yard)', 'planned', '2027-01-04', '97.0', NULL, '0.0', '0.0', NULL),
('20261231-164922-cbec', '(no yard)', 'planned', '2027-01-05', '266.0', NULL, '0.0', '0.0', NULL),
('20261231-164922-cbec', '(no yard)', 'planned', '2027-01-06', '260.0', NULL, '0.0', '0.0', NULL),
('20261231-164922-cbec', '(no yard)', 'planned', '2027-01-07', '254.0', NULL, '0.0', '0.0', NULL),
('20261231-164922-cbec', '(no yard)', 'planned', '2027-01-08', '248.0', NULL, '0.0', '0.0', NULL),
('20261231-164922-cbec', '(no yard)', 'planned', '2027-01-09', '242.0', NULL, '0.0', '0.0', NULL),
('20261231-164922-cbec', '(no yard)', 'planned', '2027-01-10', '236.0', NULL, '0.0', '0.0', NULL),
('20261231-164922-cbec', '(no yard)', 'planned', '2027-01-11', '230.0', NULL, '0.0', '0.0', NULL),
('20261231-164922-cbec', '(no yard)', 'planned', '2027-01-12', '224.0', NULL, '0.0', '0.0', NULL),
('20261231-164922-cbec', '(no yard)', 'planned', '2027-01-13', '218.0', NULL, '0.0', '0.0', NULL),
('20261231-164922-cbec', '(no yard)', 'planned', '2027-01-14', '212.0', NULL, '0.0', '0.0', NULL),
('20261231-164922-cbec', '(no yard)', 'planned', '2027-01-15', '206.0', NULL, '0.0', '0.0', NULL),
('20261231-164922-cbec', '(no yard)', 'planned', '2027-01-16', '200.0', NULL, '0.0', '0.0', NULL),
('20261231-164922-cbec', '(no yard)', 'planned', '2027-01-17', '194.0', NULL, '0.0', '0.0', NULL),
('20261231-164922-cbec', '(no yard)', 'planned', '2027-01-18', '188.0', NULL, '0.0', '0.0', NULL),
('20261231-164922-cbec', '(no yard)', 'planned', '2027-01-19', '182.0', NULL, '0.0', '0.0', NULL),
('20261231-164922-cbec', '(no yard)', 'planned', '2027-01-20', '176.0', NULL, '0.0', '0.0', NULL),
('20261231-164922-cbec', 'Y', 'planned', '2027-01-01', '90.0', '1000.0', '7.7287221512436695', '0.0', NULL),
('20261231-164922-cbec', 'Y', 'planned', '2027-01-02', '80.0', '1000.0', '7.7287221512436695', '0.0', NULL),
('20261231-164922-cbec', 'Y', 'planned', '2027-01-03', '70.0', '1000.0', '7.7287221512436695', '0.0', NULL),
('20261231-164922-cbec', 'Y', 'planned', '2027-01-04', '60.0', '1000.0', '7.7287221512436695', '0.0', NULL),
('20261231-164922-cbec', 'Y', 'planned', '2027-01-05', '50.0', '1000.0', '7.7287221512436695', '0.0', NULL),
('20261231-164922-cbec', 'Y', 'planned', '2027-01-06', '140.0', '1000.0', '7.7287221512436695', '0.0', NULL),
('20261231-164922-cbec', 'Y', 'planned', '2027-01-07', '130.0', '1000.0', '7.7287221512436695', '0.0', NULL),
('20261231-164922-cbec', 'Y', 'planned', '2027-01-08', '120.0', '1000.0', '7.7287221512436695', '0.0', NULL),
('20261231-164922-cbec', 'Y', 'planned', '2027-01-09', '110.0', '1000.0', '7.7287221512436695', '0.0', NULL),
('20261231-164922-cbec', 'Y', 'planned', '2027-01-10', '100.0', '1000.0', '7.7287221512436695', '0.0', NULL),
('20261231-164922-cbec', 'Y', 'planned', '2027-01-11', '90.0', '1000.0', '7.7287221512436695', '0.0', NULL),
('20261231-164922-cbec', 'Y', 'planned', '2027-01-12', '80.0', '1000.0', '7.7287221512436695', '0.0', NULL),
('20261231-164922-cbec', 'Y', 'planned', '2027-01-13', '70.0', '1000.0', '7.7287221512436695', '0.0', NULL),
('20261231-164922-cbec', 'Y', 'planned', '2027-01-14', '60.0', '1000.0', '7.7287221512436695', '0.0', NULL),
('20261231-164922-cbec', 'Y', 'planned', '2027-01-15', '50.0', '1000.0', '7.7287221512436695', '0.0', NULL),
('20261231-164922-cbec', 'Y', 'planned', '2027-01-16', '90.0', '1000.0', '7.7287221512436695', '0.0', NULL),
('20261231-164922-cbec', 'Y', 'planned', '2027-01-17', '80.0', '1000.0', '7.7287221512436695', '0.0', NULL),
('20261231-164922-cbec', 'Y', 'planned', '2027-01-18', '70.0', '1000.0', '7.7287221512436695', '0.0', NULL),
('20261231-164922-cbec', 'Y', 'planned', '2027-01-19', '60.0', '1000.0', '7.7287221512436695', '0.0', NULL),
('20261231-164922-cbec', 'Y', 'planned', '2027-01-20', '50.0', '1000.0', '7.7287221512436695', '0.0', NULL),
('20261231-164922-cbec', 'Z', 'planned', '2027-01-01', '90.0', '1000.0', '0.0', '0.0', NULL),
('20261231-164922-cbec', 'Z', 'planned', '2027-01-02', '80.0', '1000.0', '0.0', '0.0', NULL),
('20261231-164922-cbec', 'Z', 'planned', '2027-01-03', '70.0', '1000.0', '0.0', '0.0', NULL),
('20261231-164922-cbec', 'Z', 'planned', '2027-01-04', '60.0', '1000.0', '0.0', '0.0', NULL),
('20261231-164922-cbec', 'Z', 'planned', '2027-01-05', '50.0', '1000.0', '0.0', '0.0', NULL),
('20261231-164922-cbec', 'Z', 'planned', '2027-01-06', '40.0', '1000.0', '0.0', '0.0', NULL),
('20261231-164922-cbec', 'Z', 'planned', '2027-01-07', '30.0', '1000.0', '0.0', '0.0', NULL),
('20261231-164922-cbec', 'Z', 'planned', '2027-01-08', '70.0', '1000.0', '0.0', '0.0', NULL),
('20261231-164922-cbec', 'Z', 'planned', '2027-01-09', '60.0', '1000.0', '0.0', '0.0', NULL),
('20261231-164922-cbec', 'Z', 'planned', '2027-01-10', '50.0', '1000.0', '0.0', '0.0', NULL),
('20261231-164922-cbec', 'Z', 'planned', '2027-01-11', '40.0', '1000.0', '0.0', '0.0', NULL),
('20261231-164922-cbec', 'Z', 'planned', '2027-01-12', '30.0', '1000.0', '0.0', '0.0', NULL),
('20261231-164922-cbec', 'Z', 'planned', '2027-01-13', '20.0', '1000.0', '0.0', '0.0', NULL),
('20261231-164922-cbec', 'Z', 'planned', '2027-01-14', '10.0', '1000.0', '0.0', '0.0', NULL),
('20261231-164922-cbec', 'Z', 'planned', '2027-01-15', '130.0', '1000.0', '0.0', '0.0', NULL),
('20261231-164922-cbec', 'Z', 'planned', '2027-01-16', '120.0', '1000.0', '0.0', '0.0', NULL),
('20261231-164922-cbec', 'Z', 'planned', '2027-01-17', '110.0', '1000.0', '0.0', '0.0', NULL),
('20261231-164922-cbec', 'Z', 'planned', '2027-01-18', '100.0', '1000.0', '0.0', '0.0', NULL),
('20261231-164922-cbec', 'Z', 'planned', '2027-01-19', '90.0', '1000.0', '0.0', '0.0', NULL),
('20261231-164922-cbec', 'Z', 'planned', '2027-01-20', '80.0', '1000.0', '0.0', '0.0', NULL),
('20261231-165002-0ca9', '(no yard)', 'planned', '2027-01-02', '109.0', NULL, '0.0', '0.0', NULL),
('20261231-165002-0ca9', '(no yard)', 'planned', '2027-01-03', '103.0', NULL, '0.0', '0.0', NULL),
('20261231-165002-0ca9', '(no yard)', 'planned', '2027-01-04', '97.0', NULL, '0.0', '0.0', NULL),
('20261231-165002-0ca9', '(no yard)', 'planned', '2027-01-05', '266.0', NULL, '0.0', '0.0', NULL),
('20261231-165002-0ca9', '(no yard)', 'planned', '2027-01-06', '260.0', NULL, '0.0', '0.0', NULL),
('20261231-165002-0ca9', '(no yard)', 'planned', '2027-01-07', '254.0', NULL, '0.0', '0.0', NULL),
('20261231-165002-0ca9', '(no yard)', 'planned', '2027-01-08', '248.0', NULL, '0.0', '0.0', NULL),
('20261231-165002-0ca9', '(no yard)', 'planned', '2027-01-09', '242.0', NULL, '0.0', '0.0', NULL),
('20261231-165002-0ca9', '(no yard)', 'planned', '2027-01-10', '236.0', NULL, '0.0', '0.0', NULL),
('20261231-165002-0ca9', '(no yard)', 'planned', '2027-01-11', '230.0', NULL, '0.0', '0.0', NULL),
('20261231-165002-0ca9', '(no yard)', 'planned', '2027-01-12', '224.0', NULL, '0.0', '0.0', NULL),
('20261231-165002-0ca9', '(no yard)', 'planned', '2027-01-13', '218.0', NULL, '0.0', '0.0', NULL),
('20261231-165002-0ca9', '(no yard)', 'planned', '2027-01-14', '212.0', NULL, '0.0', '0.0', NULL),
('20261231-165002-0ca9', '(no yard)', 'planned', '2027-01-15', '206.0', NULL, '0.0', '0.0', NULL),
('20261231-165002-0ca9', '(no yard)', 'planned', '2027-01-16', '200.0', NULL, '0.0', '0.0', NULL),
('20261231-165002-0ca9', '(no yard)', 'planned', '2027-01-17', '194.0', NULL, '0.0', '0.0', NULL),
('20261231-165002-0ca9', '(no yard)', 'planned', '2027-01-18', '188.0', NULL, '0.0', '0.0', NULL),
('20261231-165002-0ca9', '(no yard)', 'planned', '2027-01-19', '182.0', NULL, '0.0', '0.0', NULL),
('20261231-165002-0ca9', '(no yard)', 'planned', '2027-01-20', '176.0', NULL, '0.0', '0.0', NULL),
('20261231-165002-0ca9', '(no yard)', 'planned', '2027-01-21', '170.0', NULL, '0.0', '0.0', NULL),
('20261231-165002-0ca9', 'Y', 'planned', '2027-01-02', '50.0', '1000.0', '32.128737685998814', '0.0', NULL),
('20261231-165002-0ca9', 'Y', 'planned', '2027-01-03', '10.0', '1000.0', '32.128737685998814', '0.0', NULL),
('20261231-165002-0ca9', 'Y', 'planned', '2027-01-04', '0.0', '1000.0', '32.128737685998814', '0.0', NULL),
('20261231-165002-0ca9', 'Y', 'planned', '2027-01-05', '0.0', '1000.0', '32.128737685998814', '0.0', NULL),
('20261231-165002-0ca9', 'Y', 'planned', '2027-01-06', '240.0', '1000.0', '32.128737685998814', '0.0', NULL),
('20261231-165002-0ca9', 'Y', 'planned', '2027-01-07', '200.0', '1000.0', '32.128737685998814', '0.0', NULL),
('20261231-165002-0ca9', 'Y', 'planned', '2027-01-08', '160.0', '1000.0', '32.128737685998814', '0.0', NULL),
('20261231-165002-0ca9', 'Y', 'planned', '2027-01-09', '120.0', '1000.0', '32.128737685998814', '0.0', NULL),
('20261231-165002-0ca9', 'Y', 'planned', '2027-01-10', '80.0', '1000.0', '32.128737685998814', '0.0', NULL),
('20261231-165002-0ca9', 'Y', 'planned', '2027-01-11', '280.0', '1000.0', '32.128737685998814', '0.0', NULL),
('20261231-165002-0ca9', 'Y', 'planned', '2027-01-12', '240.0', '1000.0', '32.128737685998814', '0.0', NULL),
('20261231-165002-0ca9', 'Y', 'planned', '2027-01-13', '200.0', '1000.0', '32.128737685998814', '0.0', NULL),
('20261231-165002-0ca9', 'Y', 'planned', '2027-01-14', '160.0', '1000.0', '32.128737685998814', '0.0', NULL),
('20261231-165002-0ca9', 'Y', 'planned', '2027-01-15', '120.0', '1000.0', '32.128737685998814', '0.0', NULL),
('20261231-165002-0ca9', 'Y', 'planned', '2027-01-16', '80.0', '1000.0', '32.128737685998814', '0.0', NULL),
('20261231-165002-0ca9', 'Y', 'planned', '2027-01-17', '240.0', '1000.0', '32.128737685998814', '0.0', NULL),
('20261231-165002-0ca9', 'Y', 'planned', '2027-01-18', '200.0', '1000.0', '32.128737685998814', '0.0', NULL),
('20261231-165002-0ca9', 'Y', 'planned', '2027-01-19', '160.0', '1000.0', '32.128737685998814', '0.0', NULL),
('20261231-165002-0ca9', 'Y', 'planned', '2027-01-20', '120.0', '1000.0', '32.128737685998814', '0.0', NULL),
('20261231-165002-0ca9', 'Y', 'planned', '2027-01-21', '80.0', '1000.0', '32.128737685998814', '0.0', NULL),
('20261231-165002-0ca9', 'Z', 'planned', '2027-01-02', '80.0', '20.0', '0.0', '32.28291569631253', NULL),
('20261231-165002-0ca9', 'Z', 'planned', '2027-01-03', '70.0', '20.0', '0.0', '32.28291570402846', NULL),
('20261231-165002-0ca9', 'Z', 'planned', '2027-01-04', '60.0', '20.0', '0.0', '32.282915711744415', NULL),
('20261231-165002-0ca9', 'Z', 'planned', '2027-01-05', '50.0', '20.0', '0.0', '32.282915719460355', NULL),
('20261231-165002-0ca9', 'Z', 'planned', '2027-01-06', '40.0', '20.0', '0.0', '32.28291572717632', NULL),
('20261231-165002-0ca9', 'Z', 'planned', '2027-01-07', '30.0', '20.0', '0.0', '32.282915734892285', NULL),
('20261231-165002-0ca9', 'Z', 'planned', '2027-01-08', '20.0', '20.0', '0.0', '32.28291574260824', NULL),
('20261231-165002-0ca9', 'Z', 'planned', '2027-01-09', '60.0', '20.0', '0.0', '32.282915711744415', NULL),
('20261231-165002-0ca9', 'Z', 'planned', '2027-01-10', '50.0', '20.0', '0.0', '32.282915719460355', NULL),
('20261231-165002-0ca9', 'Z', 'planned', '2027-01-11', '40.0', '20.0', '0.0', '32.28291572717632', NULL),
('20261231-165002-0ca9', 'Z', 'planned', '2027-01-12', '30.0', '20.0', '0.0', '32.282915734892285', NULL),
('20261231-165002-0ca9', 'Z', 'planned', '2027-01-13', '20.0', '20.0', '0.0', '32.28291574260824', NULL),
('20261231-165002-0ca9', 'Z', 'planned', '2027-01-14', '10.0', '20.0', '0.0', '0.0', NULL),
('20261231-165002-0ca9', 'Z', 'planned', '2027-01-15', '19.99999997352', '20.0', '0.0', '32.28291564044447', NULL),
('20261231-165002-0ca9', 'Z', 'planned', '2027-01-16', '19.99999997352', '20.0', '0.0', '32.28291564044447', NULL),
('20261231-165002-0ca9', 'Z', 'planned', '2027-01-17', '19.99999997352', '20.0', '0.0', '32.28291564044446', NULL),
('20261231-165002-0ca9', 'Z', 'planned', '2027-01-18', '19.99999997352', '20.0', '0.0', '32.28291564044446', NULL),
('20261231-165002-0ca9', 'Z', 'planned', '2027-01-19', '19.99999997352', '20.0', '0.0', '32.28291564044446', NULL),
('20261231-165002-0ca9', 'Z', 'planned', '2027-01-20', '19.99999997352', '20.0', '0.0', '32.28291564044446', NULL),
('20261231-165002-0ca9', 'Z', 'planned', '2027-01-21', '19.99999997352', '20.0', '0.0', '32.28291564044446', NULL);
CREATE TABLE results.publications("position" INTEGER NOT NULL, run_id VARCHAR NOT NULL, published_at TIMESTAMP NOT NULL);
INSERT INTO results.publications VALUES
('1', '20261231-164922-cbec', '2026-12-31 16:49:46.177219'),
('2', '20261231-165002-0ca9', '2026-12-31 16:50:26.023447');
CREATE TABLE results.reconciliation(run_id VARCHAR NOT NULL, "position" BIGINT, file VARCHAR, sheet VARCHAR, table_name VARCHAR, outcome VARCHAR, reason VARCHAR, unit VARCHAR, row_count BIGINT, quantity DOUBLE);
INSERT INTO results.reconciliation VALUES
('20261231-164922-cbec', '1', 'materials.csv', NULL, 'materials', 'read', NULL, NULL, '4', NULL),
('20261231-164922-cbec', '2', 'materials.csv', NULL, 'materials', 'used', NULL, NULL, '4', NULL),
('20261231-164922-cbec', '3', 'yards.csv', NULL, 'yards', 'read', NULL, NULL, '2', NULL),
('20261231-164922-cbec', '4', 'yards.csv', NULL, 'yards', 'used', NULL, NULL, '2', NULL),
('20261231-164922-cbec', '5', 'demand_plan.csv', NULL, 'demand_plan', 'read', NULL, NULL, '4', '780.0'),
('20261231-164922-cbec', '6', 'demand_plan.csv', NULL, 'demand_plan', 'used', NULL, NULL, '4', '780.0'),
('20261231-164922-cbec', '7', 'lead_times.csv', NULL, 'lead_times', 'read', NULL, NULL, '3', NULL),
('20261231-164922-cbec', '8', 'lead_times.csv', NULL, 'lead_times', 'used', NULL, NULL, '3', NULL),
('20261231-164922-cbec', '9', 'consumption.csv', NULL, 'consumption', 'read', NULL, NULL, '10', '90.0'),
('20261231-164922-cbec', '10', 'consumption.csv', NULL, 'consumption', 'used', NULL, NULL, '9', '90.0'),
('20261231-164922-cbec', '11', 'consumption.csv', NULL, 'consumption', 'left_out', 'bad row', NULL, '1', NULL),
('20261231-164922-cbec', '12', 'stock.csv', NULL, 'stock', 'read', NULL, NULL, '4', '290.0'),
('20261231-164922-cbec', '13', 'stock.csv', NULL, 'stock', 'used', NULL, NULL, '4', '290.0'),
('20261231-164922-cbec', '14', 'open_orders.csv', NULL, 'open_orders', 'read', NULL, NULL, '1', '50.0'),
('20261231-164922-cbec', '15', 'open_orders.csv', NULL, 'open_orders', 'used', NULL, NULL, '1', '50.0'),
('20261231-164922-cbec', '16', 'purchase_orders.csv', NULL, 'purchase_orders', 'read', NULL, NULL, '1', '80.0'),
('20261231-164922-cbec', '17', 'purchase_orders.csv', NULL, 'purchase_orders', 'used', NULL, NULL, '1', '80.0'),
('20261231-164922-cbec', '18', 'receipts.csv', NULL, 'receipts', 'read', NULL, NULL, '1', '80.0'),
('20261231-164922-cbec', '19', 'receipts.csv', NULL, 'receipts', 'used', NULL, NULL, '1', '80.0'),
('20261231-164922-cbec', '20', 'production_plan.csv', NULL, 'production_plan', 'read', NULL, NULL, '1', '0.0'),
('20261231-164922-cbec', '21', 'production_plan.csv', NULL, 'production_plan', 'used', NULL, NULL, '1', '0.0'),
('20261231-164922-cbec', '22', 'recipes.csv', NULL, 'recipes', 'read', NULL, NULL, '1', NULL),
('20261231-164922-cbec', '23', 'recipes.csv', NULL, 'recipes', 'used', NULL, NULL, '1', NULL),
('20261231-164922-cbec', '24', 'suppliers.csv', NULL, 'suppliers', 'read', NULL, NULL, '1', NULL),
('20261231-164922-cbec', '25', 'suppliers.csv', NULL, 'suppliers', 'used', NULL, NULL, '1', NULL),
('20261231-164922-cbec', '26', 'offers.csv', NULL, 'offers', 'read', NULL, NULL, '1', NULL),
('20261231-164922-cbec', '27', 'offers.csv', NULL, 'offers', 'used', NULL, NULL, '1', NULL),
('20261231-164922-cbec', '28', 'decisions.csv', NULL, 'decisions', 'read', NULL, NULL, '1', NULL),
('20261231-164922-cbec', '29', 'decisions.csv', NULL, 'decisions', 'used', NULL, NULL, '1', NULL),
('20261231-164922-cbec', '30', 'lanes.csv', NULL, 'lanes', 'read', NULL, NULL, '1', NULL),
('20261231-164922-cbec', '31', 'lanes.csv', NULL, 'lanes', 'used', NULL, NULL, '1', NULL),
('20261231-165002-0ca9', '1', 'materials.csv', NULL, 'materials', 'read', NULL, NULL, '4', NULL),
('20261231-165002-0ca9', '2', 'materials.csv', NULL, 'materials', 'used', NULL, NULL, '4', NULL),
('20261231-165002-0ca9', '3', 'yards.csv', NULL, 'yards', 'read', NULL, NULL, '2', NULL),
('20261231-165002-0ca9', '4', 'yards.csv', NULL, 'yards', 'used', NULL, NULL, '2', NULL),
('20261231-165002-0ca9', '5', 'demand_plan.csv', NULL, 'demand_plan', 'read', NULL, NULL, '4', '780.0'),
('20261231-165002-0ca9', '6', 'demand_plan.csv', NULL, 'demand_plan', 'used', NULL, NULL, '4', '780.0'),
('20261231-165002-0ca9', '7', 'demand_plan_2.csv', NULL, 'demand_plan', 'read', NULL, NULL, '1', '1200.0'),
('20261231-165002-0ca9', '8', 'demand_plan_2.csv', NULL, 'demand_plan', 'used', NULL, NULL, '1', '1200.0'),
('20261231-165002-0ca9', '9', 'lead_times.csv', NULL, 'lead_times', 'read', NULL, NULL, '3', NULL),
('20261231-165002-0ca9', '10', 'lead_times.csv', NULL, 'lead_times', 'used', NULL, NULL, '3', NULL),
('20261231-165002-0ca9', '11', 'consumption.csv', NULL, 'consumption', 'read', NULL, NULL, '10', '90.0'),
('20261231-165002-0ca9', '12', 'consumption.csv', NULL, 'consumption', 'used', NULL, NULL, '9', '90.0'),
('20261231-165002-0ca9', '13', 'consumption.csv', NULL, 'consumption', 'left_out', 'bad row', NULL, '1', NULL),
('20261231-165002-0ca9', '14', 'stock.csv', NULL, 'stock', 'read', NULL, NULL, '4', '290.0'),
('20261231-165002-0ca9', '15', 'stock.csv', NULL, 'stock', 'used', NULL, NULL, '4', '290.0'),
('20261231-165002-0ca9', '16', 'open_orders.csv', NULL, 'open_orders', 'read', NULL, NULL, '1', '50.0'),
('20261231-165002-0ca9', '17', 'open_orders.csv', NULL, 'open_orders', 'used', NULL, NULL, '1', '50.0'),
('20261231-165002-0ca9', '18', 'purchase_orders.csv', NULL, 'purchase_orders', 'read', NULL, NULL, '1', '80.0'),
('20261231-165002-0ca9', '19', 'purchase_orders.csv', NULL, 'purchase_orders', 'used', NULL, NULL, '1', '80.0'),
('20261231-165002-0ca9', '20', 'receipts.csv', NULL, 'receipts', 'read', NULL, NULL, '1', '80.0'),
('20261231-165002-0ca9', '21', 'receipts.csv', NULL, 'receipts', 'used', NULL, NULL, '1', '80.0'),
('20261231-165002-0ca9', '22', 'production_plan.csv', NULL, 'production_plan', 'read', NULL, NULL, '1', '0.0'),
('20261231-165002-0ca9', '23', 'production_plan.csv', NULL, 'production_plan', 'used', NULL, NULL, '1', '0.0'),
('20261231-165002-0ca9', '24', 'recipes.csv', NULL, 'recipes', 'read', NULL, NULL, '1', NULL),
('20261231-165002-0ca9', '25', 'recipes.csv', NULL, 'recipes', 'used', NULL, NULL, '1', NULL),
('20261231-165002-0ca9', '26', 'suppliers.csv', NULL, 'suppliers', 'read', NULL, NULL, '1', NULL),
('20261231-165002-0ca9', '27', 'suppliers.csv', NULL, 'suppliers', 'used', NULL, NULL, '1', NULL),
('20261231-165002-0ca9', '28', 'offers.csv', NULL, 'offers', 'read', NULL, NULL, '1', NULL),
('20261231-165002-0ca9', '29', 'offers.csv', NULL, 'offers', 'used', NULL, NULL, '1', NULL),
('20261231-165002-0ca9', '30', 'decisions.csv', NULL, 'decisions', 'read', NULL, NULL, '1', NULL),
('20261231-165002-0ca9', '31', 'decisions.csv', NULL, 'decisions', 'used', NULL, NULL, '1', NULL),
('20261231-165002-0ca9', '32', 'lanes.csv', NULL, 'lanes', 'read', NULL, NULL, '1', NULL),
('20261231-165002-0ca9', '33', 'lanes.csv', NULL, 'lanes', 'used', NULL, NULL, '1', NULL);
CREATE TABLE results.reporting_file(signature VARCHAR NOT NULL);
INSERT INTO results.reporting_file VALUES
('27b961315b4fc803b6bf3f497f5d66b38c01359651177c031abee2b061dde455');
CREATE TABLE results.run_changes(run_id VARCHAR NOT NULL, "position" BIGINT, material_id VARCHAR, site_id VARCHAR, subject VARCHAR, change VARCHAR, proposal_id VARCHAR, release_on DATE, day_before DATE, day_after DATE, quantity_before DOUBLE, quantity_after DOUBLE, cause VARCHAR, explanation VARCHAR, supplier_id_before VARCHAR, supplier_id_after VARCHAR, kind VARCHAR);
INSERT INTO results.run_changes VALUES
('20261231-165002-0ca9', '1', '007', NULL, 'stockout', 'new', NULL, NULL, NULL, '2027-01-03', NULL, '110.0', 'demand', 'Demand up to 2027-01-24 went from 190 to 800 t.', NULL, NULL, NULL),
('20261231-165002-0ca9', '2', '007', NULL, 'order', 'new', 'PVPCDKQYH', '2027-01-07', NULL, '2027-01-11', NULL, '240.0', 'demand', 'Demand up to 2027-01-24 went from 190 to 800 t.', NULL, NULL, 'buy'),
('20261231-165002-0ca9', '3', 'B', NULL, 'order', 'new', 'PBGDQS8VQ', '2027-01-09', NULL, '2027-01-16', NULL, '10.0', 'yard_capacity', 'The capacity of Z went from 1,000 to 20.', NULL, 'S', 'buy'),
('20261231-165002-0ca9', '4', 'B', NULL, 'order', 'new', 'PCQY7MGZ7', '2027-01-10', NULL, '2027-01-17', NULL, '10.0', 'yard_capacity', 'The capacity of Z went from 1,000 to 20.', NULL, 'S', 'buy'),
('20261231-165002-0ca9', '5', 'B', NULL, 'order', 'new', 'P1PSHX83V', '2027-01-11', NULL, '2027-01-18', NULL, '10.0', 'yard_capacity', 'The capacity of Z went from 1,000 to 20.', NULL, 'S', 'buy'),
('20261231-165002-0ca9', '6', 'B', NULL, 'order', 'new', 'PCYR3P46F', '2027-01-12', NULL, '2027-01-19', NULL, '10.0', 'yard_capacity', 'The capacity of Z went from 1,000 to 20.', NULL, 'S', 'buy'),
('20261231-165002-0ca9', '7', 'B', NULL, 'order', 'new', 'P8C74BVHH', '2027-01-13', NULL, '2027-01-20', NULL, '10.0', 'yard_capacity', 'The capacity of Z went from 1,000 to 20.', NULL, 'S', 'buy'),
('20261231-165002-0ca9', '8', 'B', NULL, 'order', 'new', 'P2XQ2HT06', '2027-01-14', NULL, '2027-01-21', NULL, '10.0', 'yard_capacity', 'The capacity of Z went from 1,000 to 20.', NULL, 'S', 'buy'),
('20261231-165002-0ca9', '9', '007', NULL, 'order', 'resized', 'PZKJTCGJJ', '2027-01-02', '2027-01-06', '2027-01-06', '100.0', '350.0', 'demand', 'Demand up to 2027-01-24 went from 190 to 800 t.', NULL, NULL, 'buy'),
('20261231-165002-0ca9', '10', 'SENT', 'Mill', 'order', 'resized', 'PQ359Z71H', '2027-01-02', '2027-01-02', '2027-01-03', '20.0', '15.0', 'demand', 'Demand up to 2027-01-24 went from 95 to 100 t.', NULL, NULL, 'transfer'),
('20261231-165002-0ca9', '11', 'B', NULL, 'order', 'resized', 'PDAR3AYF1', '2027-01-08', '2027-01-15', '2027-01-15', '130.0', '19.99999997352', 'yard_capacity', 'The capacity of Z went from 1,000 to 20.', 'S', 'S', 'buy'),
('20261231-165002-0ca9', '12', '007', NULL, 'order', 'resized', 'P49MRS6AF', '2027-01-13', '2027-01-16', '2027-01-17', '50.0', '200.0', 'demand', 'Demand up to 2027-01-24 went from 190 to 800 t.', NULL, NULL, 'buy');
CREATE TABLE results.runs(run_id VARCHAR NOT NULL, as_of DATE, started_at TIMESTAMP, status VARCHAR, horizon_days BIGINT, "cost" DOUBLE, lower_bound DOUBLE, gap DOUBLE, previous_run_id VARCHAR, previous_as_of DATE, previous_cost DOUBLE, settings VARCHAR, input_hashes VARCHAR, yardplan_version VARCHAR, currency VARCHAR, placement_gap DOUBLE, network_fingerprint VARCHAR);
INSERT INTO results.runs VALUES
('20261231-164922-cbec', '2027-01-01', '2026-12-31 16:49:22.95729', 'complete', '20', '1386.027397260274', '1386.027397260274', '0.0', NULL, NULL, NULL, '{"defaults":{"yard_group":null,"order_cost":null,"holding_cost_per_year":null,"unit_cost":null,"name":null,"unit":null,"supplier_id":null,"space_per_unit":null,"shelf_life_days":null,"min_safety_stock":null,"emergency_purchase_days":null,"preparation_days":null,"alternative_purchase_days":null,"lead_time_days":null,"safety_stock":null,"min_order_quantity":null,"max_order_quantity":null,"order_multiple":null,"min_interval_days":null,"demand_risk":null,"lead_time_risk":null,"shortage_cost":null,"demand_source":null,"order_unit":null,"units_per_order_unit":null,"currency":null,"procurement":null,"managed_by":null},"plan":{"horizon_days":20,"min_interval_days":1.0,"review_days":1,"review_on":null,"holding_rate":0.25},"safety":{"demand_risk":0.01,"lead_time_risk":0.05,"max_times_peak_use":1.75,"demand_window":"review","unmet_demand":"backlog","early_arrivals":"wait"},"solver":{"method":"exact","gap":1e-6},"orders":{"method":"optimised","headroom":"auto","refusal_days":7,"erp_lag_days":4},"money":{"currency":null,"rates":{}},"calendar":{"working_days":["mon","tue","wed","thu","fri","sat","sun"],"closures":[]},"simulation":{"seed":0,"cycles":null},"validation":{"max_bad_share":0.2,"ignore_materials":[],"ignore_files":[],"replay_loads":true,"keep_rolled_history":true,"stale_plan_days":100,"short_plan_share":0.5,"jump_factor":5.0,"max_lost_share":0.25,"max_findings":50,"expectations":[]}}', '{"consumption.csv": "f0f158d619453484dd51ef9eb55b09aa56887a7d49ffc713ebebeb68302c1499", "decisions.csv": "83a1def824709d753c6843b0be0c0d8100a0018a9f348a18a9108eabc85171fa", "demand_plan.csv": "bfde61b267e91ee75c3c36a8063f12660eb6b49b13cebd6d954297f52fb2ae94", "lanes.csv": "84972bf4bcb632d94e9ad937c12a1adee001bec4c03d75dd57a9a21684fdfb57", "lead_times.csv": "0defd89d9a73c0b113037f5bc2fec50a6f374a458304c148e537a09fe3e93c75", "materials.csv": "4b394688b1dfa1f62e204991d93eee4624b9f05c6115c4eb03c02553e83a10bc", "offers.csv": "7b7d9095f540260830ed64a9228cfa97904f12ddcb5635c2c905e3a01156311a", "open_orders.csv": "54d2457807cd940c93ae7963adf10e10a7c647f8612536723f31bca7e7651846", "production_plan.csv": "02f6b3c629308f28c4c04f8bb4cd3ad2546e25e6d1ed8bc57b161eb5704807b5", "purchase_orders.csv": "59e5a1fb959cddacd9723610ea2df70ce917cfe8aa60c767d5f9e0bcfc974610", "receipts.csv": "7b8c5940582be1d26e804dd3714834efdb3ebd9f14b0ccf2de685543849c35b2", "recipes.csv": "4120a994f528468b68d0ca9605ea7a737d80ce82f387e6f1e18a8c2fde8e6a09", "stock.csv": "53678c10232245cc9bf844a6c62cf4a477ca6a499e6f104cc203c57a166a2669", "suppliers.csv": "ef6134351c27ce53cb2241bed5a8c6a90db71f54102fdfca7519ca569c99544d", "yards.csv": "71e689ca6d33722c7392281bc4d63cf0c6c4ab0a83dd81bf665ad5dd7f7798d9"}', '0.1.0', 'EUR', '0.0', 'acae4e1b68296356'),
('20261231-165002-0ca9', '2027-01-02', '2026-12-31 16:50:02.08051', 'partial', '20', '1786.027397260274', '1266.027397260274', '0.0', '20261231-164922-cbec', '2027-01-01', '1386.027397260274', '{"defaults":{"yard_group":null,"order_cost":null,"holding_cost_per_year":null,"unit_cost":null,"name":null,"unit":null,"supplier_id":null,"space_per_unit":null,"shelf_life_days":null,"min_safety_stock":null,"emergency_purchase_days":null,"preparation_days":null,"alternative_purchase_days":null,"lead_time_days":null,"safety_stock":null,"min_order_quantity":null,"max_order_quantity":null,"order_multiple":null,"min_interval_days":null,"demand_risk":null,"lead_time_risk":null,"shortage_cost":null,"demand_source":null,"order_unit":null,"units_per_order_unit":null,"currency":null,"procurement":null,"managed_by":null},"plan":{"horizon_days":20,"min_interval_days":1.0,"review_days":1,"review_on":null,"holding_rate":0.25},"safety":{"demand_risk":0.01,"lead_time_risk":0.05,"max_times_peak_use":1.75,"demand_window":"review","unmet_demand":"backlog","early_arrivals":"wait"},"solver":{"method":"exact","gap":1e-6},"orders":{"method":"optimised","headroom":"auto","refusal_days":7,"erp_lag_days":4},"money":{"currency":null,"rates":{}},"calendar":{"working_days":["mon","tue","wed","thu","fri","sat","sun"],"closures":[]},"simulation":{"seed":0,"cycles":null},"validation":{"max_bad_share":0.2,"ignore_materials":[],"ignore_files":[],"replay_loads":true,"keep_rolled_history":true,"stale_plan_days":100,"short_plan_share":0.5,"jump_factor":5.0,"max_lost_share":0.25,"max_findings":50,"expectations":[]}}', '{"consumption.csv": "f0f158d619453484dd51ef9eb55b09aa56887a7d49ffc713ebebeb68302c1499", "decisions.csv": "83a1def824709d753c6843b0be0c0d8100a0018a9f348a18a9108eabc85171fa", "demand_plan.csv": "bfde61b267e91ee75c3c36a8063f12660eb6b49b13cebd6d954297f52fb2ae94", "demand_plan_2.csv": "54fedd6cae467fd803672593ee31a7ba0c689807bc303e33a8016d09a41da8a9", "lanes.csv": "84972bf4bcb632d94e9ad937c12a1adee001bec4c03d75dd57a9a21684fdfb57", "lead_times.csv": "0defd89d9a73c0b113037f5bc2fec50a6f374a458304c148e537a09fe3e93c75", "materials.csv": "4b394688b1dfa1f62e204991d93eee4624b9f05c6115c4eb03c02553e83a10bc", "offers.csv": "7b7d9095f540260830ed64a9228cfa97904f12ddcb5635c2c905e3a01156311a", "open_orders.csv": "54d2457807cd940c93ae7963adf10e10a7c647f8612536723f31bca7e7651846", "production_plan.csv": "02f6b3c629308f28c4c04f8bb4cd3ad2546e25e6d1ed8bc57b161eb5704807b5", "purchase_orders.csv": "59e5a1fb959cddacd9723610ea2df70ce917cfe8aa60c767d5f9e0bcfc974610", "receipts.csv": "7b8c5940582be1d26e804dd3714834efdb3ebd9f14b0ccf2de685543849c35b2", "recipes.csv": "4120a994f528468b68d0ca9605ea7a737d80ce82f387e6f1e18a8c2fde8e6a09", "stock.csv": "53678c10232245cc9bf844a6c62cf4a477ca6a499e6f104cc203c57a166a2669", "suppliers.csv": "ef6134351c27ce53cb2241bed5a8c6a90db71f54102fdfca7519ca569c99544d", "yards.csv": "613b724c27224da5d25d280082736d9a627b43ef5e71f8445dc501d35415dd06"}', '0.1.0', 'EUR', '0.0', '698a01273fd7aaea');
CREATE TABLE results.schedules(run_id VARCHAR NOT NULL, yard_group VARCHAR, status VARCHAR, "method" VARCHAR, "cost" DOUBLE, lower_bound DOUBLE, gap DOUBLE, policy_cost DOUBLE, policy_overflow_days BIGINT, safety_stock_given_up DOUBLE, fingerprint VARCHAR, site_id VARCHAR, extra_space DOUBLE, extra_space_saving DOUBLE, policy_cheaper_reason VARCHAR, delivery_cost DOUBLE, price_premium DOUBLE, cost_alone DOUBLE, solved_with VARCHAR, network_gap DOUBLE);
INSERT INTO results.schedules VALUES
('20261231-164922-cbec', '(no yard)', 'planned', 'optimised', '310.55479452054794', '206.9931506849315', '0.5003143509480164', '306.17123287671234', '0', '0.0', NULL, NULL, NULL, NULL, 'horizon', NULL, NULL, NULL, NULL, '99.17808219178083'),
('20261231-164922-cbec', 'Y', 'planned', 'optimised', '510.0', '498.0', '0.024096385542168676', '510.0', '0', '0.0', '6918490401105075', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL),
('20261231-164922-cbec', 'Z', 'planned', 'optimised', '346.0', '298.0', '0.1610738255033557', '298.0', '0', '0.0', 'e1db10b5ed413327', NULL, NULL, NULL, 'horizon', NULL, NULL, NULL, NULL, NULL),
('20261231-165002-0ca9', '(no yard)', 'planned', 'optimised', '310.7054794520548', '206.93835616438355', '0.501439777579188', '306.2808219178082', '0', '0.0', NULL, NULL, NULL, NULL, 'horizon', NULL, NULL, NULL, NULL, '99.34246575342466'),
('20261231-165002-0ca9', 'Y', 'planned', 'optimised', '779.0', '779.0', '0.0', '839.0', '0', '0.0', 'db49cc6cd3c5bf4e', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL),
('20261231-165002-0ca9', 'Z', 'planned', 'optimised', '819.999999962928', '819.9999999629264', '1.94099479045681e-15', NULL, NULL, '20.00000002648', '23fb5b6a882f589d', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
CREATE TABLE results.service(run_id VARCHAR NOT NULL, material_id VARCHAR, yard_group VARCHAR, status VARCHAR, promised_risk DOUBLE, stockout_risk DOUBLE, fill_rate DOUBLE, early_wait_days DOUBLE, cycles BIGINT, site_id VARCHAR);
INSERT INTO results.service VALUES
('20261231-164922-cbec', '007', 'Y', 'planned', '0.060000000000000005', '0.0', '1.0', '0.0', '16384', NULL),
('20261231-164922-cbec', 'B', 'Z', 'planned', '0.060000000000000005', '0.0098876953125', '0.9962617665541399', '1.9593485672086255', '16384', NULL),
('20261231-164922-cbec', 'MANAGED', '(no yard)', 'planned', '0.060000000000000005', '0.01177978515625', '0.9996182023303892', '3.020588679333927', '16384', NULL),
('20261231-164922-cbec', 'SENT', '(no yard)', 'planned', '0.060000000000000005', '0.0', '1.0', '0.0', '16384', 'Mill'),
('20261231-164922-cbec', 'SENT', '(no yard)', 'planned', '0.060000000000000005', '0.00445556640625', '0.9999770391862336', '0.997525376139578', '16384', 'Port'),
('20261231-165002-0ca9', '007', 'Y', 'planned', '0.060000000000000005', '0.00531005859375', '0.999789006271693', '0.0', '16384', NULL),
('20261231-165002-0ca9', 'B', 'Z', 'stale', '0.060000000000000005', '0.0098876953125', '0.9962617665541399', '1.9593485672086255', '16384', NULL),
('20261231-165002-0ca9', 'MANAGED', '(no yard)', 'planned', '0.060000000000000005', '0.01446533203125', '0.9995852052511114', '3.0125871796201698', '16384', NULL),
('20261231-165002-0ca9', 'SENT', '(no yard)', 'planned', '0.060000000000000005', '0.0', '1.0', '0.0', '16384', 'Mill'),
('20261231-165002-0ca9', 'SENT', '(no yard)', 'planned', '0.060000000000000005', '0.0045166015625', '0.9999664351257027', '0.9988652142685837', '16384', 'Port');
CREATE TABLE results.spend(run_id VARCHAR NOT NULL, "month" DATE, supplier_id VARCHAR, site_id VARCHAR, on_order_value DOUBLE, proposed_value DOUBLE, unpriced_lines BIGINT);
INSERT INTO results.spend VALUES
('20261231-164922-cbec', '2027-01-01', 'S', NULL, '125.0', '325.0', '0'),
('20261231-164922-cbec', '2027-01-01', NULL, 'Port', '0.0', '0.0', '1'),
('20261231-164922-cbec', '2027-01-01', NULL, NULL, '0.0', '0.0', '2'),
('20261231-165002-0ca9', '2027-01-01', 'S', NULL, '125.0', '199.9999999338', '0'),
('20261231-165002-0ca9', '2027-01-01', NULL, 'Port', '0.0', '0.0', '1'),
('20261231-165002-0ca9', '2027-01-01', NULL, NULL, '0.0', '0.0', '3');
CREATE TABLE results.supplier_performance(run_id VARCHAR NOT NULL, supplier_id VARCHAR, "name" VARCHAR, materials BIGINT, spend DOUBLE, planned_spend DOUBLE, unpriced_lines BIGINT, deliveries BIGINT, dated_deliveries BIGINT, on_time_share DOUBLE, promised_lead_time_days DOUBLE, achieved_lead_time_days DOUBLE);
INSERT INTO results.supplier_performance VALUES
('20261231-164922-cbec', 'S', 'Söhne', '2', '200.0', '450.0', '0', '1', '0', NULL, '5.0', '5.0'),
('20261231-165002-0ca9', 'S', 'Söhne', '2', '200.0', '324.99999993380004', '0', '1', '0', NULL, '5.0', '5.0');
CREATE TABLE results.supplier_schedules(run_id VARCHAR NOT NULL, material_id VARCHAR, site_id VARCHAR, supplier_id VARCHAR, "name" VARCHAR, unit VARCHAR, period_start DATE, period_end DATE, stock DOUBLE, expected_use DOUBLE, minimum DOUBLE, maximum DOUBLE);
INSERT INTO results.supplier_schedules VALUES
('20261231-164922-cbec', 'MANAGED', NULL, 'S', NULL, 't', '2027-01-01', '2027-01-03', '90.0', '3.0', '0.0', '20.0'),
('20261231-164922-cbec', 'MANAGED', NULL, 'S', NULL, 't', '2027-01-04', '2027-01-10', '90.0', '7.0', '0.0', '20.0'),
('20261231-164922-cbec', 'MANAGED', NULL, 'S', NULL, 't', '2027-01-11', '2027-01-17', '90.0', '7.0', '0.0', '20.0'),
('20261231-164922-cbec', 'MANAGED', NULL, 'S', NULL, 't', '2027-01-18', '2027-01-20', '90.0', '3.0', '0.0', '20.0'),
('20261231-165002-0ca9', 'MANAGED', NULL, 'S', NULL, 't', '2027-01-02', '2027-01-03', '89.0', '2.0', '0.0', '20.0'),
('20261231-165002-0ca9', 'MANAGED', NULL, 'S', NULL, 't', '2027-01-04', '2027-01-10', '89.0', '7.0', '0.0', '20.0'),
('20261231-165002-0ca9', 'MANAGED', NULL, 'S', NULL, 't', '2027-01-11', '2027-01-17', '89.0', '7.0', '0.0', '20.0'),
('20261231-165002-0ca9', 'MANAGED', NULL, 'S', NULL, 't', '2027-01-18', '2027-01-21', '89.0', '4.0', '0.0', '20.0');
CREATE TABLE results.yard_groups(run_id VARCHAR NOT NULL, yard_group VARCHAR, status VARCHAR, reason VARCHAR, materials BIGINT, capacity DOUBLE, peak_stock DOUBLE, shortfall DOUBLE, shadow_price DOUBLE, "cost" DOUBLE, lower_bound DOUBLE, gap DOUBLE, solver_status VARCHAR, overflow_risk DOUBLE, site_id VARCHAR);
INSERT INTO results.yard_groups VALUES
('20261231-164922-cbec', '(no yard)', 'planned', NULL, '3', 'inf', '220.0', '0.0', '0.0', '306.027397260274', '306.027397260274', '0.0', 'optimal', '0.0', NULL),
('20261231-164922-cbec', 'Y', 'planned', NULL, '1', '1000.0', '140.0', '0.0', '0.0', '560.0', '560.0', '0.0', 'optimal', '0.0', NULL),
('20261231-164922-cbec', 'Z', 'planned', NULL, '1', '1000.0', '130.0', '0.0', '0.0', '520.0', '520.0', '0.0', 'optimal', '0.0', NULL),
('20261231-165002-0ca9', '(no yard)', 'planned', NULL, '3', 'inf', '220.0', '0.0', '0.0', '306.027397260274', '306.027397260274', '0.0', 'optimal', '0.0', NULL),
('20261231-165002-0ca9', 'Y', 'planned', NULL, '1', '1000.0', '240.0', '0.0', '0.0', '960.0', '960.0', '0.0', 'optimal', '0.0', NULL),
('20261231-165002-0ca9', 'Z', 'stale', 'Safety stocks (30) and the smallest allowed orders do not fit a capacity of 20: the shortfall is 20. Raise the capacity to 40 or more, lower the safety stocks (B takes 30), or allow smaller orders (min_order_quantity, min_interval_days).', '1', '20.0', '130.0', '20.0', NULL, '520.0', NULL, NULL, 'infeasible', NULL, NULL);
