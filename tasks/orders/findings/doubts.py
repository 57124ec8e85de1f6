"""Orders that someone should look at first: above all, those far beyond the usual.

A delivery has to cover a lead time, a review period and an order interval. It is compared with the
most that was used or ordered in so many days, where a stock lot or an open order counts as ordered.
An item with no use and no past order on record has nothing to be compared with.
"""

import numpy as np
import pandas as pd

from yardplan.findings import Finding
from yardplan.records.arrays import Floats, Ints
from yardplan.records.inputs import UNREAD, Inputs
from yardplan.records.network import Arcs, total_rates
from yardplan.records.periods import day_number, day_numbers, to_date
from yardplan.records.rows import rows_of
from yardplan.tasks.orders.findings.listing import for_items
from yardplan.tasks.orders.parameters.items import Parameters
from yardplan.tasks.orders.projection.deliveries import Deliveries
from yardplan.tasks.orders.results import Results
from yardplan.text import amount, counted

# A delivery is in doubt above this many times the most that was used or bought in the days that it
# has to cover. What a stated minimum order or safety stock explains may be further beyond.
_TIMES_USUAL, _TIMES_USUAL_IF_STATED = 4, 20
# One period that is this many times each of several others may be in another unit.
_TIMES_OTHERS, _FEWEST_OTHERS = 25, 3
_MAY_BE_PLACED = (
    "A decision on this material could not be read, so an order may have been placed already. "
    "Correct the row that the findings name."
)


def doubts(inputs: Inputs, parameters: Parameters, results: Results) -> pd.Series:
    """For each delivery, why it is in doubt; else missing."""
    items, deliveries, count = parameters.items, results.deliveries, len(inputs.items)
    days = np.ones(count, np.int64)
    protection_days = items.terms.lead_days + parameters.workdays.review_days
    # In a network a lot may follow the rhythm of other stages, and not its own interval.
    in_network = parameters.labels["is_giver"].to_numpy() | ~items.is_bought
    shared_days = parameters.horizon_days / np.bincount(deliveries.row, None, len(items)).clip(1)
    interval_days = np.maximum(items.interval_days, shared_days * in_network)
    days[parameters.item_of_row] = protection_days + np.ceil(interval_days)
    purchases = inputs.lead_times[["item", "ordered_on", "quantity"]].dropna(subset="quantity")
    at_hand = np.zeros(count)
    for table in (inputs.stock, inputs.open_orders):
        np.maximum.at(at_hand, table["item"], table["quantity"].to_numpy(float))
    has_records = inputs.consumption.row_count + np.bincount(purchases["item"], None, count) > 0
    mean, largest = _mean_and_largest(inputs, days)
    passed_on = _passed_on(inputs, mean / days, largest, days, parameters.horizon_days)
    least = np.where(has_records | (passed_on > 0), np.maximum(mean + passed_on, at_hand), np.inf)
    least = least[parameters.item_of_row]

    texts, suspects = {}, np.flatnonzero(deliveries.quantity > _TIMES_USUAL * least[deliveries.row])
    rows, firsts = np.unique(deliveries.row[suspects], return_index=True)
    for row, own in zip(rows, np.split(suspects, firsts)[1:], strict=True):
        item = parameters.item_of_row[row]
        use = inputs.consumption.read(slice(item, item + 1))
        bought, outlier = rows_of(purchases, slice(item, item + 1)), _outlier(use.quantity)
        used = _most_within(use.first_day, use.quantity * (use.quantity != outlier), days[item])
        order_day, ordered = day_numbers(bought["ordered_on"]), bought["quantity"].to_numpy()
        usual = max(
            used + passed_on[item], _most_within(order_day, ordered, days[item]), at_hand[item]
        )
        lines = items.terms, deliveries.row[own], deliveries.source[own]
        smallest = parameters.sources.term("smallest", *lines).max()
        stated, per_day = smallest + items.stated_safety_stock[row], items.demand_per_day[row]
        limit = min(stated + _TIMES_USUAL * usual, _TIMES_USUAL_IF_STATED * usual)
        for delivery in own[(deliveries.quantity[own] > limit) & (usual > 0)]:
            quantity = deliveries.quantity[delivery]
            if quantity <= 2 * smallest and smallest > 1:
                cause = "Check its minimum order and multiple, and their unit."
            elif quantity <= 2 * items.stated_safety_stock[row]:
                cause = "Check the safety stock that `materials` states, and its unit."
            elif outlier:
                cause = (
                    f"That leaves out one period's use of {parameters.quantity(row, outlier)}, "
                    "which is far above all others. Check that figure and its unit."
                )
            elif results.items.stock.usable[row] < -quantity / 2:
                cause = "It makes up a negative stock. Check the count."
            elif row in parameters.sources.row and quantity > 2 * per_day * days[item]:
                cause = "It may be bought ahead for its supplier's terms. Check prices and costs."
            elif inputs.items["demand_source"].iat[item] == "plan":
                cause = "Check the figures and the unit of its demand plan."
            else:
                since = f" since {to_date(use.first_day[0])}" if len(use) else ""
                cause = (
                    f"It rests on a forecast from its use{since}. Check that this use will go on."
                )
            texts[delivery] = (
                f"{parameters.quantity(row, quantity)} is {amount(round(quantity / usual))} times "
                f"the most that was used or bought in any {counted(days[item], 'day')} "
                f"({parameters.quantity(row, usual)}). {cause}"
            )
    unread = parameters.planned_rows(inputs.decisions[inputs.decisions["state"] == UNREAD])
    doubt = pd.Series(texts, dtype="str").reindex(range(len(deliveries)))
    return doubt.mask(np.isin(deliveries.row, unread["row"]), _MAY_BE_PLACED)


