"""The default method: the exact dual for all groups at once, then a search where a gap remains."""

from dataclasses import replace

import numpy as np

from yardplan.solver.arrays import some
from yardplan.solver.budget import Budget
from yardplan.solver.dual import Dual, solve_dual
from yardplan.solver.menu import Menu
from yardplan.solver.outcome import GAP_REACHED, STOP_REASONS, Outcome
from yardplan.solver.pairing import STATES_A_GROUP, search_in_pairs
from yardplan.solver.search import GroupSearch


def solve_exact(menu: Menu, budget: Budget) -> Outcome:
    dual = solve_dual(menu)
    plan, cost = dual.plan, menu.total(dual.plan.cost)
    excess = cost - dual.bound
    open_groups = excess > budget.tolerance(cost)
    if some(open_groups) and replace(budget).spend(STATES_A_GROUP):
        plan, bounds = search_in_pairs(menu, dual, excess, open_groups)
        cost = menu.total(plan.cost)
        excess = cost - bounds
    orders = plan.orders.copy()
    stops = np.full(cost.size, GAP_REACHED)
    for group in (excess > budget.tolerance(cost)).nonzero()[0].tolist():
        members, one, allowance = menu.members(group), slice(group, group + 1), replace(budget)
        own = Dual(
            dual.price[one], dual.bound[one], dual.plan.take(members), dual.overfull.take(members)
        )
        search = GroupSearch(plan.take(members), allowance)
        bound = max(search.run(menu.alone(group), own), cost[group] - excess[group])
        orders[members], excess[group] = search.plan.orders, search.cost - bound
        stops[group] = STOP_REASONS.index(allowance.exhausted or "state_limit")
    return Outcome(orders, dual.price, excess, stops)
