"""Measures `solve_schedule`. Times are CPU times with the compiled code loaded.

python -m benchmarks.schedule [--peers RESULTS.json]    beside the peers' recorded runs
python -m benchmarks.schedule --scale                   2,000 and 20,000 materials
"""

import argparse
import json
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

from benchmarks.schedule.instances import PATTERNS, Instance, instance, names
from benchmarks.schedule.peers import GAP, LIMIT_SECONDS
from yardplan.solver import ScheduleProblem, ScheduleSolution, solve_schedule

RECORDED_PEERS = Path(__file__).with_name("peer_results.json")


def solve(group: Instance) -> ScheduleSolution:
    solution = solve_schedule(ScheduleProblem(*group))
    stock = (solution.receipts - group.demand).cumsum(axis=1) + group.demand
    assert (stock >= group.demand).all()
    assert (stock.sum(axis=0) <= group.capacity).all()
    return solution


def beside_peers(results: dict) -> None:
    print("| Instance | Gap | Ours, ms | Cost / best peer's | Peer to match, s | Times as fast |")
    print("|---|---|---|---|---|---|")
    rows = []
    for name in names():
        group, times = instance(name), []
        for _ in range(3):
            started = time.process_time()
            solution = solve(group)
            times.append(time.process_time() - started)
        found = [point for run in results[name].values() for point in run["found"]]
        ratio = solution.cost / min((cost for _, cost in found), default=np.nan)
        matches = [seconds for seconds, cost in found if cost <= solution.cost * (1 + GAP)]
        seconds, peer_seconds = np.median(times), min(matches, default=LIMIT_SECONDS)
        rows.append((solution.gap, ratio, peer_seconds / seconds))
        print(
            f"| {name} | {solution.gap:.2%} | {1000 * seconds:.1f}"
            f" | {'no schedule' if np.isnan(ratio) else f'{ratio:.4f}'}"
            f" | {f'{peer_seconds:.2f}' if matches else 'never'} | {peer_seconds / seconds:.0f} |"
        )
    gap, ratio, speed = np.array(rows).T
    print(f"\nGap: mean {gap.mean():.2%}, worst {gap.max():.2%}")
    print(
        f"Cost over the best peer's, on the {np.isfinite(ratio).sum()} where one found a schedule:"
        f" mean {np.nanmean(ratio):.4f}, worst {np.nanmax(ratio):.4f}"
    )
    print(
        f"Times as fast: median {np.median(speed):.0f}, least {speed.min():.0f},"
        f" at least 100 on {(speed >= 100).sum()} of {len(speed)}"
    )


def at_scale() -> None:
    yards = ("loose", "tight", "loose", "very_tight")
    for materials in (2_000, 20_000):
        groups = [
            instance(f"{PATTERNS[k % 3]}-{yards[k % 4]}-50-365-{1000 + k}")
            for k in range(materials // 50)
        ]
        wall, cpu = time.perf_counter(), time.process_time()
        with ThreadPoolExecutor(2) as pool:
            gaps = np.array(list(pool.map(lambda group: solve(group).gap, groups)))
        print(
            f"{materials:,} materials on two threads: {time.process_time() - cpu:.1f} CPU s,"
            f" {time.perf_counter() - wall:.1f} s; gap mean {gaps.mean():.2%},"
            f" worst {gaps.max():.2%}"
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peers", type=Path, default=RECORDED_PEERS)
    parser.add_argument("--scale", action="store_true")
    arguments = parser.parse_args()
    solve(instance("flat-tight-10-26-100"))
    if arguments.scale:
        at_scale()
    else:
        beside_peers(json.loads(arguments.peers.read_text()))
