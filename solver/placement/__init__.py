"""Where in a network to hold safety stock: the guaranteed-service model."""

from yardplan.solver.placement.problem import PlacementProblem
from yardplan.solver.placement.solving import Placement, solve_placement

__all__ = ["Placement", "PlacementProblem", "solve_placement"]
