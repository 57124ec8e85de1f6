"""Decides whether 1.234 is about one or about a thousand, or refuses to.

In order: the setting; the column's own values; the file's other columns; habits of writing.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pyarrow as pa

from yardplan.settings.inputs import DecimalMark
from yardplan.tasks.ingest.context import Context, UnreadableError, quoted
from yardplan.tasks.ingest.values.cells import Field, RowOf, is_among
from yardplan.tasks.ingest.values.numbers import (
    MARK_NAMES,
    PlainNumbers,
    WrittenNumbers,
    plain_numbers,
)

_MARKS: tuple[DecimalMark, ...] = (".", ",")
# Up to this share of cells in another notation are typing slips; more make the column mixed.
_SLIP_SHARE = 0.05
_ROWS_OF_OTHER_COLUMNS = 2000
_SEVERAL = 3
_MONEY = r"[.,]\d\d$|\..*,|,.*\."


@dataclass(frozen=True)
class Surroundings:
    """What the rest of the file says about its numbers."""

    row_of: RowOf
    separator: str | None
    has_dotted_dates: bool
    unused_columns: Sequence[pa.ChunkedArray]
    # In a table with periods across the top.
    blank_is_zero: bool = False


def read_numbers(
    columns: Mapping[str, pa.ChunkedArray], around: Surroundings, context: Context
) -> dict[str, Field]:
    surveyed = {
        name: _survey(column, around, context.source.decimal) for name, column in columns.items()
    }
    proven = {mark for numbers in surveyed.values() for mark in _proven_marks(numbers)}
    if len(proven) == 1 and around.separator:
        context.proven["decimal"] = min(proven)
    fields = {}
    for name, numbers in surveyed.items():
        if isinstance(numbers, PlainNumbers):
            fields[name] = Field(numbers.values)
            continue
        mark, either = _decide(name, numbers, proven, around, context)
        if numbers.digits_match("[.,]").any():
            context.detected[f"numbers in {name}"] = MARK_NAMES[mark]
        fields[name] = numbers.read(name, mark, either=either, blank_is_zero=around.blank_is_zero)
    return fields


def _survey(
    column: pa.ChunkedArray, around: Surroundings, decimal: DecimalMark | None
) -> PlainNumbers | WrittenNumbers:
    plain = plain_numbers(column, decimal)
    if plain is None or (around.blank_is_zero and plain.values.null_count):
        return WrittenNumbers(column)
    return plain


def _proven_marks(numbers: PlainNumbers | WrittenNumbers) -> list[DecimalMark]:
    if isinstance(numbers, PlainNumbers):
        return ["."] if numbers.proves_point else []
    return [mark for mark in _MARKS if numbers.proving(mark).any()]


def _decide(
    name: str,
    numbers: WrittenNumbers,
    proven_in_file: set[DecimalMark],
    around: Surroundings,
    context: Context,
) -> tuple[DecimalMark, bool]:
    """The column's mark, and whether cells that plainly have the other are read too."""
    if context.source.decimal:
        return context.source.decimal, False
    own = _proven_marks(numbers)
    if len(own) == 2:
        return _decide_mixed(name, numbers, around, context)
    if own or not numbers.ambiguous.any():
        return (own[0] if own else "."), False
    elsewhere = proven_in_file or _marks_of_money(around.unused_columns)
    if len(elsewhere) == 1:
        return next(iter(elsewhere)), False
    index, text = numbers.distinct.first(numbers.ambiguous)
    cure = context.setting('decimal = "."', 'decimal = ","')
    mark, certain = (None, False) if elsewhere else _by_habit(name, numbers, around)
    if mark is None:
        raise UnreadableError(
            f"{quoted(text)} may have a decimal mark or a thousands mark, and nothing in the file "
            f"tells which. Set {cure}.",
            "ambiguous_number",
            row=around.row_of(index),
            column=name,
        )
    if not certain:
        role = "a decimal mark" if mark in text else "a thousands mark"
        context.note(
            "warning",
            "decimal_mark_assumed",
            f"{quoted(text)} and its like were read as having {role}. To settle it, set {cure}.",
            row=around.row_of(index),
            column=name,
        )
    return mark, False


