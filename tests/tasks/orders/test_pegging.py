"""Pegging, against a queue through which single pieces are played."""

from collections import defaultdict, deque
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from tests.builders import make_inputs
from tests.tasks.orders.cases import day, period
from yardplan.tasks.orders.network.pegging import network_rows, pegging_rows

DAYS = 20
NEED = ["proposal_id", "purpose", "for_proposal_id"]
LANE = {"material_id": "B", "from_material_id": "A", "kind": "supply", "lead_time_days": 2}


def played(random, is_lost):
    """Random needs and receipts of item 0, and the days on which each order's pieces went."""
    use, opening = random.integers(0, 6, DAYS), random.integers(0 if is_lost else -5, 9)
    shelf, waiting, lost = deque([None] * max(opening, 0)), max(-opening, 0) * [0], 0
    orders, draws, movements, went = [], [], [], defaultdict(list)
    for today in range(DAYS):
        if random.random() < 0.1:
            movements.append((0, today, 4))
            shelf += [None] * 4
        for size in random.integers(1, 20, random.poisson(0.4)):
            shelf += [f"P{len(orders)}"] * size
            orders.append((0, day(today + 1), float(size), f"P{len(orders)}"))
        waiting += [today] * use[today]
        while waiting and shelf:
            went[shelf.popleft(), "use", ""].append(waiting.pop(0))
        if is_lost:
            lost, waiting = lost + len(waiting), []
        if (size := min(random.integers(-3, 7), len(shelf))) > 0:
            draws.append((0, today, float(size), 1, len(orders)))
            for _ in range(size):
                went[shelf.popleft(), "order", f"T{today}"].append(today)
            orders.append((1, day(today + 3), float(size), f"T{today}"))
        if shelf and random.random() < 0.1:
            movements.append((0, today + 1, -1))
            went[shelf.popleft(), "expiry", ""].append(today)
    expected = {key: (len(on), day(on[0] + 1), day(on[-1] + 1)) for key, on in went.items()}
    expected |= {(one, "stock", ""): (shelf.count(one), pd.NaT, pd.NaT) for one in shelf}
    tables = (
        pd.DataFrame(orders, columns=["item", "due_on", "quantity", "proposal_id"]),
        pd.DataFrame(draws, columns=["item", "day", "quantity", "to_item", "order"]),
        pd.DataFrame({"item": [0, 1], "opening_stock": [opening, 0], "lost_demand": [lost, 0]}),
        pd.DataFrame(np.array(movements, int).reshape(-1, 3), columns=["item", "day", "quantity"]),
    )
    return use, tables, {key: value for key, value in expected.items() if key[0]}


@pytest.mark.parametrize("is_lost", [False, True])
def test_each_piece_goes_to_the_oldest_need(is_lost):
    inputs = make_inputs([{"material_id": "A"}, {"material_id": "B"}], arcs=[LANE])
    for seed in range(10):
        use, tables, expected = played(np.random.default_rng(seed), is_lost)
        plan = pd.DataFrame([period(at, at, one) for at, one in enumerate(use, 1)]).assign(item=0)
        estimates = SimpleNamespace(
            own_demand_plan=plan, items=pd.DataFrame({"demand_per_day": [0.0, 0.0]})
        )
        rows = pegging_rows(inputs, estimates, *tables, DAYS).query("item == 0")
        by_need = rows.fillna({"for_proposal_id": ""}).groupby(NEED)
        found = by_need.agg({"quantity": "sum", "needed_on": "min", "needed_until": "max"})
        assert {key: tuple(rest) for key, *rest in found.itertuples(name=None)} == expected


def test_a_recipe_that_changes_is_shown_as_it_holds_today():
    recipe = {"material_id": "B", "from_material_id": "A", "kind": "recipe"}
    arcs = [
        recipe | {"quantity_per_unit": 1, "valid_to": day(0)},
        recipe | {"quantity_per_unit": 2, "valid_from": day(1), "valid_to": day(9)},
        recipe | {"quantity_per_unit": 3, "valid_from": day(10)},
    ]
    inputs = make_inputs([{"material_id": one, "lead_time_days": 4} for one in "AB"], arcs=arcs)
    draws = pd.DataFrame({"item": 0, "to_item": 1, "quantity": [20.0, 30.0]})
    rows = network_rows(inputs, draws)
    columns = ["from_material_id", "quantity_per_unit", "lead_time_days", "quantity"]
    assert rows[columns].to_numpy().tolist() == [["A", 2, 4, 50]]
