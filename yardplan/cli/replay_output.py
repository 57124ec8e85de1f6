"""A replay as a table for a planner, as JSON, or as CSV files."""

import json
from pathlib import Path

import pandas as pd

from yardplan.cli.summary import new_table
from yardplan.cli.terminal import out, plain
from yardplan.flows.replay import Replay
from yardplan.flows.replay.words import METHOD_NAMES, conclusions, figure_rows, span


def print_tables(replay: Replay) -> None:
    out.print(f"\n{span(replay)}")
    table = new_table("", *(METHOD_NAMES[name] for name in replay.methods.index))
    for row in figure_rows(replay):
        table.add_row(*row)
    out.print(table)
    for place, sentence in enumerate(conclusions(replay)):
        out.print(sentence, style="" if place else "bold")
    for note in replay.notes:
        out.print(plain(note))


def print_json(replay: Replay) -> None:
    summary = {
        "start": replay.start.isoformat(),
        "end": replay.end.isoformat(),
        "review_days": replay.review_days,
        "warm_up_days": replay.warm_up_days,
        "demand_risk": replay.demand_risk,
        "lead_time_risk": replay.lead_time_risk,
        "stock_at_equal_fill_rate": replay.stock_at_equal_fill_rate,
        "methods": replay.methods.to_dict("index"),
        "curve": replay.curve.to_dict("records"),
        "notes": replay.notes,
    }
    if len(replay.periods):
        summary["periods"] = replay.periods.to_dict("records")
    if replay.z_by_level:
        summary["z_by_level"] = replay.z_by_level
    # pandas writes NaN as null.
    print(json.dumps(json.loads(pd.Series(summary).to_json(double_precision=10)), indent=2))


def write_csv(replay: Replay, folder: Path) -> None:
    tables = {
        "replay": replay.methods.rename_axis("method").reset_index(),
        "replay_curve": replay.curve,
        "replay_materials": replay.materials,
        "replay_orders": replay.orders,
    }
    if len(replay.periods):
        replay.periods.to_csv(folder / "replay_periods.csv", index=False)
    for name, table in tables.items():
        keys = [column for column in ("method", "material_id") if column in table]
        table.set_index(keys).to_csv(folder / f"{name}.csv")
