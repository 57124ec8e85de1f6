"""Refuses, or points out, rows that should not be added up: several versions or warehouses."""

import numpy as np

from yardplan.tasks.ingest.context import Context, UnreadableError, listed, quoted
from yardplan.tasks.ingest.layout.aliases import is_listed
from yardplan.tasks.ingest.layout.data_rows import Rows
from yardplan.tasks.ingest.layout.where import picked
from yardplan.tasks.ingest.values.cells import Field, Indices, codes_of


def check_rows(rows: Rows, context: Context) -> None:
    """Raise, or leave a finding, where the rows that count do not belong together."""
    _refuse_several_versions(rows, context)
    _note_locations(rows, context)
    _note_commented_rows(rows, context)


def _clash(name: str, keys: list[str], rows: Rows, context: Context) -> Indices | None:
    """Two rows that agree in the keys and differ in this column, unless `where` has its say."""
    fields = rows.fields
    if name not in fields or len(fields[name].values.dictionary) < 2 or picked(name, context):
        return None
    counts = ~fields[keys[0]].is_null
    # Two versions complement each other where one of them is zero.
    if name == "version" and "quantity" in fields:
        counts &= np.nan_to_num(fields["quantity"].numbers()) != 0
    elif name != "version":
        counts &= ~fields[name].is_null
    counted = np.flatnonzero(counts)
    columns = [
        codes_of(fields[key].values)[counted] for key in (keys[0], "site_id") if key in fields
    ]
    columns += [fields[key].day_numbers()[counted] for key in keys[1:] if key in fields]
    order = np.lexsort(columns)
    same_key = np.logical_and.reduce([np.diff(column[order]) == 0 for column in columns])
    clash = same_key & (np.diff(codes_of(fields[name].values)[counted[order]]) != 0)
    return counted[order[clash.argmax() :][:2]] if clash.any() else None


def _owner(context: Context) -> str:
    return "product_id" if "product_id" in context.table.column_names else context.id_name


def _text(field: Field, row: int) -> str:
    return str(field.values[int(row)].as_py() or "")


def _where(name: str, value: str, context: Context) -> str:
    return context.where_setting(context.headers[name] or name, value)


def _refuse_several_versions(rows: Rows, context: Context) -> None:
    """A budget and a forecast for the same period would be added up."""
    keys = [_owner(context), "period_start", "issued_on", "valid_from"]
    if (pair := _clash("version", keys, rows, context)) is not None:
        first, second = (_text(rows.fields["version"], at) for at in pair)
        raise UnreadableError(
            f"{quoted(_text(rows.fields[keys[0]], pair[0]))} has both {quoted(first)} and "
            f"{quoted(second)} for the same period. To keep one, set "
            f'{_where("version", first, context)}; to add them up, columns = {{ version = "" }}.',
            "ambiguous_rows",
            row=int(rows.row_numbers[pair[1]]),
        )


def _note_locations(rows: Rows, context: Context) -> None:
    """Usually these are one plant's stores, but some systems call their plants so."""
    if _clash("location", [_owner(context)], rows, context) is not None:
        locations, header = rows.fields["location"].texts(~rows.none()), context.headers["location"]
        message = (
            f"Quantities were added up over {context.header_of('location')}: {listed(locations)}. "
            f"To plan each on its own, set {context.columns_setting(('site_id', header))}; to keep "
            f"some only, {_where('location', locations[0], context)}."
        )
        is_within_plant = is_listed(header, "storage_location") or all(
            "/" in location for location in locations
        )
        context.note(
            "info" if is_within_plant else "warning",
            "locations_added_up",
            message,
            column="location",
        )


def _note_commented_rows(rows: Rows, context: Context) -> None:
    """They are kept, since #2 may be a yard's name. Elsewhere, they show as unknown ids."""
    if context.table.name not in ("materials", "yards"):
        return
    ids = rows.fields[context.id_name]
    marked = ids.matches(r"^(#|//) ?[^\d ]")
    if marked.any() and not marked.all():
        context.note(
            "warning",
            "commented_rows_read",
            f"Rows that seem commented out were read like any other: {listed(ids.texts(marked))}. "
            "To leave them out, remove them.",
            row=int(rows.row_numbers[marked.argmax()]),
        )
