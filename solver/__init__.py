"""Lot sizing for materials that share yards, by Lagrangian relaxation of the yards' capacity.

`solve` takes a `Problem` and gives each material a standing order interval. `solve_schedule` takes
a `ScheduleProblem` and gives dated receipts under each period's capacity. `solve_placement` takes a
`PlacementProblem` and says where in a network to hold safety stock. Each returns a lower bound that
proves how close its cost is to the best.
"""

from yardplan.solver.conflicts import Conflict
from yardplan.solver.placement import Placement, PlacementProblem, solve_placement
from yardplan.solver.problem import Problem, ProblemError
from yardplan.solver.schedule import (
    Offers,
    ScheduleProblem,
    ScheduleSolution,
    Suppliers,
    solve_schedule,
)
from yardplan.solver.solution import Solution
from yardplan.solver.solving import solve

__all__ = [
    "Conflict",
    "Offers",
    "Placement",
    "PlacementProblem",
    "Problem",
    "ProblemError",
    "ScheduleProblem",
    "ScheduleSolution",
    "Solution",
    "Suppliers",
    "solve",
    "solve_placement",
    "solve_schedule",
]
