"""Lays out and formats plan.xlsx."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from io import BytesIO
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from xlsxwriter import Workbook
from xlsxwriter.utility import xl_col_to_name

from yardplan.records.arrays import Ints
from yardplan.records.results import RunResult
from yardplan.tables import marks
from yardplan.tables.inputs import DECISIONS
from yardplan.tasks.report import words
from yardplan.tasks.report.cells import Cells, Column, with_cells
from yardplan.tasks.report.run_view import RunView
from yardplan.tasks.report.sheets import IN_DOUBT, LATE, LATE_TODAY, STALE, TODAY, Sheet, sheets

# Excel's 1,048,576, less the header, a blank row and a note.
ROWS_PER_SHEET = 1_048_573
_EXCEL_EPOCH = np.datetime64("1899-12-30", "s")
_FIXED_FORMATS = {
    "Stock-out risk": "0.0%",
    "Gap of the orders": "0.00%",
    "On time share": "0%",
    "Row": "0",
}
_NUMBER_FORMATS = ("#,##0", "#,##0.0", "#,##0.00", "#,##0.000", "General")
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
_MARK_HEADER = {"font_color": "#1F3A54", "bg_color": "#FFE699"}
_A_DAY = "yyyy-mm-dd", {"validate": "date", "criteria": ">", "value": date(2000, 1, 1)}
# By header: the format of the cells that the buyer fills in, and what they accept.
_MARKS: dict[str, tuple[str, dict[str, object]]] = {
    marks.DECISION: ("@", {"validate": "list", "source": [*DECISIONS.column("decision").choices]}),
    marks.NEW_QUANTITY: ("General", {"validate": "decimal", "criteria": ">", "value": 0}),
    marks.NEW_DUE_DAY: _A_DAY,
    marks.ORDER_NUMBER: ("@", {}),
    marks.REFUSED_UNTIL: _A_DAY,
}
_STALE = {"font_color": "#767676", "italic": True}
_LATE = {"font_color": "#A8271B", "bg_color": "#FCEDEA"}
_TODAY = {"bg_color": "#E8F0F8"}
# By header and the text under it, the look of a row.
_HIGHLIGHTS: dict[str, dict[str, Any]] = {
    "Action": {STALE: _STALE, IN_DOUBT: _LATE, LATE_TODAY: _LATE, LATE: _LATE, TODAY: _TODAY},
    "Status": {"stale": _STALE, "unplanned": _LATE},
    "State": {words.STATES["missing"]: _LATE},
    "Severity": {"error": _LATE},
}


def write_workbook(result: RunResult, file: Path) -> None:
    """Write the run's orders, plan, yards and findings. A failed write raises `OSError`."""
    write_sheets(sheets(RunView(result)), file)


def write_sheets(contents: list[Sheet], file: Path) -> None:
    # Zipped in memory, so that a full disk cannot leave an archive half closed.
    layout = BytesIO()
    with Workbook(layout, {"in_memory": True}) as book:
        parts = [part for sheet in contents for part in _parts(sheet)]
        cells = [_add_sheet(book, part) for part in parts]
    file.write_bytes(with_cells(layout, cells).getbuffer())


def _parts(sheet: Sheet) -> Iterator[Sheet]:
    """Rows beyond Excel's limit go on in `Orders 2`, `Orders 3` and so on."""
    starts = range(0, max(len(sheet.rows), 1), ROWS_PER_SHEET)
    for number, start in enumerate(starts, 1):
        name = sheet.name if number == 1 else f"{sheet.name} {number}"
        goes_on = f"Continued on the sheet {sheet.name} {number + 1}."
        note = sheet.note if start == starts[-1] else goes_on
        yield replace(sheet, name=name, rows=sheet.rows[start : start + ROWS_PER_SHEET], note=note)


def _add_sheet(book: Any, sheet: Sheet) -> Cells:
    page, rows = book.add_worksheet(sheet.name), sheet.rows
    columns = [_column(book, rows[header]) for header in rows]
    _lay_out(book, page, rows)
    _highlight(book, page, rows)
    if sheet.note:
        page.write_string(len(rows) + 2, 0, sheet.note, book.add_format({"bold": True}))
    lines = _lines_of_text(rows)
    return Cells(columns, np.where(lines > 1, lines * _LINE_POINTS, 0))


