"""Numbers in any regional notation. `decimal_marks` decides between point and comma."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from yardplan.settings.inputs import DecimalMark
from yardplan.tasks.ingest.formats.sheet import MERGED_COPY, STORED_NUMBER, Mask
from yardplan.tasks.ingest.values.cells import (
    MISSING_WORDS,
    NO_TEXT,
    Distinct,
    Field,
    is_among,
    mask_of,
    matches,
    unmarked,
)

MARK_NAMES: dict[DecimalMark, str] = {".": "decimal point", ",": "decimal comma"}
_CURRENCY_BEFORE = r"[A-Z]{0,2}\p{Sc}|[A-Z]{3}|(?:Rs|S?Fr|kr)\.?"
_NUMBER = (
    rf"^(?P<sign>[-+]?) ?(?P<before>{_CURRENCY_BEFORE}|) ?(?P<open>\(?) ?(?P<inner_sign>-?) ?"
    r"(?P<inner_before>\p{Sc}?)(?P<digits>[.,]?\d(?:[\d.,' ]*\d)?[.,]?)(?P<exponent>[eE][-+]?\d+|)"
    r" ?(?P<trailing_sign>-?) ?(?P<after>[\pL\p{Sc}%][^()]*?|)(?P<close>\)?)$"
)
_BARE = r"^-?\d(?:[\d.,' ]*\d)?-?$"
_PROVES_POINT = r"\.(\d{0,2}$|\d{4}|\d*[eE])|(\d{4}|^-?0?)\."
_ROWS_SEARCHED_FOR_PROOF = 10_000
_DASHES = ("", "-", "--", "–", "—")
# These may not be merged over rows, as a price may.
_ADDED_UP = ("quantity", "received_quantity", "open_quantity", "capacity")
_UPPER_LIMITS = ("shelf_life_days", "max_order_quantity")
_NO_LIMIT = ("unlimited", "no limit", "no expiry", "indefinite", "infinite", "inf", "∞")


def _valid_digits(decimal: str, thousands: str) -> str:
    # The second grouping is the Indian one: 12,34,567.
    grouped = (
        rf"[1-9]\d{{0,2}}([{thousands}]\d{{3}})+|[1-9]\d?([{thousands}]\d\d)+[{thousands}]\d{{3}}"
    )
    return rf"^(\d*|{grouped}|[1-9]\d{{0,2}}([ ']\d{{3}})+)([{decimal}]\d*)?$"


@dataclass(frozen=True)
class PlainNumbers:
    """A column that needs no decision: typed, or written as programs write numbers."""

    values: pa.ChunkedArray
    proves_point: bool


def plain_numbers(column: pa.ChunkedArray, decimal: DecimalMark | None) -> PlainNumbers | None:
    """The fast way. None where the column needs a closer look."""
    kind = column.type
    proves_point = False
    if kind == pa.string():
        try:
            values = _cast_with_blanks(column)
        except pa.ArrowInvalid:
            return None
        proves_point = matches(column[:_ROWS_SEARCHED_FOR_PROOF], _PROVES_POINT).any().item()
        is_settled = decimal == "." or (proves_point and decimal is None)
        if not is_settled and pc.any(pc.match_substring(column, ".")).as_py():
            return None
    elif kind == pa.float64() or pa.types.is_integer(kind):
        values = column.cast(pa.float64(), safe=False)
    elif pa.types.is_floating(kind) or pa.types.is_decimal(kind):
        # By way of their shortest digits, so that a 32-bit 0.1 does not become 0.10000000149.
        values = column.cast(pa.string()).cast(pa.float64())
    else:
        return None
    if pc.all(pc.is_finite(values), min_count=0).as_py():
        return PlainNumbers(values, proves_point)
    return None


def _cast_with_blanks(column: pa.ChunkedArray) -> pa.ChunkedArray:
    is_blank = pc.equal(pc.binary_length(column), 0)
    if pc.any(is_blank).as_py():
        column = pc.if_else(is_blank, NO_TEXT, column)
    return column.cast(pa.float64())


class WrittenNumbers:
    """A column's distinct texts, taken apart. The masks are by distinct text."""

    def __init__(self, column: pa.ChunkedArray) -> None:
        self.distinct = Distinct.of(column)
        marked = pc.utf8_ltrim(self.distinct.texts, MERGED_COPY)
        self.is_stored = mask_of(pc.starts_with(marked, STORED_NUMBER))
        self.texts = _with_dashes_as_zeros(_in_ascii(unmarked(marked)))
        self._parts = _parts(self.texts)
        self._digits = self._parts["digits"]

    def _has(self, name: str) -> Mask:
        return mask_of(pc.not_equal(self._parts[name], ""))

    @cached_property
    def _minus_signs(self) -> np.ndarray:
        signs = [self._has(name) for name in ("open", "inner_sign", "trailing_sign")]
        return sum(signs, start=mask_of(pc.equal(self._parts["sign"], "-")).astype(np.int8))

    @cached_property
    def valid(self) -> dict[DecimalMark, Mask]:
        """The texts that are numbers under each decimal mark."""
        is_number = self._has("digits") & (self._has("open") == self._has("close"))
        is_number &= self._minus_signs <= 1
        ungrouped = ~self._has("exponent")
        point = matches(self._digits, _valid_digits(".", ",")) & is_number
        comma = matches(self._digits, _valid_digits(",", ".")) & is_number
        point &= ungrouped | ~matches(self._digits, ",")
        comma &= ungrouped | ~matches(self._digits, r"\.")
        return {".": point | self.is_stored & is_number, ",": comma | self.is_stored & is_number}

    @cached_property
    def ambiguous(self) -> Mask:
        """Such as 1.234, which is a thousand times more under one mark than under the other."""
        has_mark = matches(self._digits, "[.,]")
        return self.valid["."] & self.valid[","] & has_mark & ~self.is_stored

    def proving(self, mark: DecimalMark) -> Mask:
        return self.valid[mark] & ~self.valid["," if mark == "." else "."]

    @property
    def has_currency(self) -> Mask:
        return matches(self.texts, r"[\p{Sc}円元원]|\b(USD|EUR|GBP|CHF|INR|Rs)\b")

    def digits_match(self, pattern: str) -> Mask:
        return matches(self._digits, pattern)

    def read(self, name: str, mark: DecimalMark, *, either: bool, blank_is_zero: bool) -> Field:
        """`either` also accepts texts that can only have the other mark."""
        other: DecimalMark = "," if mark == "." else "."
        readable = self.valid[mark] | (self.valid[other] & either)
        by_comma = (self.valid[","] if mark == "," else self.proving(",")) & ~self.is_stored
        numbers = self._numbers(readable, by_comma)
        merged = mask_of(pc.starts_with(self.distinct.texts, MERGED_COPY)) & (name in _ADDED_UP)
        numbers[~readable | merged | ~np.isfinite(numbers)] = np.nan
        if blank_is_zero:
            numbers[is_among(self.texts, _DASHES)] = 0.0
        blanks = (*MISSING_WORDS, *(_NO_LIMIT if name in _UPPER_LIMITS else ()))
        missing = is_among(self.texts, blanks) & (not blank_is_zero)
        complaints = pc.case_when(
            pc.make_struct(merged, self.proving(other) & ~readable),
            "is merged over several rows. Give each row its own quantity.",
            f"has a {MARK_NAMES[other]}, but the column is read with a {MARK_NAMES[mark]}. "
            "Correct the cell.",
            "is not a number. Correct the cell.",
        )
        return Field(
            self.distinct.spread(pa.array(numbers, mask=np.isnan(numbers))),
            self.distinct.problems(np.isnan(numbers) & ~missing, complaints),
            self._units(~np.isnan(numbers)),
        )

    def _numbers(self, readable: Mask, by_comma: Mask) -> np.ndarray:
        digits = pc.replace_substring(pc.replace_substring(self._digits, " ", ""), "'", "")
        with_point = pc.replace_substring(digits, ",", "")
        if by_comma.any():
            with_comma = pc.replace_substring(digits, ".", "")
            with_point = pc.if_else(
                by_comma, pc.replace_substring(with_comma, ",", "."), with_point
            )
        plain = pc.binary_join_element_wise(with_point, self._parts["exponent"], "")
        sizes = pc.if_else(readable, plain, "0").cast(pa.float64()).to_numpy()
        # Adding zero turns -0.0 into 0.0.
        return np.asarray(np.where(self._minus_signs == 1, -sizes, sizes) + 0.0)

    def _units(self, readable: Mask) -> pa.DictionaryArray | None:
        parts = (self._parts[name] for name in ("before", "inner_before", "after"))
        units = pc.utf8_trim_whitespace(pc.binary_join_element_wise(*parts, " "))
        present = mask_of(pc.not_equal(units, "")) & readable
        if not present.any():
            return None
        return self.distinct.spread_texts(pc.if_else(present, units, NO_TEXT))


