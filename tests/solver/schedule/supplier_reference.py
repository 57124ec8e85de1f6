"""Random problems with suppliers, two ways to their optimum, and a check of any answer."""

import math
from collections import Counter, defaultdict
from itertools import product

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

from tests.solver.schedule.reference import keeps_every_limit, outlives_shelf_life
from yardplan.solver import Offers, ScheduleProblem, Suppliers

TERMS = (
    *("second_source", "lead_times", "delivery_days", "minimums", "multiples", "breaks"),
    *("dated_prices", "loads", "min_values", "booked", "yard", "two_yards", "stock"),
)


def random_problem(seed, materials, periods, rules, *, suppliers=2, tightness=None, **more):
    """Whole quantities. `rules` names some of `TERMS`, `lot_rules` and `shares`."""
    random = np.random.default_rng(seed)
    shape, days = (materials, periods), (suppliers, periods)

    def sometimes(rule, share, low, high, otherwise=0, size=None):
        is_set = (random.random(size) < share) & (rule is None or rule in rules)
        return np.where(is_set, random.integers(low, high + 1, size), otherwise)

    rows = []
    for material in range(materials):
        count = sometimes("second_source", 0.8, 2, min(suppliers, 3), 1)
        count = 0 if material and random.random() < 0.07 else count
        list_price, share = random.integers(5, 10), sometimes("shares", 0.5, 1, 3) / 10
        for supplier in random.permutation(suppliers)[:count]:
            row = {
                "material": material,
                "supplier": supplier,
                "unit_price": list_price + random.integers(0, 5) / 2,
                "min_quantity": sometimes("minimums", 0.6, 2, 5),
                "multiple": sometimes("multiples", 0.6, 1, 4),
                "first_period": sometimes("lead_times", 0.5, 1, 2),
                "last_period": np.inf,
                "share": share,
                "share_owed": sometimes("shares", 0.3, -5, 5),
            }
            rows.append(row)
            cheaper = row | {"unit_price": row["unit_price"] - random.integers(1, 5) / 2}
            if more_than := sometimes("breaks", 0.7, 2, 6):
                rows.append(cheaper | {"min_quantity": row["min_quantity"] + more_than})
            if change := sometimes("dated_prices", 0.7, 1, max(periods - 1, 1)):
                ending = {"last_period": change - 1}
                starting = {"first_period": max(change, row["first_period"])}
                rows.append(cheaper | (ending if random.random() < 0.6 else starting))
    rows = [rows[k] for k in random.permutation(len(rows))]
    is_booked = sometimes("booked", 0.25, 1, 1, size=days)
    fields = {
        "demand": sometimes(None, 0.8, 1, 3, size=shape),
        "order_cost": random.integers(0, 8, materials),
        "holding_cost_per_period": random.integers(1, 8, materials) / 2,
        "space_per_unit": random.choice([0, 1, 2], materials, p=[0.05, 0.7, 0.25]),
        "opening_stock": sometimes("stock", 0.5, -2, 4, size=materials),
        "scheduled_receipts": sometimes("stock", 0.1, -1, 3, size=shape),
        "safety_stock": sometimes("stock", 0.3, 1, 2, size=materials),
        "min_quantity": sometimes("minimums", 0.2, 2, 4, size=materials),
        "multiple": sometimes("multiples", 0.2, 2, 3, size=materials),
        "max_quantity": sometimes("lot_rules", 0.3, 8, 12, np.inf, materials),
        "min_interval": sometimes("lot_rules", 0.3, 1, 3, size=materials),
        "shelf_life": sometimes("lot_rules", 0.3, 3, 6, np.inf, materials),
        "can_receive": sometimes("delivery_days", 0.1, 0, 0, 1, shape),
        "offers": Offers(**{name: [float(row[name]) for row in rows] for name in rows[0]}),
        "suppliers": Suppliers(
            sometimes(None, 0.9, 1, 25, size=suppliers),
            load_capacity=sometimes("loads", 0.8, 3, 4 * materials, np.inf, suppliers),
            min_order_value=sometimes("min_values", 0.8, 15, 60, size=suppliers),
            can_deliver=sometimes("delivery_days", 0.3, 0, 0, 1, days),
            is_booked=is_booked,
            booked_space=is_booked * random.integers(0, 7, days),
            booked_value=is_booked * random.integers(0, 30, days),
        ),
        "yard": np.arange(materials) % 2 if "two_yards" in rules else None,
    } | more
    problem = ScheduleProblem(**fields)
    for i, t in np.ndindex(shape):
        is_offered = any(_rows(problem, i, supplier, t) for supplier in _suppliers(problem, i))
        assert problem.can_receive[i, t] == (is_offered and fields["can_receive"][i, t])
    if not {"yard", "two_yards"} & set(rules):
        return problem
    least = np.atleast_2d(problem.least_space())
    room = (random.uniform(0, 1) if tightness is None else tightness) * 4 * materials / len(least)
    capacity = np.round(least.max(axis=1, keepdims=True) + room) + np.zeros(periods)
    capacity += sometimes(None, 0.3, 1, 1) * random.integers(0, 3, capacity.shape)
    return ScheduleProblem(**fields, capacity=capacity if "two_yards" in rules else capacity[0])


