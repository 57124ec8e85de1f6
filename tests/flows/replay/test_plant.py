"""The plant's books under given orders, against figures worked out on paper."""

import numpy as np
import pytest

from tests.flows.replay.histories import day, history_of, noisy_use, past_orders, settings_of
from yardplan.flows.replay import outcomes
from yardplan.flows.replay.methods import PapersRule, ReorderPoint, textbook_figures
from yardplan.flows.replay.plant import Orders, Plant, World
from yardplan.flows.replay.real_stock import RealStock
from yardplan.flows.replay.suppliers import lead_time_days

COSTS = {"order_cost": 7, "holding_cost_per_year": 365, "shortage_cost": 3}


def orders_of(*rows):
    """Each row is the day of release, the due day and the quantity."""
    release_day, due_day, quantity = np.array(rows, dtype=int).reshape(-1, 3).T
    return Orders(0 * due_day, release_day, due_day, quantity.astype(float))


def plant_of(history, settings, stock, needed_days):
    needed = np.full((history.days, 1), needed_days)
    return Plant(
        World(history, settings, needed, np.array([stock], float), orders_of(), np.zeros(0, int))
    )


def play(order, needed_days, stock=25, columns=None, **safety):
    """Six days that use 10 each, with one order."""
    history = history_of([10] * 20, 6, columns=COSTS | (columns or {}), yards={"Y": 30})
    plant = plant_of(history, settings_of(**safety), stock, needed_days)
    plant.follow(lambda plant, day: orders_of(order))
    return plant, outcomes.totals(history, outcomes.by_material(plant, 0))


def test_a_backlog_is_served_from_the_next_receipt():
    plant, total = play((0, 4, 50), 4)
    assert plant.evening_stock[:, 0].tolist() == [15, 5, -5, -15, 25, 15]
    assert total["holding_cost"] == pytest.approx(20 + 10 + 2.5 + 0 + 30 + 20)
    assert (total["ordering_cost"], total["shortage_cost"]) == (7, 45)
    assert total["total_cost"] == pytest.approx(82.5 + 7 + 45)
    assert total["fill_rate"] == 0.75
    assert total["cycles_short"] == total["cycles_short_by_demand"] == 1
    assert outcomes.yard_overflow(plant.history, plant.morning_stock) == pytest.approx(1 / 6)


def test_lost_demand_is_gone():
    plant, total = play((0, 4, 50), 4, unmet_demand="lost")
    assert plant.evening_stock[:, 0].tolist() == [15, 5, 0, 0, 40, 30]
    assert (total["unmet"], total["cycles_short_by_demand"]) == (15, 1)


@pytest.mark.parametrize("unmet_demand", ["backlog", "lost"])
def test_a_shortage_from_a_late_order_is_not_put_down_to_demand(unmet_demand):
    _, total = play((0, 2, 50), 4, unmet_demand=unmet_demand)
    assert total["late_orders"] == total["cycles_short"] == 1
    assert total["cycles_short_by_demand"] == 0


@pytest.mark.parametrize(("early_arrivals", "arrival_day"), [("wait", 4), ("stored", 1)])
def test_early_goods_wait_or_are_stored(early_arrivals, arrival_day):
    plant, _ = play((0, 4, 50), 1, early_arrivals=early_arrivals)
    assert plant.received[arrival_day, 0] == 50


def test_the_oldest_stock_is_used_first_and_expires_first():
    plant, total = play((0, 1, 40), 1, stock=35, columns={"shelf_life_days": 3})
    assert plant.expired[:, 0].tolist() == [0, 0, 5, 30, 0, 0]
    assert total["unmet"] == 20


def test_the_planner_sees_the_lots_and_open_orders_of_that_morning():
    history = history_of([10] * 20, 6, columns={"shelf_life_days": 4})
    seen = {}

    def method(plant, today):
        seen[today] = plant.inputs_on(today)
        return orders_of((0, 1, 40), (0, 2, 60)) if today == 0 else orders_of()

    plant_of(history, settings_of(review_days=2), 35, 1).follow(method)
    stock, open_orders, past = seen[2].stock, seen[2].open_orders, seen[2].lead_times
    assert stock["quantity"].tolist() == [15, 40]
    assert stock["expires_on"].dt.date.tolist() == [day(3), day(4)]
    assert open_orders["quantity"].tolist() == [60]
    assert past["received_on"].isna().tolist() == [False, True]


def test_the_reorder_point_is_the_textbooks():
    use = noisy_use(400)
    history = history_of(use, 7, columns={"order_cost": 50, "holding_cost_per_year": 4})
    figures = textbook_figures(history, settings_of())[0]
    last_year = use[-372:-7]
    assert figures.mean[0] == pytest.approx(12 * last_year.mean())
    assert figures.deviation[0] == pytest.approx(12**0.5 * last_year.std(ddof=1))
    assert figures.economic_quantity[0] == pytest.approx((2 * 50 * last_year.sum() / 4) ** 0.5)


@pytest.mark.slow
@pytest.mark.parametrize("rule", ["reorder point", "paper"])
def test_with_constant_use_the_simple_rules_order_the_economic_quantity(rule):
    history = history_of(
        [100] * 200, 80, columns={"order_cost": 500, "holding_cost_per_year": 36.5}
    )
    settings = settings_of(review_days=1)
    method = (
        PapersRule(history, settings)
        if rule == "paper"
        else ReorderPoint(textbook_figures(history, settings), 0)
    )
    plant = plant_of(history, settings, 600, 5).follow(method)
    assert plant.orders.quantity[1:] == pytest.approx(1000)
    assert not plant.unmet.round(3).any()


def test_an_order_takes_as_long_as_the_real_one_before_it_or_else_a_drawn_time():
    real = past_orders([9, 11, 10, 12, 8] * 4, -400) + past_orders([30], 10)
    history = history_of([10] * 200, 100, lead_times=real)
    days = lead_time_days(history, settings_of())[:, 0]
    assert (days[10:40] == 30).all()
    assert 8 <= np.median(days[40:]) <= 14
    assert len(set(days[40:])) > 3


def test_a_count_is_not_rolled_back_to_before_the_receipts_begin():
    count = [{"material_id": "A", "counted_on": day(60), "quantity": 50}]
    receipts = [row | {"quantity": 70} for row in past_orders([5] * 9, -5)]

    def opening_stock(rows):
        return RealStock(history_of([10] * 90, 60, stock=count, lead_times=rows)).opening[0]

    assert opening_stock(receipts) == 50 + 600 - 9 * 70
    assert np.isnan(opening_stock(receipts[5:]))
