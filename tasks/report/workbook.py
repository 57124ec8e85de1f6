"""Writes plan.xlsx, a row at a time, so that memory does not grow with the plan."""

import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from io import BytesIO
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError
from xlsxwriter.utility import xl_col_to_name

from yardplan.records.results import RunResult
from yardplan.tasks.report.run_view import RunView
from yardplan.tasks.report.sheets import LATE, LATE_TODAY, STALE, TODAY, Sheet, sheets

# Excel's 1,048,576, less the header, a blank row and a note.
ROWS_PER_SHEET = 1_048_573
_EXCEL_EPOCH = np.datetime64("1899-12-30", "s")
_FIXED_FORMATS = {"Stock-out risk": "0.0%", "Overflow risk": "0.0%", "Gap": "0.0000%", "Row": "0"}
_WIDEST_COLUMN = 80
_LINE_POINTS = 15
_MOST_LINES = 12
_CELL: dict[str, object] = {"valign": "top"}
_LEFT = {"align": "left", "indent": 1}
_HEADER = {
    "bold": True,
    "font_color": "#FFFFFF",
    "bg_color": "#1F3A54",
    "text_wrap": True,
    "valign": "top",
}
_STALE = {"font_color": "#767676", "italic": True}
_LATE = {"font_color": "#A8271B", "bg_color": "#FCEDEA"}
_TODAY = {"bg_color": "#E8F0F8"}
# By header and the text under it, the look of a row.
_HIGHLIGHTS: dict[str, dict[str, Any]] = {
    "Action": {STALE: _STALE, LATE_TODAY: _LATE, LATE: _LATE, TODAY: _TODAY},
    "Status": {"stale": _STALE, "unplanned": _LATE},
    "Severity": {"error": _LATE},
}


@dataclass(frozen=True)
class _Column:
    # None is an empty cell.
    values: list[Any]
    write: Callable[..., int]
    # One format a cell.
    formats: list[Any]


def write_workbook(result: RunResult, file: Path) -> None:
    """Write the run's orders, plan, yards and findings. A failed write raises `OSError`."""
    # Zipped in memory, so that a full disk cannot leave the library's archive half closed.
    archive = BytesIO()
    with tempfile.TemporaryDirectory(prefix="yardplan-", ignore_cleanup_errors=True) as scratch:
        book = Workbook(archive, {"constant_memory": True, "tmpdir": scratch})
        for sheet in sheets(RunView(result)):
            for part in _parts(sheet):
                _write_sheet(book, part)
        try:
            book.close()
        except FileCreateError as error:
            raise error.args[0] from None
    file.write_bytes(archive.getbuffer())


def _parts(sheet: Sheet) -> Iterator[Sheet]:
    """Rows beyond Excel's limit go on in `Orders 2`, `Orders 3` and so on."""
    starts = range(0, max(len(sheet.rows), 1), ROWS_PER_SHEET)
    for number, start in enumerate(starts, 1):
        name = sheet.name if number == 1 else f"{sheet.name} {number}"
        goes_on = f"Continued on the sheet {sheet.name} {number + 1}."
        note = sheet.note if start == starts[-1] else goes_on
        yield replace(sheet, name=name, rows=sheet.rows[start : start + ROWS_PER_SHEET], note=note)


def _write_sheet(book: Any, sheet: Sheet) -> None:
    page, rows = book.add_worksheet(sheet.name), sheet.rows
    _lay_out(book, page, rows)
    _highlight(book, page, rows)
    columns = [_column(book, page, rows[header]) for header in rows]
    for row, lines in enumerate(_lines_of_text(rows)):
        if lines > 1:
            page.set_row(row + 1, lines * _LINE_POINTS)
        for place, column in enumerate(columns):
            if (value := column.values[row]) is not None:
                column.write(row + 1, place, value, column.formats[row])
    if sheet.note:
        page.write_string(len(rows) + 2, 0, sheet.note, book.add_format({"bold": True}))


