"""Spreadsheets in plain XML: OpenDocument, and Excel 2003 XML, which SAP saves as `.xls`.

Calamine reads the first only, and without the text that a cell shows, which is where errors and
leading zeros are.
"""

import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import IO
from xml.etree.ElementTree import Element, iterparse

from yardplan.settings.inputs import InputLimits
from yardplan.tasks.ingest.formats.packing import check_archive
from yardplan.tasks.ingest.formats.sheet import UNCALCULATED, cell_text, sheet_of_rows
from yardplan.tasks.ingest.formats.workbook import Tab, as_shown, fill_merged
from yardplan.tasks.ingest.sources.limits import check_shape, check_unpacked_size

_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
_STYLE = "{urn:oasis:names:tc:opendocument:xmlns:style:1.0}"
_EXCEL = "{urn:schemas-microsoft-com:office:spreadsheet}"
# Text is held in memory, at several times its size.
_MEMORY_WEIGHT = 4


@dataclass(frozen=True)
class Cell:
    column: int
    text: str
    repeats: int = 1
    rows_merged: int = 1


class Grid:
    """Collects a sheet's filled cells. Blank ones, which may be repeated by millions, are free."""

    def __init__(self, limits: InputLimits) -> None:
        self.limits = limits
        self.rows: list[list[str]] = []
        self.merged: list[tuple[int, int, int]] = []
        self.width = 0
        self.next_row = 0

    def add_row(self, cells: list[Cell], repeats: int = 1) -> None:
        index, self.next_row = self.next_row, self.next_row + repeats
        if not (cells := [cell for cell in cells if cell.text]):
            return
        width = max(cell.column + cell.repeats for cell in cells)
        self.width = max(self.width, width)
        check_shape(self.next_row, self.width, self.limits, workbook=True)
        row = [""] * width
        for cell in cells:
            row[cell.column : cell.column + cell.repeats] = [cell.text] * cell.repeats
            if cell.rows_merged > 1:
                self.merged.append((index, index + cell.rows_merged - 1, cell.column))
        self.rows += [[]] * (index - len(self.rows)) + [row.copy() for _ in range(repeats)]

    def tab(self, name: str, *, hidden: bool = False) -> Tab:
        fill_merged(self.rows, self.merged)
        return Tab(name, hidden, partial(sheet_of_rows, self.rows, name))


def ods_tabs(path: Path, limits: InputLimits) -> list[Tab]:
    with zipfile.ZipFile(path) as archive:
        check_archive(archive, limits)
        check_unpacked_size(archive.getinfo("content.xml").file_size * _MEMORY_WEIGHT, limits)
        with archive.open("content.xml") as content:
            return list(_ods_tabs(content, limits))


def _ods_tabs(content: IO[bytes], limits: InputLimits) -> Iterator[Tab]:
    grid, hiding_styles = Grid(limits), set()
    for _, element in iterparse(content):
        if element.tag == f"{_TABLE}table-row":
            grid.add_row(
                list(_ods_cells(element)), _count(element, f"{_TABLE}number-rows-repeated")
            )
            element.clear()
        elif element.tag == f"{_TABLE}table":
            hidden = element.get(f"{_TABLE}style-name") in hiding_styles
            yield grid.tab(element.get(f"{_TABLE}name", ""), hidden=hidden)
            grid = Grid(limits)
        elif element.tag == f"{_STYLE}style" and any(
            part.get(f"{_TABLE}display") == "false" for part in element
        ):
            hiding_styles.add(element.get(f"{_STYLE}name"))


def _count(element: Element, attribute: str, default: int = 1) -> int:
    return max(int(element.get(attribute, default)), 0)


def _ods_cells(row: Element) -> Iterator[Cell]:
    column = 0
    for cell in row:
        repeats = _count(cell, f"{_TABLE}number-columns-repeated")
        if cell.tag == f"{_TABLE}table-cell":
            rows_merged = _count(cell, f"{_TABLE}number-rows-spanned")
            yield Cell(column, _ods_text(cell), repeats, rows_merged)
        column += repeats


def _ods_text(cell: Element) -> str:
    paragraphs = cell.findall(f"{_TEXT}p")
    for space in cell.iter(f"{_TEXT}s"):
        space.text = " "
    shown = " ".join("".join(paragraph.itertext()) for paragraph in paragraphs)
    if shown.startswith(("#", "Err:")) and not shown.startswith("##"):
        return shown
    if day := cell.get(f"{_OFFICE}date-value"):
        return day[:10]
    if (number := cell.get(f"{_OFFICE}value")) and cell.get(f"{_OFFICE}value-type") != "string":
        stored = cell_text(float(number))
        if cell.get(f"{_OFFICE}value-type") == "percentage":
            return as_shown(stored, "0%")
        return shown if shown.isdigit() and shown.lstrip("0") == stored else stored
    if cell.get(f"{_TABLE}formula") and not paragraphs and not cell.get(f"{_OFFICE}value-type"):
        return UNCALCULATED
    return shown or cell.get(f"{_OFFICE}string-value", "")


def excel_xml_tabs(path: Path, limits: InputLimits) -> list[Tab]:
    """`path` is UTF-8, whatever its declaration says."""
    check_unpacked_size(path.stat().st_size * _MEMORY_WEIGHT, limits)
    tabs, grid = [], Grid(limits)
    with path.open(encoding="utf-8-sig") as text:
        for _, element in iterparse(text):
            if element.tag == f"{_EXCEL}Row":
                grid.next_row = _count(element, f"{_EXCEL}Index", grid.next_row + 1) - 1
                grid.add_row(list(_excel_xml_cells(element)))
                element.clear()
            elif element.tag == f"{_EXCEL}Worksheet":
                hidden = "Hidden" in element.findtext("{*}WorksheetOptions/{*}Visible", "")
                tabs.append(grid.tab(element.get(f"{_EXCEL}Name", ""), hidden=hidden))
                grid = Grid(limits)
    return tabs


def _excel_xml_cells(row: Element) -> Iterator[Cell]:
    column = 0
    for cell in row.iterfind(f"{_EXCEL}Cell"):
        column = _count(cell, f"{_EXCEL}Index", column + 1) - 1
        data = cell.find(f"{_EXCEL}Data")
        if data is None:
            text = UNCALCULATED if cell.get(f"{_EXCEL}Formula") else ""
        else:
            text = "".join(data.itertext())
            if data.get(f"{_EXCEL}Type") == "Number" and text.strip():
                text = cell_text(float(text))
        yield Cell(column, text, rows_merged=1 + _count(cell, f"{_EXCEL}MergeDown", 0))
        column += 1 + _count(cell, f"{_EXCEL}MergeAcross", 0)
