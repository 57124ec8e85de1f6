"""A year of our orders at synthetic plants, against each supplier's best fixed period.

python -m benchmarks.supplier_replay [--plants NAME ...] [--seeds 1 2] [--review-days 7]
"""

import argparse
import tempfile
import time
from datetime import timedelta
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import special

from benchmarks.scale_data import AS_OF
from yardplan.flows.replay import outcomes
from yardplan.flows.replay.fixed_periods import best_fixed_periods, cheapest_sourcing
from yardplan.flows.replay.methods import Yardplan, textbook_figures
from yardplan.flows.replay.plant import Orders, Plant, World
from yardplan.flows.replay.reading import read_history
from yardplan.flows.replay.suppliers import lead_time_days
from yardplan.project import Project

# Every plant has delivery costs. "second" adds a quick, dear source to half of the materials, a
# price break to a third, and loads, a minimum value and delivery days to the suppliers. "share"
# gives that quick source a contract share.
PLANTS = ("single-flat", "single-seasonal", "second-flat", "second-seasonal", "share-flat")
DAYS, MATERIALS, SHARE = 365, 15, 0.3
SUPPLIERS = np.array(["NEAR", "MID", "FAR"])
LEAD_DAYS = np.array([3, 7, 14])


def write_plant(folder, name, seed):
    """Gamma days with a deviation of half their mean, around a plan that is known."""
    kind, pattern = name.split("-")
    random, count = np.random.default_rng(seed), MATERIALS
    ids, supplier = np.array([f"M{row:02}" for row in range(count)]), np.arange(count) % 3
    mean, price = 100 * random.lognormal(0, 0.8, count), 20 * random.lognormal(0, 0.5, count)
    day = np.arange(3 * DAYS)
    season = 1 + 0.4 * np.sin(2 * np.pi * day / DAYS + random.normal(0, 0.7, (count, 1)))
    plan = mean[:, None] * (season if pattern == "seasonal" else np.ones(len(day)))
    use = plan[:, : 2 * DAYS] * random.gamma(4, 1 / 4, (count, 2 * DAYS))
    # By themselves, a supplier's deliveries would pay every 10 to 30 days.
    period_days = random.uniform(10, 30, 3)
    spend_per_day = np.bincount(supplier, mean * price)
    suppliers = pd.DataFrame(
        {
            "supplier_id": SUPPLIERS,
            "delivery_cost": spend_per_day * 0.25 / DAYS * period_days**2 / 2,
        }
    )
    lead_days = LEAD_DAYS[supplier] + random.integers(0, 3, count)
    offers = pd.DataFrame(
        {
            "material_id": ids,
            "supplier_id": SUPPLIERS[supplier],
            "unit_price": price,
            "lead_time_days": lead_days,
        }
    )
    order_cost = random.uniform(20, 100, count)
    opening = plan[:, DAYS] * (lead_days + random.uniform(10, 20, count))
    if kind == "second":
        dearer = offers.assign(
            supplier_id="NEAR", unit_price=price * random.uniform(1.01, 1.06, count)
        ).assign(lead_time_days=3)[(supplier > 0) & (np.arange(count) % 4 > 0)]
        breaks = offers.assign(
            unit_price=0.99 * price, from_quantity=(mean * random.uniform(20, 45, count)).round()
        )[random.permutation(count) % 3 == 0]
        offers = pd.concat([offers, dearer, breaks])
        suppliers = suppliers.assign(
            load_capacity=np.bincount(supplier, mean) * period_days * [np.nan, 1.5, 1.2],
            min_order_value=spend_per_day * [0, 7, 0],
            delivery_days=["", "tue,fri", ""],
        )
    if kind == "share":
        dearer = offers.assign(supplier_id="NEAR", unit_price=1.03 * price, lead_time_days=3)
        offers = pd.concat([offers, dearer.assign(share=SHARE)[supplier > 0]])
    first_day = AS_OF - timedelta(2 * DAYS)

    def daily(quantity):
        days = pd.date_range(first_day, periods=quantity.shape[1])
        index = pd.MultiIndex.from_product([ids, days], names=["material_id", "period_start"])
        return pd.DataFrame({"quantity": quantity.ravel()}, index).reset_index()

    materials = pd.DataFrame({"material_id": ids})
    tables = {
        "materials": materials.assign(order_cost=order_cost, supplier_id=SUPPLIERS[supplier]),
        "suppliers": suppliers,
        "offers": offers,
        "consumption": daily(use),
        "demand_plan": daily(plan).assign(issued_on=first_day - timedelta(1)),
        "stock": materials.assign(counted_on=first_day + timedelta(DAYS), quantity=opening),
    }
    project = Project(Path(folder))
    project.inbox.mkdir(exist_ok=True)
    project.settings_file.write_text("")
    for table_name, table in tables.items():
        table.to_csv(project.inbox / f"{table_name}.csv", index=False)
    return project


