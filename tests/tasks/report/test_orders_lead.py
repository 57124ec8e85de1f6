"""The page, the terminal and the what-if give one answer, and it is that of the orders."""

import re
from datetime import timedelta

import pytest

from tests.builders import AS_OF, flat_plan, make_inputs
from tests.projects import material, plan_in_memory
from yardplan.cli.comparison import comparison, print_comparison
from yardplan.cli.summary import print_summary


def day(number):
    return AS_OF + timedelta(number)


def plan(stock, previous=None, *, settings=None, terms=None, **tables):
    """Each material in `stock` uses 10 a day, takes 20 days, and is cheapest in lots of 200."""
    usual = {"lead_time_days": 20, "safety_stock": 0, "holding_cost_per_year": 18.25}
    inputs = make_inputs(
        [material(one, **usual | (terms or {})) for one in stock],
        stock=[{"material_id": one, "counted_on": AS_OF, "quantity": stock[one]} for one in stock],
        **{"demand_plan": flat_plan(dict.fromkeys(stock, 10))} | tables,
    )
    return plan_in_memory(inputs, settings, previous)


def text(page, selector):
    return " ".join(" ".join(page.locator(selector).all_inner_texts()).split())


def open_material(page, material_id):
    page.evaluate("id => location.hash = 'material=' + id", material_id)
    page.locator("dialog[open] .facts").first.wait_for()


def test_demand_that_comes_sooner_is_told_by_its_stockouts_and_orders(open_report, capsys):
    before = plan({"ORE": 220})
    # The year's demand stays the same, and so does the policy.
    sooner = flat_plan({"ORE": 13}, days=59) + flat_plan(
        {"ORE": 2883 / 306}, days=306, start=day(59)
    )
    after = plan({"ORE": 220}, before, demand_plan=sooner)
    assert after.tables["plan_changes"].empty

    page = open_report(after, now=AS_OF)
    assert text(page, "#news").startswith("Since the last run: 1 new stock-out, 1 order")
    # 220 last 16 days at 13, and 20 days need 260.
    stockout = text(page, "#changed-stockouts tbody")
    assert stockout.startswith("ORE New Sun 17 Jan 40 t Demand Demand up to ")
    old, new = re.search(r"from (\d+) to (\d+) t", stockout).groups()
    assert int(new) / int(old) == pytest.approx(1.3)
    assert "Place today" in text(page, "#changed-orders")
    print_comparison(before, after)
    assert "ORE: stock-out new, 40 t short from 2027-01-17. Demand" in capsys.readouterr().out


def test_lost_demand_is_shown_and_a_material_opens_on_its_cause_and_remedy(open_report, capsys):
    result = plan({"ORE": 50}, settings={"safety": {"unmet_demand": "lost"}})
    page = open_report(result, now=AS_OF, viewport={"width": 1280, "height": 720})
    assert "Demand lost" in text(page, "#stockouts thead")
    assert text(page, "#stockouts tbody").startswith("ORE Wed 6 Jan in 5 days 150 t")
    print_summary(result)
    assert "ORE on 2027-01-06 (150 t lost)" in capsys.readouterr().out

    open_material(page, "ORE")
    first = page.locator("dialog .body > *").first
    assert first.bounding_box()["y"] + first.bounding_box()["height"] < 360
    assert text(page, "dialog .body > :first-child").startswith(
        "Runs out on Wed 6 Jan, and 150 t of demand is lost. Why: Stock and open orders do not "
        "last until a new order can arrive on Thu 21 Jan. What to do: Hurry a delivery, buy "
        "elsewhere or use less. Late Order "
    )


def test_a_cut_yard_has_one_answer_on_overflow_and_takes_the_blame(open_report, capsys):
    stock = {"ORE": 230, "COAL": 300}
    before = plan(stock, yards={"Y": 900})
    lost = {"safety": {"unmet_demand": "lost"}}
    after = plan(stock, before, yards={"Y": 250}, settings=lost)
    page = open_report(after, now=AS_OF, charts=True)
    # 530 fall by 20 a day.
    assert "Overflows on 14 days" in text(page, ".yard")
    assert "at worst by 280 t" in text(page, ".yard")
    assert not re.search("overflow risk|simulated days", text(page, "main"), re.IGNORECASE)
    assert set(after.tables["run_changes"]["cause"]) == {"yard_capacity"}
    for place in ("#changed-orders", "#policy-changes"):
        assert "The capacity of Y went from 900 to 250." in text(page, place)
        assert "unmet_demand" not in text(page, place)
    print_summary(after)
    assert re.search(r"Y on 14 days.* 250 +530 +212%", capsys.readouterr().out, re.DOTALL)


