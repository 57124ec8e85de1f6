"""A buyer's week: decisions from the workbook or a file, beside an ERP export that lags.

Every material uses 10 a day, has 70 in stock on Monday and takes 7 days to come. At 50 an order
and 2.5 a year to hold one, Monday's lot is about 380, due on the next Monday.
"""

import csv
import shutil
import sqlite3
import subprocess
from contextlib import closing
from datetime import date, datetime, timedelta

import openpyxl
import pandas as pd
import pytest

from tests.builders import flat_plan
from tests.projects import write_project, write_table, yardplan_here
from yardplan.flows.run.pipeline import Orchestrator, run_pipeline
from yardplan.flows.run.preview import check_inputs

MONDAY = date(2027, 1, 4)
SETTINGS = "[schedule]\nsettle_seconds = 0\n[plan]\nhorizon_days = 120\n"


def day(number):
    """Monday is day 0."""
    return MONDAY + timedelta(number)


def order(order_id, material_id, due, quantity):
    return {
        "order_id": order_id,
        "material_id": material_id,
        "due_on": day(due),
        "quantity": quantity,
    }


def decision(material_id="A", kind="placed", decided=0, **cells):
    return {"material_id": material_id, "decision": kind, "decided_on": day(decided), **cells}


BOXES = {"order_unit": "box", "units_per_order_unit": 48}
OLD = order("4500001", "OLD", 7, 400)


class Plant:
    def __init__(self, folder, ids=("A",), **columns):
        self.ids = [*ids, "OLD"]
        terms = {"unit": "EA", "supplier_id": "ACME", "unit_cost": 10, "order_cost": 50}
        terms |= {"lead_time_days": 7, "safety_stock": 0}
        self.project = write_project(
            folder,
            SETTINGS,
            materials=[{"material_id": one, **terms, **columns.get(one, {})} for one in self.ids],
            demand_plan=flat_plan(dict.fromkeys(self.ids, 10), days=500, start=MONDAY),
            open_orders=[OLD],
        )

    def export(self, number, stock=None, **tables):
        quantity = 70 - 10 * number if stock is None else stock
        count = {"counted_on": day(number), "quantity": quantity}
        tables["stock"] = [{"material_id": one, **count} for one in self.ids]
        for name, rows in tables.items():
            write_table(self.project.inbox / f"{name}.csv", rows)

    def night(self, number, **tables):
        self.export(number, **tables)
        self.result = run_pipeline(self.project, day(number), Orchestrator()).result
        return self.result

    def inputs(self, number, **tables):
        self.export(number, **tables)
        return check_inputs(self.project, day(number))

    def mark(self, marks, sheet="Orders"):
        """By material: the cells to fill in on its first row. The workbook goes to the inbox."""
        book = openpyxl.load_workbook(self.project.workbook_file)
        headers = [cell.value for cell in book[sheet][1]]
        for row in book[sheet].iter_rows(min_row=2):
            for header, value in marks.pop(row[0].value, {}).items():
                row[headers.index(header)].value = value
        assert not marks
        book.save(self.project.inbox / "plan.xlsx")

    def imported(self):
        with self.project.import_file.open(encoding="utf-8") as stream:
            return {row["material_id"]: row for row in csv.DictReader(stream)}


def on_order(result):
    return result.tables["outlook"].set_index("material_id")["on_order"].to_dict()


def states(result):
    return result.tables["decisions"].set_index("material_id")["state"].to_dict()


def warned(result):
    findings = result.tables["findings"].query("severity != 'info'")
    return set(zip(findings["code"], findings["material_id"].fillna(""), strict=True))


def to_come(inputs, material_id="A"):
    lines = inputs.with_ids(inputs.open_orders).query("material_id == @material_id")
    return sorted(lines["quantity"] - lines["received_quantity"])


def codes(inputs):
    return {finding.code for finding in inputs.findings if finding.severity != "info"}


def saved_again_by_libreoffice(file, folder):
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", folder, file]
    subprocess.run(command, check=True, capture_output=True, timeout=120)
    shutil.copyfile(folder / file.name, file)


