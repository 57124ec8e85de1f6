"""A project with retention beside one without, through the same nights."""

import random
from dataclasses import fields, replace
from datetime import timedelta
from itertools import product

import pandas as pd
import pytest

from tests.builders import AS_OF, flat_plan
from tests.projects import material, write_project, write_table, yard_rows
from tests.tasks.publish.runs import made_up_run
from yardplan.flows.maintenance import retention
from yardplan.flows.maintenance.retention import reclaim_space
from yardplan.records.run import Run
from yardplan.settings import load_settings
from yardplan.tasks.ingest import ingest
from yardplan.tasks.publish import history
from yardplan.tasks.validate import validate
from yardplan.warehouse import open_warehouse

pytestmark = pytest.mark.slow
IDS = ["A", "B", "C"]


def plant(folder, settings=""):
    return write_project(
        folder,
        settings,
        materials=[material(name) for name in IDS],
        yards=yard_rows(Y=1000),
        demand_plan=flat_plan(dict.fromkeys(IDS, 10), days=400),
    )


def use(night, first_day):
    """With days without use, two bookings on some days, and a late correction of each fifth day."""
    for name in IDS:
        for day in range(first_day, night):
            draw = random.Random(f"{name} {day}")
            correction = day % 5 == 0 and night > day + 2
            for quantity in [draw.randint(1, 20) + correction] * draw.choice([0, 1, 1, 1, 2]):
                start = AS_OF + timedelta(day)
                yield {"material_id": name, "period_start": start, "quantity": quantity}


def receipts(night, first_day):
    for name in IDS:
        for day in range(first_day, night):
            arrival = day + random.Random(f"{name} {day}").randint(2, 9)
            yield {
                "material_id": name,
                "order_id": f"{name}{day}",
                "ordered_on": AS_OF + timedelta(day),
                "received_on": AS_OF + timedelta(arrival) if arrival < night else "",
            }


def order_lines(night, first_day):
    """The list keeps a line when it is closed. Every seventh is put off while it is open."""
    for row in receipts(night, first_day):
        age_days = (AS_OF + timedelta(night) - row["ordered_on"]).days
        is_put_off = row["ordered_on"].day % 7 == 0 and age_days > 2
        yield {name: row[name] for name in ("material_id", "order_id", "ordered_on")} | {
            "due_on": row["ordered_on"] + timedelta(5 + 3 * is_put_off),
            "quantity": 10,
        }


def goods_receipts(night, first_day):
    for row in receipts(night, first_day - 10):
        if row["received_on"] and row["received_on"] >= AS_OF + timedelta(first_day):
            yield {"order_id": row["order_id"], "received_on": row["received_on"], "quantity": 10}


def night_of(project, night):
    """Load, keep a run, and apply retention."""
    run = Run.start(project, load_settings(project.settings_file), AS_OF + timedelta(night))
    with open_warehouse(project.warehouse_file) as warehouse:
        assert ingest(warehouse, run) == []
        result = made_up_run(run.run_id)
        result.tables["runs"] = result.tables["runs"].assign(
            started_at=run.started_at, as_of=pd.Timestamp(run.as_of)
        )
        history.record_publication(warehouse, run.run_id)
        history.store_run(warehouse, result)
        history.delete_expired_runs(warehouse, run.settings.history)
    assert reclaim_space(run) == []
    return run


def stored_rows(project, table):
    with open_warehouse(project.warehouse_file) as warehouse:
        return len(warehouse.sql(f"FROM raw.{table}"))


def assert_same_inputs(runs, night):
    inputs = []
    for run in runs:
        with open_warehouse(run.project.warehouse_file) as warehouse:
            inputs.append(validate(warehouse, replace(run, as_of=AS_OF + timedelta(night)), []))
    for field in fields(inputs[0]):
        values = [getattr(one, field.name) for one in inputs]
        if isinstance(values[0], pd.DataFrame):
            pd.testing.assert_frame_equal(*values)
    assert len({frozenset(finding.code for finding in one.findings) for one in inputs}) == 1


@pytest.mark.parametrize(
    ("exports", "rolls", "is_dated"),
    [
        ({"consumption": use}, True, False),
        ({"consumption": use}, False, True),
        ({"lead_times": receipts}, True, False),
        ({"purchase_orders": order_lines, "receipts": goods_receipts}, True, False),
    ],
)
def test_repeated_rows_go_and_the_inputs_stay_the_same(tmp_path, exports, rolls, is_dated):
    projects = plant(tmp_path / "all"), plant(tmp_path / "few")
    for night in range(0, 12, 3):
        for project, (table, rows) in product(projects, exports.items()):
            for file in project.inbox.glob(f"{table}*"):
                file.unlink()
            name = f"{table}_{night}.csv" if is_dated else f"{table}.csv"
            write_table(project.inbox / name, list(rows(night, rolls * night - 200)))
        if night == 9:
            projects[1].settings_file.write_text("[history]\nkeep_runs = 1")
        runs = [night_of(project, night) for project in projects]
    # A run trims one table.
    assert reclaim_space(runs[1]) == []
    for table, rows in exports.items():
        everything, kept = (stored_rows(project, table) for project in projects)
        assert everything == sum(len(list(rows(n, rolls * n - 200))) for n in range(0, 12, 3))
        assert kept < 0.57 * everything
    assert_same_inputs(runs, night=3 if is_dated else 9)


def test_nothing_goes_that_a_kept_run_used_or_that_is_in_the_inbox(tmp_path):
    project = plant(tmp_path, "[history]\nkeep_runs = 3")
    written = 0
    for night, name in enumerate(["consumption_1", *["consumption_2"] * 3]):
        write_table(project.inbox / f"{name}.csv", rows := list(use(night, -200)))
        written += len(rows)
        night_of(project, night)
    assert stored_rows(project, "consumption") == written


def test_a_trim_that_would_change_the_inputs_is_not_kept(tmp_path, monkeypatch):
    project = plant(tmp_path, "[history]\nkeep_runs = 1")
    tried = []

    def trim_too_much(warehouse, exports):
        tried.append(warehouse.execute("DELETE FROM raw.consumption WHERE material_id = 'A'"))

    monkeypatch.setattr(retention, "trim_old_exports", trim_too_much)
    for night in (0, 3, 6, 6):
        write_table(project.inbox / "consumption.csv", list(use(night, night - 200)))
        night_of(project, night)
    assert stored_rows(project, "consumption") == len([*use(0, -200), *use(3, -197), *use(6, -194)])
    assert len(tried) == 1


def test_setting_a_limit_gives_the_space_of_old_runs_back(tmp_path):
    project = plant(tmp_path)
    run = night_of(project, 0)
    with open_warehouse(project.warehouse_file) as warehouse:
        warehouse.execute(
            "INSERT INTO results.orders (run_id, quantity) SELECT ?, random() FROM range(2000000)",
            [run.run_id],
        )
    night_of(project, 1)
    before = project.warehouse_file.stat().st_size
    assert before > 2_000_000 * 6
    project.settings_file.write_text("[history]\nkeep_runs = 2")
    night_of(project, 2)
    assert project.warehouse_file.stat().st_size < before - 2_000_000 * 6
    assert stored_rows(project, "materials") == len(IDS)
