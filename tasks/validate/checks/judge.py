"""Puts a staged table through every check of single rows."""

import hashlib
from collections.abc import Sequence

import numpy as np
import pandas as pd

from yardplan.records.arrays import Ints
from yardplan.tables.inputs import InputTable
from yardplan.tasks.validate.checks.faults import Faults
from yardplan.tasks.validate.checks.gx import evaluate
from yardplan.tasks.validate.checks.own import apply_own_expectations
from yardplan.tasks.validate.checks.rules import sql_rules
from yardplan.tasks.validate.checks.suites import Test, suite_of
from yardplan.tasks.validate.staging import Staging, to_frame
from yardplan.warehouse import transaction

ROWS_PER_CHUNK = 1_000_000


def judge(staging: Staging, table: InputTable) -> Faults:
    faults = Faults(staging, table)
    if any(load.row_count for load in staging.staged[table.name]):
        for rule in sql_rules(table):
            staging.execute(
                "faults_by_rule",
                {"check_id": faults.check_id(rule.check)},
                table=table.name,
                condition=rule.condition,
            )
        if table.versioning == "snapshot":
            _judge_snapshot(faults)
        else:
            _judge_new_loads(faults)
    apply_own_expectations(faults)
    return faults


def _judge_snapshot(faults: Faults) -> None:
    """Whole, since a key must be unique, and every time, since a what-if edits the rows."""
    tests = suite_of(faults.table)
    rows = faults.staging.frame(
        "suspects", table=faults.table.name, cells=_cells(faults.table, tests), where="true"
    )
    for test, row_keys in _failures(tests, rows):
        faults.add(test.check, row_keys)


def _judge_new_loads(faults: Faults) -> None:
    """Of a load that was judged before, only the rows that failed are judged again."""
    staging, table = faults.staging, faults.table
    tests = suite_of(table)
    loads = staging.staged[table.name]
    suite = hashlib.sha256(
        repr([test.expectation.configuration.to_json_dict() for test in tests]).encode()
    ).hexdigest()
    staging.put(
        "load_identities",
        load_id=("INTEGER", [load.load_id for load in loads]),
        identity=("VARCHAR", [suite + load.identity for load in loads]),
    )
    staging.execute("verdicts_recalled", table=table.name)
    first_check_id = len(faults.checks)
    failures = []
    for where in (
        "load_id IN (SELECT load_id FROM verdicts WHERE failed_rows IS NULL)",
        "(load_id, row_number) IN (SELECT (load_id, unnest(failed_rows)) FROM verdicts)"
        " AND load_id IN (SELECT load_id FROM verdicts WHERE len(failed_rows) > 0)",
    ):
        for chunk in staging.chunks(
            "suspects", ROWS_PER_CHUNK, table=table.name, cells=_cells(table, tests), where=where
        ):
            failures += _failures(tests, to_frame(chunk))
    # Only now: another statement would have ended the reading.
    for test, row_keys in failures:
        faults.add(test.check, row_keys)
    if staging.select("FROM verdicts WHERE failed_rows IS NULL"):
        with transaction(staging.db):
            staging.execute("verdicts_voided")
            staging.execute("verdicts_stored", {"first_check_id": first_check_id}, table=table.name)


def _cells(table: InputTable, tests: Sequence[Test]) -> str:
    names = {name for test in tests for name in test.columns}
    # GX takes a fingerprint of each frame, which is slow on text. Only a key's text matters.
    cells = [
        f"if({column.name} IS NULL, NULL, 1.0::FLOAT) AS {column.name}"
        if column.kind == "text" and column.name not in table.key
        else column.name
        for column in table.columns
        if column.name in names
    ]
    return ", ".join(cells)


def _failures(tests: Sequence[Test], rows: pd.DataFrame) -> list[tuple[Test, Ints]]:
    is_filled = rows.notna().any()
    needed = [test for test in tests if test.tests_blanks or is_filled[list(test.columns)].all()]
    row_keys, is_readable = rows.pop("row_key").to_numpy(), rows.pop("is_readable").to_numpy()
    failures = []
    outcomes = evaluate([test.expectation for test in needed], rows)
    for test, outcome in zip(needed, outcomes, strict=True):
        if outcome.error or not (outcome.passed or len(outcome.failed_rows)):
            raise RuntimeError(f"GX could not test {test.columns}: {outcome.error}")
        failed = outcome.failed_rows
        # A cell that could not be read is null too, and its row has a better explanation.
        failed = failed[is_readable[failed]] if test.tests_blanks else failed
        failures.append((test, np.asarray(row_keys[failed], np.int64)))
    return failures
