"""`solve_placement`, and its answer."""

from dataclasses import dataclass

import numpy as np

from yardplan.solver.arrays import Ints
from yardplan.solver.placement.problem import PlacementProblem
from yardplan.solver.problem import ProblemError, check_effort


@dataclass(frozen=True, eq=False)
class Placement:
    """The service times of a network's stages, and the proof of their quality.

    - `service_time`, `inbound_service_time`, `net_lead_time`: by stage, what it promises, what it
      waits for its slowest supplier, and what its stock covers.
    - `cost`, `lower_bound`: no placement costs less than the bound.
    """

    service_time: Ints
    inbound_service_time: Ints
    net_lead_time: Ints
    cost: float
    lower_bound: float

    @property
    def gap(self) -> float:
        """(cost − lower bound) / lower bound: the most that a better placement could save."""
        if self.cost == self.lower_bound:
            return 0.0
        return self.cost / self.lower_bound - 1 if self.lower_bound > 0 else float("inf")


def solve_placement(problem: PlacementProblem, *, effort: float = 1.0) -> Placement:
    """The service times that make the safety stock cheapest, and a bound on the best cost.

    Trees are solved by dynamic programming. In the rest, message passing gives a Lagrangian bound
    that rules service times out, and the search branches on what is left. A stage whose stock is
    free promises 0.

    `effort` scales the work, which is counted in steps, so the same call always gives the same
    result.

    >>> problem = PlacementProblem([2, 0, 1], [2, 4, 7], [np.inf, np.inf, 1], [(0, 1), (1, 2)])
    >>> solve_placement(problem).net_lead_time.tolist()
    [2, 0, 0]
    """
    if not isinstance(problem, PlacementProblem):
        raise ProblemError("problem", f"is a {type(problem).__name__}, not a PlacementProblem")
    check_effort(effort)
    if not problem.lead_time.size:
        nothing = np.zeros(0, np.intp)
        return Placement(nothing, nothing, nothing, 0.0, 0.0)
    # Imported here, as numba takes half a second to load.
    from yardplan.solver.placement.method import optimise

    inbound, outbound, bound = optimise(problem, effort)
    net = inbound + problem.lead_time - outbound
    cost = float((problem.stock_cost * np.sqrt(net)).sum())
    # Beyond rounding, a bound above the cost is a fault, and must stay in sight.
    is_closed = abs(cost - bound) <= 1e-9 * cost
    service_time, inbound_time, net_time = np.array([outbound, inbound, net], np.intp)
    return Placement(service_time, inbound_time, net_time, cost, cost if is_closed else bound)