def test_a_second_plan_bears_out_what_more_space_is_worth(open_report, capsys):
    stock, terms = {"ORE": 50, "COAL": 100, "LIME": 20}, {"lead_time_days": 2}
    tight = plan(stock, terms=terms, yards={"Y": 200})
    page = open_report(tight, now=AS_OF, charts=True)
    card = text(page, ".yard")
    assert re.search(r"Space is tight on \d+ days between \w+ \d+ \w+ and ", card)
    stated = re.search(r"Another 20 t would save ([\d,]+) a year", card)[1]

    larger = plan(stock, tight, terms=terms, yards={"Y": 220})
    both = comparison(tight, larger)
    name = "order_cost_per_year"
    saved = both["published"]["totals"][name] - both["totals"][name]
    assert float(stated.replace(",", "")) == pytest.approx(saved, abs=0.5)
    print_summary(tight)
    assert f"20 more saves {stated} a year" in capsys.readouterr().out


def test_a_yard_that_limits_only_the_policy_has_enough_room(open_report):
    # Lots of 200 fit in about 300 if they take turns.
    result = plan({"ORE": 100, "COAL": 200}, terms={"lead_time_days": 2}, yards={"Y": 390})
    assert set(result.tables["plan"]["limited_by"]) == {"yard"}
    page = open_report(result, now=AS_OF, charts=True)
    assert "Enough room" in text(page, ".yard")
    open_material(page, "ORE")
    assert "The proposed orders take turns" in text(page, "dialog")
    assert "no room" not in text(page, "body")


def test_a_stockout_that_only_a_pull_in_averts_is_under_running_out(open_report):
    late = [{"material_id": "ORE", "order_id": "PO-1", "due_on": day(45), "quantity": 200}]
    result = plan({"ORE": 300}, open_orders=late)
    assert result.tables["outlook"]["first_stockout_on"].isna().all()
    assert "averts a stock-out" in result.tables["order_changes"]["reason"].item()
    page = open_report(result, now=AS_OF)
    assert "ORE runs out in 30 days, unless an open order is hurried." in text(page, ".headline")
    assert text(page, "#stockouts tbody").startswith(
        "ORE Sun 31 Jan in 30 days 150 t An open order"
    )
    open_material(page, "ORE")
    assert "PO-1, 200 t, due Mon 15 Feb; ask for Sun 31 Jan" in text(page, "#runs-out")


def test_a_pull_in_that_only_keeps_the_safety_stock_is_not():
    late = [{"material_id": "ORE", "order_id": "PO-1", "due_on": day(35), "quantity": 200}]
    result = plan({"ORE": 400}, terms={"safety_stock": 100}, open_orders=late)
    assert "saves a new order" in result.tables["order_changes"]["reason"].item()
    assert result.tables["outlook"]["stockout_cause"].isna().all()


def test_a_first_run_of_slow_parts_says_why_the_rule_is_cheaper_and_shows_whole_pieces(open_report):
    terms = {"unit": "piece", "order_cost": 20, "holding_cost_per_year": 12}
    slow = {"terms": terms, "demand_plan": flat_plan({"PART": 0.496 / 365})}
    result = plan({"PART": 0}, **slow)
    # The horizon needs one piece, and the order is for more.
    assert result.todays_orders["quantity"].item() > 1
    page = open_report(result, now=AS_OF)
    assert "but buys only for the horizon" in text(page, "#order-cost")
    assert "last" not in text(page, "#order-cost")
    assert page.locator("#plan tbody td").nth(3).inner_text() == "1 piece"
    again = plan({"PART": 0}, result, **slow)
    assert again.tables["schedules"]["policy_cheaper_reason"].item() == "horizon"


def test_a_rule_that_takes_the_headroom_is_cheaper_for_that():
    settings = {"orders": {"headroom": 0.4}}
    result = plan({"ORE": 20}, terms={"lead_time_days": 2}, yards={"Y": 210}, settings=settings)
    assert result.tables["schedules"]["policy_cheaper_reason"].item() == "headroom"
