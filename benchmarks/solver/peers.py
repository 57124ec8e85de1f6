"""General-purpose solvers on the paper's problems, in the quickest form that we found for them.

Each group is its own model, with one binary for a material and an order count, in a narrow window
round the dual solution, which the peer is given for free. If an option outside the window could
still improve the plan by more than the gap, the window is widened and the group solved again, so
the peer ends with the same proof as ours.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from yardplan.solver import Problem
from yardplan.solver.arrays import Floats

GAP = 1e-6
SECONDS_A_MODEL = 2.0  # a peer that runs out is charged the time and excused the gap
_OFFSETS = np.arange(-60, 61)


class Model(NamedTuple):
    """Pick one option a material. Cost and space count from the dual solution."""

    counts: list[int]
    cost: Floats
    space: Floats
    room: float
    base_cost: float

    def menus(self) -> list[slice]:
        ends = np.cumsum(self.counts).tolist()
        return [slice(end - count, end) for end, count in zip(ends, self.counts, strict=True)]


Peer = Callable[[Model], float]


def solve_with(peer: Peer, problem: Problem, multipliers: Floats) -> float:
    """The cost of the peer's plan for a problem of the paper's kind."""
    return sum(_solve_group(peer, problem, g, price) for g, price in enumerate(multipliers))


def _solve_group(peer: Peer, problem: Problem, group: int, price: float) -> float:
    own = np.flatnonzero(problem.group == group)[:, None]
    order_cost, holding = problem.order_cost[own], problem.holding_cost_per_year[own]
    daily, stock = problem.demand_per_day[own], problem.safety_stock[own]
    fewest = np.ceil(365 / np.minimum(problem.shelf_life_days[own] - stock / daily, 365))
    best = np.ceil(np.sqrt(365 * daily * (holding / 2 + price) / order_cost + 0.25) - 0.5)
    wanted = np.maximum(best, fewest) + _OFFSETS
    orders = np.maximum(wanted, fewest)
    space = stock + 365 * daily / orders
    cost = order_cost * orders + holding * (space + stock) / 2
    base_cost, room = (
        cost[:, _OFFSETS == 0],
        problem.capacity[group] - space[:, _OFFSETS == 0].sum(),
    )
    cost, space = cost - base_cost, space - space[:, _OFFSETS == 0]
    reduced = np.where(orders == wanted, cost + price * space, np.inf)

    def solve_over(window: np.ndarray) -> float:
        counts = window.sum(axis=1).tolist()
        return peer(Model(counts, cost[window], space[window], room, base_cost.sum()))

    window = (np.abs(_OFFSETS) <= np.ceil(24 / own.size)) & (orders == wanted)
    found = min(solve_over(window), base_cost.sum())
    needed = reduced < found * (1 - GAP) - (base_cost.sum() - price * room)
    return float(min(found, solve_over(needed)) if (needed & ~window).any() else found)


def highs(model: Model) -> float:
    import highspy

    solver, size, materials = highspy.Highs(), model.cost.size, len(model.counts)
    options = {
        "output_flag": False,
        "threads": 1,
        "mip_rel_gap": GAP,
        "time_limit": SECONDS_A_MODEL,
    }
    for name, value in options.items():
        solver.setOptionValue(name, value)
    columns, ones = np.arange(size, dtype=np.int32), np.ones(size)
    starts = np.array([menu.start for menu in model.menus()], dtype=np.int32)
    solver.addVars(size, np.zeros(size), ones)
    solver.changeColsCost(size, columns, model.cost)
    solver.changeColsIntegrality(size, columns, ones.astype(np.uint8))
    solver.changeObjectiveOffset(model.base_cost)
    solver.addRow(-np.inf, model.room, size, columns, model.space)
    solver.addRows(materials, ones[:materials], ones[:materials], size, starts, columns, ones)
    solver.run()
    return float(solver.getInfo().objective_function_value)


def scip(model: Model, tuned: bool = False) -> float:
    import pyscipopt

    solver = pyscipopt.Model()
    solver.hideOutput()
    solver.setParams({"limits/gap": GAP, "limits/time": SECONDS_A_MODEL})
    if tuned:
        solver.setSeparating(pyscipopt.SCIP_PARAMSETTING.OFF)
        solver.setHeuristics(pyscipopt.SCIP_PARAMSETTING.FAST)
        solver.setParams({"branching/pscost/priority": 10**6, "conflict/enable": False})
    picks = [solver.addVar(vtype="B", obj=cost) for cost in model.cost.tolist()]
    used = pyscipopt.quicksum(x * w for x, w in zip(picks, model.space.tolist(), strict=True))
    solver.addObjoffset(model.base_cost)
    solver.addCons(used <= model.room)
    for menu in model.menus():
        solver.addCons(pyscipopt.quicksum(picks[menu]) == 1)
    solver.optimize()
    return float(solver.getPrimalbound())


def cp_sat(model: Model, tuned: bool = False) -> float:
    from ortools.sat.python import cp_model

    # CP-SAT needs whole numbers: costs in units, space in ten-thousandths.
    program, weighted = cp_model.CpModel(), cp_model.LinearExpr.weighted_sum
    picks = [program.new_bool_var("") for _ in range(model.cost.size)]
    space, cost = np.ceil(model.space * 1e4).astype(int), np.rint(model.cost).astype(int)
    program.add(weighted(picks, space.tolist()) <= int(model.room * 1e4))
    for menu in model.menus():
        program.add_exactly_one(picks[menu])
    program.minimize(weighted(picks, cost.tolist()) + round(model.base_cost))
    solver = cp_model.CpSolver()
    settings = solver.parameters
    settings.num_workers, settings.relative_gap_limit = 1, GAP
    settings.max_time_in_seconds = SECONDS_A_MODEL
    if tuned:
        settings.cp_model_presolve = False
        settings.cp_model_probing_level = settings.symmetry_level = settings.max_num_cuts = 0
    found = solver.solve(program) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return float(solver.objective_value) if found else np.inf


# Name, the module that it needs, and the function.
PEERS: dict[str, tuple[str, Peer]] = {
    "HiGHS": ("highspy", highs),
    "SCIP": ("pyscipopt", scip),
    "SCIP, tuned": ("pyscipopt", partial(scip, tuned=True)),
    "CP-SAT": ("ortools", cp_sat),
    "CP-SAT, tuned": ("ortools", partial(cp_sat, tuned=True)),
}
