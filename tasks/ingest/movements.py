"""Signs the quantities of goods movements: use and receipts are positive, reversals negative."""

import numpy as np

from yardplan.tasks.ingest.context import Context, UnreadableError
from yardplan.tasks.ingest.formats.sheet import Mask
from yardplan.tasks.ingest.values.cells import Field, codes_of
from yardplan.units import conversion_factor

# Movements that undo a goods issue: SAP's standard types, and other systems' words.
_REVERSAL_TYPES = r"(^|\()(2[02-689]2|544|552|602)($|\)| )|(?i:\breturn|\brevers)"
# Fewer rows than this may well be all reversals, so the sign of earlier files counts for more.
_FEW_ROWS = 3
# Reversals above this share of the issues, in a file of some size, are more likely receipts.
_MOST_REVERSED = 0.5
_SOME_ROWS = 10


def with_use_positive(fields: dict[str, Field], context: Context) -> None:
    quantity = fields["quantity"]
    numbers = quantity.numbers()
    negatives = int(np.count_nonzero(numbers < 0))
    if not negatives and (reversed_rows := _marked_reversals(fields)).any():
        fields["quantity"] = quantity.with_numbers(np.where(reversed_rows, 0 - numbers, numbers))
        message = f"{reversed_rows.sum():,} rows marked as reversals were subtracted from use."
        context.note("info", "reversals_subtracted", message, column="quantity")
    elif _use_is_negative(numbers, negatives, fields, context):
        fields["quantity"] = quantity.with_numbers(0 - numbers)
        cure = context.setting('sign = "positive"')
        context.note(
            "info",
            "sign_turned",
            "Goods issues are booked negative, so the sign was turned: negative quantities count "
            f"as use, and positive ones as reversals. If that is wrong, set {cure}.",
            column="quantity",
        )


def with_receipts_reversed(fields: dict[str, Field]) -> None:
    """SAP's tables hold the reversal of a receipt, or a return, without its minus."""
    if "movement_type" in fields and "quantity" in fields:
        numbers = fields["quantity"].numbers()
        is_reversal = fields["movement_type"].matches("^(102|122)$")
        signed = np.where(is_reversal, -np.abs(numbers), numbers)
        fields["quantity"] = fields["quantity"].with_numbers(signed)


def _marked_reversals(fields: dict[str, Field]) -> Mask:
    """SAP's tables hold quantities without a sign, and the direction in another column."""
    if "debit_credit" in fields and fields["debit_credit"].matches("^H$").any():
        return fields["debit_credit"].matches("^S$")
    if "movement_type" in fields:
        return fields["movement_type"].matches(_REVERSAL_TYPES)
    return np.zeros(0, dtype=bool)


def _use_is_negative(
    numbers: np.ndarray, negatives: int, fields: dict[str, Field], context: Context
) -> bool:
    if context.source.sign:
        return context.source.sign == "negative"
    positives = int(np.count_nonzero(numbers > 0))
    earlier = context.precedent.use_is_negative
    if 0 < negatives + positives < _FEW_ROWS and earlier is not None:
        if earlier != (negatives > positives) and negatives != positives:
            cure = context.setting("sign")
            message = (
                "Most of this small file has the other sign than the file before, so those rows "
                f"were read as reversals. If they are use, set {cure}."
            )
            context.note("warning", "sign_assumed", message, column="quantity")
        return earlier
    if not negatives or not positives:
        return bool(negatives)
    sizes = numbers * _weights(fields.get("unit"))
    down, up = -sizes[numbers < 0].sum(), sizes[numbers > 0].sum()
    is_negative = bool(down > up if negatives == positives else negatives > positives)
    use, reversed_use = (down, up) if is_negative else (up, down)
    is_large = negatives + positives >= _SOME_ROWS
    # One wild negative among many positive rows is a bad row, not a doubt about the file.
    is_contested = is_negative or 3 * negatives > positives
    if is_contested and reversed_use > use * (_MOST_REVERSED if is_large and is_negative else 1):
        cure = context.setting('sign = "negative"', 'sign = "positive"')
        raise UnreadableError(
            f"{negatives:,} quantities are negative and {positives:,} positive, and neither side "
            "is small enough to be the other's reversals. If the list includes goods receipts, "
            f"export it without them. Otherwise say how use is booked: set {cure}.",
            "ambiguous_sign",
            column="quantity",
        )
    return is_negative


def _weights(units: Field | None) -> np.ndarray | float:
    """Tonnes for each row's unit, so that kilograms do not outweigh them."""
    if units is None:
        return 1.0
    factors = [conversion_factor(unit, "t") or 1.0 for unit in units.values.dictionary.to_pylist()]
    return np.asarray(np.array([*factors, 1.0])[codes_of(units.values)])
