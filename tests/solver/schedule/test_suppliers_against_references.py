"""Schedules with suppliers and their bound, against enumeration and HiGHS."""

import numpy as np
import pytest

from benchmarks.suppliers.instances import cost_of, instance, names
from benchmarks.suppliers.problems import bought_in, problem_of
from tests.solver.schedule.supplier_reference import (
    TERMS,
    check,
    enumerated,
    keeps_every_term,
    optimum,
    random_problem,
)
from yardplan.solver import solve_schedule

pytestmark = pytest.mark.filterwarnings("error")


def some_of(rules, seed, share):
    random = np.random.default_rng([seed, 1])
    return [rule for rule in rules if random.random() < share]


def tiny_problem(seed, *rules):
    rules = [*rules, *some_of(TERMS, seed, 0.25)]
    return random_problem(seed, (1, 2, 2, 2, 3)[seed % 5], 3 + seed % 2, rules)


def small_problem(seed):
    rules = some_of((*TERMS, "lot_rules"), seed, 0.4)
    return random_problem(seed, 2 + seed % 2, 4 + seed // 2 % 2, rules)


def mixed_problem(seed):
    random = np.random.default_rng([seed, 2])
    shape = materials, _ = 1 + seed % 9, int(random.integers(1, 40))
    suppliers, more = int(random.integers(2, 5)), {"firm_periods": random.integers(0, 9, materials)}
    if seed % 2:
        more["demand"] = 3 * random.random(shape) * (random.random(shape) < 0.8)
    if seed % 3 == 0:
        more["demand_after"] = 2 * random.random(materials)
    if seed % 5 < 2:
        more["previous_receipts"] = random.integers(0, 9, shape) * (random.random(shape) < 0.3)
        more |= {"previous_suppliers": random.integers(-1, suppliers, shape), "change_cost": 3}
    if seed % 11 == 0:
        more["safety_stock"] = random.integers(-3, 3, materials)
    rules = some_of((*TERMS, "lot_rules", "shares"), seed, 0.55)
    tightness = random.uniform(-0.4, 1.5)
    return random_problem(seed, *shape, rules, suppliers=suppliers, tightness=tightness, **more)


@pytest.mark.slow
@pytest.mark.parametrize("term", TERMS)
def test_small_problems_equal_enumeration(term):
    solved = 0
    for seed in range(100 * TERMS.index(term), 100 * TERMS.index(term) + 15):
        problem = tiny_problem(seed, term)
        solution, best = solve_schedule(problem), enumerated(problem)
        check(problem, solution)
        if best < np.inf:
            assert keeps_every_term(solution), seed
            # It is less only where a fraction of a unit fills a load, a yard or a minimum value.
            assert solution.cost <= best + 1e-6, seed
            solved += 1
    assert solved >= 8


@pytest.mark.slow
def test_the_bound_never_exceeds_the_optimum():
    uncapped = 0
    for seed in range(40):
        problem = small_problem(seed)
        best = optimum(problem)
        for effort in (0, 0.01, 1):
            solution = solve_schedule(problem, effort=effort)
            check(problem, solution)
            # The bound is for the schedules that give way where this one does, and so for these.
            assert solution.lower_bound <= best + 1e-4, (seed, effort)
            if keeps_every_term(solution):
                assert best <= solution.cost + 1e-3, (seed, effort)
                uncapped += solution.lower_bound < solution.cost - 1e-3
    # The solver caps its bound at the cost within rounding only, and in these cases not at all.
    assert uncapped >= 25


@pytest.mark.slow
def test_no_limit_is_broken_without_being_reported():
    gave_way = 0
    for seed in range(80):
        problem = mixed_problem(seed)
        solution = solve_schedule(problem, effort=0.05)
        check(problem, solution)
        gave_way += not keeps_every_term(solution)
    assert 10 < gave_way < 72


@pytest.mark.parametrize("name", names(100)[12:16])
def test_the_benchmark_agrees_on_the_cost(name):
    plant = instance(name)
    solution = solve_schedule(problem_of(plant), effort=0.1)
    assert solution.cost == pytest.approx(cost_of(plant, bought_in(solution, plant)))
