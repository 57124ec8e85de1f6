"""Finds the unit of each quantity: in its cell, a unit column, the header or a title."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa

from yardplan.settings.inputs import Period
from yardplan.tasks.ingest.context import Context, UnreadableError, quoted
from yardplan.tasks.ingest.layout.aliases import is_listed
from yardplan.tasks.ingest.layout.data_rows import Rows
from yardplan.tasks.ingest.tables.measures import DEFAULT_UNIT, HARMLESS_REMARKS, is_measure
from yardplan.tasks.ingest.values.cells import Field, codes_of, first_text, text_where
from yardplan.units import canonical_unit, conversion_factor, is_known_unit

_IN_THOUSANDS = re.compile(
    r"(?i)(?<!\d)['’]000|(?<![\d.,])000['’]?s\b|\bin (thousands?|millions?|lakhs?|tsd)\b|"
    r"(\bin |\bx ?|×)1[.,]?000\b|[(\[]1[.,]?000 ?[a-z]|\bkmt\b|万吨|万トン|тыс\.|"
    r"(?<![\d.,])\b(000|thousand|million|mio\.?|tsd\.?|lakh) ?(metric )?(m?t|tonnes|tons|kg)\b"
)
_UNITS_OF_TITLES = ("t", "kg", "kt", "lb", "ton", "Mt")
# Short words are units only where they stand as one: after "in" or "unit:", or in brackets.
# The kg of "25 kg bags" is not the table's.
_UNIT_IN_TITLE = re.compile(
    r"(?i)(?:\b(?:in|units?:?|uom:?) +|[(\[]|, |[单単]位[:：] ?)"
    r"([^\W\d]+)(?=$|[)\]）,.;/]| per | /| - )"
    r"|(?<!\b\d\d )\b(tonnes|tonnen|metric tons|kg|kilograms|kt|kilotonnes|lbs)\b"
)
_NOTE_ON_UNITS = re.compile(
    r"(?i)\W*(notes?:? )?(all )?((figures|quantities|values|volumes)( are)? in|units?:|in) "
)
_RATE = re.compile(r"(?i)(\w+)(?: ?/ ?| per )(d|day|wk|week|mo|month|quarter|a|yr|year|annum)\b")
# As in kg/t of hot metal.
_RATIO = re.compile(r"(?i)\w+(/| per )(t|thm|tonne|ton|kg)\b")
_PERIODS: dict[str, Period] = {"d": "day", "w": "week", "m": "month", "q": "quarter"}
_IN_MONEY = re.compile(r"(?i)^(?!.*price).*(\bin |\()(usd|eur|gbp|[$€£])(\)|$)")


def _period_of(rate: re.Match[str]) -> Period:
    return _PERIODS.get(rate[2][0].lower(), "year")


def _unit_error(message: str) -> UnreadableError:
    return UnreadableError(message, "unknown_unit", column="quantity")


def unit_in_header(remark: str, header: str, period: Period | None, context: Context) -> str | None:
    if remark.casefold() in HARMLESS_REMARKS:
        return None
    unit = remark.removeprefix("in ")
    # Tonnes a month are the total of a row that covers a month.
    if (rate := _RATE.fullmatch(unit)) and _period_of(rate) == period:
        unit = rate[1]
    if is_known_unit(unit):
        return canonical_unit(unit)
    if context.source.unit:
        return None
    raise _unit_error(
        f"The header {quoted(header)} gives the quantity in {quoted(remark)}, which is not a known "
        f"unit. Quantities are totals for their row, not rates. Convert the column, or say what "
        f"its unit is with {context.setting('unit')}."
    )


def _units_in(lines: list[str]) -> dict[str, str]:
    """Each unit of mass that the lines name, with its line."""
    found = (
        (match[1] or match[2], line)
        for line in lines
        for match in _UNIT_IN_TITLE.finditer(_RATIO.sub("", line))
    )
    spelt = {canonical_unit(word): line for word, line in found}
    return {unit: line for unit, line in spelt.items() if unit in _UNITS_OF_TITLES}


def is_note_on_units(text: str) -> bool:
    """Whether a footnote speaks of all figures, as `All figures in kg` does."""
    return bool(_NOTE_ON_UNITS.match(text))


def check_titles(lines: list[str], period: Period | None, context: Context) -> None:
    """A title may say that the figures are not what is used in each period."""
    cure = context.setting("unit")
    for line in lines if period and not context.source.unit else ():
        rates = [rate for rate in _RATE.finditer(line) if is_known_unit(rate[1])]
        # After a figure, it is the plant's size: 5000 t/day.
        rates = [rate for rate in rates if not line[: rate.start()].strip()[-1:].isdigit()]
        if "cumulative" in line.casefold() or any(_period_of(rate) != period for rate in rates):
            raise _unit_error(
                f"The title {quoted(line)} speaks of rates or running totals, but each figure must "
                f"be the total of its {period}. Convert them; or, if they are, set {cure}."
            )
        if _IN_MONEY.search(line) and not _units_in(lines):
            message = (
                f"The title {quoted(line)} speaks of money, but the figures were read as "
                f"quantities. If they are, set {cure}."
            )
            context.note("warning", "unit_in_title", message, column="quantity")


def refuse_units_in_headings(headings: list[str], unit: str | None) -> None:
    for other, heading in _units_in(headings).items():
        if other != (unit or DEFAULT_UNIT):
            raise _unit_error(
                f"The heading {quoted(heading)} gives only some rows a unit. Add a unit column."
            )


def note_scale_in_titles(lines: list[str], context: Context) -> None:
    """Master data mixes costs, days and quantities, so a title's unit cannot be applied."""
    in_other_units = [line for unit, line in _units_in(lines).items() if unit != DEFAULT_UNIT]
    for line in [*in_other_units, *filter(_IN_THOUSANDS.search, lines)][:1]:
        message = f"The title {quoted(line)} names a unit or scale. The numbers were not converted."
        context.note("warning", "unit_in_title", message)


