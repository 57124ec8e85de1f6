"""The standard exports of ERP systems, with made-up rows."""

from collections import Counter

import pytest

from tests.sap_exports import DAYS_OF_HISTORY, LANGUAGES, MATERIALS, write_sap_exports
from tests.tasks.ingest.support import read, refusal


def totals(result, *keys, of="quantity"):
    sums = Counter()
    for *key, quantity in result.of(*keys, of):
        sums[tuple(key) if len(key) > 1 else key[0]] += quantity
    return dict(sums)


@pytest.mark.parametrize("language", LANGUAGES)
def test_sap_in_each_language(tmp_path, language):
    movements, stock, orders = (
        file.read_bytes()
        for file in sorted(write_sap_exports(tmp_path, language=language).iterdir())
    )
    use = read(movements, "consumption")
    tonnes = Counter()
    for number, quantity, unit in use.of("material_id", "quantity", "unit"):
        tonnes[number] += quantity / {"t": 1, "kg": 1000}[unit]
    assert tonnes == {each.number: each.tonnes_a_day * DAYS_OF_HISTORY for each in MATERIALS}

    receipts = read(movements, "receipts")
    assert totals(receipts, "material_id") == {"300010": 7280, "300020": 3740, "300030": 910}
    assert set(receipts["line"]) == {"10"}

    assert totals(read(stock, "stock"), "material_id", "status") == {
        ("300010", None): 1200,
        ("300010", "blocked"): 900,
        ("300020", None): 500,
        ("300030", None): 100,
    }
    lines = read(orders, "purchase_orders")
    still_open = totals(lines, "material_id", of="open_quantity")
    assert still_open == {"300010": 0, "300020": 300, "300030": 0}
    assert set(receipts.of("order_id", "line")) <= set(lines.of("order_id", "line"))
    assert not [f for each in (use, receipts, lines) for f in each.findings if f.severity != "info"]


MOVEMENTS = "Material;MvT;Pstng Date;Quantity;PO;Item\n"


def movements(*rows):
    return MOVEMENTS + "".join(
        f"ORE;{kind};0{day}.11.2026;{rest}\n" for day, (kind, rest) in enumerate(rows, 1)
    )


def test_only_goods_receipts_and_their_reversals_are_receipts():
    text = movements(
        *((101, "50;45;00010"), (321, "50;45;00010"), (350, "50;45;00010"), (102, "20;45;00010")),
        *((122, "5-;45;00010"), (103, "70;46;00020"), (105, "70;46;00020"), (101, "9;;0")),
        (261, "4-;;0"),
    )
    assert read(text, "receipts").of("order_id", "line", "quantity") == [
        *(("45", "10", 50), ("45", "10", -20), ("45", "10", -5), ("46", "20", 70))
    ]


def test_a_transfer_under_an_orders_number_gives_no_lead_time():
    text = "Material;PO date;GR date;MvT\nA;02.11.2026;09.11.2026;101\nA;02.11.2026;20.11.2026;321"
    assert read(text, "lead_times")["received_on"] == ["2026-11-09"]


def test_the_line_of_a_material_document_is_not_the_orders():
    assert read(movements((101, "5;45;1"), (261, "4-;;2")), "receipts")["line"] == [None]
    text = "Mat. Doc.;Item;Material;Pstng Date;Quantity;PO;Item\n50;1;ORE;03.11.2026;5;45;20"
    assert read(text, "receipts")["line"] == ["20"]


def test_count_differences_are_not_use_however_much_is_reversed():
    text = movements((261, "10-;;"), (262, "10;;"), (262, "5;;"), (701, "30;;"), (702, "8-;;"))
    assert read(text, "consumption")["quantity"] == [10, -10, -5]


def test_a_companys_own_types_are_use_if_they_take_stock_away():
    text = movements(
        *((261, "10-;;"), ("Z61", "7-;;"), ("Z62", "2;;"), ("Z01", "90;;")),
        *(("Z11", "30-;;"), ("Z11", "30;;")),
    )
    result = read(text, "consumption")
    assert result["quantity"] == [10, 7, -2]
    assert "Left out: Z01, Z11" in result.finding("unknown_movement_type").message
    chosen = read(text, "consumption", where={"MvT": [261, "Z61"]})
    assert chosen["quantity"] == [10, 7]
    assert not chosen.finding("unknown_movement_type")


