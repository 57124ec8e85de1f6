"""The usual cases of buying, from files through every stage and the audit. One run has them all."""

import pytest

from tests.builders import AS_OF
from tests.projects import material, write_project, yard_rows
from tests.tasks.orders.cases import day, numbers, period
from yardplan.flows.run.preview import plan_what_if

_STEADY = dict.fromkeys(range(1, 61), 10)
# A rise from 10 to 12 on 1 February pays for holding a unit from 31 January for up to 19 days.
_RISING = {"use": _STEADY, "order_cost": 0.01, "holding_cost_per_year": 365 * 2 / 19.5}
_RISE = [
    {"unit_price": 10, "valid_to": "2027-01-31"},
    {"unit_price": 12, "valid_from": "2027-02-01"},
]
_BREAK = [{"unit_price": 8}, {"unit_price": 7, "from_quantity": 500}]


def item(name, use, offers=({"unit_price": 10},), supplier="S", lead=0, stock=0, **columns):
    """Its rows of each table. Holding a unit costs 1 a day."""
    usual = {"supplier_id": supplier, "lead_time_days": lead, "holding_cost_per_year": 365}
    key = {"material_id": name}
    days = (period(number, number, use.get(number, 0), name) for number in range(1, 91))
    return {
        "materials": [
            material(name, **{"yard_group": "WIDE", "safety_stock": 0} | usual | columns)
        ],
        "offers": [key | {"supplier_id": supplier} | offer for offer in offers],
        "demand_plan": list(days),
        "stock": [key | {"counted_on": AS_OF, "quantity": stock}],
    }


def other(unit_price, lead, **columns):
    return {"supplier_id": "B", "unit_price": unit_price, "lead_time_days": lead, **columns}


_ITEMS = [
    item("BREAK", {5: 20, 40: 900}, _BREAK),
    item("REVERSED", {5: 20, 40: 900}, _BREAK[::-1]),
    item("SMALL", {20: 12}, [{"unit_price": 10, "min_order_quantity": 40}, other(11, 9)], lead=6),
    item("BRIDGED", _STEADY, [{"unit_price": 10}, other(15, 5)], lead=20, stock=70),
    item("SHARED", _STEADY, [{"unit_price": 10, "share": "70%"}, other(11, 0, share="30%")]),
    item("IDLE", _STEADY, supplier="MINIMUM", stock=600, min_order_quantity=50),
    item("FIRST", {10: 30}, supplier="MINIMUM", lead=6),
    item("SECOND", {12: 25}, supplier="MINIMUM", lead=2),
    item("APART", {10: 25}, supplier="TRUCK", lead=6),
    item("BESIDE", {10: 25}, supplier="VAN", lead=6),
    item("AHEAD", offers=_RISE, **_RISING),
    item("CRAMPED", offers=_RISE, **_RISING, yard_group="NARROW"),
    item("FRESH", offers=_RISE, **_RISING, shelf_life_days=9),
]


@pytest.fixture(scope="module")
def tables(tmp_path_factory):
    project = write_project(
        tmp_path_factory.mktemp("suppliers"),
        "[plan]\nhorizon_days = 90\n[orders]\nheadroom = 0\n",
        yards=yard_rows(WIDE=100_000, NARROW=120),
        suppliers=[
            {"supplier_id": "MINIMUM", "min_order_value": 500},
            {"supplier_id": "TRUCK", "delivery_cost": 60},
            {"supplier_id": "VAN", "delivery_cost": 20},
        ],
        **{name: [row for one in _ITEMS for row in one[name]] for name in _ITEMS[0]},
    )
    tables = plan_what_if(project, AS_OF)[0].tables
    assert len(tables["outlook"].query("status == 'planned'")) == len(_ITEMS)
    return tables


def orders_of(tables, name):
    return tables["orders"].query("material_id == @name").sort_values("due_on")


def lines(tables, name):
    """(supplier, release day, due day, quantity) of each order."""
    rows = orders_of(tables, name)
    days = numbers(rows["release_on"]), numbers(rows["due_on"])
    return list(zip(rows["supplier_id"], *days, rows["quantity"].round(6), strict=True))


@pytest.mark.parametrize("name", ["BREAK", "REVERSED"])
def test_each_line_pays_the_price_of_its_own_quantity(tables, name):
    rows = orders_of(tables, name)
    assert rows[["quantity", "unit_price"]].to_numpy().tolist() == [[20, 8], [900, 7]]


def test_a_line_is_released_by_the_lead_time_of_the_supplier_that_gets_it(tables):
    assert lines(tables, "SMALL") == [("B", 11, 20, 12)]


def test_a_quick_dear_source_only_bridges_the_days_until_the_cheap_one_can_deliver(tables):
    rows = lines(tables, "BRIDGED")
    assert sum(quantity for supplier, *_, quantity in rows if supplier == "B") == 200 - 70
    assert all((supplier == "B") == (due <= 20) for supplier, _, due, _ in rows)


def test_the_dearer_supplier_gets_its_share_to_within_one_order(tables):
    rows = orders_of(tables, "SHARED")
    second = rows.query("supplier_id == 'B'")["quantity"].sum()
    assert second == pytest.approx(0.3 * 600, abs=rows["quantity"].max())
    assert rows["quantity"].max() < 100


def test_a_minimum_without_a_need_gives_no_order(tables):
    assert lines(tables, "IDLE") == []


def test_two_lines_that_reach_the_minimum_value_together_make_one_delivery(tables):
    (first,), (second,) = lines(tables, "FIRST"), lines(tables, "SECOND")
    assert (first[:3], first[3], second[3]) == (second[:3], 30, 25)


def test_two_suppliers_on_one_day_make_two_purchase_orders(tables):
    rows = tables["deliveries"].query("supplier_id in ['TRUCK', 'VAN']")
    assert rows[["supplier_id", "due_on", "delivery_cost"]].to_numpy().tolist() == [
        ["TRUCK", day(10), 60],
        ["VAN", day(10), 20],
    ]


@pytest.mark.parametrize(("name", "quantity"), [("AHEAD", 200), ("CRAMPED", 120), ("FRESH", 90)])
def test_a_price_rise_is_bought_ahead_as_far_as_it_pays_fits_and_keeps(tables, name, quantity):
    assert ("S", 31, 31, quantity) in lines(tables, name)