def test_three_nights_through_the_workbook_with_an_export_that_lags(tmp_path):
    ids = ["007", "BOXED", "CHANGED", "FIXED", "LEFT", "REFUSED", "TYPED"]
    plant = Plant(tmp_path / "plant", ids, BOXED=BOXES, FIXED={"lead_time_days": 5})
    monday = plant.night(0).tables["orders"].groupby("material_id").first()
    assert set(plant.imported()) == set(ids) - {"FIXED"}
    lot = monday["quantity"]["007"]
    plant.mark(
        {
            "007": {"Decision": "placed"},
            "BOXED": {"Decision": "Placed", "New quantity": 5, "Order number": 4500003},
            "CHANGED": {"Decision": "placed", "New quantity": 200, "New due day": day(6)},
            "FIXED": {"Decision": "fixed", "New quantity": 333},
            "REFUSED": {"Decision": "refused"},
            "TYPED": {"Decision": "placed", "Quantity": 250},
        }
    )
    if shutil.which("soffice"):
        saved_again_by_libreoffice(plant.project.inbox / "plan.xlsx", tmp_path)

    tuesday = plant.night(1)
    placed = {"007": lot, "BOXED": 240, "CHANGED": 200, "TYPED": 250, "OLD": 400}
    assert on_order(tuesday) == placed | {"FIXED": 0, "LEFT": 0, "REFUSED": 0}
    assert set(states(tuesday).values()) == {"in_force"}
    # What was not marked comes back under its id, a day later.
    assert list(plant.imported()) == ["LEFT"]
    assert plant.imported()["LEFT"]["proposal_id"] == monday["proposal_id"]["LEFT"]
    first = tuesday.tables["orders"].groupby("material_id").first()
    fixed = first.loc["FIXED", ["proposal_id", "quantity", "due_on", "release_on"]].tolist()
    assert fixed == [monday["proposal_id"]["FIXED"], 333, *map(pd.Timestamp, (day(7), day(2)))]
    assert first["release_on"]["REFUSED"] == pd.Timestamp(day(7))
    assert warned(tuesday) == {
        ("zero_safety_stock", ""),
        ("order_late", "LEFT"),
        ("refusal_causes_stockout", "REFUSED"),
        *(("projected_stockout", one) for one in ("LEFT", "REFUSED")),
    }
    # Tuesday's workbook overwrites Monday's, and has none of its marks.
    plant.mark({"LEFT": {"Decision": "placed", "New quantity": 300}})

    shown = [
        order("4500002", "007", 7, lot),
        order("4500003", "BOXED", 12, 240),
        order("4500004", "CHANGED", 8, 210),
    ]
    wednesday = plant.night(2, open_orders=[OLD, *shown])
    assert on_order(wednesday) == placed | {"CHANGED": 210, "FIXED": 0, "LEFT": 300, "REFUSED": 0}
    assert states(wednesday) == dict.fromkeys(ids, "in_force") | dict.fromkeys(ids[:3], "in_erp")
    assert {key: row["quantity"] for key, row in plant.imported().items()} == {"FIXED": "333"}

    # A week on, the first orders have come and left the list, and two never turned up.
    plant.mark({"LEFT": {"Decision": "withdrawn"}}, sheet="Decided")
    later = plant.night(6, open_orders=[OLD])
    assert on_order(later) == dict.fromkeys(ids, 0) | {"OLD": 400, "TYPED": 250}
    assert {pair for pair in warned(later) if pair[0].startswith(("placed", "fixed"))} == {
        ("placed_order_missing", "TYPED"),
        ("fixed_order_late", "FIXED"),
    }

    assert yardplan_here("rollback", plant.project.root).returncode == 0
    assert plant.imported() == {}


