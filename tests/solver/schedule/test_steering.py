"""What a sender asks of a receiver's lots, against enumeration."""

from itertools import product

import numpy as np
import pytest

from yardplan.solver import Offers, ProblemError, ScheduleProblem, Suppliers, solve_schedule

PERIODS = 7


def schedules(demand):
    """Each choice of periods with an order, as cumulative receipts."""
    for orders in product([False, True], repeat=PERIODS - 1):
        ends = np.flatnonzero([*orders, True])
        yield demand.cumsum()[ends[ends.searchsorted(np.arange(PERIODS))]]


@pytest.mark.parametrize("seed", range(30))
def test_the_lots_are_the_cheapest_with_the_extra_holding_cost_and_within_the_limit(seed):
    random = np.random.default_rng(seed)
    demand, extra = random.integers(1, 9, PERIODS), random.choice([-0.9, -0.9, 0, 4], PERIODS)
    most = demand.cumsum() + random.choice([0, 5, np.inf], PERIODS)

    def cost(received, extra):
        return 12 * np.count_nonzero(np.diff(received, prepend=0)) + (1 + extra) @ received

    def fits(received):
        return (received <= most)[np.diff(received, prepend=0) > 0].all()

    problem = ScheduleProblem([demand], 12, 1, extra_holding_cost=[extra], most_received=[most])
    solution = solve_schedule(problem)
    received, allowed = solution.receipts[0].cumsum(), list(filter(fits, schedules(demand)))
    assert fits(received)
    assert cost(received, extra) == pytest.approx(min(cost(one, extra) for one in allowed))
    true_costs = [problem.cost_of([np.diff(one, prepend=0)]) for one in allowed]
    assert solution.cost == pytest.approx(problem.cost_of(solution.receipts))
    assert solution.lower_bound <= min(true_costs) + 1e-9


def test_demand_comes_before_the_limit():
    solution = solve_schedule(ScheduleProblem([[5, 5, 5]], 100, 1, most_received=[[2, 2, np.inf]]))
    assert solution.receipts.tolist() == [[5, 5, 5]]
    assert solution.breaks_shelf_life.all()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"extra_holding_cost": -2}, "saves more than holding costs"),
        (
            {"most_received": 9, "offers": Offers([0], [0]), "suppliers": Suppliers()},
            "cannot go with offers",
        ),
    ],
)
def test_what_the_method_cannot_do_is_refused(arguments, words):
    with pytest.raises(ProblemError, match=words):
        ScheduleProblem([[5, 5, 5]], 100, 1, **arguments)
