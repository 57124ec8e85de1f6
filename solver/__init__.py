"""Lot sizing for materials that share yards, by Lagrangian relaxation of the yards' capacity.

`solve` takes a `Problem` and gives each material a standing order interval. `solve_schedule` takes
a `ScheduleProblem` and gives dated receipts under each period's capacity. Both return a lower bound
that proves how close their cost is to the best.
"""

from yardplan.solver.conflicts import Conflict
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
    "Problem",
    "ProblemError",
    "ScheduleProblem",
    "ScheduleSolution",
    "Solution",
    "Suppliers",
    "solve",
    "solve_schedule",
]
