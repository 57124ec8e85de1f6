"""Refuses what is too large, before it is held in memory."""

from yardplan.settings.inputs import InputLimits
from yardplan.tasks.ingest.context import UnreadableError

_BYTES_PER_MB = 1_000_000
# A cell that passes through Python objects takes about ten times the memory of one that does not.
_WORKBOOK_CELL_WEIGHT = 10


def check_file_size(size: int, limits: InputLimits) -> None:
    if size > limits.max_file_mb * _BYTES_PER_MB:
        raise exceeded(f"The file is larger than {limits.max_file_mb:,g} MB", "max_file_mb")


def check_unpacked_size(size: int, limits: InputLimits) -> None:
    if size > limits.max_unpacked_mb * _BYTES_PER_MB:
        raise exceeded(
            f"The content unpacks to more than {limits.max_unpacked_mb:,g} MB", "max_unpacked_mb"
        )


def check_shape(rows: int, columns: int, limits: InputLimits, *, workbook: bool = False) -> None:
    if columns > limits.max_columns:
        raise exceeded(f"The table has more than {limits.max_columns:,} columns", "max_columns")
    if rows > limits.max_rows:
        raise exceeded(f"The table has more than {limits.max_rows:,} rows", "max_rows")
    if rows * columns * (_WORKBOOK_CELL_WEIGHT if workbook else 1) > limits.max_cells:
        raise exceeded(
            f"The table reaches {rows:,} rows by {columns:,} columns, which is too many cells",
            "max_cells",
        )


def exceeded(fact: str, setting: str) -> UnreadableError:
    return UnreadableError(
        f"{fact}. Split or trim it, or raise the limit {setting} under [inputs.limits] in "
        "yardplan.toml.",
        "limit_exceeded",
    )