def _decide_mixed(
    name: str, numbers: WrittenNumbers, around: Surroundings, context: Context
) -> tuple[DecimalMark, bool]:
    counts = {mark: numbers.distinct.count(numbers.proving(mark)) for mark in _MARKS}
    rare, usual = sorted(_MARKS, key=counts.__getitem__)
    if counts[rare] <= _SLIP_SHARE * counts[usual]:
        return usual, False
    rare_index, rare_text = numbers.distinct.first(numbers.proving(rare))
    usual_index, usual_text = numbers.distinct.first(numbers.proving(usual))
    mixture = (
        f"The column mixes notations: {quoted(rare_text)} here, {quoted(usual_text)} in row "
        f"{around.row_of(usual_index)}."
    )
    row = around.row_of(rare_index)
    if numbers.ambiguous.any():
        raise UnreadableError(
            f"{mixture} So {quoted(numbers.distinct.first(numbers.ambiguous)[1])} cannot be read. "
            f"Write the numbers one way, or set {context.setting('decimal')}.",
            "ambiguous_number",
            row=row,
            column=name,
        )
    message = f"{mixture} Each was read in the only way that it can be. Write them one way."
    context.note("warning", "mixed_decimal_marks", message, row=row, column=name)
    return usual, True


def _marks_of_money(columns: Sequence[pa.ChunkedArray]) -> set[DecimalMark]:
    """Of columns that we do not use, only plain amounts of money count: 1.2 may be a version."""
    marks: set[DecimalMark] = set()
    for column in columns:
        if column.type == pa.string():
            numbers = WrittenNumbers(column[:_ROWS_OF_OTHER_COLUMNS])
            is_number = numbers.valid["."] | numbers.valid[","]
            if not (is_number & ~numbers.digits_match(_MONEY)).any() and (
                is_number.sum() > (~is_number & ~is_among(numbers.texts, [""])).sum()
            ):
                marks.update(_proven_marks(numbers))
    return marks


def _by_habit(
    name: str, numbers: WrittenNumbers, around: Surroundings
) -> tuple[DecimalMark | None, bool]:
    """The mark that ways of writing suggest, and whether that is beyond doubt."""
    has_points = (numbers.ambiguous & numbers.digits_match(r"\.")).any()
    if has_points and (numbers.ambiguous & numbers.digits_match(",")).any():
        return None, False
    # A program that writes 1,200 for 1.2 also writes 950,000 for 950, and none that groups
    # thousands writes 1200.
    ends_in_zero = (numbers.ambiguous & numbers.digits_match("0$")).any()
    has_small_whole = numbers.digits_match(r"^[1-9]\d{0,2}$").any()
    # Outside text files, a 1200 is a stored number, which has no notation.
    has_ungrouped = around.separator is not None and numbers.digits_match(r"^\d{4,}$").any()
    looks_grouped = ends_in_zero and has_small_whole and not has_ungrouped
    as_thousands: DecimalMark = "," if has_points else "."
    is_plain_csv = around.separator == "," and not around.has_dotted_dates
    has_sign = (numbers.ambiguous & numbers.has_currency).any()
    if has_points and is_plain_csv:
        return (None, False) if looks_grouped else (".", True)
    # Unlike the price of a unit, the cost of an order is never given to a tenth of a cent.
    if has_sign and name == "order_cost":
        return as_thousands, True
    # A spreadsheet with decimal commas does write them in quotes between commas, but drops
    # trailing zeros, and seldom has three decimals in cell after cell.
    is_unlike_decimals = ends_in_zero or numbers.ambiguous.sum() >= _SEVERAL
    is_unlike_decimals |= has_sign or name in ("order_cost", "capacity")
    if looks_grouped or (is_plain_csv and is_unlike_decimals and not has_ungrouped):
        return as_thousands, False
    if has_ungrouped and not ends_in_zero:
        return ("." if has_points else ","), False
    return None, False
