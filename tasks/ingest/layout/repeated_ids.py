"""A material on several rows: named on the first only, or listed again for something else."""

import re

import numpy as np

from yardplan.tasks.ingest.context import Context, UnreadableError, quoted
from yardplan.tasks.ingest.formats.sheet import Body
from yardplan.tasks.ingest.layout.data_rows import Rows
from yardplan.tasks.ingest.layout.other_rows import OtherRows
from yardplan.tasks.ingest.layout.titles import YEAR
from yardplan.tasks.ingest.values.cells import Distinct, Field, RowOf, codes_of

# So many rows in a row do not repeat others by chance.
_FEWEST_PASTED = 5
# Odd factors, to hash several columns, or two rows, into one.
_MIXER, _OTHER_MIXER = 0x2545F4914F6CDD1D, 0x5851F42D4C957F2D
_OTHER_FIGURES = re.compile(r"(?i)\b(cost|spend|value|price|stock|actual|budget|usd|eur)s?\b|[$€£]")


def with_ids_filled_down(fields: dict[str, Field], context: Context) -> Field:
    """A pivot table names each material once, beside the first of its periods.

    Only that very shape is filled in: anywhere else, a blank id has been lost.
    """
    ids, starts = fields[context.id_name], fields["period_start"]
    if not ids.values.null_count:
        return ids
    dated = np.flatnonzero(~starts.is_null)
    is_blank = ids.is_blank[dated]
    named = codes_of(ids.values)[dated[~is_blank]]
    is_pivot = (
        is_blank.sum() >= max(len(named), 2)
        and not is_blank[0]
        and len(np.unique(named)) == len(named)
        and (np.diff(starts.day_numbers()[dated]) > 0)[is_blank[1:]].all()
    )
    if not is_pivot:
        return ids
    sources = np.arange(len(ids.values))
    sources[dated] = np.maximum.accumulate(np.where(is_blank, 0, dated))
    message = f"{is_blank.sum():,} rows without an id were given that of the row above."
    context.note("info", "ids_filled_down", message, column=context.id_name)
    return ids.take(sources)


def note_repeated_ids(
    fields: dict[str, Field], others: OtherRows, row_of: RowOf, context: Context
) -> None:
    """With periods across the top, a material's second row is often its stock or its cost."""
    ids, rows = fields[context.id_name], np.flatnonzero(others.is_data)
    keys = [
        codes_of(field.values)[rows]
        for field in (ids, fields.get("year"), fields.get("site_id"))
        if field
    ]
    is_repeat = ~ids.is_null[rows]
    is_repeat[np.unique(keys, axis=1, return_index=True)[1]] = False
    if not is_repeat.any():
        return
    index = int(rows[is_repeat.argmax()])
    for at, heading in others.notes().items():
        if at < index and (YEAR.search(heading) or _OTHER_FIGURES.search(heading)):
            raise UnreadableError(
                f"Materials are listed again under {quoted(heading)}, which seems to be a second "
                "table. Give each table a file or a sheet of its own.",
                row=row_of(at),
            )
    context.note(
        "warning",
        "material_on_several_rows",
        f"{is_repeat.sum():,} rows repeat a material, such as "
        f"{quoted(ids.values[index].as_py())}; their quantities are added up. Remove any that "
        "hold something else, such as actuals or another version.",
        row=row_of(index),
    )


def note_pasted_twice(body: Body, rows: Rows, first_row: int, context: Context) -> None:
    """Two issues may be alike. A run of rows that repeats an earlier run is a copy."""
    fields, keys = rows.fields, np.zeros(len(rows.row_numbers), np.int64)
    dates = [field for field in fields.values() if field.values.type == "date32"]
    ids = [codes_of(fields[name].values) for name in (context.id_name, "site_id") if name in fields]
    figures = [fields["quantity"].numbers().view(np.int64)] if "quantity" in fields else []
    for cells in (*ids, *figures, *(field.day_numbers() for field in dates)):
        keys *= _MIXER
        keys += cells
    # Pairs of rows in their typed cells are quick to compare, and clear most files.
    pairs = keys[:-1] * _OTHER_MIXER + keys[1:]
    pairs.sort()
    if np.count_nonzero(pairs[1:] == pairs[:-1]) < _FEWEST_PASTED - 1:
        return
    for column in body.columns:
        keys = keys * _MIXER + Distinct.of(column).codes[rows.row_numbers - first_row]
    _, firsts, same = np.unique(keys, return_index=True, return_inverse=True)
    is_copy = firsts[same] < np.arange(len(keys))
    follows = np.append(False, is_copy[1:] & is_copy[:-1] & (np.diff(firsts[same]) == 1))
    runs = np.flatnonzero(~follows)
    lengths = np.diff(runs, append=len(keys))
    at, length = runs[lengths.argmax()], lengths.max()
    # Two batches of one product on one day do take the same parts.
    days = [len(field.values[at : at + length].unique()) for field in dates]
    if length >= _FEWEST_PASTED and (max(days, default=0) > 1 or is_copy.mean() >= 0.5):
        cure = context.setting('sql = "SELECT DISTINCT * FROM file"')
        message = (
            f"{is_copy.sum():,} rows repeat earlier ones in every cell, here from row "
            f"{rows.row_numbers[firsts[same[at]]]} on. All count. If the list was pasted twice, "
            f"remove them or set {cure}."
        )
        context.note("warning", "rows_repeated", message, row=int(rows.row_numbers[at]))
