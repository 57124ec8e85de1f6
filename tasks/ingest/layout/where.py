"""The `where` setting, which keeps the rows of one plant, storage location or version."""

import numpy as np

from yardplan.tasks.ingest.context import (
    Context,
    UnreadableError,
    quoted,
    quoted_list,
    toml_list,
    toml_text,
)
from yardplan.tasks.ingest.formats.sheet import Body, Mask
from yardplan.tasks.ingest.layout.header import Header, Match, is_named, is_same
from yardplan.tasks.ingest.values.cells import Distinct, Field, unmarked
from yardplan.text import plain_value


def picked(name: str, context: Context) -> list[str] | None:
    """The values of our column that count, if `where` says so."""
    header, ours = context.headers.get(name, name), (name, name.replace("site_id", "plant"))
    where = context.source.where
    return next((where[key] for key in where if key in ours or is_same(key, header)), None)


def rows_among(cells: Field, values: list[str]) -> Mask:
    """The rows that have one of the values that a setting lists."""
    accepted = set(map(plain_value, values))
    return cells.tests(lambda text: plain_value(text) in accepted)


def note_unknown_words(
    name: str, cells: Field, known: Mask, left_out: Mask, taken_as: str, context: Context
) -> None:
    """Report the statuses or types of rows that count although we do not know their word."""
    if not picked(name, context) and (words := cells.texts(~known & ~left_out)):
        header = context.headers.get(name) or name
        kept = cells.texts(~left_out) + [""] * int(cells.is_null.any())
        cure = context.setting(f"where = {{ {toml_text(header)} = {toml_list(kept)} }}")
        message = (
            f"Rows with {quoted_list(words, 20)} under {quoted(header)} were taken as {taken_as}. "
            f"List the values that should count, as with {cure}."
        )
        context.note("warning", "unknown_status", message, column=name)


def rows_wanted(
    header: Header, chosen: dict[str, Match], body: Body, is_data: Mask, context: Context
) -> Mask:
    """The data rows that meet every condition. A key is a header, or our name for its column."""
    wanted = is_data.copy()
    for key, values in context.source.where.items():
        positions = [at for at, cell in enumerate(header.cells) if cell == key.strip()]
        positions += [at for at, cell in enumerate(header.cells) if is_named([key], cell, at)]
        ours = "site_id" if key == "plant" else key
        positions += [chosen[ours].position] if ours in chosen else []
        if not positions:
            raise UnreadableError(
                f"The file has no column {quoted(key)}, only "
                f"{quoted_list(filter(None, header.cells), 15)}. Export it, or "
                f"correct {context.setting('where')}.",
                "missing_column",
                column=key,
            )
        cells = Distinct.of(body.columns[positions[0]])
        texts, accepted = unmarked(cells.texts).to_pylist(), set(map(plain_value, values))
        meets = np.array([plain_value(text) in accepted for text in texts], bool)[cells.codes]
        if wanted.any() and not (wanted & meets).any():
            present = sorted({texts[code] for code in np.unique(cells.codes[wanted])})
            message = (
                f"No row has {' or '.join(map(quoted, values))} under {quoted(key)}, only "
                f"{quoted_list(present)}. Check {context.setting('where')}."
            )
            # One day's movements may have none for this plant, but a stock list must.
            if context.table.versioning != "history":
                raise UnreadableError(message, "no_rows_kept", column=key)
            context.note("warning", "no_rows_kept", message, column=key)
        wanted &= meets
    if context.source.where:
        context.detected["where"] = f"keeps {wanted.sum():,} of {is_data.sum():,} rows"
    return wanted
