"""The dated orders on synthetic projects: their cost, and what following them brings.

python -m benchmarks.orders peers RESULTS.json     (written by benchmarks.schedule.peers)
python -m benchmarks.orders replay [--seeds 1 2] [--review-days 1] [--set KEY=VALUE]
"""

import argparse
import json
import tempfile
from datetime import timedelta
from itertools import groupby, product
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.scale_data import AS_OF
from benchmarks.schedule.instances import instance, names
from yardplan.flows.replay import replay
from yardplan.flows.replay.reading import read_history
from yardplan.flows.run.preview import plan_what_if
from yardplan.project import Project


def write_project(folder, settings="", **tables):
    project = Project(Path(folder))
    project.inbox.mkdir(exist_ok=True)
    project.settings_file.write_text(settings)
    for name, table in tables.items():
        table.to_csv(project.inbox / f"{name}.csv", index=False)
    return project


def daily_rows(ids, quantity, first_day):
    days = pd.date_range(first_day, periods=quantity.shape[1])
    index = pd.MultiIndex.from_product([ids, days], names=["material_id", "period_start"])
    return pd.DataFrame({"quantity": quantity.ravel()}, index).reset_index()


def _instances_as_project(folder, chosen):
    """Each instance is a yard group, and each of its periods a day."""
    materials, plans = [], []
    for name in chosen:
        demand, order_cost, holding_cost, _ = instance(name)
        ids = [f"{name}/{row:03}" for row in range(len(demand))]
        costs = {"order_cost": order_cost, "holding_cost_per_year": 365 * holding_cost}
        materials.append(pd.DataFrame({"material_id": ids, "yard_group": name, **costs}))
        plans.append(daily_rows(ids, demand, AS_OF))
    master = pd.concat(materials).assign(lead_time_days=0, safety_stock=0)
    return write_project(
        folder,
        f"[plan]\nhorizon_days = {demand.shape[1]}\n[orders]\nheadroom = 0\n",
        materials=master,
        demand_plan=pd.concat(plans),
        yards=pd.DataFrame({"yard_id": chosen, "capacity": [instance(n).capacity for n in chosen]}),
        stock=master[["material_id"]].assign(counted_on=AS_OF, quantity=0),
    )


def _cost_of(orders, name):
    """From the published orders alone. Raises unless they meet the demand and fit the yard."""
    demand, order_cost, holding_cost, capacity = instance(name)
    own = orders[orders["yard_group"] == name]
    row = own["material_id"].str[-3:].astype(int)
    receipts = np.zeros(demand.shape)
    np.add.at(receipts, (row, (own["due_on"] - pd.Timestamp(AS_OF)).dt.days), own["quantity"])
    stock = (receipts - demand).cumsum(axis=1) + demand
    if (stock - demand).min() < -1e-6 or stock.sum(axis=0).max() > capacity * (1 + 1e-8):
        raise RuntimeError(f"the orders for {name} break a limit")
    return order_cost[row].sum() + holding_cost @ (stock - demand / 2).sum(axis=1)


def peers(arguments):
    results, rows = json.loads(arguments.results.read_text()), []
    for size, chosen in groupby(names(), lambda name: " x ".join(name.split("-")[2:4])):
        chosen = list(chosen)
        with tempfile.TemporaryDirectory() as folder:
            tables = plan_what_if(_instances_as_project(folder, chosen), AS_OF)[0].tables
        for name, totals in tables["schedules"].set_index("yard_group").iterrows():
            found = [cost for run in results[name].values() for _, cost in run["found"]]
            best = min(found, default=np.nan)
            ratios = _cost_of(tables["orders"], name) / best, totals["policy_cost"] / best
            rows.append((name, size, *ratios, totals["gap"]))
    table = pd.DataFrame(rows, columns=["name", "size", "optimised", "policy", "gap"])
    figures = ["optimised", "policy", "gap"]
    print(table.groupby("size", sort=False)[figures].agg(["count", "mean", "max"]).round(4))
    print(table[figures].agg(["mean", "max"]).round(4))
    print(table.nlargest(5, "optimised").round(4).to_string(index=False))


