"""The warehouse's record of loads, and their raw rows."""

import hashlib
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import pyarrow as pa

from yardplan.records.run import Run
from yardplan.settings.inputs import InputSettings
from yardplan.sql import query
from yardplan.tables.inputs import INPUT_TABLES
from yardplan.tasks.ingest.context import Precedent
from yardplan.tasks.ingest.reading import Reading
from yardplan.warehouse import Connection, transaction

# Raise this when a release reads files differently, to have those in the inbox read again.
_READER_VERSION = 6
# These say where to find a table, not how to read it.
_FINDING_SETTINGS = {
    "files",
    "query",
    "connection_env",
    "connect_args_env",
    "query_timeout_seconds",
    "max_age_days",
}


@dataclass(frozen=True)
class Load:
    load_id: int
    table_name: str
    file: str
    content_hash: str
    file_signature: str | None
    reading_hash: str | None
    in_inbox: bool
    row_count: int


def reading_hash(settings: InputSettings, claimed: Collection[str], *, any_table: bool) -> str:
    """Differs whenever the same bytes might be read differently.

    A workbook's sheets may hold `any_table`, besides those that claim the file by its name.
    """
    sources = [
        settings.of(name).model_dump_json(exclude=_FINDING_SETTINGS, exclude_defaults=True)
        for name in (INPUT_TABLES if any_table else claimed)
    ]
    return hashlib.sha256(repr([_READER_VERSION, list(claimed), sources]).encode()).hexdigest()[:16]


@dataclass(frozen=True)
class Version:
    """A source's content, and the way to read it."""

    file: str
    content_hash: str
    reading_hash: str
    signature: str | None = None

    def is_in(self, loads: Sequence[Load]) -> bool:
        stored = {(load.content_hash, load.reading_hash) for load in loads}
        return stored == {(self.content_hash, self.reading_hash)}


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

    def save(self, version: Version, readings: Sequence[Reading]) -> None:
        """All of a file or nothing. New content is new loads; the same, read anew, is not."""
        earlier = self.current.get(version.file, [])
        misread = [load for load in earlier if load.content_hash == version.content_hash]
        with transaction(self.warehouse):
            if earlier and not misread:
                self.warehouse.execute(query("ingest/replace_loads"), [self.scan_id, version.file])
            for load in misread:
                for table in (
                    f"raw.{load.table_name}",
                    "load_findings",
                    "load_names",
                    "load_totals",
                ):
                    self.warehouse.execute(f"DELETE FROM {table} WHERE load_id = ?", [load.load_id])
            for reading in readings:
                load_id = self._place(version, reading.context.table.name, misread)
                how = [version.signature, version.reading_hash, reading.period, *reading.sites]
                self.warehouse.execute(
                    query("ingest/describe_load"), [reading.sheet, len(reading.rows), *how, load_id]
                )
                self._add_rows(load_id, reading)
            for load in misread:
                self.warehouse.execute("DELETE FROM loads WHERE load_id = ?", [load.load_id])
        if any(reading.context.table.name == "materials" for reading in readings):
            self._material_ids = None

    def _place(self, version: Version, table_name: str, vacant: list[Load]) -> int:
        """A place in the load order: one taken from the `vacant`, or a new one at the end."""
        for load in vacant:
            if load.table_name == table_name:
                vacant.remove(load)
                return load.load_id
        load_id = self._next("load_id")
        what = [table_name, version.file, version.content_hash]
        when = [self.run.started_at, self.run.as_of]
        self.warehouse.execute(query("ingest/add_load"), [load_id, self.scan_id, *what, *when])
        return load_id

    def _insert(self, table: str, load_id: int, rows: pa.Table) -> None:
        self.warehouse.register("rows_read", rows)
        try:
            self.warehouse.execute(
                f"INSERT INTO {table} BY NAME SELECT {load_id} AS load_id, * FROM rows_read"
            )
        finally:
            self.warehouse.unregister("rows_read")

    def _add_rows(self, load_id: int, reading: Reading) -> None:
        self._insert(f"raw.{reading.context.table.name}", load_id, reading.rows)
        if reading.names:
            self._insert("load_names", load_id, reading.names)
        findings = [
            (one.severity, one.code, one.message, one.row, one.column, None)
            for one in reading.context.findings
        ]
        for table, rows in (("load_findings", findings), ("load_totals", reading.totals)):
            for row in rows:
                marks = ", ?" * len(row)
                self.warehouse.execute(f"INSERT INTO {table} VALUES ({load_id}{marks})", list(row))
