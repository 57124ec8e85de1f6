"""What each source can bring, by the day of arrival, and what that means for netting."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from yardplan.records.arrays import Bools, Floats, Ints
from yardplan.tasks.orders.netting.requirements import Requirements
from yardplan.tasks.orders.parameters.sources import Lines, Sources
from yardplan.tasks.orders.parameters.terms import OrderTerms, whole_above
from yardplan.tasks.orders.parameters.workdays import Workdays
from yardplan.tasks.orders.records import NEVER, ByRow


@dataclass(frozen=True)
class OfferRows(ByRow):
    """By source, then by day and then by quantity. Of those that hold, the last one counts."""

    source: Ints
    min_quantity: Floats
    # The days of arrival. One that can never be used has a last_day of -1.
    first_day: Ints
    last_day: Ints
    # NaN where the supplier names none.
    unit_price: Floats
    # What the solver reckons with: never missing, and never more for a larger line.
    planned_price: Floats

    def find(self, lines: Lines) -> Ints:
        """The offer that holds for each line, or -1."""
        first, end = (self.row.searchsorted(lines.row + more) for more in (0, 1))
        found, line, offer = np.full(len(lines), -1), np.arange(len(lines)), end - 1
        while (is_left := offer >= first[line]).any():
            line, offer = line[is_left], offer[is_left]
            holds = self.source[offer] == lines.source[line]
            holds &= lines.quantity[line] >= self.min_quantity[offer] * (1 - 1e-9)
            day = lines.day[line]
            holds &= (self.first_day[offer] <= day) & (day <= self.last_day[offer])
            found[line[holds]] = offer[holds]
            line, offer = line[~holds], offer[~holds] - 1
        return found

    def usable(self, is_free: Bools) -> "OfferRows":
        return self[is_free[self.row] & (self.last_day >= 0)]

    def least(self, values: Floats | Ints) -> "OfferRows":
        """Each item's offer with the least of `values`."""
        order = np.lexsort((values, self.row))
        return self[order[np.diff(self.row[order], prepend=-1) > 0]]


def offer_rows(
    prices: pd.DataFrame, sources: Sources, workdays: Workdays, horizon_days: int
) -> OfferRows:
    """`prices` has each source's unit_price at every release_day and quantity where it may change.

    Its other columns are the source's row, its entry in `sources`, and is_fallback.
    """
    prices = prices.sort_values(["entry", "release_day", "quantity"], ignore_index=True)
    spans = prices.groupby(["entry", "release_day"], sort=False)
    prices["span"], starts = spans.ngroup(), spans.head(1)
    ends = starts.groupby("entry")["release_day"].shift(-1, fill_value=horizon_days)
    prices["end_day"] = ends.to_numpy()[prices["span"]]
    # The supplier that can always be used is planned at its nearest price where it names none.
    nearest = prices.groupby("span")["unit_price"].bfill()
    usual = nearest.groupby(prices["span"]).transform("first").groupby(prices["entry"])
    dearest = prices.groupby("row")["unit_price"].transform("max")
    nearest = nearest.fillna(usual.ffill()).fillna(usual.bfill()).fillna(dearest).fillna(0.0)
    prices["planned_price"] = prices["unit_price"].fillna(nearest.where(prices["is_fallback"]))
    prices = prices.dropna(subset="planned_price")
    prices = prices[~_is_like_last(prices[["span", "unit_price"]].fillna(-1))]

    entry = prices["entry"].to_numpy()
    row, terms = sources.row[entry], sources.terms[entry]
    quantity = np.maximum(prices["quantity"].to_numpy(float), terms.smallest)
    step = np.where(terms.multiple > 0, terms.multiple, 1.0)
    quantity = np.where(terms.multiple > 0, whole_above(quantity / step) * step, quantity)
    first_day, end_day = (
        workdays.next_release(prices[name].to_numpy()) + terms.lead_days
        for name in ("release_day", "end_day")
    )
    first_day = workdays.next_delivery(first_day, terms.delivery_days).clip(terms.earliest_day)
    last_day = np.minimum(end_day, horizon_days) - 1
    # Whole multiples can lift a line over the next break.
    rungs = pd.DataFrame({"span": prices["span"].to_numpy(), "quantity": quantity})
    is_usable = ~_is_like_last(rungs[::-1])[::-1] & (first_day <= last_day)
    is_usable &= (quantity <= terms.largest * (1 + 1e-9)) & ~terms.has_conflicting_limits
    cheapest = prices["planned_price"].where(is_usable).groupby(prices["span"]).cummin()
    return OfferRows(
        row,
        source=entry - sources.row.searchsorted(row),
        min_quantity=quantity,
        first_day=first_day,
        last_day=np.where(is_usable, last_day, -1),
        unit_price=prices["unit_price"].to_numpy(float),
        planned_price=cheapest.fillna(prices["planned_price"]).to_numpy(float),
    )


