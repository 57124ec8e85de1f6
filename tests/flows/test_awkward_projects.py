"""Whole seeded projects, read from their files and planned night after night."""

import os
from datetime import timedelta

import numpy as np
import pandas as pd
import pytest

from tests.builders import AS_OF, table_of
from tests.projects import write_project
from yardplan.flows.stages import make_plan, read_inputs
from yardplan.records.run import Run
from yardplan.settings import Settings, load_settings
from yardplan.warehouse import open_warehouse

# For a longer search: YARDPLAN_TEST_PROJECTS=500
PROJECTS = int(os.environ.get("YARDPLAN_TEST_PROJECTS", "2"))
MATERIALS, SETTINGS_TRIED = 120, 3
YARDS = [f"Y{number}" for number in range(16)]
KINDS = ("steady", "campaigns", "late", "ending", "none", "forecast", "rare", "new")


class Draw:
    def __init__(self, seed):
        self.random = np.random.default_rng(seed)

    def one(self, *choices):
        return choices[self.random.integers(len(choices))]

    def sometimes(self, *choices):
        return self.one(*choices) if self.random.random() < 0.3 else None

    def amount(self, usual):
        return round(usual * self.random.uniform(0.1, 2), self.one(0, 1, 3)) or 0.1


def day(number):
    return AS_OF + timedelta(int(number))


def settings_text(draw):
    closed = draw.one(-2, 0, 1, 9)
    closure = f"closures = [{{ first_day = {day(closed)}, last_day = {day(closed + 10)} }}]"
    working_days = draw.one(["mon", "tue", "wed", "thu", "fri"], ["tue"])
    return f"""
        [plan]
        horizon_days = {draw.one(1, 6, 30, 90, 200)}
        review_days = {draw.one(1, 1, 3, 7, 30)}
        {draw.one("", f"review_on = {day(draw.one(-20, -1, 2, 400))}")}
        [safety]
        unmet_demand = "{draw.one("backlog", "lost")}"
        early_arrivals = "{draw.one("wait", "wait", "stored")}"
        demand_window = "{draw.one("review", "review", "review", "exposure", "day")}"
        [orders]
        method = "{draw.one("optimised", "optimised", "optimised", "policy")}"
        headroom = {draw.one('"auto"', 0, 0.2)}
        [calendar]
        {draw.one("", f"working_days = {working_days}")}
        {draw.one("", closure)}
        [simulation]
        cycles = 256
    """


def master_row(draw, name, per_day):
    return {
        "material_id": name,
        "yard_group": draw.one(*YARDS, None, None, None),
        "unit": draw.one("t", "t", "piece"),
        "order_cost": draw.one(0, 5, 100, 2000),
        "unit_cost": draw.one(0.1, 40, 900),
        "lead_time_days": draw.one(0, 2.5, 10, 45, 120),
        "shelf_life_days": draw.sometimes(1, 3, 10.5, 60),
        "min_order_quantity": draw.sometimes(per_day / 3, 20 * per_day, 500),
        "max_order_quantity": draw.sometimes(per_day / 2, 30 * per_day),
        "order_multiple": draw.sometimes(0.3, 1, 25),
        "min_interval_days": draw.sometimes(0, 0.5, 2.5, 14),
        "alternative_purchase_days": draw.sometimes(2, 15),
        "emergency_purchase_days": draw.sometimes(2.5),
        "min_safety_stock": draw.sometimes(0, 2 * per_day),
        "demand_risk": draw.sometimes(None, 0.001, 0.3),
        "shortage_cost": draw.sometimes(0, 1, 50, 5000),
    }


def demand_rows(draw, name, kind, per_day):
    """Rows of the demand plan and of past use."""
    weeks = np.arange(60)
    shares = {
        "steady": weeks >= 0,
        "campaigns": weeks % 7 < 2,
        "late": weeks > draw.one(1, 14, 30),
        "ending": weeks < draw.one(1, 5),
        "none": weeks < 0,
    }
    plan = [
        {"period_start": day(7 * week), "period_end": day(7 * week + 6), "quantity": quantity}
        for week, quantity in enumerate(shares.get(kind, weeks[:0]) * 7 * per_day)
    ]
    days = {
        "rare": draw.random.choice(150, draw.one(1, 2, 5), replace=False),
        "new": range(draw.one(2, 12)),
        "none": (),
    }.get(kind, range(150 if kind == "forecast" else draw.one(0, 150)))
    use = [{"period_start": day(-1 - ago), "quantity": draw.amount(per_day)} for ago in days]
    use = [row | {"period_end": row["period_start"]} for row in use]
    return ([{"material_id": name, **row} for row in rows] for rows in (plan, use))


