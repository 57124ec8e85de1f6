"""Applies the user's own GX expectations, from yardplan.toml and from expectations/TABLE*.json."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
from great_expectations.exceptions.exceptions import (
    ExpectationNotFoundError,
    GreatExpectationsError,
)
from great_expectations.expectations.expectation import (
    ColumnMapExpectation,
    ColumnPairMapExpectation,
    Expectation,
    MulticolumnMapExpectation,
)
from great_expectations.expectations.metadata_types import FailureSeverity
from great_expectations.expectations.registry import (
    get_expectation_impl,
    list_registered_expectation_implementations,
)

from yardplan.errors import SettingsError
from yardplan.findings import Finding, Severity
from yardplan.records.run import Run
from yardplan.tables.checks import Check, sentence, shown
from yardplan.tables.inputs import INPUT_TABLES, InputTable
from yardplan.tasks.validate.checks.faults import Faults
from yardplan.tasks.validate.checks.gx import ExpectationResult, evaluate, silenced
from yardplan.tasks.validate.loads import Load
from yardplan.tasks.validate.report import Report
from yardplan.text import did_you_mean

_CODE = "own_expectation"
_SEVERITIES: dict[str, Severity] = {"critical": "error", "warning": "warning", "info": "info"}
_COLUMN_ARGUMENTS = ("column", "column_A", "column_B")
_COMPARES_ROWS = re.compile("be_unique|increasing|decreasing|z_scores")
_LONGEST_QUOTE = 200


@dataclass(frozen=True)
class _Own:
    expectation: Expectation
    # Where the user wrote it.
    origin: str
    severity: Severity
    wording: str
    arguments: dict[str, Any]

    @property
    def column(self) -> str | None:
        return self.arguments.get("column") or self.arguments.get("column_A")

    @property
    def checks_each_row_alone(self) -> bool:
        by_row = ColumnMapExpectation | ColumnPairMapExpectation | MulticolumnMapExpectation
        return (
            isinstance(self.expectation, by_row)
            and not _COMPARES_ROWS.search(self.expectation.expectation_type)
            and self.arguments.get("mostly", 1) == 1
        )

    def explain(self, row: Mapping[str, Any]) -> str:
        subject = f"{self.column} is {shown(row[self.column])}, which" if self.column else "It"
        return f"{subject} fails your expectation: {self.wording}"


def apply_own_expectations(faults: Faults, folder: Path) -> None:
    """Each newest file is a batch; older ones still face the tests of single rows, together."""
    staging = faults.staging
    own = _own_expectations(staging.run, faults.table, folder)
    loads = [load for load in staging.staged[faults.table.name] if load.row_count]
    if not own or not loads:
        return
    newest_scan = max(load.scan_id for load in loads)
    newest = [load for load in loads if load.scan_id == newest_scan]
    for load in newest:
        _apply(faults, own, [load])
    by_row = [one for one in own if one.checks_each_row_alone]
    if by_row and len(newest) < len(loads):
        _apply(faults, by_row, [load for load in loads if load.scan_id != newest_scan])


def _apply(faults: Faults, own: Sequence[_Own], loads: Sequence[Load]) -> None:
    rows = faults.staging.frame(
        "checks/rows_of_loads",
        {"load_ids": [load.load_id for load in loads]},
        table=faults.table.name,
        cells=", ".join(_needed_columns(faults.table, own)),
    )
    row_keys = rows.pop("row_key").to_numpy()
    for one, outcome in zip(own, evaluate([one.expectation for one in own], rows), strict=True):
        if outcome.error:
            raise SettingsError(f"{one.origin} cannot be evaluated: {_short(outcome.error)}")
        if outcome.passed:
            continue
        if not len(outcome.failed_rows):
            faults.remarks.append(_table_finding(one, outcome, loads[-1]))
        elif one.severity == "error":
            faults.add(Check(_CODE, one.column, one.explain), row_keys[outcome.failed_rows])
        else:
            faults.remarks += _row_findings(faults, one, pd.Series(row_keys[outcome.failed_rows]))


def _needed_columns(table: InputTable, own: Sequence[_Own]) -> list[str]:
    if any(one.column is None for one in own):
        return table.column_names
    mentioned = repr([one.arguments for one in own])
    return [name for name in table.column_names if name in mentioned]


def _table_finding(one: _Own, outcome: ExpectationResult, load: Load) -> Finding:
    observed = "" if outcome.observed is None else f" Observed: {_short(shown(outcome.observed))}"
    # A file that has left the inbox can be neither mended nor removed.
    severity = "warning" if one.severity == "error" and not load.in_inbox else one.severity
    message = f"It fails your expectation: {one.wording}{observed}"
    return Finding(severity, _CODE, message, load.file, column=one.column)


def _row_findings(faults: Faults, one: _Own, row_keys: pd.Series) -> list[Finding]:
    bounded, table = Report(faults.staging.report.most_listed), faults.table.name
    keys = row_keys.head(bounded.most_listed).tolist()
    rows = faults.staging.select(f"FROM {table}_rows WHERE row_key IN {keys} ORDER BY row_key")
    findings = (
        Finding(
            one.severity,
            _CODE,
            one.explain(row),
            row["file"],
            row["row_number"],
            one.column,
            row.get("material_id"),
        )
        for row in rows
    )
    bounded.add_some(findings, len(row_keys), table)
    return bounded.findings


def _own_expectations(run: Run, table: InputTable, folder: Path) -> list[_Own]:
    written = [
        (f"yardplan.toml: validation.expectations number {number}", entry.model_dump())
        for number, entry in enumerate(run.settings.validation.expectations, start=1)
        if entry.table == table.name
    ]
    written += _saved_suites(folder, table)
    return [_built(table, origin, entry) for origin, entry in written]


def _saved_suites(folder: Path, table: InputTable) -> Iterator[tuple[str, dict[str, Any]]]:
    for file in sorted(folder.glob("[!.]*.json")):
        origin, name = f"{folder.name}/{file.name}", file.name.casefold()
        if not name.startswith(tuple(INPUT_TABLES)):
            raise SettingsError(
                f"{origin}: the name must start with one of {', '.join(INPUT_TABLES)}."
            )
        if not name.startswith(table.name):
            continue
        try:
            entries = [dict(entry) for entry in json.loads(file.read_bytes())["expectations"]]
        except (OSError, ValueError, KeyError, TypeError) as error:
            raise SettingsError(
                f"{origin} is not a GX suite: a JSON object with a list `expectations` ({error})."
            ) from None
        for number, entry in enumerate(entries, start=1):
            yield f"{origin}: expectation number {number}", entry


def _built(table: InputTable, origin: str, entry: dict[str, Any]) -> _Own:
    name = str(entry.get("type") or entry.get("expectation_type"))
    try:
        arguments = dict(entry.get("kwargs") or {})
        severity = arguments.pop("severity", None) or entry.get("severity") or "critical"
        with silenced():
            expectation = get_expectation_impl(name)(
                **arguments, severity=FailureSeverity(severity)
            )
    except ExpectationNotFoundError:
        hint = did_you_mean(name, list_registered_expectation_implementations())
        raise SettingsError(f"{origin}: GX has no expectation `{name}`.{hint}") from None
    except (ValueError, TypeError, GreatExpectationsError) as error:
        raise SettingsError(f"{origin}: {_short(str(error))}") from None
    for column in (arguments[key] for key in _COLUMN_ARGUMENTS if key in arguments):
        if column not in table.column_names:
            hint = did_you_mean(str(column), table.column_names)
            raise SettingsError(f"{origin}: {table.name} has no column `{column}`.{hint}")
    given = ", ".join(f"{key}={value}" for key, value in arguments.items() if key != "column")
    wording = str(entry.get("description") or (f"{name}, {given}" if given else name))
    return _Own(expectation, origin, _SEVERITIES[severity], _short(wording), arguments)


def _short(text: str) -> str:
    line = " ".join(text.split())
    return sentence(line if len(line) <= _LONGEST_QUOTE else f"{line[:_LONGEST_QUOTE]}...")
