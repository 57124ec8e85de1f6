"""Caps the number of findings of one kind, where thousands of materials would get one."""

from collections.abc import Callable

import numpy as np

from yardplan.findings import Finding
from yardplan.records.arrays import Bools, Floats

MOST_FINDINGS = 50


def limited_findings(
    affected: Bools, weight: Floats, finding_of: Callable[[int], Finding], rest: str
) -> list[Finding]:
    """The findings of the weightiest entries, then one that counts the others and says `rest`."""
    entries = np.flatnonzero(affected)
    entries = entries[np.argsort(-weight[entries], kind="stable")]
    listed = len(entries) if len(entries) <= MOST_FINDINGS + 1 else MOST_FINDINGS
    findings = [finding_of(int(entry)) for entry in entries[:listed]]
    if listed < len(entries):
        message = f"{len(entries) - listed:,} more materials {rest}"
        findings.append(Finding(findings[0].severity, findings[0].code, message))
    return findings
