"""Picks use, or receipts, from a list of goods movements, and makes their reversals negative."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from yardplan.tasks.ingest.context import Context, UnreadableError, listed, toml_list, toml_text
from yardplan.tasks.ingest.formats.sheet import Mask
from yardplan.tasks.ingest.layout.aliases import is_listed
from yardplan.tasks.ingest.layout.data_rows import Rows
from yardplan.tasks.ingest.layout.where import note_unknown_words, picked
from yardplan.tasks.ingest.tables.measures import tonnes_per_unit
from yardplan.tasks.ingest.values.cells import Field, codes_of, first_text, less, text_where
from yardplan.tasks.ingest.values.words import LOCATIONS, MOVEMENTS, rows_by_meaning, rows_meaning

# Fewer rows than this may well be all reversals, so the sign of earlier files counts for more.
_FEW_ROWS = 3
# Reversals above this share of the issues, in a file of some size, are more likely receipts.
_MOST_REVERSED = 0.5
_SOME_ROWS = 10


def only_use(rows: Rows, context: Context) -> Rows:
    """Without receipts, transfers, count differences, and movements that are not yet booked."""
    rows = _booked(rows, context)
    # A stock card has receipts and issues in two columns.
    if received := rows.fields.get("quantity_in"):
        rows = rows.without(rows.fields["quantity"].is_blank & (received.numbers() > 0), "not use")
    fields = rows.fields
    if out_of_stock := fields.get("out_of_stock"):
        fields.setdefault("in_stock", Field(pc.invert(out_of_stock.values), out_of_stock.problems))
    types = fields.get("movement_type")
    if types is None or picked("movement_type", context):
        return rows
    kinds = rows_by_meaning(types, *MOVEMENTS)
    others = kinds["receipt"] | kinds["receipt_reversal"] | kinds["not_use"]
    # A list of nothing but transfers to the plant was chosen as its record of use.
    if others.all() and types.matches(r"(?i)^\D*transfer\D*$").all() and "source" not in fields:
        return rows
    unknown = ~(others | kinds["use"] | kinds["use_reversal"] | types.is_null)
    # NetSuite books what a build makes, and what it takes, under one type.
    numbers = fields["quantity"].numbers()
    is_build = rows_meaning(types, "build")
    others |= is_build & (numbers > 0) & (numbers[is_build] < 0).any()
    # In Dynamics a sales order is the issue. NetSuite lists its fulfilment beside it.
    others |= rows_meaning(types, "sales_order") & rows_meaning(types, "fulfilment").any()
    if unknown.any():
        others |= _unknown_and_not_use(rows, unknown, kinds, context)
    others &= ~_mark_transfers(rows, others, kinds["use"])
    if others.any():
        cure = "source" if "movement_type" not in context.headers else "movement_type"
        context.note(
            "warning" if others.all() else "info",
            "movements_left_out",
            f"{others.sum():,} rows of movement type {listed(types.texts(others), 20)} were left "
            f"out: they are not use. Use is {listed(types.texts(~others), 20) or 'nothing here'}. "
            f"To choose the types yourself, set {context.setting('where')}; if all rows are use, "
            f'columns = {{ {cure} = "" }}.',
        )
    return rows.without(others, "not use")


def _mark_transfers(rows: Rows, among: Mask, is_use: Mask) -> Mask:
    """Find what moved between sites, and make its quantity what left. Only validation can tell
    whether that is demand.
    """
    fields, types = rows.fields, rows.fields["movement_type"]
    found = among & rows_meaning(types, "site_transfer")
    if "site_id" not in fields or not found.any():
        return rows.none()
    numbers = fields["quantity"].numbers()
    left = np.where(_debit_or_credit(rows, "H"), np.abs(numbers), -numbers)
    forwards = np.where(rows_meaning(types, "transfer_reversal"), -1, 1)
    if not (left > 0).any() or np.sign(np.nan_to_num(left[is_use])).sum() < 0:
        # Where issues are not negative, only the type can tell the direction.
        found, left = found & rows_meaning(types, "sending"), np.abs(numbers) * forwards
    names = fields.keys() & {"material_id", "site_id", "other_site_id"}
    keys = [forwards, fields["period_start"].day_numbers()]
    keys += [codes_of(fields[name].values) for name in names]
    # The two legs of a move within one site cancel each other.
    group = np.unique(np.array(keys)[:, found], axis=1, return_inverse=True)[1].ravel()
    net = np.zeros(len(found))
    net[found] = np.bincount(group, np.nan_to_num(left * forwards)[found]).round(9)[group]
    directions = [text_where(net > 0, "sent"), text_where(net < 0, "received")]
    fields["transfer"] = Field(first_text(directions))
    fields["quantity"] = fields["quantity"].with_numbers(np.where(net != 0, left, numbers))
    return np.asarray(net != 0)


def _unknown_and_not_use(
    rows: Rows, unknown: Mask, kinds: dict[str, Mask], context: Context
) -> Mask:
    """A company's own types are use if they take stock away, as far as the signs show."""
    types, numbers = rows.fields["movement_type"], np.nan_to_num(rows.fields["quantity"].numbers())
    numbers = np.where(_debit_or_credit(rows, "H"), -np.abs(numbers), numbers)
    is_signed = (numbers[kinds["use"] if kinds["use"].any() else ~rows.none()] < 0).any()
    left_out = rows.none()
    if is_signed and not unknown.all():
        codes = codes_of(types.values)
        # The two legs of a transfer cancel each other.
        takes = np.bincount(codes, numbers) < -0.5 * np.bincount(codes, np.abs(numbers))
        counted = types.texts(unknown & takes[codes])
        # SAP gives a type's reversal the next number.
        reversals = {f"{text[:-1]}{int(text[-1]) + 1}" for text in counted if text[-1].isdigit()}
        left_out = unknown & ~types.tests({*counted, *reversals}.__contains__)
    use = types.texts(kinds["use"] | kinds["use_reversal"] | (unknown & ~left_out))
    header = toml_text(context.headers.get("movement_type") or "movement_type")
    cure = context.setting(f"where = {{ {header} = {toml_list(use)} }}")
    context.note(
        "warning",
        "unknown_movement_type",
        f"Some movement types are not known. Counted as use: "
        f"{listed(types.texts(unknown & ~left_out)) or 'none'}. Left out: "
        f"{listed(types.texts(left_out)) or 'none'}. List all that are use, as with {cure}.",
        column="movement_type",
    )
    return left_out


