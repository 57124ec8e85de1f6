"""An order far beyond a material's past gets a doubt, whatever the cause."""

import numpy as np
import openpyxl
import pandas as pd
import pytest

from tests.builders import flat_plan, make_inputs
from tests.flows.test_safe_quantities import STEADY, count, day, issues, part
from tests.projects import plan_in_memory
from tests.tasks.fit.demand.cases import periods
from yardplan.cli.json_output import run_summary
from yardplan.cli.summary import print_summary
from yardplan.tasks.report import overview, write_report, write_workbook
from yardplan.tasks.report.run_view import RunView

USE = periods(np.random.default_rng(0).gamma(4, 2.5, 365))


def doubts(use=USE, per_day=None, stock=300, bought=(), **columns):
    source = "plan" if per_day else "forecast"
    inputs = make_inputs(
        [part(demand_source=source, **columns), part("STEADY", demand_source="forecast")],
        consumption=pd.concat([use, STEADY]),
        demand_plan=flat_plan({"A": per_day}) if per_day else [],
        stock=[count(stock)],
        lead_times=[
            {"material_id": "A", "ordered_on": day(-99), "received_on": day(-79), "quantity": one}
            for one in bought
        ],
    )
    return plan_in_memory(inputs).tables["orders"]["doubt"].dropna().tolist()


@pytest.mark.parametrize(
    "case",
    [
        {},
        {"stock": 0},
        {"per_day": 25},
        {"per_day": 10_000, "bought": [200_000]},
        {"per_day": 10_000, "use": USE[:0]},
        {"use": issues({50: 2}), "stock": 0, "min_order_quantity": 20},
        {"use": periods([0, 900, 0, 0, 0, 400, 0, 0, 0, 0, 700, 0], "MS"), "stock": 0},
    ],
)
def test_a_sound_order_has_none(case):
    assert doubts(**case) == []


@pytest.mark.parametrize(
    ("case", "advice"),
    [
        ({"per_day": 10_000}, "unit of its demand plan"),
        ({"per_day": 10_000, "use": USE[:0], "bought": [500]}, "unit of its demand plan"),
        ({"use": periods([50] * 10), "stock": 0, "lead_time_days": 90}, "since 2026-12-22"),
        ({"use": issues({9: 5, 70: 4, 99: 6000, 200: 5, 300: 6}), "stock": 0}, "use of 6,000 t"),
        ({"stock": 0, "min_order_quantity": 100_000}, "minimum order"),
        ({"min_safety_stock": 100_000}, "safety stock"),
        ({"stock": -50_000}, "negative stock"),
    ],
)
def test_an_order_far_beyond_the_past_says_what_to_check(case, advice):
    assert advice in doubts(**case)[0]


def test_today_lists_doubtful_orders_apart_by_value_and_the_summary_counts_them(tmp_path, capsys):
    prices = {"CHEAP": 1, "DEAR": 50, "SOUND": 10}
    inputs = make_inputs(
        [part(name, unit_cost=price) for name, price in prices.items()],
        consumption=pd.concat([USE.assign(material_id=name) for name in prices]),
        demand_plan=flat_plan({"CHEAP": 20_000, "DEAR": 10_000, "SOUND": 10}),
        stock=[count(0, name) for name in prices],
    )
    result = plan_in_memory(inputs)
    today = overview.today(RunView(result))
    assert [row["material_id"] for row in today.orders.rows] == ["SOUND"]
    assert [
        (row["material_id"], row["value"] / row["quantity"]) for row in today.doubtful.rows
    ] == [
        ("DEAR", pytest.approx(50)),
        ("CHEAP", pytest.approx(1)),
    ]
    print_summary(result)
    assert "1 order to place (1 late), 2 orders in doubt" in capsys.readouterr().out
    assert run_summary(result)["orders_in_doubt"] == 2

    write_report(result, tmp_path / "report.html", "plant")
    assert "Check 2 orders in doubt." in (tmp_path / "report.html").read_text()
    write_workbook(result, tmp_path / "plan.xlsx")
    rows = list(openpyxl.load_workbook(tmp_path / "plan.xlsx")["Orders"].values)[1:4]
    assert [row[2] for row in rows] == [*["In doubt: check first"] * 2, "Order today (late)"]