def unit_in_titles(lines: list[str], context: Context) -> str | None:
    """The one unit of mass that the titles name, as in `Raw material demand, tonnes`."""
    units = _units_in(lines)
    scale = next((line for line in lines if _IN_THOUSANDS.search(line)), None)
    if scale or len(units) > 1:
        raise _unit_error(
            f"The title {quoted(scale or ' '.join(dict.fromkeys(units.values())))} leaves the "
            f"quantities' unit in doubt. Set {context.setting('unit')}; thousands of tonnes "
            "are kt."
        )
    for unit, line in units.items():
        message = (
            f"Quantities were read in {unit}, from the title {quoted(line)}. If that is wrong, "
            f"set {context.setting('unit')}."
        )
        context.note("info", "unit_from_title", message, column="quantity")
        return unit
    return None


def units_of_rows(quantity: Field, column: Field | None, in_header: str | None) -> Field | None:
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


def _is_unit(text: str) -> bool:
    """ERP systems have codes of their own, such as CA. A currency is none."""
    is_code = re.fullmatch("[A-Z]{2,3}", text) and not is_measure(text)
    return is_known_unit(text) or bool(is_code) or text.casefold() in ("dozen", "pair", "pairs")


def without_strange_units(quantity: Field) -> Field:
    """Refuse cells such as `1.2k` or `5 approx`."""
    if quantity.units is None:
        return quantity
    texts = quantity.units.dictionary.to_pylist()
    strange = Field(quantity.units).tests(lambda text: not _is_unit(text))
    complaints = [
        f"{quoted(text)} beside the number is not a known unit. Write a plain number."
        for text in texts
    ]
    indices = pa.array(codes_of(quantity.units), mask=~strange)
    problems = pa.DictionaryArray.from_arrays(indices, pa.array(complaints), safe=False)
    known = Field(quantity.units).only(~strange).values
    return replace(quantity.refusing(problems), units=known)


def in_stock_units(rows: Rows, context: Context) -> Rows:
    """No factor turns drums into litres, but a list may give it, or the quantity in both."""
    fields, headers = rows.fields, context.headers
    quantities, unit = fields["quantity"].numbers(), fields.get("unit")
    if "sku_quantity" in fields and not is_listed(headers.get("quantity", ""), "scheduled"):
        factors = fields["sku_quantity"].numbers() / np.where(quantities != 0, quantities, np.nan)
    elif given := fields.get("unit_factor") or fields.get("posting_unit_factor"):
        factors = given.numbers()
    else:
        return rows
    factors = np.where(np.abs(factors) > 0, np.abs(factors), np.nan)
    # Business Central's ledger has stock units already, beside the unit of the posting.
    if "posting_unit_factor" not in fields:
        for name in fields.keys() & {"quantity", "received_quantity", "open_quantity"}:
            numbers = fields[name].numbers() * np.nan_to_num(factors, nan=1)
            fields[name] = fields[name].with_numbers(numbers)
    stated = fields.get("sku_unit")
    units = [stated and stated.only(factors > 0).values]
    if unit and not is_listed(headers.get("unit", ""), "base_unit"):
        units.append(unit.only(~(factors > 0) | (factors == 1)).values)
        for base in ("kg", "t", "g", "lb", "l", "m3"):
            known = [conversion_factor(text, base) for text in unit.values.dictionary.to_pylist()]
            is_base = np.isclose(np.array([*known, None], float)[codes_of(unit.values)], factors)
            units.append(text_where(is_base, base))
    elif unit:
        units.append(unit.values)
    if (merged := first_text(units)) is not None:
        fields["unit"] = Field(merged, unit and unit.problems)
    context.detected["unit"] = "that of the stock"
    return rows