def test_the_files_units_currencies_and_suppliers_reach_the_orders(tmp_path):
    columns = {
        "BOLT": {"order_unit": "BOX", "units_per_order_unit": 48},
        "EGG": {"order_unit": "DZ", "units_per_order_unit": 12},
        "EURO": {"currency": "EUR"},
        "YEN": {"unit_cost": 1600, "currency": "JPY"},
    }
    plant = Plant(tmp_path, columns, **columns)
    with plant.project.settings_file.open("a") as settings:
        settings.write("[money]\ncurrency = 'EUR'\nrates = { JPY = 0.00625 }")
    packed = [order("1", "BOLT", 7, 8) | {"unit": "BOX"}, order("2", "EGG", 7, 30) | {"unit": "DZ"}]
    overdue = order("3", "OLD", -5, 400) | {"supplier_id": "SECOND"}
    result = plant.night(0, open_orders=[*packed, overdue])
    assert on_order(result) == {"BOLT": 384, "EGG": 360, "EURO": 0, "OLD": 400, "YEN": 0}
    lots = result.tables["orders"].groupby("material_id")["quantity"].agg(list)
    assert {lot % 48 for lot in lots["BOLT"]} == {lot % 12 for lot in lots["EGG"]} == {0}
    assert lots["YEN"] == lots["EURO"]
    assert [plant.imported()["YEN"][name] for name in ("order_unit_price", "currency")] == [
        "1600",
        "JPY",
    ]
    chased = result.tables["order_changes"].query("action == 'chase'")
    assert chased["supplier_id"].tolist() == ["SECOND"]


@pytest.fixture(scope="module")
def monday(tmp_path_factory):
    """B has an order from before, which is due a week after it is needed."""
    plant = Plant(tmp_path_factory.mktemp("monday"), ["A", "B", "C"], C=BOXES)
    plant.night(0, open_orders=[OLD, order("3", "B", 14, 380)])
    return plant


@pytest.fixture
def plant(monday, tmp_path):
    copy = Plant(tmp_path, ["A", "B", "C"])
    shutil.copytree(monday.project.root, tmp_path, dirs_exist_ok=True)
    copy.proposal = monday.result.todays_orders.set_index("material_id").loc["A"]
    return copy


PLACED = decision(quantity=380, due_on=day(7))


@pytest.mark.parametrize(
    ("shown", "expected"),
    [
        ([], [380]),
        ([order("9", "A", 20, 400)], [400]),
        ([order("9", "A", 7, 190), order("9", "A", 21, 190)], [190, 190]),
        # Someone else's small order for the spring.
        ([order("9", "A", 60, 50)], [50, 380]),
    ],
)
def test_a_new_order_of_the_export_is_the_placed_one_if_it_is_alike(plant, shown, expected):
    assert to_come(plant.inputs(2, decisions=[PLACED], open_orders=[OLD, *shown])) == expected


def test_an_order_that_mondays_plan_knew_is_another_one(plant):
    inputs = plant.inputs(1, decisions=[decision("B", quantity=380, due_on=day(12))])
    assert to_come(inputs, "B") == [380, 380]


def test_one_order_stands_for_two_decisions_only_if_it_is_as_large_as_both(plant):
    for quantity, expected in ((380, [380, 380]), (760, [760])):
        shown = [order("9", "A", 7, quantity)]
        assert to_come(plant.inputs(2, decisions=[PLACED] * 2, open_orders=shown)) == expected


def test_without_a_history_only_an_order_of_that_size_and_week_is_taken_for_it(tmp_path):
    for due, expected in ((8, [380]), (14, [380, 380])):
        plant = Plant(tmp_path / str(due))
        shown = [order("9", "A", due, 380)]
        assert to_come(plant.inputs(2, decisions=[PLACED], open_orders=shown)) == expected


def test_an_order_that_came_before_any_list_of_open_orders_had_it_is_not_awaited(plant):
    receipt = {"material_id": "A", "ordered_on": day(0), "received_on": day(2), "quantity": 380}
    inputs = plant.inputs(3, decisions=[PLACED], lead_times=[receipt])
    assert to_come(inputs) == []
    assert inputs.decisions["state"].tolist() == ["in_erp"]


def test_a_query_of_decisions_meets_a_list_of_order_lines_at_its_own_site(tmp_path, monkeypatch):
    with closing(sqlite3.connect(tmp_path / "buying.db")) as database, database:
        database.execute("CREATE TABLE log (material, plant, status, date, quantity, due_on)")
        rows = [("A", site, "Placed", "2027-01-04", 380, "2027-01-11") for site in "NS"]
        database.executemany("INSERT INTO log VALUES (?, ?, ?, ?, ?, ?)", rows)
    monkeypatch.setenv("YARDPLAN_SOURCE_URL", f"sqlite:///{tmp_path / 'buying.db'}")
    plan = flat_plan({"A": 10}, start=MONDAY)
    project = write_project(
        tmp_path,
        "defaults = { order_cost = 50, unit_cost = 10 }\n"
        "inputs.decisions.query = 'SELECT * FROM log'",
        demand_plan=[row | {"site_id": site} for row in plan for site in "NS"],
        purchase_orders=[order("9", "A", 30, 400) | {"ordered_on": day(1), "site_id": "S"}],
    )
    inputs = check_inputs(project, day(2))
    lines = inputs.with_ids(inputs.open_orders)
    assert lines[["site_id", "quantity"]].to_numpy().tolist() == [["N", 380], ["S", 400]]


