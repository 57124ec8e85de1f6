"""Reads the tables that a file holds. For a workbook, that means choosing its sheets."""

import math
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from pathlib import Path

from yardplan.batches import grouped
from yardplan.settings.inputs import InputSettings, SourceSettings
from yardplan.tables.inputs import DECISIONS, INPUT_TABLES
from yardplan.tasks.ingest.context import Context, UnreadableError, quoted, quoted_list
from yardplan.tasks.ingest.formats import damage_as_unreadable, open_single, workbook_tabs
from yardplan.tasks.ingest.formats.packing import unpacked
from yardplan.tasks.ingest.formats.sheet import Sheet
from yardplan.tasks.ingest.formats.workbook import Tab
from yardplan.tasks.ingest.layout.header import (
    Header,
    MissingColumnsError,
    best_header,
    find_header,
)
from yardplan.tasks.ingest.layout.marks import marked_sheets
from yardplan.tasks.ingest.layout.reshaping import header_for_sql, reshaped
from yardplan.tasks.ingest.layout.unread import note_unread
from yardplan.tasks.ingest.reading import Reading, read_table
from yardplan.tasks.ingest.sources.inbox import plain_name, table_by_prefix
from yardplan.tasks.ingest.sources.limits import check_file_size
from yardplan.temporary import temporary_folder

_FIT_OF_A_NEAR_MISS = 2

# Gives a fresh context for the table of this name.
NewContext = Callable[[str], Context]


def read_file(
    path: Path,
    claimed: Collection[str],
    settings: InputSettings,
    new_context: NewContext,
    *,
    other_sheets: bool = True,
) -> list[Reading]:
    """Read the `claimed` tables and, with `other_sheets`, any that a sheet is named after."""

    def context_of(name: str) -> Context:
        return replace(new_context(name), file_name=path.name, headers={}, proven={})

    with temporary_folder() as folder, damage_as_unreadable():
        check_file_size(path.stat().st_size, settings.limits)
        content = unpacked(path, folder, settings.limits)
        tabs = workbook_tabs(content, settings.limits)
        readings = []
        # Text is opened for each table anew, since their settings may differ.
        for name in claimed if tabs is None else ():
            context = context_of(name)
            opened = _open(content, folder, context)
            if isinstance(opened, list):
                tabs = opened
                break
            readings.append(read_table(*find_table(opened, context), context))
        if tabs is not None:
            readings = _read_workbook(tabs, claimed, context_of, other_sheets=other_sheets)
        for of_sheet in grouped(readings, lambda reading: reading.sheet).values():
            note_unread([reading.context for reading in of_sheet])
        return readings


def find_table(sheet: Sheet, context: Context) -> tuple[Sheet, Header]:
    """The sheet as `sql` reshapes it, and its header."""
    sheet = reshaped(sheet, context)
    return sheet, find_header(sheet, context)


@contextmanager
def visible_sheets(
    path: Path, context: Context, fit: Callable[[list[list[str]]], float]
) -> Iterator[list[Sheet]]:
    """The sheets of a file whose table is not known. `fit` rates the ways to split a text."""
    with temporary_folder() as folder, damage_as_unreadable():
        check_file_size(path.stat().st_size, context.limits)
        content = unpacked(path, folder, context.limits)
        tabs = workbook_tabs(content, context.limits)
        opened = open_single(content, folder, context, fit) if tabs is None else tabs
        if isinstance(opened, list):
            yield [tab.read() for tab in opened if not tab.hidden]
        else:
            yield [opened]


def _open(content: Path, scratch: Path, context: Context) -> Sheet | list[Tab]:
    def fit(head: list[list[str]]) -> float:
        if context.source.sql:
            return header_for_sql(head, context)[0]
        header = best_header(head, context)
        return header.fit if header.missing else math.inf

    return open_single(content, scratch, context, fit)


