"""The vectorised simulation against closed forms and a plain day-by-day one."""

from dataclasses import fields

import numpy as np
import pytest
from scipy import stats

from yardplan.tasks.simulate.batch import Batch, play_batch
from yardplan.tasks.simulate.players import Players

CYCLES = 100_000


def played(*, lead_days=(5, 5), stored=False, **values):
    """One material, with a lead time that is uniform over `lead_days`."""
    values = {
        "group": 0,
        "space_per_unit": 1.0,
        "lump_size": 0.0,
        "lump_squared_cv": 0.0,
        "lead_time_quantile_days": np.array(lead_days, float),
        **values,
    }
    players = Players(*(np.array([values[field.name]]) for field in fields(Players)))
    result = play_batch(Batch(players, np.array([0.0, 1.0]), stored, CYCLES, (0, 0)))
    return result.service, result.space[0]


def day_by_day(interval, planned, order_up_to, lead_days, stored, daily, steps_per_day=4):
    random, steps = np.random.default_rng(0), 60_000 * steps_per_day
    demand = random.gamma(daily[0] / steps_per_day, daily[1], steps)
    interval, planned = interval * steps_per_day, planned * steps_per_day
    net, position, arriving = order_up_to, order_up_to, {}
    short, unmet, on_hand = set(), 0.0, 0.0
    for step, used in enumerate(demand.tolist()):
        if step % interval == 0:
            lead = round(random.uniform(*lead_days) * steps_per_day)
            arrival = step + (lead if stored else max(lead, planned))
            arriving[arrival] = arriving.get(arrival, 0) + order_up_to - position
            position = order_up_to
        net += arriving.pop(step, 0)
        unmet += max(used - max(net, 0), 0)
        on_hand += max(net - used / 2, 0)
        net, position = net - used, position - used
        if net < 0:
            short.add((step - planned) // interval)
    return len(short) * interval / steps, 1 - unmet / demand.sum(), on_hand / steps


@pytest.mark.parametrize(("interval", "lead"), [(7, 30), (30, 7), (2, 0), (0.02, 40)])
def test_gamma_demand_with_a_fixed_lead_time(interval, lead):
    exposure = stats.gamma(4 * (interval + lead), scale=25)
    level = exposure.isf(0.2)
    service, _ = played(
        interval_days=interval,
        planned_lead_time_days=lead,
        lead_days=(lead, lead),
        order_up_to=level,
        demand_per_day=100.0,
        variance_per_day=2500.0,
    )

    def backlog(days):
        shape = 4 * days
        beyond = stats.gamma.sf(level, [shape + 1, shape], scale=25) @ [25 * shape, -level]
        return beyond if days else 0

    assert service.stockout_risk == pytest.approx(0.2, abs=4 * service.standard_error[0])
    unmet_share = (backlog(interval + lead) - backlog(lead)) / (100 * interval)
    assert 1 - service.fill_rate == pytest.approx(unmet_share, rel=0.05 if interval > 1 else 0.4)


@pytest.mark.parametrize(
    ("variance_per_day", "counts"),
    [(9.0, stats.binom(10, 0.1)), (10.0, stats.poisson(1)), (25.0, stats.nbinom(2 / 3, 0.4))],
)
def test_lumps_are_counted_whole(variance_per_day, counts):
    service, _ = played(
        interval_days=5.0,
        planned_lead_time_days=5.0,
        order_up_to=20.0,
        demand_per_day=1.0,
        variance_per_day=variance_per_day,
        lump_size=10.0,
    )
    assert service.stockout_risk == pytest.approx(counts.sf(2), rel=0.06)


def test_steady_demand_runs_out_only_when_an_order_is_late():
    service, stock = played(
        interval_days=10.0,
        planned_lead_time_days=14.0,
        lead_days=(5, 15),
        order_up_to=2400.0,
        demand_per_day=100.0,
        variance_per_day=0.0,
    )
    assert service.stockout_risk == pytest.approx(0.1, rel=0.04)
    assert 1 - service.fill_rate == pytest.approx(0.1 * 0.5 / 10, rel=0.05)
    assert service.early_wait_days == pytest.approx(0.9 * 4.5, rel=0.01)
    assert stock.max() == pytest.approx(1000, rel=0.001)


@pytest.mark.parametrize("stored", [False, True])
def test_orders_that_overtake_each_other(stored):
    level = 1700.0 if stored else 2400.0
    service, stock = played(
        interval_days=4.0,
        planned_lead_time_days=17.0,
        lead_days=(2, 24),
        stored=stored,
        order_up_to=level,
        demand_per_day=100.0,
        variance_per_day=2500.0,
    )
    risk, fill_rate, on_hand = day_by_day(4, 17, level, (2, 24), stored, daily=(4, 25))
    assert service.stockout_risk == pytest.approx(risk, abs=0.02)
    assert service.fill_rate == pytest.approx(fill_rate, abs=0.012)
    assert stock.mean() == pytest.approx(on_hand, rel=0.03)
