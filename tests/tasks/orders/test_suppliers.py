"""Supplier, day and quantity are chosen together. Every case passes the audit."""

import pytest

from tests.tasks.orders.cases import (
    WEEKDAYS_ONLY,
    day,
    fixed,
    lot,
    material,
    numbers,
    open_order,
    price,
    refusal,
    schedule,
    source,
    supplier,
)

TUESDAY, SATURDAY = 1 << 1, 1 << 5


def bought(material_id="A", supplier_id="S", **fields):
    return material(material_id, supplier_id=supplier_id, **fields)


def on_days(quantities, horizon=60):
    return [quantities.get(number, 0) for number in range(1, horizon + 1)]


def plan(*materials, stock=None, method="optimised", **more):
    stock = stock or [lot(0, one["material_id"]) for one in materials]
    return schedule(*materials, stock=stock, method=method, **more)


def lines(case, material_id="A"):
    """(supplier, release day, due day, quantity) of each order."""
    rows = case.orders(material_id).sort_values("due_on")
    days = numbers(rows["release_on"]), numbers(rows["due_on"])
    return list(zip(rows["supplier_id"], *days, rows["quantity"].round(6), strict=True))


def totals(case):
    return case.schedule.schedules.iloc[0]


def test_a_line_is_raised_to_a_break_that_pays():
    case = plan(
        bought(use=on_days({5: 480, 40: 900}), holding_cost_per_year=365),
        prices=[price(8), price(6, from_quantity=500)],
    )
    # 20 more are held for 35 days, which costs 700 and saves 960.
    assert case.deliveries() == [(5, 500), (40, 880)]
    assert totals(case)["cost"] == pytest.approx(2 * 100 + 700 + 1380 / 2)


def bridged(*, stock=70, **more):
    fields = {name: more.pop(name) for name in ("safety", "safety_stock") if name in more}
    return plan(
        bought(use=[10] * 60 + [0] * 30, lead=20, unit_cost=10, **fields),
        horizon=90,
        sources=[source("Q", 5)],
        prices=[price(15, "Q")],
        stock=[lot(stock)],
        **more,
    )


@pytest.mark.parametrize(("unmet_demand", "quantity"), [("lost", 150), ("backlog", 180)])
def test_a_bridge_makes_up_a_backlog_but_no_lost_sales(unmet_demand, quantity):
    case = bridged(stock=20, unmet_demand=unmet_demand)
    assert lines(case) == [("Q", 1, 6, quantity), ("S", 1, 21, 400)]
    assert case.orders()["expected_shortfall"].tolist() == [30, 0]
    assert "lead time of 5 days" in case.finding("order_late").message
    assert "before 2027-01-06" in case.finding("projected_stockout").message
    assert totals(case)["policy_cheaper_reason"] == "suppliers"


@pytest.mark.parametrize(
    ("stated", "stock", "bridge"),
    [(None, 230, 100 * (6 / 21) ** 0.5 - 30), (100, 260, 40)],
)
def test_a_dear_source_refills_only_the_safety_stock_that_it_needs_itself(stated, stock, bridge):
    case = bridged(stock=stock, safety=100, safety_stock=stated)
    assert case.orders().query("supplier_id == 'Q'")["quantity"].sum() == pytest.approx(bridge)
    assert ("below_safety_stock" in case.codes) == (stated is None)
    assert case.outlook()["safety_stock_given_up"] == 0


@pytest.mark.parametrize(("past", "first"), [("S", "B"), ("B", "S")])
def test_the_supplier_that_is_owed_its_share_comes_first(past, first):
    dates = {"ordered_on": day(-30), "received_on": day(-25)}
    case = plan(
        bought(unit_cost=10, holding_cost_per_year=365),
        sources=[source("S", 0, share=0.5), source("B", 0, share=0.5)],
        prices=[price(10, "B")],
        lead_times=[{"material_id": "A", "supplier_id": past, "quantity": 80, **dates}],
    )
    assert lines(case)[0][0] == first


def two_needs(first=None, second=None, **more):
    """Of 300 on day 10, and of 250 on day 12. Holding the second for two days costs 50."""
    both = {"unit_cost": 10, "holding_cost_per_year": 365}
    return plan(
        bought("A", **{"use": on_days({10: 30}), "lead": 6} | both | (first or {})),
        bought("B", **{"use": on_days({12: 25}), "lead": 2} | both | (second or {})),
        **more,
    )


@pytest.mark.parametrize(("delivery_cost", "due", "extra"), [(40, 12, 80), (60, 10, 110)])
def test_lines_share_a_delivery_if_that_saves_more_than_holding_costs(delivery_cost, due, extra):
    case = two_needs(second={"yard_group": "Z"}, suppliers=[supplier(delivery_cost=delivery_cost)])
    assert case.deliveries("B") == [(due, 25)]
    rows, unavoidable = case.schedule.schedules, 2 * 100 + 55 / 2
    assert rows["cost"].sum() == pytest.approx(unavoidable + extra)
    for name in ("cost_alone", "policy_cost"):
        assert rows[name].sum() == pytest.approx(unavoidable + 2 * delivery_cost)
    assert 0.97 * rows["cost"].sum() < rows["lower_bound"].sum() <= rows["cost"].sum()
    assert rows["solved_with"].tolist() == ["Y", "Y"]
    assert rows["policy_cheaper_reason"].dropna().tolist() == ["other_groups"] * (due == 10)


