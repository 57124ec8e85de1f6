"""Promised against achieved lead-time risk, on synthetic histories and on a real project.

python -m benchmarks.lead_time_calibration [PROJECT] [--years 2010 2011 ...]
"""

import argparse
import time
from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

from tests.tasks.fit.lead_time.synthetic import (
    Truth,
    ages,
    aims_at_due_day,
    as_soon_as_possible,
    following_advice,
    inputs_of,
    usually,
)
from yardplan.flows.run.preview import check_inputs
from yardplan.project import Project
from yardplan.tasks.fit.backtest.scores import pinball_loss
from yardplan.tasks.fit.lead_time import fit_lead_times

RISKS = (0.01, 0.05, 0.2)
FAMILIES = ("gamma", "lognormal", "weibull", "floor", "mixture")
MATERIALS, LONE_MATERIALS = 1000, 100
HISTORY_DAYS, COMING_DAYS = 1095, 365
LEAST_RECEIPTS = 8


def planned_days(days, age_days):
    """(risks, materials). The risks are among the table's own probabilities."""
    estimate = fit_lead_times(inputs_of(days, age_days))
    columns = [np.abs(estimate.probabilities - (1 - risk)).argmin() for risk in RISKS]
    return np.maximum(estimate.quantile_days[:, columns].T, estimate.mean_days)


def steady(family, orders, *, open_orders=False):
    rng = np.random.default_rng(orders)
    truth = Truth.draw(family, MATERIALS, rng)
    age_days = ages(orders, 180, 1) if open_orders else ages(orders)
    planned = planned_days(truth.sample(orders, rng), age_days)
    return [truth.late_share(days).mean() for days in planned]


def alone(family, orders):
    rng = np.random.default_rng(orders)
    truth = Truth.draw(family, LONE_MATERIALS, rng)
    planned = [planned_days(days[None], ages(orders)) for days in truth.sample(orders, rng)]
    return [truth.late_share(days).mean() for days in np.hstack(planned)]


def drifting(kind, orders):
    rng = np.random.default_rng(orders)
    years = (np.arange(HISTORY_DAYS + COMING_DAYS) - HISTORY_DAYS) / 365
    shape = (MATERIALS, len(years))
    path = {
        "wandering 20% a year": rng.normal(0, 0.2 / np.sqrt(365), shape).cumsum(axis=1),
        "rising 15% a year": 0.15 * years,
        "falling 15% a year": -0.15 * years,
        "up 65% eight months ago": 0.5 * (years > -2 / 3),
    }[kind]
    factor = np.broadcast_to(np.exp(path), shape)
    truth = Truth.draw("gamma", MATERIALS, rng)
    age_days = ages(orders, HISTORY_DAYS - 1, 1).astype(int)
    days = truth.sample(orders, rng) * factor[:, HISTORY_DAYS - age_days]
    return [
        np.mean([truth.late_share(planned / then) for then in factor[:, HISTORY_DAYS::30].T])
        for planned in planned_days(days, age_days)
    ]


def print_table(headings, rows):
    print()
    for cells in (headings, ["---"] * len(headings), *rows):
        print(f"| {' | '.join(cells)} |")


def print_synthetic():
    counts = (3, 8, 20, 50, 200)
    drifts = (
        "wandering 20% a year",
        "rising 15% a year",
        "falling 15% a year",
        "up 65% eight months ago",
    )
    scenarios = [
        *((family, partial(steady, family), counts) for family in FAMILIES),
        *(
            (f"{family}, newest open", partial(steady, family, open_orders=True), counts[1:])
            for family in FAMILIES[:2]
        ),
        *((f"{family}, alone", partial(alone, family), counts[:3]) for family in FAMILIES[:3]),
        *((f"gamma, {kind}", partial(drifting, kind), counts[1:4]) for kind in drifts),
    ]
    print(f"\nPer cent late at settings of {' / '.join(f'{100 * risk:g}' for risk in RISKS)}:")
    rows = [
        [name]
        + [" / ".join(f"{100 * x:.1f}" for x in run(n)) if n in wanted else "" for n in counts]
        for name, run, wanted in scenarios
    ]
    print_table(["Synthetic lead times", *(f"{count} orders" for count in counts)], rows)


