"""From night to night, and from horizon to horizon, the near orders stay as they are."""

from datetime import timedelta

import numpy as np
import pandas as pd
import pytest

from tests.builders import AS_OF, make_inputs
from tests.projects import material, plan_in_memory
from tests.tasks.orders.cases import price, source, supplier
from yardplan.records.inputs import NO_YARD
from yardplan.tasks.orders import batching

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
        self.open_orders = pd.DataFrame(
            columns=["material_id", "due_on", "quantity", "supplier_id"]
        )
        self.terms, self.published = {}, None

    def with_suppliers(self):
        """Two suppliers charge for deliveries, and a third also sells A and B. H has no terms."""
        for one, supplier_id in zip(self.materials, "SSSSTTTU", strict=True):
            one.update(supplier_id=supplier_id, unit_cost=20, order_cost=one["order_cost"] / 4)
        self.terms = {
            "suppliers": [
                supplier("S", delivery_cost=300),
                supplier("T", delivery_cost=100, min_order_value=30_000),
            ],
            "sources": [source("U", 3, one) for one in "AB"],
            "prices": [price(20.1, "U", one) for one in "AB"]
            + [price(19.9, "S", "C", from_quantity=2000)],
        }
        return self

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
            **self.terms,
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
    columns = rows["material_id"], rows["supplier_id"].fillna(""), rows["due_on"]
    return list(zip(*columns, rows["quantity"].round(4), strict=True))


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
    sizes = [next(size for one, *_, size in rows if one == "A") for rows in (before, after)]
    assert sizes[1] > 2 * sizes[0]


@pytest.mark.slow
def test_with_suppliers_tonights_orders_are_last_nights_even_if_cents_could_be_saved():
    plant = Plant(4, 1e6).with_suppliers()
    before = plant.run()
    for cents in (0.01, -0.02):
        plant.live_a_day()
        plant.terms["prices"][0]["unit_price"] += cents
        after = plant.run()
        assert near(after, plant.day) == near(before, plant.day) != []
        before = after


@pytest.mark.slow
def test_a_rerun_with_suppliers_publishes_the_same_tables_until_a_term_changes(monkeypatch):
    monkeypatch.setattr(batching, "_UNLIMITED_PART", 2)
    plant = Plant(5, 4000).with_suppliers()
    plant.yards[NO_YARD] = np.inf
    for one in plant.materials[3:]:
        one["yard_group"] = NO_YARD
    plant.run()
    first = plant.published.tables
    plant.run()
    for name in ("orders", "order_changes", "schedules", "projection", "deliveries"):
        pd.testing.assert_frame_equal(plant.published.tables[name], first[name])
    plant.terms["suppliers"][0]["delivery_cost"] = 9000
    plant.run()
    before, after = (one["deliveries"]["supplier_id"] for one in (first, plant.published.tables))
    assert after.eq("S").sum() < before.eq("S").sum()


@pytest.mark.slow
def test_a_run_with_the_extra_space_saves_what_was_promised_for_the_whole_set():
    plant = Plant(6, 3000).with_suppliers()
    plant.yards["Z"] = 1e6
    for one in plant.materials[3:]:
        one["yard_group"] = "Z"
    plant.run()
    before = plant.published.tables["schedules"].set_index("yard_group")
    plant.yards["Y"] += before.loc["Y", "extra_space"]
    plant.run()
    saving = before["cost"].sum() - plant.published.tables["schedules"]["cost"].sum()
    assert 0 < before.loc["Y", "extra_space_saving"] == pytest.approx(saving, rel=0.05)
