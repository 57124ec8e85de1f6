"""Findings about single materials and yard groups, kept to a number that can be read."""

from collections.abc import Callable

import numpy as np

from yardplan.finding_limit import MOST_FINDINGS
from yardplan.findings import Finding, Severity, Summary
from yardplan.records.arrays import Ints
from yardplan.tasks.orders.parameters import Parameters
from yardplan.text import amount, counted, some


def for_materials(
    parameters: Parameters,
    rows: Ints,
    severity: Severity,
    code: str,
    message: Callable[[int], str],
    *,
    listed_in: str | None = None,
) -> list[Finding]:
    """A finding for each of the first `rows`, and one that counts the rest."""
    ids, groups = parameters.labels["material_id"], parameters.labels["yard_group"]
    findings = [
        Finding(severity, code, message(row), material_id=ids.iat[row], yard_group=groups.iat[row])
        for row in rows[:MOST_FINDINGS].tolist()
    ]
    return findings + _rest(ids.take(rows).tolist(), "material", severity, code, listed_in)


def for_groups(
    parameters: Parameters,
    groups: Ints,
    code: str,
    describe: Callable[[int], tuple[int, str]],
    *,
    listed_in: str | None = None,
) -> list[Finding]:
    """Warnings about yard groups. `describe` gives the row most to blame, and the message."""
    findings = []
    for group in groups[:MOST_FINDINGS].tolist():
        row, message = describe(group)
        material_id, name = (
            parameters.labels["material_id"].iat[row],
            parameters.groups.index[group],
        )
        findings.append(Finding("warning", code, message, material_id=material_id, yard_group=name))
    return findings + _rest(
        parameters.groups.index[groups].tolist(), "yard group", "warning", code, listed_in
    )


def _rest(
    every: list[str], noun: str, severity: Severity, code: str, listed_in: str | None
) -> list[Finding]:
    if not (rest := every[MOST_FINDINGS:]):
        return []
    where = f" The table `{listed_in}` has them all." if listed_in else ""
    message = f"The same holds for {counted(len(rest), f'more {noun}')}: {some(rest)}.{where}"
    return [Summary(severity, code, message, names=tuple(rest))]


def soonest_first(days: Ints, before: int) -> Ints:
    """The rows whose day lies before `before`."""
    rows = np.flatnonzero(days < before)
    return rows[np.argsort(days[rows], kind="stable")]


def names(parameters: Parameters, rows: Ints) -> str:
    return some(parameters.labels["material_id"].take(rows).tolist())


def quantity_of(parameters: Parameters, row: int, value: float) -> str:
    return f"{amount(value)} {parameters.labels['unit'].iat[row]}"


def caveat(parameters: Parameters, row: int) -> str:
    """A sentence to append to a finding that rests on this material's stock, or nothing."""
    return "" if parameters.materials.is_counted[row] else " Its stock is assumed, not counted."
