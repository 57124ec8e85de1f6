"""Findings about single items and yard groups, kept to a number that can be read."""

from collections.abc import Callable

import numpy as np

from yardplan.finding_limit import MOST_FINDINGS
from yardplan.findings import Finding, Severity, Summary
from yardplan.records.arrays import Bools, Ints
from yardplan.tasks.orders.parameters.items import Parameters
from yardplan.tasks.orders.records import NEVER
from yardplan.text import counted, some

# These ask the buyer to order or to chase, which is not hers to do where a supplier manages stock.
_FOR_BUYERS = ("order_late", "order_in_doubt", "open_order_overdue", "open_order_forgotten")


def for_items(
    parameters: Parameters,
    rows: Ints,
    code: str,
    message: Callable[[int], str],
    listed_in: str | None = None,
    severity: Severity = "warning",
) -> list[Finding]:
    """A finding for each of the first `rows`, and one that counts the rest."""
    if code in _FOR_BUYERS:
        rows = rows[~parameters.items.is_managed[rows]]
    findings = [
        _about(parameters, row, severity, code, message(row))
        for row in rows[:MOST_FINDINGS].tolist()
    ]
    if len(rest := rows[MOST_FINDINGS:]):
        text = _the_same(len(rest), "material", parameters.names(rest), listed_in)
        findings.append(Summary(severity, code, text, subjects=(*parameters.item_of_row[rest],)))
    return findings


def for_groups(
    parameters: Parameters,
    groups: Ints,
    code: str,
    describe: Callable[[int], tuple[int, str]],
    listed_in: str | None = None,
) -> list[Finding]:
    """Warnings about yard groups. `describe` gives the row most to blame, and the message."""
    described = map(describe, groups[:MOST_FINDINGS].tolist())
    findings = [_about(parameters, row, "warning", code, message) for row, message in described]
    if rest := parameters.groups.index[groups[MOST_FINDINGS:]].tolist():
        text = _the_same(len(rest), "yard group", some(rest), listed_in)
        findings.append(Summary("warning", code, text, subjects=tuple(rest)))
    return findings


def _about(parameters: Parameters, row: int, severity: Severity, code: str, text: str) -> Finding:
    item, group = int(parameters.item_of_row[row]), parameters.labels["yard_group"].iat[row]
    return Finding(severity, code, text, item=item, yard_group=group)


def _the_same(count: int, noun: str, names: str, listed_in: str | None) -> str:
    where = f" The table `{listed_in}` has them all." if listed_in else ""
    return f"The same holds for {counted(count, f'more {noun}')}: {names}.{where}"


def soonest_first(days: Ints) -> Ints:
    """The rows whose day is not NEVER."""
    rows = np.flatnonzero(days < NEVER)
    return rows[np.argsort(days[rows], kind="stable")]


def caveat(is_counted: Bools, row: int) -> str:
    """A sentence to append to a finding that rests on this item's stock, or nothing."""
    return "" if is_counted[row] else " Its stock is assumed, not counted."