# The terms, read from the arguments. A material without offers has supplier -1 and no price.


def _suppliers(problem, i):
    return sorted(set(problem.offers.supplier[problem.offers.material == i].tolist())) or [-1]


def _all_rows(problem, i, supplier):
    """Each one's price, least and most of an order, multiple, and first and last period."""
    offers = problem.offers
    columns = ("unit_price", "min_quantity", "multiple", "first_period", "last_period")
    is_own = (offers.material == i) & (offers.supplier == supplier)
    given = zip(*(getattr(offers, name)[is_own].tolist() for name in columns), strict=True)
    for price, least, step, *dates in [(0, 0, 0, 0, math.inf)] if supplier < 0 else given:
        least, most = max(least, problem.min_quantity[i]), problem.max_quantity[i]
        if step := step or problem.multiple[i]:
            least = max(math.ceil(least / step - 1e-9), 1) * step
            most = most if most == math.inf else math.floor(most / step + 1e-9) * step
        yield price, least, most, step, *dates


def _rows(problem, i, supplier, t):
    if supplier >= 0 and not problem.suppliers.can_deliver[supplier, t]:
        return []
    rows = _all_rows(problem, i, supplier)
    return [row[:4] for row in rows if row[4] <= t <= row[5] and row[1] <= row[2]]


def _line(rows, quantity):
    """Its price and its number of orders; None if it cannot be bought."""
    for price, least, most, step in sorted(rows):
        orders = max(math.ceil(quantity / most - 1e-7), 1)
        is_whole = not step or abs(quantity / step - round(quantity / step)) < 1e-6
        if is_whole and quantity >= orders * least * (1 - 1e-7):
            return price, orders
    return None


def _loads(problem, supplier, t, space):
    """The loads that new lines of this space add, and those that are booked."""
    terms = problem.suppliers
    booked = terms.booked_space[supplier, t]
    total, paid = (
        np.maximum(np.ceil(part / terms.load_capacity[supplier] - 1e-7), 1)
        for part in (booked + space, booked)
    )
    return total - paid * terms.is_booked[supplier, t], paid * terms.is_booked[supplier, t]


class _Material:
    def __init__(self, problem, i):
        demand = problem.demand[i]
        self.yard = 0 if problem.yard is None else problem.yard[i]
        flow = (problem.scheduled_receipts[i] - demand).cumsum()
        self.stock_without_orders = problem.opening_stock[i] + flow + demand
        self.has_begun = problem.can_receive[i].cumsum() > 0
        need = problem.safety_stock[i] + demand - self.stock_without_orders
        self.need = need.clip(0) * self.has_begun
        # A material without a need is not bought, not even to reach a minimum value.
        self.can_receive = problem.can_receive[i] & self.need.any()
        rows = [row for s in _suppliers(problem, i) for row in _all_rows(problem, i, s)]
        self.lowest_price = min(row[0] for row in rows)
        usable, step = self.need.max(), min(row[3] for row in rows)
        if step and all(row[3] % step == 0 for row in rows):
            usable = math.ceil(usable / step - 1e-9) * step
        usable += problem.demand_after[i] * len(demand)
        self.usable = max(usable, min(row[1] for row in rows))


def _held(stock, use):
    return (np.maximum(stock, 0) + np.maximum(stock - use, 0)) / 2


