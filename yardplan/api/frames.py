"""Writes DataFrames into an inbox as Parquet, so that they are read just as files are."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, Protocol

import pandas as pd
import pyarrow as pa
from pyarrow import parquet

from yardplan.errors import InputError, SettingsError
from yardplan.findings import Finding
from yardplan.tables.inputs import INPUT_TABLES
from yardplan.tasks.ingest.formats.sheet import STORED_NUMBER, cell_text
from yardplan.text import did_you_mean


class ArrowStream(Protocol):
    """What the tables of Polars, PyArrow and DuckDB have in common."""

    def __arrow_c_stream__(self, requested_schema: Any = None) -> object: ...


Table = pd.DataFrame | pd.Series | ArrowStream


def write_inbox(tables: Mapping[str, Table | None], inbox: Path) -> None:
    inbox.mkdir(exist_ok=True)
    for name, table in tables.items():
        if name not in INPUT_TABLES:
            raise SettingsError(
                f"`{name}` is not an input table.{did_you_mean(name, INPUT_TABLES)} The tables "
                f"are {', '.join(INPUT_TABLES)}."
            )
        if table is not None:
            # Without an ending, so that findings name the argument.
            with (inbox / name).open("wb") as file:
                parquet.write_table(_as_arrow(name, table), file)


def _as_arrow(name: str, table: Table) -> pa.Table:
    if isinstance(table, pd.Series):
        table = table.to_frame()
    if not hasattr(table, "__arrow_c_stream__"):
        raise SettingsError(f"`{name}` must be a DataFrame, not {type(table).__name__}.")
    try:
        rows = _from_pandas(name, table) if isinstance(table, pd.DataFrame) else pa.table(table)
    except (pa.ArrowException, UnicodeError) as error:
        raise _refusal(name, f"It is not a table of text, numbers and dates: {error}.") from None
    if not rows.num_columns:
        raise _refusal(name, "It has no columns. Leave it out, or pass None.")
    for header in rows.column_names:
        if rows.column_names.count(header) > 1:
            raise _refusal(name, "Several columns have this name. Rename or drop one.", header)
    return rows


def _from_pandas(name: str, frame: pd.DataFrame) -> pa.Table:
    if frame.columns.nlevels > 1:
        raise _refusal(name, "Its columns have several levels. Give each column a single name.")
    index = frame.index
    # What `groupby` and `set_index` leave. An index without a name only numbers the rows.
    columns = [
        (label, index.get_level_values(level).to_series())
        for level, label in enumerate(index.names)
        if label is not None and label not in frame.columns
    ]
    columns += frame.items()
    return pa.table(
        [_column(values) for _, values in columns],
        names=[cell_text(label).removeprefix(STORED_NUMBER) for label, _ in columns],
    )


def _column(values: pd.Series) -> pa.Array | pa.ChunkedArray:
    if isinstance(values.dtype, pd.CategoricalDtype) and values.cat.categories.dtype != "str":
        values = values.astype(object)
    if values.dtype == object:
        values = values.infer_objects()
    if values.dtype != object and not isinstance(values.dtype, pd.IntervalDtype):
        with suppress(pa.ArrowException, TypeError):
            return pa.array(values, from_pandas=True)
    # Mixed cells, as in a workbook. Arrow would refuse them, or give all the first one's type.
    cells = values.astype(object).where(values.notna(), None)
    return pa.array([cell_text(cell) for cell in cells], pa.string())


def _refusal(name: str, message: str, column: str | None = None) -> InputError:
    finding = Finding("error", "unreadable_file", message, name, column=column)
    return InputError(str(finding), [finding])
