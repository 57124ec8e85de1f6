"""What each refinement of the demand estimator is worth: the replays of `series.py` without it.

python -m benchmarks.refinements DATA_FOLDER [--materials 100] [--only SET] [--without NAME]
"""

import argparse
import tempfile
from pathlib import Path
from unittest.mock import patch

import numpy as np

from benchmarks.series_data import load
from yardplan.flows.replay import outcomes, replay
from yardplan.flows.replay.methods import Yardplan
from yardplan.flows.replay.plant import Plant
from yardplan.flows.replay.reading import read_history
from yardplan.project import Project
from yardplan.tasks.fit.demand import batch, calibration, exposure, model, state_space

SETS = ("retail", "spares", "coal-daily", "car-parts", "drifting")
SWITCHES = {
    "drifting level": lambda: patch.object(state_space, "_DRIFTS", {0.0: 1}),
    "trend": lambda: patch.object(state_space, "_TRENDS", ()),
    "lingering deviations": lambda: patch.object(state_space, "_DEVIATIONS", {(0, 0): 1}),
    "peers' weights": lambda: patch.object(state_space, "_LEARNING_ROUNDS", 0),
    "season": lambda: patch.object(exposure, "_season", lambda _, use, *__: np.ones((len(use), 1))),
    "fitted skewness": lambda: patch.object(model, "_skew_ratio", lambda _, cv, __: 2 + 0 * cv),
    "quiet time": lambda: patch.object(batch, "counted_periods", lambda series, _: series.periods),
    "peers' sizes": lambda: patch.object(
        model, "size_variance_factor", lambda use, _: np.ones(len(use))
    ),
    "slow movement of rare use": lambda: patch.object(
        state_space, "_against_chasing", lambda *_: 0
    ),
    "stretch": lambda: patch.object(calibration, "_STRETCHES", np.ones(1)),
    "rebound": lambda: patch.object(calibration, "_REBOUNDS", 0 * calibration._REBOUNDS),
}


def totals(data, names, row):
    """For each switch in `names`, the totals of following our orders with that refinement off."""
    with tempfile.TemporaryDirectory() as folder:
        data.write(Path(folder), row)
        history, settings = read_history(Project(Path(folder)), data.start, data.end, [])
    state_space._candidates.cache_clear()
    whole = replay(history, settings, with_paper=False)
    yield whole.methods.loc["yardplan"]
    for name in names:
        state_space._candidates.cache_clear()
        with SWITCHES[name]():
            plant = Plant(whole.plants["yardplan"].world).follow(Yardplan(history, settings))
        yield outcomes.totals(history, outcomes.by_material(plant, whole.warm_up_days))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--materials", type=int, default=100)
    parser.add_argument("--only", action="append")
    parser.add_argument("--without", choices=SWITCHES, action="append")
    options = parser.parse_args()
    names = options.without or list(SWITCHES)
    print(f"| Cost over the whole estimator's; cycles short | whole | {' | '.join(names)} |")
    for name in options.only or SETS:
        data = load(name, options.data, with_plans=False, seed=0)
        data.sample(options.materials, 0)
        data.review_days = 7
        costs = [row["total_cost"] for row in totals(data, names, "cost")]
        risks = [row["cycles_short_by_demand"] for row in totals(data, names, "risk")]
        cells = (f"{c / costs[0]:.3f}; {r:.1%}" for c, r in zip(costs, risks, strict=True))
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
