import hashlib
import os
import time
from pathlib import Path

import duckdb
import pytest

from tests.tasks.ingest.plant import Plant
from tests.tasks.ingest.support import PLAN, xlsx
from yardplan import progress
from yardplan.tables.inputs import INPUT_TABLES
from yardplan.tasks.ingest import is_passed_over, scan

A = "yard_id,capacity\nA,1\n"
B = "yard_id,capacity\nB,2\n"


@pytest.fixture
def plant(tmp_path):
    return Plant(tmp_path)


def places(findings):
    return [(finding.severity, finding.code, finding.file) for finding in findings]


def settle():
    """Past the tick within which a file's stamps cannot vouch for it."""
    time.sleep(0.05)


def test_a_load_has_its_hash_and_each_row_its_number(plant):
    text = "Title\n" + PLAN + "007,2027-03-01,5\n007,2027-04-01,lots\n"
    plant.drop("Demand Plan 2027.CSV", text)
    assert plant.scan() == []
    assert plant.select("table_name, content_hash, row_count FROM loads") == [
        ("demand_plan", hashlib.sha256(text.encode()).hexdigest(), 2)
    ]
    assert plant.select(
        "row_number, material_id, period_end::TEXT, quantity, problem_column FROM raw.demand_plan"
    ) == [(3, "007", "2027-03-31", 5, None), (4, "007", "2027-04-30", None, "quantity")]


def test_templates_are_valid_and_have_no_rows(plant):
    for name, table in INPUT_TABLES.items():
        plant.drop(f"{name}.csv", ",".join(table.column_names) + "\n")
    assert plant.scan() == []
    assert plant.select("count(*), sum(row_count) FROM loads") == [(len(INPUT_TABLES), 0)]
    assert plant.select("* FROM load_findings") == []


def test_an_unchanged_file_is_not_even_hashed(plant, monkeypatch):
    plant.drop("yards.csv", A)
    settle()
    plant.scan()
    before = plant.select("* FROM loads")
    monkeypatch.delattr(hashlib, "file_digest")
    assert plant.scan() == []
    assert plant.select("* FROM loads") == before


def test_saving_the_same_content_again_loads_nothing(plant):
    for _ in range(2):
        plant.drop("yards.csv", A)
        plant.scan()
    assert plant.loads() == [("yards.csv", 1, None, True)]
    assert plant.select("count(*) FROM raw.yards") == [(1,)]


def test_a_change_that_keeps_size_and_time_is_seen(plant):
    path = plant.drop("yards.csv", A)
    settle()
    plant.scan()
    status = path.stat()
    path.write_text(B)
    os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))
    plant.scan()
    assert len(plant.loads()) == 2


def test_going_back_to_earlier_content_makes_it_current(plant):
    for content in (A, B, A):
        plant.drop("yards.csv", content)
        plant.scan()
    assert plant.select(
        "yard_id, replaced_in_scan FROM loads JOIN raw.yards USING (load_id) ORDER BY load_id"
    ) == [("A", 2), ("B", 3), ("A", None)]


def test_files_that_leave_return_or_are_renamed_keep_their_place(plant):
    path = plant.drop("yards.csv", A)
    plant.scan()
    path.unlink()
    plant.scan()
    assert plant.loads() == [("yards.csv", 1, None, False)]
    plant.drop("yards.csv", A)
    settle()
    plant.scan()
    path.rename(path.with_name("yards_old.csv"))
    plant.scan()
    assert plant.loads() == [("yards_old.csv", 1, None, True)]


def test_new_settings_read_a_file_again_in_its_place(plant):
    plant.drop("yards_1.csv", "yard_id;capacity\nA;1.200\nB;900\n")
    plant.scan()
    plant.drop("yards_2.csv", B)
    plant.scan()
    assert plant.select("code FROM load_findings") == [("decimal_mark_assumed",)]
    assert plant.scan(yards={"decimal": "."}) == []
    assert plant.loads() == [("yards_1.csv", 1, None, True), ("yards_2.csv", 2, None, True)]
    assert plant.select("capacity FROM raw.yards ORDER BY ALL") == [(1.2,), (2,), (900,)]
    assert plant.select("code FROM load_findings") == []


def test_a_file_given_to_another_table_leaves_the_first(plant):
    plant.drop("demand_plan_actuals.csv", PLAN + "A,2026-03,1")
    plant.scan()
    plant.scan(consumption={"files": "*ACTUALS*"})
    assert plant.select("table_name FROM loads") == [("consumption",)]
    assert plant.select("count(*) FROM raw.demand_plan") == [(0,)]


def test_an_unreadable_file_stores_nothing_and_blocks_nothing(plant):
    plant.drop("demand_plan.csv", PLAN + "A,03/04/2027,1")
    plant.drop("yards.csv", A)
    assert places(plant.scan()) == [("error", "ambiguous_date", "demand_plan.csv")]
    assert plant.select("file FROM loads") == [("yards.csv",)]
    assert plant.scan(demand_plan={"date_order": "dmy", "period": "day"}) == []


