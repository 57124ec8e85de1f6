"""Fields of ERP systems' standard lists that change what a row means. All values are synthetic."""

import pytest

from tests.sap_exports import HEADERS
from tests.tasks.ingest.support import read


def warnings_of(result):
    return [one for one in result.findings if one.severity != "info"]


def still_open(result):
    rows = result.of("order_id", "quantity", "received_quantity")
    return {order: total - (come or 0) for order, total, come in rows if total > (come or 0)}


@pytest.mark.parametrize(
    ("header", "order", "others"),
    [
        ("Document Type", "Order", ["Quote", "Blanket Order", "Return Order", "Credit Memo"]),
        ("Purch. Doc. Category", "F", ["A", "K", "B"]),
        ("Purchasing Doc. Type", "NB", ["AN", "MK", "WK"]),
        (
            "Status",
            "Approved",
            ["Refused", "Stopped", "Lost", "To Bill", "Pending Approval", "sent"],
        ),
    ],
)
def test_only_orders_bring_goods(header, order, others):
    rows = [
        f"{number},SAND,2027-01-02,2027-02-03,70,{kind}"
        for number, kind in enumerate([order, *others])
    ]
    text = "\n".join([f"PO,Material,Order date,Due,Qty,{header}", *rows])
    result = read(text, "open_orders")
    assert (still_open(result), warnings_of(result)) == ({"0": 70}, [])
    lines = read(text, "purchase_orders").of("order_id", "open_quantity")
    assert [order_id for order_id, rest in lines if rest != 0] == ["0"]


@pytest.mark.parametrize(
    ("table", "text", "word"),
    [
        ("open_orders", "PO,Item,Due,Qty,Status\n1,SAND,2027-02-03,7,On Hold", "On Hold"),
        ("open_orders", "PO,Item,Due,Qty,Order type\n1,SAND,2027-02-03,7,ZX4", "ZX4"),
        ("open_orders", "PO,Item,Due,Qty,LOEKZ\n1,SAND,2027-02-03,7,S", "S"),
        ("consumption", "Item,Date,Qty,Status\nSAND,2026-02-03,7,Parked", "Parked"),
        ("consumption", "Item,Date,Qty,Movement type\nSAND,2026-02-03,7,Z61", "Z61"),
        ("receipts", "PO,Date,Qty,Movement type\n1,2026-02-03,7,Z01", "Z01"),
        ("stock", "Item,Date,Qty,Status\nSAND,2027-01-03,7,K7", "K7"),
    ],
)
def test_a_word_that_we_do_not_know_is_reported_with_a_line_that_settles_it(
    table, text, word, pasted
):
    result = read(text, table)
    (warning,) = warnings_of(result)
    assert f'"{word}"' in warning.message
    settled = read(text, table, **pasted(warning.message))
    assert (settled.rows, warnings_of(settled)) == (result.rows, [])


def test_open_statuses_close_all_others():
    text = "PO,Item,Due,Qty,Status\n1,SAND,2027-02-03,7,On Hold\n2,SAND,2027-02-03,8,Sent"
    assert still_open(read(text, "open_orders", open_statuses=["sent"])) == {"2": 8}


def test_what_is_cancelled_or_rejected_is_not_supply():
    text = "PO,Item,Due,Quantity Ordered,Quantity Received,Quantity Cancelled\n"
    text += "1,SAND,2027-02-03,90,30,60\n2,SAND,2027-02-03,90,30,15"
    assert still_open(read(text, "open_orders")) == {"2": 45}
    for columns, cells in (("", ""), (",Accepted Quantity", ",33")):
        text = f"PO,Date,Received Quantity,Rejected Quantity{columns}\n1,2026-12-01,45,12{cells}"
        result = read(text, "receipts")
        assert (result["quantity"], result.findings) == ([33], [])


@pytest.mark.parametrize(
    ("columns", "cells", "unit"),
    [
        ("UOM Conversion Factor,Stock Qty,Stock UOM", "12,60,Nos", "piece"),
        ("Qty. per Unit of Measure", "12", None),
    ],
)
def test_an_order_in_boxes_is_counted_in_the_stocks_unit(columns, cells, unit):
    text = f"PO,Item,Due,Qty,UOM,Received Qty,{columns}\n1,NUT,2027-02-03,5,Box,2,{cells}"
    result = read(text, "open_orders")
    assert (still_open(result), result["unit"], result.findings) == ({"1": 36}, [unit], [])


