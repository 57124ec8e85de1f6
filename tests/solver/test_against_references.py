"""Both methods against answers from elsewhere: enumeration, HiGHS and two textbooks."""

import doctest
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from scipy.linalg import block_diag
from scipy.optimize import LinearConstraint, linprog, milp

from tests.solver.examples import binding, small_problems
from tests.solver.reference import check_plan, choice_sets, enumerate_group
from yardplan.solver import Problem, solve, solving

# Hypothesis blames its strategies when another test's thread draws a random number.
pytestmark = pytest.mark.filterwarnings("error", "ignore:Do not use the `random` module")
CLOSE = 1 + 1e-10


def optima(problem, most):
    return np.array([enumerate_group(problem, g, most) for g in range(problem.capacity.size)])


def check_against(optimum, problem, solution):
    check_plan(problem, solution)
    planned = np.isfinite(optimum)
    assert ((solution.group_status != "infeasible") == planned).all()
    assert (solution.group_lower_bound[planned] <= optimum[planned] * CLOSE).all()
    assert (optimum[planned] <= solution.group_cost[planned] * CLOSE).all()


@given(small_problems())
@settings(max_examples=400, derandomize=True, deadline=None)
def test_exact_proves_the_enumerated_optimum(case):
    problem, most = case
    optimum, solution = optima(problem, most), solve(problem, gap=0)
    check_against(optimum, problem, solution)
    assert solution.gap == 0
    assert solution.cost == pytest.approx(optimum[np.isfinite(optimum)].sum(), rel=1e-10)
    check_against(optimum, problem, solve(problem))


@given(small_problems())
@settings(max_examples=120, derandomize=True, deadline=None)
def test_subgradient_brackets_the_enumerated_optimum(case):
    problem, most = case
    check_against(optima(problem, most), problem, solve(problem, "subgradient", max_iterations=40))


@pytest.mark.parametrize("curved", [False, True])
@pytest.mark.parametrize("seed", range(6))
def test_bounds_hold_with_no_minimum_interval(seed, curved, method):
    problem = binding(seed, 3, curved)
    solution = solve(problem, method, max_iterations=60)
    # No better plan can spend more on one material's orders than this plan costs in all.
    most = int(solution.cost / problem.order_cost.min())
    first, second, third = (
        choices[choices[:, 0] <= solution.cost]
        for choices in choice_sets(problem, 0, min(most, 2000))
    )
    pairs = (first[:, None] + second).reshape(-1, 2)
    third = third[third[:, 1].argsort()]
    cheapest = np.append(np.inf, np.minimum.accumulate(third[:, 0]))
    fitting = third[:, 1].searchsorted(problem.capacity[0] - pairs[:, 1], side="right")
    assert most <= 2000
    check_against(np.array([(pairs[:, 0] + cheapest[fitting]).min()]), problem, solution)


def binary_model(problem, most):
    options = choice_sets(problem, 0, most)
    cost, space = np.concatenate(options).T
    return cost, space, block_diag(*[np.ones(len(choices)) for choices in options])


@pytest.mark.parametrize("curved", [False, True])
@pytest.mark.parametrize(("seed", "materials"), [(0, 8), (1, 15), (2, 25), (3, 40)])
def test_exact_agrees_with_highs(seed, materials, curved):
    problem = binding(seed, materials, curved, min_interval_days=365 / 60)
    cost, space, pick_one = binary_model(problem, 60)
    rows = [LinearConstraint(pick_one, 1, 1), LinearConstraint(space, ub=problem.capacity[0])]
    highs = milp(cost, constraints=rows, integrality=1, options={"mip_rel_gap": 1e-10})
    proved = solve(problem, gap=0)
    assert (proved.status, proved.gap) == ("optimal", 0)
    assert proved.cost == pytest.approx(highs.fun, rel=1e-9)
    for gap in (1e-6, 1e-4):
        solution = solve(problem, gap=gap)
        check_against(np.array([proved.cost]), problem, solution)
        assert solution.gap <= gap


@pytest.mark.parametrize("curved", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_multiplier_and_first_bound_are_those_of_the_linear_programme(seed, curved):
    problem = binding(seed, 12, curved, min_interval_days=365 / 60)
    cost, space, pick_one = binary_model(problem, 60)
    relaxed = linprog(cost, [space], problem.capacity, pick_one, np.ones(12))
    solution = solve(problem, max_states=0)
    assert solution.multipliers[0] == pytest.approx(-relaxed.ineqlin.marginals[0], rel=1e-7)
    assert solution.lower_bound == pytest.approx(relaxed.fun, rel=1e-9)


@pytest.mark.parametrize(
    ("order_cost", "demand", "holding", "space", "capacity", "quantities", "error"),
    [
        # Taha, Operations Research, example 13.3-3.
        ([10, 5, 15], [2, 4, 4], [0.3, 0.1, 0.2], 1, 25, [6.34, 7.09, 11.57], 0.01),
        # Hands-On Mathematical Optimization with Python, the EOQ notebook.
        (
            *([200, 250, 200, 180], [1300, 700, 500, 2000], [1, 2.8, 1.2, 0.8], [3, 8, 5, 3]),
            *(4000, [306.2, 153.2, 151.0, 367.0], 0.1),
        ),
    ],
)
def test_published_examples(
    method, order_cost, demand, holding, space, capacity, quantities, error
):
    yearly = np.multiply(holding, 365)
    problem = Problem(demand, order_cost, yearly, 0, 0, [capacity], None, space, horizon_days=1e6)
    solution = solve(problem, method, gap=1e-8)
    assert solution.order_quantity == pytest.approx(quantities, abs=error)


def test_the_example_in_the_docstring_runs():
    assert doctest.testmod(solving) == (0, 2)


def test_the_example_in_the_manual_runs():
    manual = (Path(__file__).parents[2] / "docs" / "solver.md").read_text(encoding="utf-8")
    names = {}
    exec(manual.split("```python")[1].split("```")[0], names)
    assert names["solution"].cost == pytest.approx(enumerate_group(names["problem"], 0, 80))