def _lay_out(book: Any, page: Any, rows: pd.DataFrame) -> None:
    page.set_row(0, 2 * _LINE_POINTS + 4)
    for place, header in enumerate(rows.columns):
        # A right-aligned header is indented further, to clear its filter button.
        is_number = rows[header].dtype.kind in "fi"
        alignment = {"align": "right", "indent": 2} if is_number else _LEFT
        page.set_column(place, place, _width(header, rows[header]))
        page.write_string(0, place, header, book.add_format(_HEADER | alignment))
    page.freeze_panes(1, 1)
    page.autofilter(0, 0, len(rows), len(rows.columns) - 1)
    # Ids such as 007 are text on purpose.
    page.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
    page.set_landscape()
    page.fit_to_pages(1, 0)
    page.repeat_rows(0)


def _highlight(book: Any, page: Any, rows: pd.DataFrame) -> None:
    if rows.empty:
        return
    for place, header in enumerate(rows.columns):
        for text, look in _HIGHLIGHTS.get(header, {}).items():
            criteria = f'=${xl_col_to_name(place)}2="{text}"'
            rule = {"type": "formula", "criteria": criteria, "format": book.add_format(look)}
            page.conditional_format(1, 0, len(rows), len(rows.columns) - 1, rule)


def _lines_of_text(rows: pd.DataFrame) -> list[int]:
    """Not every spreadsheet program makes room for wrapped text by itself."""
    lines = np.ones(len(rows))
    for header in rows.columns[rows.dtypes == "str"]:
        lengths = rows[header].str.len().fillna(0).to_numpy(float)
        lines = np.maximum(lines, np.ceil(lengths / _WIDEST_COLUMN))
    return list(lines.clip(max=_MOST_LINES).astype(int))


def _width(header: str, values: pd.Series) -> float:
    if values.dtype.kind == "M":
        content = 10
    elif values.dtype.kind in "fi":
        content = len(f"{values.abs().max():,.2f}") + 2
    else:
        content = max((len(text) for text in values.dropna().unique()), default=0)
    # A header wraps to two lines, beside its filter button.
    longest_word = max((len(word) for word in header.split()), default=0)
    heading = max(len(header) / 2 + 3, longest_word) + 4
    return min(max(content + 3, heading), _WIDEST_COLUMN)


def _column(book: Any, page: Any, values: pd.Series) -> _Column:
    def cells(shown: pd.Series) -> list[Any]:
        return list(shown.astype(object).where(values.notna(), None))

    def everywhere(**look: object) -> list[Any]:
        return [book.add_format(_CELL | look)] * len(values)

    if values.dtype.kind == "M":
        serials = pd.Series((values.to_numpy() - _EXCEL_EPOCH) / np.timedelta64(1, "D"))
        days = cells(serials.set_axis(values.index))
        return _Column(days, page.write_number, everywhere(num_format="yyyy-mm-dd", **_LEFT))
    if values.dtype.kind not in "fi":
        # write_string never makes a formula; the quote prefix keeps it so if the cell is edited.
        wraps = _width("", values) >= _WIDEST_COLUMN
        look = everywhere(quote_prefix=True, text_wrap=wraps, **_LEFT)
        return _Column(cells(values), page.write_string, look)
    if values.name in _FIXED_FORMATS:
        look = everywhere(num_format=_FIXED_FORMATS[str(values.name)])
        return _Column(cells(values), page.write_number, look)
    return _Column(cells(values), page.write_number, _number_formats(book, values))


def _number_formats(book: Any, values: pd.Series) -> list[Any]:
    """Ores and alloys share a column, so each cell shows the decimals that its size needs."""
    codes = ("#,##0", "#,##0.0", "#,##0.00", "#,##0.000", "General")
    formats = [book.add_format(_CELL | {"num_format": code}) for code in codes]
    size = values.abs().to_numpy(float)
    # A buyer types a quantity as shown, so a round lot such as 1,234.25 is shown in full.
    exact = range(4) if values.name == "Quantity" else range(1)
    decimals = np.select(
        [np.isclose(size, size.round(places), rtol=1e-13, atol=0) for places in exact]
        + [size >= 100, size >= 10, size >= 1, size >= 0.01],
        [*exact, 0, 1, 2, 3],
        len(codes) - 1,
    )
    return [formats[places] for places in decimals.tolist()]
