"""Which suppliers may get a material's orders, and on what terms. Worked out by hand."""

import pytest

from tests.tasks.validate.plant import cells, found, held, places, warnings
from tests.tasks.validate.test_terms import EUROS, OFFERS, ORDERS, by_material, shop
from yardplan.tables.weekdays import weekday_mask
from yardplan.tasks.validate import validate
from yardplan.tasks.whatif.overrides import apply_edits, overridden, parse_overrides

__all__ = ["shop"]

NAMED = "material_id,unit_cost,supplier_id"


def sources(inputs, *names):
    return cells(inputs.with_ids(inputs.sources), "material_id", "supplier_id", *names)


def test_every_usable_offer_is_a_source_on_its_own_terms(shop):
    header = f"{NAMED},lead_time_days,min_order_quantity"
    shop.write("materials.csv", header, "A,10,OWN,4,30", "B,,,4,", "C,7,OUT,4,")
    shop.write("suppliers.csv", "supplier_id,blocked", "OUT,yes")
    header = f"{OFFERS},order_unit,min_order_quantity,lead_time_days,valid_from,valid_to"
    rows = (
        "A,X,96,dozen,5,20,,",
        "A,SOON,6,,,,2025-03-01,",
        "A,OLD,5,,,,,2024-12-31",
        "A,OUT,5,,,,,",
    )
    more = "A,MUTE,,,,,,", "B,X,5,,,9,,", "B,Y,6,,,,,", "C,X,8,,,9,,"
    shop.write("offers.csv", header, *rows, *more)
    shop.write(
        "lead_times.csv", "material_id,supplier_id,ordered_on,received_on", "B,Y,2024-12-30,"
    )
    shop.write("open_orders.csv", ORDERS, "1,A,2025-01-11,2")
    inputs = shop.read()
    assert sources(inputs, "lead_time_days", "min_order_quantity", "order_unit", "is_fallback") == [
        ("A", "OWN", 4, 30, None, True),
        ("A", "SOON", 4, 30, None, False),
        ("A", "X", 20, 60, "dozen", False),
        ("B", "X", 9, None, None, False),
        ("B", "Y", 4, None, None, True),
    ]
    # The cheapest of today is the main one, and prices B's stock whoever had the last order.
    assert by_material(inputs, "supplier_id", "lead_time_days", "order_unit", "unit_cost") == {
        "A": ("X", 20, "dozen", 10),
        "B": ("X", 9, None, 5),
        "C": ("X", 9, None, 7),
    }
    assert list(inputs.fallback_suppliers) == ["OWN", "Y", "X"]
    assert list(inputs.open_orders["supplier_id"]) == ["OWN"]
    assert warnings(inputs) == {"supplier_blocked"}


@pytest.mark.parametrize("written", [(0.3, 1, 0.9, 0.6), (30, "100%", 90, 60)])
def test_shares_pin_a_material_or_divide_it(shop, written):
    shop.write("materials.csv", NAMED, "A,,X", "B,,X", "C,7,X")
    shop.write("suppliers.csv", "supplier_id,blocked", "OUT,yes")
    rows = "A,X,5,\nA,Y,6,{0}\nA,OUT,6,{0}\nB,X,5,\nB,Y,6,{1}\nC,X,5,{3}\nC,Y,6,{2}"
    shop.write("offers.csv", f"{OFFERS},share", rows.format(*written))
    inputs = shop.read()
    assert sources(inputs, "share") == [
        ("A", "X", None),
        ("A", "Y", 0.3),
        ("C", "X", pytest.approx(0.4)),
        ("C", "Y", pytest.approx(0.6)),
    ]
    assert list(inputs.items["supplier_id"]) == ["X", "Y", "Y"]
    assert places(inputs, "share_not_used") == [("offers.csv", 4)]
    assert found(inputs, "shares_above_whole")[0].material_id == "C"


def test_an_offer_that_cannot_be_compared_or_believed_needs_a_share(shop):
    header = "material_id,holding_cost_per_year,supplier_id"
    shop.write("materials.csv", header, "A,1,X", "B,1,X", "C,1,X")
    rows = "A,Y,5,", "B,Y,5,0.2", "B,Z,5,", "C,X,12,", "C,Y,1,", "C,Z,1,0.1"
    shop.write("offers.csv", f"{OFFERS},share", *rows)
    inputs = shop.read()
    assert sources(inputs, "share") == [
        ("B", "X", 0.8),
        ("B", "Y", 0.2),
        ("C", "X", None),
        ("C", "Z", 0.1),
    ]
    assert found(inputs, "offer_not_compared")[0].message.startswith("2 rows of A, B")
    assert places(inputs, "offer_too_cheap") == [("offers.csv", 6)]
    assert not held(inputs)


def test_delivery_terms_are_converted_and_a_bad_row_gives_none(shop):
    shop.settings(EUROS)
    header = "supplier_id,currency,delivery_cost,load_capacity,delivery_days"
    shop.write("suppliers.csv", header, "X,USD,80,24,Tue/Fri", "Y,,0,0,", "Z,,9,9,monthly")
    inputs = shop.read()
    assert cells(inputs.suppliers, "delivery_cost", "load_capacity", "delivery_days") == [
        (40, 24, 0b0010010),
        (None, None, 0b1111111),
        (None, None, 0b1111111),
    ]
    assert places(inputs, "out_of_range") == [("suppliers.csv", 4)]


def test_weekdays_may_be_lists_or_ranges():
    masks = {"Mondays and Thurs.": 0b1001, "mon-wed, Fri": 0b10111, "Sat to Mon": 0b1100001}
    masks |= {"Daily": 0b1111111, "weekdays": 0b11111, "wednesday;sunday": 0b1000100}
    assert {text: weekday_mask(text) for text in masks} == masks


def test_a_what_if_sets_the_price_of_all_sources_or_picks_one(shop):
    shop.write("offers.csv", OFFERS, "A,X,5", "A,Y,6", "B,X,5", "B,Y,6")
    shop.load()
    overrides = parse_overrides(["materials.A.unit_cost=8", "materials.B.supplier_id=Y"])
    apply_edits(shop.warehouse, overrides.edits)
    inputs = overridden(validate(shop.warehouse, shop.run(), []), overrides, 0.2)
    assert sources(inputs) == [("A", "X"), ("A", "Y")]
    assert list(inputs.prices.query("item == 0")["unit_price"]) == [8, 8, 8]
    assert by_material(inputs, "supplier_id")["B"][0] == "Y"
