"""`--json`: one JSON object on standard output, and nothing else there."""

import json
import math
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from datetime import UTC, date, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from yardplan.findings import Finding, worst_first

if TYPE_CHECKING:
    import pandas as pd

    from yardplan.records.results import RunResult

AsJson = Annotated[
    bool, typer.Option("--json", help="Print one JSON object for a program to read, also on error.")
]


def print_json(document: Mapping[str, object]) -> None:
    """Missing and infinite numbers become null, and dates and times ISO 8601 text."""
    print(json.dumps(_as_json(document), indent=2, allow_nan=False), flush=True)


def _as_json(value: Any) -> object:
    if isinstance(value, Mapping):
        return {key: _as_json(inner) for key, inner in value.items()}
    if isinstance(value, list | tuple):
        return [_as_json(inner) for inner in value]
    if isinstance(value, datetime):
        # Times are stored in UTC, without a zone.
        return (value if value.tzinfo else value.replace(tzinfo=UTC)).isoformat(timespec="seconds")
    if isinstance(value, date | Path):
        return str(value)
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    # A numpy scalar.
    return _as_json(value.item()) if hasattr(value, "item") else value


def finding_rows(findings: Iterable[Finding]) -> list[dict[str, object]]:
    rows = map(asdict, worst_first(findings))
    return [{key: value for key, value in row.items() if key != "item"} for row in rows]


def table_rows(table: "pd.DataFrame") -> list[dict[Any, object]]:
    cells = table.astype(object)
    for name in table.columns[table.dtypes == "datetime64[s]"]:
        cells[name] = table[name].dt.date
    return cells.where(table.notna(), None).to_dict("records")


def run_summary(result: "RunResult") -> dict[str, object]:
    """What `run` and `whatif` both say of a plan."""
    from yardplan.records.stockouts import stockouts_of

    tables, today = result.tables, result.todays_orders
    sound, outlook = today[today["doubt"].isna()], tables["outlook"]
    bought = sound[~sound["kind"].isin(["transfer", "make"])]
    (run,) = table_rows(tables["runs"])
    return {
        **{name: run[name] for name in ("status", "as_of", "cost", "lower_bound", "gap")},
        "materials": len(tables["plan"]),
        "orders_in_doubt": len(today) - len(sound),
        "orders_today": len(bought),
        "transfers_today": sound["kind"].eq("transfer").sum(),
        "make_orders_today": sound["kind"].eq("make").sum(),
        "value_today": bought["value"].sum(min_count=1),
        "unpriced_orders_today": bought["value"].isna().sum(),
        "currency": run["currency"],
        "materials_running_out": len(stockouts_of(outlook[outlook["status"] == "planned"])),
        "yard_groups": table_rows(tables["yard_groups"]),
        "schedules": table_rows(tables["schedules"].drop(columns="fingerprint")),
        "findings": table_rows(tables["findings"].drop(columns="position")),
    }