def _noisy_project(folder, pattern, room, seed, count=20, days=730):
    """Gamma days around a known plan. The yard holds the safety stocks and `room` of all lots."""
    random = np.random.default_rng(seed)
    ids, day = [f"M{row:02}" for row in range(count)], np.arange(days + 365)
    mean, lead_days = 100 * random.lognormal(0, 0.6, count), random.integers(3, 15, count)
    interval_days, holding_cost = random.uniform(8, 30, count), random.uniform(5, 20, count)
    season = 1 + 0.4 * np.sin(2 * np.pi * day / 365 + random.normal(0, 0.7, (count, 1)))
    plan = mean[:, None] * (season if pattern == "seasonal" else np.ones(len(day)))
    use = plan[:, :days] * random.gamma(4, 1 / 4, (count, days))
    safety_stock = 1.645 * plan / 2 * np.sqrt(lead_days + 1)[:, None]
    capacity = (safety_stock + plan).sum(axis=0).max() + room * mean @ interval_days
    first_day = AS_OF - timedelta(days)
    master = pd.DataFrame(
        {
            "material_id": ids,
            "yard_group": "Y",
            "order_cost": holding_cost / 365 * mean * interval_days**2 / 2,
            "holding_cost_per_year": holding_cost,
            "lead_time_days": lead_days,
        }
    )
    # The replay starts with stocks that are staggered and fit, and that last a lead time.
    start = days - 365
    cover_days = lead_days + random.uniform(0, room, count) * interval_days
    opening = safety_stock[:, start] + plan[:, start] * cover_days
    return write_project(
        folder,
        "[safety]\ndemand_risk = 0.05\n",
        materials=master,
        yards=pd.DataFrame({"yard_id": ["Y"], "capacity": [capacity]}),
        consumption=daily_rows(ids, use, first_day),
        demand_plan=daily_rows(ids, plan, first_day).assign(issued_on=first_day - timedelta(1)),
        stock=pd.DataFrame(
            {"material_id": ids, "counted_on": first_day + timedelta(start), "quantity": opening}
        ),
    )


def replays(arguments):
    rows = []
    for pattern, room, seed in product(("flat", "seasonal"), arguments.rooms, arguments.seeds):
        for method in arguments.methods:
            settings = [f"orders.method={method}", f"plan.review_days={arguments.review_days}"]
            with tempfile.TemporaryDirectory() as folder:
                project = _noisy_project(folder, pattern, room, seed)
                history = read_history(project, None, None, [*settings, *arguments.set])
            ours = replay(*history, with_paper=False).methods.loc["yardplan"]
            rows.append({"pattern": pattern, "room": room, "method": method, **ours})
    table = pd.DataFrame(rows).eval("short_cycles = cycles_short * cycles")
    figures = ["total_cost", "orders", "short_cycles", "unmet", "yard_overflow", "proposals_moved"]
    print(table.groupby(["pattern", "room", "method"])[figures].mean().round(3).to_string())
    print(table.groupby("method")[figures].mean().round(3).to_string())


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    commands = parser.add_subparsers(required=True)
    command = commands.add_parser("peers")
    command.add_argument("results", type=Path)
    command.set_defaults(run=peers)
    command = commands.add_parser("replay")
    command.add_argument("--seeds", type=int, nargs="+", default=[1, 2])
    command.add_argument("--rooms", type=float, nargs="+", default=[0.6, 0.4])
    command.add_argument("--methods", nargs="+", default=["optimised", "policy"])
    command.add_argument("--review-days", type=int, default=1)
    command.add_argument("--set", action="append", default=[])
    command.set_defaults(run=replays)
    arguments = parser.parse_args()
    arguments.run(arguments)


if __name__ == "__main__":
    main()