@pytest.mark.parametrize(
    ("tables", "release"),
    [
        ({"decisions": [refusal(6, "B")]}, 8),
        ({"prices": [price(9, material_id="B", valid_from=day(7))]}, 8),
    ],
)
def test_a_line_waits_for_its_price_and_for_the_end_of_a_refusal(tables, release):
    case = two_needs(suppliers=[supplier(delivery_cost=500)], **tables)
    assert lines(case, "B") == [("S", release, 10, 25)]


def test_lines_with_different_lead_times_share_a_delivery_under_weekly_reviews():
    case = two_needs(suppliers=[supplier(delivery_cost=500)], review_days=7)
    assert lines(case, "A") + lines(case, "B") == [("S", 1, 10, 30), ("S", 1, 10, 25)]


@pytest.mark.parametrize(
    "tables", [{"open_orders": [open_order(30, 10)]}, {"decisions": [fixed(30, 10)]}]
)
def test_a_line_joins_a_delivery_that_comes_anyway(tables):
    assert two_needs(suppliers=[supplier(delivery_cost=60)], **tables).deliveries("B") == [(10, 25)]


def test_a_refusal_holds_for_every_source():
    assert lines(bridged(decisions=[refusal(4)])) == [("Q", 4, 9, 160), ("S", 4, 24, 370)]


def test_a_fixed_order_is_released_by_the_lead_time_of_the_supplier_that_it_names():
    case = bridged(decisions=[fixed(130, 8) | {"supplier_id": "Q"}])
    assert lines(case) == [("Q", 3, 8, 130), ("S", 1, 21, 400)]
    assert "fixed_order_late" not in case.codes


def test_an_offer_is_used_only_within_its_dates_and_in_its_own_packs():
    case = plan(
        bought(use=on_days({10: 30, 40: 30}), unit_cost=10, holding_cost_per_year=365),
        sources=[source("B", 4, order_unit="bag", units_per_order_unit=16)],
        prices=[price(5, "B", valid_to=day(20))],
    )
    assert lines(case) == [("B", 6, 10, 32), ("S", 40, 40, 28)]


@pytest.mark.parametrize(("method", "review_days"), [("optimised", 7), ("policy", 1)])
def test_orders_are_due_on_the_suppliers_delivery_days(method, review_days):
    case = plan(
        bought(lead=2, holding_cost_per_year=365),
        suppliers=[supplier(delivery_days=TUESDAY)],
        stock=[lot(40)],
        method=method,
        review_days=review_days,
    )
    assert {f"{due_on:%a}" for due_on in case.orders()["due_on"]} == {"Tue"}
    assert "projected_stockout" not in case.codes


def test_delivery_days_on_which_the_plant_is_closed_give_way_with_a_finding():
    case = plan(bought(), suppliers=[supplier(delivery_days=SATURDAY)], calendar=WEEKDAYS_ONLY)
    assert "`delivery_days` of S" in case.finding("delivery_days_closed").message
    assert "projected_stockout" not in case.codes


def test_a_minimum_value_that_the_yard_cannot_hold_gives_way_with_a_finding():
    case = plan(bought(unit_cost=1), suppliers=[supplier(min_order_value=500)], capacity=200)
    assert "below_min_order_value" in case.codes
    assert not {"yard_overfull", "projected_stockout"} & case.codes


def test_goods_that_do_not_keep_go_to_the_supplier_whose_minimum_they_can_use():
    case = plan(
        bought(shelf_life_days=5, min_order_quantity=200, unit_cost=10),
        sources=[source("B", 0, min_order_quantity=0)],
        prices=[price(11, "B")],
    )
    assert lines(case) == [("B", number, number, 50) for number in range(1, 61, 5)]


@pytest.mark.parametrize(("stated", "coming", "due"), [(None, 10, 10), (100, 10, 8), (None, 12, 8)])
def test_a_short_dip_into_an_estimated_safety_stock_waits_for_a_delivery(stated, coming, due):
    # An order of today arrives on day 7, and stock dips on day 8.
    case = plan(
        bought("A", lead=6, safety=100, safety_stock=stated),
        bought("B", use=on_days({coming: 25})),
        suppliers=[supplier(delivery_cost=500)],
        stock=[lot(170), lot(0, "B")],
        open_orders=[open_order(25, coming, "B")],
    )
    assert case.deliveries()[0][0] == due
    assert ("below_safety_stock" in case.codes) == (due > 8)


def test_an_open_order_is_moved_only_within_its_own_suppliers_lead_time_and_days():
    case = plan(
        bought(lead=2, unit_cost=10),
        sources=[source("B", 20)],
        prices=[price(10, "B")],
        suppliers=[supplier("B", delivery_days=TUESDAY)],
        stock=[lot(290)],
        open_orders=[open_order(100, 47) | {"supplier_id": "B"}],
    )
    # It is needed on day 30, a Saturday.
    assert case.changes() == [("pull_in", 26, 26)]
