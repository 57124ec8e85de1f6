"""The `where` setting, which keeps the rows of one plant, storage location or version."""

import re

import numpy as np

from yardplan.tasks.ingest.context import Context, UnreadableError, quoted, quoted_list
from yardplan.tasks.ingest.formats.sheet import Body, Mask
from yardplan.tasks.ingest.layout.header import Header, Match, is_same
from yardplan.tasks.ingest.values.cells import Distinct, unmarked


def plain_value(text: str) -> str:
    """The same for `0100`, `100` and `100.0`, and whatever the case."""
    return re.sub(r"^0*(\d+)(\.0+)?$", r"\1", text.strip().casefold())


def is_picked(name: str, context: Context) -> bool:
    """Whether `where` says which values of our column count."""
    header = context.headers.get(name, name)
    return any(key == name or is_same(key, header) for key in context.source.where)


def rows_wanted(
    header: Header, chosen: dict[str, Match], body: Body, is_data: Mask, context: Context
) -> Mask:
    """The data rows that meet every condition. A key is a header, or our name for its column."""
    wanted = is_data.copy()
    for key, values in context.source.where.items():
        positions = [at for at, cell in enumerate(header.cells) if cell == key.strip()]
        positions += [at for at, cell in enumerate(header.cells) if is_same(key, cell)]
        positions += [chosen[key].position] if key in chosen else []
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
