"""The schedule and its bound, against every schedule there is."""

import numpy as np
import pytest

from benchmarks.schedule.instances import instance
from tests.solver.schedule.reference import (
    check,
    keeps_every_limit,
    optimum,
    optimum_of_one,
    random_problem,
)
from yardplan.solver import ScheduleProblem, solve_schedule

pytestmark = pytest.mark.filterwarnings("error")


def test_one_material_without_a_yard_is_solved_exactly():
    demand = [69, 29, 36, 61, 61, 26, 34, 67, 45, 67, 79, 56]
    solution = solve_schedule(ScheduleProblem([demand], 90, 1))
    assert solution.cost == optimum_of_one(demand, 90, 1)
    assert solution.gap == pytest.approx(0, abs=1e-12)


@pytest.mark.slow
@pytest.mark.parametrize("lot_rules", [False, True])
def test_small_problems_equal_enumeration(lot_rules):
    solved = binding = 0
    for seed in range(150):
        problem = random_problem(seed, 1 + seed % 3, 3 + seed // 3 % 3, lot_rules=lot_rules)
        solution, best = solve_schedule(problem), optimum(problem)
        check(problem, solution)
        assert keeps_every_limit(solution) == (best is not None), seed
        if best is not None:
            assert solution.cost == pytest.approx(best), seed
            solved += 1
            binding += solution.multipliers.any()
    assert solved > 90
    assert binding > 15


@pytest.mark.slow
def test_the_bound_is_below_the_optimum_before_it_is_capped_at_the_cost():
    from yardplan.solver.schedule.method import optimise
    from yardplan.solver.schedule.model import Model

    for seed in range(1000, 1200):
        problem = random_problem(seed, 1 + seed % 3, 4 + seed % 2, lot_rules=seed % 4 > 0)
        if (best := optimum(problem)) is not None:
            model = Model(problem, problem.in_multiples(problem.requirements()))
            _, bound = optimise(model, 1.0, None)
            assert bound.final_value(np.zeros(len(problem.capacity))) <= best + 1e-6, seed


@pytest.mark.parametrize("is_lumpy", [False, True])
@pytest.mark.parametrize(
    ("least", "most", "interval"), [(60, 10**6, 0), (1, 35, 0), (35, 42, 0), (1, 10**6, 9)]
)
def test_lot_rules_over_a_long_horizon_are_near_the_optimum(least, most, interval, is_lumpy):
    random = np.random.default_rng(0)
    demand = random.integers(5, 14, 60)
    if is_lumpy:
        demand = 3 * demand * (random.random(60) < 0.3)
    best = optimum_of_one(demand, 150, 1, least, most, interval, top=220)
    problem = ScheduleProblem(
        [demand], 150, 1, min_quantity=least, max_quantity=most, min_interval=interval
    )
    solution = solve_schedule(problem)
    check(problem, solution)
    assert keeps_every_limit(solution)
    assert solution.lower_bound - 1e-6 <= best <= solution.cost + 1e-6
    assert solution.cost <= 1.03 * best


@pytest.mark.slow
def test_no_limit_is_broken_without_being_reported():
    gave_way = 0
    for seed in range(200):
        random = np.random.default_rng(seed)
        shape = materials, _ = 1 + seed % 7, int(random.integers(1, 50))
        more = {"firm_periods": random.integers(0, 9, materials)}
        if seed % 2:
            more["demand"] = 3 * random.random(shape) * (random.random(shape) < 0.8)
        if seed % 3 == 0:
            more["demand_after"] = 2 * random.random(materials)
        if seed % 5 < 2:
            previous = random.integers(0, 9, shape) * (random.random(shape) < 0.3)
            more |= {"previous_receipts": previous, "change_cost": 3}
        if seed % 11 == 0:
            more["safety_stock"] = random.integers(-3, 3, materials)
        tightness = random.uniform(-0.6, 1)
        problem = random_problem(seed, *shape, lot_rules=seed % 4 > 0, tightness=tightness, **more)
        solution = solve_schedule(problem, effort=0.05)
        check(problem, solution)
        gave_way += not keeps_every_limit(solution)
    assert 40 < gave_way < 180


@pytest.mark.parametrize("pattern", ["flat", "seasonal", "campaign"])
def test_a_tight_yard_is_proved_within_a_percent(pattern):
    problem = ScheduleProblem(*instance(f"{pattern}-very_tight-100-40-100"))
    solution = solve_schedule(problem, effort=0.3)
    check(problem, solution)
    assert solution.fits
    assert solution.gap < 0.01
