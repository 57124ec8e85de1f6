from dataclasses import replace

import numpy as np
import pytest

from tests.builders import flat_plan, make_inputs
from tests.projects import material
from yardplan.errors import PublishError
from yardplan.settings import Settings
from yardplan.tasks.audit import audit
from yardplan.tasks.fit import fit
from yardplan.tasks.solve import solve

SETTINGS = Settings()
INPUTS = make_inputs(
    [material("A", min_safety_stock=50), material("B")],
    yards={"Y": 900},
    demand_plan=flat_plan({"A": 10, "B": 20}),
)
ESTIMATES = fit(INPUTS, SETTINGS)


@pytest.fixture(scope="module")
def policy():
    policy = solve(INPUTS, ESTIMATES, SETTINGS)
    audit(INPUTS, ESTIMATES, policy, SETTINGS)
    return policy


@pytest.mark.parametrize("factor", [1.00001, np.nan])
@pytest.mark.parametrize(
    "column",
    [
        "demand_per_day",
        "orders",
        "interval_days",
        "order_quantity",
        "safety_stock",
        "max_stock",
        "planned_lead_time_days",
        "ordering_cost",
        "holding_cost",
        "total_cost",
    ],
)
def test_a_wrong_figure_is_caught(policy, column, factor):
    wrong = policy.plan.assign(**{column: policy.plan[column] * [factor, 1]})
    with pytest.raises(PublishError, match=r"\(A\)"):
        audit(INPUTS, ESTIMATES, replace(policy, plan=wrong), SETTINGS)


@pytest.mark.parametrize(
    ("column", "value", "rule"),
    [
        ("shelf_life_days", 10, "shelf life"),
        ("max_order_quantity", 20, "maximum"),
        ("min_order_quantity", 5000, "covers its interval"),
        ("min_interval_days", 200, "keep to the minimum"),
        ("emergency_purchase_days", 30, "safety stock follows"),
        ("preparation_days", 3, "replacement order"),
        ("space_per_unit", 2, "fit the yards"),
    ],
)
def test_a_limit_that_the_plan_ignores_is_caught(policy, column, value, rule):
    stricter = replace(INPUTS, items=INPUTS.items.assign(**{column: float(value)}))
    with pytest.raises(PublishError, match=rule):
        audit(stricter, ESTIMATES, policy, SETTINGS)


def test_a_missing_material_is_caught(policy):
    with pytest.raises(PublishError, match="appears once"):
        audit(INPUTS, ESTIMATES, replace(policy, plan=policy.plan.iloc[:1]), SETTINGS)


@pytest.mark.parametrize(("factor", "rule"), [(1.01, "below the cost"), (0.9, "the gap covers")])
def test_a_false_proof_is_caught(policy, factor, rule):
    groups = policy.yard_groups.assign(lower_bound=policy.yard_groups["cost"] * factor)
    with pytest.raises(PublishError, match=rule):
        audit(INPUTS, ESTIMATES, replace(policy, yard_groups=groups), SETTINGS)
