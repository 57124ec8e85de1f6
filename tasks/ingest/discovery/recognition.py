"""Tells from a file's headers and cells which tables it holds, whatever it is called."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

import pyarrow.compute as pc

from yardplan.settings.inputs import InputLimits, SourceSettings
from yardplan.tables.inputs import INPUT_TABLES
from yardplan.tasks.ingest.context import Context, UnreadableError, toml_text
from yardplan.tasks.ingest.formats.sheet import Sheet
from yardplan.tasks.ingest.layout.aliases import is_listed
from yardplan.tasks.ingest.layout.header import (
    Header,
    best_header,
    missing_columns,
    refuse_hierarchy,
    tables_that_know,
)
from yardplan.tasks.ingest.reading import Reading, read_table
from yardplan.tasks.ingest.sources.files import visible_sheets
from yardplan.tasks.ingest.sources.inbox import table_by_prefix
from yardplan.tasks.ingest.values.words import means

# These say nothing about the kind of list.
_COMMON_COLUMNS = {"description", "site_id", "location", "unit", "status", "supplier_id", "year"}
_ORDER_TABLES = ("purchase_orders", "open_orders", "lead_times")
_OF_HEADS = ("order_id", "ordered_on", "supplier_id", "status")
_OF_ORDERS_ONLY = {"open_quantity", "received_quantity", "due_on"}
# Each header weighs 1, shared among the tables that know it. Beside that:
_WEIGHT_OF_A_WORD_IN_THE_NAME = 0.6
_WEIGHT_OF_PERIODS = 1.5
_WEIGHT_OF_OUR_OWN_NAME = 3
# By the code of a refusal: a setting with which the file can at least be looked at.
_FALLBACK_SETTINGS: dict[str, dict[str, object]] = {
    "ambiguous_date": {"date_order": "dmy"},
    "ambiguous_number": {"decimal": "."},
    "ambiguous_period": {"period": "month"},
    "ambiguous_sign": {"sign": "negative"},
    "ambiguous_rows": {"columns": {"version": ""}},
}


@dataclass
class Find:
    """A table in one sheet of a file."""

    table: str
    sheet: str | None
    # False where the headers would fit several tables, and only the dates or nothing chose.
    is_sure: bool
    # The other tables whose required columns the sheet has.
    fits: frozenset[str]
    headers: list[str]
    # One for each attempt to read it. The first has no settings.
    contexts: list[Context] = field(default_factory=list)
    reading: Reading | None = None

    def values(self, column: str) -> list[object]:
        """The distinct values of a column, as far as the sheet could be read."""
        if not self.reading or column not in self.reading.rows.column_names:
            return []
        return list(pc.unique(self.reading.rows[column]).drop_null().to_pylist())

    @property
    def is_of_movements(self) -> bool:
        """Whether this is the use in a list of movements that would show receipts too."""
        return "receipts" in self.fits and self.table == "consumption" and self.has_types

    @property
    def has_types(self) -> bool:
        return any(each.headers.keys() & {"movement_type", "destination"} for each in self.contexts)

    @property
    def row_count(self) -> int:
        return len(self.reading.rows) if self.reading else 0


@dataclass(frozen=True)
class Recognition:
    finds: list[Find]
    has_several_sheets: bool = False
    # Why nothing was found.
    reason: str = ""
    # Of a list of orders without their lines: the headers of our columns.
    order_heads: dict[str, str] = field(default_factory=dict)


def recognise(path: Path, today: date) -> Recognition:
    """The tables in each visible sheet of the file."""

    def context(table: str, **settings: object) -> Context:
        source = SourceSettings.model_validate(settings)
        return Context(INPUT_TABLES[table], source, InputLimits(), today, file_name=path.name)

    def fit(head: list[list[str]]) -> float:
        headers = [best_header(head, context(table)) for table in INPUT_TABLES]
        is_found = any(not header.missing and len(header.matches) > 1 for header in headers)
        return math.inf if is_found else max(header.fit for header in headers)

    try:
        with visible_sheets(path, context("materials"), fit) as sheets:
            candidates = [_Candidates(sheet, path, context) for sheet in sheets]
            finds = [find for each in candidates for find in each.finds()]
    except UnreadableError as error:
        return Recognition([], reason=str(error))
    if not candidates:
        return Recognition([])
    first = candidates[0]
    return Recognition(finds, len(sheets) > 1, first.near_miss(), first.order_heads())


class _Candidates:
    """The tables whose required columns one sheet has, and the choice among them."""

    def __init__(self, sheet: Sheet, path: Path, new_context: Callable[..., Context]) -> None:
        self.sheet, self.new_context = sheet, new_context
        self.names = [re.sub(r"[\W_]+", " ", name) for name in (sheet.name or "", path.stem)]
        self.own_name = table_by_prefix(sheet.name or "") or table_by_prefix(path.name)
        self.headers = {
            table: best_header(sheet.head, new_context(table), sheet.name or "")
            for table in INPUT_TABLES
        }
        self.fitting = {
            table: header
            for table, header in self.headers.items()
            if not header.missing and (table == self.own_name or self._is_plausible(table, header))
        }

    def _cell(self, table: str, column: str) -> str:
        header = self.headers[table]
        return header.cells[header.matches[column][0].position] if column in header.matches else ""

    def _is_named_for(self, table: str) -> bool:
        return any(means(name, f"file_names.{table}") for name in self.names)

    def _is_plausible(self, table: str, header: Header) -> bool:
        if table == "recipes":
            cells = (self._cell(table, name) for name in ("material_id", "quantity_per_unit"))
            return self._is_named_for(table) or any(tables_that_know(c) == 1 for c in cells)
        if table in ("suppliers", "offers", "decisions"):
            return self._is_plausible_for_buying(table, header)
        if table == "lanes":
            # Orders and movements may name both ends and a lead time too.
            return "quantity" not in self.headers["consumption"].matches and (
                self._is_named_for(table) or not self._is_named_for("materials")
            )
        if table == "yards":
            return "material_id" not in self.headers["materials"].matches
        if table in ("stock", "materials"):
            # Orders and movements without their dates have a material and figures too.
            is_stock = table == "stock" and tables_that_know(self._cell(table, "quantity")) == 1
            return is_stock or not (
                "order_id" in self.headers["purchase_orders"].matches
                or is_listed(self._cell("consumption", "movement_type"), "movement_type")
            )
        if table in _ORDER_TABLES:
            # A goods movement has a document date too, and a customer's order is not ours.
            is_movement = any(is_listed(cell, "posted") for cell in header.cells) and (
                "ordered_on" not in header.matches
                or is_listed(self._cell(table, "ordered_on"), "document_date")
            )
            is_movement &= (
                "open_quantity" not in header.matches
                or "movement_type" in self.headers["consumption"].matches
            )
            is_sale = any(means(text, "not_purchasing") for text in (*self.names, *header.cells))
            is_promise = is_listed(self._cell(table, "received_on"), "delivery_date")
            return not (
                is_movement
                or (is_sale and "supplier_id" not in header.matches)
                or (is_promise and "order_id" in header.matches)
            )
        return True

    def _is_plausible_for_buying(self, table: str, header: Header) -> bool:
        """Many lists have a supplier, a status or a date."""
        if table == "decisions":
            return tables_that_know(self._cell(table, "decision")) == 1
        if any(is_listed(cell, "order") for cell in header.cells):
            return False
        if table == "offers":
            is_told = any(is_listed(cell, "of_offers") for cell in header.cells)
            is_named = self._is_named_for(table) and not self._is_named_for("materials")
            return "unit_price" in header.matches and (is_told or is_named)
        is_told = (
            is_listed(self._cell(table, "supplier_id"), "supplier") and len(header.matches) > 1
        )
        has_materials = any(is_listed(cell, "material") for cell in header.cells)
        return not has_materials and (is_told or self._is_named_for(table))

    def order_heads(self) -> dict[str, str]:
        """If the sheet lists orders without their lines: the headers of our columns in it."""
        found = self.headers["purchase_orders"].matches
        if not found.keys() >= {"order_id", "ordered_on"} or "material_id" in found:
            return {}
        return {name: self._cell("purchase_orders", name) for name in _OF_HEADS if name in found}

    def _score(self, table: str) -> float:
        header = self.headers[table]
        cells = [self._cell(table, name) for name in header.matches.keys() - _COMMON_COLUMNS]
        return (
            math.fsum(1 / max(tables_that_know(cell), 1) for cell in cells)
            + _WEIGHT_OF_PERIODS * bool(header.periods)
            + _WEIGHT_OF_A_WORD_IN_THE_NAME * self._is_named_for(table)
            + _WEIGHT_OF_OUR_OWN_NAME * (table == self.own_name)
        )

    def _find(self, table: str, *, is_sure: bool = True) -> Find:
        """With the sheet read as this table, under fallback settings if need be."""
        find = Find(
            table, self.sheet.name, is_sure, frozenset(self.fitting), self.headers[table].cells
        )
        settings: dict[str, object] = {}
        while not find.reading:
            find.contexts.append(self.new_context(table, **settings))
            try:
                find.reading = read_table(self.sheet, self.headers[table], find.contexts[-1])
            except UnreadableError as error:
                fallback = _FALLBACK_SETTINGS.get(error.code, {})
                if fallback.keys() <= settings.keys():
                    break
                settings |= fallback
                self.headers[table] = best_header(
                    self.sheet.head, self.new_context(table, **settings), self.sheet.name or ""
                )
        return find

    def finds(self) -> list[Find]:
        refuse_hierarchy(self.sheet, self.headers["consumption"], self.new_context("consumption"))
        refuse_hierarchy(self.sheet, self.headers["stock"], self.new_context("stock"))
        lists = [table for table in self.fitting if table != "materials"]
        buying = [name for name in ("lanes", "offers", "suppliers") if name in self.fitting]
        if buying and (self.own_name in buying or self.own_name not in self.fitting):
            return [self._find(buying[0])]
        if orders := self._tables_of_orders():
            lists = orders
        elif movements := self._movements():
            return movements
        find = self._best_of(lists) if lists else None
        if find and find.table in _ORDER_TABLES and self.own_name not in _ORDER_TABLES:
            return self._orders(find)
        finds = [find] if find else []
        # A list of products may give their stock too.
        if "materials" in self.fitting and (not find or find.table == "stock"):
            columns = self.fitting["materials"].matches.keys() - {"material_id", "name"}
            is_sure = self._is_named_for("materials") or "order_cost" in columns
            if is_sure or "unit_cost" in columns or (not find and columns - _COMMON_COLUMNS):
                finds = [each for each in finds if each.is_sure or not is_sure]
                finds.append(self._find("materials", is_sure=is_sure))
        return finds

    def _tables_of_orders(self) -> list[str]:
        """Those that fit, if the sheet has a column that only a list of orders has."""
        tables = [table for table in self.fitting if table in _ORDER_TABLES]
        is_of_orders = any(self.fitting[name].matches.keys() & _OF_ORDERS_ONLY for name in tables)
        is_of_receipts = "receipts" in self.fitting and self._is_named_for("receipts")
        is_named_otherwise = self.own_name in self.fitting.keys() - {*tables, "stock", "materials"}
        return tables if is_of_orders and not is_of_receipts and not is_named_otherwise else []

    def _movements(self) -> list[Find]:
        """A list of goods movements gives use, receipts or both."""
        if "consumption" not in self.fitting or self.own_name in _ORDER_TABLES:
            return []
        use = self._find("consumption")
        if not use.has_types:
            return []
        if not use.row_count and "purchase_orders" in self.fitting:
            return [self._find("receipts" if self._is_receipts() else "purchase_orders")]
        finds = [use, *([self._find("receipts")] if "receipts" in self.fitting else [])]
        return [find for find in finds if find.row_count or not find.reading] or [use]

    def _is_receipts(self) -> bool:
        """NetSuite lists orders and receipts alike, but a receipt is created from an order."""
        has_origin = len(self.headers["receipts"].matches.get("order_id", [])) > 1
        is_named = self._is_named_for("receipts") or not self._is_named_for("purchase_orders")
        return "receipts" in self.fitting and (has_origin or is_named)

    def _best_of(self, tables: list[str]) -> Find:
        scores = {table: round(self._score(table), 6) for table in tables}
        best = [table for table in tables if scores[table] == max(scores.values())]
        if not {"demand_plan", "consumption"} <= set(best):
            is_plain = tables_that_know(self._cell(best[0], "quantity")) > len(INPUT_TABLES) / 2
            is_open = best[0] in ("stock", "consumption", "demand_plan") and is_plain
            return self._find(best[0], is_sure=not is_open or self._is_named_for(best[0]))
        # Material, date and quantity: a plan lies ahead, use behind, and a count on one day.
        use = self._find("consumption", is_sure=False)
        days, today = use.values("period_start"), use.contexts[0].today
        if len(days) == 1 and "stock" in best:
            return self._find("stock", is_sure=False)
        is_ahead = 3 * sum(isinstance(day, date) and day > today for day in days) > len(days)
        return self._find("demand_plan", is_sure=False) if is_ahead else use

    def _orders(self, best: Find) -> list[Find]:
        """A list that has each order's receipt gives lead times, and the open orders among them."""
        if "lead_times" in self.fitting and (past := self._find("lead_times")).values(
            "received_on"
        ):
            return [past, *([self._find("open_orders")] if "open_orders" in self.fitting else [])]
        if "purchase_orders" in self.fitting and best.table != "purchase_orders":
            return [self._find("purchase_orders")]
        return [best]

    def near_miss(self) -> str:
        """What the sheet lacks for the table that it resembles most."""
        # Any list with a status and a date resembles decisions.
        lacking = [name for name, header in self.headers.items() if header.missing]
        table = max(lacking, key=lambda name: (name != "decisions", self._score(name)))
        header = self.headers[table]
        context = self.new_context(table)
        files = context.setting(f"files = {toml_text(context.file_name)}")
        return f"If it is {table}, set {files}. {missing_columns(self.sheet, header, context)}"
