"""Small problems for the solver's tests."""

import numpy as np
from hypothesis import strategies as st

from yardplan.solver import Problem
from yardplan.solver.budget import Budget
from yardplan.solver.choice_sets import ChoiceSets
from yardplan.solver.limits import allowed_counts, order_limits


def one_material(**changes):
    """3,650 units a year. Left alone it orders 10 times: cost 100 m + 10,037.5 / m + 550."""
    fields = {
        "demand_per_day": [10],
        "order_cost": 100,
        "holding_cost_per_year": 5.5,
        "safety_stock": 100,
        "group": 0,
        "capacity": [np.inf],
    }
    return Problem(**(fields | changes))


def choices_of(problem):
    """The choice sets of a problem whose materials are already in the order of their groups."""
    allowed = allowed_counts(problem, order_limits(problem), np.arange(problem.group.size))
    curved = problem.curve_safety_stock is not None
    sizes = np.bincount(problem.group)
    return ChoiceSets(allowed.ranges, allowed.range_counts, sizes, problem.capacity, curved)


def no_caps():
    return Budget(gap=0.0, deadline=np.inf, states=np.inf)


@st.composite
def small_problems(draw):
    """A problem with every kind of limit, and the most orders that it allows.

    Whole numbers make ties and exact fills common; repeated rows make identical materials.
    """
    horizon, most = draw(st.sampled_from([12, 60, 365])), draw(st.integers(2, 12))
    kinds, groups = draw(st.integers(1, 4)), draw(st.integers(1, 2))
    rows = draw(st.lists(st.integers(0, kinds - 1), max_size=5 - kinds)) + list(range(kinds))

    def column(values):
        return np.array(draw(st.lists(values, min_size=kinds, max_size=kinds)), dtype=float)[rows]

    def rarely(usual, values):
        return column(st.integers(0, 5).flatmap(lambda die: values if die == 5 else st.just(usual)))

    def amounts(highest):
        return st.integers(0, highest) | st.floats(0.01, highest)

    daily, space = column(amounts(30)), 1 + rarely(0, st.sampled_from([-1, -0.5, 2]))
    demand = daily * horizon
    stock, curve = np.round(demand * column(st.floats(0, 0.1))), {}
    if draw(st.booleans()):
        knots = sorted({0, horizon} | draw(st.sets(st.integers(1, horizon), max_size=6)))
        levels = np.column_stack([demand * column(st.integers(0, 40)) / 100 for _ in knots])
        curve = {"curve_interval_days": knots, "curve_safety_stock": levels}
    group = np.array([draw(st.integers(0, groups - 1)) for _ in rows])
    needs = np.bincount(group, space * (stock + demand * draw(st.integers(10, 80)) / 100), groups)
    problem = Problem(
        demand_per_day=daily,
        order_cost=column(amounts(300)),
        holding_cost_per_year=column(amounts(20)),
        safety_stock=stock,
        group=group,
        capacity=np.round(needs),
        shelf_life_days=rarely(np.inf, st.integers(horizon // 4, 2 * horizon)),
        space_per_unit=space,
        horizon_days=horizon,
        min_order_quantity=np.round(demand * rarely(0, st.floats(0.05, 1.3))),
        max_order_quantity=np.round((demand + 1) * rarely(np.inf, st.floats(0.1, 1))),
        min_interval_days=horizon / most,
        **curve,
    )
    return problem, most


def binding(seed, materials, curved=False, **changes):
    """One tight yard, with materials of very different sizes."""
    random = np.random.default_rng(seed)
    daily = np.exp(random.normal(2, 1.2, materials))
    order_cost, holding = random.uniform(50, 900, materials), random.uniform(1, 9, materials)
    stock, curve = daily * random.uniform(0, 9, materials), {}
    if curved:
        knots = np.array([0, 2, 5, 9, 14, 21, 30, 45, 70, 120, 365])
        saw = random.uniform(0.6, 1.6, (materials, knots.size))
        levels = daily[:, None] * np.sqrt(knots + 10) * saw
        curve = {"curve_interval_days": knots, "curve_safety_stock": levels}
    capacity = stock.sum() + daily.sum() * random.uniform(12, 20)
    return Problem(daily, order_cost, holding, stock, 0, [capacity], **(curve | changes))
