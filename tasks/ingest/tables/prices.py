"""What prices in `materials` and `offers` are for, and in which currency."""

from collections.abc import Callable

import numpy as np
import pyarrow as pa

from yardplan.records.arrays import Floats
from yardplan.tables.currencies import meant_by
from yardplan.tasks.ingest.context import Context
from yardplan.tasks.ingest.layout.data_rows import Rows
from yardplan.tasks.ingest.tables.measures import currency_in
from yardplan.tasks.ingest.values.cells import Field, codes_of, first_text, text_where
from yardplan.units import conversion_factor


def _distinct_pairs(one: Field, other: Field) -> tuple[list[tuple[str, str]], np.ndarray]:
    """Of two text columns, with "" for a blank, and the pair that each row has."""
    firsts, seconds = ([*field.values.dictionary.to_pylist(), ""] for field in (one, other))
    pairs = codes_of(one.values).astype(np.int64) * len(seconds) + codes_of(other.values)
    distinct, codes = np.unique(pairs, return_inverse=True)
    return [(firsts[at // len(seconds)], seconds[at % len(seconds)]) for at in distinct], codes


def factors_between(source: Field | None, target: Field | None, height: int) -> Floats:
    """By row, from one column's unit to another's. NaN where none is known."""
    if not source or not target:
        return np.full(height, np.nan)
    pairs, codes = _distinct_pairs(source, target)
    known = [conversion_factor(*pair) if all(pair) else None for pair in pairs]
    return np.asarray(np.array(known, float)[codes])


def positive(field: Field | None, height: int) -> Floats:
    """With NaN for the 0 that ERP systems write where nothing is set."""
    numbers = field.numbers() if field else np.full(height, np.nan)
    return np.where(numbers > 0, numbers, np.nan)


def with_sizes_of_order_units(rows: Rows) -> None:
    """SAP gives what an order unit holds as a fraction."""
    fields, height = rows.fields, len(rows.row_numbers)
    given, above, below = map(fields.get, ("units_per_order_unit", "numerator", "denominator"))
    if sizes := given or above:
        numbers = np.where(sizes.numbers() == 0, np.nan, sizes.numbers())
        if below and not given:
            numbers = numbers / np.nan_to_num(positive(below, height), nan=1)
            sizes = sizes.refusing(below.problems)
        fields["units_per_order_unit"] = sizes.with_numbers(
            np.where(sizes.has_problem, np.nan, numbers)
        )


def named_beside(numbers: Field, find: Callable[[str], str | None]) -> pa.Array | None:
    """By row: what `find` makes of the text beside its number, such as `EUR/kg`."""
    if (beside := numbers.units) is None:
        return None
    named = pa.array(map(find, beside.dictionary.to_pylist()), pa.string())
    return named.dictionary_encode().take(beside.indices)


def stated_currency(name: str, rows: Rows) -> Field | None:
    """The currency beside each number of a column, or else in its header."""
    if name not in rows.fields:
        return None
    beside = named_beside(rows.fields[name], currency_in)
    in_header = currency_in(rows.remarks[name][1])
    merged = first_text([beside, text_where(~rows.none(), in_header) if in_header else None])
    return None if merged is None else Field(merged)


def with_currency_of(name: str, rows: Rows, context: Context) -> None:
    """Fill the column `currency` from what this column of money says. The two must agree."""
    if not (stated := stated_currency(name, rows)):
        return
    if not (column := rows.fields.get("currency")):
        rows.fields["currency"] = stated
        return
    pairs, codes = _distinct_pairs(stated, column)
    differ = [all(pair) and meant_by(pair[0], pair) != meant_by(pair[1], pair) for pair in pairs]
    message = (
        f"The currency column contradicts the currency in {context.header_of(name)}. Correct one "
        f"of them, or set {context.columns_setting(('currency', ''))}."
    )
    merged = Field(first_text([column.values, stated.values]), column.problems)
    rows.fields["currency"] = merged.refusing(text_where(np.array(differ, bool)[codes], message))
