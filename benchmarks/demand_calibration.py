"""Stated against achieved demand risk: python -m benchmarks.demand_calibration [PROJECT ...].

Without arguments, on synthetic processes. Each PROJECT needs a monthly inbox/consumption.csv.
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

from benchmarks.demand_histories import PROCESSES, history_inputs, synthetic_shortfalls
from yardplan.flows.preview import plan_what_if
from yardplan.project import Project
from yardplan.records.arrays import Floats
from yardplan.tasks.fit.demand import demand_levels

RISK, WINDOW_MONTHS, FIRST_ORIGIN, FEWEST_MONTHS = 0.05, 2, 12, 6
# Kind of period, periods of history, periods in the window.
SHAPES = [("MS", 6, 2), ("MS", 12, 2), ("MS", 36, 2), ("D", 30, 14), ("D", 120, 30), ("D", 730, 30)]
PLANS = {"mean of the last 24 months": 24, "mean since first use": None}


def synthetic_table(materials: int) -> None:
    print(f"Short, in % of {materials:,} synthetic materials, at risks of 5% / 1%.\n")
    print("Each process as a project of its own:\n")
    _print_shortfalls([[process] for process in PROCESSES], materials)
    print("\nAll of them in one project:\n")
    _print_shortfalls([list(PROCESSES)], materials)


def _print_shortfalls(projects: list[list[str]], materials: int) -> None:
    names = [f"{n} {'days' if kind == 'D' else 'months'}, next {w}" for kind, n, w in SHAPES]
    print("| Process | " + " | ".join(names) + " |\n" + "|---" * (len(SHAPES) + 1) + "|")
    for processes in projects:
        shares = [
            [synthetic_shortfalls(processes, *shape, risk, materials) for risk in (0.05, 0.01)]
            for shape in SHAPES
        ]
        for line, process in enumerate(processes):
            cells = (f"{100 * five[line]:.1f} / {100 * one[line]:.1f}" for five, one in shares)
            print(f"| {process} | " + " | ".join(cells) + " |")


def monthly_use(project: Path) -> tuple[Floats, pd.DatetimeIndex]:
    rows = pd.read_csv(project / "inbox" / "consumption.csv", parse_dates=["period_start"])
    table = rows.pivot_table("quantity", "material_id", "period_start", aggfunc="sum")
    months = rows["period_start"]
    edges = pd.date_range(months.min(), months.max() + pd.offsets.MonthBegin(), freq="MS")
    return table.reindex(columns=edges[:-1]).fillna(0).to_numpy(np.float64), edges


def fitted_levels(use: Floats, edges: pd.DatetimeIndex, origin: int, per_day: Floats) -> Floats:
    window_days = np.full(len(use), float((edges[origin + WINDOW_MONTHS] - edges[origin]).days))
    inputs = history_inputs(use[:, :origin], edges[: origin + 1])
    return demand_levels(inputs, per_day, window_days, np.full(len(use), RISK))


def planned_levels(use: Floats, edges: pd.DatetimeIndex, origin: int, per_day: Floats) -> Floats:
    """As a user would get them: from files that hold the future too, through every stage."""
    window_days = (edges[origin + WINDOW_MONTHS] - edges[origin]).days
    everything = history_inputs(use, edges)
    ids = everything.materials[["material_id"]]
    last_day = edges[origin] + pd.Timedelta(days=364)
    tables = {
        # 73 orders a year, five days apart.
        "materials": ids.assign(
            yard_group="Y",
            order_cost=1,
            holding_cost_per_year=1,
            lead_time_days=window_days - 5,
            min_interval_days=5,
            max_order_quantity=np.maximum(5.001 * per_day, 1e-9),
        ),
        "yards": pd.DataFrame({"yard_id": ["Y"], "capacity": [1e12]}),
        "demand_plan": ids.assign(
            period_start=edges[origin], period_end=last_day, quantity=365 * per_day
        ),
        "consumption": everything.consumption,
    }
    with tempfile.TemporaryDirectory() as folder:
        project = Project(Path(folder))
        project.inbox.mkdir()
        project.settings_file.write_text("[schedule]\nsettle_seconds = 0", encoding="utf-8")
        for name, rows in tables.items():
            rows.to_csv(project.inbox / f"{name}.csv", index=False)
        result, _ = plan_what_if(project, edges[origin].date(), [f"safety.demand_risk={RISK}"])
    plan = result.tables["plan"]
    return (plan["safety_stock"] + plan["demand_per_day"] * window_days).to_numpy(np.float64)


def replay(use: Floats, edges: pd.DatetimeIndex, plan_months: int | None, whole: bool) -> Floats:
    """Rows of: what was used, our level, and the normal formula's."""
    days = np.diff(edges.to_numpy("datetime64[D]")).astype(np.float64)
    origins = range(FIRST_ORIGIN, len(days) - WINDOW_MONTHS + 1)
    cases = []
    for origin in origins[-3:] if whole else origins:
        past, window = use[:, :origin], slice(origin, origin + WINDOW_MONTHS)
        counts = past.cumsum(axis=1) > 0
        per_day = past.sum(axis=1) / np.maximum(counts @ days[:origin], 1)
        if plan_months:
            per_day = past[:, -plan_months:].sum(axis=1) / days[:origin][-plan_months:].sum()
        ours = (planned_levels if whole else fitted_levels)(use, edges, origin, per_day)
        scored = (counts.sum(axis=1) >= FEWEST_MONTHS) & (per_day > 0)
        deviation = past[scored].std(axis=1, ddof=1, where=counts[scored]) * np.sqrt(WINDOW_MONTHS)
        normal = per_day[scored] * days[window].sum() + stats.norm.isf(RISK) * deviation
        cases.append(np.column_stack([use[scored, window].sum(axis=1), ours[scored], normal]))
    return np.vstack(cases)


def project_table(projects: list[Path]) -> None:
    print(f"At a risk of {RISK:.0%} over {WINDOW_MONTHS} months.\n")
    print("| Data | Plan | Origins | Cases | Short | Normal formula short | Pinball ratio |")
    print("|---" * 7 + "|")
    for project in projects:
        use, edges = monthly_use(project)
        for whole, origins in ((False, "all"), (True, "last 3, whole pipeline")):
            for name, plan_months in PLANS.items():
                cases = replay(use, edges, plan_months, whole)
                excess = cases[:, :1] - cases[:, 1:]
                short = (excess > 0).mean(axis=0)
                loss = np.maximum((1 - RISK) * excess, -RISK * excess).sum(axis=0)
                print(
                    f"| {project.name} | {name} | {origins} | {len(cases):,} | {short[0]:.1%} "
                    f"| {short[1]:.1%} | {loss[0] / loss[1]:.2f} |"
                )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("projects", nargs="*", type=Path)
    parser.add_argument("--materials", type=int, default=4000, help="of each synthetic process")
    arguments = parser.parse_args()
    if arguments.projects:
        project_table(arguments.projects)
    else:
        synthetic_table(arguments.materials)


if __name__ == "__main__":
    main()
