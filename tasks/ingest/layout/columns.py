"""Chooses one cell of the header for each of our columns, and reports any doubt."""

from yardplan.tasks.ingest.context import Context, UnreadableError, quoted
from yardplan.tasks.ingest.formats.sheet import Sheet
from yardplan.tasks.ingest.layout.aliases import header_key, is_listed, readable_columns
from yardplan.tasks.ingest.layout.header import GIVEN_BY_PERIODS, Header, Match
from yardplan.tasks.ingest.values.words import means

_FIRST_TWIN_SERVES = (
    *("name", "description", "currency", "status", "receipt_status", "site_id", "location", "line"),
    *("source", "destination", "sku_unit", "stock_value", "document_type", "other_site_id"),
    "procurement",
)


def choose_columns(header: Header, sheet: Sheet, context: Context) -> dict[str, Match]:
    """One cell for each of our columns, in the table's order."""
    chosen: dict[str, Match] = {}
    for name in readable_columns(context.table):
        if found := header.matches.get(name):
            if name == "quantity":
                found = _with_a_unit(found, header)
            elif name == "unit" and "quantity" in chosen:
                found = _units_of(chosen["quantity"], found, header.cells)
            elif name == "line" and not (found := _lines_of_orders(found, chosen, header.cells)):
                continue
            if not says_either(name, context):
                _refuse_twins(name, found, header, sheet, context)
            chosen[name] = found[0]
    _note_not_found(header, chosen, context)
    _note_doubtful_columns(header, chosen, context)
    _note_day_of_sending(header, chosen, context)
    return chosen


def says_either(name: str, context: Context) -> bool:
    """Whether a mark in any of several columns counts. SAP flags a record on several levels."""
    return (context.table.name, name) in (("offers", "deleted"), ("suppliers", "blocked"))


def _with_a_unit(quantities: list[Match], header: Header) -> list[Match]:
    """Where SAP shows only the unit of entry, the quantity in the base unit has none."""
    units = [header.cells[unit.position] for unit in header.matches.get("unit", [])]
    if quantities[0].rank < 0 or not units or not all(is_listed(u, "entry_unit") for u in units):
        return quantities
    entered = [m for m in quantities if is_listed(header.cells[m.position], "entry_quantity")]
    return entered or quantities


def _lines_of_orders(lines: list[Match], chosen: dict[str, Match], cells: list[str]) -> list[Match]:
    """SAP calls a material document's line `Item` too. Each stands behind its document."""
    if lines[0].rank < 0:
        return lines
    behind_order = [line for line in lines if line.position == chosen["order_id"].position + 1]
    return behind_order or [
        line for line in lines if not means(["", *cells][line.position], "material_document")
    ]


def _units_of(quantity: Match, units: list[Match], cells: list[str]) -> list[Match]:
    """SAP lists show a quantity in several units, each beside its own unit column."""
    if units[0].rank < 0 or len(units) == 1:
        return units
    is_entry = is_listed(cells[quantity.position], "entry_quantity")
    of_entry = [unit for unit in units if is_listed(cells[unit.position], "entry_unit")]
    paired = (of_entry if is_entry else [unit for unit in units if unit not in of_entry]) or units
    return [unit for unit in paired if unit.position == quantity.position + 1] or paired


def _refuse_twins(
    name: str, found: list[Match], header: Header, sheet: Sheet, context: Context
) -> None:
    best = found[0]
    rows = sheet.head[header.index + 1 :]
    for other in found[1:]:
        if len({(m.rank, bool(m.remark), m.is_of_line) for m in (best, other)}) > 1:
            continue
        first, second = best.position, other.position
        if name in _FIRST_TWIN_SERVES or (
            rows and all(row[first : first + 1] == row[second : second + 1] for row in rows)
        ):
            continue
        cure = context.columns_setting(*((name, f"column {at + 1}") for at in (first, second)))
        raise UnreadableError(
            f"Columns {first + 1} and {second + 1}, {quoted(header.cells[first])} and "
            f"{quoted(header.cells[second])}, could both be {name}. Name the right one: {cure}.",
            "ambiguous_column",
            row=sheet.first_row_number + header.index or None,
            column=name,
        )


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


def _note_doubtful_columns(header: Header, chosen: dict[str, Match], context: Context) -> None:
    doubts = {
        ("received_on", "deliverydate"): "The delivery date was taken as the day of receipt. In "
        "many order lists it is only the day promised, which hides every delay.",
        **dict.fromkeys(
            (("quantity", "closingstock"), ("quantity", "closingbalance")),
            "The closing stock was taken as a quantity, counted at the start of its day, so that "
            "day's use is subtracted again. Date it a day later.",
        ),
        ("ordered_on", "aedat"): "AEDAT was taken as the day of the order. In SAP's table EKPO it "
        "is the day of the last change, which makes lead times too short. EKKO has BEDAT.",
        ("material_id", "name"): "The names were taken as the materials' ids.",
    }
    if {"movementtype", "mvt", "materialdocument"} & set(map(header_key, header.cells)):
        doubts["ordered_on", "documentdate"] = (
            "The document date was taken as the day of the order. In a list of goods movements it "
            "is the delivery note's, which makes lead times far too short."
        )
    cells = {name: header.cells[match.position] for name, match in chosen.items()}
    if is_listed(cells.get("quantity", ""), "entry_quantity") and is_listed(
        cells.get("unit", ""), "base_unit"
    ):
        doubts["unit", header_key(cells["unit"])] = (
            "Quantities in the unit of entry were taken to be in the base unit, as the list has "
            "no other."
        )
    for name, match in chosen.items():
        cell = cells[name]
        if match.rank > 0 and (doubt := doubts.get((name, header_key(cell)))):
            message = f"{doubt} If that is right, set {context.columns_setting((name, cell))}."
            context.note("warning", "column_assumed", message, column=name)


def _note_day_of_sending(header: Header, chosen: dict[str, Match], context: Context) -> None:
    """An order may wait for days between its creation and its sending."""
    cells = [header.cells[match.position] for match in header.matches.get("ordered_on", [])]
    if len(cells) > 1 and chosen["ordered_on"].rank > 0 and is_listed(cells[0], "sent"):
        message = (
            f"Lead times count from {quoted(cells[0])}, when the supplier had the order. If that "
            f"is wrong, set {context.columns_setting(('ordered_on', cells[1]))}."
        )
        context.note("info", "column_assumed", message, column="ordered_on")
