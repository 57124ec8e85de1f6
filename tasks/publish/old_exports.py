"""Deletes the rows of a history's old exports that the next export repeats.

A nightly export of two years' use repeats nearly all of the one before. Plans, stock counts, open
orders and master data are never touched: fits and replays need each version of them.
"""

from dataclasses import dataclass

from yardplan.sql import query
from yardplan.warehouse import Connection, transaction


@dataclass(frozen=True)
class _History:
    # Rows that agree on these columns add up, so they stay or go together.
    key: tuple[str, ...]
    # The first and last of these dates tell what an export covers, so their rows stay.
    dates: tuple[str, ...]


_HISTORIES = {
    "consumption": _History(("material_id", "period_start"), ("period_start", "period_end")),
    "lead_times": _History(("material_id", "ordered_on"), ("ordered_on", "received_on")),
    "purchase_orders": _History(("order_id",), ("ordered_on",)),
    "receipts": _History(("order_id", "received_on"), ("received_on",)),
}
# Trimming costs about two validations, so it waits until there is this much to gain.
_LEAST_SHARE_OF_ROWS = 0.2
# In place of a load's reading hash. Should its file return to the inbox, it is read again.
_SETTLED = "settled by retention"


@dataclass(frozen=True)
class OldExports:
    """Loads of one table, oldest first, each with the load that followed it."""

    table_name: str
    successors: dict[int, int]


def find_old_exports(warehouse: Connection) -> OldExports | None:
    """Those superseded before the oldest kept run, of the table that has the most rows in them."""
    parameters = {"tables": list(_HISTORIES), "settled": _SETTLED, "share": _LEAST_SHARE_OF_ROWS}
    found = warehouse.execute(query("publish/old_exports"), parameters).fetchone()
    return OldExports(found[0], dict(found[1])) if found else None


def trim_old_exports(warehouse: Connection, exports: OldExports) -> None:
    """Delete what each successor repeats exactly."""
    history = _HISTORIES[exports.table_name]
    table = f"raw.{exports.table_name}"
    columns = warehouse.sql(f"SELECT * EXCLUDE (load_id, row_number) FROM {table}").columns
    delete = query("publish/delete_repeated_rows").format(
        table=table,
        key=", ".join(history.key),
        columns=", ".join(columns),
        dates=", ".join(history.dates),
    )
    for load_id, successor in exports.successors.items():
        with transaction(warehouse):
            [(deleted,)] = warehouse.execute(delete, {"old": load_id, "new": successor}).fetchall()
            # Validation's caches of the load become void with its row count.
            warehouse.execute(
                "UPDATE loads SET row_count = row_count - ? WHERE load_id = ?", [deleted, load_id]
            )
    settle_old_exports(warehouse, exports)


def settle_old_exports(warehouse: Connection, exports: OldExports) -> None:
    """Leave these loads as they are from now on."""
    warehouse.execute(
        "UPDATE loads SET reading_hash = ? WHERE load_id IN ?", [_SETTLED, list(exports.successors)]
    )
