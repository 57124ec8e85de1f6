"""Why each order goes to its supplier, and on its day.

The solver gives no reasons. Each code is a fact that is checked of the finished orders, and a line
gets the first that holds. Days count from the as-of day.
"""

import numpy as np
import pandas as pd

from yardplan.demand import days_after
from yardplan.records.arrays import Bools
from yardplan.records.inputs import Inputs
from yardplan.tasks.orders.buying.deliveries import NOISE
from yardplan.tasks.orders.buying.prices import source_rows
from yardplan.tasks.orders.buying.terms import quoted
from yardplan.tasks.orders.parameters.terms import whole_above
from yardplan.tasks.orders.parameters.workdays import Workdays

_NO_SINGLE_REASON = "whole_plan"
_DELIVERY = ["supplier_id", "site_id", "due_on"]
_OF_LAST_RUN = ["proposal_id", "supplier_id", "due_on", "supplier_reason", "day_reason"]


def reasons(
    inputs: Inputs,
    workdays: Workdays,
    sources: pd.DataFrame,
    orders: pd.DataFrame,
    deliveries: pd.DataFrame,
    open_orders: pd.DataFrame,
    published: pd.DataFrame | None,
) -> pd.DataFrame:
    """The orders' `TERM_COLUMNS`. Each has its row in `deliveries` as `delivery`.

    `sources` is as `with_shares` gives it, and says which items are ordered by_rule.
    """
    lines = _lines(inputs, workdays, sources, orders, deliveries)
    arrivals = pd.concat([deliveries[_DELIVERY], inputs.with_ids(open_orders)[_DELIVERY]])
    other = _cheapest_others(inputs, workdays, sources, lines, arrivals.drop_duplicates())
    before = (orders[:0] if published is None else published).reindex(columns=_OF_LAST_RUN)
    before = before.dropna(subset="proposal_id").drop_duplicates("proposal_id")
    before = before.set_index("proposal_id").reindex(orders["proposal_id"])

    def is_kept(column: str, reason: str) -> Bools:
        """It had a reason in the last run, which holds no longer."""
        had_reason = before[reason].notna() & ~before[reason].isin([_NO_SINGLE_REASON, "fixed"])
        is_same = before[column].astype(orders[column].dtype).array == orders[column].array
        return np.asarray(had_reason.to_numpy() & is_same & ~lines["by_rule"])

    of_supplier = _of_supplier(inputs, lines, other)
    of_supplier["kept"] = is_kept("supplier_id", "supplier_reason")
    of_day = _of_day(inputs, workdays, lines)
    of_day["kept"] = is_kept("due_on", "day_reason")
    return pd.DataFrame(
        {
            "supplier_reason": _first(of_supplier).where(lines["supplier_id"].notna()),
            "day_reason": _first(of_day),
            "other_supplier_id": other["supplier_id"],
            "other_unit_price": other["unit_price"],
        }
    ).set_axis(orders.index)


def _first(facts: "dict[str, pd.Series | Bools]") -> pd.Series:
    holds = [np.asarray(one, bool) for one in facts.values()]
    first = np.select(holds, list(np.arange(len(holds))), len(holds))
    return pd.Series(pd.array([*facts, _NO_SINGLE_REASON], dtype="str").take(first))


def _lines(
    inputs: Inputs,
    workdays: Workdays,
    sources: pd.DataFrame,
    orders: pd.DataFrame,
    deliveries: pd.DataFrame,
) -> pd.DataFrame:
    """Each order beside the terms of its source, and the rest of its delivery."""
    delivery = orders["delivery"].to_numpy()
    own = ["item", "supplier_id", "quantity", "unit_price", "value", "is_fixed", "release_on"]
    lines = orders[[*own, "due_on"]].reset_index(drop=True)
    # Only a fixed order can have a supplier that is no source, and it needs no terms.
    main = np.zeros(len(inputs.items), np.int64)
    main[sources["item"][sources["is_main"]]] = np.flatnonzero(sources["is_main"])
    source = source_rows(inputs, lines)
    source = np.where(source < 0, main[lines["item"]], source)
    terms = sources.drop(columns=["item", "supplier_id"]).take(source).reset_index(drop=True)
    whole = deliveries.take(delivery).reset_index(drop=True)
    own_lines = lines.groupby([delivery, "item"])["quantity"].transform("size")
    day = days_after(lines["due_on"], workdays.start)
    needed_on = orders["needed_on"].fillna(orders["due_on"].max() + pd.Timedelta(days=7))
    return lines.join(terms).assign(
        source=source,
        day=day,
        needed_day=days_after(needed_on, workdays.start),
        is_shared=((whole["lines"] > own_lines) | whole["is_booked"])
        & (terms["delivery_cost"] + terms["min_order_value"] > 0),
        fills_minimum=(whole["missing_value"] == 0)
        & (whole["value"] + whole["booked_value"] - lines["value"] < terms["min_order_value"]),
        paid_for_delivery=whole["delivery_cost"].fillna(0),
    )


