"""Who gets what when a giver has too little, or too much. Each material is a synthetic case."""

import pytest

from tests.builders import AS_OF
from tests.network.planning import orders_of, plan
from tests.network.rows import counts, day, lane, material, needed_once


def daily_use(per_day, material_id, site_id):
    period = {"period_start": AS_OF, "period_end": day(399), "quantity": 400 * per_day}
    return {"material_id": material_id, "site_id": site_id, **period}


def recipe(product_id, material_id, quantity_per_unit=1, **days):
    ids = {"product_id": product_id, "material_id": material_id}
    return ids | {"quantity_per_unit": quantity_per_unit, **days}


@pytest.fixture(scope="module")
def tables(tmp_path_factory):
    """A purchase takes 20 days, and a transfer 2."""
    shared = ("URGENT", "PACKED", "OWN_USE")
    surplus = ("IDLE", "USED", "DEAR", "CRUMB")
    dated = {"material_id": "FRESH", "site_id": "East", "counted_on": AS_OF, "expires_on": day(4)}
    return plan(
        tmp_path_factory.mktemp("shortages"),
        materials=[
            *(
                material(name, lead_time_days=20)
                for name in (*shared, *surplus, "FRESH", "DRY", "RAW")
            ),
            material("URGENT", site_id="West", safety_stock=30),
            *(material("PACKED", site_id=site, order_multiple=10) for site in ("East", "West")),
            *(material(name, lead_time_days=1) for name in ("BLEND", "KIT", "CORE")),
        ],
        lanes=[
            *(lane("Depot", site, 2, name) for name in shared for site in ("East", "West")),
            *(lane("Depot", "East", 2, name, kind="surplus") for name in ("IDLE", "USED", "CRUMB")),
            lane("Depot", "West", 2, "IDLE", kind="surplus"),
            lane("Depot", "East", 2, "DEAR", kind="surplus", cost_per_unit=11),
        ],
        recipes=[
            recipe("BLEND", "FRESH"),
            recipe("BLEND", "DRY"),
            recipe("KIT", "CORE", valid_to=day(9)),
            recipe("KIT", "CORE", 2, valid_from=day(10)),
            recipe("CORE", "RAW"),
        ],
        stock=[
            *counts("URGENT", Depot=50, East=0, West=30),
            *counts("PACKED", Depot=55, East=0, West=0),
            *counts("OWN_USE", Depot=50, East=0, West=0),
            *counts("IDLE", Depot=50, East=0, West=0),
            *counts("USED", Depot=365 + 25, East=0),
            *counts("DEAR", Depot=50, East=0),
            *counts("CRUMB", Depot=4, East=0),
            *(row for name in ("BLEND", "KIT", "CORE", "RAW") for row in counts(name, East=0)),
            *counts("DRY", East=30),
            dated | {"quantity": 100},
        ],
        demand_plan=[
            *needed_once(40, 5, material_id="URGENT", site_id="East"),
            *needed_once(30, 5, material_id="URGENT", site_id="West"),
            *needed_once(70, 5, material_id="PACKED", site_id="East"),
            *needed_once(30, 5, material_id="PACKED", site_id="West"),
            *needed_once(40, 5, material_id="OWN_USE", site_id="East"),
            *needed_once(35, 15, material_id="OWN_USE", site_id="Depot"),
            *needed_once(30, 25, material_id="IDLE", site_id="West"),
            *(
                row
                for name in surplus
                for row in needed_once(40, 30, material_id=name, site_id="East")
            ),
            daily_use(1, "USED", "Depot"),
            *needed_once(10, 5, material_id="KIT", site_id="East"),
            *needed_once(80, 3, material_id="BLEND", site_id="East"),
        ],
    )


def sent_at_once(tables, material_id):
    orders = orders_of(tables, material_id, "site_id")
    return {site: quantity for site, kind, quantity, _, due in orders if due <= 5}


def test_a_stock_out_comes_before_another_sites_safety_stock(tables):
    assert sent_at_once(tables, "URGENT") == {"East": 40, "West": 10}


def test_shares_are_whole_multiples_and_the_larger_remainder_is_rounded_up(tables):
    """In proportion they would be 38.5 and 16.5."""
    assert sent_at_once(tables, "PACKED") == {"East": 40, "West": 10}


def test_a_giver_keeps_what_it_uses_itself_until_its_next_receipt(tables):
    assert sent_at_once(tables, "OWN_USE") == {"East": 50 - 35}


def test_a_lot_is_drawn_before_it_expires_as_far_as_the_other_parts_reach(tables):
    assert orders_of(tables, "BLEND") == [("make", 30, 2, 3), ("make", 50, 20, 21)]
    assert orders_of(tables, "FRESH") == [("buy", 50, 0, 20)]


def test_an_order_that_waits_past_a_change_of_its_recipe_gets_the_new_parts(tables):
    assert orders_of(tables, "KIT") == [("make", 10, 21, 22)]
    assert orders_of(tables, "CORE") == [("make", 20, 20, 21)]
    assert orders_of(tables, "RAW") == [("buy", 20, 0, 20)]


def test_the_part_that_holds_an_order_up_is_named(tables):
    findings = tables["findings"].set_index(["code", "material_id"])["message"].sort_index()
    assert "DRY at East has too little" in findings["sender_short"]["BLEND"]
    warnings = findings["holds_up_orders"]
    assert sorted(warnings.index) == ["DRY", "OWN_USE", "PACKED", "RAW"]
    assert f"2 materials short from {day(5)}: PACKED at East, PACKED at West" in warnings["PACKED"]


def test_a_surplus_goes_first_to_the_site_that_needs_it_first(tables):
    assert orders_of(tables, "IDLE", "site_id") == [
        ("East", "buy", 20, 10, 30),
        ("East", "transfer", 20, 28, 30),
        ("West", "transfer", 30, 23, 25),
    ]


def test_a_site_keeps_a_years_use(tables):
    assert orders_of(tables, "USED") == [("buy", 15, 10, 30), ("transfer", 25, 28, 30)]


@pytest.mark.parametrize("material_id", ["DEAR", "CRUMB"])
def test_a_surplus_stays_where_moving_it_costs_more_than_it_is_worth(tables, material_id):
    assert orders_of(tables, material_id) == [("buy", 40, 10, 30)]
