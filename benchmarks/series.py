"""What following our orders costs, on public series and on synthetic use.

    python -m benchmarks.series DATA_FOLDER [--only retail --only steady] [--materials 100]

Each set is written as a project and replayed with the production code, three times: with shortage
costs (`cost`), without them at a demand_risk of 5% (`risk`), and at the default risk (`default`).
"""

import argparse
import tempfile
import time
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.series_data import PROJECTS, SERIES, SYNTHETIC, DataSet, load
from yardplan.flows.replay import History, Replay, outcomes, replay
from yardplan.flows.replay.methods import TextbookFigures, textbook_figures, within_lot_rules
from yardplan.flows.replay.plant import Orders, Plant
from yardplan.flows.replay.reading import read_history
from yardplan.project import Project
from yardplan.records.periods import day_number

ROWS = ("cost", "risk", "default")


@dataclass
class RetailBenchmark:
    """The VN2 organiser's rule: up to four weeks' cover of a seasonal 13-week mean."""

    history: History

    def __post_init__(self) -> None:
        use = self.history.consumption
        sales = use.table().assign(quantity=np.where(use.is_out_of_stock, np.nan, use.quantity))
        self.sales = sales.pivot(index="period_start", columns="item", values="quantity")

    def __call__(self, plant: Plant, day: int) -> Orders:
        today = pd.Timestamp(self.history.start + timedelta(day))
        past = self.sales[self.sales.index < today]
        week_numbers = past.index.isocalendar().week.clip(upper=52).to_numpy()
        season = past.mean(axis=1).groupby(week_numbers).mean()
        level = past.div(season[week_numbers].to_numpy(), axis=0)[-13:].mean().fillna(0)
        coming = pd.date_range(today, periods=4, freq="7D").isocalendar().week.clip(upper=52)
        cover = level.to_numpy() * season[coming.to_numpy()].sum()
        lead_time_days = self.history.column("lead_time_days")
        return within_lot_rules(plant, day, cover - plant.position(day), lead_time_days)


@dataclass
class PeakRule:
    """Orders the economic quantity below 1.5 times the most ever used in lead time and review."""

    history: History
    figures: dict[int, TextbookFigures]

    def __post_init__(self) -> None:
        history, start = self.history, day_number(self.history.start)
        first_day = history.inputs.consumption.days.start - start
        total = history.use_between(first_day, history.days).cumsum(axis=0)
        self.total, self.first_day = np.pad(total, ((1, 0), (0, 0))), first_day
        self.end_days = history.consumption.end_day - start

    def __call__(self, plant: Plant, day: int) -> Orders:
        today, known_until = self.figures[day], self.end_days[self.end_days <= day].max()
        total = self.total[: known_until - self.first_day + 1]
        window = np.ceil(today.lead_time_days).astype(int) + plant.world.settings.plan.review_days
        before = np.take_along_axis(total, (np.arange(len(total))[:, None] - window).clip(0), 0)
        missing = 1.5 * (total - before).max(axis=0) - plant.position(day)
        quantity = np.maximum(missing, today.economic_quantity) * (missing > 1e-9)
        return within_lot_rules(plant, day, quantity, today.lead_time_days)


def against_peak_rule(result: Replay) -> list[str]:
    world, ours = result.plants["yardplan"].world, result.methods.loc["yardplan"]
    rule = PeakRule(world.history, textbook_figures(world.history, world.settings))
    rows = outcomes.by_material(Plant(world).follow(rule), result.warm_up_days)
    theirs = outcomes.totals(world.history, rows)
    return [
        f"stock by value over the peak rule's {ours['holding_cost'] / theirs['holding_cost']:.3f}",
        *(
            f"{name.replace('_', ' ')} {ours[name]:.2%} against {theirs[name]:.2%}"
            for name in ("fill_rate", "fill_rate_by_value")
        ),
        f"orders {ours['orders'] / theirs['orders']:.2f} times as many",
    ]


def retail_cost(plant: Plant, first_day: int) -> float:
    """By the challenge's terms: 0.2 for a unit left at a week's end, and 1 for a lost sale."""
    return 0.2 * plant.evening_stock[first_day + 6 :: 7].sum() + plant.unmet[first_day:].sum()


