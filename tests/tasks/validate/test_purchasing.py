"""Lead times and open orders from two lists: orders, and receipts."""

from datetime import date, timedelta

import numpy as np
import pytest

from tests.builders import table_of
from tests.tasks.validate.plant import RECEIPTS as LEAD_TIMES
from tests.tasks.validate.plant import cells, found, places, warnings

ORDERS = "order_id,line,material_id,ordered_on,due_on,quantity"
STATED = f"{ORDERS},open_quantity"
RECEIPTS = "order_id,line,received_on,quantity"


def to_come(inputs):
    rows = cells(inputs.open_orders, "order_id", "due_on", "quantity", "received_quantity")
    return [(order, due_on, quantity - received) for order, due_on, quantity, received in rows]


def arrivals(inputs):
    return cells(inputs.lead_times, "order_id", "received_on", "quantity")


def test_orders_and_receipts_join_by_order_and_line(plant):
    orders = ("7,00010,COAL,2024-12-01,2024-12-15,100", "7,00020,LIME,2024-12-01,2025-01-10,100")
    plant.write("purchase_orders.csv", ORDERS, *orders, "8,10,COAL,2025-01-02,2025-01-20,5")
    receipts = ("7,10,2024-12-11,60", "7,10,2024-12-21,40", "7,20,2024-12-30,30")
    plant.write("receipts.csv", RECEIPTS, *receipts, "3,10,2024-12-01,1")
    inputs = plant.read()
    assert cells(
        table_of(inputs, "lead_times"), "material_id", "received_on", "quantity", "due_on"
    ) == [
        ("COAL", "2024-12-11", 60, "2024-12-15"),
        ("COAL", "2024-12-21", 40, "2024-12-15"),
        ("LIME", "2024-12-30", 30, "2025-01-10"),
        ("LIME", None, 70, "2025-01-10"),
    ]
    assert cells(inputs.open_orders, "quantity", "received_quantity") == [(100, 30)]
    assert places(inputs, "receipts_unmatched") == [("receipts.csv", 5)]
    assert warnings(inputs) == set()


@pytest.mark.parametrize("stated", ["", ",0"])
def test_on_an_earlier_day_later_receipts_had_not_come(plant, stated):
    order = "7,1,COAL,2024-12-01,2025-01-05,100"
    plant.write("purchase_orders.csv", STATED if stated else ORDERS, order + stated)
    plant.write("receipts.csv", RECEIPTS, "7,1,2024-12-20,30", "7,1,2025-01-01,70")
    assert to_come(plant.read("2025-01-02")) == []
    inputs = plant.read("2025-01-01")
    assert to_come(inputs) == [("7", "2025-01-05", 70)]
    assert arrivals(inputs) == [("7", "2024-12-20", 30), ("7", None, 70)]


def test_a_reversed_receipt_leaves_the_order_open(plant):
    plant.write("purchase_orders.csv", ORDERS, "7,1,COAL,2024-12-01,2025-01-05,10")
    plant.write("receipts.csv", RECEIPTS, "7,1,2024-12-20,10", "7,1,2024-12-22,-10")
    inputs = plant.read()
    assert to_come(inputs) == [("7", "2025-01-05", 10)]
    assert arrivals(inputs) == [("7", "2024-12-20", 10), ("7", "2024-12-22", -10), ("7", None, 10)]


def test_receipts_fill_schedule_lines_in_turn_and_need_no_line_of_their_own(plant):
    schedule = (f"7,{line},COAL,2024-11-01,{day},50" for line, day in enumerate(DUE_DAYS))
    plant.write("purchase_orders.csv", ORDERS, *schedule)
    header = "order_id,received_on,quantity"
    plant.write("receipts.csv", header, "7,2024-12-02,50", "7,2024-12-31,20")
    inputs = plant.read()
    assert to_come(inputs) == [("7", DUE_DAYS[1], 30), ("7", DUE_DAYS[2], 50)]
    assert inputs.open_orders["received_quantity"].sum() == 70
    assert cells(inputs.lead_times, "due_on")[:2] == [(day,) for day in DUE_DAYS[:2]]


DUE_DAYS = ("2024-12-01", "2025-01-03", "2025-02-01")


