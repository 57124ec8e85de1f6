"""Purchase orders, cash, suppliers and decisions on the page, from a project's files."""

from datetime import timedelta

import pytest

from tests.builders import AS_OF, flat_plan
from tests.projects import write_project
from tests.tasks.report.synthetic import synthetic_run, with_rows
from tests.tasks.report.test_orders_lead import text
from yardplan.flows.run.preview import plan_what_if
from yardplan.tasks.report.digest import Digest

SETTINGS = '[plan]\nhorizon_days = 90\n[money]\ncurrency = "EUR"\nrates = { USD = 0.5 }\n'
# Each order is the minimum, which outlasts the horizon.
TERMS = {"unit": "EA", "order_cost": 10, "holding_cost_per_year": 5, "lead_time_days": 7}
TERMS |= {"safety_stock": 0, "min_order_quantity": 480, "supplier_id": "ACME"}
MATERIALS = {
    "BOLT": {"unit_cost": 2, "order_unit": "box", "units_per_order_unit": 48},
    "NUT": {},
    "CHIP": {"unit_cost": 3, "currency": "USD", "supplier_id": "FAR"},
    "REFUSED": {"unit_cost": 1},
    "PLACED": {"unit_cost": 1},
    "DEAD": {"unit_cost": 50},
    "EXCESS": {"unit_cost": 10},
}
STOCK = {("Aro", name): 7 for name in MATERIALS} | {("Aro", "DEAD"): 100, ("Aro", "EXCESS"): 1365}
STOCK[("Bel", "BOLT")] = 7


def day(number):
    return AS_OF + timedelta(number)


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    at_aro = {"site_id": "Aro", "decided_on": day(-6)}
    overdue = {"order_id": "PO-7", "due_on": day(-2), "quantity": 5, "supplier_id": "FAR"}
    project = write_project(
        tmp_path_factory.mktemp("buying"),
        SETTINGS,
        materials=[{"material_id": name, **TERMS, **own} for name, own in MATERIALS.items()],
        suppliers=[{"supplier_id": "ACME", "name": "Acme Ltd"}],
        demand_plan=[
            {"site_id": site, **flat_plan({name: int(name != "DEAD")})[0]} for site, name in STOCK
        ],
        stock=[
            {"site_id": site, "material_id": name, "counted_on": AS_OF, "quantity": quantity}
            for (site, name), quantity in STOCK.items()
        ],
        open_orders=[{"site_id": "Aro", "material_id": "EXCESS", **overdue}],
        decisions=[
            {"material_id": "REFUSED", "decision": "refused", "until": day(10), **at_aro},
            {"material_id": "PLACED", "decision": "placed", "quantity": 480, "due_on": day(3)}
            | at_aro,
        ],
    )
    return plan_what_if(project, AS_OF)[0]


def rows(page, selector):
    return [" ".join(row.split()) for row in page.locator(selector).all_inner_texts()]


def test_today_is_purchase_orders_with_totals_and_the_sections_follow_the_site(open_report, result):
    page = open_report(result, now=AS_OF)
    assert text(page, ".headline").startswith("Place 3 purchase orders today")
    assert [row.split(" 2027")[0] for row in rows(page, "#to-place .heading")] == [
        "Acme Ltd Aro",
        "Acme Ltd Bel",
        "FAR Aro",
    ]
    assert rows(page, "#to-place .heading .number") == [
        "960.00 EUR",
        "960.00 EUR",
        "1,440.00 USD 720.00 EUR",
    ]
    bolt, nut, *_ = rows(page, "#to-place .line")
    assert bolt == "BOLT 10 box 480 piece 96.00 960.00 Fri 8 Jan in 7 days"
    assert nut == "NUT 480 piece Fri 8 Jan in 7 days"
    assert text(page, "#to-place tfoot") == "Total 1 line has no price 2,640.00 EUR"
    assert Digest(result).lines()["Value"] == "2,640.00 EUR to order today; 1 line has no price"

    assert "PO-7 · FAR" in text(page, "#to-follow-up")
    assert "You refused its orders" in text(page, "#stockouts")
    assert text(page, "#missing-orders").startswith("1 order that you placed is missing")
    assert rows(page, "#decisions .note") == ["Missing from the exports", "In force"]
    assert rows(page, "#idle-stock tbody tr") == [
        "EXCESS Aro Excess 10,000 1,365 piece 5 piece",
        "DEAD Aro Dead 5,000 100 piece 0 piece",
    ]
    assert "The stock of 1 material has no price" in text(page, "#cash")
    assert rows(page, "#suppliers tbody th") == ["Acme Ltd ACME", "FAR"]

    page.get_by_label("Site", exact=True).select_option("Bel")
    assert text(page, "#to-place tfoot") == "Total 960.00 EUR"
    assert "480 piece 960 Fri 8 Jan ACME" in text(page, "#orders tbody")
    assert rows(page, "#cash .tile strong") == ["14", "0", "0", "960"]
    assert rows(page, "#spend tbody tr") == ["January 2027 960 960"]
    assert rows(page, "#suppliers tbody tr") == ["Acme Ltd ACME 960"]
    assert page.locator("#decisions, #idle-stock, #missing-orders").count() == 0


def test_a_supplier_has_its_deliveries_on_time_and_its_lead_times(open_report):
    figures = {"supplier_id": ["S1"], "deliveries": 8, "dated_deliveries": 8, "on_time_share": 0.75}
    figures |= {"promised_lead_time_days": 10, "achieved_lead_time_days": 12.5}
    page = open_report(with_rows(synthetic_run(), supplier_performance=figures))
    assert text(page, "#suppliers tbody") == "S1 75% of 8 lines 10 days 12.5 days"


def test_without_suppliers_or_prices_the_page_has_nothing_about_them(open_report):
    result = synthetic_run()
    result = with_rows(result, plan=result.tables["plan"].assign(supplier_id=None))
    page = open_report(result)
    assert text(page, ".headline") == "Place 2 orders today."
    assert text(page, "#to-place thead") == "Material Quantity Due"
    assert text(page, "nav") == "Today Orders Yards Policy Findings"
    assert page.locator(".heading, tfoot, #cash, #suppliers, #changes, #decisions").count() == 0