def _lay_out(book: Any, page: Any, rows: pd.DataFrame) -> None:
    page.set_row(0, 2 * _LINE_POINTS + 4)
    for place, header in enumerate(rows.columns):
        # A right-aligned header is indented further, to clear its filter button.
        is_number = rows[header].dtype.kind in "fi"
        alignment = {"align": "right", "indent": 2} if is_number else _LEFT
        look = _HEADER | alignment | (_MARK_HEADER if header in marks.MARKS else {})
        page.write_string(0, place, header, book.add_format(look))
        if header in marks.MARKS:
            _add_mark(book, page, place, header, len(rows))
        else:
            is_hidden = header in marks.HIDDEN
            page.set_column(place, place, _width(header, rows[header]), None, {"hidden": is_hidden})
    page.freeze_panes(1, 1)
    page.autofilter(0, 0, len(rows), len(rows.columns) - 1)
    # Ids such as 007 are text on purpose.
    page.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
    page.set_landscape()
    page.fit_to_pages(1, 0)
    page.repeat_rows(0)


def _add_mark(book: Any, page: Any, place: int, header: str, row_count: int) -> None:
    number_format, rule = _MARKS[header]
    page.set_column(place, place, 14, book.add_format({"num_format": number_format} | _CELL))
    if rule and row_count:
        page.data_validation(1, place, row_count, place, rule)


def _highlight(book: Any, page: Any, rows: pd.DataFrame) -> None:
    if rows.empty:
        return
    for place, header in enumerate(rows.columns):
        for text, look in _HIGHLIGHTS.get(header, {}).items():
            criteria = f'=${xl_col_to_name(place)}2="{text}"'
            rule = {"type": "formula", "criteria": criteria, "format": book.add_format(look)}
            page.conditional_format(1, 0, len(rows), len(rows.columns) - 1, rule)


def _lines_of_text(rows: pd.DataFrame) -> Ints:
    """Not every spreadsheet program makes room for wrapped text by itself."""
    lines = np.ones(len(rows))
    for header in rows.columns[rows.dtypes == "str"]:
        lengths = rows[header].str.len().fillna(0).to_numpy(float)
        lines = np.maximum(lines, np.ceil(lengths / _WIDEST_COLUMN))
    return lines.clip(max=_MOST_LINES).astype(np.int64)


def _width(header: str, values: pd.Series) -> float:
    if values.dtype.kind == "M":
        content = 10
    elif values.dtype.kind in "fi":
        content = len(f"{values.abs().max():,.2f}") + 2
    else:
        content = values.astype("str").str.len().fillna(0).to_numpy(int).max(initial=0)
    # A header wraps to two lines, beside its filter button.
    longest_word = max((len(word) for word in header.split()), default=0)
    heading = max(len(header) / 2 + 3, longest_word) + 4
    return min(max(content + 3, heading), _WIDEST_COLUMN)


def _column(book: Any, values: pd.Series) -> Column:
    looks: list[dict[str, object]]
    choice = np.zeros(len(values), np.int64)
    if values.dtype.kind == "M":
        looks = [{"num_format": "yyyy-mm-dd", **_LEFT}]
        values = (values - _EXCEL_EPOCH) / pd.Timedelta(days=1)
    elif values.dtype.kind not in "fi":
        # The quote prefix keeps text from becoming a formula when the cell is edited.
        looks = [{"quote_prefix": True, "text_wrap": _width("", values) >= _WIDEST_COLUMN, **_LEFT}]
    elif values.name in _FIXED_FORMATS:
        looks = [{"num_format": _FIXED_FORMATS[str(values.name)]}]
    else:
        looks, choice = [{"num_format": code} for code in _NUMBER_FORMATS], _decimals(values)
    return Column(values, np.array([_style(book, _CELL | look) for look in looks])[choice])


def _style(book: Any, look: dict[str, object]) -> int:
    """XlsxWriter numbers a format when a cell first uses it, and has no public way to ask."""
    return int(book.add_format(look)._get_xf_index())


def _decimals(values: pd.Series) -> Ints:
    """Ores and alloys share a column, so each cell shows the decimals that its size needs."""
    size = values.abs().to_numpy(float)
    # A buyer types a quantity as shown, so a round lot such as 1,234.25 is shown in full.
    exact = (
        range(4) if values.name in ("Quantity", "Order unit quantity", "Unit price") else range(1)
    )
    return np.select(
        [np.isclose(size, size.round(places), rtol=1e-13, atol=0) for places in exact]
        + [size >= 100, size >= 10, size >= 1, size >= 0.01],
        [*exact, 0, 1, 2, 3],
        len(_NUMBER_FORMATS) - 1,
    )
