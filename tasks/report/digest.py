"""A run in a few lines, as the page has it, for the terminal, notebooks and messages."""

import pandas as pd

from yardplan.records.results import RunResult
from yardplan.records.sites import at_site
from yardplan.tasks.report import formats, overview, words
from yardplan.tasks.report.listing import Listing, Row
from yardplan.tasks.report.run_view import RunView
from yardplan.text import amount, counted

_LEFT_OUT = (
    *("orders", "forecast", "fits", "fit_histograms", "findings", "reconciliation"),
    *("pegging", "supplier_schedules"),
)
_MOST_NAMES = 3


class Digest:
    def __init__(self, result: RunResult) -> None:
        tables = {name: result.tables[name] for name in result.tables if name not in _LEFT_OUT}
        self.view = RunView(RunResult(result.run_id, tables | {"orders": result.todays_orders}))
        self.today = overview.today(self.view)

    @property
    def title(self) -> str:
        view = self.view
        materials = counted(view.plan["material_id"].nunique(), "material")
        materials += f" at {len(view.site_ids)} sites" * view.has_sites
        return (
            f"Plan for {materials}, {view.run['horizon_days']:.0f} days from {view.as_of:%Y-%m-%d}"
        )

    def lines(self) -> dict[str, str]:
        """By label, and only those that have something to say."""
        today = self.today
        lines = {
            "Today": self._work(),
            "Value": self._value(),
            "Running out": self._stockouts(),
            "Overflowing": _some(
                today.overfull_groups,
                [
                    f"{row['yard_group']} on {counted(int(row['overfull_days']), 'day')}"
                    for row in today.overfull_groups.rows[:_MOST_NAMES]
                ],
            ),
            "Changes": today.changes,
            "Orders": self._cost(),
        }
        return {label: line for label, line in lines.items() if line}

    def yard_groups(self) -> pd.DataFrame:
        """The most pressing first, with `use` at the orders' peak and `worth` in words."""
        groups = self.view.yard_groups
        saving = groups["extra_space_saving_per_year"]
        worth = [
            f"{amount(extra)} more saves {f'{amount(saved)} a year' if saved > 0 else 'nothing'}"
            if pd.notna(saved)
            else ""
            for extra, saved in zip(groups["schedule_extra_space"], saving, strict=True)
        ]
        groups = groups.assign(use=groups["projected_peak"] / groups["capacity"], worth=worth)
        return groups.sort_values(["status", "use"], ascending=False)

    def _work(self) -> str:
        today, total = self.today, self.today.total
        details = [counted(total.lines, "line")] * bool(total.lines_with_supplier)
        if today.late_orders:
            details.append(f"{today.late_orders:,} late")
        orders = f"{today.purchases} to place" + (f" ({', '.join(details)})" if details else "")
        parts = [orders] + [
            f"{what} to {words.KINDS[kind]['verb'].lower()}"
            for kind, what in today.work.items()
            if kind != "buy"
        ]
        if today.doubtful:
            parts.append(f"{counted(today.doubtful.count, 'order')} in doubt to check first")
        parts.append(f"{counted(today.order_changes.count, 'open order')} to move or chase")
        if today.missing_orders:
            parts.append(
                f"{counted(today.missing_orders, 'placed order')} missing from the exports"
            )
        return ", ".join(parts)

    def _value(self) -> str:
        total = self.today.total
        value = f"{formats.cents(total.value)} {self.view.currency}".rstrip() + " to order today"
        if total.delivery_cost:
            value += f", plus {formats.cents(total.delivery_cost)} for the deliveries"
        if unpriced := total.lines - total.priced_lines:
            value += f"; {counted(unpriced, 'line')} {'has' if unpriced == 1 else 'have'} no price"
        return value if total.priced_lines else ""

    def _stockouts(self) -> str:
        def one(row: Row) -> str:
            size = f"{amount(row['shortfall'])} {row['unit']}"
            facts = f"{size} {'lost' if self.view.loses_unmet_demand else 'short'}"
            facts += {
                "open_order": ", unless an open order is hurried",
                "refusal": ", as refused",
                "sender": ", as its sender is short",
                "part": ", as a part is short",
                "managed": ", managed by its supplier",
            }.get(row["stockout_cause"], "")
            return f"{self.label(row)} on {row['runs_out_on']:%Y-%m-%d} ({facts})"

        return _some(self.today.stockouts, list(map(one, self.today.stockouts.rows[:_MOST_NAMES])))

    def label(self, row: Row) -> str:
        return at_site(row["material_id"], row["site_id"] if self.view.has_sites else None)

    def _cost(self) -> str:
        cost = overview.order_cost(self.view)
        if pd.isna(cost.cost):
            return ""
        parts = [f"{amount(cost.cost)} for the dated orders, from today's stock"]
        # Orders that follow the rule have no bound, and nothing to be compared with.
        if pd.notna(cost.gap):
            scope = ", given the transfers and make orders" * self.view.has_network
            parts.append(f"at most {formats.gap(cost.gap)} above the best{scope}")
        if cost.policy_cost > 0 and cost.is_optimised:
            saving = 1 - cost.cost / cost.policy_cost
            size = f"{abs(saving):.1%} {'less' if saving >= 0 else 'more'} than"
            rule = f"{size if round(saving, 3) else 'the same as'} ordering by the policy"
            if saving < 0 and cost.reason:
                rule += f", which {words.WHY_THE_RULE_IS_CHEAPER[cost.reason]}"
            parts.append(rule)
        if cost.coordination:
            parts.append(cost.coordination.in_words)
        return "; ".join(parts)


def _some(listing: Listing, firsts: list[str]) -> str:
    rest = listing.count - len(firsts)
    return ", ".join(firsts) + (f" and {rest:,} more" if rest else "")
