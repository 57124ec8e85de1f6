"""The safety stock of a plant that looks at its stock at every review.

With lead time L and reviews R days apart, an order goes out when stock plus open orders (the
position) is below the reorder point r, and lifts it to S. Stock only falls between two receipts, so
the chance that a receipt finds the item short is

    P(D(L) > S)  +  the sum over the cycle's reviews of  P(D(L + R) > y) - P(D(L) > y)

where D(n) is demand over n days and y the position after the review. The sum counts the stock-outs
that begin in a cycle, which is also the shortage that one more unit of r would save.

At most reviews y is well above r, so this asks for less than the textbook's quantile of D(L + R). A
risk never puts r below the planned demand over L + R, so very steady use runs short less often than
it may. A cheap shortage can put it there.

With a shortage cost and a backlog, the risk comes out near the textbook's

    holding cost a year × order quantity / (shortage cost × demand a year)

With lost demand and n orders under way, a unit saves about 1/√n of what it saves with a backlog.
That is an approximation, which the tests compare with the best simulated cost.
"""

from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from yardplan.demand import economic_interval_days
from yardplan.records.arrays import Bools, Floats, sums_before
from yardplan.records.columns import Columns
from yardplan.records.demand_model import DemandModel, Distribution

# Reorder points are tried at these normal scores of the demand, and at shares of the lowest.
_SCORES = np.array([-2.5, -1.8, -1.2, -0.7, -0.3, 0.1, 0.5, 0.9, 1.3, 1.7, 2.1, 2.6, 3.2, 4, 5, 7])
_LOWER_SHARES = np.array([0, 0.5, 0.75, 0.9])
# Positions just above the reorder point matter most, so the cells are finest there.
_CELL_EDGES = np.linspace(0, 1, 13) ** 1.7
# A position below this share of the protected demand is as good as empty.
_EMPTY_SHARE = 0.01
_TINY = 1e-100


@dataclass(frozen=True)
class PlanningParameters(Columns):
    """One entry an item. Costs are by the day, and a missing number is NaN."""

    lead_time_days: Floats
    # With the wait for a supplier's delivery day.
    review_days: Floats
    order_cost: Floats
    holding_cost_per_day: Floats
    shortage_cost: Floats
    # Where there is a shortage cost this is a ceiling, and NaN if none was stated.
    demand_risk: Floats
    # The larger of the minimum order and the multiple, or 0.
    smallest_order: Floats
    largest_order: Floats
    shortest_interval_days: Floats
    longest_interval_days: Floats
    # The share of its cheapest order that the yard has room for.
    room: Floats
    # Limits on an estimated safety stock, or inf: `safety.max_times_peak_use`, and the days of
    # demand that the shelf life leaves for it.
    times_peak_use: Floats
    usable_days: Floats
    # In a network: the days that an order waits for its givers, on top of its lead time.
    wait_days: Floats

    def interval_days(self, demand_per_day: Floats) -> Floats:
        """That of the economic order quantity, within the limits."""
        per_day = np.maximum(demand_per_day, _TINY)
        economic = economic_interval_days(self.order_cost, self.holding_cost_per_day, per_day)
        longest = np.fmin(self.longest_interval_days, self.largest_order / per_day)
        return np.fmax(np.minimum(economic, longest) * self.room, self.shortest_interval_days)

    def cycle_days(self, demand_per_day: Floats) -> Floats:
        """The interval, as the whole number of review periods that costs least."""
        periods = self.interval_days(demand_per_day) / self.review_days
        whole = np.maximum(np.ceil(np.hypot(0.5, periods) - 0.5), 1)
        # A lot for two periods must pay for its margin too. Where it may not, orders can come at
        # every review, and a stated risk has to hold for those.
        may_be_single = (periods**2 < 3 - 1 / self.review_days) & np.isnan(self.shortage_cost)
        return np.asarray(np.where(may_be_single, 1, whole) * self.review_days)

    def limited(
        self, level: Floats, peak_use: Floats, planned: Floats, per_day: Floats, rule: ArrayLike
    ) -> tuple[Floats, NDArray[np.str_]]:
        """A `level` for a window with `planned` demand, within both limits; and what decided it."""
        by_peak = self.times_peak_use[:, None] * (peak_use + _TINY)
        by_shelf_life = planned + self.usable_days[:, None] * (per_day + _TINY)
        limit = np.minimum(by_peak, by_shelf_life)
        is_limited = (limit < level * (1 - 1e-9)) & (per_day > _TINY)
        limit_rule = np.where(by_peak < by_shelf_life, "peak_use", "shelf_life")
        return np.where(is_limited, limit, level), np.where(is_limited, limit_rule, rule)


