"""Finds the header among a sheet's first rows, and the cells that could be our columns."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import chain, pairwise

from yardplan.tables.currencies import is_currency
from yardplan.tables.inputs import INPUT_TABLES
from yardplan.tasks.ingest.context import Context, UnreadableError, quoted, quoted_list
from yardplan.tasks.ingest.formats.sheet import Sheet
from yardplan.tasks.ingest.layout.aliases import (
    exports_with,
    header_key,
    is_listed,
    known_headers,
    readable_columns,
    without_path,
)
from yardplan.tasks.ingest.layout.period_headers import period_labels
from yardplan.tasks.ingest.layout.titles import DATED_BY_TITLE, dates_of_list
from yardplan.tasks.ingest.sources.limits import check_shape
from yardplan.tasks.ingest.tables.measures import MONEY_COLUMNS, is_measure
from yardplan.tasks.ingest.values.cells import shown_rows
from yardplan.tasks.ingest.values.words import means
from yardplan.units import conversion_factor

_BRACKETED = re.compile(r"(.+?)\s*[(\[（]([^()\[\]]*)[)\]）][\s*:]*")
_TAIL_START = re.compile(r"[\s_,]+(?:in[\s_]+)?|(?=/)", re.IGNORECASE)
_PIVOTED = re.compile(r"(?i)^sum of ")
_FIGURE = re.compile(r"(?!20\d\d$)\W*\d[\d.,' -]*")
_LONGEST_HEADER = 100
_SEVERAL_PERIODS = 3
GIVEN_BY_PERIODS = ("period_start", "period_end", "quantity")
# Columns that say nothing without another.
_ONLY_BESIDE = {
    "price_unit": {"unit_cost", "unit_price"},
    "price_control": {"unit_cost"},
    "moving_price": {"price_control"},
    "numerator": {"order_unit"},
    "denominator": {"numerator"},
    "shelf_life_unit": {"shelf_life_days"},
}
# The rank of a header that the `columns` setting names.
_BY_SETTING = -1
# The rank of a header such as `Tonnes`, which is the quantity only if no other is.
_BY_UNIT = 10_000
# A row with fewer of the columns of materials or suppliers may be a title above a better one.
_SURELY_MATERIALS = 4


@dataclass(frozen=True, order=True)
class Match:
    rank: int
    # What follows the name, as in "Quantity (kg)".
    remark: str
    position: int
    # Whether the header is of a document's lines, as `Order Lines/Quantity` is.
    is_of_line: bool = False


@dataclass(frozen=True)
class Header:
    # Index among the sheet's first rows.
    index: int
    cells: list[str]
    # The cells that could be each of our columns, best first.
    matches: dict[str, list[Match]]
    # Where periods stand across the top: their labels, by position.
    periods: dict[int, str] = field(default_factory=dict)
    missing: tuple[str, ...] = ()
    # Whether one date, from outside the table, stands in for a column.
    is_dated_by_title: bool = False

    @property
    def fit(self) -> float:
        periods = len(set(self.periods.values()))
        complete = 0 if self.missing else 50 if self.is_dated_by_title else 100
        return len(self.matches) + periods / (periods + 1) + complete

    def positions_used(self, chosen: dict[str, Match]) -> set[int]:
        return {match.position for match in chosen.values()} | self.periods.keys()


class MissingColumnsError(UnreadableError):
    """The sheet may simply be about something else."""

    def __init__(self, message: str, header: Header, row: int | None) -> None:
        column = header.missing[0] if header.missing else None
        super().__init__(message, "missing_column", row=row, column=column)
        self.fit = header.fit


def best_header(head: list[list[str]], context: Context, sheet_name: str = "") -> Header:
    """The first row that names every required column, or else the row that names most."""
    best = _header(0, [], [], context)
    rows: list[list[str]] = []
    for index, row in enumerate(shown_rows([row[: context.limits.max_columns] for row in head])):
        rows.append(row)
        for cells in _readings_of_row(rows):
            header = _header(index, cells, [[sheet_name], *rows[:-1]], context)
            if header.fit > best.fit:
                best = header
        # Dates beside "Material" may be a title, or years above a line of months.
        # A column's name on two lines outranks a date in the title.
        lines_to_wait = 4 if best.periods else int(best.is_dated_by_title)
        if (
            context.table.name in ("materials", "suppliers")
            and len(best.matches) < _SURELY_MATERIALS
        ):
            lines_to_wait = 20
        if not best.missing and index >= best.index + lines_to_wait:
            break
    return _with_blank_corner(rows, context) or best if best.missing else best


def _with_blank_corner(rows: list[list[str]], context: Context) -> Header | None:
    """Periods across the top, and no name over the ids."""
    for index, cells in enumerate(rows[:10]):
        if cells[:1] == [""] and context.id_name not in context.source.columns:
            header = _header(index, [context.id_name, *cells[1:]], rows[:index], context)
            labels = header.periods.values()
            if len(labels) >= max(2, sum(map(bool, cells)) - 1) and not any(
                map(str.isdigit, labels)
            ):
                return header
    return None


def find_header(sheet: Sheet, context: Context) -> Header:
    check_shape(0, max(map(len, sheet.head), default=0), context.limits)
    header = best_header(sheet.head, context, sheet.name or "")
    refuse_hierarchy(sheet, header, context)
    if header.missing:
        raise missing_columns(sheet, header, context)
    return header


def refuse_hierarchy(sheet: Sheet, header: Header, context: Context) -> None:
    """SAP's standard view has one header for the materials, and below it one for their rows."""
    rows = shown_rows(sheet.head[max(header.index - 1, 0) : header.index + 2])
    for upper, lower in pairwise(set(_matches(cells, context)) for cells in rows):
        if upper >= {"material_id", "site_id"} and lower - upper >= {"location", "quantity"}:
            raise UnreadableError(
                "The list has each material on a line of its own, above its figures. Export the "
                "flat list: in SAP, Detail List or Non-Hierarchical Representation."
            ).with_way_on(context.sql_cure)


