import tomllib
from datetime import date, timedelta

import pytest

from tests.projects import yardplan_here
from tests.sap_exports import AS_OF, LANGUAGES, write_sap_exports
from tests.tasks.ingest import test_exports as exports
from tests.tasks.ingest.support import xlsx
from yardplan.settings import load_settings
from yardplan.tasks.ingest.discovery.recognition import recognise
from yardplan.tasks.ingest.sources.inbox import list_inbox


@pytest.fixture
def init(tmp_path):
    """Runs the command on files given by name. Returns what it said, and the [inputs] written."""

    def run(files=None):
        for name, content in (files or {}).items():
            path = tmp_path / "exports" / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        done = yardplan_here("init", tmp_path / "plant", "--from", tmp_path / "exports")
        assert done.returncode == 0, done.stderr
        settings = tomllib.loads((tmp_path / "plant/yardplan.toml").read_text("utf-8"))
        return done.stdout, settings["inputs"]

    return run


def claims(project):
    settings = load_settings(project / "yardplan.toml").inputs
    return {file.name: file.claimed for file in list_inbox(project / "inbox", settings)}


def dated_rows(*days_from_today):
    days = (date.today() + timedelta(days) for days in days_from_today)
    return "Item,Date,Qty\n" + "".join(f"ORE,{day},5\n" for day in days)


@pytest.mark.parametrize(
    ("content", "tables"),
    [
        (exports.ODOO_MOVES, ["consumption", "receipts"]),
        (exports.ODOO_ORDERS, ["purchase_orders"]),
        (exports.ODOO_STOCK, ["stock"]),
        (exports.ODOO_RECIPES, ["recipes"]),
        (exports.ITEM_LEDGER, ["consumption"]),
        (exports.PURCHASE_LINES, ["open_orders"]),
        (exports.ITEM_LIST, ["stock", "materials"]),
        (exports.TRANSACTIONS, ["consumption", "receipts"]),
        (exports.NETSUITE_ORDERS, ["purchase_orders"]),
        (exports.NETSUITE_MOVES, ["consumption", "receipts"]),
        (dated_rows(-3, -2, -1), ["consumption"]),
        (dated_rows(1, 2, 3), ["demand_plan"]),
        (dated_rows(-1), ["stock"]),
        ("Part,Description,UoM,Standard cost\nA,Ore,t,80", ["materials"]),
        ("Yard,Capacity\nNorth,500", ["yards"]),
        ("Grade,Month,Output\nS235,2027-01,900", ["production_plan"]),
        ("Item,Order date,Receipt date\nA,2026-11-02,2026-11-20", ["lead_times"]),
        (
            "PO,Item,PO date,Due,GR date,Qty\n1,A,2026-11-02,2026-11-19,2026-11-20,5",
            ["lead_times", "open_orders"],
        ),
        ("PO,Item,Receipt date,Qty\n1,A,2026-11-20,5", ["receipts"]),
        ("PO,Material,Short Text,Order Quantity,Net price\n45,A,Ore,5,80", []),
        ("Material,Movement Type,Quantity\nA,261,-5", []),
        ("Name,Phone\nKim,123", []),
    ],
)
def test_a_files_content_tells_its_tables(tmp_path, content, tables):
    (tmp_path / "data.csv").write_text(content, encoding="utf-8")
    assert [find.table for find in recognise(tmp_path / "data.csv", date.today()).finds] == tables


@pytest.mark.parametrize("language", LANGUAGES[1:])
def test_saps_lists_are_told_apart_without_their_names(tmp_path, language):
    found = []
    for file in sorted(write_sap_exports(tmp_path, language=language).iterdir()):
        found += [find.table for find in recognise(file.rename(tmp_path / "x"), AS_OF).finds]
    assert found == ["consumption", "receipts", "stock", "purchase_orders"]


@pytest.mark.slow
def test_tomorrows_exports_are_read_too(init, tmp_path):
    write_sap_exports(tmp_path / "exports")
    said, _ = init()
    assert "MB51_20270104.xlsx: receipts, 42 rows" in said
    assert "order_cost: no file gives it" in said
    write_sap_exports(tmp_path / "plant/inbox", AS_OF + timedelta(1))
    claimed = claims(tmp_path / "plant")
    assert claimed["MB51_20270105.xlsx"] == ("consumption", "receipts")
    assert claimed["MB52_20270105.xlsx"] == ("stock",)


