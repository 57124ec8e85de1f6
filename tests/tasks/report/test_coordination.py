"""Reasons, deliveries and the saving on the page and in the workbook, from a project's files."""

import pytest

from tests.builders import AS_OF, flat_plan
from tests.projects import write_project
from tests.tasks.report.synthetic import synthetic_run, with_rows
from tests.tasks.report.test_buying import rows
from tests.tasks.report.test_orders_lead import text
from yardplan.flows.run.preview import plan_what_if
from yardplan.tasks.report.coordination import saving
from yardplan.tasks.report.digest import Digest
from yardplan.tasks.report.run_view import RunView
from yardplan.tasks.report.sheets import sheets

SETTINGS = '[plan]\nhorizon_days = 40\n[money]\ncurrency = "EUR"\n'
TERMS = {"order_cost": 10, "holding_cost_per_year": 5, "safety_stock": 0, "supplier_id": "SHIP"}
BRIDGE = "The cheaper supplier cannot deliver in time. Slow & Co asks 8.00 against 9.50 EUR per t."


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    """SHIP takes 10 days. ORE lasts 2, so TRUCK bridges it; COAL lasts 10, and SAND 13."""
    stock = {"ORE": 20, "COAL": 100, "SAND": 130}
    offers = [(name, "SHIP", 8, 10) for name in stock] + [("ORE", "TRUCK", 9.5, 2)]
    columns = ("material_id", "supplier_id", "unit_price", "lead_time_days")
    project = write_project(
        tmp_path_factory.mktemp("coordination"),
        SETTINGS,
        materials=[{"material_id": name, "yard_group": name, **TERMS} for name in stock],
        yards=[{"yard_id": name, "capacity": 5000} for name in stock],
        suppliers=[
            {
                "supplier_id": "SHIP",
                "name": "Slow & Co",
                "delivery_cost": 400,
                "load_capacity": 5e3,
            },
            {"supplier_id": "TRUCK", "name": "Quick", "delivery_cost": 20, "load_capacity": 50},
        ],
        offers=[dict(zip(columns, row, strict=True)) for row in offers],
        demand_plan=flat_plan(dict.fromkeys(stock, 10)),
        stock=[
            {"material_id": name, "counted_on": AS_OF, "quantity": quantity}
            for name, quantity in stock.items()
        ],
    )
    return plan_what_if(project, AS_OF)[0]


def test_the_page_gives_reasons_deliveries_and_the_saving(open_report, result):
    page = open_report(result, now=AS_OF)
    assert rows(page, "#to-place .deliveries") == [
        "Delivery on Sun 3 Jan: 2 loads, 40.00 EUR.",
        "Delivery on Mon 11 Jan: 1 load, 400.00 EUR.",
        "plus 440.00 EUR for the deliveries",
    ]
    reasons = rows(page, "#to-place .why")
    assert reasons[0] == f"{BRIDGE} It is needed that day."
    assert reasons[-1] == "Its only supplier. It comes early, to share a delivery."
    assert set(reasons) <= set(rows(page, "#orders td.why"))
    assert "Saving by coordination" in text(page, "#order-cost")
    assert "planned with those of 2 other yard groups" in text(page, ".yard >> nth=0")
    page.locator("#to-place a").first.click()
    page.locator("dialog td.why").first.wait_for()
    assert rows(page, "dialog td.why")[0] == reasons[0]


def test_the_workbook_and_the_terminal_say_the_same(result):
    book = {sheet.name: sheet.rows for sheet in sheets(RunView(result))}
    assert BRIDGE in book["Orders"]["Why this supplier"].tolist()
    figures = book["Purchase orders today"][["Supplier ID", "Deliveries", "Loads", "Delivery cost"]]
    assert figures.to_numpy().tolist() == [["SHIP", 1, 1, 400], ["TRUCK", 1, 2, 40]]
    schedules = result.tables["schedules"]
    assert book["Deliveries"]["Delivery cost"].sum() == pytest.approx(
        schedules["delivery_cost"].sum()
    )
    gap = schedules["cost"].sum() / schedules["lower_bound"].sum() - 1
    assert book["Yards"]["Gap of the orders"].tolist() == pytest.approx([gap] * 3)
    assert "planning each material by itself" in Digest(result).lines()["Orders"]


@pytest.mark.parametrize(
    ("more", "words"),
    [
        (100, "300 less than planning each material by itself"),
        (0, "just as much as planning each material by itself"),
        (-10, "30 more than planning each material by itself, which waits for the slower supplier"),
    ],
)
def test_the_saving_is_honest_when_there_is_none(result, more, words):
    schedules = result.tables["schedules"]
    result = with_rows(result, schedules=schedules.assign(cost_alone=schedules["cost"] + more))
    assert saving(RunView(result)).in_words == words


def test_a_project_without_terms_sees_none_of_it():
    book = {sheet.name: sheet.rows for sheet in sheets(RunView(synthetic_run()))}
    assert "Deliveries" not in book
    assert not [
        name for rows in book.values() for name in rows if "Why" in name or "deliveries" in name
    ]