def only_receipts(rows: Rows, context: Context) -> Rows:
    """Only goods receipts against an order, and their reversals, which become negative."""
    is_receipts = context.table.name == "receipts"
    rows = _booked(rows, context) if is_receipts else rows
    fields, others = rows.fields, rows.none()
    is_reversal = _debit_or_credit(rows, "H")
    if types := fields.get("movement_type"):
        kinds = rows_by_meaning(types, *MOVEMENTS)
        is_reversal |= kinds["receipt_reversal"]
        is_known = np.logical_or.reduce(list(kinds.values()))
        if not is_known.any():
            note_unknown_words("movement_type", types, is_known, others, "receipts", context)
        elif not picked("movement_type", context):
            # In `lead_times`, a row without a type is an order that is still open.
            others = ~kinds["receipt"] & ~kinds["receipt_reversal"] & (is_receipts | is_known)
            with_order = others & ~fields["order_id"].is_null if is_receipts else others
            _note_other_than_receipts(types, with_order, is_known, context)
        if is_receipts:
            _drop_lines_of_other_documents(fields, context)
            others |= fields["order_id"].is_blank
    rejected = fields.get("rejected_quantity")
    if rejected and not is_listed(context.headers["quantity"], "accepted"):
        fields["quantity"] = less(fields["quantity"], rejected)
    if (quantity := fields.get("quantity")) and is_reversal.any():
        numbers = quantity.numbers()
        fields["quantity"] = quantity.with_numbers(np.where(is_reversal, -np.abs(numbers), numbers))
    if others.any():
        context.detected["movements other than receipts"] = f"{others.sum():,} rows left out"
    return rows.without(others, "not a goods receipt")


def _note_other_than_receipts(types: Field, rows: Mask, is_known: Mask, context: Context) -> None:
    if named := types.texts(rows):
        context.note(
            "warning" if types.texts(rows & ~is_known) else "info",
            "movements_left_out",
            f"{rows.sum():,} rows of movement type {listed(named, 20)} were left out: they are "
            f"not goods receipts. To choose the types yourself, set {context.setting('where')}.",
        )


def _drop_lines_of_other_documents(fields: dict[str, Field], context: Context) -> None:
    """A line number beside no order is that of the material document."""
    lines = None if "line" in context.source.columns else fields.get("line")
    if lines and (fields["order_id"].is_blank & lines.matches("[1-9]")).any():
        del fields["line"]
        context.detected["column line"] = "not used: it numbers another document's lines"