def test_an_order_that_never_turns_up_stops_counting_once_a_count_must_have_it(plant):
    assert "placed_order_missing" not in codes(plant.inputs(4, decisions=[PLACED]))
    for number, expected in ((7, [380]), (8, [])):
        inputs = plant.inputs(number, stock=0)
        assert to_come(inputs) == expected
        assert "placed_order_missing" in codes(inputs)


def test_a_decision_takes_what_it_leaves_out_from_its_proposal(plant):
    for cells in ({}, {"proposal_id": plant.proposal["proposal_id"]}):
        inputs = plant.inputs(1, decisions=[decision(**cells)])
        assert to_come(inputs) == [plant.proposal["quantity"]]
        assert inputs.decisions["due_on"].tolist() == [plant.proposal["due_on"]]


def test_a_decision_is_with_the_supplier_of_its_proposal(plant):
    offer = {"material_id": "A", "supplier_id": "OTHER", "unit_price": 9, "share": 1}
    placed = PLACED | {"proposal_id": plant.proposal["proposal_id"]}
    inputs = plant.inputs(1, decisions=[placed], offers=[offer])
    assert inputs.items["supplier_id"][0] == "OTHER"
    assert inputs.decisions["supplier_id"].tolist() == ["ACME"]


def test_a_file_may_be_corrected_and_a_fixed_order_placed_without_any_id(plant):
    fixed = decision(kind="fixed", quantity=300, due_on=day(9))
    plant.night(1, decisions=[fixed, decision("B", quantity=5, due_on=day(9))])
    inputs = plant.inputs(2, decisions=[fixed, decision(decided=2, quantity=320, due_on=day(9))])
    assert (to_come(inputs), to_come(inputs, "B")) == ([320], [380])
    assert inputs.decisions["decision"].tolist() == ["placed"]
    taken_back = [PLACED, decision(kind="withdrawn", decided=1)]
    assert plant.inputs(2, decisions=taken_back).decisions.empty


def test_a_mark_that_cannot_be_read_keeps_its_material_out_of_the_import_file(plant):
    plant.mark(
        {
            "A": {"Decision": "placed", "New due day": "03/02/2027"},
            "B": {"New quantity": 20},
            "C": {"Decision": "placed", "New quantity": 240},
            "OLD": {"Decision": "refused", "Refused until": datetime(2027, 3, 1)},
        }
    )
    findings = plant.night(1).tables["findings"].query("file == 'plan.xlsx' and severity != 'info'")
    assert sorted(zip(findings["material_id"], findings["column"], strict=True)) == [
        ("A", "due_on"),
        ("B", "decision"),
        ("C", "quantity"),
    ]
    assert findings.set_index("material_id")["row"]["A"] == 2
    assert '"Is it in piece or in box?"' in findings.set_index("material_id")["message"]["C"]
    assert plant.imported() == {}
    assert plant.result.todays_orders["doubt"].str.contains("may have been placed").all()
    assert states(plant.result) == {"OLD": "in_force"}


@pytest.mark.parametrize(
    ("row", "code"),
    [
        (decision(proposal_id="P0000000"), "proposal_not_found"),
        (PLACED | {"decided_on": day(30)}, "decided_after_as_of"),
        (PLACED | {"decision": "maybe"}, "out_of_range"),
    ],
)
def test_a_decision_that_does_not_count_is_named_with_its_row(plant, row, code):
    inputs = plant.inputs(1, decisions=[row])
    (finding,) = (finding for finding in inputs.findings if finding.code == code)
    assert (finding.file, finding.row, finding.material_id) == ("decisions.csv", 2, "A")
    assert to_come(inputs) == []
