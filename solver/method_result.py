"""What a method hands back for one batch of yard groups."""

from typing import NamedTuple

from yardplan.solver.arrays import Floats, Ints

# From best to worst: a solution reports the worst of its groups.
STOP_REASONS = (
    "gap_reached",
    "stalled",
    "iteration_limit",
    "state_limit",
    "time_limit",
    "infeasible",
)
GAP_REACHED, STALLED, ITERATION_LIMIT, STATE_LIMIT, TIME_LIMIT, INFEASIBLE = range(6)


class MethodResult(NamedTuple):
    orders: Floats  # for each material
    multiplier: Floats  # for each group, like the next two
    excess: Floats  # the plan's cost less the lower bound
    stop: Ints  # why the method stopped, should the excess be above the gap
    history: Floats | None = None  # a row of (lower, upper) for each iteration