def _booked(rows: Rows, context: Context) -> Rows:
    """Without drafts and the like. Moves between locations are given a type."""
    fields, left_out = rows.fields, rows.none()
    for name in (name for name in ("status", "receipt_status") if name in fields):
        marked = rows_meaning(fields[name], "not_booked")
        if (is_done := rows_meaning(fields[name], "done")).any():
            marked = ~is_done & ~fields[name].is_null
        known = is_done | rows_meaning(fields[name], "booked")
        note_unknown_words(name, fields[name], known, marked, "booked", context)
        if marked.any():
            message = (
                f"{marked.sum():,} rows were left out as not booked ({context.header_of(name)}: "
                f"{listed(fields[name].texts(marked))}). If they are, set "
                f"{context.columns_setting((name, ''))}."
            )
            context.note("info", "movements_left_out", message)
            left_out |= marked
    if fields.keys() >= {"source", "destination"}:
        if (types := _types_by_location(fields["source"], fields["destination"])) is not None:
            fields["movement_type"] = Field(types)
            context.headers.pop("movement_type", None)
        elif "movement_type" not in fields and len(rows.row_numbers):
            message = (
                f"No location under {context.header_of('destination')} is known as production or "
                f"a customer, so every move counts. To keep some, set {context.setting('where')}."
            )
            context.note("warning", "unknown_movement_type", message, column="destination")
    return rows.without(left_out, "not booked")


def _types_by_location(source: Field, destination: Field) -> pa.DictionaryArray | None:
    """None if no location is known. What comes out of production is output, not a reversal."""
    comes, goes = rows_by_meaning(source, *LOCATIONS), rows_by_meaning(destination, *LOCATIONS)
    from_outside, to_outside = (np.logical_or.reduce(list(each.values())) for each in (comes, goes))
    if not (from_outside | to_outside).any():
        return None
    types = {
        "transfer": from_outside == to_outside,
        "receipt": comes["supplier_location"],
        "return to supplier": goes["supplier_location"],
        "issue": goes["production_location"] | goes["customer_location"],
        "customer return": comes["customer_location"],
        "output": comes["production_location"],
        "counting": from_outside | to_outside,
    }
    return first_text([text_where(rows, name) for name, rows in types.items()])


def _debit_or_credit(rows: Rows, letter: str) -> Mask:
    """SAP's tables hold quantities without a sign, and the direction in another column."""
    directions = rows.fields.get("debit_credit")
    return directions.matches(f"^{letter}$") if directions else rows.none()


def with_use_positive(rows: Rows, context: Context) -> Rows:
    """Whichever way the file books it, use becomes positive and its reversals negative."""
    fields, given = rows.fields, rows.fields["quantity"]
    if transfers := fields.get("transfer"):
        fields["quantity"] = given.only(transfers.is_null)
    _turn_signs(rows, context)
    if transfers:
        numbers = np.where(transfers.is_null, fields["quantity"].numbers(), given.numbers())
        fields["quantity"] = given.with_numbers(numbers)
    if returned := fields.get("returned_quantity"):
        fields["quantity"] = less(fields["quantity"], returned)
    return rows


def _turn_signs(rows: Rows, context: Context) -> None:
    fields = rows.fields
    quantity = fields["quantity"]
    numbers = quantity.numbers()
    issues, reversals = rows.none(), rows.none()
    if types := fields.get("movement_type"):
        kinds = rows_by_meaning(types, *MOVEMENTS)
        issues, reversals = kinds["use"], kinds["use_reversal"]
    if _debit_or_credit(rows, "H").any():
        reversals = _debit_or_credit(rows, "S")
    negatives = int(np.count_nonzero(numbers < 0))
    if not negatives and reversals.any():
        fields["quantity"] = quantity.with_numbers(np.where(reversals, 0 - numbers, numbers))
        message = f"{reversals.sum():,} rows marked as reversals were subtracted from use."
        context.note("info", "reversals_subtracted", message, column="quantity")
        return
    # Where the types tell the issues, their sign decides, however much was reversed.
    is_negative = issues.any() and (numbers[issues] <= 0).all() and not context.source.sign
    if negatives * is_negative or _use_is_negative(numbers, negatives, fields, context):
        fields["quantity"] = quantity.with_numbers(0 - numbers)
        cure = context.setting('sign = "positive"')
        context.note(
            "info",
            "sign_turned",
            "Goods issues are booked negative, so the sign was turned: negative quantities count "
            f"as use, and positive ones as reversals. If that is wrong, set {cure}.",
            column="quantity",
        )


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
    # In tonnes, so that kilograms do not outweigh them.
    sizes = numbers * tonnes_per_unit(fields["unit"]) if "unit" in fields else numbers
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