def print_following_advice():
    def slower(rng, week, size):
        return rng.normal(20 if week < 26 else 40, 3, size)

    suppliers = {
        "needs 20 ± 2, delivers at once": (usually(20, 2), as_soon_as_possible),
        "needs 20 ± 2, waits for the due day": (usually(20, 2), aims_at_due_day()),
        "needs 20 ± 2, up to 3 days early": (usually(20, 2), aims_at_due_day(-3, 0)),
        "needs 20 ± 2, up to 2 days either way": (usually(20, 2), aims_at_due_day(-2, 2)),
        "needs 20, then 40 ± 3 from week 26, waits": (slower, aims_at_due_day()),
    }
    rows = []
    for name, supplier in suppliers.items():
        years = following_advice(*supplier, materials=50, weeks=156)
        allowed, taken = (days.reshape(3, -1) for days in years)
        late = (taken > allowed).mean(axis=1)
        rows.append(
            [name, *(f"{a:.1f}, {b:.1%}" for a, b in zip(allowed.mean(axis=1), late, strict=True))]
        )
    print("\nPlanned days and late orders at 5%, when each order allows the planned time:")
    print_table(["Synthetic supplier", "Year 1", "Year 2", "Year 3"], rows)


def next_years_orders(everything, year, risk):
    """Each receipt row ordered in the year, with the forecasts of its 1 January."""

    def with_days(rows):
        days = (rows["received_on"] - rows["ordered_on"]).dt.days
        return rows.assign(days=days, material=rows["item"]).dropna(subset="days")

    known = everything.known_on(date(year, 1, 1))
    estimate = fit_lead_times(replace(known, items=known.items.assign(lead_time_risk=risk)))
    past = with_days(known.lead_times).groupby("material")["days"].agg(["count", "mean", "std"])
    rows = with_days(everything.lead_times).join(past, on="material")
    rows = rows[(rows["ordered_on"].dt.year == year) & (rows["count"] >= LEAST_RECEIPTS)]
    return rows.assign(
        planned=np.maximum(estimate.risk_quantile_days, estimate.mean_days)[rows["material"]],
        normal=rows["mean"] + stats.norm.isf(risk) * rows["std"],
    )


def print_real(folder, years):
    everything = check_inputs(Project.open(folder), date(max(years) + 1, 12, 31))
    half = np.random.default_rng(0).permutation(len(everything.items)) % 2
    table = []
    for risk in RISKS:
        rows = pd.concat(next_years_orders(everything, year, risk) for year in years)
        parts = {"all": rows}
        if risk == 0.05:
            parts |= {f"half {'AB'[n]}": rows[half[rows["material"]] == n] for n in (0, 1)}
        for name, part in parts.items():
            late = [(part["days"] > part[level]).mean() for level in ("planned", "normal")]
            ours, normal = (
                pinball_loss(part["days"], part[level], risk).mean()
                for level in ("planned", "normal")
            )
            shares = [f"{share:.1%}" for share in late]
            table.append([f"{risk:.0%}", name, f"{len(part):,}", *shares, f"{ours / normal:.2f}"])
    print_table(["Risk", "Items", "Orders", "Late", "Late, normal formula", "Pinball ratio"], table)


def print_speed():
    rng, rows = np.random.default_rng(0), []
    for materials in (2000, 20_000):
        inputs = inputs_of(Truth.draw("gamma", materials, rng).sample(50, rng), ages(50, 730, 1))
        started = time.process_time()
        fit_lead_times(inputs)
        rows.append([f"{materials:,}", f"{time.process_time() - started:.1f}"])
    print_table(["Materials with 50 orders each", "CPU seconds"], rows)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("project", nargs="?", type=Path, help="a project with real lead times")
    parser.add_argument("--years", nargs="+", type=int, default=list(range(2010, 2015)))
    arguments = parser.parse_args()
    if arguments.project:
        print_real(arguments.project, arguments.years)
    print_synthetic()
    print_following_advice()
    print_speed()


if __name__ == "__main__":
    main()
