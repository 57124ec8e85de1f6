"""Columns whose header we do not know, but whose cells say what they are."""

from collections.abc import Callable

import pyarrow as pa
import pyarrow.compute as pc

from yardplan.tasks.ingest.context import Context, quoted
from yardplan.tasks.ingest.formats.sheet import Body
from yardplan.tasks.ingest.layout.aliases import readable_columns
from yardplan.tasks.ingest.layout.header import Header, Match, is_named
from yardplan.tasks.ingest.values.cells import shown_texts
from yardplan.tasks.ingest.values.words import LOCATIONS, MOVEMENTS, meaning_of, means
from yardplan.units import conversion_factor, is_known_unit

_FIRST_ROWS = 1000
# More distinct texts than this are names or remarks.
_MOST_KINDS = 60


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


def _are_movement_types(texts: set[str]) -> bool:
    kinds = {meaning_of(text, *MOVEMENTS) for text in texts} - {None}
    if _most(texts, str.isdigit):
        usual = {text for text in texts if means(text, "usual_movement_type")}
        # Silos and furnaces are numbered 101 and 102 too.
        return len(kinds) > 1 and 3 * len(usual) >= len(texts) and bool(usual - {"101", "102"})
    return len(kinds) > 1 and _most(texts, lambda text: means(text, *MOVEMENTS))


def _are_locations(texts: set[str]) -> bool:
    return _any(texts, *LOCATIONS) and any("/" in text for text in texts)


def _are_order_statuses(texts: set[str]) -> bool:
    known = _most(texts, lambda text: means(text, "closed_order", "open_order"))
    return _any(texts, "closed_order") and (known or _any(texts, "open_order"))


def _are_stock_statuses(texts: set[str]) -> bool:
    words = {text for text in texts if len(text) > 2}
    is_known = _most(words, lambda text: means(text, "usable", "quarantined", "blocked"))
    return _any(words, "quarantined", "blocked") and (is_known or _any(words, "usable"))


# By our column: whether a column with these distinct texts is that one.
_TESTS: dict[str, Callable[[set[str]], bool]] = {
    "unit": _are_units,
    "source": _are_locations,
    "destination": _are_locations,
    "movement_type": _are_movement_types,
    "debit_credit": lambda texts: texts == {"S", "H"},
}
_STATUS_TESTS = {
    "stock": _are_stock_statuses,
    **dict.fromkeys(("open_orders", "purchase_orders", "lead_times"), _are_order_statuses),
}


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
    source, used, found = context.source, header.positions_used(chosen), {}
    tests = _TESTS | {"status": _STATUS_TESTS.get(context.table.name, lambda _: False)}
    open_names = readable_columns(context.table).keys() - {*chosen, *source.columns}
    tests = {name: test for name, test in tests.items() if name in open_names}
    for at, (cell, column) in enumerate(zip(header.cells, body.columns, strict=False)):
        if not tests or at in used or is_named([*source.where, *source.ignore], cell, at):
            continue
        texts = _few_texts(column) - {"", cell}
        excuses = ["numbered_thing"] * any(map(str.isdigit, texts))
        for name, test in tests.items() if texts else ():
            excuse = "unit_of_something_else" if name == "unit" else "free_text"
            if test(texts) and not means(cell, excuse, *excuses):
                found[name] = Match(0, "", at)
                del tests[name]
                cure = context.columns_setting((name, cell or f"column {at + 1}"), (name, ""))
                message = (
                    f"Column {at + 1}, {quoted(cell)}, was read as {name}, from what its cells "
                    f"say. To settle it, set {cure}."
                )
                context.note("warning", "column_assumed", message, column=name)
                break
    return found
