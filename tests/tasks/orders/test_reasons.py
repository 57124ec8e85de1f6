"""Why a line goes to its supplier on its day, its delivery, and the terms that give way.

Each material uses 10 a day. Day 1 is a Friday.
"""

import pytest

from tests.builders import make_inputs
from tests.tasks.orders.cases import day, fixed, lot, material, numbers, open_order, price, schedule
from yardplan.tasks.orders.buying.terms import has_terms, lowest_prices
from yardplan.tasks.report import words

TUESDAYS = 0b10


def part(material_id="A", **fields):
    usual = {"supplier_id": "S", "unit_cost": 8, "holding_cost_per_year": 36.5, "order_cost": 20}
    return material(material_id, **usual | fields)


def second(unit_price, **terms):
    """The tables that make T a source of A."""
    source = {"material_id": "A", "supplier_id": "T", "lead_time_days": 0} | terms
    return {"sources": [source], "prices": [price(unit_price, "T")]}


def planned(*materials, horizon=20, method="optimised", **tables):
    tables.setdefault("stock", [lot(0, one["material_id"]) for one in materials])
    case = schedule(*materials, horizon=horizon, method=method, **tables)
    orders = case.schedule.orders.reindex(columns=["supplier_reason", "day_reason"])
    assert set(orders["supplier_reason"].dropna()) <= set(words.SUPPLIER_REASONS)
    assert set(orders["day_reason"].dropna()) <= set(words.DAY_REASONS)
    return case


def first(case, *columns, material_id="A"):
    return case.orders(material_id).iloc[0][list(columns)].tolist()


def test_a_price_that_never_holds_is_no_term_and_not_the_lowest():
    def facts(*prices, **fields):
        inputs = make_inputs([part(unit="piece", **fields)], prices=list(prices))
        return has_terms(inputs, 30), lowest_prices(inputs, 30)[0]

    assert facts() == (False, 8)
    assert facts(price(9, "S", from_quantity=1), price(1, "ANOTHER")) == (False, 9)
    assert facts(price(5, "S", valid_from=day(-99)), price(9, "S", valid_from=day(-9))) == (
        False,
        9,
    )
    assert facts(price(9, "S", valid_to=day(30)), price(1, "S", valid_from=day(31))) == (False, 9)
    assert facts(price(9, "S", from_quantity=50), min_order_quantity=50) == (False, 9)
    assert facts(price(9, "S", from_quantity=50)) == (True, 8)
    assert facts(price(9, "S", valid_to=day(29))) == (True, 8)


def test_without_terms_there_are_no_reasons():
    assert "day_reason" not in planned(part()).orders()


def test_the_dear_source_bridges_until_the_cheap_one_can_deliver():
    case = planned(part(lead=10), **second(9, order_unit="box", units_per_order_unit=5))
    columns = ["supplier_id", "supplier_reason", "other_supplier_id", "other_unit_price"]
    assert first(case, *columns, "order_unit") == ["T", "bridge", "S", 8, "box"]
    assert case.orders().iloc[-1][columns].tolist() == ["S", "lowest_price", "T", 9]
    assert set(case.orders()["day_reason"]) == {"needed"}


@pytest.mark.parametrize(
    ("tables", "reason"),
    [
        (second(7), "lowest_price"),
        (second(7.9, min_order_quantity=5000), "smaller_minimum"),
        (
            second(7.9) | {"suppliers": [{"supplier_id": "T", "delivery_cost": 500}]},
            "cheaper_delivery",
        ),
        ({"prices": [price(6, "S", from_quantity=150)]}, "price_break"),
        ({"suppliers": [{"supplier_id": "S", "delivery_cost": 5}]}, "only_source"),
        (second(7) | {"method": "policy"}, "usual_supplier"),
        (second(7) | {"decisions": [fixed(200, 1)]}, "fixed"),
    ],
)
def test_why_this_supplier(tables, reason):
    assert first(planned(part(), **tables), "supplier_reason") == [reason]


def test_a_dearer_supplier_gets_its_share_or_a_finding_says_why_not():
    orders = planned(part(order_cost=1), **second(9, share=0.3)).orders()
    assert set(orders["supplier_reason"][orders["supplier_id"] == "T"]) == {"contract_share"}
    late = planned(part(order_cost=1), **second(9, share=0.9, lead_time_days=30))
    message = late.finding("share_missed").message
    assert message.startswith("T has a share of 90%, but gets 0% of the 200 t")
    assert message.endswith("It cannot deliver before 2027-01-31.")


def test_a_line_comes_early_to_share_a_delivery_or_to_fill_it():
    for terms, reason in (
        ("delivery_cost", "shares_delivery"),
        ("min_order_value", "minimum_value"),
    ):
        case = planned(
            *(part(one, order_cost=500) for one in "AB"),
            stock=[lot(0), lot(20, "B")],
            suppliers=[{"supplier_id": "S", terms: 5000}],
        )
        assert first(case, "due_on", "day_reason") == [day(1), "needed"]
        assert first(case, "due_on", "day_reason", material_id="B") == [day(1), reason]


def test_a_delivery_day_is_the_first_possible_or_the_last_before_the_need():
    tuesdays = {"suppliers": [{"supplier_id": "S", "delivery_days": TUESDAYS}]}
    for stock, reason in ((0, "earliest"), (70, "delivery_day")):
        case = planned(part(), stock=[lot(stock)], **tuesdays)
        assert first(case, "due_on", "day_reason") == [day(5), reason]


def test_a_line_is_ordered_early_before_a_price_rise():
    case = planned(part(), stock=[lot(100)], prices=[price(12, "S", valid_from=day(6))])
    assert first(case, "release_on", "day_reason") == [day(5), "price_rise"]


def test_a_delivery_pays_for_the_loads_that_open_orders_do_not_take():
    terms = {"supplier_id": "S", "delivery_cost": 50, "load_capacity": 60, "min_order_value": 900}
    case = planned(
        part(),
        part("B", use=1),
        method="policy",
        open_orders=[open_order(20, 1, "B")],
        suppliers=[terms],
    )
    rows = case.schedule.deliveries
    assert numbers(rows["due_on"]) == [1, 11]
    figures = rows[["space", "loads", "delivery_cost", "missing_value"]].to_numpy().tolist()
    assert figures == [[100, 1, 50, 0], [100, 2, 100, 100]]
    assert case.finding("below_min_order_value").message == (
        "S has a `min_order_value` of 900. Today's purchase order is worth 800. Add one of its "
        "later proposals, or agree on an exception. The delivery of 2027-01-11 (by 100) misses it. "
        "The likely cause is that its orders follow the standing policy by rule."
    )


def test_a_minimum_value_gives_way_to_the_shelf_life_or_the_yard():
    least = [{"supplier_id": "S", "min_order_value": 900}]
    case = planned(part(shelf_life_days=5), suppliers=least)
    assert case.finding("below_min_order_value").message.endswith("is the shelf life of A.")
    case = planned(part(), suppliers=least, capacity=50)
    assert case.finding("below_min_order_value").message.endswith("is the space in Y.")
    assert "below_min_order_value" not in planned(part(), suppliers=least).codes
