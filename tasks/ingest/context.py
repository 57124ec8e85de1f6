"""What every step of reading one table knows, and where it leaves its remarks."""

import json
from collections.abc import Callable, Iterable, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field
from datetime import date
from typing import TYPE_CHECKING, Self

from yardplan.findings import Finding, Severity
from yardplan.settings.inputs import InputLimits, Period, SourceSettings
from yardplan.tables.inputs import InputTable
from yardplan.text import some

if TYPE_CHECKING:
    # That package imports this module.
    from yardplan.tasks.ingest.formats.sheet import Sheet

_MOST_CHARACTERS_QUOTED = 60


class UnreadableError(Exception):
    """The file cannot be read with certainty. The message names the cause and the cure."""

    def __init__(
        self,
        message: str,
        code: str = "unreadable_file",
        *,
        row: int | None = None,
        column: str | None = None,
    ) -> None:
        super().__init__(message)
        self.code, self.row, self.column = code, row, column
        self.sheet: str | None = None
        # The table that it was being read as, if it came that far.
        self.table_name: str | None = None

    def in_sheet(self, name: str) -> Self:
        self.sheet = name
        self.args = (f"Sheet {quoted(name)}: {self}",)
        return self

    def with_way_on(self, cure: str) -> Self:
        """With this sentence at the end, unless the message names a setting already."""
        if "yardplan.toml" not in str(self):
            self.args = (f"{self} {cure}",)
        return self

    def finding(self, file: str) -> Finding:
        return Finding("error", self.code, str(self), file, self.row, self.column)


@dataclass(frozen=True)
class Precedent:
    """What earlier loads showed. It only settles what a file itself leaves open."""

    material_ids: frozenset[str] = frozenset()
    period: Period | None = None
    use_is_negative: bool | None = None


@dataclass
class Context:
    table: InputTable
    source: SourceSettings
    limits: InputLimits
    today: date
    precedent: Precedent = field(default_factory=Precedent)
    # Without its folders. It may hold the date of a list that has no other.
    file_name: str = ""
    period_in_header: Period | None = None
    # How the file was understood, by topic, for `inspect`.
    detected: dict[str, str] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)
    # The header of each column that was found.
    headers: dict[str, str] = field(default_factory=dict)
    # Values of `date_order` and `decimal` that the file's own cells prove.
    proven: dict[str, str] = field(default_factory=dict)
    # By the name of each column that holds something and was not read: some of its cells.
    unread: dict[str, list[str]] = field(default_factory=dict)
    # Opens the sheets of the setting `join`, by their names.
    open_joined: Callable[[], AbstractContextManager[dict[str, "Sheet"]]] = lambda: nullcontext({})

    @property
    def id_name(self) -> str:
        """The column that says what a row is about."""
        required = [column.name for column in self.table.columns if column.required]
        return "material_id" if "material_id" in required else required[0]

    @property
    def period(self) -> Period | None:
        """What a row covers, if that has been said."""
        return self.source.period or self.period_in_header

    @property
    def sql_cure(self) -> str:
        query = 'sql = "SELECT ... FROM file"'
        return f"Or reshape the sheet yourself, with {self.setting(query)}."

    def note(
        self,
        severity: Severity,
        code: str,
        message: str,
        *,
        row: int | None = None,
        column: str | None = None,
    ) -> None:
        self.findings.append(Finding(severity, code, message, row=row, column=column))

    def setting(self, *assignments: str) -> str:
        """Tells where settings go: `decimal = "," under [inputs.stock] in yardplan.toml`."""
        return f"{' or '.join(assignments)} under [inputs.{self.table.name}] in yardplan.toml"

    def columns_setting(self, *choices: tuple[str, str]) -> str:
        """Tells how to name a column's header, or with "" how to read no such column."""
        return self.setting(
            *(f"columns = {{ {name} = {toml_text(header)} }}" for name, header in choices)
        )

    def where_setting(self, header: str, value: str) -> str:
        """Tells how to keep only the rows with this value."""
        return self.setting(f"where = {{ {toml_text(header)} = {toml_text(value)} }}")

    def header_of(self, name: str) -> str:
        """A column's header, in quotes."""
        return quoted(self.headers.get(name, name))


def toml_text(text: str) -> str:
    """A user's text as a string in yardplan.toml."""
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def toml_list(texts: Iterable[str]) -> str:
    return f"[{', '.join(map(toml_text, texts))}]"


def quoted(text: str) -> str:
    """A user's text within a message."""
    cut = text[:_MOST_CHARACTERS_QUOTED] + ("..." if len(text) > _MOST_CHARACTERS_QUOTED else "")
    return f'"{cut}"'


def listed(items: Sequence[str], most: int = 8) -> str:
    return some(items, most)


def quoted_list(texts: Iterable[str], most: int = 8) -> str:
    return some([quoted(text) for text in texts], most)
