"""From a file's bytes to sheets of cells. The content tells the format; names often lie."""

import re
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from yardplan.settings.inputs import InputLimits
from yardplan.tasks.ingest.context import Context, UnreadableError
from yardplan.tasks.ingest.formats.delimited import text_sheet
from yardplan.tasks.ingest.formats.encoding import as_utf8
from yardplan.tasks.ingest.formats.packing import ZIP_SIGNATURE, first_bytes
from yardplan.tasks.ingest.formats.records import json_sheet, parquet_sheet
from yardplan.tasks.ingest.formats.sheet import Sheet
from yardplan.tasks.ingest.formats.web_page import page_in_archive, page_sheet
from yardplan.tasks.ingest.formats.workbook import Tab
from yardplan.tasks.ingest.formats.xls import xls_tabs
from yardplan.tasks.ingest.formats.xlsx import xlsx_tabs
from yardplan.tasks.ingest.formats.xml_sheets import excel_xml_tabs, ods_tabs

_OLE_SIGNATURE = b"\xd0\xcf\x11\xe0"
_EXCEL_XML = "urn:schemas-microsoft-com:office:spreadsheet"
_JSON_START = re.compile(r'(?:(?:```|#|//).*\n)*(?:\{\s*"|\[\s*[{\]])')
_PAGE_START = re.compile(r"<(\?xml|!doctype|!--|html|head|meta|body|table|style|div)", re.I)


def workbook_tabs(path: Path, limits: InputLimits) -> list[Tab] | None:
    """The sheets of a binary workbook; None for any other file."""
    start = first_bytes(path, 4)
    if start == _OLE_SIGNATURE:
        return xls_tabs(path, limits)
    if start == ZIP_SIGNATURE:
        with zipfile.ZipFile(path) as archive:
            is_open_document = "content.xml" in archive.namelist()
        return ods_tabs(path, limits) if is_open_document else xlsx_tabs(path, limits)
    return None


def open_single(
    path: Path, scratch: Path, context: Context, fit: Callable[[list[list[str]]], float]
) -> Sheet | list[Tab]:
    """Open a file that is not a binary workbook. `fit` rates rows by their best header."""
    start = first_bytes(path, 64)
    if start.startswith(b"PAR1"):
        context.detected["format"] = "Parquet"
        return parquet_sheet(path, context.limits)
    if start.lower().startswith(b"mime-version:"):
        path = page_in_archive(path, scratch, context.limits)
    text_file = as_utf8(path, scratch, context)
    opening = first_bytes(text_file, 4096)
    text = opening.decode("utf-8-sig", "ignore").lstrip()
    if not text.strip("\0\x1a") and len(opening) < 4096:
        raise UnreadableError(
            "The file is empty: it has not even a header. Export it again, or remove it."
        )
    if _JSON_START.match(text):
        context.detected["format"] = "JSON"
        return json_sheet(text_file, context.limits)
    if text.startswith("<") and _EXCEL_XML in text and "<html" not in text.lower():
        context.detected["format"] = "Excel 2003 XML"
        return excel_xml_tabs(text_file, context.limits)
    if _PAGE_START.match(text):
        context.detected["format"] = "HTML"
        return page_sheet(text_file, context.limits)
    context.detected["format"] = "text"
    return text_sheet(text_file, context, fit)


@contextmanager
def damage_as_unreadable() -> Iterator[None]:
    """Libraries meet a damaged file with every kind of exception, and calamine with a panic."""
    try:
        yield
    except (UnreadableError, KeyboardInterrupt, SystemExit):
        raise
    except MemoryError:
        raise UnreadableError(
            "There is not enough memory to read the file. Split it.", "limit_exceeded"
        ) from None
    except BaseException as error:
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        if isinstance(error, OSError) and error.strerror:
            raise UnreadableError(f"The file cannot be read: {error.strerror}.") from None
        raise UnreadableError(
            f"The file seems damaged or incomplete ({str(error)[:200] or type(error).__name__}). "
            "Export or copy it again. If other programs open it, save it from one as CSV."
        ) from None
