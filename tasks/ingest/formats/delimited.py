"""Splits UTF-8 text into cells: CSV in any dialect, and printed lists."""

import csv
import io
import math
import re
from array import array
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import islice
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv

from yardplan.tasks.ingest.context import Context, UnreadableError
from yardplan.tasks.ingest.formats.encoding import blocks
from yardplan.tasks.ingest.formats.packing import BLOCK_BYTES, first_bytes
from yardplan.tasks.ingest.formats.sheet import HEAD_ROWS, Body, Mask, Sheet, text_columns
from yardplan.tasks.ingest.sources.limits import check_shape

# Columns lined up by runs of spaces.
ALIGNED = "  "
SEPARATORS = (",", ";", "\t", "|", "¦", "│", "~", "^", ":", "\x1f", ALIGNED, " ")
_HEAD_BYTES = 1 << 20
_MOST_LINES_IN_A_CELL = 100
_DECLARED_SEPARATOR = re.compile(r'\ufeff?"?sep=(.)', re.IGNORECASE)
_ALIGNED_CELL = re.compile(r"\S+(?: \S+)*")


def text_sheet(path: Path, context: Context, fit: Callable[[list[list[str]]], float]) -> Sheet:
    """Split with the separator under which `fit` finds the best header; infinity is perfect."""
    lines = _first_lines(path)
    declared = _DECLARED_SEPARATOR.match(lines[0])
    named = [sign for sign in (declared and declared[1], context.source.separator) if sign]
    text = "".join(lines)
    candidates = [sign for sign in (*named, *SEPARATORS) if sign in text] or [","]
    fits: dict[str, float] = {}
    for sign in candidates:
        # A header that holds a usual separator is not split at its single spaces.
        usable = [line for line in lines if sign != " " or not re.search("[,;\t]", line)]
        fits[sign] = fit([cells for cells, _ in islice(_records(usable, sign), HEAD_ROWS)])
        if fits[sign] == math.inf:
            break
    separator = max(fits, key=fits.__getitem__)
    head = list(islice(_records(lines, separator), HEAD_ROWS))
    if separator in "\t " and _has_row_names([cells for cells, _ in head]):
        head[0][0].insert(0, "")

    def body_below(header: int) -> Body:
        above = lines[: sum(line_count for _, line_count in head[: header + 1])]
        offset = len("".join(above).encode())
        width = len(head[header][0])
        line_count = _count_lines(path) - len(above)
        check_shape(line_count, width, context.limits)
        body = _regular_body(path, offset, separator, width, line_count)
        body = body or _irregular_body(path, offset, separator, width, above[-1])
        return _with_spilt_digits(body, head[header][0]) if separator == "," else body

    return Sheet([cells for cells, _ in head], body_below, separator=separator)


def _has_row_names(rows: list[list[str]]) -> bool:
    """R's write.table numbers the rows, in a column that the header leaves out."""
    return len(rows) > 1 and all(
        len(cells) == len(rows[0]) + 1 and cells[0] == str(number) and cells[-1]
        for number, cells in enumerate(rows[1:], start=1)
    )


def _first_lines(path: Path) -> list[str]:
    start = first_bytes(path, _HEAD_BYTES)
    lines = start.splitlines(keepends=True)
    if len(start) == _HEAD_BYTES:
        lines.pop()
    if not lines:
        raise UnreadableError(
            "The first line is over a megabyte long, which is past the limit for a table's row. "
            "Export the table with one row a line.",
            "limit_exceeded",
        )
    return [line.decode() for line in lines[: 2 * HEAD_ROWS]]


def _count_lines(path: Path) -> int:
    count, last = 0, b"\n"
    for block in blocks(path):
        codes = np.frombuffer(block, np.uint8)
        feeds = codes == ord("\n")
        count += int(np.count_nonzero(feeds)) - (last == b"\r" and bool(feeds[0]))
        if b"\r" in block:
            returns = codes == ord("\r")
            count += int(np.count_nonzero(returns)) - int(
                np.count_nonzero(returns[:-1] & feeds[1:])
            )
        if len(block) == BLOCK_BYTES and b"\n" not in block and b"\r" not in block:
            raise UnreadableError(
                "A line is megabytes long, which is past the limit for a table's row. Export the "
                "table with one row a line.",
                "limit_exceeded",
                row=count + 1,
            )
        last = block[-1:]
    return count + (last not in b"\r\n")


def _regular_body(
    path: Path, offset: int, separator: str, width: int, line_count: int
) -> Body | None:
    """The fast way, for files in which each line is one row of the header's width."""
    if not separator.isascii() or separator in (ALIGNED, " "):
        return None
    names = [str(index) for index in range(width)]
    try:
        with pa.OSFile(bytes(path)) as file:
            file.seek(offset)
            table = arrow_csv.read_csv(
                file,
                arrow_csv.ReadOptions(column_names=names, block_size=BLOCK_BYTES),
                arrow_csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
                arrow_csv.ConvertOptions(
                    column_types=dict.fromkeys(names, pa.string()), check_utf8=False
                ),
            )
    except pa.ArrowInvalid:
        return None
    return Body(table.columns) if table.num_rows == line_count else None


