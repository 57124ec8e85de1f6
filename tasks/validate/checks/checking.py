"""Puts a staged table through every check of single rows.

The checks with an `expectation` run in Great Expectations, and the others in SQL. GX sees each load
once. Which rows failed is kept in the warehouse, so a night without a new file does not even
import it.
"""

import hashlib
from collections.abc import Sequence

from yardplan.imports import importing_quickly
from yardplan.tables.checks import Check, key_cell, row_checks
from yardplan.tables.inputs import MATERIALS, InputTable
from yardplan.tasks.validate.checks.faults import Faults
from yardplan.tasks.validate.staging import Staging, to_frame
from yardplan.warehouse import transaction

ROWS_PER_CHUNK = 1_000_000
SUITES_FOLDER = "expectations"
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
        _add_by_condition(faults, [check for check in checks if not check.expectation], "true")
        _apply_suite(faults, [check for check in checks if check.expectation])
    if staging.policy.expectations or (staging.run.project.root / SUITES_FOLDER).is_dir():
        from yardplan.tasks.validate.checks.own import apply_own_expectations

        apply_own_expectations(faults, staging.run.project.root / SUITES_FOLDER)
    return faults


def _add_by_condition(faults: Faults, checks: Sequence[Check], where: str) -> None:
    name = faults.table.name
    selects = " UNION ALL ".join(
        f"SELECT row_key, {faults.check_id(check)} FROM {name}_rows "
        f"WHERE {check.condition} AND {where}"
        for check in checks
    )
    faults.staging.db.execute(f"INSERT INTO {name}_faults {selects}")


def _apply_suite(faults: Faults, suite: Sequence[Check]) -> None:
    staging, table = faults.staging, faults.table
    cells = _cells(table, suite)
    described = repr([(check.expectation, check.arguments) for check in suite])
    if table.versioning == "snapshot":
        # Defaults and what-ifs change the rows of a load.
        described += repr(
            staging.select(
                f"SELECT sum(hash(t)) FROM (SELECT row_number, {cells} FROM {table.name}_rows) t"
            )
        )
    staging.put_identities(
        staging.staged[table.name], hashlib.sha256(described.encode()).hexdigest()
    )
    staging.execute("checks/cached_results", table=table.name)
    results = staging.select("SELECT load_id, len(failed_rows) AS failed FROM check_results")
    first_check_id = len(faults.checks)
    for check in suite:
        faults.check_id(check)
    if failing := [row["load_id"] for row in results if row["failed"]]:
        # The checks' conditions tell again what was wrong with the rows that failed.
        failed = (
            "(load_id, row_number) IN (SELECT (load_id, unnest(failed_rows)) FROM check_results)"
        )
        _add_by_condition(faults, suite, f"load_id IN {failing} AND {failed}")
    new = [row["load_id"] for row in results if row["failed"] is None]
    if not new and results:
        return
    with importing_quickly():
        from yardplan.tasks.validate.checks.gx import failures_of

    rows = f"SELECT row_key, problem IS NULL AS is_readable, {cells} FROM {table.name}_rows"
    if table.key:
        # Whole, since a key must be unique.
        chunks = iter([staging.db.sql(rows).to_arrow_table()])
    else:
        chunks = staging.chunks(f"{rows} WHERE load_id IN {new}", ROWS_PER_CHUNK)
    # All are read first: another statement would end the reading.
    for check, row_keys in [one for chunk in chunks for one in failures_of(suite, to_frame(chunk))]:
        faults.add(check, row_keys)
    with transaction(staging.db):
        staging.execute("checks/cache_results", table=table.name, first_check_id=first_check_id)


def _cells(table: InputTable, suite: Sequence[Check]) -> str:
    names = {name for check in suite for name in check.columns}
    # GX takes a fingerprint of each frame, which is slow on text. Most need only be there.
    cells = {
        column.name: f"if({column.name} IS NULL, NULL, 1.0::FLOAT)"
        if column.kind == "text" and not column.choices
        else column.name
        for column in table.columns
        if column.name in names
    }
    cells |= {name: key_cell(table) for name in table.key[:1]}
    return ", ".join(f"{cell} AS {name}" for name, cell in cells.items())
