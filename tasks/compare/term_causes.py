"""What has changed in the prices and terms of the suppliers whose orders have changed."""

import json
from collections.abc import Iterator
from typing import Any

from yardplan.tasks.compare.causes import Cause, Row
from yardplan.tasks.compare.shifts import moved_share

# As `outlook.supplier_terms` has them for one supplier.
Terms = dict[str, Any]

_FIGURES = {
    "unit_cost": "price",
    "planned_lead_time_days": "planned lead time in days",
    "min_order_quantity": "minimum order",
    "order_multiple": "order multiple",
    "share": "share",
    "delivery_cost": "delivery cost",
    "load_capacity": "load capacity",
    "min_order_value": "minimum order value",
}
_MORE_IS_BETTER = ("share", "load_capacity")
# A term that moves by a fifth explains a whole order.
_LEVERAGE = 5


def term_causes(row: Row) -> Iterator[Cause]:
    """`row` has the suppliers of the changed orders, and those that `lost` or `won` one.

    A supplier loses an order only by a change for the worse, and wins one by a change for the
    better, so other changes are not named.
    """
    texts = row["supplier_terms_before"], row["supplier_terms_after"]
    before, after = (json.loads(text) if isinstance(text, str) else None for text in texts)
    lost, won, size = row["lost"], row["won"], row["size"]
    if before is None or after is None:
        if before or after:
            now = "now" if after else "no longer"
            yield Cause("supplier_terms", f"It is {now} planned with suppliers' terms.", size)
        elif lost:
            sentence = (
                f"Its supplier went from {row['supplier_id_before']} to {row['supplier_id_after']}."
            )
            if row["supplier_id_before"] != row["supplier_id_after"]:
                yield Cause("master_data", sentence, 2 * size)
        return
    for name in sorted(row["suppliers"]):
        if (name in before) != (name in after):
            now = "now" if name in after else "no longer"
            yield Cause("supplier_terms", f"{name} is {now} among its suppliers.", 2 * size)
        elif name in before:
            today = f"{row['starts_on_after']:%Y-%m-%d}"
            for sentence, share, is_better in _changes(name, before[name], after[name], today):
                if name not in lost | won:
                    yield Cause("supplier_terms", sentence, min(_LEVERAGE * share, 1) * size)
                elif is_better is None or name in (won if is_better else lost):
                    yield Cause("supplier_terms", sentence, 2 * size)


def _changes(
    name: str, before: Terms, after: Terms, today: str
) -> Iterator[tuple[str, float, bool | None]]:
    """Each in words, with the share by which it moved, and whether for the better, if known."""
    old, new = (
        {
            (least, first): (price, last)
            for least, first, last, price in terms["prices"]
            if not "" < last < today
        }
        for terms in (before, after)
    )
    for key in sorted(old.keys() | new.keys()):
        least, first = key
        scope = f" for {least:,.6g} or more" * (least > 0) + f" from {first} on" * (first > today)
        if key not in old:
            sentence = f"{name} has a new price of {new[key][0]:,.6g}{scope}."
            others = [price for price, _ in old.values()]
            is_lower = {new[key][0] < price for price in others}
            yield sentence, 1.0, is_lower.pop() if len(is_lower) == 1 else None
        elif key not in new:
            yield f"The price of {old[key][0]:,.6g} of {name}{scope} is withdrawn.", 1.0, None
        elif (share := float(moved_share(old[key][0], new[key][0]))) > 0:
            change = f"from {old[key][0]:,.6g} to {new[key][0]:,.6g}"
            yield f"The price of {name}{scope} went {change}.", share, new[key][0] < old[key][0]
        elif old[key][1] != new[key][1]:
            end = f"now ends on {new[key][1]}" if new[key][1] else "no longer ends"
            yield f"The price of {name}{scope} {end}.", 1.0, None
    for field, words in _FIGURES.items():
        was, is_now = before.get(field, 0), after.get(field, 0)
        # The item's own price stands behind the offers, and is its cost in the master data.
        if was != is_now and not (field == "unit_cost" and new):
            show = "{:.0%}" if field == "share" else "{:,.6g}"
            change = " to ".join(show.format(one) if one else "none" for one in (was, is_now))
            is_better = (is_now > was) == (field in _MORE_IS_BETTER)
            yield (
                f"The {words} of {name} went from {change}.",
                float(moved_share(was, is_now)),
                is_better,
            )
    if before.get("delivery_days") != after.get("delivery_days"):
        days = after.get("delivery_days", "any day").replace(",", ", ")
        yield f"{name} now delivers on {days}.", 1.0, None