def test_remainders_that_will_not_come_are_not_supply(plant):
    plant.write(
        "purchase_orders.csv",
        ORDERS,
        "before-receipts,1,COAL,2024-03-01,2024-03-20,100",
        "short-long-ago,1,COAL,2024-06-01,2024-06-20,100",
        "just-under,1,COAL,2024-12-01,2024-12-20,100",
        "late-rest,1,COAL,2024-12-02,2024-12-21,100",
        "late,1,COAL,2024-12-03,2024-12-22,100",
        "undated,1,COAL,2024-12-25,,100",
    )
    receipts = ("short-long-ago,1,2024-06-20,60", "just-under,1,2024-12-20,98")
    plant.write("receipts.csv", RECEIPTS, *receipts, "late-rest,1,2024-12-21,60")
    inputs = plant.read()
    assert to_come(inputs) == [
        ("late-rest", "2024-12-21", 40),
        ("late", "2024-12-22", 100),
        ("undated", "2025-01-13", 100),
    ]
    assert {order for order, day, _ in arrivals(inputs) if not day} == {
        "late-rest",
        "late",
        "undated",
    }
    assert places(inputs, "order_taken_as_delivered") == [("purchase_orders.csv", 2)]
    assert places(inputs, "order_abandoned") == [("purchase_orders.csv", 3)]
    assert places(inputs, "due_day_assumed") == [("purchase_orders.csv", 7)]


def test_a_stated_open_quantity_counts_until_later_receipts_come(plant):
    orders = ("7,1,COAL,2024-10-01,2025-01-05,100,40", "8,1,COAL,2024-12-01,2025-01-05,100,0")
    plant.write("purchase_orders.csv", STATED, *orders)
    inputs = plant.read()
    assert (to_come(inputs), arrivals(inputs)) == ([("7", "2025-01-05", 40)], [])
    plant.write("receipts.csv", RECEIPTS, "7,1,2025-01-02,15")
    assert to_come(plant.read("2025-01-03")) == [("7", "2025-01-05", 25)]


def test_a_list_of_open_lines_that_is_overwritten_keeps_its_history_and_first_due_days(plant):
    lines = {name: f"{name},1,COAL,2024-12-0{name},2025-01-03,10,10" for name in "123"}
    plant.write("purchase_orders.csv", STATED, *lines.values())
    plant.write("receipts.csv", RECEIPTS, "0,1,2024-11-01,5")
    plant.load()
    plant.write("purchase_orders.csv", STATED, lines["3"].replace("2025-01-03", "2025-01-20"))
    plant.write("receipts.csv", RECEIPTS, "0,1,2024-11-01,5", "1,1,2025-01-03,10")
    inputs = plant.read("2025-01-04")
    assert to_come(inputs) == [("3", "2025-01-20", 10)]
    assert cells(inputs.lead_times, "order_id", "received_on", "due_on") == [
        ("1", "2025-01-03", "2025-01-03"),
        ("3", None, "2025-01-03"),
    ]
    assert places(inputs, "order_left_list") == [("purchase_orders.csv", 3)]


def test_monthly_files_add_up_and_overlapping_ones_double_nothing(plant):
    first, second = "1,1,COAL,2024-11-05,2025-01-10,10", "2,1,COAL,2024-12-05,2025-01-11,10"
    plant.write("purchase_orders_11.csv", ORDERS, first)
    plant.write("receipts_1.csv", RECEIPTS, *["1,1,2024-12-01,2"] * 2)
    plant.load()
    plant.write("purchase_orders_12.csv", ORDERS, second)
    plant.write("purchase_orders_12 - Copy.csv", ORDERS, second)
    plant.write("receipts_2.csv", RECEIPTS, *["1,1,2024-12-01,2"] * 2, "1,1,2024-12-09,1")
    assert to_come(plant.read()) == [("1", "2025-01-10", 5), ("2", "2025-01-11", 10)]


def test_an_order_that_other_tables_have_too_counts_once(plant):
    orders = ("1,1,COAL,2024-12-01,2024-12-10,10", "2,1,COAL,2024-12-20,2025-01-10,10")
    plant.write("purchase_orders.csv", ORDERS, *orders)
    plant.write("receipts.csv", RECEIPTS, "1,1,2024-12-09,10")
    plant.write("lead_times.csv", LEAD_TIMES, "COAL,1,2024-12-01,2024-12-09,10")
    plant.write("open_orders.csv", "order_id,material_id,due_on,quantity", "2,COAL,2025-01-15,8")
    inputs = plant.read()
    assert to_come(inputs) == [("2", "2025-01-15", 8)]
    assert arrivals(inputs) == [("1", "2024-12-09", 10), ("2", None, 10)]


