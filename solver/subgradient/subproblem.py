"""The paper's "ordinal introduction of constraints": each material alone, at a price for space."""

import numpy as np

from yardplan.solver.arrays import Floats
from yardplan.solver.menu import Menu, Plan, Spans


def three_step_rule(spans: Spans, price: Floats) -> Floats:
    """The best count in each span. Intervals are shares of the horizon here: t = 1 / m.

    Up to a constant, the priced cost is y(t) = a1 / t + a2 t.
    """
    a1, a2 = spans.order_cost, spans.cycle_cost + price * spans.cycle_space
    # Step 1: no constraints. Where y only falls, t is endless.
    unconstrained = np.where(a2 > 0, np.sqrt(a1 / a2), np.inf)
    # Step 2: shelf life, horizon and order limits.
    interval = np.clip(unconstrained, 1 / spans.most, 1 / spans.fewest)
    # Step 3: whole counts. The paper lets the longer neighbour pass the shelf life; we clip it.
    fewer = spans.clip(np.floor(1 / interval))
    more = spans.clip(fewer + 1)
    # y(1 / fewer) <= y(1 / more), in a form that does not cancel.
    return np.where(a2 <= a1 * fewer * more, fewer, more)


def relax(menu: Menu, multipliers: Floats) -> Plan:
    """The solution of the relaxed problem: each material's best span and count."""
    price = multipliers[menu.span_group]
    best = menu.spans.at(three_step_rule(menu.spans, price))
    return menu.lowest(best, best.cost + price * best.space)
