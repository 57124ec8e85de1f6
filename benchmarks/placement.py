"""The placement solver on Willems' 38 chains beside HiGHS, and on large synthetic networks.

    python -m benchmarks.placement [FOLDER] [--highs-seconds 5]

FOLDER holds stages.csv.gz (chain, stage, lead_time_days, stock_cost, max_service_days),
arcs.csv.gz (chain, from_stage, to_stage) and optima.csv (chain, optimum). Without it, the
synthetic networks are solved. HiGHS is stopped by the clock, so compare only on an idle machine.
"""

import argparse
import time
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from yardplan.solver import PlacementProblem, solve_placement

PROVEN = 1e-4


def stars(count, longest_days=120, seed=0):
    """Warehouses that each supply 20 shops."""
    random = np.random.default_rng(seed)
    stage = np.arange(21 * count)
    is_hub = stage % 21 == 0
    lead_time = random.integers(1, np.where(is_hub, longest_days, 14) + 1)
    cost = random.uniform(1, 3, stage.size) * np.where(is_hub, 10, 1)
    arcs = np.column_stack([stage - stage % 21, stage])[~is_hub]
    return PlacementProblem(lead_time, cost, np.where(is_hub, np.inf, 0), arcs)


def bill_of_materials(stages, longest_days=365, absurd_days=0, seed=0):
    """Five levels. Each made item takes four parts from the levels below, some of them popular."""
    random = np.random.default_rng(seed)
    level = np.sort(random.choice(5, stages, p=[0.5, 0.15, 0.1, 0.1, 0.15]))
    popularity = random.pareto(1.5, stages) + 0.1
    value, parts = random.lognormal(0, 1, stages), {}
    for item in np.flatnonzero(level):
        chance = (popularity * 3.0**level)[level < level[item]]
        parts[item] = random.choice(chance.size, 4, replace=False, p=chance / chance.sum())
        value[item] = 1.2 * value[parts[item]].sum()
    arcs = np.array([(part, item) for item in parts for part in parts[item]])
    is_sold = ~np.isin(np.arange(stages), arcs[:, 0])
    variance = is_sold * random.lognormal(0, 2, stages)
    for item in reversed(parts):
        variance[parts[item]] += variance[item]
    bought_days = np.minimum(random.lognormal(3.5, 0.9, stages), longest_days).round()
    lead_time = np.where(level, random.integers(1, 11, stages), bought_days)
    lead_time[arcs[0, 0]] += absurd_days
    return PlacementProblem(lead_time, value * variance**0.5, np.where(is_sold, 0, np.inf), arcs)


def with_highs(problem, seconds):
    """The cost and the bound of a MIP in which each stage's square root is exact at whole days.

    Binaries choose one net lead time for each stage. The service times need not be whole.
    """
    stages, (supplier, customer) = len(problem.lead_time), problem.arcs.T
    longest = problem.lead_time.copy()
    for stage in problem.upstream_first:
        waits = np.minimum(longest, problem.max_service_time)[supplier[customer == stage]]
        longest[stage] += waits.max(initial=0)
    owner = np.arange(stages).repeat(longest.astype(int) + 1)
    days = np.arange(owner.size) - owner.searchsorted(owner)
    one = sparse.eye_array(stages, format="csr")
    choice = one[:, owner]
    # The columns are the inbound times, the outbound times and the binaries.
    rows = [[-one, one, choice * days], [None, None, choice], [one[customer], -one[supplier], None]]
    equal = np.r_[problem.lead_time, np.ones(stages)]
    lowest, highest = (np.r_[equal, np.full(supplier.size, end)] for end in (0, np.inf))
    upper = np.r_[longest - problem.lead_time, problem.max_service_time, np.ones(owner.size)]
    result = milp(
        np.r_[np.zeros(2 * stages), problem.stock_cost[owner] * np.sqrt(days)],
        constraints=LinearConstraint(sparse.block_array(rows), lowest, highest),
        integrality=np.arange(upper.size) >= 2 * stages,
        bounds=Bounds(0, upper),
        options={"time_limit": seconds, "mip_rel_gap": PROVEN},
    )
    return (np.inf, 0.0) if result.x is None else (result.fun, result.mip_dual_bound)


def timed(function, *arguments):
    start = time.process_time()
    return function(*arguments), time.process_time() - start


def chains(folder, highs_seconds):
    stages, arcs = (pd.read_csv(folder / f"{name}.csv.gz") for name in ("stages", "arcs"))
    for chain, optimum in pd.read_csv(folder / "optima.csv", index_col="chain").optimum.items():
        own = stages[stages.chain == chain].sort_values("stage")
        pairs = arcs.loc[arcs.chain == chain, ["from_stage", "to_stage"]]
        limit = own.max_service_days.fillna(np.inf)
        problem = PlacementProblem(own.lead_time_days, own.stock_cost, limit, pairs)
        placement, seconds = timed(solve_placement, problem)
        results = {"yardplan": ((placement.cost, placement.lower_bound), seconds)}
        if highs_seconds:
            results["HiGHS"] = timed(with_highs, problem, highs_seconds)
        for method, ((cost, bound), seconds) in results.items():
            yield {
                "chain": chain,
                "stages": len(own),
                "method": method,
                "cpu_seconds": seconds,
                "has_plan": cost < np.inf,
                "is_optimal": cost <= optimum * (1 + PROVEN),
                "is_proven": bound >= cost * (1 - PROVEN),
                "above_optimum": cost / optimum - 1,
                "bound_below_optimum": 1 - bound / optimum,
            }


def synthetic():
    for name, problem in {
        "1,000 stars": stars(1_000),
        "9,500 stars": stars(9_500),
        "1,000 stars, up to 36,500 days": stars(1_000, 36_500),
        "small bill of materials": bill_of_materials(200),
        "bill of materials": bill_of_materials(3_000),
        "the same, one part 36,500 days later": bill_of_materials(3_000, absurd_days=36_500),
        "large bill of materials": bill_of_materials(20_000),
    }.items():
        placement, seconds = timed(solve_placement, problem)
        print(
            f"{name}: {problem.lead_time.size:,} stages, {seconds:.2f} s, gap {placement.gap:.3%}"
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, nargs="?")
    parser.add_argument("--highs-seconds", type=float, default=5, help="for each chain; 0 skips it")
    arguments = parser.parse_args()
    solve_placement(bill_of_materials(100))  # compiles
    if arguments.folder is None:
        return synthetic()
    table = pd.DataFrame(chains(arguments.folder, arguments.highs_seconds))
    print(table.to_string(index=False))
    print(table.groupby("method")[["cpu_seconds", "has_plan", "is_optimal", "is_proven"]].sum())
    return None


if __name__ == "__main__":
    main()
