"""The default method: the exact dual, a quick search of all groups, a full one where needed."""

import numpy as np

from yardplan.solver.arrays import some
from yardplan.solver.budget import Budget
from yardplan.solver.dual import solve_dual
from yardplan.solver.menu import Menu
from yardplan.solver.outcome import STATE_LIMIT, TIME_LIMIT, Outcome
from yardplan.solver.pairing import STATES_A_GROUP, search_in_pairs
from yardplan.solver.search import GroupSearch


def solve_exact(menu: Menu, budget: Budget) -> Outcome:
    dual = solve_dual(menu)
    plan, bound, cost = dual.plan, dual.bound, menu.total(dual.plan.cost)
    open_groups = cost - bound > budget.tolerance(cost)
    if some(open_groups) and budget.for_one_group().spend(STATES_A_GROUP):
        plan, bound = search_in_pairs(menu, dual, cost - bound, open_groups)
        cost = menu.total(plan.cost)
        open_groups &= cost - bound > budget.tolerance(cost)

    orders, excess, stops = plan.orders.copy(), cost - bound, np.full(cost.size, STATE_LIMIT)
    for group in open_groups.nonzero()[0].tolist():
        members, allowance = menu.members(group), budget.for_one_group()
        search = GroupSearch(plan.take(members), allowance)
        proven = max(search.run(menu.alone(group), dual.alone(menu, group)), bound[group])
        orders[members], excess[group] = search.plan.orders, search.cost - proven
        if allowance.out_of_time():
            stops[group] = TIME_LIMIT
    return Outcome(orders, dual.price, excess, stops)
