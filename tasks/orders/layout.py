"""The record arrays that the compiled netting and projection work on. Day 0 is the as-of day."""

from typing import Any, TypeAlias

import numpy as np

# A numpy record array, and one entry of it. Their fields are attributes.
Records: TypeAlias = Any
Record: TypeAlias = Any

# Stands for "no such day", and sorts after every real one.
NEVER = 10**7


def _fields(**names_by_type: str) -> list[tuple[str, str]]:
    return [(name, kind) for kind, names in names_by_type.items() for name in names.split()]


MATERIAL = np.dtype(
    [
        # Planning parameters. A quantity below `noise` is a rounding error. `shelf_life_days`
        # counts the day of arrival, and is NEVER for goods that keep; `life_days` is what an order
        # has left of it on its due day. `earliest_day` is the first on which a new order can
        # arrive. Demand that would take stock below `least_stock` is lost.
        *_fields(
            f8="order_cost holding_cost_per_day shortage_cost space_per_unit noise least_stock "
            "demand_per_day demand_after deviation stated_safety_stock early_stock stored_days "
            "multiple smallest largest min_interval_days interval_days order_quantity",
            i8="min_gap_days lead_days earliest_day life_days shelf_life_days",
        ),
        # Where it stands today. Its open orders are the lines from `first_line` to `end_line`.
        *_fields(f8="opening_stock blocked_stock", i8="first_line end_line"),
        # The state of a walk through the days. `slack` is the least stock above the safety stock
        # since the latest delivery, and `surplus` what rounding added to that delivery.
        *_fields(
            f8="on_hand slack surplus",
            i8="first_lot last_lot next_line next_arrival last_arrival delivered_day short_since",
        ),
        # What a projection found. `lowest` is the least stock after a day's use, `stock_days` the
        # sum of each day's mean stock, and a dip a day below the safety stock.
        *_fields(
            f8="lowest stock_days given_up lost expiring first_expiring",
            i8="stockout_day last_stockout_day stockout_days dip_day expiry_day last_expiry_day",
        ),
        # For the published tables and the findings. `agreed_` is without changes to open orders,
        # `dip_level` the safety stock on `dip_day`, `fullest_stock` that on the yard's fullest day.
        *_fields(
            f8="demand assumed proposed fullest_stock dip_level agreed_lowest",
            i8="agreed_stockout_day",
        ),
        # `follows_rule`: its lots are sized by the policy's interval rather than by the solver.
        *_fields(
            b1="is_stocked is_counted has_history has_conflicting_limits follows_rule was_cut"
        ),
        # Keeps the records aligned, with no stray bytes between them.
        ("padding", "i2"),
    ]
)

# One material on one day. A material has one entry more than the horizon has days.
DAY = np.dtype(
    _fields(
        # `scheduled` is what open orders bring, and `assumed` the supply assumed without a count.
        # `opening_lot` and `lot` are the stock whose last usable day this is, at first and now.
        # `stock` is after the day's receipts; what is `expired` goes after the day's use.
        f8="demand demand_before safety_stock scheduled assumed delivery opening_lot lot stock "
        "expired",
        # The first day from this one on which a new order can arrive, or the horizon's end; and the
        # day from which this day's delivery is needed.
        i4="next_receipt needed_day",
    )
)

# An open order line. It is counted on for `arrival_day`, and asked for by `wanted_day`.
LINE = np.dtype(_fields(f8="quantity", i8="row due_day expected_day arrival_day wanted_day"))

# What is due on one day: how many `orders` it takes, and the demand that is unmet when it comes.
DELIVERY = np.dtype(_fields(f8="quantity shortfall", i4="row day needed_day orders", b1="is_late"))

# A quantity of a material on a day: a published delivery, or a lot with its last usable day.
DATED = np.dtype(_fields(f8="quantity", i8="row day"))


def records(dtype: np.dtype[Any], shape: int | tuple[int, int], **fields: Any) -> Records:
    """A record array with the given fields, and zero in the others."""
    made = np.zeros(shape, dtype).view(np.recarray)
    for name, values in fields.items():
        made[name] = values
    return made
