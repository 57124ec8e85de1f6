"""The page in Chromium. `open_report` fails a test on any console line or request."""

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.tasks.report.chromium import wait_until_drawn
from tests.tasks.report.hostile import HOSTILE, hostile_run
from tests.tasks.report.synthetic import (
    days,
    synthetic_run,
    with_rows,
    with_stale_group,
    with_values,
)
from yardplan.records.results import RunResult
from yardplan.tasks.report import formats
from yardplan.text import amount


def listed(page, section):
    return page.locator(f"#{section} tbody th small").all_inner_texts()


def open_material(page, material_id):
    page.evaluate("id => location.hash = 'material=' + encodeURIComponent(id)", material_id)
    expect(page.locator("dialog[open] > header")).to_contain_text(material_id)
    return page.locator("dialog")


def test_the_plan_sorts_pages_and_filters(open_report):
    result = with_values(synthetic_run(60), "plan", "material_id == 'M00007'", total_cost=None)
    result = with_values(result, "plan", "material_id == 'M00012'", limited_by="yard")
    plan = result.tables["plan"].astype({"total_cost": float})
    page = open_report(result)
    section = page.locator("#plan")
    # Material 10 comes after Material 9.
    assert listed(page, "plan") == [f"M{i:05}" for i in range(25)]
    for is_ascending in (False, True):
        section.get_by_role("button", name="Cost").click()
        found = listed(page, "plan")
        for _ in range(2):
            section.get_by_role("button", name="Next").click()
            found += listed(page, "plan")
        expected = plan.sort_values("total_cost", ascending=is_ascending, kind="stable")
        assert found == expected["material_id"].tolist()
    assert section.get_by_role("status").inner_text() == "51–60 of 60 materials"

    section.get_by_role("searchbox").fill("m0001 MATERIAL")
    section.get_by_label("Yard group").select_option("Y0")
    assert sorted(listed(page, "plan")) == [f"M{i:05}" for i in range(10, 20, 2)]
    section.get_by_label("Materials to show").select_option("Limited by its share of the yard")
    assert listed(page, "plan") == ["M00012"]
    section.get_by_role("searchbox").fill("no such thing")
    expect(section).to_contain_text("No material matches.")


def test_orders_filter_by_period_and_keep_stale_ones_apart(open_report):
    page = open_report(with_stale_group(synthetic_run(), "Y0"))
    section = page.locator("#orders")
    assert listed(page, "orders") == ["M00003", "M00001", "M00005"]
    section.get_by_label("Orders to show").select_option("all")
    assert section.get_by_role("status").inner_text() == "1–25 of 36 orders"
    section.get_by_role("searchbox").fill("S5")
    assert listed(page, "orders") == ["M00005"] * 12

    page.get_by_role("link", name="Check its orders").click()
    assert set(listed(page, "orders")) == {"M00000", "M00002", "M00004"}
    assert section.locator("tbody .tag").all_inner_texts() == ["Stale: check first"] * 25
    expect(open_material(page, "M00000")).to_contain_text("Stale: this is the plan of Fri 1 Jan.")


def test_a_material_shows_its_own_curves_and_closes_back_to_the_page(open_report):
    result = synthetic_run()
    page = open_report(result, timezone_id="America/Los_Angeles")
    page.locator("#plan").get_by_role("link", name="Material 4").click()
    page.locator("dialog[open]").wait_for()
    wait_until_drawn(page)
    stock, demand, lead_time = page.locator("dialog .chart").evaluate_all(
        "nodes => nodes.map(node => node.data)"
    )
    histograms = result.tables["fit_histograms"].query("material_id == 'M00004'")
    assert stock[0]["x"][0] == "2027-01-15T00:00:00"
    assert stock[0]["y"] == result.tables["outlook"]["path_stock"][4].tolist()
    assert demand[0]["y"] == histograms["observed_share"].iloc[0].tolist()
    assert lead_time[1]["y"] == histograms["fitted_share"].iloc[1].tolist()
    expect(page.locator("dialog tbody td").first).to_have_text("Tue 5 Jan")

    page.go_back()
    expect(page.locator("dialog")).to_be_hidden()
    open_material(page, "M00001")
    page.keyboard.press("Escape")
    page.wait_for_url(lambda url: url.endswith(".html"))