@pytest.mark.parametrize(
    ("table", "text"),
    [
        ("open_orders", "Order,Part,Target Date,Quantity,Pack Quantity\n1,NUT,2027-02-03,6,40"),
        ("stock", "Item,Date,Batch,Quantity,Pack size\nNUT,2027-01-03,B7,6,40"),
    ],
)
def test_packs_are_reported(table, text):
    assert read(text, table).finding("column_not_used").column.startswith("Pack")


def test_the_day_of_the_last_change_is_not_taken_for_the_orders_in_silence():
    text = "EBELN;EBELP;AEDAT;MATNR;MENGE\n45001;10;20260611;SAND;8"
    assert "last change" in read(text, "purchase_orders").finding("column_assumed").message


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Material;BUn;Price;per\nA;KG;64;1000\nB;KG;12;1", [0.064, 12]),
        ("Material;BUn;Price;/\nA;KG;64;1000\nB;KG;12;1", [0.064, 12]),
        ("Item number;Unit;Price;Price quantity\nA;kg;64;1000\nB;kg;12;0", [0.064, 12]),
        ("MATNR;VPRSV;VERPR;STPRS;PEINH\nA;V;64;0;10\nB;S;13;12;1", [6.4, 12]),
        ("Item;Unit;Purchase Price;Purchase Unit;Pack Size\nA;l;90;can;20\nB;l;7;L;5", [4.5, 7]),
    ],
)
def test_a_price_is_for_one_unit(text, expected):
    result = read(text, "materials")
    assert (result["unit_cost"], result.findings) == (pytest.approx(expected), [])


def test_a_price_for_a_drum_of_unknown_size_is_pointed_out():
    text = "Item,Unit,Purchase Price,Purchase Unit\nA,kg,90,drum"
    assert read(text, "materials").finding("column_assumed").column == "unit_cost"


def test_a_new_field_that_holds_something_else_costs_no_row():
    result = read("Material,Price,per\nA,64,bucket", "materials")
    assert result.of("unit_cost", "problem") == [(64, None)]
    assert result.finding("column_not_used").column == "per"


def test_the_shelf_life_is_in_the_period_beside_it():
    rows = [f"{name};6;{name}" for name in ("D", "W", "M", "Y", "2")]
    result = read("\n".join(["MATNR;MHDHB;IPRKZ", *rows, "blank;6;"]), "materials")
    assert result["shelf_life_days"] == pytest.approx([6, 42, 182.5, 2190, 182.5, 6])


def test_a_ledger_has_base_quantities_beside_the_unit_of_the_posting():
    text = (
        "Posting Date,Entry Type,Item No.,Quantity,Unit of Measure Code,Qty. per Unit of Measure\n"
    )
    text += "2026-05-04,Sale,A,-3000,TONNE,1000\n2026-05-05,Sale,A,-50,KG,1\n"
    text += "2026-05-05,Sale,B,-24,BOX,12"
    assert read(text, "consumption").of("quantity", "unit") == [
        (3000, "kg"),
        (50, "kg"),
        (24, None),
    ]


@pytest.mark.parametrize(
    ("text", "used"),
    [
        (
            "Material;Movement Type Text;Date;Quantity\nA;GI for cost center;2026-05-04;-9\n"
            "A;RE for cost center;2026-05-05;1\nA;GI whse to subc.stck;2026-05-06;-400\n"
            "A;GI InvDiff.:whouse;2026-05-07;-80\nA;GI phys.inv.: whse;2026-05-07;-30\n"
            "A;RE by-product;2026-05-08;-6\nA;RE subctrStck toWhse;2026-05-09;5",
            8,
        ),
        (
            "Item,Date,Type,Document Number,Quantity\nA,2026-05-04,Sales Order,S7,6\n"
            "A,2026-05-06,Item Fulfillment,F9,6",
            6,
        ),
        ("Material,Date,Quantity,Return Quantity\nA,2026-05-04,9,1\nA,2026-05-06,,3", 5),
        ("Material,Date,Quantity,Return Quantity\nA,2026-05-04,-9,0\nA,2026-05-06,0,3", 6),
        (
            "Date Scheduled,Product,Source Location,Destination Location,Demand,Status\n"
            "2026-05-04 08:00:00,A,WH/Stock,Partners/Customers,11,Done\n"
            "2026-05-05 08:00:00,A,Partners/Vendors,WH/Stock,90,Done\n"
            "2026-05-06 08:00:00,A,WH/Stock,Partners/Customers,40,Cancelled",
            11,
        ),
    ],
)
def test_use_in_a_list_of_movements(text, used):
    result = read(text, "consumption")
    assert (sum(result["quantity"]), warnings_of(result)) == (used, [])


