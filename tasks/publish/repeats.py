"""Looks past runs that only repeat the one before, to the last run that differed."""

from yardplan.records.results import RunResult
from yardplan.sql import query
from yardplan.tasks.publish.history import current_run_id, kept_run_ids, load_run
from yardplan.warehouse import Connection

# What a buyer acts on.
_ADVICE_TABLES = ("plan", "orders", "order_changes")


def load_baseline(warehouse: Connection) -> RunResult | None:
    """The last run whose plan differed from the published one, if it is kept.

    A run that repeats the published plan reports its changes against this one.
    """
    run_id = last_different_run_id(warehouse)
    return None if run_id is None else load_run(warehouse, run_id)


def last_different_run_id(warehouse: Connection) -> str | None:
    """The last run before the published one that was for another day, or gave other advice."""
    run_id, kept = current_run_id(warehouse), kept_run_ids(warehouse)
    current = run_id
    while current and run_id in kept and _same_advice(warehouse, current, run_id):
        replaced = warehouse.execute(query("publish/replaced_run"), {"run_id": run_id})
        run_id = replaced.fetchall()[0][0]
    return run_id if run_id in kept else None


def _same_advice(warehouse: Connection, one: str, other: str) -> bool:
    sources = [f"* EXCLUDE (run_id) FROM results.{name}" for name in _ADVICE_TABLES]
    return one == other or all(
        _checksum(warehouse, source, one) == _checksum(warehouse, source, other)
        for source in ["as_of FROM results.runs", *sources]
    )


def _checksum(warehouse: Connection, source: str, run_id: str) -> object:
    """The order of the rows does not change it."""
    select = f"SELECT sum(hash(line)) FROM (SELECT {source} WHERE run_id = ?) AS line"
    return warehouse.execute(select, [run_id]).fetchall()