def awkward_project(folder, draw):
    names = ("materials", "demand_plan", "consumption", "stock", "open_orders", "lead_times")
    tables = {name: [] for name in names}
    for number in range(MATERIALS):
        name, kind, per_day = f"M{number:03}", KINDS[number % 8], draw.one(0.05, 1, 10.1, 300)
        own = {"material_id": name}
        tables["materials"].append(master_row(draw, name, per_day))
        for table, rows in zip(names[1:], demand_rows(draw, name, kind, per_day), strict=False):
            tables[table] += rows
        for _ in range(draw.one(0, 1, 1, 3)):
            expiry = draw.one(None, day(draw.one(0, 3, 20, 40)))
            quantity = draw.one(0, 1, 1, 1) * draw.amount(20 * per_day)
            tables["stock"].append(
                own | {"counted_on": AS_OF, "quantity": quantity, "expires_on": expiry}
            )
        for line in range(draw.one(0, 0, 1, 2)):
            due = {"order_id": f"{name}-{line}", "due_on": day(draw.one(-50, -2, 0, 8, 70))}
            tables["open_orders"].append(own | due | {"quantity": draw.amount(30 * per_day)})
        for ago in draw.random.integers(70, 400, draw.one(0, 0, 2, 8)):
            received = day(draw.random.integers(3, 60) - ago)
            tables["lead_times"].append(own | {"ordered_on": day(-ago), "received_on": received})
    tables["yards"] = [{"yard_id": y, "capacity": draw.one(50, 3000, 20_000, 1e7)} for y in YARDS]
    return write_project(folder, "", **{k: v for k, v in tables.items() if v})


def assert_every_order_has_a_need(result, inputs):
    orders, outlook = result.tables["orders"], result.tables["outlook"].set_index("material_id")
    horizon_days = result.tables["runs"]["horizon_days"].item()
    assert (orders["quantity"] > 1e-7).all()
    master = inputs.items.set_index("material_id")
    demand = pd.concat([table_of(inputs, "demand_plan"), result.tables["forecast"]])
    is_wanted = demand.groupby(demand["material_id"].astype(str))["quantity"].sum() > 0
    is_wanted = is_wanted.reindex(master.index, fill_value=False) | (master["min_safety_stock"] > 0)
    assert is_wanted[orders["material_id"]].all()

    # Without its last delivery, stock that keeps would end below the safety stock.
    lots, due_on = (
        table_of(inputs, "stock"),
        orders.groupby("material_id")["due_on"].transform("max"),
    )
    is_within = due_on < pd.Timestamp(inputs.as_of) + pd.Timedelta(days=horizon_days)
    last = orders[is_within & (orders["due_on"] == due_on)].groupby("material_id")["quantity"].sum()
    rows = outlook.join(master["shelf_life_days"]).loc[last.index]
    keeps = ~rows.index.isin(lots["material_id"][lots["expires_on"].notna()])
    keeps &= rows["shelf_life_days"].isna() & (rows["on_order"] == 0)
    highest = rows["safety_path_stock"].map(lambda levels: max(0, *levels))
    is_spare = rows["closing_stock"] - last > 1.001 * highest + 1e-6 * last
    assert list(rows.index[keeps & is_spare]) == []


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(PROJECTS))
def test_an_awkward_project_gets_a_sound_plan_every_night(tmp_path, seed):
    draw = Draw(seed)
    project = awkward_project(tmp_path, draw)
    with open_warehouse(project.warehouse_file) as warehouse:
        runs = (Run.start(project, Settings(), day(night)) for night in (0, 1, 5))
        nights = [read_inputs(run, warehouse) for run in runs]
    for _ in range(SETTINGS_TRIED):
        project.settings_file.write_text(text := settings_text(draw))
        settings, result = load_settings(project.settings_file), None
        for inputs in (nights[0], *nights):
            result = make_plan(Run.start(project, settings, inputs.as_of), inputs, result)
            faults = result.tables["findings"].query("code == 'audit_failed'")
            assert list(faults["message"]) == [], text
            assert len(result.tables["outlook"]) == MATERIALS
            assert_every_order_has_a_need(result, inputs)