def test_each_safety_stock_rule_is_explained(open_report):
    expected = {
        "demand_quantile": "Each order must cover 40.4 days: 10 until it is due and 30.4 until",
        "min_safety_stock": "the minimum set in the master data",
        "emergency_purchase": "An emergency purchase takes 5 days",
        "override": "asks for 80 t, so the risk is higher than the one accepted",
        "no_demand": "No demand is planned",
    }
    result = synthetic_run(len(expected))
    plan = result.tables["plan"].assign(
        safety_stock_rule=list(expected), safety_stock=50, demand_per_day=10, demand_buffer=80
    )
    page = open_report(with_rows(result, plan=plan, fit_histograms=[]))
    for material_id, words in zip(plan["material_id"], expected.values(), strict=True):
        view = open_material(page, material_id)
        expect(view).to_contain_text("The safety stock is 50 t, or 5 days of demand.")
        expect(view).to_contain_text(words)
        expect(view).to_contain_text("No history of its own to draw.")


def test_yards_show_their_use_with_the_fullest_first(open_report):
    result = with_values(
        synthetic_run(30, groups=15), "yard_groups", "yard_group == 'Y7'", shadow_price=4.25
    )
    result = with_values(result, "projection", "yard_group != 'Y7'", stock=1.0)
    result = with_values(result, "plan", "material_id == 'M00009'", space_per_unit=2)
    page = open_report(result, charts=True)
    first = page.locator(".yard").first
    expect(first).to_contain_text("Y7")
    # The policy's price of space is not that of the orders.
    expect(first).to_contain_text("yardplan whatif tells what more space would save.")
    drawn = first.locator(".chart").evaluate("node => [node.data[0].y, node.layout.shapes[0].y0]")
    days_of_y7 = result.tables["projection"].query("yard_group == 'Y7'")
    np.testing.assert_allclose(drawn[0], days_of_y7["stock"].astype(float), rtol=1e-6)
    assert drawn[1] == days_of_y7["capacity"].iloc[0]
    assert page.locator(".yard").count() == 12
    page.get_by_label("Find a yard group").fill("y9")
    expect(page.locator(".yard dd").first).to_contain_text("space units")


def test_hostile_names_stay_text_and_fit_a_phone(open_report):
    viewport = {"width": 360, "height": 740}
    page = open_report(hostile_run(), plant=HOSTILE[0], charts=True, viewport=viewport)
    assert page.locator("h1").inner_text() == HOSTILE[0]
    for place in (
        "#to-place",
        "#to-follow-up",
        "#policy-changes",
        "#plan",
        "#orders",
        "#findings",
        "#changed-orders",
        "#decisions",
        "#idle-stock",
    ):
        links = page.locator(f"{place} a[href^='#material']").all_text_contents()
        assert set(links) == set(HOSTILE), place
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    for text in HOSTILE[:4] + HOSTILE[6::3]:
        page.locator("#findings a").get_by_text(text, exact=True).dispatch_event("click")
        expect(page.locator("dialog[open] h2")).to_have_text(text)
        assert page.locator("img, r, dialog script, main script").count() == 0
    wait_until_drawn(page)
    assert page.locator("dialog").evaluate("node => node.scrollWidth") == 360


def test_print_unfolds_lists_and_tables_and_scales_charts(open_report):
    page = open_report(synthetic_run(90), charts=True)
    assert page.locator("#to-place .line:visible").count() == 10
    page.evaluate(
        """addEventListener("beforeprint", () => {
            window.printedRows = document.querySelectorAll("#plan tbody tr").length })"""
    )
    assert page.pdf().startswith(b"%PDF")
    assert page.evaluate("printedRows") == 90
    assert page.locator("#plan tbody tr").count() == 25

    page.emulate_media(media="print")
    page.set_viewport_size({"width": 700, "height": 1000})
    assert page.locator("#to-place .line:visible").count() == 30
    assert page.evaluate("document.documentElement.scrollWidth") == 700
    curve, capacity = (
        page.locator(f".yard {line}").first.bounding_box()
        for line in (".js-line", ".shapelayer path")
    )
    assert 200 < curve["width"] < 350
    assert capacity["width"] == pytest.approx(curve["width"], abs=8)
    assert 0 < curve["y"] - capacity["y"] < 50


