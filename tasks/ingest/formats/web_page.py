"""Tables in HTML and MHTML, which SAP and many portals save under the name of a workbook."""

import email
import email.policy
import re
from html.parser import HTMLParser
from pathlib import Path

from yardplan.settings.inputs import InputLimits
from yardplan.tasks.ingest.context import UnreadableError
from yardplan.tasks.ingest.formats.packing import scratch_file
from yardplan.tasks.ingest.formats.sheet import Sheet, cell_text
from yardplan.tasks.ingest.formats.xml_sheets import Cell, Grid
from yardplan.tasks.ingest.sources.limits import check_unpacked_size

# The page is held in memory, at several times its size.
_MEMORY_WEIGHT = 10


def page_in_archive(path: Path, scratch: Path, limits: InputLimits) -> Path:
    """The part of an MHTML file that has the most table rows, still encoded."""
    check_unpacked_size(path.stat().st_size * _MEMORY_WEIGHT, limits)
    message = email.message_from_bytes(path.read_bytes(), policy=email.policy.default)
    parts = [part.get_payload(decode=True) for part in message.walk()]
    pages = [part for part in parts if isinstance(part, bytes)]
    with scratch_file(scratch) as target:
        target.write(max(pages, key=lambda page: page.lower().count(b"<tr"), default=b""))
    return Path(target.name)


def page_sheet(path: Path, limits: InputLimits) -> Sheet:
    """All of a page's table rows as one sheet: lists are often split into a table per page."""
    check_unpacked_size(path.stat().st_size * _MEMORY_WEIGHT, limits)
    parser = _TableParser(Grid(limits))
    parser.feed(path.read_text("utf-8-sig"))
    parser.close()
    parser.end_row()
    if not parser.grid.rows:
        raise UnreadableError(
            "The file is a web page or XML without a table, such as a failed download leaves. "
            "Export it again as CSV or xlsx."
        )
    return parser.grid.tab("").read()


class _TableParser(HTMLParser):
    def __init__(self, grid: Grid) -> None:
        super().__init__()
        self.grid = grid
        self.cells: list[Cell] = []
        self.column = 0
        # The first row that a cell from above no longer covers, by column.
        self.covered_until: dict[int, int] = {}
        self.attributes: dict[str, str | None] | None = None
        self.pieces: list[str] = []

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "tr":
            self.end_row()
        elif tag in ("td", "th"):
            self.end_cell()
            self.attributes, self.pieces = dict(attrs), []
        elif tag == "br":
            self.pieces.append(" ")

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th"):
            self.end_cell()
        elif tag in ("tr", "table"):
            self.end_row()

    def handle_data(self, data: str) -> None:
        self.pieces.append(data)

    def end_cell(self) -> None:
        if self.attributes is None:
            return
        while self.covered_until.get(self.column, 0) > self.grid.next_row:
            self.column += 1
        text = " ".join("".join(self.pieces).split())
        # Excel and SAP keep the unrounded number beside the one shown.
        if (
            (number := self.attributes.get("x:num"))
            and not re.match(r"0\d", text)
            and "/" not in text
        ):
            text = cell_text(float(number))
        across, down = (self._span(name) for name in ("colspan", "rowspan"))
        self.cells.append(Cell(self.column, text, rows_merged=down))
        for column in range(self.column, self.column + across):
            self.covered_until[column] = self.grid.next_row + down
        self.column += across
        self.attributes = None

    def end_row(self) -> None:
        self.end_cell()
        if self.cells:
            self.grid.add_row(self.cells)
        self.cells, self.column = [], 0

    def _span(self, name: str) -> int:
        text = (self.attributes or {}).get(name) or ""
        # The bound is HTML's own.
        return min(max(int(text), 1), 1000) if text.isdecimal() else 1
