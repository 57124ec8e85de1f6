"""A column under a header that no list knows is read by its cells, or else reported."""

import pytest

from tests.tasks.ingest.support import read, refusal

USE = ["Item,Date,Qty", "ORE,2026-11-03,50", "ORE,2026-11-04,20", "ORE,2026-11-05,30"]
ORDERS = ["PO,Item,Due,Qty", "1,ORE,2027-01-15,50", "2,ORE,2027-01-16,20", "3,ORE,2027-01-17,30"]
STOCK = ["Item,Date,Qty", "ORE,2027-01-04,50", "ORE,2027-01-04,20", "ORE,2027-01-04,30"]


def beside(lines, *cells):
    return "\n".join(f"{line},{cell}" for line, cell in zip(lines, cells, strict=True))


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (("KG", "TO", "UN"), ["kg", "t", "piece"]),
        (("Units", "EA", "ROL"), ["piece", "piece", "ROL"]),
    ],
)
def test_units(cells, expected):
    result = read(beside(USE, "Jm", *cells), "consumption")
    assert result["unit"] == expected
    assert result.finding("column_assumed").column == "unit"


@pytest.mark.parametrize(
    "cells", [(101, 261, 311), ("Entrada", "Salida", "Traslado"), ("Purchase", "Sale", "Output")]
)
def test_movement_types(cells):
    assert read(beside(USE, "Rodzaj", *cells), "consumption")["quantity"] == [20]


@pytest.mark.parametrize(
    "column",
    [
        ("Zbiornik", 101, 102, 101),
        ("Cost centre", 101, 261, 311),
        ("Shift", "E", "S", "E"),
        ("Used by", "Sinter plant", "Hot mill", "Hot mill"),
        ("Status", "New", "Final", "Final"),
    ],
)
def test_what_only_resembles_them_changes_nothing(column):
    result = read(beside(USE, *column), "consumption")
    assert result["quantity"] == [50, 20, 30]
    assert [(one.severity, one.column) for one in result.findings] in (
        [("warning", column[0])],
        [("warning", "status")],
    )


def test_locations():
    sources = beside(USE, "Z", "Partners/Vendors", "WH/Stock", "WH/Stock").splitlines()
    text = beside(sources, "Do", "WH/Stock", "Virtual Locations/Production", "WH/Shelf")
    assert read(text, "consumption")["quantity"] == [20]


def test_a_part_of_each_order_is_either_open_or_received():
    text = beside(ORDERS, "Pozostalo", 0, 20, 10)
    assert read(text, "open_orders").finding("column_not_used").column == "Pozostalo"
    named = read(text, "open_orders", columns={"open_quantity": "Pozostalo"})
    assert named["received_quantity"] == [50, 0, 20]


@pytest.mark.parametrize(
    "column",
    [
        ("Cena", 7, 8, 9),
        ("Pilne", 0, 1, 2),
        ("Billed", 0, 20, 10),
        ("Wartosc", 0, 400, 600),
        ("Item category", "L", "", ""),
    ],
)
def test_other_columns_of_an_order_list_do_not_stop_it(column):
    assert read(beside(ORDERS, *column), "open_orders")["quantity"] == [50, 20, 30]


def test_marks_may_delete_an_order():
    text = beside(ORDERS, "Usun.", "", "L", "")
    assert '"Usun." ("L")' in read(text, "open_orders").finding("column_not_used").message
    assert read(text, "open_orders", columns={"deleted": "Usun."})["order_id"] == ["1", "3"]


def test_an_order_with_a_day_of_receipt_is_not_open():
    text = beside(ORDERS, "GR date", "2027-01-02", "", "2027-02-01")
    assert read(text, "open_orders")["order_id"] == ["2", "3"]


@pytest.mark.parametrize(
    "column",
    [
        ("Stock Status", "Unrestricted", "Blocked", "Quarantine"),
        ("Stan", "Libre utilización", "Bloqueado", "Control de calidad"),
        ("Stock type", "", "S", "Q"),
    ],
)
def test_statuses_of_stock(column):
    assert read(beside(STOCK, *column), "stock")["status"] == [None, "blocked", "quarantined"]


def test_a_status_that_is_not_known_needs_a_setting():
    text = beside(STOCK, "Status", "Available", "K7", "Quarantine")
    assert 'usable_statuses = ["Available"]' in str(refusal(text, "stock"))
    settled = read(text, "stock", usable_statuses=["available"])
    assert settled["status"] == [None, "blocked", "quarantined"]
    vague = read(beside(STOCK, "Status", "K1", "K2", "K1"), "stock")
    assert (vague["status"], vague.finding("unknown_status").severity) == ([None] * 3, "warning")


def test_blocked_may_be_a_mark_a_part_of_the_total_or_a_lot_beside_it():
    assert read(beside(STOCK, "Blocked", "", "X", ""), "stock")["status"] == [None, "blocked", None]
    text = "Item,Date,{},Blocked\nORE,2027-01-04,50,20"
    part, lot = (read(text.format(header), "stock") for header in ("On hand", "Unrestricted"))
    assert part.of("quantity", "status") == [(30, None), (20, "blocked")]
    assert lot.of("row_number", "quantity", "status") == [(2, 50, None), (2, 20, "blocked")]
    assert read(text.format("Unrestricted") + "?x", "stock")["problem_column"] == ["quantity"]


