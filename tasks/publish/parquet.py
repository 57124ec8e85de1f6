"""Writes the published tables as Parquet files."""

from contextlib import suppress
from pathlib import Path

import duckdb

from yardplan.errors import PublishError
from yardplan.tasks.publish.remote import upload
from yardplan.tasks.publish.swapping import flush_file, flush_folder
from yardplan.tasks.publish.tables import REPORTING_TABLES, literal, published_query
from yardplan.temporary import temporary_folder
from yardplan.warehouse import Connection

# `runs` goes last, so that a reader who waits for it finds the rest in place.
_NAMES = sorted(REPORTING_TABLES, key=lambda name: name == "runs")


def publish_to_parquet(warehouse: Connection, folder: Path | str) -> None:
    """Write `TABLE.parquet` for each table, in a local folder or at a URL."""
    if isinstance(folder, Path):
        _write(warehouse, folder)
        return
    with temporary_folder() as local:
        _write(warehouse, local)
        upload([local / f"{name}.parquet" for name in _NAMES], folder)


def _write(warehouse: Connection, folder: Path) -> None:
    """All are written before any is replaced."""
    drafts = {name: folder / f".{name}.draft" for name in _NAMES}
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name, draft in drafts.items():
            warehouse.execute(
                f"COPY ({published_query(REPORTING_TABLES[name])}) TO {literal(str(draft))} "
                "(FORMAT parquet, USE_TMP_FILE false)"
            )
            flush_file(draft)
        for name, draft in drafts.items():
            draft.replace(folder / f"{name}.parquet")
        flush_folder(folder)
    except (OSError, duckdb.IOException) as error:
        reason = getattr(error, "strerror", None) or error
        raise PublishError(f"The Parquet files in {folder} were not updated: {reason}.") from error
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()
