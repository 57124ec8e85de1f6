"""The audit checks each of the suppliers' terms."""

from dataclasses import replace

import numpy as np
import pytest

from tests.tasks.audit.test_orders import DAY, refused
from tests.tasks.orders.cases import day, lot, open_order, price
from tests.tasks.orders.test_reasons import part, planned
from yardplan.findings import Finding, Summary
from yardplan.records.spool import SpooledMatrix
from yardplan.tasks.audit import audit_orders


@pytest.fixture(scope="module")
def case():
    """T is quick and dear, and bridges A until S can deliver."""
    source = {"material_id": "A", "supplier_id": "T", "lead_time_days": 1, "order_multiple": 7}
    return planned(
        part(lead=10, order_cost=1),
        part("B", yard_group="Z"),
        horizon=40,
        stock=[lot(10), lot(50, "B")],
        open_orders=[open_order(30, 5, "B")],
        sources=[source],
        prices=[price(9, "T"), price(7.9, "S", "B", from_quantity=100)],
        suppliers=[
            {"supplier_id": "S", "delivery_cost": 30, "load_capacity": 150, "delivery_days": 0b10},
            {"supplier_id": "T", "delivery_cost": 5},
        ],
    )


@pytest.mark.parametrize(
    ("table", "column", "change", "rule"),
    [
        ("orders", "supplier_id", lambda ids: ids.replace("T", "U"), "one of the material's"),
        ("orders", "supplier_id", lambda ids: ids.replace("T", "S"), "given their lead time"),
        ("orders", "due_on", lambda days: days + DAY, "on their supplier's days"),
        ("orders", "unit_price", lambda paid: paid.replace(9, 8), "price that holds"),
        ("deliveries", "loads", lambda loads: loads + 1, "loads add up"),
        ("deliveries", "delivery_cost", lambda cost: cost * 1.001, "what its loads do"),
        ("deliveries", "missing_value", lambda value: 0.0, "missing value adds up"),
        ("schedules", "delivery_cost", lambda cost: cost * 1.001, "delivery costs add up"),
        ("schedules", "price_premium", lambda cost: cost + 0.01, "premiums add up"),
        ("schedules", "cost", lambda cost: cost - 5, "cost adds up"),
        ("schedules", "lower_bound", lambda bound: bound + 1e4, "below the cost"),
    ],
)
def test_a_wrong_figure_is_refused(case, table, column, change, rule):
    rows = getattr(case.schedule, table)
    wrong = rows.assign(**{column: change(rows[column])})
    refused(rule, case, schedule=replace(case.schedule, **{table: wrong}))


@pytest.mark.parametrize(
    ("table", "terms", "rule"),
    [
        ("sources", {"min_order_quantity": 1000.0}, "keep to the minimum"),
        ("sources", {"order_multiple": 1000.0}, "whole multiples"),
        ("sources", {"order_unit": "box", "units_per_order_unit": 1000.0}, "whole order units"),
        ("sources", {"share": 0.9}, "get their shares"),
        ("prices", {"valid_from": day(30)}, "price that holds"),
        ("suppliers", {"load_capacity": 10.0}, "loads add up"),
        ("suppliers", {"min_order_value": 1e6}, "reach the minimum value"),
    ],
)
def test_a_term_of_the_second_supplier_that_is_broken_is_refused(case, table, terms, rule):
    rows = getattr(case.inputs, table)
    changed = {name: rows[name].mask(rows["supplier_id"] == "T", terms[name]) for name in terms}
    refused(rule, case, inputs=replace(case.inputs, **{table: rows.assign(**changed)}))


def test_a_second_supplier_cannot_fall_back_on_the_materials_price(case):
    prices = case.inputs.prices
    inputs = replace(case.inputs, prices=prices[prices["supplier_id"] != "T"])
    refused("has an offer for its order", case, inputs=inputs)


def test_the_bound_holds_for_the_groups_that_were_solved_together(case):
    rows = case.schedule.schedules
    shifted = rows.assign(lower_bound=rows["lower_bound"] + [1e4, -1e4])
    parts = case.inputs, case.estimates, case.policy
    audit_orders(*parts, replace(case.schedule, schedules=shifted), case.settings)
    apart = replace(case.schedule, schedules=shifted.assign(solved_with=None))
    refused("below the cost", case, schedule=apart)


def test_a_finding_excuses_only_the_supplier_or_material_that_it_names():
    source = {"material_id": "A", "supplier_id": "T", "lead_time_days": 0, "share": 0.9}
    case = planned(
        part(interval=2),
        method="policy",
        sources=[source],
        prices=[price(9, "T")],
        suppliers=[{"supplier_id": "S", "min_order_value": 900}],
    )
    others = [
        Summary("warning", "below_min_order_value", "", subjects=("T",)),
        Finding("warning", "share_missed", "", item=1),
    ]
    for rule in ("reach the minimum value", "get their shares"):
        refused(rule, case, schedule=replace(case.schedule, findings=others))


def test_only_an_estimated_safety_stock_may_dip_and_only_by_half_for_four_days():
    """The orders keep 20, and never more."""
    terms = {"safety": 20, "safety_stock": None, "interval": 1, "lead": 2}
    tables = {"stock": [lot(40)], "suppliers": [{"supplier_id": "S", "delivery_cost": 1}]}
    case = planned(part(**terms), method="policy", **tables)

    def owing(level, days):
        levels = np.where(np.arange(20) < 2 + days, level, 20.0)[None]
        return replace(case.policy, daily_safety_stock=SpooledMatrix([levels], 20))

    audit_orders(case.inputs, case.estimates, owing(40, 4), case.schedule, case.settings)
    for policy in (owing(41, 4), owing(40, 5)):
        refused("safety stock is kept", case, policy=policy)
    stated = replace(case.inputs, items=case.inputs.items.assign(min_safety_stock=21.0))
    refused("safety stock is kept", case, policy=owing(40, 4), inputs=stated)
