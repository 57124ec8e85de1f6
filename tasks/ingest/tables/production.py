"""The quantities of recipes and production plans, which multiply each other."""

import re

import numpy as np
import pyarrow as pa

from yardplan.tasks.ingest.context import Context, UnreadableError, listed, quoted
from yardplan.tasks.ingest.layout.rows import Rows
from yardplan.tasks.ingest.tables.measures import HARMLESS_REMARKS, tonnes_per_unit
from yardplan.tasks.ingest.values.cells import Field, codes_of, first_text, text_where
from yardplan.units import canonical_unit, is_known_unit

# As in kg/t of hot metal. Any other divisor would rescale the production plan.
_PER_UNIT = re.compile(r"(?i) ?(/| per )\s*(t(hm|ls|cs)?|to|tonne|ton|unit|piece|pc|ea)\b.*$")


def with_use_per_unit(rows: Rows, context: Context) -> None:
    """Of `recipes`: for one unit of the product, scrap included, in a plain unit."""
    fields = rows.fields
    use = fields["quantity_per_unit"]
    header, remark = rows.remarks["quantity_per_unit"]
    remark = "" if remark.casefold() in HARMLESS_REMARKS else remark
    everywhere, column = ~rows.none(), fields.get("unit")
    defaults = [text_where(everywhere, text) for text in (remark, context.source.unit) if text]
    factors = np.ones(len(everywhere))
    if (stated := first_text([use.units, column and column.values, *defaults])) is not None:
        texts = stated.dictionary.to_pylist()
        units = [canonical_unit(_PER_UNIT.sub("", text)) for text in texts]
        in_column = set(column.values.dictionary.to_pylist()) if column else set()
        for text, unit in zip(texts, units, strict=True):
            is_plain = is_known_unit(unit) or unit in ("%", context.source.unit, *in_column)
            if not is_plain or re.search("/| per ", unit):
                raise UnreadableError(
                    f"{quoted(header)} is given in {quoted(text)}. Give the use for one unit of "
                    "the product, in a unit such as kg or kg/t.",
                    "unknown_unit",
                    column="quantity_per_unit",
                )
        factors = np.array([0.01 if unit == "%" else 1 for unit in [*units, ""]])[codes_of(stated)]
        names = pa.array([None if unit == "%" else unit for unit in units], pa.string())
        fields["unit"] = Field(names.dictionary_encode().take(stated.indices))
    if base := fields.get("base_quantity"):
        factors = factors / np.where(base.numbers() > 0, base.numbers(), 1)
        use = use.refusing(base.problems)
        context.detected["quantity_per_unit"] = "the quantity divided by the base quantity"
    if scrap := fields.get("scrap_percent"):
        factors = factors * (1 + np.nan_to_num(scrap.numbers()) / 100)
        use = use.refusing(scrap.problems)
        context.detected["scrap"] = "in per cent, added to the quantity"
    fields["quantity_per_unit"] = use.with_numbers(use.numbers() * factors)


def in_one_unit(rows: Rows, context: Context) -> Rows:
    """Of `production_plan`: masses in tonnes, the unit that a recipe such as kg/t is for."""
    if (units := rows.fields.get("unit")) is None:
        return rows
    factors = tonnes_per_unit(units)
    quantity = rows.fields["quantity"].refusing(units.problems)
    rows.fields["quantity"] = quantity.with_numbers(quantity.numbers() * factors)
    if (factors != 1).any():
        message = (
            f"Output in {listed(units.texts(factors != 1))} was converted to tonnes, so recipes "
            "must give the use for a tonne. If they give it for the plan's own unit, set "
            f"{context.columns_setting(('unit', ''))}, and leave the unit out of the header."
        )
        context.note("warning", "unit_converted", message, column="quantity")
    return rows
