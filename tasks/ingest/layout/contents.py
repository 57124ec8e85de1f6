"""Columns whose header we do not know, but whose cells show that they cannot be ignored.

Where the cells say what the column is, it is used. Where they allow two readings, the file is
refused with the setting that settles it.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from yardplan.tasks.ingest.context import Context, UnreadableError, listed, quoted
from yardplan.tasks.ingest.formats.sheet import Body
from yardplan.tasks.ingest.layout.aliases import readable_columns
from yardplan.tasks.ingest.layout.header import Header, Match, is_same
from yardplan.tasks.ingest.layout.titles import DATED_BY_TITLE
from yardplan.tasks.ingest.values.cells import Distinct, Field, codes_of, shown_texts
from yardplan.tasks.ingest.values.date_spellings import spelling_of
from yardplan.tasks.ingest.values.dates import without_time
from yardplan.tasks.ingest.values.decimal_marks import Surroundings, read_numbers
from yardplan.tasks.ingest.values.words import LOCATIONS, MOVEMENTS, meaning_of, means
from yardplan.units import conversion_factor, is_known_unit

_FIRST_ROWS = 1000
# More distinct texts than this are names or remarks.
_MOST_KINDS = 60
_LEAST_SHARE = 0.1
_ORDER_TABLES = ("open_orders", "purchase_orders")


def _most(texts: set[str], test: Callable[[str], object]) -> bool:
    return 2 * sum(bool(test(text)) for text in texts) > len(texts)


def _any(texts: set[str], *meanings: str) -> bool:
    return any(means(text, *meanings) for text in texts)


def _are_units(texts: set[str]) -> bool:
    # A lone T or G may be a flag, and a lone TO a place.
    known = {text for text in texts if len(text) > 1 and is_known_unit(text)}
    has_mass = any(conversion_factor(text, "t") for text in known)
    return (has_mass and 3 * len(known) > len(texts)) or (
        bool(known) and _most(texts, lambda text: is_known_unit(text) or means(text, "other_unit"))
    )


def _are_versions(texts: set[str]) -> bool:
    return len(texts) > 1 and _most(texts, lambda text: means(text, "kind_of_figure", "version"))


def _are_movement_types(texts: set[str]) -> bool:
    kinds = {meaning_of(text, *MOVEMENTS) for text in texts} - {None}
    if _most(texts, str.isdigit):
        usual = {text for text in texts if means(text, "usual_movement_type")}
        # Silos and furnaces are numbered 101 and 102 too.
        return len(kinds) > 1 and 3 * len(usual) >= len(texts) and bool(usual - {"101", "102"})
    return len(kinds) > 1 and _most(texts, lambda text: means(text, *MOVEMENTS))


def _are_locations(texts: set[str]) -> bool:
    return _any(texts, *LOCATIONS) and any("/" in text for text in texts)


def _are_plants(texts: set[str]) -> bool:
    return len(texts) > 1 and all(means(text, "plant") for text in texts)


def _are_order_statuses(texts: set[str]) -> bool:
    known = _most(texts, lambda text: means(text, "closed_order", "open_order"))
    return _any(texts, "closed_order") and (known or _any(texts, "open_order"))


def _are_stock_statuses(texts: set[str]) -> bool:
    words = {text for text in texts if len(text) > 2}
    is_known = _most(words, lambda text: means(text, "usable", "quarantined", "blocked"))
    return _any(words, "quarantined", "blocked") and (is_known or _any(words, "usable"))


def _are_marks(texts: set[str]) -> bool:
    return bool(texts & {"X", "L", "x"}) and texts <= {"X", "L", "S", "x"}


def _tests(table_name: str) -> dict[str, Callable[[set[str]], bool]]:
    """By our column: whether a column with these distinct texts is that one."""
    tests = {
        "unit": _are_units,
        "version": _are_versions,
        "source": _are_locations,
        "destination": _are_locations,
        "movement_type": _are_movement_types,
        "debit_credit": lambda texts: texts == {"S", "H"},
        "plant": _are_plants,
    }
    if table_name == "stock":
        tests["status"] = _are_stock_statuses
    elif table_name in (*_ORDER_TABLES, "lead_times"):
        tests["status"] = _are_order_statuses
    return tests | ({"deleted": _are_marks} if table_name in _ORDER_TABLES else {})


def _unused(
    header: Header, chosen: dict[str, Match], body: Body, context: Context
) -> Iterator[tuple[int, str, pa.ChunkedArray]]:
    used = header.positions_used(chosen)
    for position, (cell, column) in enumerate(zip(header.cells, body.columns, strict=False)):
        is_picked = any(is_same(key, cell) for key in context.source.where)
        if position not in used and not is_picked and _has_text(column.type):
            yield position, cell, column


def _has_text(kind: pa.DataType) -> bool:
    return not (pa.types.is_nested(kind) or "binary" in str(kind))


def _few_texts(column: pa.ChunkedArray) -> set[str]:
    """The column's distinct texts, unless there are many."""
    for part in (column[:_FIRST_ROWS], column):
        if len(distinct := pc.unique(part)) > _MOST_KINDS:
            return set()
    return set(shown_texts(pa.chunked_array([distinct])))


