"""The exact method's searches, its caps, and awkward problems."""

import dataclasses

import numpy as np
import pytest

from benchmarks.solver.problems import curve_problem, paper_problem
from tests.solver.examples import binding, choices_of, no_caps, one_material
from tests.solver.reference import check_plan, enumerate_group
from yardplan.solver import Problem, branch_and_bound, solve
from yardplan.solver.core_search import search_core
from yardplan.solver.knapsack import Knapsack
from yardplan.solver.lagrangian_dual import solve_dual
from yardplan.solver.reduced_costs import list_options

pytestmark = pytest.mark.filterwarnings("error")
PER_MATERIAL = [
    field.name
    for field in dataclasses.fields(Problem)
    if field.name not in ("capacity", "horizon_days", "curve_interval_days")
]


def small(seed, curved):
    problem = binding(seed, 3, curved, min_interval_days=365 / 45)
    return choices_of(problem), enumerate_group(problem, 0, 45)


@pytest.mark.usefixtures("quiet_numpy")
@pytest.mark.parametrize("curved", [False, True])
@pytest.mark.parametrize("seed", range(8))
class TestEachSearchAlone:
    def test_dynamic_programme(self, seed, curved):
        choices, optimum = small(seed, curved)
        knapsack = Knapsack(list_options(choices), choices.capacity[0])
        wide, narrow = (knapsack.search(2 * optimum, width, no_caps()) for width in (10**6, 1))
        assert (wide.plan.cost.sum(), wide.bound) == pytest.approx((optimum, optimum), rel=1e-11)
        assert narrow.plan.space.sum() <= choices.capacity[0]
        assert narrow.bound <= optimum * (1 + 1e-12)

    def test_splitting(self, seed, curved, monkeypatch):
        monkeypatch.setattr(branch_and_bound, "_MOST_OPTIONS", 0)
        monkeypatch.setattr(branch_and_bound, "_MOST_OPTIONS_A_MATERIAL", 1)
        choices, optimum = small(seed, curved)
        dual = solve_dual(choices)
        group = branch_and_bound.BranchAndBound(dual.plan, no_caps())
        assert (group.run(choices, dual), group.cost) == pytest.approx(
            (optimum, optimum), rel=1e-11
        )

    def test_core_search_never_claims_too_much(self, seed, curved):
        # More materials than it lists, and order counts beyond its reach.
        choices = choices_of(binding(seed, 4 + 5 * seed, curved))
        dual = solve_dual(choices)
        full = branch_and_bound.BranchAndBound(dual.plan, no_caps())
        full.run(choices, dual)
        gap = choices.total(dual.plan.cost) - dual.bound
        plan, bound = search_core(choices, dual, gap, np.array([True]))
        assert dual.bound[0] <= bound[0] <= full.cost * (1 + 1e-12)
        assert plan.space.sum() <= choices.capacity[0]
        assert plan.cost.sum() - dual.bound[0] <= gap[0] * (1 + 1e-9)


def check_core_search_allows_for(problem, orders):
    solution = solve(problem)
    assert solution.orders.tolist() == orders
    with np.errstate(all="ignore"):
        choices = choices_of(problem)
        dual = solve_dual(choices)
        gap = choices.total(dual.plan.cost) - dual.bound
        plan, bound = search_core(choices, dual, gap, np.array([True]))
    assert bound[0] <= solution.cost * (1 + 1e-12) < plan.cost.sum()


def test_the_best_move_may_belong_to_a_material_that_core_search_leaves_out():
    # A second order saves 100 of space for sixteen materials. The last saves just the 30 needed.
    daily, order_cost = np.array([*[100] * 16, 30]), np.array([100, *[101] * 15, 32])
    problem = Problem(daily, order_cost, 0, 0, 0, [3230], horizon_days=2, min_interval_days=1)
    check_core_search_allows_for(problem, [*[1] * 16, 2])


def test_the_best_count_may_lie_beyond_the_reach_of_core_search():
    # The dual takes 2 and 141 orders. One order of the first leaves room for 200 of the second.
    problem = Problem([100, 1000], [100, 0.1], 0, 0, 0, [105], horizon_days=1)
    check_core_search_allows_for(problem, [1, 200])


def test_the_best_count_may_lie_in_a_distant_dip_of_the_curve():
    # Two orders of the first would cost 50 more; the second saves the 30 needed for 39.
    knots, levels = [0, 1, 1.01, 39.9, 40], [[0] * 5, [999, 69, 999, 999, 60]]
    curve = {"curve_interval_days": knots, "curve_safety_stock": levels}
    limits = {"horizon_days": 40, "min_interval_days": [20, 1]}
    problem = Problem([2.5, 1], [50, 1], 0, 0, 0, [170], **curve, **limits)
    check_core_search_allows_for(problem, [1, 40])


@pytest.mark.parametrize("shape", [(4, 2), (20, 10), (30, 8), (60, 5), (200, 2), (200, 10)])
def test_the_default_gap_is_true_on_the_papers_problems(shape):
    for seed in range(5):
        problem = paper_problem(*shape, seed)
        solution, proved = solve(problem), solve(problem, gap=0)
        check_plan(problem, solution)
        assert (solution.status, proved.status, proved.gap) == ("optimal", "optimal", 0)
        assert solution.gap <= 1e-6
        assert (solution.group_lower_bound <= proved.group_cost * (1 + 1e-11)).all()