def test_a_quantity_without_its_unit_gives_way_to_one_with():
    text = "Material;Posting Date;Quantity;Qty in UnE;EUn\nORE;03.11.2026;0,5;500;KG"
    assert read(text, "consumption").of("quantity", "unit") == [(500, "kg")]


def test_drums_are_read_in_the_unit_that_they_are_stocked_in():
    text = (
        "Purchasing Document;Document Date;Material;Short Text;Order Quantity;Order Unit;"
        "Quantity in SKU;Stockkeeping unit;Still to be delivered (value);To be delivered\n"
        "45;03.11.2026;OIL;Oil;4;DR;800;L;950;1\n45;03.11.2026;;Freight;1;AU;0;;80;1"
    )
    assert read(text, "purchase_orders").of("quantity", "open_quantity", "unit") == [
        (800, 200, "l")
    ]


def test_an_open_value_is_no_open_quantity():
    text = "PO;PO date;Material;Quantity;Still to be delivered (value)\n45;03.11.2026;OIL;4;950"
    assert read(text, "purchase_orders")["open_quantity"] == [None]


ODOO_MOVES = """Date,Reference,Product,From,To,Done,Unit of Measure,Source Document,Status
2026-11-02 08:10:00,WH/IN/1,[FL-1] Flour,Partners/Vendors,WH/Stock,500,kg,P00007,Done
2026-11-03 09:00:00,WH/MO/1,[FL-1] Flour,WH/Stock,Virtual Locations/Production,20,kg,MO/1,Done
2026-11-03 09:00:00,WH/MO/1,[BR-1] Bread,Virtual Locations/Production,WH/Stock,30,Units,MO/1,Done
2026-11-04 10:00:00,WH/INT/1,[FL-1] Flour,WH/Stock,WH/Pre-Production,100,kg,,Done
2026-11-05 11:00:00,WH/MO/2,[FL-1] Flour,WH/Stock,Virtual Locations/Production,70,kg,MO/2,Cancelled
2026-11-06 12:00:00,Count,[FL-1] Flour,WH/Stock,Virtual Locations/Inventory adjustment,3,kg,,Done
2026-11-07 13:00:00,WH/OUT/1,[FL-1] Flour,WH/Stock,Partners/Vendors,40,kg,P00007,Done
"""


def test_odoos_moves():
    use = read(ODOO_MOVES, "consumption")
    assert use.of("material_id", "period_start", "quantity") == [("FL-1", "2026-11-03", 20)]
    receipts = read(ODOO_MOVES, "receipts")
    assert receipts.of("order_id", "quantity") == [("P00007", 500), ("P00007", -40)]
    known = read(ODOO_MOVES, "consumption", precedent={"material_ids": {"[FL-1] Flour"}})
    assert known["material_id"] == ["[FL-1] Flour"]


ODOO_ORDERS = """Order Reference,Vendor,Order Deadline,Confirmation Date,Status,\
Order Lines/Product/Display Name,Order Lines/Quantity,Order Lines/Received Qty,\
Order Lines/Expected Arrival
P00007,Mill Co,2026-10-20,2026-10-22,Purchase Order,[FL-1] Flour,500,460,2026-11-01
,,,,,[SA-1] Salt,10,0,2026-11-08
P00008,Mill Co,2026-11-20,2026-11-21,Cancelled,[FL-1] Flour,300,0,2026-12-01
"""


def test_odoo_names_an_order_on_its_first_line_only():
    result = read(ODOO_ORDERS, "purchase_orders")
    assert result.of("order_id", "material_id", "ordered_on", "due_on", "open_quantity") == [
        ("P00007", "FL-1", "2026-10-22", "2026-11-01", 40),
        ("P00007", "SA-1", "2026-10-22", "2026-11-08", 10),
        ("P00008", "FL-1", "2026-11-21", "2026-12-01", 0),
    ]


