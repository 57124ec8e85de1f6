"""One pass over the inbox and the database sources."""

import hashlib
import stat
from collections import Counter
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

from yardplan import progress
from yardplan.findings import Finding
from yardplan.object_stores import StoreError
from yardplan.records.run import Run
from yardplan.tables.inputs import INPUT_TABLES, InputTable
from yardplan.tasks.ingest.context import Context, UnreadableError, toml_list
from yardplan.tasks.ingest.formats import damage_as_unreadable
from yardplan.tasks.ingest.layout.unread import note_unread
from yardplan.tasks.ingest.reading import Reading, read_table
from yardplan.tasks.ingest.sources.files import find_table, read_file
from yardplan.tasks.ingest.sources.inbox import (
    InboxFile,
    inbox_files,
    is_joined,
    is_same_file,
    is_settled,
    signature,
    table_by_prefix,
)
from yardplan.tasks.ingest.sources.joins import joined_hash, with_joins
from yardplan.tasks.ingest.sources.limits import check_file_size
from yardplan.tasks.ingest.store import Load, Store, Version, reading_hash
from yardplan.text import matches
from yardplan.warehouse import Connection

_MOST_UNRECOGNISED_LISTED = 20
# An inbox may have had files and sheets of these names since before they were tables.
_NEWER_TABLES = ("suppliers", "offers")
# No sheet is named after it.
_NO_TABLE = InputTable("", "", "snapshot", ())
_NAMING_RULE = (
    f"An input is a CSV, workbook, Parquet or JSON Lines file whose name begins with its table's "
    f"({', '.join(INPUT_TABLES)}), or matches `files` under [inputs.TABLE] in yardplan.toml."
)


def ingest(warehouse: Connection, run: Run) -> list[Finding]:
    """Load what is new or changed. Returns findings about what could not be loaded."""
    return Scan(warehouse, run).load(INPUT_TABLES)


