"""Collects findings, the yard groups that they hold, and those that stop the run."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import islice

from yardplan.findings import Finding
from yardplan.text import some


@dataclass
class Report:
    most_listed: int
    findings: list[Finding] = field(default_factory=list)
    stops: list[Finding] = field(default_factory=list)
    _reasons: dict[str, str] = field(default_factory=dict)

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
        by_kind: dict[tuple[str, str], list[Finding]] = {}
        for finding in findings:
            by_kind.setdefault((finding.severity, finding.code), []).append(finding)
        for alike in by_kind.values():
            self.add_some(alike, len(alike), table_name)

    def stop(self, finding: Finding) -> None:
        self.add(finding)
        self.stops.append(finding)

    def hold(self, groups: Iterable[str], finding: Finding) -> None:
        """A group's reason is the first finding that held it. The caller lists the finding."""
        reason = str(finding)
        for group in groups:
            self._reasons.setdefault(group, reason)

    def held_groups(self) -> dict[str, str]:
        return dict(sorted(self._reasons.items()))


def until_then(groups: Iterable[str]) -> str:
    names = sorted(groups)
    if not names:
        return ""
    subject = f"group {names[0]} is" if len(names) == 1 else f"groups {some(names)} are"
    return f" Until then, yard {subject} not planned."
