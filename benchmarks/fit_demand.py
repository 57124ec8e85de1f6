"""Speed of the demand fit beside loops of scipy.stats fits: python -m benchmarks.fit_demand."""

import argparse
import time
import warnings
from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy import stats

from benchmarks.demand_histories import PROCESSES, history_inputs
from yardplan.records.arrays import Floats
from yardplan.settings import Settings
from yardplan.tasks.fit.demand import estimate_demand
from yardplan.tasks.fit.demand.sizes import fit_sizes

DAYS = 730
POSITIVE_FAMILIES = (stats.gamma, stats.lognorm, stats.weibull_min)


def cpu_seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def scipy_loop(use: Floats, **fixed: float) -> None:
    """Only the fits: no choice among them, no test of fit and no quantile."""
    for line in use:
        sizes = line[line > 0]
        stats.norm.fit(sizes)
        for family in POSITIVE_FAMILIES:
            family.fit(sizes, **fixed)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--materials", type=int, default=10_000)
    parser.add_argument("--sample", type=int, default=350, help="materials that the loops fit")
    arguments = parser.parse_args()
    count, random = arguments.materials, np.random.default_rng(0)
    shape = (-(-count // len(PROCESSES)), DAYS)
    use = np.vstack([process(random, shape) for process in PROCESSES.values()]).clip(0)
    use = random.permutation(use)[:count]
    inputs = history_inputs(use, pd.date_range("2025-01-01", periods=DAYS + 1))
    lead_time_days, sample = random.uniform(5, 60, count), use[: arguments.sample]

    def families() -> None:
        for part in np.array_split(use, -(-count // 250)):
            fit_sizes(part, np.full(len(part), DAYS))

    ours = {
        "The four families, their choice and the test of fit": families,
        "The whole demand stage": lambda: estimate_demand(
            inputs, use.mean(axis=1), lead_time_days, Settings()
        ),
    }
    warnings.simplefilter("ignore", RuntimeWarning)
    anchored = cpu_seconds(lambda: scipy_loop(sample, floc=0)) * count / len(sample)
    free = cpu_seconds(lambda: scipy_loop(sample)) * count / len(sample)
    print(f"{count:,} synthetic materials, {DAYS} days. Loops scaled up from {len(sample)}.\n")
    print("| | CPU seconds | Times as fast as `fit(floc=0)` | Times as fast as `fit()` |")
    print("|---|---|---|---|")
    print(f"| Loop of `fit(floc=0)` | {anchored:.0f} | | |\n| Loop of `fit()` | {free:.0f} | | |")
    for name, work in ours.items():
        seconds = min(cpu_seconds(work) for _ in range(3))
        print(f"| {name} | {seconds:.2f} | {anchored / seconds:.0f} | {free / seconds:.0f} |")


if __name__ == "__main__":
    main()