def _read_workbook(
    tabs: list[Tab], claimed: Collection[str], new_context: NewContext, *, other_sheets: bool
) -> list[Reading]:
    tabs = [replace(tab, read=cache(tab.read)) for tab in tabs]
    if marked := marked_sheets(tabs):
        # Its other sheets are our own output, and the settings are for the user's own files.
        context = replace(new_context(DECISIONS.name), source=SourceSettings())
        return _read_sheets([find_table(sheet, context) for sheet in marked], context)
    readings: list[Reading] = []
    passed_over = []
    for name in INPUT_TABLES:
        context = new_context(name)
        if name in claimed:
            readings += _read_sheets(_sheets_of_claimed(tabs, context), context)
        elif other_sheets and (named := _named_sheets(tabs, context, exactly=bool(claimed))):
            try:
                readings += _read_sheets(_with_headers(named, context), context)
            except MissingColumnsError as error:
                # Beside the table that the file is named for, a sheet may be a mere look-up list.
                if not claimed and any(plain_name(tab.name) == plain_name(name) for tab in named):
                    raise
                passed_over.append(f"{error} The sheet was not read.")
    for message in passed_over if readings else ():
        readings[0].context.note("warning", "sheet_not_read", message)
    return readings


def _named_sheets(tabs: list[Tab], context: Context, *, exactly: bool) -> list[Tab]:
    """Those that are named after the table; a history may go on over several."""
    name = context.table.name
    begin_so = [tab for tab in tabs if not tab.hidden and table_by_prefix(tab.name) == name]
    exact = [tab for tab in begin_so if plain_name(tab.name) == plain_name(name)]
    return exact if exactly or (exact and context.table.versioning != "history") else begin_so


def _sheets_of_claimed(tabs: list[Tab], context: Context) -> list[tuple[Sheet, Header]]:
    if setting := context.source.sheet:
        wanted = [setting] if isinstance(setting, str) else setting
        folded = {name.strip().casefold() for name in wanted}
        chosen = [tab for tab in tabs if tab.name.strip().casefold() in folded]
        if not chosen:
            raise UnreadableError(
                f"The workbook has no sheet {' or '.join(map(quoted, wanted))}, only "
                f"{quoted_list([tab.name for tab in tabs])}. Correct {context.setting('sheet')}."
            )
        return _with_headers(chosen, context)
    named = _named_sheets(tabs, context, exactly=False)
    visible = [tab for tab in tabs if not tab.hidden] or tabs
    table_names = {plain_name(name) for name in INPUT_TABLES}
    unnamed = [tab for tab in visible if plain_name(tab.name) not in table_names]
    if any(plain_name(tab.name) in table_names for tab in named):
        return _with_headers(named, context)
    try:
        return _with_headers(named or unnamed or visible, context)
    except MissingColumnsError:
        return _with_headers(unnamed or visible, context)


def _with_headers(tabs: list[Tab], context: Context) -> list[tuple[Sheet, Header]]:
    """The sheets that have the table's columns: at least one, and just one unless a history."""
    found, failures = [], []
    for tab in tabs:
        try:
            with damage_as_unreadable():
                sheet = tab.read()
        except UnreadableError as error:
            raise error.in_sheet(tab.name) from None
        try:
            found.append(find_table(sheet, context))
        except MissingColumnsError as error:
            failures.append(error.in_sheet(tab.name))
    if not found:
        if not failures:
            raise UnreadableError("The workbook has no sheet with cells. Export it again.")
        raise max(failures, key=lambda failure: failure.fit)
    names = quoted_list([sheet.name or "" for sheet, _ in found])
    if len(found) > 1 and context.table.versioning != "history":
        raise UnreadableError(
            f"Several sheets could hold {context.table.name}: {names}. Put the table on one sheet "
            f"named after it, or set {context.setting('sheet')}.",
            "ambiguous_sheet",
        ).in_sheet(found[1][0].name or "")
    if len(found) > 1 and not context.source.sheet:
        message = f"The sheets {names} were all read. To read one, set {context.setting('sheet')}."
        context.note("warning", "several_sheets", message)
    for failure in failures:
        if failure.fit >= _FIT_OF_A_NEAR_MISS:
            context.note("warning", "sheet_not_read", f"{failure} The sheet was not read.")
    return found


def _read_sheets(sheets: list[tuple[Sheet, Header]], context: Context) -> list[Reading]:
    readings = []
    for sheet, header in sheets:
        context.detected["format"] = "workbook"
        try:
            readings.append(read_table(sheet, header, context))
        except UnreadableError as error:
            raise error.in_sheet(sheet.name or "") from None
        context = replace(context, detected={}, findings=[], headers={})
    return readings
