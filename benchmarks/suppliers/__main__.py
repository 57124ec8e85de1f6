"""Measures `solve_schedule` with suppliers. Every schedule is checked and costed without its code.

python -m benchmarks.suppliers [--seed 1] [--peers RESULTS.json]    beside the peers' recorded runs
python -m benchmarks.suppliers --whatif                             the same from files to orders
python -m benchmarks.suppliers --scale                              2,000 and 20,000 materials
"""

import argparse
import json
import resource
import time
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.schedule.instances import HELD_OUT_SEED
from benchmarks.schedule.peers import GAP, LIMIT_SECONDS
from benchmarks.suppliers.instances import LARGE_SIZES, Instance, cost_of, instance, names
from benchmarks.suppliers.problems import bought_in, problem_of
from yardplan.solver import ScheduleSolution, solve_schedule

RECORDED_PEERS = Path(__file__).with_name("peer_results.json")


def solve(plant: Instance) -> tuple[ScheduleSolution, float, float]:
    """With its CPU seconds, on all threads, and its seconds on the clock."""
    cpu, wall = time.process_time(), time.perf_counter()
    solution = solve_schedule(problem_of(plant))
    return solution, time.process_time() - cpu, time.perf_counter() - wall


def verify(solution: ScheduleSolution, plant: Instance) -> None:
    cost = cost_of(plant, bought_in(solution, plant))
    if abs(cost / solution.cost - 1) > 1e-6:
        raise RuntimeError(f"the solver states a cost of {solution.cost}, but it is {cost}")


def through_api(name: str, runs: dict) -> dict:
    plant = instance(name)
    solutions, seconds, _ = zip(*(solve(plant) for _ in range(3)), strict=True)
    solution, seconds = solutions[0], np.median(seconds)
    verify(solution, plant)
    matches = [when for when, cost in _found(runs) if cost <= solution.cost * (1 + GAP)]
    peer_seconds = min(matches, default=LIMIT_SECONDS) if runs else np.nan
    return _beside(runs, solution.cost, solution.lower_bound) | {
        "our ms": 1000 * seconds,
        "peer s": peer_seconds,
        "times as fast": peer_seconds / seconds,
    }


def through_whatif(name: str, runs: dict) -> dict:
    # Imported here, so that the other measures load nothing but the solver.
    from benchmarks.suppliers.projects import planned

    plant = instance(name)
    bought, totals = planned(plant)
    cost = cost_of(plant, bought)
    return _beside(runs, cost, totals["lower_bound"]) | {
        "stated / true": totals["cost"] / cost,
        "alone / cost": totals["cost_alone"] / cost,
    }


def _found(runs: dict) -> list[list[float]]:
    return [point for run in runs.values() for point in run["found"]]


def _beside(runs: dict, cost: float, lower_bound: float) -> dict:
    best = min((cost for _, cost in _found(runs)), default=np.nan)
    peer_bound = max((run["bound"] for run in runs.values()), default=0) or np.nan
    if lower_bound > best * (1 + 1e-6) or peer_bound > cost * (1 + 1e-6):
        raise RuntimeError(f"a bound is above a cost: {lower_bound, best}, {peer_bound, cost}")
    return {
        "cost / peer's": cost / best,
        "gap %": 100 * (cost / lower_bound - 1),
        "over peer's bound %": 100 * (cost / peer_bound - 1),
    }


def report(table: pd.DataFrame) -> None:
    """A blank is a problem for which no peer found a schedule, or a bound."""
    print(table.round(4).to_string(na_rep=""))
    parts = table.index.str.split("-")
    sizes = parts.str[4] + " x " + parts.str[5]
    for column, figures in table.items():
        groups = [
            figures.groupby(by, sort=False) for by in (sizes, *(parts.str[k] for k in (1, 2, 3)))
        ]
        groups.append(figures.groupby(lambda _: "all"))
        summary = pd.concat(
            group.agg(["count", "min", "median", "mean", "max"]) for group in groups
        )
        print(f"\n{column}\n{summary.round(4).to_string(na_rep='')}")


def at_scale(seed: int) -> None:
    """Second sources link all suppliers and yards, so each plant is one problem."""
    for (materials, periods), (suppliers, yards) in LARGE_SIZES.items():
        for kind in ("open-list-drops", "tight-breaks-loads"):
            plant = instance(f"seasonal-{kind}-{materials}-{periods}-{seed}")
            solution, cpu_seconds, seconds = solve(plant)
            peak_gb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
            verify(solution, plant)
            print(
                f"{materials:,} materials, {suppliers} suppliers, {yards} yards, {kind}:"
                f" {seconds:.1f} s, {cpu_seconds:.1f} CPU s, peak so far {peak_gb:.2f} GB,"
                f" gap {solution.gap:.2%}",
                flush=True,
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peers", type=Path, default=RECORDED_PEERS)
    parser.add_argument("--seed", type=int, default=HELD_OUT_SEED)
    parser.add_argument("--only", default="", help="a part of the names, such as tight or 10-26")
    parser.add_argument("--whatif", action="store_true")
    parser.add_argument("--scale", action="store_true")
    arguments = parser.parse_args()
    # This loads the compiled code.
    solve(instance("flat-tight-breaks-loads-10-26-100"))
    if arguments.scale:
        at_scale(arguments.seed)
        return
    results = json.loads(arguments.peers.read_text())
    measure = through_whatif if arguments.whatif else through_api
    chosen = [name for name in names(arguments.seed) if arguments.only in name]
    report(pd.DataFrame([measure(name, results.get(name, {})) for name in chosen], chosen))


if __name__ == "__main__":
    main()
