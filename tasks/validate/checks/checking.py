"""Puts a staged table through every check of single rows."""

import hashlib
from collections.abc import Sequence

import numpy as np
import pandas as pd
from great_expectations.expectations.expectation import Expectation
from great_expectations.expectations.registry import get_expectation_impl

from yardplan.records.arrays import Ints
from yardplan.tables.checks import Check, row_checks
from yardplan.tables.inputs import MATERIALS, InputTable
from yardplan.tasks.validate.checks.faults import Faults
from yardplan.tasks.validate.checks.gx import evaluate
from yardplan.tasks.validate.checks.own import apply_own_expectations
from yardplan.tasks.validate.staging import Staging, to_frame
from yardplan.warehouse import transaction

ROWS_PER_CHUNK = 1_000_000
_NO_ISSUE_DAY = Check(
    "missing_value",
    "issued_on",
    "issued_on is blank in a file with several versions; say which this row is in.",
    "issued_on IS NULL AND has_versions AND problem IS NULL",
)


def check_rows(staging: Staging, table: InputTable) -> Faults:
    """The bad rows of the view TABLE_rows."""
    faults = Faults(staging, table)
    # Materials have rows even without a list of them.
    if table is MATERIALS or any(load.row_count for load in staging.staged[table.name]):
        checks = [*row_checks(table), *[_NO_ISSUE_DAY] * (table.versioning == "plan")]
        for check in (check for check in checks if not check.expectation):
            staging.db.execute(
                f"INSERT INTO {table.name}_faults SELECT row_key, {faults.check_id(check)} "
                f"FROM {table.name}_rows WHERE {check.condition}"
            )
        suite = [check for check in checks if check.expectation]
        if table.versioning == "snapshot":
            # Whole, since a key must be unique, and every time, since a what-if edits the rows.
            rows = staging.db.sql(_rows_to_check(table, suite)).to_arrow_table()
            for check, row_keys in _failures(suite, to_frame(rows)):
                faults.add(check, row_keys)
        else:
            _check_new_loads(faults, suite)
    apply_own_expectations(faults)
    return faults


def _check_new_loads(faults: Faults, suite: Sequence[Check]) -> None:
    """Of a load that was checked before, only the rows that failed are checked again."""
    staging, table = faults.staging, faults.table
    described = repr([(check.expectation, _arguments(check)) for check in suite])
    suite_hash = hashlib.sha256(described.encode()).hexdigest()
    staging.put_identities(staging.staged[table.name], suite_hash)
    staging.execute("checks/cached_results", table=table.name)
    first_check_id = len(faults.checks)
    failures = []
    for where in (
        "load_id IN (SELECT load_id FROM check_results WHERE failed_rows IS NULL)",
        "(load_id, row_number) IN (SELECT (load_id, unnest(failed_rows)) FROM check_results)"
        " AND load_id IN (SELECT load_id FROM check_results WHERE len(failed_rows) > 0)",
    ):
        for chunk in staging.chunks(
            f"{_rows_to_check(table, suite)} WHERE {where}", ROWS_PER_CHUNK
        ):
            failures += _failures(suite, to_frame(chunk))
    # Only now: another statement would have ended the reading.
    for check, row_keys in failures:
        faults.add(check, row_keys)
    if staging.select("FROM check_results WHERE failed_rows IS NULL"):
        with transaction(staging.db):
            staging.execute("checks/cache_results", table=table.name, first_check_id=first_check_id)


def _rows_to_check(table: InputTable, suite: Sequence[Check]) -> str:
    names = {name for check in suite for name in _columns(check)}
    # GX takes a fingerprint of each frame, which is slow on text. Most need only be there.
    cells = ", ".join(
        f"if({column.name} IS NULL, NULL, 1.0::FLOAT) AS {column.name}"
        if column.kind == "text" and column.name not in table.key and not column.choices
        else column.name
        for column in table.columns
        if column.name in names
    )
    return f"SELECT row_key, problem IS NULL AS is_readable, {cells} FROM {table.name}_rows"


def _failures(suite: Sequence[Check], rows: pd.DataFrame) -> list[tuple[Check, Ints]]:
    # Only the check for blanks has anything to say of a blank column.
    is_filled = rows.notna().any()
    needed = [one for one in suite if one.code == "missing_value" or is_filled[_columns(one)].all()]
    row_keys, is_readable = rows.pop("row_key").to_numpy(), rows.pop("is_readable").to_numpy()
    failures = []
    for check, outcome in zip(needed, evaluate([*map(_expectation, needed)], rows), strict=True):
        if outcome.error or not (outcome.passed or len(outcome.failed_rows)):
            raise RuntimeError(f"GX could not test {check.column}: {outcome.error}")
        failed = outcome.failed_rows
        # A cell that could not be read is null too, and its row has a better explanation.
        failed = failed[is_readable[failed]] if check.code == "missing_value" else failed
        failures.append((check, np.asarray(row_keys[failed], np.int64)))
    return failures


def _arguments(check: Check) -> dict[str, object]:
    return ({} if "column_A" in check.arguments else {"column": check.column}) | {**check.arguments}


def _columns(check: Check) -> list[str]:
    return [str(name) for key, name in _arguments(check).items() if key.startswith("column")]


def _expectation(check: Check) -> Expectation:
    return get_expectation_impl(f"expect_column_{check.expectation}")(**_arguments(check))
