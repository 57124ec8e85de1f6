"""The `sql` setting, with which a user turns any sheet into one of our tables."""

import re

import pyarrow as pa
import pyarrow.compute as pc

from yardplan import sandbox
from yardplan.tasks.ingest.context import Context, UnreadableError, quoted_list
from yardplan.tasks.ingest.formats.sheet import MERGED_COPY, Body, Sheet
from yardplan.tasks.ingest.layout.header import MissingColumnsError, best_header
from yardplan.tasks.ingest.sources.limits import check_shape, exceeded
from yardplan.tasks.ingest.values.cells import NO_TEXT, Distinct, matches, shown_rows, unmarked


def header_for_sql(head: list[list[str]], context: Context) -> tuple[float, int]:
    """The fit and the index of the row with the most cells that the query names, or the fullest."""
    query = re.sub("'[^']*'", "", context.source.sql or "").casefold()
    names = {bare or name for name, bare in re.findall(r'"([^"]*)"|([^\W\d]\w*)', query)}
    usual, fits = best_header(head, context), [(0.0, 0)]
    for index, cells in enumerate(shown_rows(head)):
        filled, is_usual = sum(map(bool, cells)), index == usual.index and not usual.missing
        named = len(names & {cell.casefold() for cell in cells if cell})
        fits.append((2 * named + is_usual + filled / (filled + 1), index))
    return max(fits, key=lambda pair: pair[0])


def reshaped(sheet: Sheet, context: Context) -> Sheet:
    """The query's result, below the sheet's own titles. Rows count from the result's first."""
    source, limits = context.source, context.limits
    if not source.sql or not sheet.head:
        return sheet
    _, index = header_for_sql(sheet.head, context)
    with context.open_joined() as joined:
        tables = {name: _table(each, name, context) for name, each in joined.items()}
    file, titles = _table(sheet, "file", context), shown_rows(sheet.head[:index])
    tables = {"file": file} | tables
    try:
        result = sandbox.select(
            source.sql, tables, source.query_timeout_seconds, limits.max_unpacked_mb
        )
    except MemoryError:
        raise exceeded("`sql` needs more memory than it may take", "max_unpacked_mb") from None
    except TimeoutError:
        cure = context.setting("query_timeout_seconds")
        message = f"`sql` ran for over {source.query_timeout_seconds:g} seconds. Raise {cure}."
        raise UnreadableError(message, "limit_exceeded") from None
    except sandbox.QueryError as error:
        seen = "; and ".join(
            f"`{name}`, with the columns {quoted_list(table.column_names, 30)}"
            for name, table in tables.items()
        )
        message = (
            f"`sql` failed: {' '.join(str(error).split('LINE ')[0].split())[:400]} It sees only "
            f"{seen}. Correct {context.setting('sql')}."
        )
        raise MissingColumnsError(message, best_header([], context), None) from None
    check_shape(len(result), result.num_columns, limits)
    context.detected["sql"] = f"makes {len(result):,} rows of {len(file):,}"
    head, lost = [*titles, result.column_names], max(len(file) - len(result), 0)
    return Sheet(head, lambda _: Body(result.columns), sheet.name, -index, sheet.separator, lost)


def _table(sheet: Sheet, name: str, context: Context) -> pa.Table:
    """As the query sees it: all text, with null for a blank and for the rest of a merged cell.

    A column without a header, or with that of an earlier one, is named for its place: `column 3`.
    """
    _, index = header_for_sql(sheet.head, context)
    [cells] = shown_rows([sheet.head[index]])
    body, folded = sheet.body_below(index), [cell.casefold() for cell in cells]
    names = [
        cell if cell and folded.index(folded[at]) == at else f"column {at + 1}"
        for at, cell in enumerate(cells)
    ]
    if body.misfits is not None and body.misfits.any():
        row = sheet.first_row_number + index + 1 + int(body.misfits.argmax())
        message = (
            f"In {body.misfits.sum():,} rows of `{name}`, the cells do not line up with the "
            "header. `sql` saw them so."
        )
        context.note("warning", "unreadable_value", message, row=row if name == "file" else None)
    return pa.table(list(map(_as_text, body.columns)), names)


def _as_text(column: pa.ChunkedArray) -> pa.Array:
    cells = Distinct.of(column)
    is_blank = matches(cells.texts, f"^$|^{MERGED_COPY}")
    return cells.spread(pc.if_else(is_blank, NO_TEXT, unmarked(cells.texts)))
