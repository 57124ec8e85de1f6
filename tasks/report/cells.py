"""Puts the rows into a workbook that XlsxWriter has laid out.

XlsxWriter takes a Python call for each cell, which would be the longest step of a large run. Here
the cells' XML (ECMA-376, `sheetData`) is built a column at a time.
"""

import re
from collections.abc import Iterator
from io import BytesIO
from typing import NamedTuple
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from xlsxwriter.utility import xl_col_to_name

from yardplan.records.arrays import Ints

_ROWS_AT_ONCE = 20_000
_LONGEST_TEXT = 32_767
# XML has no place for control characters. Excel writes them as _x0001_, and so escapes that too.
_TO_ESCAPE = re.compile(r"[&<>\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_ENTITIES = {"&": "&amp;", "<": "&lt;", ">": "&gt;"}


class Column(NamedTuple):
    """Numbers or text, where a missing value is an empty cell, and each cell's format number."""

    values: pd.Series
    styles: Ints


class Cells(NamedTuple):
    """What stands below one sheet's header. A row height of 0 is the default height."""

    columns: list[Column]
    row_heights: Ints


def with_cells(layout: BytesIO, sheets: list[Cells]) -> BytesIO:
    """A copy of the workbook `layout`, with each sheet's cells inserted after its first row."""
    by_part = {f"xl/worksheets/sheet{number}.xml": one for number, one in enumerate(sheets, 1)}
    filled = BytesIO()
    with ZipFile(layout) as source, ZipFile(filled, "w", ZIP_DEFLATED, compresslevel=1) as target:
        for name in source.namelist():
            if name not in by_part:
                target.writestr(name, source.read(name))
                continue
            # The stated extent of the sheet would be too small, and is optional.
            page = re.sub(rb"<dimension [^>]*>", b"", source.read(name), count=1)
            header, end_of_row, rest = page.partition(b"</row>")
            with target.open(name, "w") as part:
                part.writelines([header, end_of_row])
                part.writelines(_rows(by_part[name]))
                part.write(rest)
    return filled


def _rows(cells: Cells) -> Iterator[bytes]:
    for start in range(0, len(cells.row_heights), _ROWS_AT_ONCE):
        chosen = slice(start, start + _ROWS_AT_ONCE)
        heights = cells.row_heights[chosen]
        number = _text(np.arange(len(heights)) + start + 2)
        height = _joined(' ht="', _text(heights, heights == 0), '" customHeight="1"')
        columns = [
            _cells(xl_col_to_name(place), number, values.iloc[chosen], styles[chosen])
            for place, (values, styles) in enumerate(cells.columns)
        ]
        rows = _joined('<row r="', number, '"', height.fill_null(""), ">", *columns, "</row>")
        yield "".join(rows.to_pylist()).encode(errors="replace")


def _cells(letters: str, number: pa.Array, values: pd.Series, styles: Ints) -> pa.Array:
    opening = (f'<c r="{letters}', number, '" s="', _text(styles))
    if values.dtype.kind in "fi":
        figures = values.to_numpy(float)
        cells = _joined(*opening, '"><v>', _text(figures, ~np.isfinite(figures)), "</v></c>")
    else:
        codes, distinct = pd.factorize(values)
        escaped = pa.array([_escaped(text) for text in distinct.tolist()], pa.string())
        texts = escaped.take(pa.array(codes, mask=codes < 0))
        # An inline string is never a formula or a link.
        cells = _joined(
            *opening, '" t="inlineStr"><is><t xml:space="preserve">', texts, "</t></is></c>"
        )
    return cells.fill_null("")


def _escaped(text: str) -> str:
    def escape(match: re.Match[str]) -> str:
        return _ENTITIES.get(match[0]) or f"_x{ord(match[0]):04X}_"

    return _TO_ESCAPE.sub(escape, text[:_LONGEST_TEXT])


def _text(numbers: np.ndarray, missing: np.ndarray | None = None) -> pa.Array:
    return pa.array(numbers, mask=missing).cast(pa.string())


def _joined(*parts: pa.Array | str) -> pa.Array:
    """Row by row; null where any part is null."""
    return pc.binary_join_element_wise(*parts, "")
