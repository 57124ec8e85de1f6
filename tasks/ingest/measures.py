"""Units that stand in headers, titles and cells, and what they mean for each kind of column."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa

from yardplan.tables.inputs import MATERIALS
from yardplan.tasks.ingest.context import Context, UnreadableError, quoted
from yardplan.tasks.ingest.values.cells import Field, codes_of, first_text, text_where
from yardplan.units import canonical_unit, conversion_factor, is_known_unit

_CURRENCY = re.compile(
    r"[a-z]{0,2}[$€£¥₹₩₽₺]|rs\.?|zł|kr\.?|kč|元|円|euros?|dollars?|currency|rmb|usd|eur|gbp|chf|jpy|"
    "cny|inr|krw|brl|aud|cad|mxn|zar|sek|nok|dkk|pln|czk|huf|ron|try|rub|uah|idr|thb|vnd|twd|sar|aed"
)
_DAYS = {
    **dict.fromkeys(("d", "day", "days", "calendar days", "tage"), 1.0),
    **dict.fromkeys(("w", "wk", "wks", "week", "weeks", "wochen"), 7.0),
    **dict.fromkeys(("month", "months", "monate"), 365 / 12),
    **dict.fromkeys(("y", "yr", "year", "years", "a", "p.a.", "annum"), 365.0),
}
# Remarks that say nothing about size.
_HARMLESS = (
    *("", "-", "planned", "plan", "actual", "total", "net", "required", "optional", "fixed", "qty"),
    *("quantity", "number", "unit", "units", "base unit", "bun", "uom", "order", "decimal"),
    *("numeric", "integer", "float", "value"),
)
_DEFAULT_UNIT = str(MATERIALS.column("unit").default)
_PRICES = ("unit_cost", "holding_cost_per_year")
_IN_THOUSANDS = re.compile(
    r"(?i)(?<!\d)['’]000|(?<![\d.,])000['’]?s\b|\bin (thousands?|millions?|lakhs?|tsd|1[.,]?000)\b|"
    r"(?<![\d.,])\b(000|thousand|million|mio\.?|lakh) ?(metric )?(m?t|tonnes|tons|kg)\b|万吨"
)
_UNITS_OF_TITLES = ("t", "kg", "kt", "lb", "ton", "Mt")
# Short words are units only where they stand as one: after "in" or "unit:", or in brackets.
_UNIT_IN_TITLE = re.compile(
    r"(?i)(?:\b(?:in|units?:?|uom:?) +|[(\[]|, |单位[:：] ?)([^\W\d]+)(?=$|[)\],.;]| per | /| - )"
    r"|\b(tonnes|tonnen|metric tons|kg|kilograms|kt|kilotonnes|lbs)\b"
)


def _words(remark: str) -> list[str]:
    parts = re.split(r"/|(?:^|[ _])per[ _]|,", remark.strip().removeprefix("in "))
    return [part.strip(" _") for part in parts]


def is_measure(text: str) -> bool:
    """Whether the text is a unit, a currency or a length of time, or such per another."""
    words = [word for word in _words(text) if word]
    return bool(words) and all(
        is_known_unit(word)
        or word.casefold() in (*_DAYS, "%")
        or _CURRENCY.fullmatch(word.casefold())
        for word in words
    )


def _factor(column: str, remark: str, material_unit: str) -> float | None:
    """What turns a number with this remark into what the column holds; None if unsure."""
    factor = 1.0
    for word in _words(remark):
        key = word.casefold()
        step: float | None = None
        if key in _HARMLESS:
            step = 1.0
        elif column.endswith("_days"):
            step = _DAYS.get(key)
        elif column.endswith("_risk"):
            step = 0.01 if key == "%" else None
        elif "cost" in column and _CURRENCY.fullmatch(key):
            step = 1.0
        elif column == "holding_cost_per_year" and key in _DAYS:
            step = 365 / _DAYS[key]
        elif column in _PRICES:
            step = conversion_factor(material_unit, word)
        elif column in ("capacity", "space_per_unit"):
            # Space has whatever measure the two columns share; multiples of a tonne are a trap.
            is_multiple = conversion_factor(word, "t") not in (None, 1.0) or word == "Mt"
            step = 1.0 if (is_known_unit(word) and not is_multiple) or key in ("m2", "m²") else None
        elif "cost" not in column:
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
    unit_texts = [*(units.values.dictionary.to_pylist() if units else []), _DEFAULT_UNIT]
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
    unit = next((word for word in _words(remark) if is_known_unit(word)), _DEFAULT_UNIT)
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


def refuse_shares(name: str, field: Field, header: str) -> None:
    """Excel stores the 5% that it shows as 0.05, which under a header in per cent is ambiguous."""
    if field.units is None and not field.is_null.all() and np.nanmax(field.numbers()) < 1:
        raise UnreadableError(
            f"The column {quoted(header)} is in per cent, but its numbers look like shares. Give "
            "shares, such as 0.05, under a header without the per cent sign.",
            "ambiguous_number",
            column=name,
        )


def unit_in_header(remark: str, header: str, context: Context) -> str | None:
    if remark.casefold() in _HARMLESS:
        return None
    if is_known_unit(unit := remark.removeprefix("in ")):
        return canonical_unit(unit)
    if context.source.unit:
        return None
    raise UnreadableError(
        f"The header {quoted(header)} gives the quantity in {quoted(remark)}, which is not a known "
        f"unit. Quantities are totals for their row, not rates. Convert the column, or say what "
        f"its unit is with {context.setting('unit')}.",
        "unknown_unit",
        column="quantity",
    )


def _units_in(lines: list[str]) -> dict[str, str]:
    """Each unit of mass that the lines name, with its line."""
    found = (
        (match[1] or match[2], line) for line in lines for match in _UNIT_IN_TITLE.finditer(line)
    )
    spelt = {canonical_unit(word): line for word, line in found}
    return {unit: line for unit, line in spelt.items() if unit in _UNITS_OF_TITLES}


def note_scale_in_titles(lines: list[str], context: Context) -> None:
    """Master data mixes costs, days and quantities, so a title's unit cannot be applied."""
    in_other_units = [line for unit, line in _units_in(lines).items() if unit != _DEFAULT_UNIT]
    for line in [*in_other_units, *filter(_IN_THOUSANDS.search, lines)][:1]:
        message = f"The title {quoted(line)} names a unit or scale. The numbers were not converted."
        context.note("warning", "unit_in_title", message)


