"""Demand histories as the fit's inputs, and synthetic processes of known distribution."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import signal

from tests.builders import make_inputs
from yardplan.records.arrays import Floats
from yardplan.records.inputs import Inputs
from yardplan.tasks.fit.demand import demand_levels

Process = Callable[[np.random.Generator, tuple[int, int]], Floats]


def history_inputs(use: Floats, edges: pd.DatetimeIndex) -> Inputs:
    """A line of `use` for each material, and a column for each period up to the last edge."""
    materials, periods = use.shape
    ids = [f"M{number:06}" for number in range(materials)]
    inputs = make_inputs({"material_id": ids}, as_of=edges[-1].date())
    days = edges.to_numpy("datetime64[s]")
    codes = np.repeat(np.arange(materials), periods)
    consumption = pd.DataFrame(
        {
            "material_id": pd.Categorical.from_codes(codes, inputs.materials["material_id"]),
            "period_start": np.tile(days[:-1], materials),
            "period_end": np.tile(days[1:] - np.timedelta64(1, "D"), materials),
            "quantity": use.ravel().astype(np.float64),
        }
    )
    return replace(inputs, consumption=consumption)


def mean_since_first_use(use: Floats, period_days: Floats) -> Floats:
    """Per day: the flat plan that a history suggests."""
    days = (use.cumsum(axis=1) > 0) @ period_days
    return np.asarray(use.sum(axis=1) / np.maximum(days, 1))


def _lingering(random: np.random.Generator, shape: tuple[int, int], correlation: float) -> Floats:
    shocks = random.normal(size=shape)
    shocks[:, 1:] *= np.sqrt(1 - correlation**2)
    return np.asarray(signal.lfilter([1], [1, -correlation], shocks))


def _drifting(random: np.random.Generator, shape: tuple[int, int]) -> Floats:
    steps = random.normal(0, 20 / np.sqrt(shape[1]), shape)
    return np.maximum(100 + steps.cumsum(axis=1) + random.normal(0, 10, shape), 0)


def _lumps(random: np.random.Generator, shape: tuple[int, int]) -> Floats:
    return (random.random(shape) < 0.25) * random.gamma(2, 5, shape)


PROCESSES: dict[str, Process] = {
    "normal, CV 0.2": lambda random, shape: random.normal(100, 20, shape),
    "gamma, CV 0.5": lambda random, shape: random.gamma(4, 25, shape),
    "lognormal, CV 0.8": lambda random, shape: random.lognormal(4, 0.7, shape),
    "correlation 0.6": lambda random, shape: 100 + 15 * _lingering(random, shape, 0.6),
    "drifting level": _drifting,
    "Poisson, mean 0.7": lambda random, shape: random.poisson(0.7, shape).astype(np.float64),
    "gamma lumps, 1 in 4": _lumps,
    "dips from a ceiling": lambda random, shape: np.maximum(130 - random.gamma(4, 7.5, shape), 0),
}


def synthetic_shortfalls(
    processes: list[str], frequency: str, history: int, window: int, risk: float, materials: int
) -> Floats:
    """For each process, the share of its materials that ran short in the next `window` periods.

    All are fitted as one project.
    """
    random = np.random.default_rng(history)
    edges = pd.date_range("2022-01-01", periods=history + window + 1, freq=frequency)
    days = np.diff(edges.to_numpy("datetime64[D]")).astype(np.float64)
    use = np.vstack([PROCESSES[name](random, (materials, len(days))) for name in processes])
    process = np.repeat(np.arange(len(processes)), materials)
    is_whole_pieces = np.char.startswith(processes, "Poisson")[process]
    use[~is_whole_pieces] *= days / days.mean()
    was_used = use[:, :history].any(axis=1)
    use, process = use[was_used], process[was_used]
    level = demand_levels(
        history_inputs(use[:, :history], edges[: history + 1]),
        mean_since_first_use(use[:, :history], days[:history]),
        np.full(len(use), days[history:].sum()),
        np.full(len(use), risk),
    )
    return np.bincount(process, use[:, history:].sum(axis=1) > level) / np.bincount(process)
