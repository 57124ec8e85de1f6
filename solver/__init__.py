"""Order counts for materials that share yards, with a proof of the plan's quality."""

from yardplan.solver.conflicts import Conflict
from yardplan.solver.problem import Problem, ProblemError
from yardplan.solver.solution import Solution
from yardplan.solver.solving import solve

__all__ = ["Conflict", "Problem", "ProblemError", "Solution", "solve"]