@pytest.mark.parametrize(
    ("header", "settings"),
    [
        ("Plant", {}),
        ("Werk", {}),
        ("Oddz", {"plant": "Oddz"}),
        ("Warehouse", {"site_id": "Warehouse"}),
    ],
)
def test_a_plant_column_gives_the_site(header, settings):
    text = beside(STOCK, header, "NA", "S", "S")
    result = read(text, "stock", columns=settings)
    assert (result["site_id"], result.findings) == (["NA", "S", "S"], [])
    for key in (header, "plant", "site_id"):
        assert read(text, "stock", columns=settings, where={key: "S"})["quantity"] == [20, 30]
    summed = read(text, "stock", columns={"plant": ""}, ignore=["Oddz", "Warehouse"])
    assert (summed["site_id"], summed.findings) == ([None] * 3, [])


def test_a_grid_of_materials_and_unknown_places_is_pointed_out():
    rows = [f"{item},2027-01-04,5,{place}" for item in ("ORE", "COAL") for place in ("Gent", "Fos")]
    result = read("\n".join(["Item,Date,Qty,Toimipaikka", *rows]), "stock")
    assert "Toimipaikka" in result.finding("column_not_used").message


def test_where_ignores_zeros_and_says_when_it_keeps_nothing():
    text = beside(STOCK, "SLoc", "0001", "0002", "0001")
    assert read(text, "stock", where={"sloc": 1})["quantity"] == [50, 30]
    assert '"0001", "0002"' in str(refusal(text, "stock", where={"SLoc": 3}))
    assert refusal(text, "stock", where={"Plant": 3}).code == "missing_column"
    assert read(text, "consumption", where={"SLoc": 3}).finding("no_rows_kept")


def test_where_picks_a_version_of_a_plan_across_the_top():
    text = "Material,Version,2027-01\nORE,00,5\nORE,01,6"
    assert 'where = { "Version" = "00" }' in str(refusal(text))
    result = read(text, where={"Version": "01"})
    assert (result["quantity"], result.findings) == ([6], [])


def test_a_list_with_dates_of_its_own_is_not_given_one_for_all_in_silence():
    text = "Item,Qty,Paivays\nORE,5,2027-01-02\nORE,6,2027-01-03"
    assert {one.code for one in read(text, "stock").findings} == {"date_assumed", "column_not_used"}
    assert read(text.replace("Paivays", "Last movement"), "stock")["quantity"] == [5, 6]


def test_lead_times_count_from_the_day_of_sending():
    text = "Item,Order Date,{},Receipt Date\nORE,2026-01-05,2026-01-12,2026-02-01\n"
    text += "ORE,2026-03-02,,2026-03-22"
    result = read(text.format("PO Sent Date"), "lead_times")
    assert result["ordered_on"] == ["2026-01-12", "2026-03-02"]
    assert read(text.format("Released on"), "lead_times").finding("column_not_used")


def test_letters_for_in_and_out_are_reported():
    text = beside(USE, "Tipo", "E", "S", "S")
    assert '"Tipo" ("E", "S")' in read(text, "consumption").finding("column_not_used").message
    assert read(text, "consumption", where={"Tipo": "S"})["quantity"] == [20, 30]


def test_a_stock_card_has_receipts_in_a_column_of_their_own():
    text = "Item,Date,Qty In,Qty Out\nORE,2026-11-03,90,\nORE,2026-11-04,,7"
    assert read(text, "consumption")["quantity"] == [7]


def test_a_list_of_materials_with_a_row_for_each_plant():
    text = "material_id,Werk,order_cost\nORE,Nord,10\nORE,Süd,20"
    assert read(text, "materials")["site_id"] == ["Nord", "Süd"]
    assert read(text, "materials", where={"Werk": "Süd"})["order_cost"] == [20]


def test_what_is_open_and_what_is_deleted_under_spanish_headers():
    lines = beside(ORDERS, "Cantidad pendiente", 0, 5, 30).splitlines()
    result = read(beside(lines, "Borrado", "", "", "L"), "open_orders")
    assert result.of("quantity", "received_quantity") == [(50, 50), (20, 15)]


def test_an_expected_arrival_that_has_passed_closes_no_order():
    text = beside(ORDERS, "Arrival date", "2027-01-02", "", "")
    assert read(text, "open_orders")["order_id"] == ["1", "2", "3"]


def test_a_grade_is_no_status_of_stock():
    text = beside(STOCK, "Sort", "High quality", "Low quality", "Good")
    assert read(text, "stock")["status"] == [None] * 3


def test_doubtful_due_days_cost_no_lead_times():
    result = read("Item,Ordered,Received,ETA\nORE,2026-01-05,2026-02-01,01/02/2026", "lead_times")
    assert result.of("received_on", "due_on") == [("2026-02-01", None)]
    assert "date_order" in result.finding("column_not_used").message
