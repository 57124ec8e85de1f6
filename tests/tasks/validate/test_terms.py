"""Suppliers, prices, currencies and order units. The figures are worked out by hand."""

import pytest

from tests.tasks.ingest.support import xlsx
from tests.tasks.validate.plant import PERIODS, cells, found, held, places, warnings, whole_year
from yardplan.tasks.validate import validate
from yardplan.tasks.whatif.overrides import apply_edits, overridden, parse_overrides

OFFERS = "material_id,supplier_id,unit_price"
ORDERS = "order_id,material_id,due_on,quantity"
EUROS = '[money]\ncurrency = "EUR"\nrates = { JPY = 0.00625, USD = 0.5 }\n'


@pytest.fixture
def shop(plant):
    """Three parts that are counted in pieces, without yards."""
    plant.remove("yards.csv")
    plant.write("demand_plan.csv", PERIODS, *(whole_year(part, 10) for part in "ABC"))
    plant.settings = lambda more="": plant.configure(
        f'{more}\n[plan]\nholding_rate = 0.2\n[defaults]\norder_cost = 50\nunit = "piece"\n'
    )
    plant.settings()
    plant.write("materials.csv", "material_id,unit_cost", "A,", "B,0", "C,7")
    return plant


def by_material(inputs, *names):
    return {row[0]: row[1:] for row in cells(inputs.items, "material_id", *names)}


def prices(inputs, *names):
    return cells(inputs.with_ids(inputs.prices), "material_id", "supplier_id", "unit_price", *names)


def test_a_price_and_its_holding_cost_are_converted_or_the_material_is_held(shop):
    header = "material_id,unit_cost,currency,order_cost,holding_cost_per_year"
    shop.write("materials.csv", header, "A,10,EUR,50,", "B,1600,jpy,50,", "C,20,USD,US$80,6")
    without = shop.read()
    assert (without.currency, set(held(without))) == ("EUR", {"B", "C"})
    assert "rates = { JPY = ... }" in held(without)["B"]
    assert places(without, "rate_missing") == [("materials.csv", 3), ("materials.csv", 4)]

    shop.settings(EUROS)
    inputs = shop.read()
    costs = by_material(inputs, "unit_cost", "holding_cost_per_year", "order_cost")
    assert costs == {"A": (10, 2, 50), "B": (10, 2, 50), "C": (10, 3, 40)}
    assert prices(inputs, "currency", "rate")[1] == ("B", None, 10, "JPY", 0.00625)


def test_signs_in_cells_are_currencies_and_a_default_is_no_price(shop):
    shop.write("materials.csv", "material_id,unit_cost", "A,€10", "B,$30", "C,")
    shop.configure(EUROS + "[defaults]\norder_cost = 50\nunit_cost = 4")
    inputs = shop.read()
    assert by_material(inputs, "unit_cost") == {"A": (10,), "B": (15,), "C": (4,)}
    assert prices(inputs, "currency") == [("A", None, 10, "EUR"), ("B", None, 15, "USD")]


def test_blanks_beside_a_currency_are_pointed_out_unless_the_settings_name_one(shop):
    shop.write("materials.csv", "material_id,unit_cost,currency", "A,1,", "B,2,", "C,3,USD")
    assert found(shop.read(), "currency_assumed")
    shop.settings(EUROS)
    assert not found(shop.read(), "currency_assumed")


def test_quantities_convert_by_the_order_unit(shop):
    header = "material_id,unit,unit_cost,order_unit,units_per_order_unit,min_order_quantity"
    shop.write("materials.csv", header, "A,EA,1,BOX,48,5", "B,EA,1,DZ,,", "C,EA,1,drum,,")
    rows = "1,A,2025-01-11,8,boxes", "2,B,2025-01-11,30,DZ", "3,C,2025-01-11,2,drum"
    shop.write("open_orders.csv", f"{ORDERS},unit", *rows, "4,C,2025-01-12,1,gross")
    inputs = shop.read()
    assert list(inputs.open_orders["quantity"]) == [384, 360, 144]
    assert by_material(inputs, "order_unit", "units_per_order_unit", "min_order_quantity") == {
        "A": ("BOX", 48, 5),
        "B": ("DZ", 12, None),
        "C": (None, None, None),
    }
    assert warnings(inputs) == {"order_unit_unknown", "unit_not_convertible"}