def _mean_and_largest(inputs: Inputs, days: Ints) -> tuple[Floats, Floats]:
    """Each item's use over so many days, without its largest period; and that period's.

    The first is a quick figure that is never above `_most_within`.
    """
    mean, largest = np.zeros((2, len(days)))
    for use in inputs.consumption.batches():
        first, _ = use.by_item()
        span_days, item = day_number(inputs.as_of) + 1 - use.first_day[first], use.item[first]
        largest[item] = np.maximum.reduceat(use.quantity, first)
        total = np.add.reduceat(use.quantity, first) - largest[item]
        mean[item] = total / np.ceil(span_days / days[item])
    return mean, largest


def _passed_on(
    inputs: Inputs, per_day: Floats, largest: Floats, days: Ints, horizon_days: int
) -> Floats:
    """By item: the recorded use that it serves further on; infinite if a plan has no records."""
    if not len(arcs := Arcs.of(inputs)):
        return np.zeros(len(days))
    is_unknown = (inputs.consumption.row_count == 0) & inputs.items["item"].isin(
        inputs.demand_plan["item"]
    )
    rates = arcs.mean_rates(len(days), 0, horizon_days)
    rates = rates @ total_rates(rates)
    return np.asarray(rates @ np.where(is_unknown, np.inf, largest) + rates @ per_day * days)


def _outlier(use: Floats) -> float:
    """The one quantity that is far above all others, or 0."""
    largest = np.sort(use[use > 0])[::-1]
    is_far = len(largest) > _FEWEST_OTHERS and largest[0] > _TIMES_OTHERS * largest[1]
    return float(largest[0]) if is_far else 0.0


def _most_within(day: Ints, quantity: Floats, days: int) -> float:
    before = np.append(0, quantity.clip(0).cumsum())
    return float((before[day.searchsorted(day + days)] - before[:-1]).max(initial=0))


def doubt_findings(
    parameters: Parameters, deliveries: Deliveries, texts: pd.Series
) -> list[Finding]:
    """One for each item, about its first delivery that is in doubt."""
    doubtful = np.flatnonzero(texts.notna())
    rows, first = np.unique(deliveries.row[doubtful], return_index=True)
    delivery: dict[int, int] = dict(zip(rows.tolist(), doubtful[first].tolist(), strict=True))

    def message(row: int) -> str:
        due_on = parameters.workdays.text(deliveries.day[delivery[row]])
        return f"Look at the order due on {due_on} before you place it. {texts[delivery[row]]}"

    soonest = rows[np.argsort(deliveries.day[doubtful[first]], kind="stable")]
    return for_items(parameters, soonest, "order_in_doubt", message, "orders")