def _is_like_last(rows: pd.DataFrame) -> Bools:
    return np.asarray((rows == rows.shift()).all(axis=1))


def with_offers(gross: Requirements, offers: OfferRows, is_free: Bools) -> Requirements:
    """The requirements if the free items can be supplied by any of their sources."""
    items, sources, horizon_days = gross.items, gross.sources, gross.horizon_days
    if not len(offers := offers.usable(is_free & items.is_stocked)):
        return gross
    day, (rows, firsts) = np.arange(horizon_days), np.unique(offers.row, return_index=True)
    weekdays = sources.terms.delivery_days[sources.entry(offers.row, offers.source)]
    can_come = gross.workdays.can_deliver(weekdays, horizon_days)
    can_come &= (offers.first_day[:, None] <= day) & (day <= offers.last_day[:, None])
    receipts = np.where(np.logical_or.reduceat(can_come, firsts), day, horizon_days)
    next_receipt, earliest_day = gross.next_receipt.copy(), items.terms.earliest_day.copy()
    next_receipt[rows, :-1] = np.minimum.accumulate(receipts[:, ::-1], axis=1)[:, ::-1]
    earliest_day[rows] = next_receipt[rows, 0]

    # Goods that do not keep need not waste a large minimum if another source has a small one.
    finest = offers.least(offers.min_quantity)
    finest = finest[items.life_days[finest.row] < NEVER]
    smallest, multiple = items.terms.smallest.copy(), items.terms.multiple.copy()
    smallest[finest.row] = finest.min_quantity
    multiple[finest.row] = sources.terms.multiple[sources.entry(finest.row, finest.source)]
    terms = replace(items.terms, earliest_day=earliest_day, smallest=smallest, multiple=multiple)
    return replace(
        gross,
        items=replace(items, terms=terms),
        next_receipt=next_receipt,
        safety_stock=_while_bridging(gross, offers.least(offers.first_day)),
    )


def _while_bridging(gross: Requirements, quickest: OfferRows) -> Floats:
    """Until the main supplier can deliver, the safety stock need only cover the quickest source.

    The rest is there to absorb just such dips, and is not worth a dearer source's price.
    """
    sources, rows, review_days = gross.sources, quickest.row, gross.workdays.review_days
    main = sources.terms[sources.is_main][np.isin(sources.row[sources.is_main], rows)]
    lead_days = sources.terms.lead_days[sources.entry(rows, quickest.source)]
    share = np.sqrt((lead_days + review_days) / (main.lead_days + review_days))
    safety_stock, whole = gross.safety_stock.copy(), gross.safety_stock[rows]
    floor = np.maximum(whole * share[:, None], gross.items.stated_safety_stock[rows, None])
    is_early = np.arange(gross.horizon_days) < main.earliest_day[:, None]
    safety_stock[rows] = np.where(is_early, np.minimum(floor, whole), whole)
    return safety_stock


def quickest_terms(
    terms: OrderTerms, sources: Sources, offers: OfferRows, is_free: Bools
) -> OrderTerms:
    """The items' terms with the days of each one's quickest source, for what is reported."""
    offers = offers.usable(is_free)
    first = offers.least(offers.first_day)
    own = sources.terms[sources.entry(first.row, first.source)]
    is_held_up = own.is_refused & (first.first_day == own.earliest_day)
    days = {
        "lead_days": own.lead_days,
        "earliest_day": first.first_day,
        "unrefused_day": np.where(is_held_up, own.unrefused_day, first.first_day),
    }
    columns = {name: getattr(terms, name).copy() for name in days}
    for name, values in days.items():
        columns[name][first.row] = values
    return replace(terms, **columns)
