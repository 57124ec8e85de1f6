"""Gives back the disk space that retention frees. Prefect is not imported here."""

import hashlib
from dataclasses import fields, replace

import duckdb
import pandas as pd

from yardplan import progress
from yardplan.errors import InputError, WarehouseError
from yardplan.records.run import Run
from yardplan.tasks.publish import (
    OldExports,
    find_old_exports,
    rewrite,
    settle_old_exports,
    trim_old_exports,
    unused_share,
)
from yardplan.tasks.validate import validate
from yardplan.warehouse import Connection, open_warehouse, scratch_warehouse

# DuckDB reuses free space, so a little of it is no loss.
_MOST_UNUSED_SHARE = 1 / 3
_NOT_DATA = ("reconciliation", "findings", "input_hashes")


def reclaim_space(run: Run) -> list[str]:
    """Trim old exports and shrink the warehouse, if `[history]` sets a limit. Returns warnings.

    The caller holds the run lock, and has closed the warehouse.
    """
    if not (run.settings.history.keep_runs or run.settings.history.keep_days):
        return []
    file, limits = run.project.warehouse_file, run.settings.storage
    try:
        with open_warehouse(file, limits) as warehouse:
            exports = find_old_exports(warehouse)
            if exports is None and unused_share(warehouse) < _MOST_UNUSED_SHARE:
                return []
            # `rewrite` deletes the log before its rename, so a kill must find no commit in it.
            warehouse.execute("CHECKPOINT")
        with progress.stage("retention"):
            if exports and _trim_if_harmless(run, exports):
                return []
            with scratch_warehouse(file, limits) as copy:
                if exports:
                    settle_old_exports(copy, exports)
                rewrite(copy, file)
    except (OSError, duckdb.Error, WarehouseError) as error:
        return [f"The plan is published, but the warehouse was not made smaller: {error}"]
    return []


def _trim_if_harmless(run: Run, exports: OldExports) -> bool:
    """A trimmed copy replaces the warehouse only if validation finds the same inputs in both."""
    with scratch_warehouse(run.project.warehouse_file, run.settings.storage) as copy:
        before = _checksums(copy, run)
        trim_old_exports(copy, exports)
        if before is None or _checksums(copy, run) != before:
            return False
        rewrite(copy, run.project.warehouse_file)
    return True


def _checksums(warehouse: Connection, run: Run) -> dict[str, object] | None:
    """Of the inputs as a replay reads them. None if they allow no plan."""
    # A run for a past day would not look at later rows.
    [(last_day,)] = warehouse.execute("SELECT max(as_of) FROM results.runs").fetchall()
    try:
        inputs = validate(warehouse, replace(run, as_of=last_day), [], needs_plan=False)
    except InputError:
        return None
    values = {field.name: getattr(inputs, field.name) for field in fields(inputs)}
    use = inputs.consumption.batches()
    values["consumption"] = [_checksum(pd.DataFrame(vars(rows))) for rows in use]
    return {
        name: _checksum(value) if isinstance(value, pd.DataFrame) else value
        for name, value in values.items()
        if name not in _NOT_DATA
    }


def _checksum(table: pd.DataFrame) -> bytes:
    digest = hashlib.sha256()
    for name in table:
        digest.update(pd.util.hash_pandas_object(table[name], index=False).to_numpy().tobytes())
    return digest.digest()