def test_a_workbook_holds_several_tables_and_loads_whole_or_not_at_all(plant):
    yards = [["yard_id", "capacity"], ["A", 1]]
    plant.drop("plant.xlsx", xlsx(Yards=yards, Stock=[["material_id", "counted_on"]]))
    assert places(plant.scan()) == [("error", "missing_column", "plant.xlsx")]
    assert plant.loads() == []
    stock = [["material_id", "counted_on", "quantity"], ["ORE", "2027-01-01", 5]]
    plant.drop("plant.xlsx", xlsx(Notes=[["x"]], Yards=yards, Stock=stock))
    assert plant.scan() == []
    assert plant.select("table_name, sheet FROM loads") == [("yards", "Yards"), ("stock", "Stock")]


def test_a_failure_while_storing_leaves_the_earlier_load_current(plant):
    plant.drop("yards.csv", A)
    plant.scan()
    plant.drop("yards.csv", B)
    plant.warehouse.execute("DROP TABLE raw.yards")
    with pytest.raises(duckdb.Error):
        plant.scan()
    assert plant.loads() == [("yards.csv", 1, None, True)]


def test_a_file_that_grows_while_it_is_read_is_left_for_the_next_run(plant, monkeypatch):
    path = plant.drop("yards.csv", A)
    read_file = scan.read_file

    def read_while_growing(*arguments):
        readings = read_file(*arguments)
        path.write_text(A + "B,2\n")
        return readings

    with monkeypatch.context() as patch:
        patch.setattr(scan, "read_file", read_while_growing)
        assert places(plant.scan()) == [("warning", "file_changing", "yards.csv")]
    assert plant.loads() == []
    plant.scan()
    assert plant.select("row_count FROM loads") == [(2,)]


def test_what_is_passed_over_and_what_is_reported(plant):
    silent = ["~$yards.xlsx", ".yards.csv", "yards.csv.part", "yards.csv.crdownload", "Thumbs.db"]
    for name in [*silent, ".git/config", "notes.txt", "yards.csv.bak", "old/yards.csv"]:
        plant.drop(name, A)
    plant.drop("budget.xlsx", xlsx(Costs=[["x"]]))
    plant.drop("yards/2027.csv", A)
    assert all(is_passed_over(Path("inbox", name)) for name in silent)
    assert sorted(places(plant.scan())) == [
        ("warning", "unrecognised_file", name)
        for name in ("budget.xlsx", "notes.txt", "old/", "yards.csv.bak")
    ]
    assert plant.select("file FROM loads") == [("yards/2027.csv",)]


def test_a_name_in_another_encoding_is_loaded(plant):
    plant.drop(os.fsdecode(b"yards_s\xfcd.csv"), A)
    assert plant.scan() == []
    assert plant.select("file, row_count FROM loads") == [("yards_s\\xfcd.csv", 1)]


def test_a_broken_link_is_an_unreadable_file(plant):
    (plant.project.inbox / "yards.csv").symlink_to("nowhere")
    assert places(plant.scan()) == [("error", "unreadable_file", "yards.csv")]


def test_earlier_files_guide_one_with_a_single_date(plant):
    plant.drop("consumption_1.csv", PLAN + "A,2026-10-30,1\nA,2026-10-31,1")
    plant.drop("consumption_2.csv", PLAN + "A,2026-11-01,1")
    plant.scan()
    assert plant.select("max(period_end)::TEXT FROM raw.consumption") == [("2026-11-01",)]


def test_progress_names_each_file(plant):
    heard = []

    class Listener(progress.Listener):
        def stage_advanced(self, *state):
            heard.append(state)

    plant.drop("yards.csv", A)
    with progress.listening(Listener()):
        plant.scan()
    assert heard == [(0, 1, "yards.csv"), (1, 1, "")]


def test_one_file_feeds_two_tables_and_lists_give_names_and_prices(plant):
    plant.drop(
        "MB51.csv",
        "Material;MvT;Pstng Date;Quantity;PO\nA;101;03.11.2026;9;45\nA;261;04.11.2026;2-;",
    )
    plant.drop(
        "stock.csv",
        "Material;Description;BUn;Unrestricted;Value Unrestricted\nA;Ore;KG;0;0\nA;Ore;KG;40;10",
    )
    assert plant.scan(consumption={"files": "MB51*"}, receipts={"files": "MB51*"}) == []
    assert plant.select("quantity FROM raw.consumption") == [(2,)]
    assert plant.select("order_id, quantity FROM raw.receipts") == [("45", 9)]
    said = plant.select(
        "material_id, max(name), max(unit_cost), max(unit) FROM load_names GROUP BY 1"
    )
    assert said == [("A", "Ore", 0.25, "kg")]
