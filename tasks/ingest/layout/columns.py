"""Chooses one cell of the header for each of our columns, and reports any doubt."""

import difflib
import re

from yardplan.tasks.ingest.context import Context, UnreadableError, listed, quoted
from yardplan.tasks.ingest.formats.sheet import Sheet
from yardplan.tasks.ingest.layout.aliases import (
    ENTRY_QUANTITY,
    ENTRY_UNIT,
    header_key,
    keys_of,
    readable_columns,
)
from yardplan.tasks.ingest.layout.header import GIVEN_BY_PERIODS, Header, Match

_FIRST_TWIN_SERVES = ("name", "currency", "status")
# Words in the key of a header that hint at a column whose loss would change the plan.
_HINTS = {
    "received_quantity": "(receive|recv|delivered|outstanding|remain|balance)(?!.*(date|by|on)$)",
    "shelf_life_days": "shelf",
    "lead_time_days": "leadtime",
    "min_order_quantity": "min.*(order|lot)",
    "max_order_quantity": "max.*(order|lot)",
    "safety_stock": "safety(?!lead|time)|buffer",
    "expires_on": "expir",
    "counted_on": "counted|date",
}


def choose_columns(header: Header, sheet: Sheet, context: Context) -> dict[str, Match]:
    """One cell for each of our columns, in the table's order."""
    chosen: dict[str, Match] = {}
    for name in readable_columns(context.table):
        if found := header.matches.get(name):
            if name == "unit" and "quantity" in chosen:
                found = _units_of(chosen["quantity"], found, header.cells)
            _refuse_twins(name, found, header, sheet, context)
            chosen[name] = found[0]
    _note_not_found(header, chosen, context)
    _note_doubtful_dates(header, chosen, context)
    return chosen


def _units_of(quantity: Match, units: list[Match], cells: list[str]) -> list[Match]:
    """SAP lists show a quantity in several units, each beside its own unit column."""
    if units[0].rank < 0 or len(units) == 1:
        return units
    is_entry = header_key(cells[quantity.position]) in keys_of(ENTRY_QUANTITY)
    of_entry = [unit for unit in units if header_key(cells[unit.position]) in keys_of(ENTRY_UNIT)]
    paired = (of_entry if is_entry else [unit for unit in units if unit not in of_entry]) or units
    return [unit for unit in paired if unit.position == quantity.position + 1] or paired


def _refuse_twins(
    name: str, found: list[Match], header: Header, sheet: Sheet, context: Context
) -> None:
    best = found[0]
    rows = sheet.head[header.index + 1 :]
    for other in found[1:]:
        if other.rank != best.rank or bool(other.remark) != bool(best.remark):
            continue
        first, second = best.position, other.position
        if name in _FIRST_TWIN_SERVES or (
            rows and all(row[first : first + 1] == row[second : second + 1] for row in rows)
        ):
            continue
        raise UnreadableError(
            f"Columns {first + 1} and {second + 1}, {quoted(header.cells[first])} and "
            f"{quoted(header.cells[second])}, could both be {name}. Rename one, or name the right "
            f"one in {context.setting('columns')}.",
            "ambiguous_column",
            row=sheet.first_row_number + header.index or None,
            column=name,
        )


def note_unused(header: Header, chosen: dict[str, Match], context: Context) -> None:
    """An optional column under a name that we do not know would otherwise be lost unseen."""
    used = {match.position for match in chosen.values()} | header.periods.keys()
    unused = [cell for position, cell in enumerate(header.cells) if cell and position not in used]
    if unused:
        context.detected["columns not used"] = listed(unused, 30)
    wanted = {
        header_key(name): name
        for name in context.table.column_names
        if name not in chosen and name not in context.source.columns
    }
    if "open_quantity" in chosen:
        wanted.pop(header_key("received_quantity"), None)
    for cell in unused:
        key = header_key(cell)
        names = [wanted[near] for near in difflib.get_close_matches(key, wanted, n=1, cutoff=0.85)]
        names += [n for n in wanted.values() if n in _HINTS and re.search(_HINTS[n], key)]
        for name in names[:1]:
            cure = context.setting(
                f'columns = {{ {name} = "{cell}" }}', f'columns = {{ {name} = "" }}'
            )
            message = f"The column {quoted(cell)} is not used. It may be {name}: set {cure}."
            context.note("warning", "column_not_used", message, column=name)


def _note_not_found(header: Header, chosen: dict[str, Match], context: Context) -> None:
    for name, wanted in context.source.columns.items():
        if wanted and name not in chosen and not (header.periods and name in GIVEN_BY_PERIODS):
            context.note(
                "warning",
                "column_not_found",
                f"The file has no column {quoted(wanted)}, which the {context.setting('columns')} "
                "name.",
                column=name,
            )


def _note_doubtful_dates(header: Header, chosen: dict[str, Match], context: Context) -> None:
    doubts = {
        ("received_on", "deliverydate"): "The delivery date was taken as the day of receipt. In "
        "many order lists it is only the day promised, which hides every delay.",
        ("quantity", "closingstock"): "The closing stock was taken as counted at the start of its "
        "day, so that day's use is subtracted again. Date it a day later.",
    }
    if {"movementtype", "mvt", "materialdocument"} & set(map(header_key, header.cells)):
        doubts["ordered_on", "documentdate"] = (
            "The document date was taken as the day of the order. In a list of goods movements it "
            "is the delivery note's, which makes lead times far too short."
        )
    for name, match in chosen.items():
        cell = header.cells[match.position]
        if match.rank > 0 and (doubt := doubts.get((name, header_key(cell)))):
            cure = context.setting(f'columns = {{ {name} = "{cell}" }}')
            message = f"{doubt} If it is the right day, set {cure}."
            context.note("warning", "column_assumed", message, column=name)
