"""The relaxation's subproblem, against a table of the cheapest way to reach every whole level."""

import numba
import numpy as np

from yardplan.solver import Offers, ScheduleProblem
from yardplan.solver.schedule.joint.envelope import least_cost, rays_for
from yardplan.solver.schedule.joint.tables import build_tables

ROWS, PERIODS, WASTE_COST = 3, 9, 5.0


def tabulated(line_cost, unit_cost, smallest, required):
    level = np.arange(required[-1] + smallest.max() + 1)
    cost, quantity = np.where(level == 0, 0.0, np.inf), level - level[:, None]
    for t in range(PERIODS):
        lines = cost[:, None] + line_cost[:, t, None, None] + unit_cost[:, t, None, None] * quantity
        lines[quantity < smallest.clip(1)[:, None, None]] = np.inf
        cost = np.where(level >= required[t], np.minimum(cost, lines.min(axis=(0, 1))), np.inf)
    return (cost + WASTE_COST * (level - required[-1])).min()


def test_the_cost_is_never_above_the_optimum_and_hardly_ever_below():
    problem = ScheduleProblem(np.ones((1, PERIODS)), 1, 1, offers=Offers(0, 0, range(ROWS)))
    work = rays_for(build_tables(problem, problem.sources, problem.requirements()))
    solve = numba.njit(lambda work, need: least_cost(work, ROWS, need, 1e-9, need[-1], WASTE_COST))
    random, shape, errors = np.random.default_rng(0), (ROWS, PERIODS), []
    for case in range(2000):
        required = (random.integers(0, 5, PERIODS) + (np.arange(PERIODS) == 5)).cumsum() * 1.0
        line_cost = random.random(shape) * random.choice([2, 15])
        work.line_cost[:] = np.where(random.random(shape) < 0.8, line_cost, np.inf)
        work.line_cost[0, 0] = 3
        work.unit_cost[:] = np.arange(PERIODS, 0, -1) / 2 + random.random((ROWS, 1))
        work.unit_cost[:] += random.random(shape) * random.choice([0.1, 3])
        work.rows["smallest"] = smallest = random.integers(-3, 10, ROWS).clip(0) * (case % 2)
        best = tabulated(work.line_cost, work.unit_cost, smallest, required)
        errors.append(solve(work, required)[0] - best)
    assert max(errors) < 1e-9
    assert min(errors[::2]) > -1e-9
    assert np.mean(np.array(errors) < -1e-9) < 0.01
