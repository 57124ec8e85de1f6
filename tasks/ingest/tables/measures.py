"""Measures in headers and cells, such as weeks or EUR/kg, and what they mean for a column."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa

from yardplan.tables.currencies import canonical_currency, is_currency
from yardplan.tables.inputs import MATERIALS
from yardplan.tasks.ingest.context import Context, UnreadableError, quoted
from yardplan.tasks.ingest.values.cells import Field, codes_of, first_text, text_where
from yardplan.units import conversion_factor, is_known_unit

_DAYS = {
    **dict.fromkeys(("d", "day", "days", "calendar days", "tage"), 1.0),
    **dict.fromkeys(("w", "wk", "wks", "week", "weeks", "wochen"), 7.0),
    **dict.fromkeys(("month", "months", "monate"), 365 / 12),
    **dict.fromkeys(("y", "yr", "year", "years", "a", "p.a.", "annum"), 365.0),
}
# Remarks that say nothing about size.
HARMLESS_REMARKS = (
    *("", "-", "planned", "plan", "actual", "total", "net", "required", "optional", "fixed", "qty"),
    *("quantity", "number", "unit", "units", "base unit", "bun", "uom", "order", "decimal"),
    *("numeric", "integer", "float", "value"),
)
DEFAULT_UNIT = str(MATERIALS.column("unit").default)
_PRICES = ("unit_cost", "holding_cost_per_year", "unit_price")
MONEY_COLUMNS = (
    *_PRICES,
    *("order_cost", "shortage_cost", "delivery_cost", "min_order_value", "cost_per_unit"),
)


def _words(remark: str) -> list[str]:
    parts = re.split(r"/|(?:^|[ _])per[ _]|,", remark.strip().removeprefix("in "))
    return [part.strip(" _") for part in parts]


def _is_money(word: str) -> bool:
    """Not k$ or M€, which are thousands and millions."""
    return is_currency(word) or word.casefold() == "currency"


def currency_in(remark: str) -> str | None:
    """EUR, of `€/kg`."""
    return next((canonical_currency(word) for word in _words(remark) if is_currency(word)), None)


def unit_in(remark: str) -> str | None:
    """kg, of `€/kg`."""
    words = (word for word in _words(remark) if word.casefold() not in HARMLESS_REMARKS)
    return next(filter(is_known_unit, words), None)


def is_measure(text: str) -> bool:
    """Whether the text is a unit, a currency or a length of time, or such per another."""
    words = [word for word in _words(text) if word]
    # "Order unit" is a column of units, not of orders in units.
    if text.casefold() in ("unit", "units"):
        return False
    return bool(words) and all(
        is_known_unit(word) or word.casefold() in (*_DAYS, "%") or _is_money(word) for word in words
    )


def _is_multiple_of_tonne(unit: str) -> bool:
    return conversion_factor(unit, "t") not in (None, 1.0) or unit == "Mt"


def tonnes_per_unit(units: Field) -> np.ndarray:
    """By row. It is 1 where the unit is blank, or not one of mass."""
    factors = [conversion_factor(unit, "t") or 1.0 for unit in units.values.dictionary.to_pylist()]
    return np.asarray(np.array([*factors, 1.0])[codes_of(units.values)])


def _factor(column: str, remark: str, material_unit: str) -> float | None:
    """What turns a number with this remark into what the column holds; None if unsure."""
    factor = 1.0
    for word in _words(remark):
        key = word.casefold()
        step: float | None = None
        if key in HARMLESS_REMARKS:
            step = 1.0
        elif column.endswith("_days"):
            step = _DAYS.get(key)
        elif column.endswith(("_risk", "share")):
            step = 0.01 if key == "%" else None
        elif column in MONEY_COLUMNS and _is_money(word):
            step = 1.0
        elif column == "holding_cost_per_year" and key in _DAYS:
            step = 365 / _DAYS[key]
        elif column in _PRICES:
            step = conversion_factor(material_unit, word)
        elif column in ("capacity", "load_capacity", "space_per_unit"):
            # Space has whatever measure the two columns share; multiples of a tonne are a trap.
            is_plain = is_known_unit(word) and not _is_multiple_of_tonne(word)
            step = 1.0 if is_plain or key in ("m2", "m²") else None
        elif column not in MONEY_COLUMNS:
            step = conversion_factor(word, material_unit)
        if step is None:
            return None
        factor *= step
    return factor


def scaled(name: str, field: Field, remark: str, units: Field | None) -> Field:
    """A number column in its own measure: weeks as days, per cent as a share, kg as its unit."""
    height = len(field.values)
    remarks = first_text(
        [field.units, text_where(np.ones(height, bool), remark) if remark else None]
    )
    if remarks is None:
        return field
    remark_texts = [*remarks.dictionary.to_pylist(), ""]
    unit_texts = [*(units.values.dictionary.to_pylist() if units else []), DEFAULT_UNIT]
    pairs = codes_of(remarks).astype(np.int64) * len(unit_texts)
    pairs += codes_of(units.values) if units else 0
    distinct, codes = np.unique(pairs, return_inverse=True)
    named = [
        (remark_texts[p // len(unit_texts)], unit_texts[p % len(unit_texts)]) for p in distinct
    ]
    factors = np.array([_factor(name, *pair) for pair in named], dtype=float)[codes]
    complaints = [
        f"{quoted(text)} is not a measure that {name} can be converted from. Write a plain number."
        for text, _ in named
    ]
    refused = np.isnan(factors) & ~field.is_null
    problems = pa.DictionaryArray.from_arrays(
        pa.array(codes.astype(np.int32), mask=~refused), pa.array(complaints, pa.string())
    )
    # Dividing keeps 7% at exactly 0.07.
    numbers = np.where(factors < 1, field.numbers() / (1 / factors), field.numbers() * factors)
    return replace(field.with_numbers(numbers), units=None).refusing(problems)


def checked_remark(name: str, remark: str, header: str, context: Context) -> str:
    """Refuse a header whose remark may change the numbers' size in a way that we cannot undo."""
    unit = next((word for word in _words(remark) if is_known_unit(word)), DEFAULT_UNIT)
    if _factor(name, remark, unit) is not None:
        return remark
    if name in context.source.columns:
        return ""
    cure = context.setting(f'columns = {{ {name} = "{header}" }}')
    raise UnreadableError(
        f"The column {quoted(header)} gives {name} in {quoted(remark)}, which cannot be converted. "
        f"Convert the column; or, to take its numbers as they are, set {cure}.",
        "unknown_unit",
        column=name,
    )


def refuse_scaled_capacities(units: Field, context: Context) -> None:
    for unit in filter(_is_multiple_of_tonne, units.values.dictionary.to_pylist()):
        cure = context.setting('columns = { unit = "" }')
        raise UnreadableError(
            f"A capacity is in {unit}, but is compared as it stands with the materials' "
            f"quantities. Give it in their unit; or, if it is, set {cure}.",
            "unknown_unit",
            column="capacity",
        )


def refuse_shares(name: str, field: Field, header: str) -> None:
    """Excel stores the 5% that it shows as 0.05, which under a header in per cent is ambiguous."""
    if field.units is None and not field.is_null.all() and np.nanmax(field.numbers()) < 1:
        raise UnreadableError(
            f"The column {quoted(header)} is in per cent, but its numbers look like shares. Give "
            "shares, such as 0.05, under a header without the per cent sign.",
            "ambiguous_number",
            column=name,
        )
