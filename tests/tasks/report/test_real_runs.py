"""Both files from the real stages' tables, at the edges where those are empty or all zero."""

import re
from datetime import timedelta

import pandas as pd
import pytest

from tests.builders import AS_OF, flat_plan, make_inputs
from tests.projects import material, plan_in_memory
from tests.tasks.report.chromium import wait_until_drawn
from yardplan.tasks.report import write_workbook

LATER = AS_OF + timedelta(9)
LEAKED_VALUE = re.compile(r"\b(nan|NaN|NaT|undefined|null|Infinity|inf|false|object)\b")


def plan(capacity, *, as_of=AS_OF, settings=None, previous=None, per_day=10, held=None):
    inputs = make_inputs(
        [material("ORE", min_safety_stock=100), material("IDLE")],
        yards={"Y": capacity, "EMPTY": 0},
        as_of=as_of,
        held_groups=held,
        demand_plan=flat_plan({"ORE": per_day}),
        stock=[{"material_id": "ORE", "counted_on": as_of, "quantity": 20}],
    )
    return plan_in_memory(inputs, settings, previous)


RUNS = {
    "ORE runs out in 2 days.": lambda: plan(1000),
    "1 yard group is too small": lambda: plan(50),
    "give up safety stock to fit": lambda: plan(50, as_of=LATER, previous=plan(1000)),
    "has no earlier plan to fall back on": lambda: plan(1000, held={"Y": "A bad yard."}),
    "keeps its plan of Fri 1 Jan": lambda: plan(
        1000, as_of=LATER, previous=plan(1000), held={"Y": "A bad yard."}
    ),
    "1 day ahead": lambda: plan(1000, per_day=0, settings={"plan": {"horizon_days": 1}}),
}


@pytest.mark.parametrize("words", RUNS)
def test_no_raw_value_reaches_the_reader(open_report, tmp_path, words):
    result = RUNS[words]()
    page = open_report(result, charts=True)
    text = page.locator("body").inner_text()
    assert words in text
    for link in page.locator("#plan tbody a").all():
        link.click()
        page.locator("dialog[open] .facts").first.wait_for()
        wait_until_drawn(page)
        text += page.locator("dialog").inner_text()
        page.get_by_role("button", name="Close").click()
        page.wait_for_url(lambda url: "#material" not in url)
    assert LEAKED_VALUE.findall(text) == []

    write_workbook(result, tmp_path / "plan.xlsx")
    sheets = pd.read_excel(tmp_path / "plan.xlsx", None, engine="openpyxl")
    for sheet, table in {"Orders": "orders", "Findings": "findings"}.items():
        assert len(sheets[sheet]) == len(result.tables[table])
    assert len(sheets["Plan"]) == len(result.tables["outlook"])
