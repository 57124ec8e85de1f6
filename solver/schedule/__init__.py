"""Dated receipts for one yard group: multi-item lot sizing with a shared storage bound."""

from yardplan.solver.schedule.problem import ScheduleProblem
from yardplan.solver.schedule.solution import ScheduleSolution
from yardplan.solver.schedule.solving import solve_schedule

__all__ = ["ScheduleProblem", "ScheduleSolution", "solve_schedule"]
