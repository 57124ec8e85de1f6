"""Prints a what-if beside the published plan."""

import math

import pandas as pd
from rich.table import Table
from rich.text import Text

from yardplan.cli.json_output import table_rows
from yardplan.cli.summary import MOST_GROUPS, new_table
from yardplan.cli.terminal import out, plain, print_indented
from yardplan.records.results import RunResult
from yardplan.tasks.report.digest import Digest
from yardplan.tasks.report.overview import changed_thing
from yardplan.tasks.whatif import key_figures
from yardplan.text import amount, counted

_MOST_CHANGES = 8
_ORDER_TOTALS = {
    "order_cost_per_year": "Cost of the orders a year",
    "proposals_per_year": "Orders a year",
    "transfers_per_year": "Of which transfers",
    "make_orders_per_year": "Of which make orders",
    "order_value_per_year": "Value of the priced purchases",
    "materials_running_out": "Materials that run out",
    "overfull_days": "Days that a yard overflows",
}
_ONLY_IF_ANY = ("transfers_per_year", "make_orders_per_year", "order_value_per_year")
_POLICY_TOTALS = {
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
        return {column: _total(figures, column) for column in _ORDER_TOTALS | _POLICY_TOTALS}

    return {
        "totals": totals(what_if),
        "published": published and {"run_id": published.run_id, "totals": totals(published)},
        "run_changes": table_rows(what_if.tables["run_changes"]),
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
    digest = Digest(what_if)
    out.print(_totals("The orders", _ORDER_TOTALS, before, after))
    out.print(_groups(before, after))
    _print_order_changes(digest)
    policy = _totals("The standing policy", _POLICY_TOTALS, before, after)
    policy.add_row("Stock-out risk a cycle", _risk(before), _risk(after), "")
    policy.caption = "These hold only if you order by the policy, in place of the proposals.\n"
    policy.caption_justify = "left"
    out.print(policy)
    _print_policy_changes(digest)


def _totals(title: str, labels: dict[str, str], before: pd.DataFrame, after: pd.DataFrame) -> Table:
    table = new_table(title, "Published", "What-if", "Change")
    for column, label in labels.items():
        old, new = _total(before, column), _total(after, column)
        if old > 0 or new > 0 or column not in _ONLY_IF_ANY:
            table.add_row(label, amount(old), amount(new), _change(old, new))
    return table


def _total(figures: pd.DataFrame, column: str) -> float:
    """NaN for a figure of the orders that no group has, as in an earlier release's run."""
    return float(figures[column].sum(min_count=int(column in _ORDER_TOTALS)))


def _risk(figures: pd.DataFrame) -> str:
    cycles = figures["orders_per_year"].sum()
    return f"{figures['stockouts_per_year'].sum() / cycles:.2%}" if cycles else "-"


def _change(old: float, new: float) -> str:
    if pd.isna(new - old):
        return "-"
    if math.isclose(old, new):
        return "0"
    share = f" ({new / old - 1:+.1%})" if old else ""
    return f"{'+' if new > old else ''}{amount(new - old)}{share}"


def _groups(before: pd.DataFrame, after: pd.DataFrame) -> Table:
    table = new_table("Yard group", "Status", "Cost a year", "Change", "Peak stock", "Capacity")
    after = after.assign(old_cost=before["order_cost_per_year"].reindex(after.index))
    moved = (after["order_cost_per_year"] - after["old_cost"]).abs()
    after = after.assign(moved=moved).sort_values(["status", "moved"], ascending=False)
    for name, group in after.head(MOST_GROUPS).iterrows():
        is_planned = group["status"] == "planned"
        table.add_row(
            Text(plain(name)),
            Text(group["status"], style="" if is_planned else "bold red"),
            amount(group["order_cost_per_year"]),
            _change(group["old_cost"], group["order_cost_per_year"]),
            amount(group["projected_peak"]),
            amount(group["capacity"]),
        )
    return table


def _print_order_changes(digest: Digest) -> None:
    today = digest.today
    out.print(
        f"Stock-outs, and the orders of two weeks: {today.changes or 'no change'}", style="bold"
    )
    for listing in (today.changed_stockouts, today.changed_orders):
        for row in listing.rows[:_MOST_CHANGES]:
            is_order = row["subject"] == "order"
            kind = "lost from" if digest.view.loses_unmet_demand else "short from"
            unit: str = row["unit"] if pd.notna(row["unit"]) else "units"
            sides = [
                f"{amount(row[f'quantity_{side}'])} {unit} "
                f"{'due on' if is_order else kind} {row[f'day_{side}']:%Y-%m-%d}"
                for side in ("after", "before")
                if pd.notna(row[f"day_{side}"])
            ]
            change = row["change"]
            if change == "switched":
                change += f" from {row['supplier_id_before']} to {row['supplier_id_after']}"
            what = f"{changed_thing(row['subject'], row['kind'])} {change}, {', was '.join(sides)}"
            print_indented(plain(f"{digest.label(row)}: {what}. {row['explanation']}"))
        _print_rest(listing.count)


def _print_rest(count: int) -> None:
    if count > _MOST_CHANGES:
        print_indented(f"... and {count - _MOST_CHANGES:,} more; --out writes them all")


def _print_policy_changes(digest: Digest) -> None:
    changes = digest.view.tables["plan_changes"]
    out.print(f"Policy changes: {counted(len(changes), 'material')}", style="bold")
    moved = (changes["total_cost_after"].fillna(0) - changes["total_cost_before"].fillna(0)).abs()
    for row in changes.loc[moved.nlargest(_MOST_CHANGES).index].to_dict("records"):
        figures = ", ".join(
            f"{label} {amount(row[f'{name}_before'])} to {amount(row[f'{name}_after'])}"
            for name, label in (("order_quantity", "order"), ("safety_stock", "safety stock"))
        )
        print_indented(plain(f"{digest.label(row)}: {figures}. {row['explanation']}"))
    _print_rest(len(changes))
    out.print()
