"""The quantities of recipes and production plans, which multiply each other."""

import re

import numpy as np
import pyarrow as pa

from yardplan.tasks.ingest.context import Context, UnreadableError, listed, quoted
from yardplan.tasks.ingest.layout.data_rows import Rows
from yardplan.tasks.ingest.tables.measures import HARMLESS_REMARKS, scaled, tonnes_per_unit
from yardplan.tasks.ingest.values.cells import Field, codes_of, first_text, text_where
from yardplan.units import canonical_unit, is_known_unit

_LOSSES = ("scrap_percent", "scrap_factor", "loss_percent", "yield")
# As in kg/t of hot metal. Any other divisor would rescale the production plan.
_PER_UNIT = re.compile(r"(?i) ?(/| per )\s*(t(hm|ls|cs)?|to|tonne|ton|unit|piece|pc|ea)\b.*$")


def only_parts(rows: Rows, _: Context) -> Rows:
    """A list with levels has the end product itself on level 0, as a part of nothing."""
    if "level" not in rows.fields:
        return rows
    is_top = rows.fields["level"].matches("^0+$") & rows.fields["product_id"].is_blank
    return rows.without(is_top, "the end product itself")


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
    for name in (name for name in _LOSSES if name in fields):
        factors = factors * _loss_factors(name, fields[name], rows.remarks[name][1], context)
        use = use.refusing(fields[name].problems)
    if share := fields.get("scrap_share"):
        fields["scrap_share"] = scaled("scrap_share", share, rows.remarks["scrap_share"][1], None)
    fields["quantity_per_unit"] = use.with_numbers(use.numbers() * factors)


def _loss_factors(name: str, field: Field, remark: str, context: Context) -> np.ndarray:
    """How much more is needed. ERP systems write 0 where no yield is set."""
    numbers = np.nan_to_num(field.numbers())
    given, shares = numbers[numbers > 0], numbers / 100
    if (
        name in ("yield", "scrap_factor")
        and "%" not in remark
        and field.units is None
        and len(given)
    ):
        how = "per cent"
        if given.max() < 2:
            is_multiplier = name == "scrap_factor" and given.min() >= 1
            shares = np.maximum(numbers - is_multiplier, 0)
            how = "multipliers" if is_multiplier else "shares"
        message = (
            f"{context.header_of(name)} was read as {how}: {given[0]:g} is "
            f"{shares[numbers > 0][0]:.1%} {'yield' if name == 'yield' else 'on top'}. If that is "
            f"wrong, work out scrap_share with {context.setting('sql')}."
        )
        context.note(
            "info" if name == "yield" else "warning", "column_assumed", message, column=name
        )
    context.detected[name] = "allowed for in the quantity"
    kept = {"yield": np.where(shares > 0, shares, 1), "loss_percent": 1 - shares}.get(name)
    # Nothing is left of a loss of 100%, so its row fails the checks.
    return np.asarray(1 + shares if kept is None else 1 / np.where(kept > 0, kept, -1))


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