def stock_in_units(result: Replay) -> float:
    """Like `stock_at_equal_fill_rate`, with every unit counting the same."""
    ours, curve = result.methods.loc["yardplan"], result.curve
    curve = curve.assign(fill_rate=curve["fill_rate"].cummax()).drop_duplicates("fill_rate")
    equal = np.interp(ours["fill_rate"], curve["fill_rate"], curve["mean_stock"], np.nan, np.nan)
    return ours["mean_stock"] / equal


def short_where_often_used(history: History, result: Replay) -> float:
    """The share of cycles short among materials that had use in ten periods a year or more."""
    use, rows = history.consumption, result.materials.query("method == 'yardplan'")
    years = (use.end_day.max() - 1 - use.first_day.min()) / 365
    issues = np.bincount(use.item, use.quantity > 0, history.size)
    return outcomes.totals(history, rows[issues >= 10 * years])["cycles_short_by_demand"]


def measure(name: str, data: DataSet, row: str, assignments: list[str]) -> str:
    with tempfile.TemporaryDirectory() as folder:
        data.write(Path(folder), row)
        history, settings = read_history(Project(Path(folder)), data.start, data.end, assignments)
    started = time.process_time()
    result = replay(history, settings, with_paper=False)
    seconds = time.process_time() - started
    ours, best = result.methods.loc["yardplan"], result.methods.loc["best_reorder_point"]
    if row == "cost":
        parts = ", ".join(
            f"{part} {ours[f'{part}_cost'] / best['total_cost']:.2f}"
            f"/{best[f'{part}_cost'] / best['total_cost']:.2f}"
            for part in ("ordering", "holding", "shortage")
        )
        ratio = ours["total_cost"] / best["total_cost"]
        figures = [f"cost over best reorder point {ratio:.3f} (z {best['z']:g}; {parts})"]
    else:
        figures = [
            f"cycles short {ours['cycles_short_by_demand']:.1%} of {ours['cycles']:,.0f}",
            f"{short_where_often_used(history, result):.1%} where use is frequent",
            f"late orders {ours['late_orders']:.1%}",
        ]
    if row == "default":
        figures += against_peak_rule(result)
    if row == "cost" and name == "retail":
        plant = result.plants["yardplan"]
        benchmark = Plant(plant.world).follow(RetailBenchmark(history))
        costs = [retail_cost(one, result.warm_up_days) for one in (plant, benchmark)]
        figures.append(f"cheaper than the benchmark rule by {1 - costs[0] / costs[1]:.1%}")
    figures += [
        f"stock at equal fill rate {result.stock_at_equal_fill_rate:.3f} by value, "
        f"{stock_in_units(result):.3f} in units",
        f"fill rate {ours['fill_rate']:.2%}",
        f"moved {ours['proposals_moved']:.0%}",
    ]
    if data.real_stock is not None:
        held = data.real_stock[history.items["material_id"]].sum()
        figures.append(f"stock over the real one {ours['mean_stock'] / held:.2f}")
    size = f"{history.size} materials, {history.days} days, R={data.review_days}, {seconds:.0f} s"
    return f"{name} {row} ({size}): {'; '.join(figures)}"


def main() -> None:
    names = (*SERIES, *PROJECTS, *SYNTHETIC)
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, nargs="?", help="not needed for the synthetic sets")
    parser.add_argument("--only", choices=names, action="append", help="may be repeated")
    parser.add_argument("--row", choices=ROWS, action="append", help="default: all")
    parser.add_argument("--materials", type=int, help="a random sample of so many")
    parser.add_argument("--days", type=int, help="replay at most so many days")
    parser.add_argument(
        "--review-days",
        type=int,
        action="append",
        help="default: the set's own terms, and both 1 and 7 on synthetic use",
    )
    parser.add_argument("--forecast", action="store_true", help="ignore the projects' flat plans")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    options = parser.parse_args()
    for name in options.only or (names if options.data else SYNTHETIC):
        data = load(name, options.data, with_plans=not options.forecast, seed=options.seed)
        data.sample(options.materials, options.seed)
        if options.days:
            data.end = data.start + timedelta(options.days - 1)
        usual = (7, 1) if name in SYNTHETIC else (data.review_days,)
        for review_days in options.review_days or usual:
            data.review_days = review_days
            for row in options.row or ROWS:
                print(measure(name, data, row, options.set), flush=True)


if __name__ == "__main__":
    main()
