"""A result in a few lines and one table, for a notebook or for `print`."""

from dataclasses import dataclass
from html import escape

import pandas as pd

from yardplan.api.arguments import in_python
from yardplan.batches import grouped
from yardplan.flows.replay import Replay, words
from yardplan.records.results import RunResult
from yardplan.tasks.report import formats
from yardplan.tasks.report.digest import Digest
from yardplan.text import counted

_MOST_ORDERS, _MOST_FINDINGS = 10, 6


@dataclass(frozen=True)
class Summary:
    title: str
    lines: list[str]
    caption: str
    # Of text, without an index.
    table: pd.DataFrame
    remarks: list[str]

    def as_text(self) -> str:
        parts = ["\n".join([self.title, *self.lines]), "\n".join(self.remarks)]
        if len(self.table):
            parts.insert(1, f"{self.caption}\n{self.table.to_string(index=False)}")
        return "\n\n".join(filter(None, parts))

    def as_html(self) -> str:
        """The classes keep a notebook from setting what stands between two $ as a formula."""
        parts = [f"<h4>{escape(self.title)}</h4>", _as_list(self.lines)]
        if len(self.table):
            parts += [f"<p><b>{escape(self.caption)}</b></p>", self.table.to_html(index=False)]
        body = "".join([*parts, _as_list(self.remarks)])
        return f'<div class="tex2jax_ignore mathjax_ignore">{body}</div>'


def _as_list(lines: list[str]) -> str:
    return f"<ul>{''.join(f'<li>{formats.prose(line)}</li>' for line in lines)}</ul>" * bool(lines)


def plan_summary(result: RunResult) -> Summary:
    digest = Digest(result)
    lines = [f"{label}: {line}" for label, line in digest.lines().items()]
    if digest.view.run["status"] == "partial":
        lines.insert(0, "The plan is partial: see the errors below.")
    if assumed := digest.today.materials_with_assumed_stock:
        lines.append(f"Stock: assumed for {counted(assumed, 'material')}, for lack of a count")
    dearest = digest.view.orders.sort_values("value", ascending=False, kind="stable")
    rows = [
        {
            "Material": digest.label(order),
            "Kind": order["kind"],
            "Quantity": f"{formats.quantity(order['quantity'])} {order['unit']}",
            "Value": formats.cents(order["value"]) or None,
            "Due": f"{order['due_on']:%Y-%m-%d}",
            "Supplier": order["supplier_id"],
            "Doubt": order["doubt"],
        }
        for order in digest.view.described(dearest.head(_MOST_ORDERS)).to_dict("records")
    ]
    table = pd.DataFrame(rows).dropna(axis="columns", how="all").fillna("")
    caption = "Today's orders" + ", dearest first" * ("Value" in table)
    caption += f" ({len(table)} of {len(dearest):,})" * (len(table) < len(dearest))
    return Summary(digest.title, lines, caption, table, _findings(result))


def _findings(result: RunResult) -> list[str]:
    """One of each kind of error and warning, worst first."""
    pressing = [finding for finding in result.findings if finding.severity != "info"]
    kinds = grouped(pressing, lambda finding: finding.code).values()
    lines = [in_python(f"{first.severity.capitalize()}: {first}") for first, *_ in kinds]
    lines = lines[:_MOST_FINDINGS]
    rest = len(pressing) - len(lines)
    return lines + [f"And {rest:,} more, in `findings`."] * bool(rest)


def replay_summary(replay: Replay) -> Summary:
    methods = [words.METHOD_NAMES[name] for name in replay.methods.index]
    table = pd.DataFrame(words.figure_rows(replay), columns=["", *methods])
    notes = list(map(in_python, replay.notes))
    return Summary(
        f"Replay of {words.span(replay)}", words.conclusions(replay), "Figures", table, notes
    )
