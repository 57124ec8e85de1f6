"""Order units, prices, proposals' ids, and the tables of cash and suppliers."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from tests.builders import AS_OF, flat_plan, make_inputs
from tests.projects import plan_in_memory
from tests.tasks.orders.cases import day, lot, material, open_order, period, schedule
from yardplan.errors import PublishError
from yardplan.tasks.audit import audit_orders


def offer(unit_price, supplier_id="S", **cells):
    row = {"material_id": "A", "supplier_id": supplier_id, "unit_price": unit_price}
    return {"rate": 1.0} | row | cells


@pytest.mark.parametrize(
    ("terms", "quantity", "order_units"),
    [
        ({"order_unit": "box", "units_per_order_unit": 48}, 96, 2),
        ({"order_unit": "box", "units_per_order_unit": 48, "order_multiple": 36}, 144, 3),
        ({"order_unit": "drum", "units_per_order_unit": 0.3, "unit": "t"}, 70.2, 234),
        ({"order_unit": "t", "units_per_order_unit": 1000, "unit": "kg"}, 70, 0.07),
    ],
)
def test_orders_are_whole_packs_but_any_part_of_a_tonne(terms, quantity, order_units):
    case = schedule(material(**{"unit": "piece"} | terms), horizon=7, stock=[lot(0)])
    first = case.orders().iloc[0]
    assert first[["quantity", "order_unit_quantity"]].tolist() == [quantity, order_units]
    assert first["order_unit"] == terms["order_unit"]


def test_the_price_is_the_suppliers_for_that_quantity_and_release_day():
    offers = [
        offer(7, from_quantity=500),
        offer(8),
        offer(9, valid_from=day(11), valid_to=day(20)),
        offer(1, "ANOTHER"),
    ]
    use = [90] * 10 + [20] * 20
    case = schedule(
        material(use=use, supplier_id="S", unit_cost=5), horizon=30, stock=[lot(0)], prices=offers
    )
    assert case.deliveries() == [(1, 900), (11, 200), (21, 200)]
    assert case.orders()["value"].tolist() == [900 * 7, 200 * 9, 200 * 8]


def test_a_foreign_price_is_also_given_for_the_order_unit_in_its_own_currency():
    boxed = material(supplier_id="S", order_unit="box", units_per_order_unit=50)
    prices = [offer(0.46, currency="USD", rate=0.92)]
    first = schedule(boxed, stock=[lot(0)], prices=prices).orders().iloc[0]
    assert first[["order_unit_price", "currency", "value"]].tolist() == [25, "USD", 46]


@pytest.fixture(scope="module")
def two_parts():
    """Each is ordered on the days 1 and 32, for a month. B has no price."""
    parts = [material(one, supplier_id="S", interval=31) for one in "AB"]
    return schedule(
        parts[0] | {"unit_cost": 2},
        parts[1],
        material("C", use=0, supplier_id="S", unit_cost=3),
        horizon=59,
        stock=[lot(0, one) for one in "ABC"],
        open_orders=[open_order(10, 40, "C") | {"supplier_id": "SECOND"}],
    )


def test_totals_leave_out_what_has_no_price_and_count_it(two_parts):
    assert two_parts.orders("B")["value"].isna().all()
    deliveries = two_parts.schedule.deliveries[["due_on", "lines", "value", "unpriced_lines"]]
    assert deliveries.to_numpy().tolist() == [[day(1), 2, 620, 1], [day(32), 2, 560, 1]]
    spend = two_parts.schedule.spend.drop(columns="site_id")
    assert spend.iloc[:, :2].to_numpy().tolist() == [
        [day(1), "S"],
        [day(32), "S"],
        [day(32), "SECOND"],
    ]
    figures = spend[["on_order_value", "proposed_value", "unpriced_lines"]]
    assert figures.to_numpy().tolist() == [[0, 620, 1], [0, 560, 1], [30, 0, 0]]


def test_an_open_order_is_changed_with_the_supplier_that_has_it(two_parts):
    assert two_parts.schedule.order_changes["supplier_id"].tolist() == ["SECOND"]


@pytest.mark.parametrize(
    ("column", "rule"), [("value", "times its price"), ("order_unit_quantity", "units add up")]
)
def test_the_audit_refuses_a_wrong_value_or_count(two_parts, column, rule):
    case, orders = two_parts, two_parts.schedule.orders
    wrong = replace(case.schedule, orders=orders.assign(**{column: orders[column] * 1.01}))
    with pytest.raises(PublishError, match=rule):
        audit_orders(case.inputs, case.estimates, case.policy, wrong, case.settings)


def test_stock_is_dead_without_use_for_a_year_and_excess_beyond_a_year_of_use():
    case = schedule(
        *(material(one, use=0, unit_cost=100) for one in ("DEAD", "PAUSED")),
        material("EXCESS", unit_cost=100),
        material("SPARE", use=0.01, safety=20, unit_cost=100),
        material("UNCOUNTED", unit_cost=100),
        stock=[lot(5000, "DEAD"), lot(40, "PAUSED"), lot(6000, "EXCESS"), lot(21, "SPARE")],
        consumption=[period(-400, -370, 100, "DEAD"), period(-100, -70, 100, "PAUSED")],
    )
    outlook = case.schedule.outlook.set_index("material_id").fillna({"stock_value": -1})
    assert outlook[["stock_value", "excess_value", "is_dead"]].fillna(-1).T.to_dict("list") == {
        "DEAD": [500_000, 0, True],
        "EXCESS": [600_000, pytest.approx((6000 - 3650) * 100), False],
        "PAUSED": [4000, 4000, False],
        "SPARE": [2100, 100, False],
        "UNCOUNTED": [-1, -1, False],
    }


def test_a_suppliers_record_counts_each_line_once_by_its_last_receipt():
    def row(order_id, ordered, received, quantity, due=None):
        days = {"ordered_on": ordered, "received_on": received, "due_on": due}
        days = {name: day(number) for name, number in days.items() if number is not None}
        return {"material_id": "A", "order_id": order_id, "quantity": quantity, **days}

    history = [
        row("on time", -100, -90, 10, due=-90),
        row("split", -80, -72, 6, due=-70),
        row("split", -80, -60, 4, due=-70),
        row("undated", -50, -44, 10),
        row("overdue", -30, None, 10, due=-20),
        row("too old", -500, -400, 10, due=-490),
        row("sent back", -40, -35, 10, due=-30),
        row("sent back", -40, -34, -10, due=-30),
    ]
    case = schedule(material(supplier_id="S", unit_cost=2, lead_time_days=4), lead_times=history)
    (record,) = case.schedule.supplier_performance.to_dict("records")
    assert (record["deliveries"], record["dated_deliveries"], record["spend"]) == (3, 3, 60)
    assert record["on_time_share"] == pytest.approx(1 / 3)
    assert record["promised_lead_time_days"] == pytest.approx((10 + 10 + 4) / 3)
    assert record["achieved_lead_time_days"] == pytest.approx((10 + 20 + 6) / 3)


def test_proposals_keep_their_ids_when_they_move_and_a_placed_ones_is_retired():
    def night(number, stock, previous=None, **tables):
        today = AS_OF + timedelta(number)
        terms = {"order_cost": 50, "holding_cost_per_year": 2.5, "lead_time_days": 7}
        inputs = make_inputs(
            [{"material_id": "A", "safety_stock": 0, **terms}],
            as_of=today,
            demand_plan=flat_plan({"A": 10}, days=900),
            stock=[{"material_id": "A", "counted_on": today, "quantity": stock}],
            **tables,
        )
        return plan_in_memory(inputs, previous=previous)

    first = night(0, 100)
    ids = first.tables["orders"]["proposal_id"].tolist()
    assert len(set(ids)) == len(ids) > 5
    assert night(0, 100).tables["orders"]["proposal_id"].tolist() == ids

    moved = night(1, 70, first).tables["orders"]
    assert moved["due_on"][0] == first.tables["orders"]["due_on"][0] - np.timedelta64(2, "D")
    assert moved["proposal_id"][:3].tolist() == ids[:3]

    # Only a little of it was placed, so another order is due on the same day.
    placed = {"material_id": "A", "decision": "placed", "proposal_id": ids[0], "state": "in_erp"}
    again = night(0, 100, first, decisions=[placed]).tables["orders"]["proposal_id"].tolist()
    assert again[0] not in ids
    assert again[1:] == ids[1:]
