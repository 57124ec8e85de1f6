"""Collects findings, the materials and yard groups that they hold, and those that stop the run."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import islice

import pandas as pd

from yardplan.batches import grouped
from yardplan.findings import Finding, Severity
from yardplan.text import counted, some


@dataclass
class Report:
    most_listed: int
    findings: list[Finding] = field(default_factory=list)
    stops: list[Finding] = field(default_factory=list)
    # By yard group and by material: the first finding that held it.
    held_groups: dict[str, str] = field(default_factory=dict)
    held_materials: dict[str, str] = field(default_factory=dict)

    def add(self, finding: Finding) -> None:
        self.findings.append(finding)

    def add_some(self, alike: Iterable[Finding], total: int, table_name: str) -> None:
        """List the first few of `total` findings of one kind; a generator makes only those."""
        listed = list(islice(alike, self.most_listed))
        self.findings += listed
        if listed and total > len(listed):
            message = (
                f"{total - len(listed):,} more of this kind in {table_name}, {total:,} in all. "
                "Raise `validation.max_findings` to list them."
            )
            self.add(Finding(listed[0].severity, listed[0].code, message))

    def add_by_kind(self, findings: Iterable[Finding], table_name: str) -> None:
        for alike in grouped(findings, lambda one: (one.severity, one.code)).values():
            self.add_some(alike, len(alike), table_name)

    def add_for_rows(self, rows: pd.DataFrame, severity: Severity, code: str, text: str) -> None:
        """One finding about these rows, which have a material_id, a file and a row_number."""
        if rows.empty:
            return
        ids, file = list(rows["material_id"].unique()), rows["file"].iloc[0]
        message = f"{counted(len(rows), 'row')} of {some(ids)}: {text}"
        row = int(rows["row_number"][rows["file"] == file].min())
        only = ids[0] if len(ids) == 1 else None
        self.add(Finding(severity, code, message, file, row, material_id=only))

    def add_all(self, findings: Iterable[Finding]) -> None:
        """The errors among them stop the run."""
        for finding in findings:
            (self.stop if finding.severity == "error" else self.add)(finding)

    def stop(self, finding: Finding) -> None:
        self.add(finding)
        self.stops.append(finding)

    def hold_groups(self, groups: Iterable[str], reason: Finding | str) -> None:
        """The caller lists the finding."""
        _keep_first(self.held_groups, groups, str(reason))

    def hold_materials(self, material_ids: Iterable[str], reason: Finding | str) -> None:
        """The caller lists the finding."""
        _keep_first(self.held_materials, material_ids, str(reason))


def _keep_first(reasons: dict[str, str], names: Iterable[str], reason: str) -> None:
    for name in names:
        reasons.setdefault(name, reason)


def until_then(held: Iterable[str], noun: str) -> str:
    """The sentence that ends the finding which holds these yard groups, materials or products."""
    names = sorted(held)
    if not names:
        return ""
    subject = f"{noun} {names[0]} is" if len(names) == 1 else f"{noun}s {some(names)} are"
    return f" Until then, {subject} not planned."
