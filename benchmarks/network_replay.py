"""Our orders in networks, against reorder points with the best z for each level in hindsight.

python -m benchmarks.network_replay [--data FOLDER] [--seed 1]
python -m benchmarks.network_replay --quick --only star3-long mill-.*-priced [--review-days 1]

A family is named shape-lead-order cost-value-service, and `--only` takes patterns for that name.
Juices 1 and 2 and seed 0 were used in development.
"""

import argparse
import re
import tempfile
import time
from datetime import timedelta
from itertools import product

import numpy as np
import pandas as pd

from benchmarks import network_replay_data as data
from benchmarks.scale_data import AS_OF
from yardplan.flows.replay import outcomes
from yardplan.flows.replay.levels import LevelSearch
from yardplan.flows.replay.methods import Yardplan, textbook_figures
from yardplan.flows.replay.plant import Orders, Plant, World
from yardplan.flows.replay.reading import read_history
from yardplan.records.arrays import sum_by

WARM_UP_DAYS, HORIZON_DAYS = 70, 150
# By review period.
REPLAYED_DAYS = {7: 364, 1: 266}
COPIES = {"site": 16, "line2": 8, "line3": 8, "star3": 3, "star20": 1, "mill": 3}
FACTORS = ["shape", "lead", "order_cost", "value"]


def families(scale, review_days):
    kinds = list(product(data.LEAD_DAYS, data.LOT_DAYS, data.VALUE))
    if review_days == 1:
        # Daily reviews are slow. In this half, any two factors still meet in every combination.
        kinds = [kinds[number] for number in (0, 3, 5, 6)]
    # The first stage is the same in every kind.
    cells = [("site", *kinds[0], "5%")]
    cells += [(shape, *kind, "5%") for shape in list(data.SHAPES)[1:] for kind in kinds]
    cells += [("mill", "long", "high", "added", service) for service in ("default", "priced")]
    return [
        data.Family(*cell, max(round(scale * (COPIES[cell[0]] if cell[-1] == "5%" else 10)), 1))
        for cell in cells
    ]


def stockouts(unmet):
    """By item: the runs of days on which some demand was not served."""
    return (np.diff((unmet > 1e-6).astype(np.int8), axis=0, prepend=0) > 0).sum(axis=0)


def unserved(unmet):
    """By item. Counting stock-outs would favour a rule that is out of stock once and for all."""
    return unmet.sum(axis=0)


def world_of(tables, start, assignments, seed):
    """Suppliers take their stated time. Each stock starts at a random point of a textbook cycle."""
    with tempfile.TemporaryDirectory() as folder:
        project = data.write_project(folder, tables)
        history, settings = read_history(project, start, None, assignments)
    assert not history.left_out, history.left_out
    figures = textbook_figures(history, settings)
    first, phase = figures[0], np.random.default_rng(seed).random(history.size)
    opening = first.mean + first.deviation + phase * first.economic_quantity
    lead_days = np.tile(history.column("lead_time_days").astype(np.int64), (history.days, 1))
    none = np.zeros(0, np.int64)
    orders = Orders(none, none, none, np.zeros(0))
    return World(history, settings, lead_days, opening, orders, none), figures


def compare(world, figures, *, with_rule=True):
    """By family, method and level: the totals of `outcomes.by_material`, and the rule's z."""
    history, started = world.history, time.process_time()
    plants = {"ours": Plant(world).follow(Yardplan(history, world.settings))}
    print(f"{history.size} items: our reviews took {time.process_time() - started:.0f} s")
    group, names = pd.factorize(history.items["material_id"].str.split("/").str[0])
    level = history.routes.level if history.routes else 0 * group
    z = np.full((len(names), level.max() + 1), np.nan)
    if with_rule:
        allowed = sum_by(group, unserved(plants["ours"].unmet[WARM_UP_DAYS:]), len(names))
        allowed[names.str.endswith("priced")] = np.inf
        search = LevelSearch(world, figures, WARM_UP_DAYS, level, group, unserved, allowed)
        plants["rule"] = search.follow(z := search.best())
    rows = pd.concat(
        outcomes.by_material(plant, WARM_UP_DAYS).assign(
            total_cost=outcomes.total_cost,
            stockouts=stockouts(plant.unmet[WARM_UP_DAYS:]),
            family=names[group],
            method=method,
            level=level,
            z=z[group, level] if method == "rule" else np.nan,
        )
        for method, plant in plants.items()
    )
    by_level = rows.groupby(["family", "method", "level"])
    return by_level.sum().assign(z=by_level["z"].first())


