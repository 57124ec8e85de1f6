"""The safety stock follows the supplier that gets most of the volume."""

import json
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from tests.builders import AS_OF, flat_plan, make_inputs
from tests.projects import material
from tests.tasks.fit.demand.cases import periods
from yardplan.flows import main_suppliers
from yardplan.flows.stages import make_plan, run_directly
from yardplan.project import Project
from yardplan.records.results import RunResult
from yardplan.records.run import Run
from yardplan.settings import Settings
from yardplan.tasks.fit import fit

SETTINGS = Settings.model_validate({"plan": {"horizon_days": 180}})


def inputs_of(far_price=8):
    """NEAR is taken for the main supplier, and asks 10."""
    far = {"material_id": "A", "supplier_id": "FAR"}
    return make_inputs(
        [material("A", supplier_id="NEAR", unit_cost=10)],
        sources=[far | {"lead_time_days": 40}],
        prices=[far | {"unit_price": far_price, "from_quantity": 0, "rate": 1}],
        demand_plan=flat_plan({"A": 80}),
        consumption=periods(np.random.default_rng(0).normal(80, 20, 365)),
        stock=[{"material_id": "A", "counted_on": AS_OF, "quantity": 1600}],
    )


def planned(inputs, previous=None):
    """The result, and how often the orders were made."""
    names = []

    def stage(name, *more):
        names.append(name)
        return run_directly(name, *more)

    run = Run.start(Project(Path("unused")), SETTINGS, inputs.as_of)
    return make_plan(run, inputs, previous, stage).loaded(), names.count("orders")


def bought(**quantities):
    return pd.DataFrame(
        {"item": 0, "supplier_id": quantities.keys(), "quantity": quantities.values()}
    )


def test_a_wrong_guess_is_planned_once_more_and_then_remembered():
    first, passes = planned(inputs_of())
    plan, orders = first.tables["plan"], first.tables["orders"]
    assert (passes, plan["planned_lead_time_days"].item()) == (2, 40)
    assert json.loads(plan["master_data"].item())["unit_cost"] == 10
    # The supplier in materials has no offer, and still bridges the time until FAR can deliver.
    is_early = orders["due_on"] < pd.Timestamp(AS_OF + timedelta(40))
    assert list(orders["supplier_id"]) == list(np.where(is_early, "NEAR", "FAR"))
    assert is_early.any()

    again, passes = planned(inputs_of(), first)
    columns = ["supplier_id", "due_on", "quantity"]
    assert passes == 1
    pd.testing.assert_frame_equal(again.tables["orders"][columns], orders[columns])

    dearer, passes = planned(inputs_of(far_price=12), first)
    assert (passes, dearer.tables["plan"]["planned_lead_time_days"].item()) == (2, 5)


def test_published_orders_change_the_main_supplier_only_on_a_later_day():
    inputs = inputs_of()
    terms = {"material_id": "A", "site_id": None}
    tables = {
        "runs": pd.DataFrame({"as_of": [pd.Timestamp(AS_OF)]}),
        "outlook": pd.DataFrame([terms | {"supplier_id": "FAR"}]),
        "orders": bought(NEAR=9, FAR=1).assign(**terms),
    }
    previous = RunResult("1", tables)
    today, passed_over = main_suppliers.from_published(inputs, previous)
    assert (today.items["supplier_id"].item(), passed_over["supplier_id"].item()) == ("FAR", "NEAR")
    later, _ = main_suppliers.from_published(replace(inputs, as_of=AS_OF + timedelta(1)), previous)
    assert later.items["supplier_id"].item() == "NEAR"


@pytest.mark.parametrize(("far", "main"), [(52, "NEAR"), (60, "FAR")])
def test_an_even_split_changes_nothing_and_a_slower_leader_is_pointed_out(far, main):
    inputs, orders = inputs_of(), bought(NEAR=100 - far, FAR=far)
    assert main_suppliers.with_main_suppliers(inputs, orders).items["supplier_id"].item() == main
    misjudged = main_suppliers.misjudged(inputs, fit(inputs, SETTINGS), orders, SETTINGS)
    findings = main_suppliers.thin_safety_stocks(inputs, misjudged)
    assert ["cover 41 days" in one.message for one in findings] == [True] * (main == "FAR")
