"""A fault that the audit finds holds its yard group, and the others get their plan."""

from dataclasses import replace
from datetime import timedelta

import pytest

from tests.builders import AS_OF, flat_plan, make_inputs
from tests.projects import material, plan_in_memory, write_project, yard_rows, yardplan_here
from yardplan.flows import stages
from yardplan.records.inputs import NO_YARD
from yardplan.solver import solving
from yardplan.solver.schedule.bound import Bound


def inputs(groups, as_of=AS_OF):
    materials = [material(name, group) for name, group in groups.items()]
    return make_inputs(materials, as_of=as_of, demand_plan=flat_plan(dict.fromkeys(groups, 10)))


def statuses(result, table, key="material_id"):
    return result.tables[table].set_index(key)["status"].to_dict()


def faults(result):
    return result.tables["findings"].query("code == 'audit_failed'")


@pytest.fixture
def false_bound_for_pairs(monkeypatch):
    """The schedule solver's bound is ten times too high for a group of two materials."""
    true_value = Bound.final_value

    def final_value(bound, overflow):
        return true_value(bound, overflow) * (10 if len(bound._highest) == 2 else 1)

    return lambda: monkeypatch.setattr(Bound, "final_value", final_value)


def test_a_bound_ten_times_too_high_holds_its_group_at_the_last_plan(false_bound_for_pairs):
    groups = {"A": "Y", "B": "Y", "C": "Z"}
    yesterday = plan_in_memory(inputs(groups))
    false_bound_for_pairs()
    result = plan_in_memory(inputs(groups, AS_OF + timedelta(1)), previous=yesterday)
    for table in ("plan", "orders"):
        assert statuses(result, table) == {"A": "stale", "B": "stale", "C": "planned"}
    assert statuses(result, "schedules", "yard_group") == {"Y": "stale", "Z": "planned"}
    assert result.tables["runs"]["status"][0] == "partial"
    (fault,) = faults(result).to_dict("records")
    assert (fault["severity"], fault["yard_group"]) == ("error", "Y")
    assert "the lower bound is below the cost (Y)" in fault["message"]


@pytest.mark.slow
def test_the_command_publishes_the_rest_and_exits_with_3(false_bound_for_pairs, tmp_path):
    project = write_project(
        tmp_path,
        materials=[material("A"), material("B"), material("C", "Z")],
        yards=yard_rows(Y=9000, Z=9000),
        demand_plan=flat_plan(dict.fromkeys("ABC", 10)),
    )
    false_bound_for_pairs()
    done = yardplan_here("run", tmp_path, "--as-of", AS_OF)
    assert done.returncode == 3
    assert "audit_failed" in done.stdout + done.stderr
    assert "failed the audit" in project.report_file.read_text()


def test_a_policy_bound_above_the_cost_is_not_cut_down_to_it(monkeypatch):
    solve_exact = solving.solve_exact

    def boastful(choices, budget):
        outcome = solve_exact(choices, budget)
        return outcome._replace(excess=outcome.excess - 1000)

    monkeypatch.setattr(solving, "solve_exact", boastful)
    result = plan_in_memory(inputs({"A": "Y"}))
    assert statuses(result, "yard_groups", "yard_group") == {"Y": "unplanned"}
    assert "below the cost" in faults(result)["message"].item()


def test_a_material_without_a_yard_is_held_alone(monkeypatch):
    schedule_orders = stages.schedule_orders

    def without_a(known, *arguments):
        schedule = schedule_orders(known, *arguments)
        is_other = known.with_ids(schedule.orders)["material_id"] != "A"
        quantity = schedule.orders["quantity"] * is_other
        return replace(schedule, orders=schedule.orders.assign(quantity=quantity))

    monkeypatch.setattr(stages, "schedule_orders", without_a)
    result = plan_in_memory(inputs({"A": NO_YARD, "B": NO_YARD}))
    assert statuses(result, "orders") == {"B": "planned"}
    assert result.tables["runs"]["status"][0] == "partial"
    assert "orders keep to the minimum (A)" in faults(result)["message"].item()
