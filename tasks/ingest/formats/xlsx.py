"""Excel workbooks.

Calamine reads the values. It gives errors and uncalculated formulas as blanks, knows nothing of
the zeros or the per cent sign that a format adds, and allocates a sheet's whole rectangle at once;
so each sheet's XML is searched for these things first.
"""

import html
import posixpath
import re
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook

from yardplan.settings.inputs import InputLimits
from yardplan.tasks.ingest.context import UnreadableError
from yardplan.tasks.ingest.formats.packing import BLOCK_BYTES, check_archive
from yardplan.tasks.ingest.formats.sheet import UNCALCULATED, Sheet, cell_text, sheet_of_rows
from yardplan.tasks.ingest.formats.workbook import Tab, as_shown, changes_meaning, fill_merged
from yardplan.tasks.ingest.sources.limits import check_shape, check_unpacked_size

_ELEMENT = re.compile(
    rb"<(?:\w+:)?(?:row\b([^>]*)>|c\b([^>]*?)(?:/>|>(.*?)</(?:\w+:)?c>))", re.DOTALL
)
_ROW_NUMBER = re.compile(rb"""\br=["'](\d+)""")
_REFERENCE = re.compile(rb"""\br=["']([A-Z]+)(\d+)""")
_STYLE = re.compile(rb"""\bs=["'](\d+)""")
_TYPE = re.compile(rb"""\bt=["'](\w+)""")
_FORMULA = re.compile(rb"<(?:\w+:)?f\b")
_VALUE = re.compile(rb"<(?:\w+:)?v\b[^>/]*>([^<]+)")
_ROW_END = re.compile(rb".*</(?:\w+:)?(?:row|c)>", re.DOTALL)
# Small parts and shared strings are held in memory, at several times their size.
_MEMORY_WEIGHT = 10
_BUILT_IN_FORMATS: dict[str | None, str] = {"9": "0%", "10": "0.00%"}

Position = tuple[int, int]


@dataclass
class _Survey:
    """What a sheet's XML says that calamine does not."""

    replacements: dict[Position, str] = field(default_factory=dict)
    number_formats: dict[Position, str] = field(default_factory=dict)
    formulas_at_zero: list[Position] = field(default_factory=list)
    has_other_results: bool = False


def xlsx_tabs(path: Path, limits: InputLimits) -> list[Tab]:
    with zipfile.ZipFile(path) as archive:
        check_archive(archive, limits)
        if "xl/workbook.xml" not in archive.namelist():
            raise UnreadableError(
                "The file is an Office document, but not an xlsx workbook. Save it as xlsx."
            )
        for member in archive.infolist():
            if member.filename.lower().endswith("sharedstrings.xml"):
                _verify_size(archive, member, limits)
        book = _part(archive, "xl/workbook.xml", limits)
        relations = _part(archive, "xl/_rels/workbook.xml.rels", limits)
        formats = _meaningful_formats(archive, limits)
    targets = {relation.get("Id"): relation.get("Target", "") for relation in relations}
    calculation = book.find("{*}calcPr")
    recalculates = calculation is not None and calculation.get("fullCalcOnLoad") in ("1", "true")
    tabs = []
    for sheet in book.iterfind("{*}sheets/{*}sheet"):
        relation = next(value for key, value in sheet.items() if key.endswith("}id"))
        part = posixpath.normpath(posixpath.join("/xl", targets[relation])).lstrip("/")
        if "chartsheets/" not in part:
            name = sheet.get("name", "")
            survey = partial(_survey, path, part, formats, limits, recalculates=recalculates)
            hidden = sheet.get("state", "visible") != "visible"
            tabs.append(Tab(name, hidden, partial(_read, path, name, survey)))
    return tabs