def _readings_of_row(rows: list[list[str]]) -> Iterator[list[str]]:
    """The last row alone, and as the second line of a header on two."""
    cells = rows[-1]
    yield cells
    if len(rows) < 2 or not any(cells) or not any(rows[-2]):
        return
    above = zip(rows[-2] + [""] * len(cells), cells, strict=False)
    # A name that is merged over both lines stands in each.
    pairs = [(upper, "" if lower == upper else lower) for upper, lower in above]
    # An id under the first name, with figures beside it, is data: Jan over 10 is not January 2010.
    if next((lower for upper, lower in pairs if upper), "") and any(map(_FIGURE.fullmatch, cells)):
        return
    yield [lower or upper for upper, lower in pairs]
    yield [f"{upper} {lower}".strip() for upper, lower in pairs]
    # "Cost", merged over "Order" and "Holding".
    spanning, names = "", []
    for upper, lower in pairs:
        spanning = upper or spanning
        names.append(f"{lower} {spanning}" if lower else upper)
    yield names


def _header(index: int, cells: list[str], above: list[list[str]], context: Context) -> Header:
    matches = _matches(cells, context)
    table = context.table
    required = [column.name for column in table.columns if column.required]
    present = set(matches)
    if "open_quantity" in present:
        present.add("quantity")
    periods = {}
    if "period_start" in required and context.id_name in present:
        taken = {found[0].position for found in matches.values()}
        year_position = matches["year"][0].position if "year" in matches else None
        periods = period_labels(cells, above, taken, year_position)
    # Beside several months, a date and a quantity are a remark and their total.
    is_wide = sum(not label.isdigit() for label in periods.values()) >= _SEVERAL_PERIODS
    if present >= {"period_start", "quantity"} and not is_wide:
        periods = {}
    if periods:
        matches = {name: matches[name] for name in matches.keys() - set(GIVEN_BY_PERIODS)}
        present |= {"period_start", "quantity"}
    missing = [name for name in required if name not in present]
    if missing == [DATED_BY_TITLE.get(table.name)] and dates_of_list(above, context):
        return Header(index, cells, matches, is_dated_by_title=True)
    # Beside others, a lone "Material" is a title, or the list is about something else.
    if table.name == "materials" and len(present) == 1 < len(cells):
        missing.append("unit_cost")
    return Header(index, cells, matches, periods, tuple(missing))


def _matches(cells: list[str], context: Context) -> dict[str, list[Match]]:
    named = context.source.columns
    exports = exports_with(cell for cell in cells if 0 < len(cell) <= _LONGEST_HEADER)
    candidates: dict[str, list[Match]] = {}
    for position, cell in enumerate(cells):
        claims = [name for name, header in named.items() if is_named([header], cell, position)]
        is_ignored = is_named(context.source.ignore, cell, position)
        if not claims and (not cell or len(cell) > _LONGEST_HEADER or is_ignored):
            continue
        bare, is_of_line = without_path(cell)
        for name in claims:
            remark = next((tail for _, tail in _splits(cell) if is_measure(tail)), "")
            exact_first = _BY_SETTING - (named[name].strip() == cell)
            candidates.setdefault(name, []).append(Match(exact_first, remark, position))
        for name, rank, remark in () if claims else _known(bare, context.table.name, exports):
            if named.get(name) != "" and (name not in named or rank == 0):
                match = Match(rank, remark, position, is_of_line)
                candidates.setdefault(name, []).append(match)
    return _one_column_for_each_cell(candidates, context) if candidates else {}


