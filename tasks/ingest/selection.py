"""Finds the rows that a file's own columns say do not count, such as a cancelled order."""

import numpy as np
import pyarrow.compute as pc

from yardplan.tasks.ingest.context import Context, UnreadableError, listed, quoted
from yardplan.tasks.ingest.formats.sheet import Mask
from yardplan.tasks.ingest.layout.rows import Rows
from yardplan.tasks.ingest.values.cells import Field, codes_of

# SAP's standard types for receipts, returns to the supplier, transfers and opening balances.
_SAP_NOT_USE = r"(^|\()(1\d\d|3[0-24-9]\d|4[0-4]\d|5[0-3]\d|54[12]|56\d|6[47]\d)($|\)| )"
# The same in other systems' words. Goods that come back from production are a reversal of use.
_NAMED_NOT_USE = (
    r"(?i)^(?!.*(issue|consum|wip|production|customer))"
    r"(in$|gr |.*(purchase|receipt|transfer|output|opening|to (vendor|supplier)))"
)
# "Completed" is not among them: in some systems it means that the order has been sent.
_CLOSED_STATUS = (
    r"(?i)^(cancell?ed|(finally )?closed|deleted|void(ed)?|rejected|(fully )?(received|delivered))$"
)
# SAP's L is deleted; its S is only blocked.
_FLAG_IS_SET = r"(?i)^(x|l|y|yes|true|1)$"
_CLOSING_MARKS = {
    "status": _CLOSED_STATUS,
    "deleted": _FLAG_IS_SET,
    "delivery_completed": _FLAG_IS_SET,
}


def rows_that_count(rows: Rows, context: Context) -> Rows:
    _refuse_several_versions(rows, context)
    _note_commented_rows(rows, context)
    for find in (_other_movements, _closed_orders):
        if (left_out := find(rows.fields, context)).any():
            rows = rows.take(np.flatnonzero(~left_out))
    return rows


def _texts_of(field: Field, rows: Mask) -> str:
    texts = pc.unique(field.values.filter(rows)).dictionary_decode().drop_null()
    return listed(sorted(texts.to_pylist()))


def _to_ignore(name: str, context: Context) -> str:
    return context.setting(f'columns = {{ {name} = "" }}')


def _other_movements(fields: dict[str, Field], context: Context) -> Mask:
    types = fields.get("movement_type")
    if types is None or context.table.name != "consumption":
        return np.zeros(0, dtype=bool)
    others = types.matches(_SAP_NOT_USE)
    # A list of nothing but transfers to the plant was chosen as its record of use.
    if not (named := types.matches(_NAMED_NOT_USE)).all():
        others |= named
    if others.any():
        context.note(
            "warning",
            "movements_left_out",
            f"{others.sum():,} rows of movement type {_texts_of(types, others)} were left out: "
            "these are receipts and transfers, not use. If they are use at your plant, set "
            f"{_to_ignore('movement_type', context)}.",
        )
    return others


def _closed_orders(fields: dict[str, Field], context: Context) -> Mask:
    """Nothing more will come of these. A past receipt still gives its lead time."""
    closed = np.zeros(len(next(iter(fields.values())).values), dtype=bool)
    for name, mark in _CLOSING_MARKS.items():
        if name not in fields:
            continue
        marked = fields[name].matches(mark)
        if "received_on" in fields:
            marked &= fields["received_on"].is_blank
        if marked.any():
            context.note(
                "info",
                "closed_orders_left_out",
                f"{marked.sum():,} rows were left out as no longer open ({name}: "
                f"{_texts_of(fields[name], marked)}). If they are, set "
                f"{_to_ignore(name, context)}.",
            )
        closed |= marked
    return closed


def _note_commented_rows(rows: Rows, context: Context) -> None:
    """They are kept, since #2 may be a yard's name. Elsewhere, they show as unknown ids."""
    if context.table.name not in ("materials", "yards"):
        return
    ids = rows.fields[context.table.key[0]]
    marked = ids.matches(r"^(#|//) ?[^\d ]")
    if marked.any() and not marked.all():
        context.note(
            "warning",
            "commented_rows_read",
            f"Rows that seem commented out were read like any other: {_texts_of(ids, marked)}. To "
            "leave them out, remove them.",
            row=int(rows.row_numbers[marked.argmax()]),
        )


def _refuse_several_versions(rows: Rows, context: Context) -> None:
    """A budget and a forecast for the same period would be added up."""
    fields = rows.fields
    if "version" not in fields or len(fields["version"].values.dictionary) < 2:
        return
    counted = np.flatnonzero(np.nan_to_num(fields["quantity"].numbers()))
    keys = [codes_of(fields["material_id"].values)[counted]]
    keys += [fields[n].day_numbers()[counted] for n in ("period_start", "issued_on") if n in fields]
    order = np.lexsort(keys)
    same_key = np.logical_and.reduce([np.diff(key[order]) == 0 for key in keys])
    clash = same_key & (np.diff(codes_of(fields["version"].values)[counted[order]]) != 0)
    if clash.any():
        pair = counted[order[clash.argmax() :][:2]]
        first, second = (quoted(fields["version"].values[int(at)].as_py() or "") for at in pair)
        raise UnreadableError(
            f"One material has both {first} and {second} for the same period. Export only the "
            f"rows that count; or, to add them up, set {_to_ignore('version', context)}.",
            "ambiguous_rows",
            row=int(rows.row_numbers[pair[1]]),
        )
