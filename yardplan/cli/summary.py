"""The summary with which a run ends."""

import pandas as pd
from rich import box
from rich.table import Table
from rich.text import Text

from yardplan.cli.terminal import count_by_severity, out, plain, print_findings
from yardplan.findings import Finding
from yardplan.records.results import RunResult
from yardplan.text import amount, counted

MOST_GROUPS = 15
_MOST_FINDINGS_PER_CODE = 3


def is_partial(result: RunResult) -> bool:
    return bool(result.tables["runs"]["status"].iloc[0] == "partial")


def print_summary(result: RunResult) -> None:
    tables = result.labelled().tables
    run, plan = tables["runs"].iloc[0], tables["plan"]
    materials = counted(plan["material_id"].nunique(), "material")
    materials += f" at {len(sites)} sites" if len(sites := result.site_ids) > 1 else ""
    title = f"Plan for {materials}, {run['horizon_days']} days from {run['as_of']:%Y-%m-%d}"
    out.print(f"\n{title}", style="bold")
    if is_partial(result):
        left_out = int((tables["yard_groups"]["status"] != "planned").sum())
        groups = f"{counted(left_out, 'yard group')} could not be planned"
        verdict = groups if left_out else "The plan is partial"
        out.print(f"{verdict}: see the errors below.", style="bold red")
    if len(plan):
        ordering, holding = plan["ordering_cost"].sum(), plan["holding_cost"].sum()
        out.print(
            f"Cost   {amount(run['cost'])} for the standing policy "
            f"(ordering {amount(ordering)}, holding {amount(holding)})"
        )
    if pd.notna(run["gap"]):
        out.print(f"Gap    {_gap(run['gap'])}")
        if len(schedules := tables["schedules"].query("status == 'planned'")):
            out.print(f"Orders {_orders_cost(schedules)}")
        out.print(f"Today  {_todays_work(result)}")
    out.print(_yard_table(tables["yard_groups"]))
    print_run_findings(result)


def print_run_findings(result: RunResult) -> None:
    rows = result.tables["findings"].drop(columns="position").astype(object)
    findings = [Finding(*row) for row in rows.where(rows.notna(), None).itertuples(index=False)]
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
        return "0%: proven to be the cheapest policy"
    return f"{max(gap, 1e-8):.6%}".rstrip("0%").rstrip(".") + "%: no policy is cheaper by more"


def _orders_cost(schedules: pd.DataFrame) -> str:
    cost, by_rule = schedules["cost"].sum(), schedules["policy_cost"].sum()
    parts = [f"{amount(cost)} for the dated orders, from today's stock"]
    # Orders that follow the rule have no bound, and nothing to be compared with.
    if (bound := schedules["lower_bound"].sum(skipna=False)) > 0:
        parts.append(f"at most {max(cost / bound - 1, 0):.2%} above the best")
    if by_rule > 0 and (schedules["method"] == "optimised").any():
        saving = 1 - cost / by_rule
        rule = f"{abs(saving):.1%} {'less' if saving >= 0 else 'more'} than ordering by the policy"
        overflows = (schedules["policy_overflow_days"] > 0).any()
        parts.append(f"{rule}, which would overfill a yard" if overflows else rule)
    return "; ".join(parts)


def _todays_work(result: RunResult) -> str:
    changes = result.tables["order_changes"].query("status == 'planned'")
    today = result.todays_orders
    doubtful, today = today["doubt"].notna().sum(), today[today["doubt"].isna()]
    late = int(today["is_late"].sum())
    parts = [
        f"{counted(len(today), 'order')} to place" + (f" ({late:,} late)" if late else ""),
        f"{counted(len(changes), 'open order')} to move or chase",
    ]
    if doubtful:
        parts.insert(1, f"{counted(doubtful, 'order')} in doubt to check first")
    if moved := len(result.tables["plan_changes"]):
        parts.append(f"{counted(moved, 'material')} changed since the last plan")
    return ", ".join(parts)


def _yard_table(groups: pd.DataFrame) -> Table:
    table = new_table("Yard group", "Status", "Capacity", "Peak stock", "Use", "Cost", "Unit worth")
    limited = groups["capacity"].where(groups["capacity"] < float("inf"))
    groups = groups.assign(use=groups["peak_stock"] / limited)
    pressing_first = groups.sort_values(["status", "use"], ascending=False)
    for group in pressing_first.head(MOST_GROUPS).to_dict("records"):
        table.add_row(
            Text(plain(group["yard_group"])),
            Text(group["status"], style="" if group["status"] == "planned" else "bold red"),
            amount(group["capacity"]),
            amount(group["peak_stock"]),
            f"{group['use']:.0%}" if group["use"] < float("inf") else "-",
            amount(group["cost"]),
            amount(group["shadow_price"]),
        )
    more = (
        f"And {len(groups) - MOST_GROUPS:,} emptier groups. " if len(groups) > MOST_GROUPS else ""
    )
    table.caption = f"{more}Unit worth: what one more unit of space saves a year.\n"
    table.caption_justify = "left"
    return table
