"""What a stage has to tell the user about the data or the plan."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

Severity = Literal["error", "warning", "info"]
SEVERITIES: tuple[Severity, ...] = ("error", "warning", "info")
# Codes that the run acts on. Both are notified, and the first makes the run partial.
INPUT_OVERDUE = "input_overdue"
INPUT_LATE = "input_late"


@dataclass(frozen=True, slots=True)
class Finding:
    """One fact, with its place.

    An error stops the run or keeps a yard group from being planned; a warning wants a look; info
    records an assumption. `message` says what is wrong and what to do, and leaves the place to
    the other fields. `code` is stable, in snake_case, and shared by findings of one kind.
    """

    severity: Severity
    code: str
    message: str
    file: str | None = None
    row: int | None = None
    column: str | None = None
    material_id: str | None = None
    yard_group: str | None = None
    site_id: str | None = None
    # What a stage gives in place of `material_id`. `Inputs.with_id` turns it back.
    item: int | None = None

    @property
    def place(self) -> str:
        """For example `stock.csv, row 4, column quantity, material ORE`."""
        parts = (
            ("", self.file),
            ("row ", self.row),
            ("column ", self.column),
            ("material ", self.material_id),
            ("yard group ", None if self.material_id else self.yard_group),
            ("site ", self.site_id),
        )
        return ", ".join(f"{label}{value}" for label, value in parts if value is not None)

    def __str__(self) -> str:
        return f"{self.place}: {self.message}" if self.place else self.message


@dataclass(frozen=True, slots=True)
class Summary(Finding):
    """Stands for the findings of one kind that are too many to list."""

    # The items or yard groups that they would have been about.
    subjects: tuple[int | str, ...] = ()


def worst_first(findings: Iterable[Finding]) -> list[Finding]:
    """Order by severity, then code, keeping the given order within a code."""
    return sorted(findings, key=lambda finding: (SEVERITIES.index(finding.severity), finding.code))


def faults_in_history(findings: Iterable[Finding]) -> list[Finding]:
    """Faults in files bear on a backtest or a replay; those of today's plan do not."""
    return [
        finding
        for finding in findings
        if finding.severity != "info" and finding.file and not finding.code.startswith("plan_")
    ]