def test_a_request_for_quotation_is_no_order():
    text = ODOO_ORDERS + "P00009,Mill Co,2026-12-20,,RFQ,[FL-1] Flour,300,0,2027-01-10\n"
    result = read(text, "purchase_orders")
    assert result["order_id"] == ["P00007", "P00007", "P00008"]


ODOO_STOCK = """Product,Location,Lot/Serial Number,Counted Quantity,On Hand Quantity,Unit of Measure
[FL-1] Flour (3),,,0,100,
[FL-1] Flour,WH/Stock,L1,0,400,kg
[FL-1] Flour,WH/Quality Control,L2,0,200,kg
[FL-1] Flour,Partners/Vendors,L1,0,-500,kg
"""


def test_odoos_stock_has_group_headings_and_virtual_locations():
    assert read(ODOO_STOCK, "stock").of("material_id", "quantity", "status") == [
        ("FL-1", 400, None),
        ("FL-1", 200, "quarantined"),
    ]


ODOO_RECIPES = """Product,Quantity,Unit of Measure,BoM Lines/Component,BoM Lines/Quantity,\
BoM Lines/Product Unit of Measure
[BR-1] Bread,20,Units,[FL-1] Flour,10,kg
,,,[SA-1] Salt,200,g
"""


def test_odoos_recipe_is_for_a_batch():
    assert read(ODOO_RECIPES, "recipes").of(
        "product_id", "material_id", "quantity_per_unit", "unit"
    ) == [
        ("BR-1", "FL-1", 0.5, "kg"),
        ("BR-1", "SA-1", 10, "g"),
    ]


ITEM_LEDGER = """Posting Date,Entry Type,Document No.,Item No.,Location Code,\
Quantity,Remaining Quantity
11/13/2026,Purchase,107001,1100,MAIN,200,150
11/14/2026,Consumption,101004,1100,MAIN,-30,0
11/14/2026,Output,101004,1000,MAIN,3,3
11/15/2026,Transfer,108001,1100,MAIN,-20,0
11/15/2026,Transfer,108001,1100,EAST,20,20
11/16/2026,Sale,102003,1100,MAIN,-4,0
11/17/2026,Positive Adjmt.,T001,1100,MAIN,9,9
"""
PURCHASE_LINES = """Document No.,Buy-from Vendor No.,Type,No.,Description,Location Code,Quantity,\
Unit of Measure Code,Expected Receipt Date,Outstanding Quantity
106001,10000,Item,1100,Front wheel,MAIN,80,PCS,1/21/2027,30
"""
ITEM_LIST = """No.,Description,Type,Inventory,Base Unit of Measure,Unit Cost,Unit Price,Vendor No.
1100,Front wheel,Inventory,152,PCS,129.67,1000,10000
1000,Bicycle,Inventory,3,PCS,350.59,4000,
"""
TRANSACTIONS = """Item number,Physical date,Reference,Number,Receipt,Issue,Quantity,Unit,Site
M1,11/13/2026,Purchase order,PO-1,Purchased,,200,kg,1
M1,11/14/2026,Production line,P-7,,Deducted,-30,kg,1
M1,,Production line,P-8,,On order,-60,kg,1
M1,,Purchase order,PO-2,Ordered,,500,kg,1
D1,11/14/2026,Production,P-7,Received,,3,ea,1
M1,11/15/2026,Transfer,T-1,,Sold,-20,kg,1
M1,11/16/2026,Counting,J-1,,Sold,-2,kg,1
"""


def test_dynamics():
    assert read(ITEM_LEDGER, "consumption")["quantity"] == [30, 4]
    lines = read(PURCHASE_LINES, "open_orders")
    assert lines.of("order_id", "material_id", "received_quantity") == [("106001", "1100", 50)]
    assert read(ITEM_LIST, "materials").of("material_id", "unit_cost")[0] == ("1100", 129.67)
    assert read(ITEM_LIST, "stock")["quantity"] == [152, 3]
    moves = read(TRANSACTIONS, "consumption")
    assert moves.of("quantity", "transfer") == [(30, None), (20, "sent")]
    assert read(TRANSACTIONS, "receipts").of("order_id", "quantity") == [("PO-1", 200)]