@dataclass(frozen=True)
class SafetyStock(Columns):
    # The reorder point less the planned demand over the lead time and a review period.
    quantity: Floats
    # The share of receipts that will find the item short, as stated or as the costs imply.
    risk: Floats
    # What decided it, as `plan.safety_stock_rule` names it.
    rule: NDArray[np.str_]
    is_stocked: Bools


def review_safety_stock(
    model: DemandModel,
    terms: PlanningParameters,
    demand_per_day: Floats,
    *,
    is_lost: bool,
) -> SafetyStock:
    """At a steady planned `demand_per_day`. With `is_lost`, unmet demand does not wait."""
    planned = np.maximum(demand_per_day, _TINY)[:, None]
    expected = planned * model.uplift[:, None]
    lead_days = (terms.lead_time_days + terms.wait_days)[:, None]
    review_days = terms.review_days[:, None]
    days = lead_days + review_days
    interval_days = terms.cycle_days(demand_per_day)[:, None]
    holding, price = terms.holding_cost_per_day[:, None], terms.shortage_cost[:, None]
    has_price = ~np.isnan(price)
    by_cost = holding * interval_days / (price + holding * interval_days + _TINY)
    tail = np.fmin(by_cost.clip(1e-6), terms.demand_risk[:, None])
    protected, before = (model.distribution(n, expected * n, tail) for n in (days, lead_days))

    points = protected.at_score(_SCORES)
    points = np.hstack([points[:, :1] * _LOWER_SHARES, points])
    reach = points[:, -3:-2] - points[:, 4:5] + expected * review_days
    surplus = planned * (interval_days - review_days)
    above, visits, cycle_reviews = _positions(model, terms, expected, surplus, reach)
    positions = points[:, :, None] + above[:, None, :]
    short_after, short_before = (_deeper(d).exceeds(positions) for d in (protected, before))
    begun = np.einsum("lpc,lc->lp", short_after - short_before, visits).clip(0)
    lasting = short_before[:, :, -1]
    risk, saved = begun + lasting, begun
    if is_lost:
        # Lost demand takes nothing from the orders under way, so each stock-out is shorter.
        under_way = 1 + lead_days / (cycle_reviews * review_days)
        saved = np.maximum(begun / np.sqrt(under_way), risk / under_way)
        risk = np.maximum(begun, risk / np.sqrt(under_way))
    in_stock = 1 - np.einsum("lpc,lc->lp", short_after, visits) / cycle_reviews

    is_stated = ~np.isnan(terms.demand_risk[:, None])
    for_risk = _crossing(points, risk, np.nan_to_num(terms.demand_risk[:, None], nan=1))
    # A lump that takes the position below r takes it a whole lot below.
    lot = model.lot_within(protected)
    for_risk += np.minimum(surplus, lot) / 4
    for_risk = np.maximum(model.in_whole_lots(for_risk, protected), planned * days)
    held = holding * cycle_reviews * review_days * in_stock.clip(0)
    for_cost = model.in_whole_lots(_cheapest(points, held, np.nan_to_num(price) * saved), protected)
    is_by_cost = has_price & (~is_stated | (for_cost >= for_risk))
    is_certain = model.variance_over(days, expected * days) <= (1e-9 * expected * days) ** 2
    wanted = np.where(is_certain, expected * days, np.where(is_by_cost, for_cost, for_risk))
    point, rule = terms.limited(
        wanted,
        np.maximum(model.peak_use[:, None], expected * days),
        planned * days,
        planned,
        np.where(is_by_cost, "shortage_cost", "demand_quantile"),
    )
    # A part of a lot serves nobody.
    whole_lots = np.floor(point / np.maximum(lot, _TINY) + 1e-9) * lot
    is_limited = point < wanted
    point = np.where(is_limited & (whole_lots >= expected * days), whole_lots, point)

    # Lost demand never takes the position below zero, so an empty stock must trigger an order.
    lowest = _EMPTY_SHARE * planned * days * is_lost
    quantity = np.maximum(point, lowest) - planned * days
    lot_size = np.maximum(planned * interval_days, terms.smallest_order[:, None])
    days_held = (lot_size + model.demand_per_occasion[:, None]) / (2 * expected)
    cost_of_a_unit = terms.order_cost[:, None] / lot_size + holding * days_held
    never_orders = (cost_of_a_unit >= price) | ((point == 0) & (surplus == 0) & ~is_certain)
    # A whole number of lots stands for all points that round to it, up to the highest.
    upper_edge = point + lot / 2 - np.minimum(surplus, lot) / 4
    implied = np.where(is_certain, 0, _along(points, risk.clip(0, 1), upper_edge))
    asked = np.where(is_by_cost, implied, terms.demand_risk[:, None])
    return SafetyStock(
        quantity=np.where(demand_per_day > 0, quantity[:, 0], 0),
        risk=np.where(is_limited, np.maximum(asked, implied), asked)[:, 0],
        rule=rule[:, 0],
        is_stocked=~(is_lost & has_price & ~is_stated & never_orders)[:, 0] | (demand_per_day == 0),
    )


