"""Synthetic price lists and lists of suppliers, under the headers of the usual systems."""

from datetime import date

import pytest

from tests.tasks.ingest.support import read
from yardplan.tasks.ingest.discovery.recognition import recognise
from yardplan.tasks.ingest.sources.inbox import table_by_prefix

INFO_RECORDS = """\
INFNR;MATNR;LIFNR;LOEKZ;MEINS;UMREZ;UMREN;LMEIN;ESOKZ;LOEKZ;WAERS;MINBM;APLFZ;NETPR;PEINH;\
BPRME;BPUMZ;BPUMN;PRDAT
53001;SALT;100;;BAG;25;1;KG;0;;EUR;40;7;80,00;100;KG;25;1;31.12.9999
53002;WIRE;100;;ROL;5;2;KG;0;;USD;0;0;30,00;10;ROL;1;1;00.00.0000
53003;SALT;200;X;KG;1;1;KG;0;;EUR;0;7;1,00;1;KG;1;1;31.12.9999
53004;SALT;300;;KG;1;1;KG;0;X;EUR;0;7;1,00;1;KG;1;1;31.12.9999
53005;SALT;400;;KG;1;1;KG;3;;EUR;0;7;0,10;1;KG;1;1;31.12.9999
"""
INFO_LIST = """\
Supplier,Material,Purchasing Info Rec.,Plant,Net Price,Currency,Price unit,\
Order Price Unit,Order Unit,Minimum Qty,Planned Deliv. Time
100,SALT,53001,1000,0.50,EUR,1,KG,TO,2,7
"""
ODOO = """\
Vendor,Product Variant,Product Template,Vendor Product Code,Quantity,Unit,Unit Price,\
Discount (%),Currency,Start Date,Delivery Lead Time
Acme,,[NUT] Nut,X1,10,Dozens,20,25,EUR,2027-01-01,5
Acme,[BOLT-M8] Bolt (M8),Bolt,X2,0,Units,3,0,EUR,,5
"""
ERPNEXT = """\
ID,Item Code,UOM,Packing Unit,Price List,Supplier,Buying,Selling,Currency,Rate,Valid From,\
Lead Time in days,Valid Upto
a1,NUT,Nos,50,Standard Buying,Acme,1,0,INR,12.5,2027-01-01,4,2027-06-30
a2,NUT,Nos,0,Standard Selling,,0,1,INR,20,2027-01-01,0,
"""
CENTRAL = """\
Vendor No.,Item No.,Currency Code,Unit of Measure Code,Minimum Quantity,Direct Unit Cost,\
Starting Date,Ending Date
10000,NUT,,PCS,100,0.8,2027-01-01,
"""
CENTRAL_LINES = """\
Status,Assign-to Type,Assign-to No.,Product No.,Unit of Measure Code,Minimum Quantity,\
Unit Price,Direct Unit Cost,Line Discount %
Active,Vendor,10000,NUT,PCS,100,0,0.8,50
Draft,Vendor,10000,NUT,PCS,0,0,0.1,0
Active,Customer,C1,NUT,PCS,0,2,0,0
"""
PRODUCT_VENDORS = """\
ProductID,BusinessEntityID,AverageLeadTime,StandardPrice,LastReceiptCost,MinOrderQty,UnitMeasureCode
7,1500,16,41.5,43,2,CTN
"""
COLUMNS = "material_id supplier_id unit_price order_unit from_quantity min_order_quantity"


def recognised(text, folder, name="export.csv"):
    (folder / name).write_text(text, encoding="utf-8")
    return [find.table for find in recognise(folder / name, date.today()).finds]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (INFO_RECORDS, [("SALT", "100", 20, "BAG", None, 40), ("WIRE", "100", 3, "ROL", None, 0)]),
        (INFO_LIST, [("SALT", "100", 500, "TO", None, 2)]),
        (ODOO, [("NUT", "Acme", 15, "Dozens", 10, None), ("BOLT-M8", "Acme", 3, "Units", 0, None)]),
        (ERPNEXT, [("NUT", "Acme", 12.5, "Nos", None, None)]),
        (CENTRAL, [("NUT", "10000", 0.8, "PCS", 100, None)]),
        (CENTRAL_LINES, [("NUT", "10000", 0.4, "PCS", 100, None)]),
        (PRODUCT_VENDORS, [("7", "1500", 41.5, "CTN", None, 2)]),
    ],
)
def test_a_price_list_gives_the_price_of_one_order_unit(text, expected, tmp_path):
    result = read(text, "offers")
    assert result.of(*COLUMNS.split()) == expected
    assert (set(result["problem"]), result.findings) == ({None}, [])
    assert recognised(text, tmp_path) == ["offers"]


def test_an_info_record_gives_its_conversion_and_its_last_day():
    result = read(INFO_RECORDS, "offers")
    assert result.of("units_per_order_unit", "size_unit", "currency") == [
        (25, "kg", "EUR"),
        (2.5, "kg", "USD"),
    ]
    assert result["valid_to"][1] is None


def test_a_price_for_another_unit_needs_a_factor():
    result = read(INFO_LIST.replace(",TO,", ",BAG,"), "offers")
    assert result.of("unit_price", "problem_column") == [(None, "unit_price")]


def test_a_header_gives_the_currency_and_the_unit_of_the_price():
    result = read("Item,Supplier,Price (€/kg),Lead time (weeks)\nA,X,2,3", "offers")
    names = "unit_price", "currency", "price_uom", "order_unit", "lead_time_days"
    assert result.of(*names) == [(2, "EUR", "kg", None, 21)]


def test_a_buying_price_without_a_supplier_is_left_out_with_a_warning():
    result = read(ERPNEXT.replace("Acme", ""), "offers")
    assert (result.rows, result.finding("rows_passed_over").severity) == ([], "warning")


@pytest.mark.parametrize(
    ("file", "text", "expected"),
    [
        ("LFA1", "LIFNR,LAND1,NAME1,LOEVM,SPERM\n100,DE,Acme,,X", ("100", "Acme", None, True)),
        ("x", "Supplier,Name of supplier,Order currency\n1,Acme,EUR", ("1", "Acme", "EUR", False)),
        ("res.partner", "ID,Complete Name,Phone\n7,Acme,12", ("Acme", None, None, False)),
        (
            "Supplier",
            "ID,Supplier Name,Billing Currency,Disabled\nSUP-1,Acme,INR,0",
            ("SUP-1", "Acme", "INR", False),
        ),
        (
            "Vendors",
            "No.,Name,Location Code,Currency Code,Blocked\n10000,Acme,,USD,All",
            ("10000", "Acme", "USD", True),
        ),
        (
            "Vendor",
            "BusinessEntityID,AccountNumber,Name,ActiveFlag\n1500,ACME0001,Acme,False",
            ("1500", "Acme", None, True),
        ),
    ],
)
def test_a_list_of_suppliers_has_the_ids_that_its_systems_other_lists_use(
    file, text, expected, tmp_path
):
    result = read(text, "suppliers")
    assert result.of("supplier_id", "name", "currency", "is_blocked") == [expected]
    assert not result.findings
    assert recognised(text, tmp_path, f"{file}.csv") == ["suppliers"]


def test_other_lists_with_a_supplier_are_neither(tmp_path):
    assert recognised("Part,Supplier,Price,Lead time\nA,X,8,3", tmp_path) == ["materials"]
    assert [table_by_prefix(name) for name in ("Supplier stock", "Suppliers 2027")] == [
        None,
        "suppliers",
    ]
