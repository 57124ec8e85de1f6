"""What deliveries and prices cost in a replay, against figures worked out on paper."""

import numpy as np
import pytest

from tests.builders import AS_OF, flat_plan, make_inputs
from tests.flows.replay.histories import day, past_orders, settings_of
from tests.projects import daily_use
from yardplan.flows.replay import History, outcomes, replay
from yardplan.flows.replay.fixed_periods import (
    FixedPeriods,
    best_fixed_periods,
    cheapest_sourcing,
    unmet_value,
)
from yardplan.flows.replay.methods import textbook_figures
from yardplan.flows.replay.page import write_page
from yardplan.flows.replay.plant import Orders, Plant, World
from yardplan.flows.replay.suppliers import lead_time_days
from yardplan.flows.replay.words import conclusions, figure_rows

MONDAY = 1
NONE = np.zeros(0, int)


def history_with(days, materials, **tables):
    """Each material uses 10 a day, takes 2 days from S, and costs 1 a day to hold."""
    usual = {"supplier_id": "S", "lead_time_days": 2, "order_cost": 0, "holding_cost_per_year": 365}
    rows = [usual | columns | {"material_id": name} for name, columns in materials.items()]
    use = [
        row | {"period_end": row["period_start"]}
        for name in materials
        for row in daily_use(name, [10] * (days + 60), day(days))
    ]
    return History(make_inputs(rows, as_of=day(days), consumption=use, **tables), AS_OF)


def offer(supplier_id, unit_price, **columns):
    row = {"material_id": "A", "supplier_id": supplier_id, "unit_price": unit_price, "rate": 1}
    return row | columns


def second_source(**terms):
    return [{"material_id": "A", "supplier_id": "T", **terms}]


def world_of(history, review_days=1, stock=20.0):
    settings = settings_of(review_days)
    needed, stock = lead_time_days(history, settings), np.full(history.size, stock)
    return World(history, settings, needed, stock, Orders(NONE, NONE, NONE, NONE), NONE)


def played(history, *rows):
    """Each row is an order's item, release day, due day, quantity and source."""
    orders = Orders(*np.array(rows).T)
    plant = Plant(world_of(history)).follow(lambda _, today: orders[orders.release_day == today])
    return plant, outcomes.totals(history, outcomes.by_material(plant, 0))


def sourcing_of(world):
    figures = textbook_figures(world.history, world.settings)
    return cheapest_sourcing(world.history, world.settings, figures)


def test_each_load_of_a_due_day_is_paid_once_although_a_line_is_late():
    terms = {"supplier_id": "S", "delivery_cost": 50, "load_capacity": 100, "min_order_value": 300}
    materials = {"A": {"unit_cost": 2}, "B": {"unit_cost": 2, "lead_time_days": 4}}
    history = history_with(10, materials, suppliers=[terms])
    plant, total = played(history, (0, 0, 2, 120, 0), (1, 0, 2, 80, 1), (0, 4, 6, 101, 0))
    assert plant.arrival_day.tolist() == [2, 4, 6]
    assert total["delivery_cost"] == (2 + 2) * 50
    assert (total["deliveries"], total["below_min_order_value"]) == (2, 0.5)
    assert total["total_cost"] == pytest.approx(total["holding_cost"] + 200)


def test_an_order_pays_by_its_supplier_its_quantity_and_its_release_day():
    prices = [
        offer("S", 8),
        offer("S", 7, from_quantity=500),
        offer("T", 9, valid_to=day(2)),
        offer("T", 11, valid_from=day(3)),
        offer("T", 1, valid_from=day(10)),
    ]
    history = history_with(10, {"A": {}}, prices=prices, sources=second_source())
    _, total = played(
        history, (0, 0, 2, 900, 0), (0, 1, 3, 20, 0), (0, 2, 4, 30, 1), (0, 3, 5, 40, 1)
    )
    assert total["price_premium"] == 20 * 1 + 30 * 2 + 40 * 4


def test_an_order_takes_its_suppliers_time_and_waits_for_its_day_and_the_books_name_it():
    history = history_with(
        20,
        {"A": {}},
        prices=[offer("S", 8), offer("T", 7)],
        sources=second_source(lead_time_days=6),
        suppliers=[{"supplier_id": "T", "delivery_days": MONDAY}],
    )
    plant, _ = played(history, (0, 0, 0, 5, 0), (0, 0, 0, 5, 1))
    assert plant.arrival_day.tolist() == [2, 10]
    assert day(10).weekday() == 0
    books = plant.inputs_on(5)
    assert books.lead_times["supplier_id"].tolist() == ["S", "T"]
    assert books.open_orders["supplier_id"].tolist() == ["T"]


