"""Placements against published answers and enumeration, and the solver's limits."""

import numpy as np
import pytest

from benchmarks.placement import with_highs
from tests.solver.placement.reference import check, least_cost, random_network
from yardplan.solver import PlacementProblem, ProblemError, solve_placement
from yardplan.solver.placement import method, search

INF = np.inf
GOOD = {"lead_time": [1, 2, 3], "stock_cost": 1, "max_service_time": 0, "arcs": [(0, 1), (1, 2)]}


def solved(problem, **options):
    placement = solve_placement(problem, **options)
    check(problem, placement)
    return placement


def assert_is_best(problem):
    placement, least = solved(problem), least_cost(problem)
    assert placement.cost == pytest.approx(least, rel=1e-6)
    assert least * (1 - 1e-5) <= placement.lower_bound <= least * (1 + 1e-12)


def test_snyder_and_shen_example_6_3():
    placement = solved(PlacementProblem([2, 0, 1], [2, 4, 7], [INF, INF, 1], [(0, 1), (1, 2)]))
    assert (placement.cost, placement.gap) == (pytest.approx(2 * 2**0.5), 0)


def test_snyder_and_shen_example_6_5():
    costs, arcs = [2**0.5, 2 * 2**0.5, 3, 3], [(0, 1), (1, 2), (1, 3)]
    placement = solved(PlacementProblem([3, 1, 1, 1], costs, [INF, INF, 0, 1], arcs))
    assert (placement.cost, placement.gap) == (pytest.approx(8.2779, abs=5e-5), 0)


def test_small_networks_equal_enumeration(monkeypatch):
    branched, branches = [], search._branches
    monkeypatch.setattr(search, "_branches", lambda *given: branched.append(1) or branches(*given))
    for seed in range(400):
        assert_is_best(random_network(seed, 3 + seed % 7, 3))
    assert branched


def test_a_network_that_needs_a_search_equals_a_mip():
    problem = random_network(22, 20, 10)
    cost, bound = with_highs(problem, seconds=300)
    hasty, placement = solved(problem, effort=0), solved(problem)
    assert bound * (1 - 1e-6) <= placement.cost <= cost * (1 + 1e-6)
    assert hasty.lower_bound < placement.lower_bound <= cost * (1 + 1e-6)
    assert placement.gap < 1e-5


def test_each_part_is_placed_as_it_would_be_alone(monkeypatch):
    monkeypatch.setattr(method, "_BATCH_ENTRIES", 2000)
    parts = [random_network(seed, 9) for seed in range(40)]
    # The parts' stages take turns.
    together = PlacementProblem(
        *(
            np.column_stack([getattr(part, name) for part in parts]).ravel()
            for name in ("lead_time", "stock_cost", "max_service_time")
        ),
        np.concatenate([part.arcs * len(parts) + number for number, part in enumerate(parts)]),
    )
    placement, alone = solved(together), [solved(part) for part in parts]
    assert placement.service_time.reshape(9, -1).T.tolist() == [
        one.service_time.tolist() for one in alone
    ]
    assert placement.lower_bound == pytest.approx(sum(one.lower_bound for one in alone))


def test_waits_beyond_the_first_ceiling_are_found(monkeypatch):
    monkeypatch.setattr(method, "_USUAL_WAIT", 1.0)
    for seed in range(100):
        assert_is_best(random_network(seed))


def test_too_little_memory_leaves_a_valid_plan_and_bound(monkeypatch):
    monkeypatch.setattr(method, "MOST_ENTRIES", 100)
    problems = [random_network(seed) for seed in range(100)]
    placements = [solved(problem) for problem in problems]
    for problem, placement in zip(problems, placements, strict=True):
        assert placement.lower_bound <= least_cost(problem) * (1 + 1e-12)
    assert any(placement.gap > 0.01 for placement in placements)


@pytest.mark.parametrize(("days", "upstream_cost"), [(36_500, 1), (36_500, 9), (10**9, 0.001)])
def test_an_absurd_lead_time_is_covered_where_that_is_cheapest(days, upstream_cost):
    problem = PlacementProblem([days, 4, 9], [upstream_cost, 2, 2], [INF, 0, 0], [(0, 1), (0, 2)])
    held = upstream_cost * days**0.5 + 2 * 2 + 2 * 3
    passed_on = 2 * (days + 4) ** 0.5 + 2 * (days + 9) ** 0.5
    placement = solved(problem)
    assert (placement.cost, placement.gap) == (pytest.approx(min(held, passed_on)), 0)


def test_free_stock_is_held_where_it_is_free():
    placement = solved(PlacementProblem([5, 3, 2], [0, 1, 0], [INF, INF, 20], [(0, 1), (1, 2)]))
    assert placement.service_time.tolist() == [0, 3, 0]
    assert (placement.cost, placement.gap) == (0, 0)


def test_no_stages_no_arcs_and_repeated_arcs():
    assert solved(PlacementProblem([], [], [], [])).gap == 0
    assert solved(PlacementProblem([4, 9], 2, [0, 8])).cost == 2 * 2 + 2 * 1
    assert PlacementProblem(**GOOD | {"arcs": [(1, 2), (1, 2)]}).arcs.tolist() == [[1, 2]]


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        ({"arcs": [(0, 1), (1, 2), (2, 0)]}, "arcs must not form a cycle, but lead 0 → 1 → 2 → 0"),
        ({"arcs": [(1, 0), (1, 1)]}, "arcs must not form a cycle, but lead 1 → 1"),
        ({"arcs": [(0, 3)]}, "arcs[0, 1] is 3, but must be the number of a stage, from 0 to 2"),
        ({"arcs": [(-1, 2)]}, "arcs[0, 0] is -1, but must be the number of a stage"),
        ({"arcs": [(0.5, 2)]}, "arcs[0, 0] is 0.5, but must be the number of a stage"),
        ({"arcs": [0, 1]}, "arcs has shape (2,), but must be pairs: from, to"),
        ({"lead_time": 1}, "lead_time has shape (), but must have one entry a stage"),
        ({"lead_time": [1, 2.5, 3]}, "lead_time[1] is 2.5, but must be a whole number of periods"),
        ({"lead_time": [1, 2, INF]}, "lead_time[2] is inf, but must be at most 1e+09"),
        ({"stock_cost": [1, np.nan, 1]}, "stock_cost[1] is nan, but must be a number"),
        ({"stock_cost": [1, 2]}, "must be one value, or one for each stage (3)"),
        ({"stock_cost": "1"}, "stock_cost is '1', but must be a number"),
        ({"max_service_time": -1}, "max_service_time is -1, but must not be negative"),
    ],
)
def test_a_bad_argument_is_named(bad, message):
    with pytest.raises(ProblemError) as error:
        PlacementProblem(**GOOD | bad)
    assert message in str(error.value)


def test_a_bad_option_is_named():
    with pytest.raises(ProblemError, match="effort is -1"):
        solve_placement(PlacementProblem(**GOOD), effort=-1)
    with pytest.raises(ProblemError, match="problem is a dict"):
        solve_placement(GOOD)
