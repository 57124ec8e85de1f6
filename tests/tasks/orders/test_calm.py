"""From night to night, and from horizon to horizon, the near orders stay as they are."""

from datetime import timedelta

import numpy as np
import pandas as pd
import pytest

from tests.builders import AS_OF, make_inputs
from tests.projects import material, plan_in_memory
from yardplan.records.inputs import NO_YARD

_NEAR = pd.Timedelta(days=21)


class Plant:
    """Eight materials with monthly steps in their use, on which everything goes as planned."""

    def __init__(self, seed, capacity, group="Y"):
        random = np.random.default_rng(seed)
        self.ids, self.day, self.yards = list("ABCDEFGH"), 0, {group: capacity}
        self.settings = {"plan": {"horizon_days": 240}}
        self.use = random.uniform(50, 150, (8, 1)) * random.uniform(0.7, 1.3, (8, 20))
        self.materials = [
            material(
                one,
                group,
                order_cost=random.uniform(20, 400),
                holding_cost_per_year=10,
                lead_time_days=random.integers(0, 6),
                safety_stock=100,
                order_multiple=random.choice([np.nan, 150]),
            )
            for one in self.ids
        ]
        self.stock = pd.Series(100 + self.use[:, 0] * random.uniform(5, 7, 8), self.ids)
        self.open_orders = pd.DataFrame(columns=["material_id", "due_on", "quantity"])
        self.published = None

    def run(self):
        today, starts = AS_OF + timedelta(self.day), pd.date_range(AS_OF, periods=20, freq="30D")
        plan = [
            {
                "material_id": one,
                "period_start": start,
                "period_end": start + timedelta(29),
                "quantity": 30 * rate,
            }
            for one, rates in zip(self.ids, self.use, strict=True)
            for start, rate in zip(starts, rates, strict=True)
        ]
        inputs = make_inputs(
            self.materials,
            yards=self.yards,
            as_of=today,
            demand_plan=plan,
            stock=pd.DataFrame(
                {"material_id": self.ids, "counted_on": today, "quantity": self.stock.round(7)}
            ),
            open_orders=self.open_orders.assign(order_id="PO"),
        )
        self.published = plan_in_memory(inputs, self.settings, self.published)
        return self.published.tables["orders"]

    def live_a_day(self):
        today, orders = pd.Timestamp(AS_OF + timedelta(self.day)), self.published.tables["orders"]
        placed = orders.loc[orders["release_on"] == today, self.open_orders.columns]
        lines = pd.concat([self.open_orders, placed]) if len(self.open_orders) else placed
        received = lines[lines["due_on"] == today].groupby("material_id")["quantity"].sum()
        self.stock = self.stock.add(received, fill_value=0) - self.use[:, self.day // 30]
        self.open_orders = lines[lines["due_on"] > today].reset_index(drop=True)
        self.day += 1


def near(orders, first_day):
    first = pd.Timestamp(AS_OF + timedelta(first_day))
    rows = orders[orders["release_on"].between(first, first + _NEAR)]
    return list(zip(rows["material_id"], rows["due_on"], rows["quantity"].round(4), strict=True))


@pytest.mark.slow
@pytest.mark.parametrize("capacity", [1e6, 5800])
def test_when_all_goes_as_planned_tonights_orders_are_last_nights(capacity):
    plant = Plant(1, capacity)
    before = plant.run()
    for _ in range(6):
        plant.live_a_day()
        after = plant.run()
        assert near(after, plant.day) == near(before, plant.day) != []
        assert plant.published.tables["order_changes"].empty
        before = after


@pytest.mark.slow
@pytest.mark.parametrize(("group", "capacity"), [("Y", 5800), (NO_YARD, np.inf)])
def test_a_rerun_publishes_the_same_tables(group, capacity):
    plant = Plant(2, capacity, group)
    plant.run()
    plant.live_a_day()
    plant.run()
    first = plant.published.tables
    plant.run()
    for name in ("orders", "order_changes", "schedules", "projection"):
        pd.testing.assert_frame_equal(plant.published.tables[name], first[name])


@pytest.mark.slow
def test_a_trifle_leaves_the_near_orders_and_a_real_saving_moves_them():
    plant = Plant(3, 1e6)
    before = near(plant.run(), 0)
    plant.stock += 0.5
    plant.use[:, 4:] *= 1.02
    assert near(plant.run(), 0) == before

    plant.materials[0]["order_cost"] *= 9
    after = near(plant.run(), 0)
    assert [row for row in after if row[0] != "A"] == [row for row in before if row[0] != "A"]
    sizes = [next(size for one, _, size in rows if one == "A") for rows in (before, after)]
    assert sizes[1] > 2 * sizes[0]