def _positions(
    model: DemandModel, terms: PlanningParameters, per_day: Floats, surplus: Floats, reach: Floats
) -> tuple[Floats, Floats, Floats]:
    """Positions above the reorder point, a cycle's reviews at each, and its reviews in all.

    The last position is that after the order. This is the renewal function of a review's demand.
    """
    step = per_day * terms.review_days[:, None]
    variance = model.variance_over(terms.review_days[:, None], step)
    at_top = 1 / model.with_moments(step, variance).chance_of_use
    undershoot = (1 + variance / step**2) / 2
    by_lot = terms.smallest_order[:, None] / step - undershoot
    top = np.maximum(surplus / step, by_lot)
    # Demand that is mostly small, with a few large lumps, lingers near the top.
    spread_out = np.maximum(top - np.maximum(at_top - undershoot, 0), 0)
    at_top += np.minimum(np.maximum(undershoot - at_top, 0), np.sqrt(top * undershoot))

    # Steady demand leaves the position near whole steps from the top, unless lots shift it.
    edges = np.minimum(reach / step, spread_out) * _CELL_EDGES
    blur = np.sqrt(top * variance) / step + (by_lot > surplus / step)
    phase = edges - top % 1
    nearest = np.rint(phase)
    scores = ((phase - nearest)[:, :, None] - np.arange(-1, 2)) / blur.clip(1e-3, 0.5)[:, :, None]
    visits = np.diff(nearest + special.ndtr(scores).sum(axis=2))
    above = np.hstack([(edges[:, 1:] + edges[:, :-1]) / 2, top]) * step
    return above, np.hstack([visits, at_top]), spread_out + at_top


def _deeper(distribution: Distribution) -> Distribution:
    return Distribution(*(getattr(distribution, f.name)[:, :, None] for f in fields(distribution)))


def _crossing(points: Floats, falling: Floats, target: Floats) -> Floats:
    """The highest point at which `falling` comes down to `target`."""
    is_above = falling > target
    left = (points.shape[1] - 1 - is_above[:, ::-1].argmax(axis=1)) * is_above.any(axis=1)
    return _root(points, np.log((falling + _TINY) / target), left)


def _cheapest(points: Floats, extra_cost: Floats, saving: Floats) -> Floats:
    """The point of least cost, from what one more unit costs and saves at each."""
    slope = extra_cost - saving
    cost = sums_before(np.diff(points) * (slope[:, 1:] + slope[:, :-1]))
    best = cost.argmin(axis=1)
    left = best - (slope[np.arange(len(best)), best] > 0)
    # Where stock costs nothing, a stock-out in a million cycles is as good as none.
    return _root(points, np.log((saving + _TINY) / (extra_cost + _TINY)).clip(-14, 14), left)


def _root(points: Floats, values: Floats, left: np.ndarray) -> Floats:
    """Where the line from each `left` point to the next falls to zero, within those two."""
    pair = left.clip(0, points.shape[1] - 2)[:, None] + np.arange(2)
    x, y = np.take_along_axis(points, pair, axis=1), np.take_along_axis(values, pair, axis=1)
    share = (y[:, :1] / np.maximum(y[:, :1] - y[:, 1:], 1e-12)).clip(0, 1)
    return np.asarray(x[:, :1] + share * np.diff(x))


def _along(points: Floats, values: Floats, point: Floats) -> Floats:
    """Each line's `values` at its `point`, by geometric interpolation."""
    left = (points <= point).sum(axis=1) - 1
    return np.exp(_root(np.log(values + _TINY), point - points, left))