def _cheapest_others(
    inputs: Inputs,
    workdays: Workdays,
    sources: pd.DataFrame,
    lines: pd.DataFrame,
    arrivals: pd.DataFrame,
) -> pd.DataFrame:
    """For each line, the other source that would ask least for it; empty if none has a price."""
    several = sources[: len(inputs.sources)]
    pairs = lines[["item", "quantity", "day", "due_on"]].assign(
        line=lines.index, chosen=lines["supplier_id"]
    )
    pairs = pairs.merge(several, on="item")
    pairs = pairs[pairs["supplier_id"] != pairs["chosen"]]
    release_day = workdays.last_release((pairs["day"] - pairs["lead_days"]).to_numpy(np.int64))
    multiple = pairs["multiple"].where(pairs["multiple"] > 0)
    lots = whole_above((pairs["quantity"] / multiple).to_numpy(float))
    quantity = (lots * multiple).fillna(pairs["quantity"])
    pairs = pairs.assign(
        quantity=np.maximum(quantity, pairs["smallest"]),
        release_on=workdays.dates(release_day.clip(workdays.first_release)),
    )
    pairs = pairs.assign(unit_price=quoted(inputs, pairs)).dropna(subset="unit_price")
    pairs = pairs.sort_values(["line", "unit_price"]).drop_duplicates("line")
    pairs["site_id"] = inputs.items["site_id"].array.take(pairs["item"].to_numpy())
    comes = pairs[_DELIVERY].merge(arrivals, "left", indicator=True)["_merge"] == "both"
    weekday = pairs["due_on"].dt.day_of_week.to_numpy()
    pairs = pairs.assign(
        own_delivery=1.0 - comes.to_numpy(),
        is_closed=1.0 - (pairs["delivery_days"].to_numpy() >> weekday & 1),
    )
    return pairs.set_index("line").reindex(lines.index)


def _of_supplier(
    inputs: Inputs, lines: pd.DataFrame, other: pd.DataFrame
) -> "dict[str, pd.Series | Bools]":
    price, other_price = lines["unit_price"], other["unit_price"]
    is_dearer = price > other_price * (1 + NOISE)
    is_single = lines["source"] >= len(inputs.sources)
    small_price = quoted(inputs, lines.assign(quantity=lines["smallest"]))
    has_break = (price < small_price) & (is_single | (other_price < small_price))
    is_too_small = other["smallest"] > lines["quantity"] * (1 + NOISE)
    is_too_small |= (
        other["quantity"] * other_price < other["min_order_value"] * other["own_delivery"]
    )
    other_total = other_price * lines["quantity"] + other["delivery_cost"] * other["own_delivery"]
    is_in_vain = other["earliest_day"] > np.maximum(lines["day"], lines["needed_day"])
    return {
        "fixed": lines["is_fixed"],
        "usual_supplier": ~is_single & (lines["by_rule"] | (price.isna() & lines["share"].isna())),
        "price_break": has_break & ~is_dearer & ~lines["by_rule"],
        "only_source": is_single,
        "lowest_price": price.notna() & ~is_dearer,
        "bridge": is_dearer & is_in_vain,
        "contract_share": lines["beyond_share"] < lines["largest_order"],
        "smaller_minimum": is_dearer & is_too_small,
        "cheaper_delivery": is_dearer
        & ~lines["is_shared"]
        & (lines["value"] + lines["paid_for_delivery"] < other_total),
        "joins_delivery": lines["is_shared"],
        "delivery_days": is_dearer & (other["is_closed"] == 1),
    }


def _of_day(
    inputs: Inputs, workdays: Workdays, lines: pd.DataFrame
) -> "dict[str, pd.Series | Bools]":
    day, needed_day, lead_days = (
        lines[name].to_numpy(np.int64) for name in ("day", "needed_day", "lead_days")
    )
    is_early = day < needed_day
    release_day = days_after(lines["release_on"], workdays.start)
    latest_release = np.maximum(workdays.last_release(needed_day - lead_days), release_day)
    later_price = quoted(inputs, lines.assign(release_on=workdays.dates(latest_release)))
    next_day = workdays.next_delivery(day + 1, lines["delivery_days"].to_numpy())
    is_chosen = is_early & ~lines["by_rule"]
    return {
        "fixed": lines["is_fixed"],
        "needed": day == needed_day,
        "earliest": ~is_early & (day <= lines["earliest_day"]),
        "working_day": is_early & (workdays.on_or_after(day + 1) > needed_day),
        "delivery_day": is_early & (next_day > needed_day),
        "price_rise": is_chosen & (later_price > lines["unit_price"] * (1 + NOISE)),
        "minimum_value": is_chosen & lines["is_shared"] & lines["fills_minimum"],
        "shares_delivery": is_chosen & lines["is_shared"],
        "review_day": is_early & (latest_release == release_day) & (workdays.review_days > 1),
    }