def _verify_size(archive: zipfile.ZipFile, member: zipfile.ZipInfo, limits: InputLimits) -> None:
    check_unpacked_size(member.file_size * _MEMORY_WEIGHT // 2, limits)
    # Reading to the end checks the declared size against the checksum.
    with archive.open(member) as stream:
        while stream.read(BLOCK_BYTES):
            pass


def _part(archive: zipfile.ZipFile, name: str, limits: InputLimits) -> ElementTree.Element:
    check_unpacked_size(archive.getinfo(name).file_size * _MEMORY_WEIGHT * 4, limits)
    return ElementTree.fromstring(archive.read(name))


def _meaningful_formats(archive: zipfile.ZipFile, limits: InputLimits) -> dict[bytes, str]:
    """By the index of their style."""
    if "xl/styles.xml" not in archive.namelist():
        return {}
    styles = _part(archive, "xl/styles.xml", limits)
    codes = _BUILT_IN_FORMATS | {
        number_format.get("numFmtId"): number_format.get("formatCode", "")
        for number_format in styles.iterfind("{*}numFmts/{*}numFmt")
    }
    cell_codes = (codes.get(style.get("numFmtId"), "") for style in styles.iterfind("{*}cellXfs/*"))
    return {
        str(index).encode(): code for index, code in enumerate(cell_codes) if changes_meaning(code)
    }


def _read(path: Path, name: str, survey_sheet: Callable[[], _Survey]) -> Sheet:
    survey = survey_sheet()
    with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as book:
        sheet = book.get_sheet_by_name(name, load_merged_cells=True)
        values = sheet.to_python(skip_empty_area=False)
        merged = sheet.merged_cell_ranges or []
    rows: list[list[str]] = []
    values.reverse()
    while values:
        rows.append(list(map(cell_text, values.pop())))
    for (row, column), number_format in survey.number_formats.items():
        if row < len(rows) and column < len(rows[row]):
            rows[row][column] = as_shown(rows[row][column], number_format)
    for (row, column), text in survey.replacements.items():
        rows.extend([] for _ in range(row + 1 - len(rows)))
        rows[row].extend([""] * (column + 1 - len(rows[row])))
        rows[row][column] = text
    fill_merged(rows, ((top, bottom, left) for (top, left), (bottom, _) in merged))
    return sheet_of_rows(rows, name)


def _survey(
    path: Path, part: str, formats: dict[bytes, str], limits: InputLimits, *, recalculates: bool
) -> _Survey:
    survey = _Survey()
    height = width = 0
    for position, attributes, content in _filled_cells(path, part):
        if position[0] >= height or position[1] >= width:
            height, width = max(height, position[0] + 1), max(width, position[1] + 1)
            check_shape(height, width, limits, workbook=True)
        if formats and (style := _STYLE.search(attributes)) and style[1] in formats:
            survey.number_formats[position] = formats[style[1]]
        if b"#" in content or _FORMULA.search(content):
            _survey_result(survey, position, attributes, content)
    # Programs that write formulas without calculating them store 0 for each, and ask Excel to
    # calculate on opening.
    if recalculates and not survey.has_other_results:
        survey.replacements.update(dict.fromkeys(survey.formulas_at_zero, UNCALCULATED))
    return survey


def _survey_result(survey: _Survey, position: Position, attributes: bytes, content: bytes) -> None:
    kind = found[1] if (found := _TYPE.search(attributes)) else b"n"
    value = _VALUE.search(content)
    if kind == b"e":
        survey.replacements[position] = html.unescape(value[1].decode()) if value else "#VALUE!"
    elif not _FORMULA.search(content):
        return
    elif value is None and kind not in (b"str", b"inlineStr"):
        survey.replacements[position] = UNCALCULATED
    elif value and value[1] == b"0":
        survey.formulas_at_zero.append(position)
    else:
        survey.has_other_results = True


def _filled_cells(path: Path, part: str) -> Iterator[tuple[Position, bytes, bytes]]:
    """Position, attributes and content. A cell without a reference follows the one before."""
    row = column = -1
    columns: dict[bytes, int] = {}
    for text in _whole_cells(path, part):
        for element in _ELEMENT.finditer(text):
            row_attributes, attributes, content = element.groups()
            if row_attributes is not None:
                number = _ROW_NUMBER.search(row_attributes)
                row, column = int(number[1]) - 1 if number else row + 1, -1
                continue
            if reference := _REFERENCE.search(attributes):
                letters = reference[1]
                if letters not in columns:
                    columns[letters] = _column_index(letters)
                row, column = int(reference[2]) - 1, columns[letters]
            else:
                column += 1
            if content:
                yield (row, column), attributes, content


def _column_index(letters: bytes) -> int:
    index = 0
    for letter in letters[:8]:
        index = index * 26 + letter - ord("A") + 1
    return index - 1


def _whole_cells(path: Path, part: str) -> Iterator[bytes]:
    """The sheet's XML, in pieces that cut no cell in two."""
    rest = b""
    with zipfile.ZipFile(path) as archive, archive.open(part) as stream:
        while block := stream.read(BLOCK_BYTES):
            text = rest + block
            end = found.end() if (found := _ROW_END.match(text)) else max(text.rfind(b"<row"), 0)
            yield text[:end]
            rest = text[end:]
            if len(rest) > 8 * BLOCK_BYTES:
                raise UnreadableError(
                    "A cell is megabytes long, which is past the limit. Save the workbook again.",
                    "limit_exceeded",
                )
    yield rest