@pytest.mark.parametrize(("age", "warns"), [(0, False), (2, True)])
def test_an_old_page_says_that_it_is_old(open_report, age, warns):
    page = open_report(synthetic_run(), now=days(age))
    assert page.get_by_text(f"This plan is {age} days old.").is_visible() == warns


def test_a_run_with_no_rows_and_a_dead_link_still_opens(open_report):
    group = {"yard_group": ["Y"], "status": "unplanned", "reason": "No room.", "materials": 3}
    result = with_rows(
        RunResult("run-1", {"runs": synthetic_run().tables["runs"]}), yard_groups=group
    )
    page = open_report(result, address="#material=%E0")
    text = page.locator("main").inner_text()
    assert "No material has a plan." in text
    assert "It leaves out 1 yard group with no plan." in text
    assert not {"nan", "NaN", "None", "undefined", "NaT"} & set(text.split())


def test_the_browser_formats_figures_as_python_does(open_report):
    page = open_report(synthetic_run())
    values = [0, 0.0004, 0.0823, 1, 12.75, 99.96, 932.5, 1234.6, 165_432.123456, 7 * 0.3, 2.5e9]
    for name, expected in {
        "amount": amount,
        "quantity": formats.quantity,
        "percent": formats.percent,
    }.items():
        shown = page.evaluate(f"values => values.map(value => {name}(value))", values)
        assert shown == [expected(value) for value in values]
    offsets = [-121, -4, 0, 120, 121, 362]
    shown = page.evaluate("offsets => offsets.map(day)", offsets)
    assert shown == [formats.day(days(offset), days(0)) for offset in offsets]


def test_a_stock_out_is_drawn_from_where_the_stock_crosses_zero(open_report):
    result = with_values(synthetic_run(1), "outlook", "demand > 0", first_stockout_on=days(6))
    outlook = result.tables["outlook"].assign(path_days=[[0, 10, 10]], path_stock=[[60, -40, 90]])
    page = open_report(with_rows(result, outlook=outlook), charts=True)
    backlog = page.locator(".spark [data-drawn]").evaluate("node => node.data[1]")
    assert [moment[:10] for moment in backlog["x"][:3]] == [
        "2027-01-04",
        "2027-01-10",
        "2027-01-14",
    ]
    assert backlog["y"][:3] == [0, 0, -40]


def test_a_yard_shows_the_days_on_which_space_is_dear(open_report):
    schedule = {"yard_group": ["Y0"], "status": "planned", "method": "optimised"}
    costs = {
        "cost": 900,
        "gap": 0.0041,
        "policy_cost": 1000,
        "extra_space": 1000,
        "extra_space_saving": 300,
    }
    result = with_rows(synthetic_run(groups=1), schedules=schedule | costs)
    result = with_values(result, "yard_groups", "materials > 0", capacity=10_000)
    result = with_values(result, "projection", "stock > 0", stock=9000, capacity=10_000)
    result = with_values(result, "projection", "stock > 0", space_price=0.0, headroom=500)
    result = with_values(result, "projection", "'2027-01-13' < day < '2027-01-15'", space_price=3.0)
    card = open_report(result, charts=True).locator(".yard")
    expect(card).to_contain_text("tight on Thu 14 Jan. Another 1,000 t would save 300 a year")
    expect(card).to_contain_text("10% less than the rule’s. That is proven within 0.5% of the best")
    _, usable, prices = card.locator(".chart").evaluate("node => node.data.map(trace => trace.y)")
    assert set(usable) == {9500}
    assert np.flatnonzero(prices).tolist() == [10]


def test_a_material_shows_its_forecast_and_its_safety_stock_over_time(open_report):
    result = synthetic_run(1)
    outlook = result.tables["outlook"].assign(
        safety_path_days=[[0, 100, 365]], safety_path_stock=[[50, 500, 0]]
    )
    forecast = {
        "material_id": "M00000",
        "period_start": days([0, 7]),
        "period_end": days([6, 20]),
        "quantity": [70, 280],
    }
    page = open_report(with_rows(result, outlook=outlook, forecast=forecast), charts=True)
    view = open_material(page, "M00000")
    wait_until_drawn(page)
    stock, demand, *_ = view.locator(".chart").evaluate_all("nodes => nodes.map(n => n.data)")
    assert stock[-1]["y"] == [50, 500, 0]
    assert demand[0]["y"] == [10, 10, 20, 20]
    expect(view).to_contain_text("350 t up to Sun 24 Jan")
