"""The other files of the inbox that a table's `sql` sees, by the setting `join`."""

import hashlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial

from yardplan.settings.inputs import InputSettings
from yardplan.tasks.ingest.context import Context, UnreadableError, listed, quoted
from yardplan.tasks.ingest.formats import damage_as_unreadable
from yardplan.tasks.ingest.formats.sheet import Sheet
from yardplan.tasks.ingest.layout.reshaping import header_for_sql
from yardplan.tasks.ingest.sources.files import visible_sheets
from yardplan.tasks.ingest.sources.inbox import InboxFile, fits_pattern
from yardplan.tasks.ingest.sources.limits import check_file_size


def with_joins(context: Context, files: Sequence[InboxFile]) -> Context:
    return replace(context, open_joined=partial(_open, context, files))


def joined_hash(tables: Iterable[str], settings: InputSettings, files: Sequence[InboxFile]) -> str:
    """Differs whenever a file that these tables join does. Empty if they join none."""
    patterns = [pattern for table in tables for pattern in settings.of(table).join.values()]
    digest = hashlib.sha256()
    for file in (file for one in patterns for file in files if fits_pattern(file.name, one)):
        with _blaming(file), damage_as_unreadable():
            if file.fault:
                raise UnreadableError(*file.fault)
            if not file.path.is_file():
                raise UnreadableError("This is not an ordinary file. Remove it from the inbox.")
            check_file_size(file.path.stat().st_size, settings.limits)
            with file.path.open("rb") as stream:
                digest.update(hashlib.file_digest(stream, "sha256").digest())
    return digest.hexdigest() if patterns else ""


@contextmanager
def _blaming(file: InboxFile) -> Iterator[None]:
    try:
        yield
    except UnreadableError as error:
        raise UnreadableError(f"`sql` joins {file.name}: {error}", error.code) from None


@contextmanager
def _open(context: Context, files: Sequence[InboxFile]) -> Iterator[dict[str, Sheet]]:
    context, sheets = replace(context, detected={}, findings=[]), {}

    def fit(head: list[list[str]]) -> float:
        return header_for_sql(head, context)[0]

    with ExitStack() as stack:
        for name, pattern in context.source.join.items():
            found = [file for file in files if fits_pattern(file.name, pattern)]
            if len(found) != 1:
                raise UnreadableError(
                    f"`sql` joins the one file that fits {quoted(pattern)}, but the inbox has "
                    f"{listed([file.name for file in found]) or 'none'}. Keep exactly one there, "
                    f"or correct {context.setting('join')}."
                )
            with _blaming(found[0]):
                visible = stack.enter_context(visible_sheets(found[0].path, context, fit))
                if not (filled := [sheet for sheet in visible if sheet.head]):
                    raise UnreadableError("It is empty. Export it again.")
                sheets[name] = max(filled, key=lambda sheet: fit(sheet.head))
        yield sheets
