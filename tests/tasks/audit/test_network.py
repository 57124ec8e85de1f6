"""The audit refuses a network's orders that were tampered with. All data is synthetic."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from tests.builders import AS_OF
from tests.network.rows import counts, day, lane, material, needed_once
from tests.projects import write_project
from yardplan.flows.run.preview import check_inputs
from yardplan.settings import load_settings
from yardplan.tasks.audit import AuditError, audit_orders
from yardplan.tasks.fit import fit
from yardplan.tasks.orders import schedule_orders
from yardplan.tasks.solve import solve

DAY = pd.Timedelta(days=1)


@pytest.fixture(scope="module")
def good(tmp_path_factory):
    """The depot is short of SALT for ten days, and has idle SAND. East makes MIX of LIME."""
    project = write_project(
        tmp_path_factory.mktemp("network"),
        "[plan]\nhorizon_days = 40",
        materials=[
            material("SALT", lead_time_days=10),
            material("SALT", site_id="East", min_order_quantity=50, safety_stock=5),
            material("SAND", order_multiple=25),
            material("MIX", lead_time_days=3),
            material("LIME", site_id="East", yard_group="Shed"),
        ],
        yards=[{"yard_id": "Shed", "site_id": "East", "capacity": 1000}],
        lanes=[
            lane("Depot", "East", 2, "SALT"),
            lane("Depot", "East", 2, "SAND", kind="surplus", order_cost=9),
        ],
        recipes=[{"product_id": "MIX", "material_id": "LIME", "quantity_per_unit": 2}],
        stock=[
            *counts("SALT", Depot=30, East=5),
            *counts("SAND", Depot=37, East=0),
            *counts("MIX", East=0),
            *counts("LIME", East=0),
        ],
        demand_plan=[
            *needed_once(70, 5, material_id="SALT", site_id="East"),
            *needed_once(37, 20, material_id="SAND", site_id="East"),
            *needed_once(20, 20, material_id="MIX", site_id="East"),
        ],
    )
    inputs, settings = check_inputs(project, AS_OF), load_settings(project.settings_file)
    estimates = fit(inputs, settings)
    policy = solve(inputs, estimates, settings)
    schedule = schedule_orders(inputs, estimates, policy, settings)
    parts = {"inputs": inputs, "estimates": estimates, "policy": policy, "schedule": schedule}
    audit_orders(**parts, settings=settings)
    return parts | {"settings": settings}


def item_of(good, label):
    items = good["inputs"].items
    return items.index[items["material_id"] + " at " + items["site_id"] == label].item()


def changed(good, part, table, label, **columns):
    """Each column's function is applied to the rows of one item."""
    rows = getattr(good[part], table).copy()
    is_own = rows["item"] == item_of(good, label)
    assert is_own.any()
    for name, change in columns.items():
        rows[name] = rows[name].mask(is_own, change(rows[name]) if callable(change) else change)
    return good | {part: replace(good[part], **{table: rows})}


def broken(parts):
    with pytest.raises(AuditError) as raised:
        audit_orders(**parts)
    return str(raised.value)


@pytest.mark.parametrize(
    ("table", "label", "columns", "rule"),
    [
        ("orders", "MIX at East", {"kind": "buy"}, "of its material's kind"),
        ("orders", "LIME at East", {"kind": "make"}, "of its material's kind"),
        ("orders", "SALT at East", {"from_site_id": "West"}, "follows a lane"),
        ("orders", "SAND at East", {"from_site_id": "West"}, "follows a lane"),
        ("orders", "SAND at East", {"due_on": lambda on: on - DAY}, "take their time"),
        ("orders", "SALT at East", {"due_on": lambda on: on - DAY}, "take their time"),
        ("orders", "MIX at East", {"due_on": lambda on: on - DAY}, "take their time"),
        ("orders", "SALT at East", {"supplier_id": "S"}, "only purchases"),
        ("orders", "MIX at East", {"value": 200.0}, "only purchases"),
        ("orders", "MIX at East", {"release_on": lambda on: on - DAY}, "those of the orders"),
        ("draws", "LIME at East", {"quantity": 20.0}, "those of the orders"),
        ("outlook", "LIME at East", {"dependent_demand": 20.0}, "dependent demand adds up"),
        ("outlook", "LIME at East", {"demand": 0.0}, "demand is the demand plan's"),
        ("orders", "SALT at Depot", {"due_on": lambda on: on + DAY}, "drawn that is not there"),
        ("outlook", "SALT at East", {"held_up_until": pd.NaT}, "keep to the minimum"),
    ],
)
def test_a_wrong_figure_is_refused(good, table, label, columns, rule):
    assert rule in broken(changed(good, "schedule", table, label, **columns))


@pytest.mark.parametrize(
    ("table", "label", "columns", "rule"),
    [
        ("arcs", "MIX at East", {"valid_to": pd.Timestamp(day(16))}, "those of the orders"),
        ("arcs", "MIX at East", {"valid_from": pd.Timestamp(day(18))}, "those of the orders"),
        ("arcs", "SAND at East", {"order_cost": 50.0}, "cost adds up"),
        ("items", "SAND at Depot", {"safety_stock": 1.0}, "what its site will not need"),
    ],
)
def test_orders_for_other_inputs_are_refused(good, table, label, columns, rule):
    assert rule in broken(changed(good, "inputs", table, label, **columns))


def test_a_recipe_holds_on_its_first_and_last_day(good):
    days = dict.fromkeys(("valid_from", "valid_to"), pd.Timestamp(day(17)))
    audit_orders(**changed(good, "inputs", "arcs", "MIX at East", **days))


def test_only_a_finding_excuses_a_cut_order(good):
    findings = [one for one in good["schedule"].findings if one.code != "sender_short"]
    schedule = replace(good["schedule"], findings=findings)
    assert "keep to the minimum" in broken(good | {"schedule": schedule})


def test_the_safety_stock_is_owed_once_the_sender_has_caught_up(good):
    parts = changed(good, "inputs", "items", "SALT at East", min_order_quantity=np.nan)
    parts = changed(
        parts, "schedule", "outlook", "SALT at East", held_up_until=pd.Timestamp(day(4))
    )
    assert "safety stock is kept" in broken(parts)


def test_the_buyer_answers_for_what_a_fixed_order_overdraws(good):
    parts = changed(good, "schedule", "orders", "LIME at East", due_on=lambda on: on + DAY)
    assert "drawn that is not there" in broken(parts)
    faults = broken(changed(parts, "schedule", "orders", "MIX at East", is_fixed=True))
    assert "drawn that is not there" not in faults
    assert "a stock-out is reported" in faults


@pytest.mark.parametrize(
    ("label", "materials", "groups"),
    [
        ("SALT at East", ["SALT", "SALT"], 0),
        ("MIX at East", ["MIX"], 1),
        ("SAND at East", ["SAND"], 0),
    ],
)
def test_what_a_held_material_draws_on_is_held_too(good, label, materials, groups):
    held = AuditError({"a rule": {item_of(good, label): label}}, {}).held(good["inputs"])
    assert list(held.held_materials["material_id"]) == materials
    assert len(held.held_groups) == groups
