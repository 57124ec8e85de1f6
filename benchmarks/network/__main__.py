"""Measures the dated orders of networks, from files to `orders`.

python -m benchmarks.network [--seed 0] [--only store]    beside a MIP of the whole network
python -m benchmarks.network --scale 1000                 so many materials at 20 sites
"""

import argparse
from itertools import groupby

import numpy as np
import pandas as pd

from benchmarks.network.instances import FACTORS, Network, cost_of, instance, names
from benchmarks.network.optimum import GAP, optimum
from benchmarks.network.projects import planned
from benchmarks.network.scale import compare_times

# The method was developed on seed 0.
HELD_OUT_SEED = 1


def measure(network: Network, receipts: np.ndarray) -> dict:
    """Also against the MIP's bound, since a MIP that stopped early flatters the orders."""
    best, bound = optimum(network)
    try:
        cost, fault = cost_of(network, receipts), ""
    except ValueError as error:
        cost, fault = np.nan, str(error)
    over = {"over %": 100 * (cost / best - 1), "over bound %": 100 * (cost / bound - 1)}
    return over | {"is_proven": best <= bound * (1 + 2 * GAP), "fault": fault}


def report(table: pd.DataFrame) -> None:
    print(table.sort_values("over %").round(2).to_string(na_rep=""), end="\n\n")
    levels = [table.index.str.split("-").str[part] for part in range(len(FACTORS))]
    summary = pd.concat(
        table.groupby(by, sort=False)["over %"].agg(["size", "count", "median", "mean", "max"])
        for by in (*levels, lambda _: "all")
    )
    print(summary.rename(columns={"size": "networks", "count": "feasible"}).round(2).to_string())
    print(
        f"\nThe MIP proved {table['is_proven'].sum()} of {len(table)}. Over its bounds: mean "
        f"{table['over bound %'].mean():.2f}%, worst {table['over bound %'].max():.2f}%."
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=HELD_OUT_SEED)
    parser.add_argument("--only", default="", help="a part of the names, such as tight or store")
    parser.add_argument("--scale", type=int, metavar="MATERIALS")
    arguments = parser.parse_args()
    if arguments.scale:
        compare_times(arguments.scale)
        return
    networks = {name: instance(name) for name in names(arguments.seed) if arguments.only in name}

    def periods(name: str) -> int:
        return networks[name].demand.shape[1]

    rows = {}
    for _, chosen in groupby(sorted(networks, key=periods), periods):
        for name, receipts in planned({name: networks[name] for name in chosen}).items():
            rows[name] = measure(networks[name], receipts)
    report(pd.DataFrame.from_dict(rows, orient="index"))


if __name__ == "__main__":
    main()
