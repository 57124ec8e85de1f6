"""The default method: the Lagrangian dual, a core search, then branch and bound if needed."""

import numpy as np

from yardplan.solver.arrays import some
from yardplan.solver.branch_and_bound import BranchAndBound
from yardplan.solver.budget import Budget
from yardplan.solver.choice_sets import ChoiceSets
from yardplan.solver.core_search import STATES_A_GROUP, search_core
from yardplan.solver.lagrangian_dual import solve_dual
from yardplan.solver.method_result import STATE_LIMIT, TIME_LIMIT, MethodResult


def solve_exact(choices: ChoiceSets, budget: Budget) -> MethodResult:
    """Each group's best order counts, proven within the budget's gap."""
    dual = solve_dual(choices)
    plan, bound, cost = dual.plan, dual.bound, choices.total(dual.plan.cost)
    open_groups = cost - bound > budget.tolerance(cost)
    if some(open_groups) and budget.for_one_group().spend(STATES_A_GROUP):
        plan, bound = search_core(choices, dual, cost - bound, open_groups)
        cost = choices.total(plan.cost)
        open_groups &= cost - bound > budget.tolerance(cost)

    orders, excess, stops = plan.orders.copy(), cost - bound, np.full(cost.size, STATE_LIMIT)
    for group in open_groups.nonzero()[0].tolist():
        members, allowance = choices.members(group), budget.for_one_group()
        search = BranchAndBound(plan.take(members), allowance)
        proven = max(search.run(choices.alone(group), dual.alone(choices, group)), bound[group])
        orders[members], excess[group] = search.plan.orders, search.cost - proven
        if allowance.out_of_time():
            stops[group] = TIME_LIMIT
    return MethodResult(orders, dual.multiplier, excess, stops)