def test_a_list_that_was_pasted_twice_is_pointed_out(pasted):
    rows = [f"{700 + day},A,2026-05-{day:02},4" for day in range(1, 21)]
    text = "\n".join(["Material Document,Material,Posting Date,Quantity", *rows, *rows[-6:]])
    warning = read(text, "consumption").finding("rows_repeated")
    assert warning.row == 22
    assert sum(read(text, "consumption", **pasted(warning.message))["quantity"]) == 80
    # Two batches on one day take the same parts, under other numbers or without any.
    parts = [f"P{part},2026-05-04,4" for part in range(6)]
    others = [row.partition(",")[2] for row in rows]
    assert not read(
        "\n".join(["Material,Date,Qty", *others, *parts, *parts]), "consumption"
    ).findings


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "Product,Location,Inventoried Quantity\nA,WH/Stock,8\nA,Production,700\nA,Vendors,-708",
            [("A", 8, None)],
        ),
        ("Product,Location,Qty\nA,Stores,8\nA,Production,7", [("A", 8, None), ("A", 7, None)]),
        (
            "Item,Bin,Last Receipt Date,On hand\nA,1,2026-12-01,9\nA,2,,9",
            [("A", 9, None), ("A", 9, None)],
        ),
        (
            "Material,Utilização livre,Em ctrl.qualidade\nA,8,3",
            [("A", 8, None), ("A", 3, "quarantined")],
        ),
        (
            '<html><table><tr><td>Item</td><td>Qty</td></tr><tr><td x:num="7">007</td>'
            '<td x:num="0.3">0</td></tr></table></html>',
            [("007", 0.3, None)],
        ),
        (
            "Kiln Works,\nStock Summary,\nParticulars,1-Dec-2026 to 31-Dec-2026\n,Closing Balance\n"
            ",Quantity\nBrick Red,75\nBrick Buff,\nTile,30\nGrand Total,105",
            [("Brick Red", 75, None), ("Brick Buff", 0, None), ("Tile", 30, None)],
        ),
        (
            "Склад,Нач. ост.,,Приход,,Кон. ост.,\n"
            "Номенклатура,Количество,Сумма,Количество,Сумма,Количество,Сумма\nШайба,1,2,8,16,9,18",
            [("Шайба", 9, None)],
        ),
    ],
)
def test_stock(text, expected):
    assert read(text, "stock").of("material_id", "quantity", "status") == expected


def test_an_erp_systems_own_unit_in_the_cell():
    result = read("Material,Quantity\nA,3 ROL\nB,4 EUR\nC,5 approx", "stock")
    assert result.of("quantity", "unit") == [(3, "ROL"), (None, None), (None, None)]


def test_names_stand_in_for_ids_with_a_warning():
    result = read("Name,2026-10,2026-11\nSwab 5 cm,3,4", "consumption")
    assert result.of("material_id", "quantity") == [("Swab 5 cm", 3), ("Swab 5 cm", 4)]
    assert result.finding("column_assumed").column == "material_id"


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        *(("Yield %", 75), ("Yield", 0.75), ("Yield", "75%"), ("Process Loss %", 25)),
        *(("Scrap %", 100 / 3), ("Scrap factor", 1 / 3), ("Scrap factor", 4 / 3)),
    ],
)
def test_a_loss_is_needed_on_top(header, cell):
    result = read(f"Product,Component,Quantity,{header}\nCART,A,3,{cell}\nCART,B,3,", "recipes")
    assert result["quantity_per_unit"] == pytest.approx([4, 3])


@pytest.mark.parametrize("language", HEADERS["MB51"])
@pytest.mark.parametrize(
    ("name", "table"), [("MB51", "consumption"), ("MB52", "stock"), ("ME2M", "purchase_orders")]
)
def test_the_standard_lists_have_no_column_to_report(name, table, language):
    header = HEADERS[name][language].replace("|", ";")
    cells = [
        "13.11.2026" if "dat" in cell.lower() or cell[:2] in ("Fe", "EI") else "1"
        for cell in header.split(";")
    ]
    assert not read(f"{header}\n{';'.join(cells)}", table).finding("column_not_used")