def enumerated(problem, surplus=7):
    """The least cost over all whole quantities, up to `surplus` beyond each material's need.

    It is infinite if no such schedule keeps every limit. `lot_rules` and `shares` are not known.
    The state of a period is what each material has received so far.
    """
    (count, periods), terms = problem.demand.shape, problem.suppliers
    materials = [_Material(problem, i) for i in range(count)]
    shape = tuple(int(material.need.max()) + surplus + 1 for material in materials)
    received = np.indices(shape)
    best = np.where(received.any(axis=0), np.inf, 0)
    for t in range(periods):
        choices = []
        for i, material in enumerate(materials):
            own = [(0, -1, 0, 0)]
            for supplier in _suppliers(problem, i) * int(material.can_receive[t]):
                rows = _rows(problem, i, supplier, t)
                for quantity in range(1, shape[i]):
                    if line := _line(rows, quantity):
                        cost = problem.order_cost[i] + (line[0] - material.lowest_price) * quantity
                        own.append((quantity, supplier, line[0] * quantity, cost))
            choices.append(np.array(own, float))
        picks = np.indices([len(own) for own in choices]).reshape(count, -1)
        joint = np.array([own[pick] for own, pick in zip(choices, picks, strict=True)])
        quantity, supplier, value, cost = joint.transpose(2, 0, 1)
        cost = cost.sum(axis=0)
        for s, delivery_cost in enumerate(terms.delivery_cost):
            comes = supplier == s
            loads, _ = _loads(problem, s, t, problem.space_per_unit @ (quantity * comes))
            worth = (value * comes).sum(axis=0) + terms.booked_value[s, t]
            charge = np.where(worth >= terms.min_order_value[s], delivery_cost * loads, np.inf)
            cost += np.where(comes.any(axis=0), charge, 0)
        step, before, best = np.full(shape, np.inf), best, np.full(shape, np.inf)
        np.minimum.at(step, tuple(quantity.astype(int)), cost)
        for state in np.argwhere(np.isfinite(before)).tolist():
            onward = best[tuple(slice(k, None) for k in state)]
            np.minimum(onward, before[*state] + step[*map(slice, onward.shape)], out=onward)
        space = defaultdict(float)
        for i, material in enumerate(materials):
            stock = material.stock_without_orders[t] + received[i]
            best += problem.holding_cost_per_period[i] * _held(stock, problem.demand[i, t])
            best[received[i] < material.need[t]] = np.inf
            space[material.yard] += problem.space_per_unit[i] * stock.clip(0)
        for yard, used in space.items():
            best[used > np.atleast_2d(problem.capacity)[yard, t]] = np.inf
    for material, total in zip(materials, received, strict=True):
        best += material.lowest_price * (total - material.usable).clip(0)
    return best.min()


def optimum(problem, largest=60):
    """The least cost over all quantities, whole or not, by HiGHS. `shares` are not known."""
    (count, periods), terms = problem.demand.shape, problem.suppliers
    columns, rows = [], []

    def column(cost=0, top=np.inf, is_whole=False):
        columns.append((cost, top, is_whole))
        return len(columns) - 1

    def at_most(weights, limit=0):
        rows.append((weights, limit))

    space, lines = defaultdict(dict), defaultdict(list)
    for i in range(count):
        material, bought, placed = _Material(problem, i), {}, []
        for t in range(periods):
            today, orders_today = {}, {}
            for supplier in _suppliers(problem, i) * int(material.can_receive[t]):
                offered = _rows(problem, i, supplier, t)
                for price, least, most, step in offered:
                    line, orders = column(0, 1, True), column(problem.order_cost[i], 9, True)
                    unit, most = step or 1, min(most, largest)
                    units = column((price - material.lowest_price) * unit, np.inf, step > 0)
                    # A line must take a break that it reaches, though that lowers its value.
                    below = min((row[1] for row in offered if row[0] < price), default=np.inf)
                    at_most({units: unit, orders: -min(most, below - 1e-4)})
                    at_most({units: -unit, orders: least})
                    at_most({line: 1, orders: -1})
                    at_most({orders: 1, line: -9 if most < largest else -1})
                    today[line], orders_today[orders], bought[units] = 1, 1, unit
                    lines[supplier, t].append(
                        (line, units, unit * problem.space_per_unit[i], unit * price)
                    )
            placed.append(orders_today)
            at_most(today, 1)
            if wait := int(problem.min_interval[i]):
                at_most({orders: 1 for day in placed[-wait:] for orders in day}, 1)
            at_most({units: -unit for units, unit in bought.items()}, -material.need[t])
            base, half = material.stock_without_orders[t], problem.holding_cost_per_period[i] / 2
            stock, left = column(half), column(half)
            at_most({**bought, stock: -1}, -base)
            at_most({**bought, left: -1}, problem.demand[i, t] - base)
            space[material.yard, t][stock] = problem.space_per_unit[i]
            levels = range(-largest, largest)
            stale = (k for k in levels if outlives_shelf_life(problem, i, t, k))
            if (too_much := next(stale, None)) is not None:
                at_most({stock: 1, **dict.fromkeys(today, 200)}, 200 + too_much - 1)
        at_most({**bought, column(material.lowest_price): -1}, material.usable)
    for (yard, t), weights in space.items():
        at_most(weights, np.atleast_2d(problem.capacity)[yard, t])
    for s, t in product(range(len(terms.delivery_cost)), range(periods)):
        comes, loads = column(0, 1, True), column(terms.delivery_cost[s], np.inf, True)
        least_loads, paid = _loads(problem, s, t, 0)
        at_most({comes: least_loads, loads: -1})
        for line, *_ in lines[s, t]:
            at_most({line: 1, comes: -1})
        if (holds := terms.load_capacity[s]) < np.inf:
            carried = {units: unit_space for _, units, unit_space, _ in lines[s, t]}
            at_most({**carried, loads: -holds}, paid * holds - terms.booked_space[s, t])
        worth = {units: -unit_value for _, units, _, unit_value in lines[s, t]}
        at_most({**worth, comes: terms.min_order_value[s] - terms.booked_value[s, t]})
    matrix = np.zeros((len(rows), len(columns)))
    for row, (weights, _) in zip(matrix, rows, strict=True):
        row[list(weights)] = list(weights.values())
    cost, top, is_whole = np.array(columns).T
    result = milp(
        cost,
        integrality=is_whole,
        bounds=Bounds(0, top),
        constraints=LinearConstraint(matrix, ub=[limit for _, limit in rows]),
        options={"mip_rel_gap": 0},
    )
    return result.fun if result.success else np.inf


