"""Columns as their distinct values, which is where all slow work is done, and typed columns."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from yardplan.tasks.ingest.formats.sheet import MERGED_COPY, STORED_NUMBER, UNCALCULATED, Mask

Indices = NDArray[np.integer]
# The file's row number of a column's nth cell.
RowOf = Callable[[int], int]

NO_TEXT = pa.scalar(None, pa.string())
# What programs write for nothing. None of these is anybody's id.
NULL_MARKS = (
    *("", "-", "--", "---", "–", "—", "n/a", "#n/a", "#nv", "#n/d", "null", "(null)", "\\n"),
    *("<na>", "nan", "(blank)", "(leer)", "#", "?"),
)
MISSING_WORDS = (
    *NULL_MARKS,
    *("na", "n.a.", "n.a", "nat", "none", "missing", "unknown", "blank", "empty", "tbd", "tba"),
    *("tbc", "not available", "not applicable", "not assigned", "no data", "k.a.", "n/d", "."),
)
_ERROR = r"^(#[A-ZÄÖÜ¡¿/0_]+[!?]|#{3,}|Err:\d+)$"
_INVISIBLE = (
    r"\x1b\[[\d;]*m|"
    r"[\x{200b}\x{200e}\x{200f}\x{202a}-\x{202e}\x{2060}\x{2066}-\x{2069}\x{feff}\xad]"
)
_SPACING = r"[\x00-\x1f\x7f-\x{a0}\x{2000}-\x{200a}\x{2028}\x{2029}\x{202f}\x{3000}]+"
# ="007" and '007 are how exports keep Excel from dropping the zeros.
_WRAPPED = r"""^(?:=?"([^"]*)"|'([^']*)'|'(\d[\d.,/-]*))$"""


def mask_of(flags: pa.Array | pa.ChunkedArray) -> Mask:
    return np.asarray(pc.fill_null(flags, False).to_numpy(zero_copy_only=False), dtype=bool)


def matches(texts: pa.Array, pattern: str) -> Mask:
    return mask_of(pc.match_substring_regex(texts, pattern))


def is_among(texts: pa.Array, words: Sequence[str]) -> Mask:
    return mask_of(pc.is_in(pc.utf8_lower(texts), pa.array(words)))


def cleaned(texts: pa.Array) -> pa.Array:
    """Without padding, control characters and protective quotes."""
    texts = pc.fill_null(texts, "")
    if not pc.all(pc.ascii_is_printable(texts), min_count=0).as_py():
        texts = pc.replace_substring_regex(texts, _INVISIBLE, "")
        texts = pc.replace_substring_regex(texts, _SPACING, " ")
        texts = pc.utf8_normalize(texts, "NFC")
    texts = pc.utf8_trim_whitespace(texts)
    if matches(texts, """^["'=]""").any():
        return pc.utf8_trim_whitespace(pc.replace_substring_regex(texts, _WRAPPED, r"\1\2\3"))
    return texts


def unmarked(texts: pa.Array) -> pa.Array:
    return pc.utf8_ltrim(texts, MERGED_COPY + STORED_NUMBER + " ")


def shown_texts(column: pa.ChunkedArray) -> list[str]:
    """A few cells as a person sees them."""
    distinct = Distinct.of(column)
    return list(distinct.spread(unmarked(distinct.texts)).to_pylist())


def or_else(column: pa.ChunkedArray, fallback: pa.ChunkedArray) -> pa.ChunkedArray:
    """As text, with each blank cell taken from the fallback."""
    first, second = (each.spread(each.texts) for each in map(Distinct.of, (column, fallback)))
    return pa.chunked_array([pc.if_else(is_among(first, NULL_MARKS), second, first)])


def shown_rows(rows: Sequence[Sequence[str]]) -> list[list[str]]:
    cells = iter(shown_texts(pa.chunked_array([list(chain.from_iterable(rows))], pa.string())))
    return [list(islice(cells, len(row))) for row in rows]


