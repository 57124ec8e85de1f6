"""Columns whose header we do not know, but whose cells show that they cannot be ignored."""

import re
from collections.abc import Callable

import pyarrow as pa

from yardplan.tasks.ingest.context import Context
from yardplan.tasks.ingest.formats.sheet import Body
from yardplan.tasks.ingest.layout.aliases import readable_columns
from yardplan.tasks.ingest.layout.header import Header, Match
from yardplan.tasks.ingest.values.cells import shown_texts
from yardplan.units import conversion_factor, is_known_unit

_SAMPLES = 10
_ROWS_IN_A_SAMPLE = 100
# More distinct texts than this are names or remarks.
_MOST_KINDS = 20
_UNIT_OF_SOMETHING_ELSE = re.compile(r"(?i)weight|volume|price|purch|sales|order|pack|size|alt")
_KIND_OF_FIGURE = re.compile(
    r"(?i)((total|opening|closing|ending|projected|planned|actual) )?"
    r"(plan|planned|actuals?|forecast|budget|demand|consumption|stock|inventory|"
    r"receipts|purchases|cost|spend|value|price|quantity|qty|variance)"
)


def _are_units(texts: set[str]) -> bool:
    # A lone T or G may be a flag.
    has_mass = any(len(text) > 1 and conversion_factor(text, "t") for text in texts)
    return has_mass and 2 * sum(map(is_known_unit, texts)) > len(texts)


def _are_versions(texts: set[str]) -> bool:
    return sum(bool(_KIND_OF_FIGURE.fullmatch(text)) for text in texts) > max(1, len(texts) // 2)


def _are_movement_types(texts: set[str]) -> bool:
    return _has(texts, r"^(out$|gi |(goods )?issue|consumption$)") and _has(
        texts, r"^(in$|gr |(goods )?receipt|purchase$)"
    )


def _are_statuses(texts: set[str]) -> bool:
    return _has(texts, "^open") and _has(texts, "^(cancell?ed|closed)$")


def _has(texts: set[str], pattern: str) -> bool:
    return any(re.search(pattern, text, re.IGNORECASE) for text in texts)


_TESTS: dict[str, Callable[[set[str]], bool]] = {
    "unit": _are_units,
    "version": _are_versions,
    "movement_type": _are_movement_types,
    "status": _are_statuses,
}


def columns_by_content(
    header: Header, chosen: dict[str, Match], body: Body, context: Context
) -> dict[str, Match]:
    open_names = readable_columns(context.table).keys() - {*chosen, *context.source.columns}
    used = {match.position for match in chosen.values()} | header.periods.keys()
    found: dict[str, Match] = {}
    for position, column in enumerate(body.columns):
        if position in used or getattr(column.type, "value_type", column.type) != pa.string():
            continue
        cell = header.cells[position]
        texts = _sampled_texts(column) - {"", cell}
        for name, test in _TESTS.items() if len(texts) <= _MOST_KINDS else ():
            is_open = name in open_names and name not in found
            if is_open and test(texts) and not _UNIT_OF_SOMETHING_ELSE.search(cell):
                found[name] = Match(0, "", position)
                break
    if "unit" in found:
        _note_unit(header.cells[found["unit"].position], found["unit"].position, context)
    return found


def _sampled_texts(column: pa.ChunkedArray) -> set[str]:
    """From all parts of the column, since a list may be sorted by it."""
    starts = range(0, len(column), max(len(column) // _SAMPLES, _ROWS_IN_A_SAMPLE))
    chunks = [chunk for at in starts for chunk in column.slice(at, _ROWS_IN_A_SAMPLE).chunks]
    return set(shown_texts(pa.chunked_array(chunks, column.type)))


def _note_unit(header: str, position: int, context: Context) -> None:
    cure = context.setting(f'columns = {{ unit = "{header}" }}', 'columns = { unit = "" }')
    message = f"Column {position + 1} holds units, and was read as unit. To settle it, set {cure}."
    context.note("warning", "column_assumed", message, column="unit")