def _one_column_for_each_cell(
    candidates: dict[str, list[Match]], context: Context
) -> dict[str, list[Match]]:
    """Required columns choose first. So `Item` is the material, unless `Material` is there too."""
    required = {column.name for column in context.table.columns if column.required}
    matches: dict[str, list[Match]] = {}
    taken = set()
    for name in sorted(readable_columns(context.table), key=lambda name: name not in required):
        free = [m for m in candidates.get(name, []) if m.rank < 0 or m.position not in taken]
        if free and _ONLY_BESIDE.get(name, {name}) & candidates.keys():
            matches[name] = sorted(free, key=lambda m: (m.rank >= 0, not m.is_of_line, m))
            taken.add(matches[name][0].position)
    return matches


def quantity_among(labels: list[str], context: Context) -> int | None:
    """Which of the columns under one period, such as Plan and Actual, holds the quantity."""
    found = _matches(labels, context).get("quantity")
    return found[0].position if found else None


def tables_that_know(cell: str) -> int:
    """How many tables have a column that the header may name. The fewer, the more it tells."""
    return sum(bool(_known(without_path(cell)[0], name, ())) for name in INPUT_TABLES)


def is_same(header: str, cell: str) -> bool:
    """Whether a header that the settings name is this cell."""
    return header.strip() == cell or header_key(header) == header_key(cell) != ""


def is_named(headers: Iterable[str], cell: str, position: int) -> bool:
    """Whether the settings name this cell, or its place, as in `column 3`."""
    return any(one == f"column {position + 1}" or (cell and is_same(one, cell)) for one in headers)


def is_harmless(cell: str, table_name: str) -> bool:
    """Whether headers.toml knows that the column cannot change this table's meaning."""
    stems = (cell, *(stem for stem, _ in _splits(cell)))
    return any(is_listed(stem, f"harmless_{table_name}") for stem in stems)


@lru_cache(maxsize=20_000)
def _known(cell: str, table_name: str, exports: tuple[str, ...]) -> list[tuple[str, int, str]]:
    """The columns that the cell may name, each with the name's rank and what follows the name."""
    known = known_headers(table_name, exports)
    cell = _PIVOTED.sub("", cell)
    for stem, remark in chain([(cell, "")], _splits(cell)):
        if ranks := known.get(header_key(stem)):
            if "open_quantity" in ranks and means(remark, "money"):
                return []
            remark = "%" if not remark and "%" in cell else remark
            # Like the per cent sign, a currency's is no part of the header's key.
            signs = [sign for sign in cell if not sign.isalpha() and is_currency(sign)]
            remark = remark or ("".join(signs[:1]) if ranks.keys() & MONEY_COLUMNS else "")
            return [(name, rank, remark) for name, rank in ranks.items()]
    if "quantity" in known.get("quantity", ()) and len(cell) > 1 and conversion_factor(cell, "t"):
        return [("quantity", _BY_UNIT, cell)]
    return []


def _splits(cell: str) -> Iterator[tuple[str, str]]:
    """Ways to see a name and a remark: anything in brackets, or a tail that is a unit."""
    if found := _BRACKETED.fullmatch(cell):
        yield found[1], found[2].strip()
    for gap in _TAIL_START.finditer(cell):
        stem, tail = cell[: gap.start()], cell[gap.end() :]
        if stem and is_measure(tail):
            yield stem, tail


def missing_columns(sheet: Sheet, header: Header, context: Context) -> MissingColumnsError:
    wanted = context.source.columns
    names = [
        f"{name} ({quoted(wanted[name])} in the settings)" if wanted.get(name) else name
        for name in header.missing
    ]
    cells, row = header.cells, sheet.first_row_number + header.index or None
    if not header.matches or sum(map(bool, cells)) == 1:
        rows = shown_rows([cells[:100] for cells in sheet.head[:20]])
        cells = max(rows, key=lambda cells: sum(map(bool, cells)), default=[])
        row = (sheet.first_row_number + rows.index(cells) or None) if rows else None
    found = quoted_list(filter(None, cells), 15) or "nothing"
    pairs = ", ".join(f'{name} = "Your header"' for name in header.missing)
    cure = context.setting(f"columns = {{ {pairs} }}")
    message = (
        f"{context.table.name} needs the column{'s' * (len(names) > 1)} {', '.join(names)}. The "
        f"likeliest header row has: {found}. Add or rename the column, or set {cure}."
    )
    if {"period_start", "quantity"} <= set(header.missing):
        message += " Periods across the top need a year, as in 2027-03 or Mar 2027."
    if DATED_BY_TITLE.get(context.table.name) in header.missing:
        when = "One date" if context.table.name == "stock" else "A month or a range of dates"
        message += f" {when} in a title above the header, or in the file's name, serves too."
    if sum(map(bool, cells)) == 1:
        message += (
            " Each row seems to be a single cell: split it with Excel's Text to Columns or, for an "
            "unusual separator, set separator there too."
        )
    error = MissingColumnsError(f"{message} {context.sql_cure}", header, row)
    error.table_name = context.table.name
    return error
