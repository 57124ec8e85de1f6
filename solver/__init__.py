"""Lot sizing for materials that share yards, by Lagrangian relaxation of the yards' capacity.

`solve` takes a `Problem` and returns a `Solution`: each material's order interval, and a lower
bound that proves how close the cost is to the best.
"""

from yardplan.solver.conflicts import Conflict
from yardplan.solver.problem import Problem, ProblemError
from yardplan.solver.solution import Solution
from yardplan.solver.solving import solve

__all__ = ["Conflict", "Problem", "ProblemError", "Solution", "solve"]