@dataclass(frozen=True)
class Distinct:
    """Row i holds `texts[codes[i]]`. Cleaning may have made some of the texts equal."""

    texts: pa.Array
    codes: Indices

    @classmethod
    def of(cls, column: pa.ChunkedArray) -> "Distinct":
        encoded = pc.dictionary_encode(column).combine_chunks()
        texts, indices = _as_text(encoded.dictionary), encoded.indices
        if indices.null_count:
            indices = pc.fill_null(indices.cast(pa.int32()), len(texts))
            texts = pa.concat_arrays([texts, pa.array([""])])
        return cls(cleaned(texts), indices.to_numpy().astype(np.int32, copy=False))

    def spread(self, per_text: pa.Array) -> pa.Array:
        return pc.take(per_text, self.codes, boundscheck=False)

    def spread_texts(self, per_text: pa.Array) -> pa.DictionaryArray:
        """Like `spread`, but each text is kept once."""
        encoded = per_text.dictionary_encode()
        is_same = not per_text.null_count and len(encoded.dictionary) == len(per_text)
        indices = pa.array(self.codes) if is_same else self.spread(encoded.indices)
        return pa.DictionaryArray.from_arrays(indices, encoded.dictionary, safe=False)

    def problems(self, bad: Mask, complaint: str | pa.Array) -> pa.DictionaryArray | None:
        """For each row with a bad text: the text in quotes, and then the complaint."""
        if not bad.any():
            return None
        texts = pc.utf8_slice_codeunits(unmarked(self.texts), 0, 60)
        complaint = pc.if_else(
            matches(texts, _ERROR), "is a spreadsheet's error. Mend it there.", complaint
        )
        messages = pc.if_else(
            pc.equal(texts, UNCALCULATED),
            "The formula has no saved result. Open the workbook in Excel and save it again.",
            pc.binary_join_element_wise('"', texts, '" ', complaint, ""),
        )
        return self.spread_texts(pc.if_else(bad, messages, NO_TEXT))

    def first(self, chosen: Mask) -> tuple[int, str]:
        """Index and text of the first row whose text is chosen."""
        index = int(chosen[self.codes].argmax())
        return index, unmarked(self.texts.slice(self.codes[index], 1))[0].as_py()

    def count(self, chosen: Mask) -> int:
        return int(np.count_nonzero(chosen[self.codes])) if chosen.any() else 0


def _as_text(values: pa.Array) -> pa.Array:
    if pa.types.is_floating(values.type) or pa.types.is_decimal(values.type):
        texts = pc.replace_substring_regex(values.cast(pa.string()), r"\.0*$", "")
        if pa.types.is_floating(values.type):
            numbers = values.cast(pa.float64()).to_numpy(zero_copy_only=False)
            is_whole = (np.abs(numbers) < 1e15) & (np.floor(numbers) == numbers)
            whole = pa.array(np.where(is_whole, numbers, 0).astype(np.int64)).cast(pa.string())
            texts = pc.if_else(is_whole, whole, texts)
        return pc.replace_substring_regex(texts, r"^(.*\..*)$", STORED_NUMBER + r"\1")
    if "binary" in str(values.type):
        return pa.array(
            [cell and cell.decode(errors="replace") for cell in values.to_pylist()], pa.string()
        )
    return values.cast(pa.string())