def _irregular_body(path: Path, offset: int, separator: str, width: int, header: str) -> Body:
    lengths, overflowing = array("i"), array("b")

    def measured(rows: Iterable[list[str]]) -> Iterator[list[str]]:
        for cells in rows:
            lengths.append(len(cells))
            overflowing.append(len(cells) > width and bool("".join(cells[width:]).strip()))
            yield cells[:width]

    with path.open("rb") as file:
        file.seek(-1, io.SEEK_END)
        ends_mid_line = file.read(1) not in b"\r\n"
        file.seek(offset)
        with io.TextIOWrapper(file, "utf-8", newline="") as lines:
            if separator == ALIGNED:
                spans = [cell.span() for cell in _ALIGNED_CELL.finditer(header)]
                rows: Iterable[list[str]] = map(partial(_under_headers, spans), lines)
            else:
                rows = (cells for cells, _ in _records(lines, separator))
            columns = text_columns(measured(rows), width)
    misfits = _misfits(np.asarray(lengths), width, separator, ends_mid_line=ends_mid_line)
    return Body(columns, misfits | np.asarray(overflowing, dtype=bool))


def _misfits(lengths: np.ndarray, width: int, separator: str, *, ends_mid_line: bool) -> Mask:
    """Rows that an unquoted separator made longer, or that have plainly lost cells."""
    if separator in (ALIGNED, " "):
        return np.asarray(lengths != width)
    full = lengths[lengths >= width]
    # Some programs end every row but the header with a separator.
    usual = np.bincount(full).argmax() if len(full) else width
    misfits: Mask = lengths > usual
    is_cut_off = ends_mid_line and len(full) == len(lengths) - 1 >= 3 and lengths[-1] < width
    misfits[-1:] |= is_cut_off
    return misfits


def _with_spilt_digits(body: Body, header: list[str]) -> Body:
    """Where lines end in a comma, the 75 of an unquoted 13,75 lands in a column without a name."""
    if len(header) < 2 or header[-1].strip():
        return body
    last = max((position for position, cell in enumerate(header) if cell.strip()), default=0)
    is_named_below = body.height > 0 and body.columns[last + 1][0].as_py()[:1].isalpha()
    if is_named_below:
        return body
    digits = (pc.ascii_is_decimal(column) for column in body.columns[last : last + 2])
    spilt = np.asarray(pc.and_(*digits).to_numpy(), dtype=bool)
    return Body(body.columns, spilt if body.misfits is None else body.misfits | spilt)


def _under_headers(spans: list[tuple[int, int]], line: str) -> list[str]:
    """A row of an aligned list. Where cells are blank, position tells whose the others are."""
    found = list(_ALIGNED_CELL.finditer(line))
    texts = [cell[0] for cell in found]
    if len(found) >= len(spans):
        return texts
    cells = [""] * len(spans)
    for cell in found:
        above = [
            i for i, (low, high) in enumerate(spans) if low < cell.end() and cell.start() < high
        ]
        if len(above) != 1 or cells[above[0]]:
            return texts
        cells[above[0]] = cell[0]
    return cells


def _records(lines: Iterable[str], separator: str) -> Iterator[tuple[list[str], int]]:
    """Each row's cells, and the number of lines that it takes.

    A stray quotation mark, as in `"Big bag`, is text: it must not swallow the rows below it.
    """
    source = iter(lines)
    ahead: deque[str] = deque()
    while line := (ahead.popleft() if ahead else next(source, "")):
        line = line.removeprefix("\ufeff")
        if '"' not in line or separator == ALIGNED:
            yield _split(line, separator), 1
        elif (cells := _unquoted(line, separator)) is not None:
            yield cells, 1
        else:
            ahead.extend(islice(source, _MOST_LINES_IN_A_CELL - len(ahead)))
            cells, further_lines = _across_lines(line, ahead, separator)
            for _ in range(further_lines):
                ahead.popleft()
            yield cells, 1 + further_lines


def _across_lines(line: str, ahead: Iterable[str], separator: str) -> tuple[list[str], int]:
    plain = _split(line, separator)
    text = line
    for count, further in enumerate(ahead, start=1):
        text += further
        if '"' in further and (cells := _unquoted(text, separator)) is not None:
            each_is_a_row = len(cells) <= len(plain) == len(_split(further, separator))
            return (plain, 0) if each_is_a_row else (cells, count)
    return plain, 0


def _split(line: str, separator: str) -> list[str]:
    if separator == ALIGNED:
        return _ALIGNED_CELL.findall(line)
    return line.split() if separator == " " else line.rstrip("\r\n").split(separator)


def _unquoted(text: str, separator: str) -> list[str] | None:
    """The cells of one complete, well-quoted row."""
    if '" ' in text and separator != " ":
        text = re.sub(f'" +(?={re.escape(separator)}|[\r\n]*$)', '"', text)
    try:
        return next(csv.reader([text], delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error:
        return None