def columns_by_content(
    header: Header, chosen: dict[str, Match], body: Body, context: Context
) -> dict[str, Match]:
    """Further columns of ours, found by their cells."""
    open_names = readable_columns(context.table).keys() - {*chosen, *context.source.columns}
    tests = {name: test for name, test in _tests(context.table.name).items() if name in open_names}
    found: dict[str, Match] = {}
    for position, cell, column in _unused(header, chosen, body, context):
        texts = _few_texts(column) - {"", cell} if tests else set()
        are_directions = len(texts) == 2 and means(" ".join(sorted(texts)), "directions")
        if are_directions and "movement_type" in tests and not means(cell, "harmless_header"):
            cure = context.where_setting(cell, max(texts))
            raise UnreadableError(
                f"The column {quoted(cell)} seems to tell receipts from issues: "
                f"{listed(sorted(texts))}. Say which rows count, as with {cure}; or, if all do, "
                'set columns = { movement_type = "" }.',
                "ambiguous_column",
                column="movement_type",
            )
        for name, test in tests.items() if texts else ():
            is_numbered = any(map(str.isdigit, texts)) or name in ("deleted", "plant")
            excuse = "unit_of_something_else" if name in ("unit", "version") else "free_text"
            if not test(texts) or means(cell, excuse, *["harmless_header"] * is_numbered):
                continue
            if name == "deleted":
                raise _doubt(
                    cell, "marks that may delete or close order lines", ["deleted"], context
                )
            found[name] = Match(0, "", position)
            del tests[name]
            if name not in ("version", "plant"):
                cure = context.columns_setting((name, cell), (name, ""))
                message = (
                    f"Column {position + 1}, {quoted(cell)}, was read as {name}, from what its "
                    f"cells say. To settle it, set {cure}."
                )
                context.note("warning", "column_assumed", message, column=name)
            break
    return found


def note_possible_plants(
    ids: Field, header: Header, chosen: dict[str, Match], body: Body, context: Context
) -> None:
    """Stock that is listed under each of a few names may be several plants'. Lots have many."""
    if context.table.name != "stock" or {"plant", "location"} & {*chosen, *context.source.columns}:
        return
    is_named = ~ids.is_null
    materials = codes_of(ids.values)[is_named].astype(np.int64)
    for _, cell, column in _unused(header, chosen, body, context):
        texts = _few_texts(column) - {"", cell}
        if means(cell, "harmless_header") or not _most(texts, re.compile(r"[^\W\d]").search):
            continue
        pairs = np.unique(materials << 32 | Distinct.of(column).codes[is_named])
        if len(texts) > 1 and len(pairs) >= max(2 * len(texts), 1.5 * len(np.unique(materials))):
            cure = context.where_setting(cell, min(texts))
            message = (
                f"Stock was added up over {quoted(cell)}: {listed(sorted(texts))}. If these are "
                f'plants, keep one with {cure}; if not, set columns = {{ plant = "" }}.'
            )
            context.note("warning", "several_plants", message, column=cell)
            return


def refuse_unused_open_quantities(
    fields: dict[str, Field],
    header: Header,
    chosen: dict[str, Match],
    body: Body,
    around: Surroundings,
    context: Context,
) -> None:
    """Figures between nothing and the whole order are what is still to come, or what has come."""
    names = ["open_quantity", "received_quantity"]
    if context.table.name not in _ORDER_TABLES or {*chosen, *context.source.columns} & set(names):
        return
    ordered = fields["quantity"].numbers()
    for _, cell, column in _unused(header, chosen, body, context):
        if means(cell, "harmless_header", "line_header") or pa.types.is_temporal(column.type):
            continue
        try:
            scratch = replace(context, detected={}, findings=[], proven={})
            both = {"quantity": body.columns[chosen["quantity"].position], "part": column}
            field = read_numbers(both, around, scratch)["part"]
        except UnreadableError:
            continue
        is_given = ~field.is_null & (ordered > 0)
        shares = field.numbers()[is_given] / ordered[is_given]
        if len(shares) <= field.has_problem.sum() or np.mean(np.abs(shares - 0.5) <= 0.5) < 0.8:
            continue
        # Marks and priorities are small numbers too.
        is_sizeable = (shares >= _LEAST_SHARE) & (field.numbers()[is_given] > 1)
        has_whole = (is_sizeable & (shares == 1)).any() and (shares < 1).any()
        if has_whole or ((shares == 0).any() and 2 * is_sizeable.sum() > (shares > 0).sum()):
            raise _doubt(cell, "a part of each order's quantity", names, context)


def refuse_unused_dates(
    header: Header, chosen: dict[str, Match], body: Body, context: Context
) -> None:
    """A list with a date in each row must not be given one date for all."""
    name = DATED_BY_TITLE[context.table.name]
    for _, cell, column in _unused(header, chosen, body, context):
        if name in context.source.columns or means(cell, "other_day", "harmless_header"):
            continue
        cells = without_time(pa.array(shown_texts(column[:_FIRST_ROWS]), pa.string())).to_pylist()
        texts = set(cells) - {""}
        # Any number of five digits could be one of Excel's dates.
        if _most(texts, lambda text: not text.replace(".", "", 1).isdigit() and spelling_of(text)):
            raise _doubt(cell, "dates", [name], context)


def _doubt(cell: str, content: str, names: list[str], context: Context) -> UnreadableError:
    return UnreadableError(
        f"The column {quoted(cell)} holds {content}, and its header is not known. If it is "
        f"{' or '.join(names)}, set {context.columns_setting(*((name, cell) for name in names))}. "
        f'If not, set columns = {{ {names[0]} = "" }} there.',
        "ambiguous_column",
        column=names[0],
    )