def check(problem, solution):
    """Play the lines, and see that what the solution says is so, and that it hides nothing."""
    periods, terms, offers = problem.demand.shape[1], problem.suppliers, problem.offers
    space, cost, bought = np.zeros(np.atleast_2d(problem.capacity).shape), 0.0, Counter()
    comes, carried, worth = np.zeros((3, len(terms.delivery_cost) + 1, periods))
    assert (solution.receipts >= 0).all()
    assert (solution.supplier[solution.receipts == 0] == -1).all()
    for i, receipts in enumerate(solution.receipts):
        material, last_order = _Material(problem, i), -math.inf
        stock = material.stock_without_orders + receipts.cumsum()
        left, is_close, is_stale = stock - problem.demand[i], False, False
        for t in receipts.nonzero()[0]:
            quantity, supplier = receipts[t], solution.supplier[i, t]
            assert problem.can_receive[i, t]
            assert supplier in _suppliers(problem, i)
            line = _line(_rows(problem, i, supplier, t), quantity)
            assert line, f"no offer holds for {quantity} of material {i} in period {t}"
            price, orders = line
            assert orders == solution.orders[i, t]
            cost += orders * problem.order_cost[i] + (price - material.lowest_price) * quantity
            comes[supplier, t] = 1
            carried[supplier, t] += problem.space_per_unit[i] * quantity
            worth[supplier, t] += price * quantity
            bought[i, supplier] += quantity
            is_close |= t - last_order < problem.min_interval[i]
            is_close |= orders > 1 and problem.min_interval[i] > 0
            is_stale |= outlives_shelf_life(problem, i, t, stock[t])
            last_order = t
        assert solution.stock[i] == pytest.approx(stock, abs=1e-5)
        assert solution.shortage[i] == pytest.approx((-left).clip(0), abs=1e-4)
        floor = problem.safety_stock[i] - solution.safety_stock_given_up[i]
        floor = np.maximum(floor, problem.safety_stock[i].clip(max=0))
        assert (left >= floor - 1e-4)[material.has_begun].all()
        assert is_close == solution.breaks_min_interval[i]
        assert is_stale == solution.breaks_shelf_life[i]
        space[material.yard] += problem.space_per_unit[i] * stock.clip(0)
        cost += problem.holding_cost_per_period[i] * _held(stock, problem.demand[i]).sum()
        cost += material.lowest_price * max(receipts.sum() - material.usable, 0)
    for s, delivery_cost in enumerate(terms.delivery_cost):
        loads = comes[s] * _loads(problem, s, slice(None), carried[s])[0]
        lacking = (terms.min_order_value[s] - terms.booked_value[s] - worth[s]).clip(0)
        assert solution.loads[s].tolist() == loads.tolist()
        assert solution.missing_value[s] == pytest.approx(comes[s] * lacking, abs=1e-5)
        cost += delivery_cost * loads.sum()
    owed = offers.share * solution.receipts.sum(axis=1)[offers.material]
    owed -= [bought[pair] for pair in zip(offers.material, offers.supplier, strict=True)]
    assert solution.missing_share == pytest.approx(owed.clip(0), abs=1e-5)
    space = space.reshape(problem.capacity.shape)
    assert solution.space_used == pytest.approx(space, abs=1e-5)
    assert solution.overflow == pytest.approx((space - problem.capacity).clip(0), abs=1e-5)
    assert solution.cost == pytest.approx(cost, abs=1e-4)
    assert problem.cost_of(solution.receipts, solution.supplier) == pytest.approx(cost, abs=1e-4)
    assert 0 <= solution.lower_bound <= solution.cost
    assert solution.multipliers.shape == space.shape
    assert (solution.multipliers >= 0).all()


def keeps_every_term(solution):
    return keeps_every_limit(solution) and not solution.missing_value.any()