@dataclass(frozen=True)
class Field:
    """A typed column. A null without a problem is a blank cell."""

    values: pa.Array | pa.ChunkedArray
    problems: pa.DictionaryArray | None = None
    # Of numbers: what stands beside them, such as `kg` or `€`.
    units: pa.DictionaryArray | None = None
    # Of dates: the last day, where a cell names a whole period such as `Mar 2027`.
    ends: pa.Array | None = None

    def take(self, rows: Indices) -> "Field":
        parts = (self.values, self.problems, self.units, self.ends)
        return Field(*(None if part is None else part.take(rows) for part in parts))

    @property
    def is_null(self) -> Mask:
        if not self.values.null_count:
            return np.zeros(len(self.values), dtype=bool)
        return mask_of(pc.is_null(self.values))

    @property
    def has_problem(self) -> Mask:
        if self.problems is None:
            return np.zeros(len(self.values), dtype=bool)
        return mask_of(pc.is_valid(self.problems))

    @property
    def is_blank(self) -> Mask:
        return self.is_null & ~self.has_problem

    def numbers(self) -> NDArray[np.float64]:
        """With NaN for null."""
        return np.asarray(self.values.to_numpy(zero_copy_only=False), dtype=np.float64)

    def day_numbers(self) -> Indices:
        """Of dates: days since 1970, with 0 for null."""
        return np.asarray(pc.fill_null(self.values.cast(pa.int32()), 0).to_numpy())

    def days_later(self, days: int) -> "Field":
        numbers = pc.add(self.values.cast(pa.int32()), pa.scalar(days, pa.int32()))
        return replace(self, values=numbers.cast(pa.date32()))

    def matches(self, pattern: str) -> Mask:
        """Of a column with few distinct texts: the rows in which the pattern is found."""
        return self.tests(re.compile(pattern).search)

    def tests(self, test: Callable[[str], object]) -> Mask:
        """Of a column with few distinct texts: the rows whose text passes."""
        passed = [bool(test(text)) for text in self.values.dictionary.to_pylist()]
        return np.array([*passed, False])[codes_of(self.values)]

    def only(self, rows: Mask) -> "Field":
        """Blank but for these rows."""
        return Field(self.values.take(pa.array(np.arange(len(rows)), mask=~rows)))

    def texts(self, rows: Mask) -> list[str]:
        """Of a text column: what these rows say, each text once and in order."""
        return sorted(
            pc.unique(self.values.filter(rows)).dictionary_decode().drop_null().to_pylist()
        )

    def with_numbers(self, numbers: NDArray[np.float64]) -> "Field":
        return replace(self, values=pa.array(numbers, mask=np.isnan(numbers)))

    def refusing(self, problems: pa.DictionaryArray | None) -> "Field":
        """With these problems as well, and no value where they are."""
        if problems is None or problems.null_count == len(problems):
            return self
        rows = np.arange(len(self.values))
        values = self.values.take(pa.array(rows, mask=mask_of(pc.is_valid(problems))))
        return replace(self, values=values, problems=first_text([self.problems, problems]))


def less(whole: Field, part: Field) -> Field:
    """One column of numbers less the size of another, in which a blank is nothing."""
    size = np.abs(np.nan_to_num(part.numbers()))
    rest = np.where(whole.is_blank & (size > 0), 0, whole.numbers()) - size
    return whole.with_numbers(rest).refusing(part.problems)


def text_where(rows: Mask, text: str) -> pa.DictionaryArray:
    indices = pa.array(np.zeros(len(rows), np.int32), mask=~rows)
    return pa.DictionaryArray.from_arrays(indices, pa.array([text]), safe=False)


def codes_of(texts: pa.DictionaryArray) -> Indices:
    """Null has the code after the dictionary's last."""
    return np.asarray(pc.fill_null(texts.indices, len(texts.dictionary)).to_numpy())


def first_text(columns: Sequence[pa.DictionaryArray | None]) -> pa.DictionaryArray | None:
    """For each row, the first of the columns' texts that is not null."""
    present = [column for column in columns if column is not None]
    if len(present) < 2:
        return present[0] if present else None
    unified = pa.chunked_array(present).unify_dictionaries().chunks
    indices = pc.coalesce(*(column.indices for column in unified))
    return pa.DictionaryArray.from_arrays(indices, unified[0].dictionary, safe=False)


def is_error(texts: pa.Array) -> Mask:
    return matches(texts, _ERROR)