def test_a_running_number_is_no_material_outside_business_central():
    assert (
        refusal("No.,Stoff,Date,Quantity\n1,ORE,2026-11-03,5", "consumption").column
        == "material_id"
    )


NETSUITE_ORDERS = """Internal ID,Date,Type,Document Number,Name,Status,Item,Quantity,\
Quantity Fulfilled/Received,Due Date/Receive By
71,11/13/2026,Purchase Order,PO31,Resin Inc,Partially Received,,,,12/1/2026
71,11/13/2026,Purchase Order,PO31,Resin Inc,Partially Received,RESIN,90,76,12/1/2026
72,11/20/2026,Purchase Order,PO32,Resin Inc,Closed,RESIN,50,10,12/8/2026
"""
NETSUITE_MOVES = """Date,Type,Document Number,Created From,Item,Quantity
11/30/2026,Item Receipt,IR5,Purchase Order #PO31,RESIN,76
12/1/2026,Assembly Build,AB2,Work Order #WO9,RESIN,-12
12/1/2026,Assembly Build,AB2,Work Order #WO9,PANEL,4
12/2/2026,Item Fulfillment,IF8,Sales Order #SO3,RESIN,-5
12/3/2026,Inventory Transfer,IT1,,RESIN,-20
"""


def test_netsuite():
    lines = read(NETSUITE_ORDERS, "purchase_orders")
    assert lines.of("order_id", "supplier_id", "open_quantity") == [
        ("PO31", "Resin Inc", 14),
        ("PO32", "Resin Inc", 0),
    ]
    assert read(NETSUITE_MOVES, "receipts").of("order_id", "quantity") == [("PO31", 76)]
    assert read(NETSUITE_MOVES, "consumption").of("material_id", "quantity") == [
        ("RESIN", 12),
        ("RESIN", 5),
    ]


def test_netsuites_report_names_each_material_in_a_heading():
    text = (
        "Item,Transaction Type,Date,Qty\nInventory Item,,,\nRESIN,,,100\n"
        ",Item Receipt,12/13/2026,50\n,Item Fulfillment,12/14/2026,-5\nTotal - RESIN,,,145\n"
        "GLUE,,,\n,Item Fulfillment,12/14/2026,-2\n"
    )
    use = read(text, "consumption")
    assert use.of("row_number", "material_id", "quantity") == [(5, "RESIN", 5), (8, "GLUE", 2)]


def test_an_empty_cell_in_an_erp_systems_stock_list_is_no_stock():
    result = read("Name,Internal ID,Location On Hand\nRESIN-1,1,4\nRESIN-2,2,", "stock")
    assert result["quantity"] == [4, 0]
    assert result.finding("blank_as_zero").row == 3


def test_a_product_without_a_reference_goes_by_its_name():
    text = "Name,Internal Reference,Cost\nFlour,FL-1,2\nYeast,,3"
    assert read(text, "materials")["material_id"] == ["FL-1", "Yeast"]


def test_saps_hierarchical_list_is_refused():
    text = (
        "Material;;Material Description;;Plnt;Name 1\nSLoc;MvT;Mat. Doc.;Item;Pstng Date;Quantity\n"
        "ORE;;Iron ore;;1000;North\n0001;261;4900001;1;04.11.2026;5-"
    )
    assert "flat list" in str(refusal(text, "consumption"))


def test_saps_item_is_never_the_material():
    text = "Purchasing Document;Item;Short Text;Delivery Date;Order Quantity\n"
    assert refusal(text + "45;10;Ore;03.02.2027;5", "open_orders").column == "material_id"


def test_the_receiving_plant_does_not_hide_the_plant():
    text = "Material;Ce.;Centro;Fe.contab.;Cantidad\nA;1000;;03.11.2026;5\nA;2000;;04.11.2026;5"
    assert read(text, "consumption")["site_id"] == ["1000", "2000"]
