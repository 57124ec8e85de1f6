"""A GEAR takes a BLANK and 2 days to make. 10 are used a day, and blanks take 10 days to come."""

import pytest

from tests.builders import AS_OF, flat_plan, make_inputs
from tests.projects import material, plan_in_memory
from yardplan.records.results import RunResult

SETTINGS = {"plan": {"horizon_days": 60}, "simulation": {"cycles": 256}}
TERMS = {"safety_stock": 0, "holding_cost_per_year": 73}


def night(previous=None, *, use=10, blanks=300, **more):
    stock = {"GEAR": 50, "BLANK": blanks}
    inputs = make_inputs(
        [
            material("GEAR", kind="make", lead_time_days=2, **TERMS),
            material("BLANK", lead_time_days=10, **TERMS),
        ],
        arcs=[{"material_id": "GEAR", "from_material_id": "BLANK", "kind": "recipe"}],
        stock=[{"material_id": one, "counted_on": AS_OF, "quantity": stock[one]} for one in stock],
        demand_plan=flat_plan({"GEAR": use}),
        **more,
    )
    return plan_in_memory(inputs, SETTINGS, previous)


def cause_of(result, material_id):
    row = result.tables["run_changes"].query("material_id == @material_id").iloc[0]
    return row["cause"], row["explanation"]


@pytest.fixture(scope="module")
def first():
    return night()


def test_a_purchase_that_follows_a_make_order_names_it(first):
    result = night(first, use=20)
    assert cause_of(result, "GEAR")[0] == "demand"
    cause, why = cause_of(result, "BLANK")
    assert (cause, why[:28]) == ("network", "What the orders of GEAR draw")


def test_a_make_order_that_waits_for_its_part_says_so(first):
    result = night(first, blanks=0)
    assert cause_of(result, "BLANK")[0] == "stock"
    cause, why = cause_of(result, "GEAR")
    assert (cause, why[:15]) == ("network", "A part is short")


def test_a_held_network_keeps_its_arcs_and_what_its_orders_were_for(first):
    held = [{"material_id": "GEAR"}, {"material_id": "BLANK"}]
    inputs = make_inputs([material("OTHER")], held=held, demand_plan=flat_plan({"OTHER": 1}))
    for result in plan_in_memory(inputs, SETTINGS, first), night(first, held_groups={"Y": "Bad."}):
        for name in ("network", "pegging"):
            assert len(result.tables[name])
            assert result.tables[name].equals(first.tables[name])


def test_a_run_without_kinds_bought_everything(first):
    """As an earlier release published it."""
    tables = dict(first.tables)
    for name in ("orders", "outlook"):
        tables[name] = tables[name].assign(kind=None, from_site_id=None)
    tables |= {name: tables[name][:0] for name in ("network", "pegging")}
    tables["runs"] = tables["runs"].assign(network_fingerprint=None)
    tables["schedules"] = tables["schedules"].assign(fingerprint=None)
    result = night(RunResult(first.run_id, tables))
    rows = result.tables["run_changes"].query("material_id == 'GEAR'")
    assert set(zip(rows["kind"], rows["change"], strict=True)) == {("buy", "gone"), ("make", "new")}
    assert cause_of(result, "GEAR")[1].startswith("It is now made, and was bought.")