def test_names_that_mislead_or_differ_only_in_a_number(init, tmp_path):
    init(
        {
            "Stock Moves (stock.move).csv": exports.ODOO_MOVES,
            "export [1].csv": exports.ODOO_STOCK,
            "export [2].csv": exports.ODOO_ORDERS,
            'old "a"/BOM March 2026.csv': exports.ODOO_RECIPES,
            "stock notes.txt": "Counted by Kim.",
        }
    )
    (tmp_path / 'plant/inbox/old "a"/BOM April 2026.csv').touch()
    assert claims(tmp_path / "plant") == {
        "Stock Moves (stock.move).csv": ("consumption", "receipts"),
        "export [1].csv": ("stock",),
        "export [2].csv": ("purchase_orders",),
        'old "a"/BOM March 2026.csv': ("recipes",),
        'old "a"/BOM April 2026.csv': ("recipes",),
    }
    assert (tmp_path / "plant/not-read/stock notes.txt").exists()


def test_a_number_that_tells_two_exports_apart_stays_in_their_patterns(init):
    _, inputs = init(
        {"x_1_20270104.csv": exports.ODOO_STOCK, "x_2_20270104.csv": exports.ODOO_RECIPES}
    )
    assert [section["files"] for section in inputs.values()] == ["x_1*.csv", "x_2*.csv"]


def test_a_counter_at_the_end_of_a_word_may_change(init):
    _, inputs = init({"ItemSearchResults417.csv": exports.ODOO_STOCK})
    assert inputs["stock"]["files"] == "ItemSearchResults*.csv"


def test_each_sheet_may_hold_another_table(init):
    book = xlsx(
        A=[["Material", "Unrestricted"], ["ORE", 5]],
        B=[["Product", "Component", "Quantity"], ["IRON", "ORE", 1.6]],
        C=[["Product", "Jan 2090", "Feb 2090"], ["IRON", 10, 20]],
    )
    _, inputs = init({"data.xlsx": book})
    sheets = {table: section["sheet"] for table, section in inputs.items()}
    assert sheets == {"stock": "A", "recipes": "B", "production_plan": "C"}


STOCK_OF_TWO = "Material;Plant;Unrestricted\nORE;1000;5\nORE;2000;6"


def test_every_plant_is_planned_and_none_is_picked_for_the_user(init):
    use = "Material;Plant;Posting Date;Consumption\nORE;2000;03.11.2026;1"
    said, inputs = init({"a.csv": STOCK_OF_TWO, "b.csv": use})
    assert not any("where" in section for section in inputs.values())
    assert "each of 1000, 2000 is planned" in said.partition("Optional")[2]


def test_one_file_settles_anothers_dates_and_numbers(init):
    said, inputs = init(
        {
            "a.csv": "Item;Date;Consumption\nORE;11/23/2026;1,5\nORE;11/24/2026;2",
            "b.csv": "Item;Count date;On hand\nORE;12/01/2026;1.234",
        }
    )
    assert inputs["stock"] == {"files": "b*.csv", "date_order": "mdy", "decimal": ","}
    assert "b.csv: stock, 1 row" in said


def test_a_guess_does_not_replace_the_stock_list(init):
    files = {"a.csv": "Material,Unrestricted\nORE,5", "z.csv": "Material,Quantity\nORE,900"}
    said, inputs = init(files)
    assert inputs["stock"]["files"] == "a*.csv"
    assert "z.csv: not recognised" in said


def test_a_safety_stock_that_nobody_has_set_forbids_none(init):
    _, inputs = init({"a.csv": "MATNR,MAKTX,EISBE\nORE,Ore,0\nCOAL,Coal,50"})
    assert inputs["materials"]["columns"] == {"safety_stock": "", "min_safety_stock": "EISBE"}


def test_nothing_is_overwritten(init, tmp_path):
    init({"a.csv": exports.ODOO_STOCK})
    mine = {"yardplan.toml": "[inputs]", "inbox/a.csv": "mine"}
    for name, text in mine.items():
        (tmp_path / "plant" / name).write_text(text)
    init()
    assert {name: (tmp_path / "plant" / name).read_text() for name in mine} == mine
    assert "[inputs.stock]" in (tmp_path / "plant/yardplan.proposed.toml").read_text()


def test_a_folder_without_exports_makes_no_project(tmp_path):
    (tmp_path / "letter.txt").write_bytes(b"Dear all,\n\xff\x00")
    done = yardplan_here("init", tmp_path / "plant", "--from", tmp_path)
    assert (done.returncode, (tmp_path / "plant").exists()) == (1, False)
    assert "letter.txt: not recognised" in done.stdout
    assert yardplan_here("init", tmp_path / "plant", "--from", tmp_path / "none").returncode == 2
