"""The audit refuses orders that were tampered with, and names the rule that they break."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from tests.tasks.orders.cases import WEEKDAYS_ONLY, lot, material, open_order, schedule
from yardplan.errors import PublishError
from yardplan.findings import Finding, Summary
from yardplan.tasks.audit import audit_orders

DAY = pd.Timedelta(days=1)


@pytest.fixture(scope="module")
def case():
    return schedule(
        material("A", lead=4, safety=30, order_multiple=10, order_cost=2),
        material("B", lead=3, shelf_life_days=20),
        method="optimised",
        calendar=WEEKDAYS_ONLY,
        capacity=450,
        stock=[lot(100, "A"), lot(60, "B")],
        open_orders=[open_order(50, 5, "B")],
    )


def refused(rule, case, **changed):
    parts = {
        name: getattr(case, name)
        for name in ("inputs", "estimates", "policy", "schedule", "settings")
    }
    with pytest.raises(PublishError, match=rule):
        audit_orders(**parts | changed)


@pytest.mark.parametrize(
    ("table", "column", "change", "rule"),
    [
        ("orders", "release_on", lambda days: days - 70 * DAY, "released in the past"),
        ("orders", "release_on", lambda days: days + 7 * DAY, "given their lead time"),
        ("orders", "due_on", lambda days: days + pd.offsets.Week(weekday=6), "due on working days"),
        ("orders", "due_on", lambda days: days + 7 * DAY, "safety stock is kept"),
        ("orders", "quantity", lambda quantity: quantity + 1, "whole multiples"),
        ("orders", "quantity", lambda quantity: quantity + 10, "stock adds up"),
        ("orders", "quantity", lambda quantity: quantity * 0 + 10, "stock-out is reported"),
        ("orders", "quantity", lambda quantity: quantity * 5, "outlives its shelf life"),
        ("orders", "quantity", lambda quantity: quantity * np.nan, "keep to the minimum"),
        ("outlook", "demand", lambda demand: demand * 1.0001, "the demand plan's"),
        ("outlook", "open_order_receipts", lambda quantity: 2 * quantity, "than is on order"),
        ("projection", "stock", lambda space: space * 0.9999, "space in use adds up"),
        ("schedules", "cost", lambda cost: cost * 1.001, "cost adds up"),
        ("schedules", "lower_bound", lambda bound: bound + 1e6, "below the cost"),
    ],
)
def test_a_wrong_figure_is_refused(case, table, column, change, rule):
    rows = getattr(case.schedule, table)
    wrong = rows.assign(**{column: change(rows[column])})
    refused(rule, case, schedule=replace(case.schedule, **{table: wrong}))


@pytest.mark.parametrize(
    ("table", "limit", "rule"),
    [
        ("items", {"min_order_quantity": 1000.0}, "keep to the minimum"),
        ("items", {"max_order_quantity": 20.0}, "keep to the maximum"),
        ("items", {"min_interval_days": 50.0}, "shortest interval"),
        ("yards", {"capacity": 200.0}, "fits the yards on every day"),
    ],
)
def test_a_limit_that_is_broken_without_a_finding_is_refused(case, table, limit, rule):
    stricter = getattr(case.inputs, table).assign(**limit)
    refused(rule, case, inputs=replace(case.inputs, **{table: stricter}))


def test_a_release_between_reviews_is_refused(case):
    plan = case.settings.plan.model_copy(update={"review_days": 100})
    refused("on review days", case, settings=case.settings.model_copy(update={"plan": plan}))


def test_a_missing_material_is_refused(case):
    refused(
        "one row in outlook",
        case,
        schedule=replace(case.schedule, outlook=case.schedule.outlook[1:]),
    )


@pytest.mark.parametrize(
    ("table", "limit", "code", "rule"),
    [
        ("items", {"max_order_quantity": 20.0}, "order_limits_conflict", r"maximum \(B\)"),
        ("items", {"min_interval_days": 50.0}, "min_interval_broken", r"interval \(B\)"),
        ("yards", {"capacity": 200.0}, "yard_overfull", r"every day \(Y\)"),
    ],
)
def test_a_finding_excuses_only_what_it_names(case, table, limit, code, rule):
    stricter = replace(case.inputs, **{table: getattr(case.inputs, table).assign(**limit)})
    other = Finding("warning", code, "", item=0, yard_group="Z")
    refused(rule, case, inputs=stricter, schedule=replace(case.schedule, findings=[other]))
    both = [other, Summary("warning", code, "", subjects=(1, "Y"))]
    schedule = replace(case.schedule, findings=both)
    audit_orders(stricter, case.estimates, case.policy, schedule, case.settings)


def test_each_stock_out_needs_its_own_finding_also_beyond_those_that_are_listed():
    names = [f"M{number:02}" for number in range(60)]
    case = schedule(*(material(n, lead=5) for n in names), stock=[lot(0, n) for n in names])
    listed = [finding for finding in case.schedule.findings if finding.material_id]
    refused(
        r"stock-out is reported \(M50, M51, M52 and 7 more\)",
        case,
        schedule=replace(case.schedule, findings=listed),
    )