class Scan:
    def __init__(self, warehouse: Connection, run: Run) -> None:
        self.run = run
        self.settings = run.settings.inputs
        self.store = Store(warehouse, run)
        self.findings: list[Finding] = []
        self.unrecognised: list[str] = []
        self.present: set[str] = set()
        self.files: list[InboxFile] = []

    def new_context(self, table_name: str) -> Context:
        context = Context(
            INPUT_TABLES[table_name],
            self.settings.of(table_name),
            self.settings.limits,
            self.run.as_of,
            self.store.precedent(table_name),
        )
        return with_joins(context, self.files)

    def load(self, tables: Collection[str]) -> list[Finding]:
        """Look at the sources that may hold any of these tables."""
        try:
            files = self.files = inbox_files(self.run)
        except StoreError:
            raise
        except OSError as error:
            message = f"The inbox cannot be read: {error.strerror}."
            return [Finding("error", "unreadable_file", message, "inbox")]
        queried = [name for name in INPUT_TABLES if self.settings.of(name).query]
        self.present = {file.name for file in files} | {f"query:{name}" for name in queried}
        files = [file for file in files if not file.claimed or set(file.claimed) & set(tables)]
        sources: list[str | InboxFile] = [*(name for name in queried if name in tables), *files]
        for done, source in enumerate(sources):
            name = f"query:{source}" if isinstance(source, str) else source.name
            progress.advance(done, len(sources), name)
            try:
                if isinstance(source, str):
                    self._load_query(source, name)
                else:
                    self._load_file(source)
            except UnreadableError as error:
                if not matches(name, self.run.settings.validation.ignore_files):
                    cure = f"To plan without it, set ignore_files = {toml_list([name])} under "
                    error.with_way_on(f"{cure}[validation] in yardplan.toml.")
                    self.findings.append(error.finding(name))
        progress.advance(len(sources), len(sources))
        self.store.mark_gone(self.present)
        return self.findings + _unrecognised_findings(self.unrecognised)

    def _load_query(self, table_name: str, name: str) -> None:
        # psycopg is slow to import, and few projects need it.
        from yardplan.tasks.ingest.sources.database import run_query

        context = self.new_context(table_name)
        sheet, content_hash = run_query(context)
        how = reading_hash(self.settings, [table_name], any_table=False)
        version = Version(name, content_hash, how)
        if version.is_in(loads := self.store.current.get(name, [])):
            self.store.keep(loads, name, None)
            return
        with damage_as_unreadable():
            reading = read_table(*find_table(sheet, context), context)
        note_unread([context])
        self.store.save(version, [reading])

    def _load_file(self, file: InboxFile) -> None:
        if not file.claimed and not file.may_have_sheets:
            self._note_unrecognised(file)
            return
        before = _signature_of(file.path)
        try:
            self._load_if_changed(file, before)
        except UnreadableError as error:
            if _signature_of(file.path) != before:
                self._note_changing(file)
            elif file.claimed or file.name in self.store.current or error.sheet is not None:
                raise
            else:
                message = f"The workbook was not read. {error}"
                self.findings.append(Finding("warning", "unrecognised_file", message, file.name))

    def _load_if_changed(self, file: InboxFile, before: str | None) -> None:
        loads = self.store.current.get(file.name, [])
        how = reading_hash(self.settings, file.claimed, any_table=file.may_have_sheets)
        tables = sorted({*file.claimed, *(load.table_name for load in loads)})
        joined = joined_hash(tables, self.settings, self.files)
        how += joined[:16]
        if before and {(load.file_signature, load.reading_hash) for load in loads} == {
            (before, how)
        }:
            self.store.keep(loads, file.name, before)
            return
        version = self._hashed(file, how)
        if joined:
            # A change in either file makes a new load.
            both = hashlib.sha256(f"{version.content_hash}{joined}".encode()).hexdigest()
            version = replace(version, content_hash=both)
        loads = loads or self._renamed_from(version, before)
        if version.is_in(loads):
            self.store.keep(loads, file.name, version.signature)
            return
        readings, passed_over = self._read(file, loads)
        is_join_changing = joined != joined_hash(tables, self.settings, self.files)
        if is_join_changing or _signature_of(file.path) != before:
            self._note_changing(file)
        elif readings:
            for message in passed_over:
                readings[0].context.note("warning", "sheet_not_read", message)
            self.store.save(version, readings)
        elif passed_over:
            self.findings.append(Finding("warning", "unrecognised_file", passed_over[0], file.name))
        else:
            self._note_unrecognised(file)

    def _read(self, file: InboxFile, loads: list[Load]) -> tuple[list[Reading], list[str]]:
        """Also says why a file or sheet that only has the name of a newer table was not read."""
        known = {load.table_name for load in loads if load.row_count}
        known |= {name for name in _NEWER_TABLES if self.settings.of(name).model_fields_set}
        passed_over: dict[str, str] = {}

        def new_context(name: str) -> Context:
            context = self.new_context(name)
            return replace(context, table=_NO_TABLE) if name in passed_over else context

        while True:
            claimed = [name for name in file.claimed if name not in passed_over]
            try:
                readings = read_file(file.path, claimed, self.settings, new_context)
            except UnreadableError as error:
                name = error.table_name or table_by_prefix(error.sheet or file.name) or ""
                if name in passed_over:
                    return [], list(passed_over.values())
                if name not in _NEWER_TABLES or name in known:
                    raise
                passed_over[name] = f"It was not read as {name}. {error}"
                if not file.may_have_sheets:
                    return [], list(passed_over.values())
            else:
                return readings, list(passed_over.values())

    def _hashed(self, file: InboxFile, how: str) -> Version:
        if file.fault:
            raise UnreadableError(*file.fault)
        with damage_as_unreadable():
            status = file.path.stat()
            if not stat.S_ISREG(status.st_mode):
                raise UnreadableError("This is not an ordinary file. Remove it from the inbox.")
            check_file_size(status.st_size, self.settings.limits)
            trusted = signature(status) if is_settled(status) else None
            with file.path.open("rb") as stream:
                content_hash = hashlib.file_digest(stream, "sha256").hexdigest()
        return Version(file.name, content_hash, how, trusted)

    def _renamed_from(self, version: Version, now: str | None) -> list[Load]:
        """The loads of the very same file under a name that has just left the inbox."""
        for name, loads in self.store.current.items():
            has_just_left = name not in self.present and loads[0].in_inbox
            if (
                has_just_left
                and version.is_in(loads)
                and is_same_file(loads[0].file_signature, now)
            ):
                return self.store.current.pop(name)
        return []

    def _note_unrecognised(self, file: InboxFile) -> None:
        # What was once loaded from it stays, as if the file had been removed.
        self.present.discard(file.name)
        if not is_joined(file.name, self.settings):
            self.unrecognised.append(file.name)

    def _note_changing(self, file: InboxFile) -> None:
        message = "The file changed while it was being read, so it was left for the next run."
        self.findings.append(Finding("warning", "file_changing", message, file.name))


def _signature_of(path: Path) -> str | None:
    try:
        return signature(path.stat())
    except OSError:
        return None


def _unrecognised_findings(names: list[str]) -> list[Finding]:
    """One for each file, but one for a whole folder, and not too many."""
    in_folders = Counter(name.partition("/")[0] for name in names if "/" in name)
    messages = {name: f"The file was not read. {_NAMING_RULE}" for name in names if "/" not in name}
    for folder, count in in_folders.items():
        messages[f"{folder}/"] = (
            f"{count:,} file{'s' * (count > 1)} in this folder {'were' if count > 1 else 'was'} "
            "not read. A folder is read if it is named after a table, or if a `files` pattern "
            "names it. Move archives out of the inbox."
        )
    findings = [
        Finding("warning", "unrecognised_file", text, name) for name, text in messages.items()
    ]
    if (more := len(findings) - _MOST_UNRECOGNISED_LISTED) > 0:
        summary = Finding("warning", "unrecognised_file", f"{more:,} more files were not read.")
        return [*findings[:_MOST_UNRECOGNISED_LISTED], summary]
    return findings