def test_a_box_is_that_of_the_orders_supplier_and_stock_needs_one_size(shop):
    header = f"{OFFERS},order_unit,units_per_order_unit"
    shop.write("offers.csv", header, "A,X,48,box,48", "A,Y,48,box,24", "B,X,10,box,10")
    rows = "1,A,2025-01-11,2,box,Y", "2,A,2025-01-12,2,box,"
    shop.write("open_orders.csv", f"{ORDERS},unit,supplier_id", *rows)
    counts = "A,2025-01-01,3,box", "B,2025-01-01,3,box"
    shop.write("stock.csv", "material_id,counted_on,quantity,unit", *counts)
    shop.write("recipes.csv", "product_id,material_id,quantity_per_unit,unit", "P,B,2,box")
    shop.write(
        "production_plan.csv", "product_id,period_start,period_end,quantity", whole_year("P", 1)
    )
    inputs = shop.read()
    assert cells(inputs.open_orders, "supplier_id", "quantity") == [("Y", 48), ("X", 96)]
    assert cells(inputs.stock, "item", "quantity") == [(1, 30)]
    assert places(inputs, "unit_not_convertible") == [("stock.csv", 2)]
    assert inputs.demand_plan.groupby("item")["quantity"].sum()[1] == pytest.approx(30 * 365)


def test_the_fallback_supplier_is_the_materials_own_then_the_last_then_the_cheapest(shop):
    shop.write("materials.csv", "material_id,unit_cost,supplier_id", "A,,Z", "B,0,", "C,7,")
    offers = [f"{part},{one}" for part in "ABC" for one in ("X,5,,", "0042,6,,", "Z,9,,")]
    offers += ["C,OLD,1,,2024-12-31", "C,NEW,2,2025-02-01,"]
    shop.write("offers.csv", f"{OFFERS},valid_from,valid_to", *offers)
    past = "A,X,2024-11-01,2024-11-09", "B,X,2024-10-01,2024-10-09", "B,42,2024-11-01,2024-11-09"
    shop.write("lead_times.csv", "material_id,supplier_id,ordered_on,received_on", *past)
    inputs = shop.read()
    assert list(inputs.fallback_suppliers) == ["Z", "0042", "X"]
    assert by_material(inputs, "unit_cost", "holding_cost_per_year") == {
        "A": (5, 1),
        "B": (5, 1),
        "C": (7, pytest.approx(1.4)),
    }
    assert list(inputs.lead_times["supplier_id"]) == ["X", "X", "0042"]
    assert len(inputs.prices) == len(offers) + 1
    assert not warnings(inputs)


def test_an_offers_terms_are_converted_and_come_before_the_defaults(shop):
    shop.configure(EUROS + '[defaults]\norder_cost = 50\nunit = "piece"\nlead_time_days = 99')
    header = "material_id,unit_cost,lead_time_days,min_order_quantity,order_multiple"
    shop.write("materials.csv", header, "A,,0,,", "B,,4,100,48", "C,7,,,")
    shop.write("suppliers.csv", "supplier_id,name,currency,min_order_value", "X,Acme,USD,300")
    header = f"{OFFERS},order_unit,from_quantity,lead_time_days,min_order_quantity,order_multiple"
    rows = "A,X,48,dozen,0,8,5,2", "A,X,24,dozen,10,8,5,2", "B,Acme,48,dozen,,8,5,2"
    shop.write("offers.csv", header, *rows)
    inputs = shop.read()
    terms = "unit_cost", "lead_time_days", "min_order_quantity", "order_multiple", "order_unit"
    assert by_material(inputs, *terms) == {
        "A": (2, 8, 60, 24, "dozen"),
        "B": (2, 4, 100, 48, "dozen"),
        "C": (7, 99, None, None, None),
    }
    assert prices(inputs, "from_quantity", "rate")[:2] == [
        ("A", "X", 2, 0, 0.5),
        ("A", "X", 1, 120, 0.5),
    ]
    assert cells(inputs.suppliers, "supplier_id", "name", "min_order_value") == [("X", "Acme", 150)]
    assert any("1 material (C), lead_time_days" in f.message for f in found(inputs, "default_used"))


def test_a_bad_offer_holds_a_material_only_if_it_is_of_its_own_supplier(shop):
    shop.write("materials.csv", "material_id,unit_cost,supplier_id", "A,3,", "B,3,X", "C,3,Y")
    rows = [f"{part},{one}" for part in "ABC" for one in ("X,5", "Y,ask")]
    shop.write("offers.csv", OFFERS, *rows, "B,X,#N/A")
    inputs = shop.read()
    assert places(inputs, "offer_without_price") == [("offers.csv", 8)]
    assert set(held(inputs)) == {"C"}
    assert inputs.sources.empty
    severities = {finding.row: finding.severity for finding in found(inputs, "unreadable_value")}
    assert severities == {3: "warning", 5: "warning", 7: "error"}


def test_a_price_for_a_carton_of_unknown_size_is_not_used(shop):
    rows = "A,X,40,CTN,2", "B,X,3,EA,", "C,X,40,CTN,2"
    shop.write("offers.csv", f"{OFFERS},order_unit,min_order_quantity", *rows)
    inputs = shop.read()
    assert set(held(inputs)) == {"A"}
    assert prices(inputs) == [("B", "X", 3), ("C", None, 7)]
    assert by_material(inputs, "supplier_id", "order_unit", "min_order_quantity")["C"] == (
        "X",
        None,
        None,
    )
    assert "`CTN`" in found(inputs, "order_unit_unknown")[0].message