def unit_in_titles(lines: list[str], context: Context) -> str | None:
    """The one unit of mass that the titles name, as in `Raw material demand, tonnes`."""
    units = _units_in(lines)
    scale = next((line for line in lines if _IN_THOUSANDS.search(line)), None)
    if scale or len(units) > 1:
        raise UnreadableError(
            f"The title {quoted(scale or ' '.join(dict.fromkeys(units.values())))} leaves the "
            f"quantities' unit in doubt. Set {context.setting('unit')}; thousands of tonnes "
            "are kt.",
            "unknown_unit",
            column="quantity",
        )
    for unit, line in units.items():
        message = (
            f"Quantities were read in {unit}, from the title {quoted(line)}. If that is wrong, "
            f"set {context.setting('unit')}."
        )
        context.note("info", "unit_from_title", message, column="quantity")
        return unit
    return None


def quantity_units(quantity: Field, column: Field | None, in_header: str | None) -> Field | None:
    """Each row's unit, from its cell (`500 kg`), its unit column or the header. They must agree."""
    sources = [] if column is None else [column.values]
    if quantity.units is not None:
        spelt = pa.array(map(canonical_unit, quantity.units.dictionary.to_pylist()), pa.string())
        sources.append(pa.DictionaryArray.from_arrays(quantity.units.indices, spelt))
    if in_header:
        sources.append(text_where(np.ones(len(quantity.values), bool), in_header))
    if not sources:
        return None
    units = Field(first_text(sources), column and column.problems)
    if column is None or len(sources) == 1:
        return units
    # A cell's own unit overrides the header's, but neither may contradict the unit column.
    stated = first_text(sources[1:])
    assert stated is not None
    ours, theirs = pa.chunked_array([column.values, stated]).unify_dictionaries().chunks
    clash = (codes_of(ours) != codes_of(theirs)) & ~column.is_null & ~Field(stated).is_null
    message = "The unit column contradicts the unit beside the quantity or in its header."
    return units.refusing(text_where(clash, f"{message} Correct one of them."))


def without_strange_units(quantity: Field) -> Field:
    """Refuse cells such as `1.2k` or `5 approx`."""
    if quantity.units is None:
        return quantity
    texts = quantity.units.dictionary.to_pylist()
    strange = np.array([not is_known_unit(text) for text in [*texts, "t"]])[
        codes_of(quantity.units)
    ]
    complaints = [
        f"{quoted(text)} beside the number is not a known unit. Write a plain number."
        for text in texts
    ]
    indices = pa.array(codes_of(quantity.units), mask=~strange)
    problems = pa.DictionaryArray.from_arrays(indices, pa.array(complaints), safe=False)
    known = quantity.units.take(pa.array(np.arange(len(strange)), mask=strange))
    return replace(quantity.refusing(problems), units=known)
