"""The summary with which a run ends."""

import pandas as pd
from rich import box
from rich.table import Table
from rich.text import Text

from yardplan.cli.terminal import count_by_severity, out, plain, print_findings
from yardplan.records.results import RunResult
from yardplan.tasks.report.digest import Digest
from yardplan.text import amount, counted

MOST_GROUPS = 15
_MOST_FINDINGS_PER_CODE = 3


def is_partial(result: RunResult) -> bool:
    return bool(result.tables["runs"]["status"].iloc[0] == "partial")


def print_summary(result: RunResult) -> None:
    digest, tables = Digest(result), result.tables
    run, plan = tables["runs"].iloc[0], tables["plan"]
    out.print(f"\n{digest.title}", style="bold")
    if is_partial(result):
        left_out = int((tables["yard_groups"]["status"] != "planned").sum())
        groups = f"{counted(left_out, 'yard group')} could not be planned"
        verdict = groups if left_out else "The plan is partial"
        out.print(f"{verdict}: see the errors below.", style="bold red")
    lines = digest.lines()
    if len(plan):
        ordering, holding = plan["ordering_cost"].sum(), plan["holding_cost"].sum()
        lines["Policy"] = (
            f"{amount(run['cost'])} for the standing policy "
            f"(ordering {amount(ordering)}, holding {amount(holding)})"
        ) + (f"; {_gap(run['gap'])}" if pd.notna(run["gap"]) else "")
    for label, line in lines.items():
        out.print(plain(f"{label:<12} {line}"))
    out.print(_yard_table(digest.yard_groups()))
    print_run_findings(result)


def print_run_findings(result: RunResult) -> None:
    findings = result.findings
    out.print(f"Findings: {count_by_severity(findings)}", style="bold")
    pressing = [finding for finding in findings if finding.severity != "info"]
    print_findings(pressing, most_per_code=_MOST_FINDINGS_PER_CODE)


def new_table(first: str, *numeric: str) -> Table:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    table.add_column(first, overflow="fold")
    for heading in numeric:
        table.add_column(heading, justify="right", overflow="fold")
    return table


def _gap(gap: float) -> str:
    if gap < 1e-12:
        return "proven to be the cheapest"
    return "at most " + f"{max(gap, 1e-8):.6%}".rstrip("0%").rstrip(".") + "% above the best"


def _yard_table(groups: pd.DataFrame) -> Table:
    """If the orders are placed."""
    has_worth = groups["worth"].head(MOST_GROUPS).any()
    figures = ["Status", "Capacity", "Peak stock", "Use", "Cost", *["More space"] * int(has_worth)]
    table = new_table("Yard group", *figures)
    for group in groups.head(MOST_GROUPS).to_dict("records"):
        cells = (
            Text(group["status"], style="" if group["status"] == "planned" else "bold red"),
            amount(group["capacity"]),
            amount(group["projected_peak"]),
            f"{group['use']:.0%}" if group["use"] < float("inf") else "-",
            amount(group["schedule_cost"]),
            group["worth"],
        )
        table.add_row(Text(plain(group["yard_group"])), *cells[: len(figures)])
    if len(groups) > MOST_GROUPS:
        table.caption = f"And {len(groups) - MOST_GROUPS:,} emptier groups.\n"
        table.caption_justify = "left"
    return table