def summary(rows, by):
    """`ratio` leaves out the cost of goods under way, which no method can change."""
    rows = rows.assign(cost=rows[["ordering_cost", "holding_cost", "shortage_cost"]].sum(axis=1))
    total = rows.groupby([*by, "method"]).sum(numeric_only=True).unstack("method")
    ours = total.xs("ours", axis=1, level="method")
    table = ours[["cycles", "stockouts"]].assign(short=ours["short_cycles"] / ours["cycles"])
    if "rule" in total["cost"]:
        rule = total.xs("rule", axis=1, level="method")
        table["rule_stockouts"] = rule["stockouts"]
        table["ratio"] = ours["cost"] / rule["cost"]
        table["ratio_with_transit"] = ours["total_cost"] / rule["total_cost"]
    return table.round(3).to_string()


def report(rows, *, by_level):
    if by_level:
        columns = ["ordering_cost", "holding_cost", "shortage_cost", "orders", "stockouts", "z"]
        table = rows[columns].rename(columns=lambda name: name.removesuffix("_cost"))
        table = table.round(dict.fromkeys(table.columns[:-1], 0) | {"z": 2}).unstack("method")
        print(table.dropna(axis=1, how="all").to_string(float_format="{:g}".format))
    rows = rows.reset_index()
    print(summary(rows, ["family"]))
    at_risk = rows[rows["family"].str.endswith("5%")]
    if at_risk["family"].nunique() > 3:
        factors = at_risk["family"].str.split("-", expand=True).iloc[:, :4]
        at_risk = at_risk.join(factors.set_axis(FACTORS, axis=1))
        for factor in FACTORS:
            chosen = at_risk if factor == "shape" else at_risk[at_risk["shape"] != "site"]
            print(summary(chosen, [factor]))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", help="the folder with juice_use.csv.gz; without it, no juice")
    parser.add_argument("--juices", type=int, nargs="+")
    parser.add_argument("--seed", type=int)
    parser.add_argument("--only", nargs="+", default=[""], metavar="PATTERN")
    parser.add_argument("--review-days", type=int, nargs="+", choices=REPLAYED_DAYS)
    parser.add_argument("--quick", action="store_true", help="development data, costs by level")
    parser.add_argument("--copies", type=float, default=1, help="times the usual number")
    parser.add_argument("--no-rule", action="store_true")
    parser.add_argument("--set", action="append", default=[])
    arguments = parser.parse_args()
    is_quick, is_chosen = arguments.quick, re.compile("|".join(arguments.only)).search
    seed = int(not is_quick) if arguments.seed is None else arguments.seed

    def run(title, tables, start, review_days):
        print(f"\n{title}, review_days {review_days}", flush=True)
        plan = [f"plan.review_days={review_days}", f"plan.horizon_days={HORIZON_DAYS}"]
        world, figures = world_of(tables, start, [*plan, *arguments.set], seed)
        report(compare(world, figures, with_rule=not arguments.no_rule), by_level=is_quick)

    services = [one for one in ("default", "priced") if is_chosen(f"juice-{one}")]
    if arguments.data and services:
        juices = arguments.juices or ([1, 2] if is_quick else [3, 4, 5, 6])
        run(f"Juices {juices}", data.juice_tables(arguments.data, juices, services), None, 7)
    for review_days in arguments.review_days or ([7] if is_quick else [7, 1]):
        days = REPLAYED_DAYS[review_days]
        if chosen := [f for f in families(arguments.copies, review_days) if is_chosen(f.name)]:
            tables = data.synthetic_tables(chosen, days, seed)
            run(f"Synthetic, seed {seed}", tables, AS_OF - timedelta(days), review_days)
    print(f"\nIn all {time.process_time():.0f} s of CPU")


if __name__ == "__main__":
    main()