def _parts(texts: pa.Array) -> dict[str, pa.Array]:
    """The groups of `_NUMBER`. Capturing them is slow, so bare digits and signs are spared it."""
    is_other = ~matches(texts, _BARE)
    captured = pc.extract_regex(texts.filter(is_other), _NUMBER)
    nothing = pa.repeat("", len(texts))
    bare = {
        "sign": pc.if_else(pc.starts_with(texts, "-"), "-", nothing),
        "digits": pc.ascii_trim(texts, "-"),
        "trailing_sign": pc.if_else(pc.ends_with(texts, "-"), "-", nothing),
    }
    parts = {group.name: bare.get(group.name, nothing) for group in captured.type}
    for name, part in parts.items() if is_other.any() else ():
        found = pc.fill_null(pc.struct_field(captured, name), "")
        parts[name] = pc.replace_with_mask(part, is_other, found)
    return parts


def _with_dashes_as_zeros(texts: pa.Array) -> pa.Array:
    """In 1.500,- and 1,500/- the dash is no cents, not a minus. `$ -` is an accountant's zero."""
    if not matches(texts, r"[^\d]-").any():
        return texts
    texts = pc.replace_substring_regex(texts, r"(\d[.,])--?( ?\D*)$", r"\100\2")
    texts = pc.replace_substring_regex(texts, r"(\d) ?/-$", r"\1")
    return pc.replace_substring_regex(texts, r"^([A-Z]{0,2}\p{Sc} ?)-$|^- ?(\p{Sc})$", r"\10\2")


def _in_ascii(texts: pa.Array) -> pa.Array:
    if pc.all(pc.string_is_ascii(texts)).as_py():
        return texts
    # Superscripts would pass for digits once normalised: 10³ is not 103.
    texts = pc.replace_substring_regex(texts, r"(\d)([²³¹⁰-⁹])", r"\1^\2")
    texts = pc.replace_substring_regex(texts, "[’‘´`ʼ]", "'")
    texts = pc.replace_substring_regex(texts, "[−–‐‑▲△]", "-")
    return pc.utf8_normalize(texts, "NFKC")
