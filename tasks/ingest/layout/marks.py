"""Reads the marks that a buyer has made in our own workbook as a sheet of decisions."""

import re
from contextlib import suppress
from dataclasses import replace

from yardplan.tables import marks
from yardplan.tasks.ingest.context import UnreadableError
from yardplan.tasks.ingest.formats.sheet import STORED_NUMBER, Sheet, sheet_of_rows
from yardplan.tasks.ingest.formats.workbook import Tab

_SIGNS = {"Proposal ID", marks.DECISION, *marks.HIDDEN}
_TYPED_CELL = re.compile(rf"\d*|\d{{4}}-\d\d-\d\d.*|{STORED_NUMBER}.*")
_COLUMNS = (
    *("material_id", "site_id", "proposal_id", "decision", "decided_on", "supplier_id"),
    *("order_id", "due_on", "until", "quantity", "unit"),
)


def marked_sheets(tabs: list[Tab]) -> list[Sheet]:
    """With our own column names, and each row in its place. There are none in another workbook."""
    sheets = []
    for tab in (tab for tab in tabs if tab.name.split(" ")[0] in marks.SHEETS):
        with suppress(UnreadableError):
            sheet = tab.read()
            for index, header in enumerate(sheet.head):
                if len(_SIGNS.intersection(header)) > 1:
                    sheets.append(_as_decisions(sheet, index))
                    break
    return sheets


def _as_decisions(sheet: Sheet, header_index: int) -> Sheet:
    columns = [column.to_pylist() for column in sheet.body_below(header_index).columns]
    rows = [list(_COLUMNS)]
    for cells in zip(*columns, strict=True):
        row = dict(zip(sheet.head[header_index], map(str.strip, cells), strict=True))
        rows.append(_decision(row) if any(map(row.get, marks.MARKS)) else [])
    first_row_number = sheet.first_row_number + header_index
    return replace(sheet_of_rows(rows, sheet.name), first_row_number=first_row_number)


def _decision(row: dict[str, str]) -> list[str]:
    def cell(*headers: str) -> str:
        return next(filter(None, map(row.get, headers)), "")

    def typed(*headers: str) -> str:
        """Text such as 03/04 has two readings. As a bad row it cannot hold up the other marks."""
        text = cell(*headers)
        return text if _TYPED_CELL.fullmatch(text) else f"the text {text}"

    if not cell(marks.NEW_QUANTITY) and cell("Quantity") != cell(marks.LISTED_QUANTITY):
        amount = [typed("Quantity"), cell("Unit")]
    else:
        quantity = typed(marks.NEW_QUANTITY, "Order unit quantity", "Quantity")
        if _may_be_in_own_unit(*map(cell, (marks.NEW_QUANTITY, "Order unit quantity", "Quantity"))):
            # As a question it is a bad row, whose message quotes it.
            quantity = f"Is it in {cell('Unit')} or in {cell('Order unit')}?"
        amount = [quantity, cell("Order unit", "Unit")]
    return [
        *map(cell, ("Material ID", "Site", "Proposal ID", marks.DECISION, marks.PLANNED_AS_OF)),
        cell("Supplier ID"),
        cell(marks.ORDER_NUMBER, "Order ID"),
        typed(marks.NEW_DUE_DAY, "Due on"),
        typed(marks.REFUSED_UNTIL),
        *amount,
    ]


def _may_be_in_own_unit(*cells: str) -> bool:
    """Whether a new number of boxes is far nearer to the proposal's pieces than to its boxes."""
    try:
        new, boxes, pieces = (float(cell.removeprefix(STORED_NUMBER)) for cell in cells)
    except ValueError:
        return False
    return new > 3 * boxes and pieces > boxes and new**2 > boxes * pieces
