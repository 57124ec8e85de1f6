"""Formats that name their own columns: Parquet and JSON Lines."""

import json
from collections.abc import Callable, Iterator
from datetime import timedelta
from pathlib import Path
from typing import Any

import pyarrow as pa
from pyarrow import json as arrow_json
from pyarrow import parquet

from yardplan.settings.inputs import InputLimits
from yardplan.tasks.ingest.context import UnreadableError
from yardplan.tasks.ingest.formats.encoding import blocks
from yardplan.tasks.ingest.formats.packing import first_bytes
from yardplan.tasks.ingest.formats.sheet import Sheet, cell_text, sheet_of_columns, text_columns
from yardplan.tasks.ingest.sources.limits import check_shape, check_unpacked_size


def parquet_sheet(path: Path, limits: InputLimits) -> Sheet:
    with path.open("rb") as file:
        layout = parquet.ParquetFile(file)
        schema, metadata = layout.schema_arrow, layout.metadata
    check_shape(metadata.num_rows, len(schema), limits)
    groups = map(metadata.row_group, range(metadata.num_row_groups))
    check_unpacked_size(sum(group.total_byte_size for group in groups), limits)
    fields = [field for field in schema if not pa.types.is_nested(field.type)]
    names = [field.name for field in fields]
    # A nested column shows only its type, so that it can be reported.
    others = [field for field in schema if field not in fields]

    def read() -> list[pa.ChunkedArray]:
        # Text stays in its dictionary: that is faster, and repeats cannot blow up in memory.
        with pa.OSFile(bytes(path)) as file:
            table = parquet.ParquetFile(file, read_dictionary=names, pre_buffer=False).read(names)
        types = [pa.chunked_array([pa.repeat(f"({one.type})", len(table))]) for one in others]
        return [*map(_without_counts_of_time, table.columns, fields), *types]

    return sheet_of_columns([*names, *(field.name for field in others)], read)


def _without_counts_of_time(column: pa.ChunkedArray, field: pa.Field) -> pa.ChunkedArray:
    """Durations and pandas' periods are stored as counts. As text they are 14 days and 2027-03."""
    if pa.types.is_duration(field.type):
        days = column.to_pandas() / timedelta(days=1)
        texts = days.map(lambda count: f"{cell_text(count)} days", na_action="ignore")
        return pa.chunked_array([pa.array(texts, pa.string(), from_pandas=True)])
    if "pandas.period" not in f"{field.type} {field.metadata}":
        return column
    return pa.chunked_array([column.to_pandas().astype("string")]).cast(pa.string())


def json_sheet(path: Path, limits: InputLimits) -> Sheet:
    """JSON Lines, or one array of objects."""
    if first_bytes(path, 1024).decode("utf-8-sig", "ignore").lstrip().startswith("["):
        objects = sum(block.count(b"{") for block in blocks(path))
        check_shape(objects, 1, limits, workbook=True)
        # The whole array passes through Python objects, at several times its size.
        check_unpacked_size(10 * path.stat().st_size, limits)
        array = _parsed(path.read_text("utf-8-sig"), None)
        records = [_record(item, row) for row, item in enumerate(array, start=1)]
        return _sheet_of_records(lambda: iter(records), limits)
    line_count = sum(block.count(b"\n") for block in blocks(path))
    check_shape(line_count, 1, limits)
    return _uniform_lines(path, line_count, limits) or _sheet_of_records(
        lambda: _line_records(path), limits
    )


def _uniform_lines(path: Path, line_count: int, limits: InputLimits) -> Sheet | None:
    """The fast way, for files in which every line has the first one's keys and types."""
    first = next(_line_records(path), {})
    check_shape(line_count, len(first), limits)
    types = {key: pa.float64() if _is_number(cell) else pa.string() for key, cell in first.items()}
    if not first or any(isinstance(cell, int) and abs(cell) >= 1e15 for cell in first.values()):
        return None
    options = arrow_json.ParseOptions(pa.schema(types), unexpected_field_behavior="error")
    try:
        with path.open("rb") as file:
            table = arrow_json.read_json(file, parse_options=options)
    except pa.ArrowInvalid:
        return None
    if table.num_rows != line_count:
        return None
    return sheet_of_columns(table.column_names, lambda: list(table.columns))


def _is_number(cell: object) -> bool:
    return isinstance(cell, int | float)


def _sheet_of_records(
    records: Callable[[], Iterator[dict[str, object]]], limits: InputLimits
) -> Sheet:
    keys: dict[str, object] = {}
    for count, record in enumerate(records(), start=1):
        keys.update(record)
        check_shape(count, len(keys), limits)
    rows = ([cell_text(record.get(key)) for key in keys] for record in records())
    columns = text_columns(rows, len(keys))
    return sheet_of_columns(list(keys), lambda: columns)


def _line_records(path: Path) -> Iterator[dict[str, object]]:
    with path.open(encoding="utf-8-sig") as lines:
        for row, line in enumerate(lines, start=1):
            yield _record(_parsed(line, row), row) if line.strip() else {}


def _parsed(text: str, row: int | None) -> Any:
    try:
        return json.loads(text, strict=False)
    except (ValueError, RecursionError) as error:
        raise UnreadableError(
            f"This is not valid JSON ({getattr(error, 'msg', 'a value is too large')}). JSON Lines "
            "has one complete object on each line. Export the file again.",
            row=row or getattr(error, "lineno", None),
        ) from None


def _record(item: object, row: int) -> dict[str, object]:
    if not isinstance(item, dict):
        raise UnreadableError(
            'Each JSON record must be an object, such as {"material_id": "ORE"}.', row=row
        )
    return item
