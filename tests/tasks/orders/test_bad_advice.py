"""Kinds of project on which a planning tool easily gives bad advice, through every stage."""

from datetime import timedelta

import numpy as np
import pandas as pd
import pytest

from tests.builders import AS_OF, flat_plan, make_inputs
from tests.projects import material, plan_in_memory
from tests.tasks.orders.cases import WEEKDAYS_ONLY, day, lot, numbers, open_order, period
from yardplan.records.inputs import NO_YARD


@pytest.fixture(params=["optimised", "policy"])
def plan(request):
    def tables(*materials, calendar=None, **inputs):
        settings = {"orders": {"method": request.param}, "calendar": calendar or {}}
        return plan_in_memory(make_inputs(list(materials), **inputs), settings).tables

    return tables


def safety_stock_on(tables, *days):
    outlook = tables["outlook"].iloc[0]
    return np.interp(np.array(days) - 1, outlook["safety_path_days"], outlook["safety_path_stock"])


def test_emergency_days_follow_the_season(plan):
    season = [period(1, 100, 0), period(101, 180, 80 * 60), period(181, 365, 0)]
    tables = plan(material("A", emergency_purchase_days=4), demand_plan=season, stock=[lot(0)])
    assert safety_stock_on(tables, 50, 120, 160, 200) == pytest.approx([0, 240, 240, 0], abs=2)
    assert numbers(tables["orders"]["due_on"])[0] > 90
    assert tables["outlook"]["closing_stock"].item() == pytest.approx(0, abs=1e-6)


def test_where_use_ends_nothing_is_left_over(plan):
    ending = [period(1, 70, 70 * 40), period(71, 365, 0)]
    tables = plan(material("A"), demand_plan=ending, stock=[lot(1200)])
    assert tables["orders"]["quantity"].sum() == pytest.approx(1600)
    assert numbers(tables["orders"]["due_on"])[0] in range(24, 32)


def test_a_stated_safety_stock_is_rebuilt_without_use_unless_it_would_expire(plan):
    tables = plan(
        material("IDLE", safety_stock=60),
        material("LATER", safety_stock=60),
        material("SPOILS", safety_stock=60, shelf_life_days=30),
        demand_plan=[
            *flat_plan({"IDLE": 0, "SPOILS": 0}),
            period(1, 200, 0, "LATER"),
            period(201, 365, 330, "LATER"),
        ],
        stock=[lot(15, one) for one in ("IDLE", "LATER", "SPOILS")],
    )
    today = tables["orders"][tables["orders"]["release_on"] == day(1)]
    assert list(today["material_id"]) == ["IDLE", "LATER"]
    assert list(today["quantity"]) == pytest.approx([45, 45])
    assert "SPOILS" not in set(tables["orders"]["material_id"])


def test_a_late_order_goes_out_today_though_a_later_one_would_be_due_on_the_same_day(plan):
    tuesday = AS_OF + timedelta(4)
    tables = plan(
        material("A", lead_time_days=4, safety_stock=50),
        calendar=WEEKDAYS_ONLY,
        as_of=tuesday,
        demand_plan=flat_plan({"A": 30}, start=tuesday),
        stock=[lot(60, counted=5)],
    )
    assert numbers(tables["orders"].iloc[0][["release_on", "due_on"]]) == [5, 11]


def test_blocked_stock_takes_space_and_covers_no_demand(plan):
    stock = [lot(130), lot(700) | {"is_usable": False}]
    tables = plan(material("A", safety_stock=30), demand_plan=flat_plan({"A": 10}), stock=stock)
    assert tables["outlook"].iloc[0][["opening_stock", "blocked_stock"]].tolist() == [130, 700]
    assert numbers(tables["orders"]["due_on"])[0] == 11
    assert tables["projection"]["stock"][[0, 9]].tolist() == pytest.approx([830, 740])


def test_a_counted_backlog_is_made_up_by_the_next_receipt(plan):
    tables = plan(
        material("A", safety_stock=20),
        yards={"Y": 150},
        demand_plan=flat_plan({"A": 10}),
        stock=[lot(-250)],
        open_orders=[open_order(370, 1), open_order(100, 11, order_id="PO-2")],
    )
    assert tables["projection"]["stock"][0] == pytest.approx(120)
    assert tables["order_changes"].empty
    assert not tables["findings"]["code"].str.startswith("yard_overfull").any()


def test_materials_without_a_yard_have_no_limit(plan):
    ids = [f"M{number:03}" for number in range(260)]
    tables = plan(
        *(material(one, NO_YARD, safety_stock=0) for one in ids),
        yards={NO_YARD: np.inf},
        demand_plan=flat_plan(dict.fromkeys(ids, 10)),
        stock=[lot(100, one) for one in ids],
    )
    assert tables["orders"].groupby("material_id")["quantity"].sum().tolist() == pytest.approx(
        [3550] * 260
    )
    assert (len(tables["schedules"]), tables["projection"]["stock"][0]) == (1, 26_000)
    assert pd.isna(tables["projection"]["capacity"]).all()