@pytest.mark.parametrize(
    ("make", "materials", "groups", "method"),
    [
        (paper_problem, 5000, 90, "exact"),
        (curve_problem, 5000, 90, "exact"),
        (paper_problem, 30, 4, "subgradient"),
    ],
)
def test_a_groups_result_does_not_depend_on_its_company(make, materials, groups, method):
    problem = make(materials, groups, 1)
    # Uneven groups, so that a group alone is padded differently.
    group = np.minimum(problem.group, groups - 3)
    capacity = np.bincount(np.minimum(np.arange(groups), groups - 3), problem.capacity)
    problem = dataclasses.replace(problem, group=group, capacity=capacity)
    together = solve(problem, method)
    for index, own_capacity in enumerate(capacity):
        own = group == index
        columns = {name: getattr(problem, name) for name in PER_MATERIAL}
        columns = {name: column[own] for name, column in columns.items() if column is not None}
        columns |= {"group": 0, "capacity": [own_capacity]}
        alone = solve(dataclasses.replace(problem, **columns), method)
        assert (alone.orders == together.orders[own]).all()
        for name in ("multipliers", "group_cost", "group_lower_bound"):
            assert getattr(alone, name)[0] == getattr(together, name)[index]


@pytest.mark.parametrize(
    ("cap", "reason"),
    [
        ({"max_states": 0}, "state_limit"),
        ({"max_states": 8000}, "state_limit"),
        ({"time_limit_seconds": 0}, "time_limit"),
    ],
)
def test_a_cap_gives_a_feasible_plan_and_a_true_gap(cap, reason):
    # Every material trades cost for space at the same rate: a subset-sum problem.
    daily = np.random.default_rng(0).uniform(10, 40, 22)
    problem = Problem(daily, 200 * daily, 1, 0, 0, [daily.sum() * 300], min_interval_days=180)
    optimum = daily.sum() * 382.5 + 108.75 * least_sum_above(daily, daily.sum() * 65 / 182.5)
    solution = solve(problem, gap=0, **cap)
    check_plan(problem, solution)
    assert (solution.status, solution.stop_reason) == ("feasible", reason)
    assert solution.lower_bound < optimum <= solution.cost * (1 + 1e-12)
    assert solution.gap == pytest.approx(solution.cost / solution.lower_bound - 1)
    assert solve(problem, gap=0).cost == pytest.approx(optimum, rel=1e-11)


def least_sum_above(values, target):
    sums = np.zeros(1)
    for value in values:
        sums = np.concatenate([sums, sums + value])
    return sums[sums >= target].min()


def test_thousands_of_identical_materials(method):
    # Room for 1,234 of them at 14 orders and the rest at 15, and a little to spare.
    capacity = 5000 * 100 + 1234 * 3650 / 14 + 3766 * 3650 / 15 + 5
    solution = solve(one_material(demand_per_day=[10] * 5000, capacity=[capacity]), method, gap=0)
    assert np.bincount(solution.orders)[14:].tolist() == [1234, 3766]
    assert method != "exact" or solution.gap == 0


def test_a_giant_beside_materials_with_millions_of_orders():
    daily, order_cost = np.array([1e6, 1e6, 2e6]), np.array([1e8, 1e-5, 3e-5])
    problem = Problem(daily, order_cost, [1, 1, 1], 0, 0, [1.5e8 + 3650 / 3])
    tight = dataclasses.replace(problem, capacity=[3.65e8 / 3 + 200])
    # The giant takes three orders; the others then share 200 units by the square-root rule.
    rest = np.sqrt(order_cost[1:] * daily[1:] * 365).sum() ** 2 / 200 + 100
    assert solve(problem).orders[0] == 3
    assert solve(tight, gap=1e-10).cost == pytest.approx(3e8 + 3.65e8 / 6 + rest, rel=1e-9)


@pytest.mark.parametrize("seed", range(25))
def test_values_from_a_millionth_to_a_trillion(seed):
    random = np.random.default_rng(seed)
    daily, order_cost, holding, stock, space = 10 ** random.uniform(-6, 12, (5, 3))
    capacity = (space * (stock + daily * random.uniform(20, 200))).sum()
    problem = Problem(
        daily, order_cost, holding, stock, 0, [capacity], None, space, min_interval_days=365 / 20
    )
    optimum = enumerate_group(problem, 0, 20)
    for method in ("exact", "subgradient"):
        solution = solve(problem, method, max_iterations=50)
        check_plan(problem, solution)
        assert solution.lower_bound <= optimum * (1 + 1e-10)
    assert solve(problem).cost <= optimum * (1 + 1e-6)


def test_empty_groups_and_empty_problems(method):
    solution = solve(one_material(group=1, capacity=[0, 1000, 7]), method)
    assert solution.group_cost.tolist() == [0, 2553.75, 0]
    assert solution.group_status.tolist() == ["optimal"] * 3
    for capacity in ([], [5]):
        nothing = solve(Problem([], [], [], [], [], capacity), method)
        assert (nothing.status, nothing.cost, nothing.gap) == ("optimal", 0, 0)
