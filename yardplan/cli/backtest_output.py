"""A backtest as tables for a planner, as JSON, or as CSV files."""

import json
from collections.abc import Sequence
from datetime import date
from pathlib import Path

import pandas as pd
from rich.table import Table

from yardplan.cli.summary import new_table
from yardplan.cli.terminal import out, plain
from yardplan.tasks.fit.backtest import Backtest
from yardplan.tasks.fit.backtest.scores import CASE_COLUMNS
from yardplan.text import amount

# Title, what a case is, and what it is called when it exceeds the level.
_WORDS = {
    "lead_time": ("Lead times: how often an order came later than planned", "Orders", "Late"),
    "demand": ("Demand: how often use exceeded forecast plus safety stock", "Cases", "Short"),
}
_LEGEND = (
    "Normal is the textbook formula: the mean plus z standard deviations. Loss is the pinball "
    "loss, which charges for too much reserve as well as too little; a ratio under 1 beats the "
    "formula. Each forecast uses only the history known on its day."
)
# With fewer misses to be expected, chance hides even a promise that is far off.
_LEAST_EXPECTED_MISSES = 3


def print_tables(replays: Sequence[Backtest]) -> None:
    for replay in replays:
        out.print(f"\n{_WORDS[replay.variable][0]}", style="bold")
        if not replay.cases.empty:
            summary = replay.summary()
            out.print(_table(summary, replay.variable))
            out.print(plain(_verdict(summary.iloc[-1])), style="bold")
        for note in replay.notes:
            out.print(note)
    if not all(replay.cases.empty for replay in replays):
        out.print(f"\n{_LEGEND}", style="dim")


def print_json(replays: Sequence[Backtest], as_of: date) -> None:
    document: dict[str, object] = {"as_of": as_of.isoformat()}
    for replay in replays:
        rows = json.loads(replay.summary().drop(columns="variable").to_json(orient="records"))
        document[replay.variable] = {
            "all": rows[-1] if rows else None,
            "origins": rows[:-1],
            "notes": replay.notes,
        }
    print(json.dumps(document, indent=2))


def write_csv(replays: Sequence[Backtest], folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    tested = [replay for replay in replays if not replay.cases.empty] or replays
    summary = pd.concat(replay.summary() for replay in tested)
    summary.to_csv(folder / "backtest.csv", index=False)
    cases = pd.concat(replay.cases.assign(variable=replay.variable) for replay in tested)
    cases = cases.reindex(columns=["variable", *CASE_COLUMNS])
    cases.to_csv(folder / "backtest_cases.csv", index=False)


def _table(summary: pd.DataFrame, variable: str) -> Table:
    _, cases, missed = _WORDS[variable]
    table = new_table(
        "From", cases, "Promised", missed, f"{missed},\nnormal", "Loss", "Loss,\nnormal", "Ratio"
    )
    table.collapse_padding = True
    for row in summary.to_dict("records"):
        table.add_row(
            row["origin"].capitalize(),
            f"{row['cases']:,}",
            *(f"{row[name]:.1%}" for name in ("promised_risk", "achieved_risk", "normal_risk")),
            amount(row["pinball_loss"]),
            amount(row["normal_pinball_loss"]),
            "-" if pd.isna(row["pinball_ratio"]) else f"{row['pinball_ratio']:.2f}",
            style="bold" if row["origin"] == "all" else None,
        )
    return table


def _verdict(total: pd.Series) -> str:
    promised = total["promised_risk"]
    low, high = total["achieved_risk_low"], total["achieved_risk_high"]
    if low > promised:
        verdict = "The risk was higher than promised; a lower setting would make up for it."
    elif promised * total["cases"] < _LEAST_EXPECTED_MISSES:
        verdict = "These are too few cases to confirm so small a risk."
    elif high < promised:
        verdict = "The risk was lower than promised."
    else:
        verdict = "The result agrees with the promise."
    return (
        f"Promised {promised:.1%}, achieved {total['achieved_risk']:.1%} ({low:.1%} to {high:.1%}, "
        f"allowing for chance). {verdict}\nThe mean planned level was "
        f"{amount(total['mean_level'])} {total['unit']}, and the normal formula's "
        f"{amount(total['normal_mean_level'])}."
    )