def test_a_receipt_may_be_in_another_unit_or_in_its_orders(plant):
    orders = (f"{name},1,COAL,2024-12-01,2025-01-10,20000,kg" for name in "12")
    plant.write("purchase_orders.csv", f"{ORDERS},unit", *orders)
    plant.write("receipts.csv", f"{RECEIPTS},unit", "1,1,2024-12-09,5,t", "2,1,2024-12-09,8000,")
    assert to_come(plant.read()) == [("1", "2025-01-10", 15), ("2", "2025-01-10", 12)]


def test_without_receipts_past_orders_are_not_taken_as_open(plant):
    orders = ("1,1,COAL,2024-12-01,2024-12-20,10", "2,1,COAL,2024-12-20,2025-01-10,10")
    plant.write("purchase_orders.csv", ORDERS, *orders)
    inputs = plant.read()
    assert (to_come(inputs), arrivals(inputs)) == ([("2", "2025-01-10", 10)], [])
    assert found(inputs, "order_taken_as_delivered")


def test_a_receipt_learns_the_day_first_asked_for_from_the_open_orders_of_past_nights(plant):
    header = "order_id,material_id,due_on,quantity"
    for day in ("2025-01-10", "2025-01-14"):
        plant.write("open_orders.csv", header, f"1,COAL,{day},8")
        plant.load()
    plant.write("open_orders.csv", header)
    plant.write("lead_times.csv", LEAD_TIMES, "COAL,1,2024-12-01,2025-01-14,8")
    assert cells(plant.read("2025-01-15").lead_times, "due_on") == [("2025-01-10",)]


def test_receipts_may_number_an_only_line_otherwise_but_do_not_fill_another(plant):
    orders = ("1,10,COAL,2024-12-01,2025-01-10,10,4", "2,20,COAL,2024-12-01,2025-01-11,10,10")
    plant.write("purchase_orders.csv", STATED, *orders)
    header = "order_id,line,material_id,received_on,quantity"
    plant.write("receipts.csv", header, "1,1,COAL,2024-12-09,6", "2,10,COAL,2024-12-09,10")
    inputs = plant.read()
    assert to_come(inputs) == [("1", "2025-01-10", 4), ("2", "2025-01-11", 10)]
    assert arrivals(inputs) == [("1", "2024-12-09", 6), ("1", None, 4), ("2", None, 10)]
    assert places(inputs, "receipts_unmatched") == [("receipts.csv", 3)]


@pytest.mark.slow
@pytest.mark.parametrize("lists_only_open_lines", [False, True])
def test_overwritten_exports_give_what_the_ledger_has_open(plant, lists_only_open_lines):
    random, lines, postings = np.random.default_rng(4), {}, []

    def day(number):
        return date(2025, 1, 1) + timedelta(int(number))

    for order, line in np.ndindex(40, 2):
        placed = 2 * order - 20
        lines[order, line] = placed
        first, second, third = placed + np.sort(random.integers(1, 30, 3))
        parts = [
            [(first, 100)],
            [(first, 60), (third, 40)],
            [(first, 100), (second, -100), (third, 100)],
        ]
        postings += [((order, line), *part) for part in parts[random.integers(3)]]
    for today in (0, 9, 18, 27):
        left = {key: 100 for key, placed in lines.items() if placed <= today}
        past = [posting for posting in postings if posting[1] < today]
        for key, _, quantity in past:
            left[key] -= quantity
        rows = [
            f"{key[0]},{key[1]},COAL,{day(lines[key])},{day(lines[key] + 20)},100"
            + (f",{rest}" if lists_only_open_lines else "")
            for key, rest in left.items()
            if rest or not lists_only_open_lines
        ]
        plant.write("purchase_orders.csv", STATED if lists_only_open_lines else ORDERS, *rows)
        recent = [
            f"{key[0]},{key[1]},{day(on)},{quantity}"
            for key, on, quantity in past
            if on > today - 22
        ]
        plant.write("receipts.csv", RECEIPTS, *recent)
        got = sorted((int(order), rest) for order, _, rest in to_come(plant.read(day(today))))
        assert got == sorted((key[0], rest) for key, rest in left.items() if rest)


def test_a_receipt_that_rolls_out_of_the_export_on_a_quiet_day_still_counts(plant):
    plant.write("purchase_orders.csv", ORDERS, "1,1,COAL,2024-12-01,2025-01-10,10")
    plant.write("receipts.csv", RECEIPTS, "1,1,2024-12-09,6", "1,1,2024-12-19,3")
    plant.load()
    plant.write("receipts.csv", RECEIPTS, "1,1,2024-12-19,3")
    assert to_come(plant.read()) == [("1", "2025-01-10", 1)]
