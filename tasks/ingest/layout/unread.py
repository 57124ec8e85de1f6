"""The one rule for columns: each is used, known to be harmless, or reported."""

import difflib
from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from yardplan.tasks.ingest.context import Context, quoted, quoted_list, toml_list, toml_text
from yardplan.tasks.ingest.formats.sheet import Body, Mask
from yardplan.tasks.ingest.layout.aliases import header_key, readable_columns
from yardplan.tasks.ingest.layout.header import Header, best_header, is_harmless, is_named
from yardplan.tasks.ingest.values.cells import NULL_MARKS, shown_texts

_FIRST_ROWS = 1000


def find_unread(
    header: Header, used: set[int], body: Body, is_data: Mask, context: Context
) -> dict[str, list[str]]:
    """By the name of each other column that holds anything in a data row: some of its cells."""
    source, kinds = context.source, readable_columns(context.table)
    # A second name or date says the same again. A second figure may be the one that counts.
    seconds = [found[1:] for name, found in header.matches.items() if kinds[name] != "number"]
    if switched_off := [name for name, cell in source.columns.items() if not cell]:
        plain = Context(context.table, type(source)(), context.limits, context.today)
        seconds += [best_header([header.cells], plain).matches.get(n, []) for n in switched_off]
    known, unread = used | {match.position for found in seconds for match in found}, {}
    for at, (cell, column) in enumerate(zip(header.cells, body.columns, strict=False)):
        is_seen = at in known or is_named([*source.ignore, *source.where], cell, at)
        if not is_seen and not is_harmless(cell, context.table.name):
            name = cell if cell and header.cells.index(cell) == at else f"column {at + 1}"
            unread[name] = _samples(column, is_data, is_unnamed=not cell)
    return {name: samples for name, samples in unread.items() if samples}


def _samples(column: pa.ChunkedArray, is_data: Mask, *, is_unnamed: bool) -> list[str]:
    texts = shown_texts(column[:_FIRST_ROWS].filter(is_data[:_FIRST_ROWS]))
    # pandas and R number the rows.
    if is_unnamed and all(map(str.isdecimal, texts)) and {*np.diff([*map(int, texts)])} == {1}:
        return []
    if not any(text.casefold() not in NULL_MARKS for text in texts):
        texts = shown_texts(pa.chunked_array([column.filter(is_data).unique()]))
    return [text for text in dict.fromkeys(texts) if text.casefold() not in NULL_MARKS][:3]


def note_unread(contexts: Sequence[Context]) -> None:
    """One warning for a sheet, about the columns that none of the tables in it has read."""
    context = contexts[0]
    names = [name for name in context.unread if all(name in each.unread for each in contexts)]
    if not names:
        return
    free = {header_key(name): name for name in context.table.column_names}
    free = {key: name for key, name in free.items() if name not in context.headers}
    likely = [
        (free[key], name)
        for name in names
        for key in difflib.get_close_matches(header_key(name), free, n=1, cutoff=0.75)
    ]
    ours, theirs = likely[0] if likely else ("OUR_NAME", names[0])
    shown = "; ".join(f"{quoted(name)} ({quoted_list(context.unread[name])})" for name in names)
    message = (
        f"Not read: {shown}. If that cannot change the plan, set "
        f"{context.setting(f'ignore = {toml_list([*context.source.ignore, *names])}')}. Otherwise "
        f"say there what it is, as with columns = {{ {ours} = {toml_text(theirs)} }}, or work it "
        "into the figures with sql."
    )
    context.note("warning", "column_not_used", message, column=names[0] if not names[1:] else None)
