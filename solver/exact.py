"""The default method: the exact dual for all groups at once, then a search where a gap remains."""

from dataclasses import replace

import numpy as np

from yardplan.solver.budget import Budget
from yardplan.solver.dual import Dual, solve_dual
from yardplan.solver.menu import Menu
from yardplan.solver.outcome import GAP_REACHED, STOP_REASONS, Outcome
from yardplan.solver.search import GroupSearch


def solve_exact(menu: Menu, budget: Budget) -> Outcome:
    dual = solve_dual(menu)
    orders, cost = dual.plan.orders.copy(), menu.total(dual.plan.cost)
    excess = cost - dual.bound
    stops = np.full(cost.size, GAP_REACHED)
    for group in (excess > budget.tolerance(cost)).nonzero()[0].tolist():
        members, one, allowance = menu.members(group), slice(group, group + 1), replace(budget)
        plan = dual.plan.take(members)
        own = Dual(dual.price[one], dual.bound[one], plan, dual.overfull.take(members))
        search = GroupSearch(plan, allowance)
        bound = search.run(menu.alone(group), own)
        orders[members], excess[group] = search.plan.orders, search.cost - bound
        stops[group] = STOP_REASONS.index(allowance.exhausted or "state_limit")
    return Outcome(orders, dual.price, excess, stops)
