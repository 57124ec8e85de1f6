"""Replays of a network, against figures worked out on paper."""

import numpy as np
import pytest

from tests.builders import AS_OF
from tests.flows.replay.histories import SENT, arc, day, network, noisy_use, settings_of
from yardplan.flows.replay import History, outcomes, replay
from yardplan.flows.replay.levels import LevelSearch
from yardplan.flows.replay.methods import ReorderPoint, textbook_figures
from yardplan.flows.replay.page import write_page
from yardplan.flows.replay.plant import Orders, Plant, World
from yardplan.flows.replay.suppliers import lead_time_days


def world_of(history, stock, review_days=7):
    settings, none = settings_of(review_days), np.zeros(0, int)
    needed, orders = lead_time_days(history, settings), Orders(none, none, none, np.zeros(0))
    return World(history, settings, needed, np.array(stock, float), orders, none)


def played(history, stock, quantities, routes=()):
    """Each item orders its quantity on the first day."""
    item = np.arange(len(quantities))
    orders = Orders(
        item, 0 * item, 0 * item, np.array(quantities, float), route=np.array(routes, int)
    )
    return Plant(world_of(history, stock)).follow(lambda plant, day: orders)


def test_a_short_store_serves_its_own_use_and_shares_the_rest():
    materials = {"A": SENT | {"shortage_cost": 3}, "B": SENT, "STORE": {}, "UNUSED": {}}
    arcs = [arc("A", "STORE", cost_per_unit=0.5), arc("B", "STORE")]
    history = network(materials, arcs, {"A": [10] * 9, "B": [1] * 9, "STORE": [5] * 9}, 6)
    assert history.left_out == ["UNUSED"]
    plant = played(history, [20, 50, 35], [40, 20, 100])
    # 30 of the 60 leave at once. The store runs out itself, and sends the rest on day 3.
    assert plant.evening_stock.T.tolist() == [
        [10, 0, 10, 0, -10, 0],
        [49, 48, 57, 56, 55, 64],
        [0, -5, -10, 55, 50, 45],
    ]
    own = outcomes.by_material(plant, 0).loc[0]
    assert (own["ordering_cost"], own["shortage_cost"], own["freight_cost"]) == (14, 30, 20)
    assert own["transit_cost"] == pytest.approx(40 * 1.5)
    assert (own["cycles"], own["short_cycles_by_demand"], own["late_orders"]) == (2, 1, 0)


def test_a_make_order_needs_all_of_its_components_and_leaves_the_rest_to_others():
    made = {"kind": "make", "lead_time_days": 1}
    materials = {"A": made, "B": made, "LIME": {}, "ORE": {}}
    arcs = [
        arc("A", "LIME", "recipe"),
        arc("A", "ORE", "recipe", quantity_per_unit=2),
        arc("B", "ORE", "recipe", quantity_per_unit=9, valid_to=day(-30)),
        arc("B", "ORE", "recipe", valid_from=day(-29)),
    ]
    history = network(materials, arcs, {"A": [1] * 9, "B": [1] * 9}, 2)
    plant = played(history, [5, 5, 10, 100], [50, 100])
    assert plant.received[1].tolist() == [10, 80, 0, 0]
    assert plant.position(2).tolist() == [3 + 50, 3 + 100, -40, -100]
    plant.cancel_waiting()
    assert plant.position(2).tolist() == [13, 83, 0, 0]


def test_goods_without_a_lead_time_pass_through_in_a_day_and_cycles_count_where_they_are_used():
    at_once = SENT | {"lead_time_days": 0}
    arcs = [arc("A", "B"), arc("B", "C")]
    history = network({"A": at_once, "B": at_once, "C": {}}, arcs, {"A": [10] * 9}, 1)
    plant = played(history, [0, 0, 50], [30, 40])
    assert plant.stock.tolist() == [20, 10, 10]
    assert outcomes.by_material(plant, 0)["cycles"].tolist() == [1, 0, 0]


