"""Dated receipts for yard groups: multi-item lot sizing with a shared storage bound."""

from yardplan.solver.schedule.problem import ScheduleProblem
from yardplan.solver.schedule.solution import ScheduleSolution
from yardplan.solver.schedule.solving import solve_schedule
from yardplan.solver.schedule.terms import Offers, Suppliers

__all__ = ["Offers", "ScheduleProblem", "ScheduleSolution", "Suppliers", "solve_schedule"]
