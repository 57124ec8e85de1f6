"""The safety stock behind a giver."""

import pytest

from tests.flows.replay.histories import SENT, arc, network, noisy_use, settings_of
from yardplan.tasks.fit import fit
from yardplan.tasks.solve import solve


@pytest.mark.parametrize("service", [{"demand_risk": 0.05}, {"shortage_cost": 100}])
def test_behind_a_store_without_stock_a_branch_holds_as_if_it_bought_from_afar(service):
    materials = {
        "BRANCH": SENT | service,
        "BUYER": {"lead_time_days": 2 + 14} | service,
        "STORE": {"lead_time_days": 14},
    }
    use = dict.fromkeys(["BRANCH", "BUYER"], noisy_use(400))
    inputs, settings = network(materials, [arc("BRANCH", "STORE")], use, 1).inputs, settings_of()
    branch, buyer, store = solve(inputs, fit(inputs, settings), settings).plan["safety_stock"]
    assert store == 0
    assert branch == pytest.approx(buyer, rel=0.03)