def world_of(name, seed, assignments):
    with tempfile.TemporaryDirectory() as folder:
        history, settings = read_history(write_plant(folder, name, seed), None, None, assignments)
    opening = history.inputs.past_stock["quantity"].to_numpy()
    none = np.zeros(0, np.int64)
    orders = Orders(none, none, none, np.zeros(0))
    return World(history, settings, lead_time_days(history, settings), opening, orders, none)


def stockouts(plant, first_day):
    """By item: the runs of days on which some demand was not served."""
    is_short = plant.unmet[first_day:] > 1e-6
    return (np.diff(is_short.astype(int), axis=0, prepend=0) > 0).sum(axis=0).astype(float)


def compare(ours):
    """Ours beside the best periods: at the z of our risk, and at the best for our stock-outs."""
    world = ours.world
    first_day = int(np.ceil(world.lead_time_days.mean(axis=0).max()))
    figures = textbook_figures(world.history, world.settings)
    sourcing = cheapest_sourcing(world.history, world.settings, figures)

    def measured(plant):
        totals = outcomes.totals(world.history, outcomes.by_material(plant, first_day))
        return totals | {"stockouts": stockouts(plant, first_day).sum()}

    rows, own_z = {"yardplan": measured(ours)}, -special.ndtri(world.settings.safety.demand_risk)
    for label, z in (("best periods", own_z), ("best periods and z", None)):
        rule = best_fixed_periods(sourcing, ours, first_day, stockouts, z)
        periods = " ".join(map(str, rule.periods()["period_days"]))
        rows[label] = measured(Plant(world).follow(rule)) | {"z": rule.z, "periods": periods}
    table = pd.DataFrame.from_dict(rows, orient="index")
    return table.assign(ours_over=table["total_cost"]["yardplan"] / table["total_cost"])


def bought_shares(ours):
    """By material with a contract: the share that was bought, and its largest order's."""
    lines, sources = ours.order_lines(), ours.history.inputs.sources
    lines = lines.assign(
        share=lines["quantity"] / lines.groupby("item")["quantity"].transform("sum")
    )
    lines = lines[lines["item"].isin(sources["item"])]
    contract = (lines["share"] * (lines["supplier_id"] == "NEAR")).groupby(lines["item"]).sum()
    return pd.DataFrame({"bought": contract, "largest_order": lines.groupby("item")["share"].max()})


COLUMNS = [
    *("ours_over", "total_cost", "ordering_cost", "holding_cost", "delivery_cost", "price_premium"),
    *(
        "deliveries",
        "below_min_order_value",
        "cycles",
        "stockouts",
        "fill_rate_by_value",
        "z",
        "periods",
    ),
]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plants", nargs="+", choices=PLANTS, default=PLANTS)
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2])
    parser.add_argument("--review-days", type=int, default=7)
    parser.add_argument("--set", action="append", default=[])
    arguments = parser.parse_args()
    for name, seed in product(arguments.plants, arguments.seeds):
        # Each plant has materials and use of its own.
        settings = [f"plan.review_days={arguments.review_days}", *arguments.set]
        world = world_of(name, [seed, PLANTS.index(name)], settings)
        started = time.process_time()
        ours = Plant(world).follow(Yardplan(world.history, world.settings))
        print(f"\n{name}, seed {seed}: our reviews took {time.process_time() - started:.0f} s")
        table = bought_shares(ours) if name.startswith("share") else compare(ours)[COLUMNS]
        print(table.round(4).to_string(), flush=True)


if __name__ == "__main__":
    main()
