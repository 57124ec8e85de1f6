"""Prints a what-if beside the published plan."""

import pandas as pd
from rich.table import Table
from rich.text import Text

from yardplan.cli.json_output import table_rows
from yardplan.cli.summary import MOST_GROUPS, new_table
from yardplan.cli.terminal import out, plain, print_indented
from yardplan.records.results import RunResult
from yardplan.records.sites import at_site
from yardplan.tasks.whatif import key_figures
from yardplan.text import amount, counted

_MOST_CHANGES = 8
_TOTALS = {
    "cost_per_year": "Cost a year",
    "orders_per_year": "Orders a year",
    "safety_stock": "Safety stock",
    "mean_stock": "Mean stock",
    "peak_stock": "Peak stock",
    "capacity": "Yard capacity",
    "stockouts_per_year": "Stock-outs a year, simulated",
}


def comparison(published: RunResult | None, what_if: RunResult) -> dict[str, object]:
    """The same for `--json`."""

    def totals(result: RunResult) -> dict[str, object]:
        figures = key_figures(result)
        return {column: figures[column].sum() for column in _TOTALS}

    return {
        "totals": totals(what_if),
        "published": published and {"run_id": published.run_id, "totals": totals(published)},
        "plan_changes": table_rows(what_if.tables["plan_changes"]),
    }


def print_comparison(published: RunResult, what_if: RunResult) -> None:
    before, after = key_figures(published), key_figures(what_if)
    as_of = published.tables["runs"]["as_of"].iloc[0]
    out.print(f"\nWhat-if beside the published plan of {as_of:%Y-%m-%d}", style="bold")
    for name, figures in (("published plan", before), ("what-if", after)):
        if left_out := int((figures["status"] != "planned").sum()):
            groups = counted(left_out, "yard group")
            warning = f"In the {name}, {groups} could not be planned, so totals do not compare."
            out.print(warning, style="bold red")
    out.print(_totals(before, after))
    out.print(_groups(before, after))
    _print_changes(what_if.tables["plan_changes"])


def _totals(before: pd.DataFrame, after: pd.DataFrame) -> Table:
    table = new_table("", "Published", "What-if", "Change")
    for column, label in _TOTALS.items():
        old, new = float(before[column].sum()), float(after[column].sum())
        table.add_row(label, amount(old), amount(new), _change(old, new))
    table.add_row("Stock-out risk a cycle", _risk(before), _risk(after), "")
    return table


def _risk(figures: pd.DataFrame) -> str:
    cycles = figures["orders_per_year"].sum()
    return f"{figures['stockouts_per_year'].sum() / cycles:.2%}" if cycles else "-"


def _change(old: float, new: float) -> str:
    if pd.isna(new - old):
        return "-"
    if old == new:
        return "0"
    share = f" ({new / old - 1:+.1%})" if old else ""
    return f"{'+' if new > old else ''}{amount(new - old)}{share}"


def _groups(before: pd.DataFrame, after: pd.DataFrame) -> Table:
    table = new_table("Yard group", "Status", "Cost a year", "Change", "Peak stock", "Capacity")
    after = after.assign(old_cost=before["cost_per_year"].reindex(after.index))
    moved = (after["cost_per_year"] - after["old_cost"]).abs()
    after = after.assign(moved=moved).sort_values(["status", "moved"], ascending=False)
    for name, group in after.head(MOST_GROUPS).iterrows():
        is_planned = group["status"] == "planned"
        table.add_row(
            Text(plain(name)),
            Text(group["status"], style="" if is_planned else "bold red"),
            amount(group["cost_per_year"]),
            _change(group["old_cost"], group["cost_per_year"]) if is_planned else "-",
            amount(group["peak_stock"]),
            amount(group["capacity"]),
        )
    return table


def _print_changes(changes: pd.DataFrame) -> None:
    out.print(f"Policy changes: {counted(len(changes), 'material')}", style="bold")
    moved = (changes["total_cost_after"].fillna(0) - changes["total_cost_before"].fillna(0)).abs()
    for row in changes.loc[moved.nlargest(_MOST_CHANGES).index].to_dict("records"):
        figures = ", ".join(
            f"{label} {amount(row[f'{name}_before'])} to {amount(row[f'{name}_after'])}"
            for name, label in (("order_quantity", "order"), ("safety_stock", "safety stock"))
        )
        print_indented(
            plain(f"{at_site(row['material_id'], row['site_id'])}: {figures}. {row['explanation']}")
        )
    if len(changes) > _MOST_CHANGES:
        print_indented(f"... and {len(changes) - _MOST_CHANGES:,} more; --out writes them all")
    out.print()