def test_a_surplus_lane_has_its_own_terms_and_teaches_nothing_of_the_supplier():
    arcs = [arc("A", "IDLE", "surplus", lead_time_days=1, order_cost=2)]
    history = network({"A": {}, "IDLE": {}}, arcs, {"A": [10] * 9}, 3)
    plant = played(history, [10, 50], [30], history.routes.of([0], [1]))
    assert plant.evening_stock.T.tolist() == [[0, 20, 10], [20, 20, 20]]
    assert outcomes.by_material(plant, 0)["ordering_cost"].tolist() == [2, 0]
    assert plant.inputs_on(2).lead_times.empty


def mill(days):
    """Sinter of ore from the port. The books of the ore show 200 for sinter and 100 of its own."""
    materials = {
        "ORE": SENT | {"order_cost": 3000},
        "PORT": {"lead_time_days": 10, "order_cost": 40_000},
        "SINTER": {"kind": "make", "order_cost": 5000, "holding_cost_per_year": 900},
    }
    arcs = [arc("ORE", "PORT"), arc("SINTER", "ORE", "recipe", quantity_per_unit=2)]
    sinter = noisy_use(100 + days)
    return network(materials, arcs, {"SINTER": sinter, "ORE": 3 * sinter}, days)


def test_no_method_makes_or_loses_goods(tmp_path):
    history = mill(42)
    assert history.use[:, 0] == pytest.approx(history.use[:, 2])
    result = replay(history, settings_of(14))
    ore_in = np.array([1, 1, 2])
    for plant in result.plants.values():
        orders = plant.orders
        assert set(orders.item) == {0, 1, 2}
        assert plant.evening_stock[:, 1].min() > -1e-6
        under_way = (orders.quantity * ore_in[orders.item])[plant.arrival_day >= 42].sum()
        came = plant.world.opening_stock @ ore_in + orders.quantity[orders.item == 1].sum()
        assert (plant.stock + history.use.sum(axis=0)) @ ore_in + under_way == pytest.approx(came)
    assert result.warm_up_days == 14
    assert len(result.z_by_level) == 3
    write_page(result, tmp_path / "replay.html", "Mill")
    page = (tmp_path / "replay.html").read_text(encoding="utf-8")
    assert "goods under way" in page
    assert "each level its own factor" in page


def test_a_givers_deviation_is_that_of_the_lumps_that_it_sees():
    branches = {name: SENT | {"order_cost": cost} for name, cost in (("A", 9000), ("B", 20_000))}
    use = {name: noisy_use(1800, seed) for seed, name in enumerate(branches)}
    materials = branches | {"STORE": {"lead_time_days": 5}}
    history = network(materials, [arc(name, "STORE") for name in use], use, 1400)
    world = world_of(history, [900, 900, 1e9], review_days=1)
    first = textbook_figures(History(history.inputs, AS_OF, AS_OF), world.settings)[0]
    orders = Plant(world).follow(ReorderPoint(dict.fromkeys(range(1400), first), 1)).orders
    draws = np.convolve(np.bincount(orders.release_day, orders.quantity), np.ones(5), "valid")
    assert (first.mean[2], first.deviation[2]) == pytest.approx((draws.mean(), draws.std()), 0.05)


def test_the_search_finds_factors_as_cheap_as_a_grid_does():
    materials = {
        "A": SENT | {"shortage_cost": 40, "order_cost": 900},
        "STORE": {"order_cost": 9000},
    }
    history = network(materials, [arc("A", "STORE")], {"A": noisy_use(250)}, 140)
    world = world_of(history, [1200, 1500])
    figures, level = textbook_figures(history, world.settings), history.routes.level
    search = LevelSearch(world, figures, 14, level, 0 * level, sum, np.array([np.inf]))

    def cost(z):
        return outcomes.total_cost(outcomes.by_material(search.follow(np.array(z)), 14)).sum()

    grid = [cost([[end, store]]) for end in range(-1, 5) for store in range(-2, 3)]
    assert cost(search.best()) <= 1.02 * min(grid)
