"""Excel 97-2003 workbooks. Unlike calamine, xlrd tells error cells from blank ones."""

import io
from functools import partial
from pathlib import Path
from typing import Any

import xlrd

from yardplan.settings.inputs import InputLimits
from yardplan.tasks.ingest.context import UnreadableError
from yardplan.tasks.ingest.formats.sheet import Sheet, cell_text, sheet_of_rows
from yardplan.tasks.ingest.formats.workbook import Tab, as_shown, fill_merged
from yardplan.tasks.ingest.sources.limits import check_shape

_ENCRYPTED_PACKAGE = "EncryptedPackage".encode("utf-16-le")


def xls_tabs(path: Path, limits: InputLimits) -> list[Tab]:
    content = path.read_bytes()
    try:
        book = xlrd.open_workbook(
            file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
    except xlrd.XLRDError as error:
        if _ENCRYPTED_PACKAGE in content or "encrypted" in str(error):
            raise UnreadableError(
                "The workbook has a password or a sensitivity label that encrypts it. Save a copy "
                "without."
            ) from None
        raise
    return [
        Tab(sheet.name, bool(sheet.visibility), partial(_read, book, sheet, limits))
        for sheet in book.sheets()
    ]


def _read(book: Any, sheet: Any, limits: InputLimits) -> Sheet:
    check_shape(sheet.nrows, sheet.ncols, limits, workbook=True)
    rows = [[_text(book, cell) for cell in row] for row in sheet.get_rows()]
    fill_merged(rows, ((top, below - 1, left) for top, below, left, _ in sheet.merged_cells))
    return sheet_of_rows(rows, sheet.name)


def _text(book: Any, cell: Any) -> str:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return str(xlrd.error_text_from_code.get(cell.value, "#VALUE!"))
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return str(bool(cell.value))
    if cell.ctype == xlrd.XL_CELL_DATE and 1 <= cell.value < 2_957_000:
        return cell_text(xlrd.xldate_as_datetime(cell.value, book.datemode))
    text = cell_text(cell.value)
    if cell.ctype == xlrd.XL_CELL_NUMBER:
        number_format = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        if number_format and number_format.format_str:
            return as_shown(text, number_format.format_str)
    return text
