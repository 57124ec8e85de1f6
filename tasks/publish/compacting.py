"""Writes a warehouse anew, without the space that deleted rows left in its file."""

from pathlib import Path

from yardplan.tasks.publish.tables import literal
from yardplan.warehouse import Connection, draft_of, logs_of, remove_database


def unused_share(warehouse: Connection) -> float:
    """The share of the file's blocks that are free, or of its rows that are deleted, if larger."""
    [(free,)] = warehouse.execute(
        "SELECT free_blocks / greatest(total_blocks, 1) FROM pragma_database_size() "
        "WHERE database_name = current_database()"
    ).fetchall()
    tables = warehouse.execute(
        "SELECT schema_name, table_name, estimated_size FROM duckdb_tables() WHERE NOT temporary"
    ).fetchall()
    stored = sum(size for _, _, size in tables)
    live = sum(len(warehouse.sql(f'FROM "{schema}"."{name}"')) for schema, name, _ in tables)
    return float(max(free, 1 - live / max(stored, 1)))


def rewrite(source: Connection, file: Path) -> None:
    """Make `file` a compact copy of the source's database, by one rename. All of it is read."""
    draft = draft_of(file)
    [(name,)] = source.execute("SELECT current_database()").fetchall()
    try:
        remove_database(draft)
        source.execute(f"ATTACH {literal(str(draft))} AS rewritten")
        source.execute(f'COPY FROM DATABASE "{name}" TO rewritten')
        source.execute("CHECKPOINT rewritten; DETACH rewritten")
        # The old file's log must not be applied to the new one.
        for log in logs_of(file):
            log.unlink()
        draft.replace(file)
    finally:
        remove_database(draft)
