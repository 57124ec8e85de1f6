"""Each part of the paper's method alone, then the loop that joins them."""

import numpy as np
import pytest

from benchmarks.solver.problems import paper_problem
from tests.solver.examples import binding, choices_of, no_caps, one_material
from tests.solver.reference import check_plan, choice_sets, option
from yardplan.solver import Problem, solve
from yardplan.solver.subgradient import method as loop
from yardplan.solver.subgradient.improve import phase_one, phase_three, phase_two
from yardplan.solver.subgradient.repair import repair
from yardplan.solver.subgradient.subproblem import relax

pytestmark = pytest.mark.usefixtures("quiet_numpy")


def pair(order_cost, capacity):
    """Two materials with no holding cost, each of which takes 120 / m of space."""
    return choices_of(Problem([1, 1], order_cost, 0, 0, 0, [capacity], horizon_days=120))


def plan(choices, *orders):
    return choices.at(np.array(orders, dtype=float))


@pytest.mark.parametrize("curved", [False, True])
@pytest.mark.parametrize("multiplier", [0, 0.7, 30, 1e5])
def test_three_step_rule_finds_each_materials_best_count(multiplier, curved):
    problem = binding(1, 10, curved, min_interval_days=2, shelf_life_days=60)
    relaxed = relax(choices_of(problem), np.array([multiplier]))
    least = [(choices @ [1, multiplier]).min() for choices in choice_sets(problem, 0, 182)]
    assert relaxed.cost + multiplier * relaxed.space == pytest.approx(least, rel=1e-12)


def test_three_step_rule_does_not_round_past_the_shelf_life():
    # 35 days allow 10.4 orders. Ten is the cheaper neighbour, but would spoil.
    assert relax(choices_of(one_material(shelf_life_days=45)), np.zeros(1)).orders[0] == 11


@pytest.mark.parametrize("seed", range(5))
def test_repair_equals_the_papers_loop_taken_a_step_at_a_time(seed):
    problem = binding(seed, 7)
    choices = choices_of(problem)
    relaxed = relax(choices, np.zeros(1))
    orders, unselected = relaxed.orders.tolist(), set()

    def added_cost(i):
        return option(problem, i, orders[i] + 1)[0] - option(problem, i, orders[i])[0]

    while sum(option(problem, i, m)[1] for i, m in enumerate(orders)) > problem.capacity[0]:
        unselected = unselected or set(range(7))
        chosen = min(unselected, key=added_cost)
        unselected.remove(chosen)
        orders[chosen] += 1
    assert orders != relaxed.orders.tolist()
    assert repair(choices, relaxed).orders.tolist() == orders


def test_multipliers_follow_the_excess_and_stay_positive():
    moved = loop.next_multipliers(
        multipliers=np.array([1.0, 1.0, 1.0, 1.0]),
        excess=np.array([10.0, -100.0, -10.0, 0.0]),
        gap=np.full(4, 20.0),
        factor=np.full(4, 2.0),
    )
    assert moved == pytest.approx([5, 0.6, 0, 1])


def test_phase_one_tries_each_material_first():
    choices = pair([10, 1], capacity=80)
    relaxed, repaired = plan(choices, 2, 2), plan(choices, 3, 3)
    assert phase_one(choices, relaxed, repaired, 120).orders.tolist() == [2, 6]


def test_phase_one_moves_on_when_a_material_nears_one_order_a_day():
    choices = pair([10, 1], capacity=55)
    assert phase_one(choices, plan(choices, 1, 1), plan(choices, 9, 9), 7).orders.tolist() == [4, 6]


def test_phase_one_keeps_a_better_plan():
    choices = pair([1, 1], capacity=80)
    best = plan(choices, 3, 3)
    assert phase_one(choices, plan(choices, 2, 2), best, 120) is best


def test_phase_two_lowers_a_count_alone():
    choices = choices_of(one_material(capacity=[300]))
    assert phase_two(choices, plan(choices, 40), no_caps()).orders.tolist() == [19]


@pytest.mark.parametrize("phase", [phase_two, phase_three])
def test_phases_two_and_three_trade_space_between_materials(phase):
    choices = pair([10, 1], capacity=80)
    assert phase(choices, plan(choices, 3, 3), no_caps()).orders.tolist() == [2, 6]


def test_phase_three_finds_a_trade_beyond_the_reach_of_phase_two():
    # The second material needs one more order; the first can then drop from 60 to 6.
    choices = choices_of(Problem([1, 9], [1, 20], 0, 0, 0, [1080 / 7 + 2], horizon_days=120))
    start = plan(choices, 60, 7)
    assert phase_two(choices, start, no_caps()).cost.sum() >= 166
    assert phase_three(choices, start, no_caps()).orders.tolist() == [6, 8]


def test_the_phases_run_in_order_after_ten_iterations_without_a_better_plan(monkeypatch):
    calls = []

    def record(name):
        real = getattr(loop, name)
        monkeypatch.setattr(loop, name, lambda *given: calls.append(name) or real(*given))

    for name in ("repair", "phase_one", "phase_two", "phase_three"):
        record(name)
    history = solve(binding(0, 6), "subgradient", gap=0).upper_bound_history
    first = calls.index("phase_one")
    assert calls[first : first + 3] == ["phase_one", "phase_two", "phase_three"]
    assert len(set(history[first - 11 : first - 1])) == 1
    assert first == 11 or history[first - 12] > history[first - 11]


@pytest.mark.parametrize(
    ("settings", "status", "reason"),
    [
        ({"gap": 1e-3}, "optimal", "gap_reached"),
        ({"max_iterations": 7}, "feasible", "iteration_limit"),
        ({"time_limit_seconds": 0}, "feasible", "time_limit"),
        ({"gap": 0}, "feasible", "stalled"),
    ],
)
def test_stopping_rules_and_history(settings, status, reason):
    problem = paper_problem(20, 2, 0)
    solution = solve(problem, "subgradient", **settings)
    check_plan(problem, solution)
    assert (solution.status, solution.stop_reason) == (status, reason)
    lower, upper = solution.lower_bound_history, solution.upper_bound_history
    assert (np.diff(lower) >= 0).all()
    assert (np.diff(upper) <= 0).all()
    assert (lower[-1], upper[-1]) == pytest.approx((solution.lower_bound, solution.cost))
    assert lower.size == settings.get("max_iterations", lower.size)


def test_it_nears_the_exact_plan_and_prices():
    problem = paper_problem(60, 3, 0)
    paper, exact = solve(problem, "subgradient"), solve(problem)
    assert paper.gap < 0.00090648
    assert paper.multipliers == pytest.approx(exact.multipliers, rel=0.02)