def test_offers_price_a_project_without_materials_site_by_site(shop):
    shop.remove("materials.csv")
    shop.write("demand_plan.csv", f"{PERIODS},site_id", *(whole_year("A", 1, one) for one in "NS"))
    shop.write("offers.csv", f"{OFFERS},site_id", "A,X,5,", "A,X,6,S", "A,Y,1,ELSEWHERE", "Q,X,1,")
    inputs = shop.read()
    assert cells(inputs.items, "label", "unit_cost") == [("A at N", 5), ("A at S", 6)]
    totals = inputs.reconciliation.query("table_name == 'offers' and outcome == 'left_out'")
    assert cells(totals, "reason", "row_count") == [("material is not planned", 1)]


def test_a_blocked_supplier_is_passed_over(shop):
    rows = "X,yes,80,", "Y,,,mon;thu", "Z,,,soon"
    shop.write("suppliers.csv", "supplier_id,blocked,delivery_cost,delivery_days", *rows)
    shop.write("offers.csv", OFFERS, "A,X,1", "A,Y,2", "A,Y,3", "B,X,1")
    inputs = shop.read()
    assert by_material(inputs, "supplier_id", "unit_cost")["A"] == ("Y", 2)
    assert warnings(inputs) == {
        "supplier_blocked",
        "offer_repeated",
        "out_of_range",
    }
    assert places(inputs, "out_of_range") == [("suppliers.csv", 4)]


def test_a_what_if_on_the_price_replaces_the_offer(shop):
    shop.write("offers.csv", f"{OFFERS},min_order_quantity", "A,X,5,20", "B,X,6,")
    shop.load()
    overrides = parse_overrides(["materials.A.unit_cost=8", "materials.A.min_order_quantity=10"])
    apply_edits(shop.warehouse, overrides.edits)
    inputs = overridden(validate(shop.warehouse, shop.run(), []), overrides, 0.2)
    assert prices(inputs)[:2] == [("A", None, 8), ("B", "X", 6)]
    assert ["offer" in one.message for one in found(inputs, "override_unheeded")] == [True]


def test_older_files_and_sheets_of_these_names_do_not_stop_a_run(plant):
    plant.write("suppliers.csv", "Who,Phone", "Acme,123")
    plant.write("offers 2019.xlsx", "PK damaged")
    plant.remove("yards.csv")
    yards = [["yard_id", "capacity"], ["FLUX", 1], ["FUEL", 2], ["ORE", 3]]
    book = xlsx(Yards=yards, Offers=[["Customer", "Quote"], ["Acme", 5]])
    (plant.project.inbox / "plant.xlsx").write_bytes(book)
    for _ in range(2):
        inputs = plant.read()
        assert (len(inputs.yards), warnings(inputs)) == (3, {"unrecognised_file", "sheet_not_read"})

    plant.write("suppliers.csv", "supplier_id,name", "X,Acme")
    plant.read()
    plant.write("suppliers.csv", "Who,Phone", "Acme,123")
    assert found(plant.refusal(), "missing_column")


def test_an_open_order_has_the_supplier_that_it_was_placed_with(plant):
    plant.configure('[defaults]\nsupplier_id = "MAIN"')
    header = "order_id,material_id,supplier_id,ordered_on,due_on,quantity,open_quantity"
    rows = "1,COAL,SECOND,2024-12-10,2025-01-05,4,4", "2,COAL,THIRD,2024-12-10,2025-01-06,4,4"
    plant.write("purchase_orders.csv", header, *rows)
    plant.write(
        "lead_times.csv",
        "material_id,order_id,supplier_id,ordered_on,received_on",
        "COAL,3,FOURTH,2024-12-01,",
    )
    plant.write("open_orders.csv", ORDERS, *(f"{n},COAL,2025-01-1{n},4" for n in (2, 3, 4)))
    assert list(plant.read().open_orders["supplier_id"]) == ["SECOND", "THIRD", "FOURTH", "MAIN"]


def test_orders_that_vanish_with_a_file_of_another_name_are_named(plant):
    plant.write("open_orders_erp.csv", ORDERS, "41,COAL,2025-01-11,400", "42,LIME,2025-01-02,9")
    plant.load()
    plant.write(
        "lead_times.csv",
        "material_id,order_id,ordered_on,received_on",
        "LIME,42,2024-12-20,2025-01-01",
    )
    plant.write("open_orders_placed.csv", ORDERS, "M-1,PELLET,2025-01-11,380")
    (finding,) = found(plant.read("2025-01-02"), "open_orders_vanished")
    assert ": 41 (COAL)." in finding.message
    assert "`decisions`" in finding.message

    plant.remove("open_orders_erp.csv")
    plant.write("open_orders_placed.csv", ORDERS, "M-2,PELLET,2025-01-11,380")
    assert not found(plant.read("2025-01-03"), "open_orders_vanished")
