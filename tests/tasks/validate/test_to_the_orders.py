"""Stock as it is booked, and bad rows, followed from the files to the published orders."""

from datetime import timedelta

import pandas as pd
import pytest

from tests.builders import AS_OF, flat_plan
from tests.flows.plants import reported
from tests.projects import material, write_project, write_table, yard_rows, yardplan_here
from yardplan.flows.run.preview import plan_what_if

pytestmark = pytest.mark.slow


def lot(material_id, quantity, **more):
    return {"material_id": material_id, "counted_on": AS_OF, "quantity": quantity, **more}


def lime_plant(folder, capacity, **tables):
    """Lime is used at 20 a day, and 40 are kept in reserve."""
    tables = {"materials": [material("LIME", safety_stock=40)]} | tables
    plan = flat_plan({"LIME": 20})
    return write_project(folder, yards=yard_rows(Y=capacity), demand_plan=plan, **tables)


def test_blocked_stock_fills_the_yard_and_delays_no_order(tmp_path):
    stock = [lot("LIME", 240, status="Unrestricted"), lot("LIME", 700, status="Blocked")]
    tables = plan_what_if(lime_plant(tmp_path, 1e6, stock=stock), AS_OF)[0].tables
    assert tables["orders"]["due_on"].min() == pd.Timestamp(AS_OF + timedelta((240 - 40) // 20))
    assert tables["projection"]["stock"].iloc[0] == 940


def test_a_backlog_takes_its_part_of_the_next_receipt(tmp_path):
    order = {"order_id": "1", "material_id": "LIME", "due_on": AS_OF, "quantity": 650}
    project = lime_plant(tmp_path, 500, stock=[lot("LIME", -170)], open_orders=[order])
    tables = plan_what_if(project, AS_OF)[0].tables
    assert tables["projection"]["stock"].iloc[0] == 480
    assert tables["projection"]["stock"].max() <= 500 + 1e-6
    assert tables["order_changes"].empty


def test_an_unpriced_material_that_nobody_uses_costs_only_its_space(tmp_path):
    materials = [material("LIME", safety_stock=40), material("RELIC", holding_cost_per_year=None)]
    project = lime_plant(tmp_path, 500, materials=materials, stock=[lot("RELIC", 260)])
    tables = plan_what_if(project, AS_OF)[0].tables
    assert tables["runs"]["status"].item() == "complete"
    assert list(tables["plan"]["material_id"]) == ["LIME"]
    assert 220 < tables["plan"]["max_stock"].item() <= 500 - 260


def test_a_held_material_keeps_its_plan_and_its_space(tmp_path, without_prefect):
    project = write_project(
        tmp_path,
        materials=[material("COAL"), material("LIME")],
        yards=yard_rows(Y=900),
        demand_plan=flat_plan({"COAL": 20, "LIME": 20}),
    )
    peaks = "SELECT status, max_stock FROM plan ORDER BY material_id"
    assert yardplan_here("run", tmp_path, "--as-of", AS_OF).returncode == 0
    (_, coal_peak), _ = reported(project, peaks)
    rows = [material("COAL", order_cost="?"), material("LIME", order_cost=900)]
    write_table(project.inbox / "materials.csv", rows)
    assert yardplan_here("run", tmp_path, "--as-of", AS_OF).returncode == 3
    coal, (status, lime_peak) = reported(project, peaks)
    assert (coal, status) == (("stale", coal_peak), "planned")
    assert 0.9 * (900 - coal_peak) < lime_peak <= 900 - coal_peak
