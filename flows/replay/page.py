"""Writes replay.html: one file with its charts drawn in, and without any script."""

from dataclasses import dataclass
from pathlib import Path

import jinja2
import numpy as np
import pandas as pd

from yardplan.flows.replay import Replay, outcomes
from yardplan.flows.replay.words import METHOD_NAMES, conclusions, figure_rows, percent, span
from yardplan.records.arrays import Floats
from yardplan.text import amount

_MOST_MATERIALS = 200
# The edges of a chart's plotting area, in the units of its viewBox.
_LEFT, _RIGHT, _TOP, _BOTTOM = 96, 850, 12, 330
_FILL_RATE_TICKS = (0, 0.5, 0.7, 0.8, 0.9, 0.95, 0.98, 0.99, 0.995, 0.999, 1)


@dataclass(frozen=True)
class _Series:
    method: str
    # Each point's x, y and tooltip.
    points: list[tuple[float, float, str]]
    is_joined: bool


@dataclass(frozen=True)
class _Chart:
    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]
    series: list[_Series]


def write_page(replay: Replay, file: Path, plant_name: str) -> None:
    """The page works offline, and shows users' text as text."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(amount=amount, percent=percent)
    materials = _materials(replay)
    page = environment.get_template("page.html").render(
        plant_name=plant_name,
        span=span(replay),
        conclusions=conclusions(replay),
        notes=replay.notes,
        names=METHOD_NAMES,
        methods=list(replay.methods.index),
        rows=figure_rows(replay),
        service=_service_chart(replay),
        stock=_stock_chart(replay),
        materials=materials.head(_MOST_MATERIALS).to_dict("records"),
        material_count=len(materials),
        is_network=bool(replay.z_by_level),
        edges=(_LEFT, _RIGHT, _TOP, _BOTTOM),
    )
    # A folder's name, and so the plant's, need not be valid Unicode.
    file.write_bytes(page.encode(errors="replace"))


def _service_chart(replay: Replay) -> _Chart:
    """Holding cost against fill rate, on a scale that spreads out the last per cent."""
    curve = replay.curve.dropna(subset="fill_rate_by_value")
    marked = replay.methods.dropna(subset="fill_rate_by_value")
    ours = pd.concat([curve[curve["method"] == "yardplan"], marked[marked.index == "yardplan"]])
    lowest = min([0.9, *marked["fill_rate_by_value"]])
    ticks = [rate for rate in _FILL_RATE_TICKS if rate <= lowest][-1:]
    ticks += [rate for rate in _FILL_RATE_TICKS if rate > lowest]
    y_ticks = _round_ticks(1.3 * max([0, *marked["holding_cost"], *ours["holding_cost"]]))

    def x_of(rate: float) -> float:
        stretched = -np.log(1.001 - np.array([rate, ticks[0], 1]))
        return float(np.interp(stretched[0], stretched[1:], (_LEFT, _RIGHT)))

    def series(method: str, rows: pd.DataFrame) -> _Series:
        rows = rows[
            (rows["fill_rate_by_value"] >= ticks[0]) & (rows["holding_cost"] <= y_ticks[-1])
        ]
        points = [
            (
                x_of(rate),
                float(_y_of(np.array(cost), y_ticks)),
                f"{METHOD_NAMES[method]}: fill rate {percent(rate)}, holding cost {amount(cost)}",
            )
            for rate, cost in rows.sort_values("holding_cost")[
                ["fill_rate_by_value", "holding_cost"]
            ].to_numpy()
        ]
        return _Series(method, points, is_joined=len(points) > 1)

    others = [name for name in marked.index if name != "yardplan"]
    return _Chart(
        [(x_of(rate), f"{100 * rate:g}%") for rate in ticks],
        _labelled(y_ticks),
        [
            series("reorder_point", curve[curve["method"] == "reorder_point"]),
            *(series(name, marked[marked.index == name]) for name in others),
            series("yardplan", ours),
        ],
    )


def _stock_chart(replay: Replay) -> _Chart:
    """What each day's stock would cost to hold for a year."""
    history = replay.plants["yardplan"].history
    stocks = {name: plant.morning_stock for name, plant in replay.plants.items()}
    if "actual" in replay.methods.index:
        stocks["actual"] = replay.real_stock
    value = history.column("holding_cost_per_year", 0)
    costs = {name: stock.clip(0) @ value for name, stock in reversed(stocks.items())}
    y_ticks = _round_ticks(max(cost.max() for cost in costs.values()))
    x = np.linspace(_LEFT, _RIGHT, history.days)
    days = np.unique(np.linspace(0, history.days - 1, 6).astype(int))
    return _Chart(
        [(float(x[day]), str(history.dates(day))[:10]) for day in days],
        _labelled(y_ticks),
        [
            _Series(name, [(*at, "") for at in zip(x, _y_of(cost, y_ticks), strict=True)], True)
            for name, cost in costs.items()
        ],
    )


def _materials(replay: Replay) -> pd.DataFrame:
    """Ours beside the best reorder point, with the largest differences in cost first."""
    rows = replay.materials.assign(
        cost=outcomes.total_cost,
        fill_rate=lambda rows: 1 - rows["unmet"] / rows["demand"],
    )
    ours, best = (rows[rows["method"] == name] for name in ("yardplan", "best_reorder_point"))
    both = ours.merge(best, on=["material_id", "site_id"], suffixes=("", "_best"))
    items = replay.plants["yardplan"].history.items
    both = both.assign(
        label=items["label"].to_numpy(),
        name=items["name"].fillna("").to_numpy(),
        difference=both["cost"] - both["cost_best"],
    )
    return both.sort_values("difference", key=abs, ascending=False, kind="stable")


def _round_ticks(highest: float) -> Floats:
    """From 0 to at least `highest`, in steps of 1, 2 or 5 times a power of ten."""
    highest = highest if highest > 0 else 1.0
    steps = 10 ** np.floor(np.log10(highest / 6)) * np.array([1, 2, 5, 10])
    step = steps[steps >= highest / 6][0]
    return np.asarray(step * np.arange(np.ceil(highest / step) + 1))


def _y_of(values: Floats, ticks: Floats) -> Floats:
    return np.asarray(_BOTTOM + (_TOP - _BOTTOM) * values / ticks[-1])


def _labelled(ticks: Floats) -> list[tuple[float, str]]:
    return list(zip(_y_of(ticks, ticks).tolist(), map(amount, ticks), strict=True))