def test_each_supplier_has_the_lead_times_of_its_own_real_orders():
    quick = past_orders([4, 5, 6] * 6, -300)
    slow = [row | {"supplier_id": "T"} for row in past_orders([38, 40, 42] * 6, -297)]
    recent = [past_orders([70], 5)[0] | {"supplier_id": "T"}]
    history = history_with(
        100,
        {"A": {"lead_time_days": 5}},
        lead_times=quick + slow + recent,
        prices=[offer("S", 8), offer("T", 7)],
        sources=second_source(lead_time_days=40),
    )
    of_s, of_t = lead_time_days(history, settings_of()).T
    assert (of_t[5:35] == 70).all()
    assert of_s.max() < 15 < of_t.min()


@pytest.mark.parametrize(
    ("other", "source", "minimum"),
    [
        (offer("T", 7), 1, 0),
        (offer("T", 7, valid_to=day(5)), 0, 0),
        # Holding 20 more at a time costs 3,650 a year, and holding 720 more costs 131,400.
        (offer("T", 6, from_quantity=300), 1, 300),
        (offer("T", 6, from_quantity=1000), 0, 0),
    ],
)
def test_the_rule_buys_where_it_is_cheapest_throughout(other, source, minimum):
    history = history_with(10, {"A": {}}, prices=[offer("S", 8), other], sources=second_source())
    sourcing = sourcing_of(world_of(history))
    assert sourcing.source.tolist() == [source]
    assert sourcing.history.column("min_order_quantity", 0).tolist() == [minimum]


@pytest.mark.parametrize("review_days", [1, 7])
def test_the_lines_of_a_turn_come_together_and_a_slow_material_skips_turns(review_days):
    # The economic quantity of B is 140, for two turns.
    materials = {"A": {}, "B": {"lead_time_days": 5, "order_cost": 980}}
    history = history_with(42, materials, suppliers=[{"supplier_id": "S", "delivery_cost": 1}])
    world = world_of(history, review_days, stock=50.0)
    plant = Plant(world).follow(FixedPeriods(sourcing_of(world), np.array([7]), 0))
    assert (6 + np.flatnonzero(plant.received[6:, 0] > 1e-6)).tolist() == [12, 19, 26, 33, 40]
    assert plant.received[[5, 19, 33], 1] == pytest.approx(140)
    assert plant.received[:, 1].sum() == pytest.approx(420)
    assert plant.unmet.sum() < 1e-6


@pytest.mark.slow
def test_each_supplier_gets_its_economic_period_or_the_first_that_reaches_its_minimum():
    """A delivery that costs J pays every sqrt(2 J / 10) days."""
    suppliers = [
        {"supplier_id": "S", "delivery_cost": 245},
        {"supplier_id": "T", "delivery_cost": 980},
        {"supplier_id": "U", "min_order_value": 200},
    ]
    materials = {name: {"supplier_id": name, "unit_cost": 1} for name in "STU"}
    world = world_of(history_with(86, materials, suppliers=suppliers), review_days=7)
    sourcing = sourcing_of(world)
    ours = Plant(world).follow(FixedPeriods(sourcing, np.array([28, 28, 28]), 0))
    rule = best_fixed_periods(sourcing, ours, 2, unmet_value)
    assert rule.periods()["period_days"].tolist() == [7, 14, 21]
    rule = best_fixed_periods(sourcing, ours, 2, None, given_z=2.33)
    assert (rule.period_days.tolist(), rule.z) == ([7, 14, 21], 2.33)


@pytest.mark.slow
def test_a_replay_shows_the_new_costs_and_the_rule_only_with_such_terms(tmp_path):
    def replayed(**terms):
        suppliers = [{"supplier_id": "S", **terms}]
        history = history_with(28, {"A": {}, "B": {}}, suppliers=suppliers)
        result = replay(history, settings_of(14), with_paper=False)
        return result, [row[0].strip() for row in figure_rows(result)]

    plain, labels = replayed()
    assert not {"delivery_cost", "price_premium", "deliveries"} & set(plain.methods)
    assert "supplier_id" not in plain.plants["yardplan"].order_lines()
    result, more_labels = replayed(delivery_cost=500)
    assert set(more_labels) - set(labels) == {"deliveries", "Deliveries"}
    assert set(result.methods.index) - set(plain.methods.index) == {"fixed_period"}
    assert (result.methods["delivery_cost"] == 500 * result.methods["deliveries"]).all()
    assert "S every 14 days" in conclusions(result)[2]
    write_page(result, tmp_path / "replay.html", "mill")
    assert "Best fixed periods" in (tmp_path / "replay.html").read_text()


def test_the_rule_follows_the_plan_that_is_known():
    plan = flat_plan({"A": 30}, days=100, start=day(7))[0]
    plans = [plan | {"issued_on": day(-1)}, plan | {"quantity": 0, "issued_on": day(1)}]
    world = world_of(history_with(14, {"A": {}}, past_plans=plans), review_days=7, stock=20.0)
    orders = FixedPeriods(sourcing_of(world), np.array([7]), 0)(Plant(world), 0)
    assert orders.quantity == pytest.approx([7 * 10 + 2 * 30 - 20])
