"""The warehouse's record of loads, and their raw rows."""

import hashlib
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from yardplan.records.run import Run
from yardplan.settings.inputs import InputSettings
from yardplan.sql import query
from yardplan.tasks.ingest.context import Precedent
from yardplan.tasks.ingest.reading import Reading
from yardplan.warehouse import Connection, transaction

# Raise this when a release reads files differently, to have those in the inbox read again.
_READER_VERSION = 1
_FINDING_SETTINGS = {"files", "query", "connection_env", "query_timeout_seconds"}


@dataclass(frozen=True)
class Load:
    load_id: int
    scan_id: int
    table_name: str
    file: str
    sheet: str | None
    content_hash: str
    file_signature: str | None
    reading_hash: str | None
    in_inbox: bool


def reading_hash(settings: InputSettings, table_name: str, claimed: Collection[str]) -> str:
    """Differs whenever the same bytes might be read differently."""
    source = settings.of(table_name).model_dump_json(exclude=_FINDING_SETTINGS, exclude_none=True)
    return hashlib.sha256(f"{_READER_VERSION}{sorted(claimed)}{source}".encode()).hexdigest()[:16]


class Store:
    """One scan's access to the warehouse."""

    def __init__(self, warehouse: Connection, run: Run) -> None:
        self.warehouse = warehouse
        self.run = run
        self.scan_id = self._next("scan_id")
        # By file: its loads that no later content has replaced.
        self.current: dict[str, list[Load]] = {}
        for row in warehouse.execute(query("ingest/current_loads")).fetchall():
            load = Load(*row)
            self.current.setdefault(load.file, []).append(load)
        self._material_ids: frozenset[str] | None = None

    def _next(self, column: str) -> int:
        highest = self.warehouse.execute(f"SELECT max({column}) FROM loads").fetchall()[0][0]
        return int(highest or 0) + 1

    def material_units(self) -> dict[str, str | None]:
        return dict(self.warehouse.execute(query("ingest/material_units")).fetchall())

    def precedent(self, table_name: str) -> Precedent:
        if self._material_ids is None:
            self._material_ids = frozenset(self.material_units())
        rows = self.warehouse.execute(query("ingest/precedent"), [table_name]).fetchall()
        return Precedent(self._material_ids, *rows[0])

    def keep(self, loads: Sequence[Load], file: str, signature: str | None) -> None:
        """Record that the loads' content is in the inbox, under this name."""
        if any(
            (load.file, load.file_signature, load.in_inbox) != (file, signature, True)
            for load in loads
        ):
            self.warehouse.execute(
                "UPDATE loads SET file = ?, file_signature = ?, in_inbox = true "
                "WHERE list_contains(?, load_id)",
                [file, signature, [load.load_id for load in loads]],
            )

    def mark_gone(self, present: Collection[str]) -> None:
        self.warehouse.execute(
            "UPDATE loads SET in_inbox = false "
            "WHERE in_inbox AND file NOT IN (SELECT unnest(?::VARCHAR[]))",
            [list(present)],
        )

    def save(
        self,
        file: str,
        claimed: Collection[str],
        content_hash: str,
        signature: str | None,
        readings: Sequence[Reading],
    ) -> None:
        """All of a file or nothing. New content is new loads; the same, read anew, is not."""
        earlier = self.current.get(file, [])
        misread = [load for load in earlier if load.content_hash == content_hash]
        with transaction(self.warehouse):
            if earlier and not misread:
                self.warehouse.execute(
                    "UPDATE loads SET replaced_in_scan = ?, in_inbox = false "
                    "WHERE file = ? AND replaced_in_scan IS NULL",
                    [self.scan_id, file],
                )
            for load in misread:
                for table in (f"raw.{load.table_name}", "load_findings"):
                    self.warehouse.execute(f"DELETE FROM {table} WHERE load_id = ?", [load.load_id])
            for reading in readings:
                name = reading.context.table.name
                place = next((load for load in misread if load.table_name == name), None)
                if place:
                    misread.remove(place)
                load_id = place.load_id if place else self._add_load(name, file, content_hash)
                how = reading_hash(self.run.settings.inputs, name, claimed)
                self.warehouse.execute(
                    query("ingest/describe_load"),
                    [reading.sheet, len(reading.rows), signature, how, reading.period, load_id],
                )
                self._add_rows(load_id, reading)
            for load in misread:
                self.warehouse.execute("DELETE FROM loads WHERE load_id = ?", [load.load_id])
        if any(reading.context.table.name == "materials" for reading in readings):
            self._material_ids = None

    def _add_load(self, table_name: str, file: str, content_hash: str) -> int:
        load_id = self._next("load_id")
        when = [self.run.started_at, self.run.as_of]
        self.warehouse.execute(
            query("ingest/add_load"), [load_id, self.scan_id, table_name, file, content_hash, *when]
        )
        return load_id

    def _add_rows(self, load_id: int, reading: Reading) -> None:
        self.warehouse.register("rows_read", reading.rows)
        try:
            self.warehouse.execute(
                f"INSERT INTO raw.{reading.context.table.name} BY NAME "
                f"SELECT {load_id} AS load_id, * FROM rows_read"
            )
        finally:
            self.warehouse.unregister("rows_read")
        for finding in reading.context.findings:
            self.warehouse.execute(
                "INSERT INTO load_findings (load_id, severity, code, message, row_number, "
                "column_name) VALUES (?, ?, ?, ?, ?, ?)",
                [
                    load_id,
                    finding.severity,
                    finding.code,
                    finding.message,
                    finding.row,
                    finding.column,
                ],
            )
