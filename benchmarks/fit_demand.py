"""CPU time and memory of the stages fit, solve and simulate: python -m benchmarks.fit_demand."""

import argparse
import resource
import time
from dataclasses import replace

import numpy as np
import pandas as pd

from tests.builders import AS_OF, make_inputs
from yardplan.records.inputs import Inputs
from yardplan.settings import Settings
from yardplan.tasks.fit import fit
from yardplan.tasks.simulate import simulate
from yardplan.tasks.solve import solve

DAYS = 730


def synthetic_inputs(count: int) -> Inputs:
    """Two years of daily use, a tenth of it intermittent, and no demand plan."""
    random = np.random.default_rng(0)
    materials = {
        "material_id": [f"M{number:06}" for number in range(count)],
        "yard_group": [f"G{number // 50:04}" for number in range(count)],
        "lead_time_days": random.uniform(5, 45, count),
        "demand_source": "forecast",
    }
    inputs = make_inputs(materials)
    use = random.gamma(4, 25, (count, DAYS))
    use[::10] *= random.random(use[::10].shape) < 0.2
    days = np.tile(np.datetime64(AS_OF, "s") - np.arange(DAYS, 0, -1) * 86_400, count)
    codes = np.repeat(np.arange(count, dtype=np.int32), DAYS)
    columns = {
        "material_id": pd.Categorical.from_codes(codes, inputs.materials["material_id"]),
        "period_start": days,
        "period_end": days,
        "quantity": use.ravel(),
        "in_stock": np.ones(len(days), bool),
    }
    return replace(inputs, consumption=pd.DataFrame(columns, copy=False))


def measure(count: int) -> str:
    inputs, settings = synthetic_inputs(count), Settings()
    clock = [time.process_time()]
    estimates = fit(inputs, settings)
    clock.append(time.process_time())
    policy = solve(inputs, estimates, settings)
    clock.append(time.process_time())
    simulate(inputs, estimates, policy, settings)
    clock.append(time.process_time())
    seconds = " | ".join(f"{value:.2f}" for value in np.diff(clock))
    peak_gb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    inputs_gb = inputs.consumption.drop(columns="period_end").memory_usage().sum() / 2**30
    return f"| {count:,} | {seconds} | {inputs_gb:.2f} | {peak_gb:.2f} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--materials", type=int, nargs="+", default=[500, 20_000])
    counts = sorted(parser.parse_args().materials)
    measure(2)  # loads the compiled loops
    print("| Materials | fit, s | solve, s | simulate, s | Inputs, GB | Peak, GB |")
    print("|---" * 6 + "|")
    for count in counts:
        print(measure(count), flush=True)


if __name__ == "__main__":
    main()
