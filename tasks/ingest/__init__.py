"""Reads the inbox and the database sources into the warehouse's raw tables."""

import hashlib
from pathlib import Path

from yardplan.findings import Finding
from yardplan.records.run import Run
from yardplan.tables.inputs import INPUT_TABLES
from yardplan.warehouse import Connection

__all__ = ["ingest", "is_passed_over"]


def is_passed_over(path: Path) -> bool:
    return path.name.startswith((".", "~$")) or path.suffix in (".part", ".crdownload", ".tmp")


def ingest(warehouse: Connection, run: Run) -> list[Finding]:
    """First version: clean CSV files only."""
    scan = warehouse.execute("SELECT coalesce(max(scan_id), 0) + 1 FROM loads").fetchall()[0][0]
    for path in sorted(run.project.inbox.glob("*.csv")):
        name = next((name for name in INPUT_TABLES if path.name.lower().startswith(name)), None)
        digest = hashlib.sha256(path.read_bytes()).hexdigest()
        current = "file = ? AND replaced_in_scan IS NULL"
        known = warehouse.execute(f"SELECT content_hash FROM loads WHERE {current}", [path.name])
        if name is None or (digest,) in known.fetchall():
            continue
        warehouse.execute(f"UPDATE loads SET replaced_in_scan = ? WHERE {current}", [scan, path.name])
        load = warehouse.execute("SELECT coalesce(max(load_id), 0) + 1 FROM loads").fetchall()[0][0]
        source = "read_csv(?, all_varchar = true, header = true, delim = ',')"
        header = [c[0] for c in warehouse.execute(f"FROM {source}", [str(path)]).description]
        types = {"text": "VARCHAR", "number": "DOUBLE", "date": "DATE"}
        cells = ", ".join(
            f"try_cast({c.name} AS {types[c.kind]}) AS {c.name}"
            for c in INPUT_TABLES[name].columns
            if c.name in header
        )
        count = warehouse.execute(
            f"INSERT INTO raw.{name} BY NAME SELECT {load} AS load_id, "
            f"row_number() OVER () + 1 AS row_number, {cells} FROM {source}",
            [str(path)],
        ).fetchall()[0][0]
        if "period_start" in header:
            warehouse.execute(
                f"UPDATE raw.{name} SET period_end = CASE WHEN (SELECT max(day(period_start)) "
                f"FROM raw.{name} WHERE load_id = {load}) = 1 THEN last_day(period_start) "
                f"ELSE period_start END WHERE load_id = {load} AND period_end IS NULL"
            )
        warehouse.execute(
            "INSERT INTO loads (load_id, scan_id, table_name, file, content_hash, loaded_at, "
            "loaded_as_of, row_count, in_inbox) VALUES (?, ?, ?, ?, ?, ?, ?, ?, true)",
            [load, scan, name, path.name, digest, run.started_at, run.as_of, count],
        )
    return []
