"""Simulating real plans."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tests.builders import flat_plan, make_inputs, named
from tests.tasks.fit.demand.cases import periods
from yardplan.batches import map_here
from yardplan.settings import Settings
from yardplan.tasks.fit import fit
from yardplan.tasks.simulate import simulate
from yardplan.tasks.solve import solve

USE = np.random.default_rng(0).gamma(4, 25, 1400)


def simulated(materials, *, per_day=100, yards=None, map_batches=map_here, use=USE, **settings):
    names = [row["material_id"] for row in materials]
    history = periods(use)
    inputs = make_inputs(
        [{"lead_time_days": 20, **row} for row in materials],
        yards=yards,
        demand_plan=flat_plan(dict.fromkeys(names, per_day)),
        consumption=pd.concat(history.assign(material_id=name) for name in names),
    )
    settings = Settings.model_validate(settings)
    estimates = fit(inputs, settings, map_batches)
    policy = solve(inputs, estimates, settings)
    return policy.plan, named(inputs, simulate(inputs, estimates, policy, settings, map_batches))


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"plan": {"review_days": 7}},
        {"safety": {"unmet_demand": "lost"}},
        {"safety": {"demand_window": "exposure"}},
    ],
)
def test_a_plan_keeps_each_materials_risk(settings):
    materials = [{"material_id": "A"}, {"material_id": "B", "demand_risk": 0.1}]
    _, simulation = simulated(materials, **settings)
    assert simulation.service["stockout_risk"].tolist() == pytest.approx([0.01, 0.1], rel=0.25)
    assert simulation.service["promised_risk"].tolist() == pytest.approx([0.06, 0.15])
    assert simulation.findings == []


def test_the_one_day_window_misses_its_promise_by_the_known_amount():
    plan, simulation = simulated([{"material_id": "A"}], safety={"demand_window": "day"})
    exposure = stats.gamma(4 * (plan["interval_days"][0] + 20), scale=25)
    expected = exposure.sf(plan["order_up_to"][0])
    assert simulation.service["stockout_risk"][0] == pytest.approx(expected, abs=0.03)
    (finding,) = simulation.findings
    assert (finding.code, finding.material_id) == ("promise_missed", "A")
    assert "demand_window" in finding.message


def test_a_promise_that_is_only_just_kept_gets_no_finding():
    materials = [
        {"material_id": f"M{n}", "demand_risk": 0.05, "lead_time_risk": 1e-9} for n in range(30)
    ]
    _, simulation = simulated(materials, use=USE[:200], simulation={"cycles": 1024})
    assert (simulation.service["stockout_risk"] > 0.05).any()
    assert simulation.findings == []


def test_many_misses_give_a_bounded_list_with_their_count():
    materials = [{"material_id": f"M{n}", "safety_stock": 0} for n in range(70)]
    _, simulation = simulated(materials, use=USE[:50], simulation={"cycles": 1024})
    assert len(simulation.findings) == 51
    assert simulation.findings[-1].message.startswith("20 more materials")


def test_a_full_yard_overflows_when_use_is_slow():
    materials = [{"material_id": "A", "order_cost": 1e4, "safety_stock": 1000, "space_per_unit": 2}]
    plan, simulation = simulated(
        materials, yards={"Y": 2 * 1501}, safety={"demand_window": "exposure"}
    )
    assert plan["interval_days"][0] == 5
    days = 20 + np.linspace(0, 5, 200)
    expected = stats.gamma.cdf(plan["order_up_to"][0] - 1501, 4 * days, scale=25).mean()
    assert simulation.overflow_risk["Y"] == pytest.approx(expected, abs=0.025)
    assert [finding.code for finding in simulation.findings] == ["yard_may_overflow"]


def test_nothing_to_simulate():
    _, idle = simulated([{"material_id": "A", "min_safety_stock": 5}], per_day=0)
    assert (len(idle.service), idle.overflow_risk) == (0, {"Y": 0})
    _, unplanned = simulated([{"material_id": "A"}], yards={"Y": 1})
    assert (len(unplanned.service), unplanned.overflow_risk) == (0, {})


@pytest.mark.slow
def test_results_follow_the_seed_and_not_the_machine():
    def elsewhere(work, batches):
        sent = [pickle.dumps((work, batch)) for batch in reversed(batches)]
        return [function(batch) for function, batch in map(pickle.loads, sent)][::-1]

    materials = [{"material_id": f"M{n}", "order_cost": 1e3} for n in range(1001)]
    here, there, reseeded = (
        simulated(
            materials, use=USE[:9], map_batches=how, simulation={"cycles": 256, "seed": seed}
        )[1]
        for how, seed in ((map_here, 0), (elsewhere, 0), (map_here, 1))
    )
    assert here.service.equals(there.service)
    assert not here.service.equals(reseeded.service)
