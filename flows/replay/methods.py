"""The ways of ordering that a replay compares."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from yardplan import progress
from yardplan.flows.main_suppliers import misjudged, with_main_suppliers
from yardplan.flows.replay.history import History, item_rows
from yardplan.flows.replay.plant import Orders, Plant
from yardplan.flows.replay.routes import Routes
from yardplan.records.arrays import Floats, Ints, sum_by
from yardplan.records.estimates import Estimates
from yardplan.records.inputs import Inputs
from yardplan.records.periods import day_number
from yardplan.records.results import Policy
from yardplan.settings import Settings
from yardplan.tasks.fit import fit
from yardplan.tasks.fit.lead_time import fit_lead_times
from yardplan.tasks.orders import planned_orders
from yardplan.tasks.solve import solve

_YEAR_DAYS = 365
# The simpler rules stand for parameters in an ERP system, which are revised once a quarter.
_REVISION_DAYS = 91
# A proposal is near if it is to be released within these days, or by the next review. It has
# moved if its due day or supplier changes, or its quantity by more than this share.
_NEAR_DAYS, _MOVED_SHARE = 28, 0.1
_LUMP_TERMS = 30


class Yardplan:
    """Runs the production stages at each review, and releases the orders that they propose.

    The schedule solver makes less effort than in a run, so orders in a tight yard differ a little.
    """

    def __init__(self, history: History, settings: Settings) -> None:
        self.history, self.settings = history, settings
        # The table `orders` of the last review.
        self.proposals: pd.DataFrame | None = None
        self.main_sources = history.inputs.sources[:0]
        self.near_proposals = self.moved_proposals = 0
        # Reviews at which some yard group had no plan.
        self.partial_reviews = 0

    def __call__(self, plant: Plant, day: int) -> Orders:
        # What could not be shipped is planned anew.
        plant.cancel_waiting()
        settings, inputs = self.settings, plant.inputs_on(day)
        if self.proposals is not None:
            inputs = inputs.with_main_sources(self.main_sources)
            inputs = with_main_suppliers(inputs, self.proposals)
        progress.advance(day, self.history.days, f"days, at {inputs.as_of}")
        estimates, policy, proposals = self._plan(inputs)
        # As in a run, once more if the safety stock was made for another supplier.
        if len(changes := misjudged(inputs, estimates, proposals, settings)):
            inputs = inputs.with_main_sources(changes)
            estimates, policy, proposals = self._plan(inputs)
        self.main_sources = inputs.sources[inputs.is_main_source]
        self.partial_reviews += len(policy.plan) < self.history.size
        orders = self._as_orders(proposals)
        if self.proposals is not None:
            self._count_moves(self._as_orders(self.proposals), orders, day)
        self.proposals = proposals
        return orders[orders.release_day < day + settings.plan.review_days]

    def _plan(self, inputs: Inputs) -> tuple[Estimates, Policy, pd.DataFrame]:
        with progress.listening(progress.Listener()):
            estimates = fit(inputs, self.settings)
            policy = solve(inputs, estimates, self.settings)
            orders = planned_orders(inputs, estimates, policy, self.settings, self.proposals)
        return (
            estimates,
            policy,
            inputs.with_suppliers(orders) if self.history.has_terms else orders,
        )

    def _as_orders(self, proposals: pd.DataFrame) -> Orders:
        item, routes = item_rows(proposals), self.history.routes
        return Orders(
            item=item,
            release_day=self.history.day_numbers(proposals["release_on"]),
            due_day=self.history.day_numbers(proposals["due_on"]),
            quantity=proposals["quantity"].to_numpy(float),
            source=self.history.source_of(proposals),
            route=routes.of(item, proposals["from_item"].to_numpy(np.int64)) if routes else item,
        )

    def _count_moves(self, before: Orders, after: Orders, day: int) -> None:
        near = before[(before.release_day >= day) & (before.release_day < day + _NEAR_DAYS)]
        old, new = (
            pd.Series(orders.quantity)
            .groupby(orders.due_day * len(self.history.sources) + orders.source)
            .sum()
            for orders in (near, after)
        )
        is_kept = (new.reindex(old.index) - old).abs() <= _MOVED_SHARE * old
        self.near_proposals += len(old)
        self.moved_proposals += int((~is_kept).sum())


@dataclass(frozen=True)
class TextbookFigures:
    """What the reorder point is made of on one day. One entry an item."""

    lead_time_days: Floats
    # Of demand over the lead time plus a review period.
    mean: Floats
    deviation: Floats
    economic_quantity: Floats
    lead_time_deviation: Floats

    def per_day(self, review_days: int) -> Floats:
        return self.mean / (self.lead_time_days + review_days)

    def over(self, days: Ints | Floats, review_days: int) -> tuple[Floats, Floats]:
        """The mean and the deviation for another span that ends with a receipt."""
        scale = days / (self.lead_time_days + review_days)
        by_lateness = (self.per_day(review_days) * self.lead_time_deviation) ** 2
        by_demand = (self.deviation**2 - by_lateness).clip(0)
        return self.mean * scale, np.sqrt(by_demand * scale + by_lateness)


def textbook_figures(history: History, settings: Settings) -> dict[int, TextbookFigures]:
    """By review day: from the last year's use, and the lead times that were known by then."""
    review_days, size = settings.plan.review_days, history.size
    use, start = history.gross_use, day_number(history.start)
    rows, quantity = use.item, use.quantity
    first_day, end_day = use.first_day - start, use.end_day - start
    first_use_day = np.full(size, history.days)
    np.minimum.at(first_use_day, rows[quantity > 0], first_day[quantity > 0])
    order_cost = history.column("order_cost", 0)
    holding_cost = history.column("holding_cost_per_year", 0)
    most_days = history.column("shelf_life_days", np.inf).clip(max=settings.plan.horizon_days)

    figures, revised_day = {}, -_REVISION_DAYS
    for day in range(0, history.days, review_days):
        if day >= revised_day + _REVISION_DAYS:
            revised_day, lead_times = day, fit_lead_times(history.known_on(day))
            lead_time_deviation = lead_times.fits["standard_deviation"].to_numpy(float)
        known_until = end_day[end_day <= day].max(initial=day - 2 * _YEAR_DAYS)
        from_day = np.maximum(first_use_day, known_until - _YEAR_DAYS)
        chosen = (end_day <= day) & (first_day >= from_day[rows])
        row, days, used = rows[chosen], (end_day - first_day)[chosen], quantity[chosen]
        span_days, row_days = (known_until - from_day).clip(1), np.bincount(row, days, size)
        per_day = (np.bincount(row, used, size) / span_days).clip(0)
        # Periods without a row had no use, and are as long as the others.
        period_days = row_days / np.bincount(row, minlength=size).clip(1)
        squares = np.bincount(row, (used - per_day[row] * days) ** 2, size)
        squares = squares + (span_days - row_days).clip(0) * period_days * per_day**2
        variance_per_day = squares / np.maximum(span_days - period_days, period_days.clip(1))

        protection_days = lead_times.mean_days + review_days
        with np.errstate(divide="ignore", invalid="ignore"):
            economic = np.sqrt(2 * order_cost * per_day * _YEAR_DAYS / holding_cost)
        figures[day] = TextbookFigures(
            lead_time_days=lead_times.mean_days,
            mean=per_day * protection_days,
            deviation=np.sqrt(
                variance_per_day * protection_days + (per_day * lead_time_deviation) ** 2
            ),
            economic_quantity=np.fmin(economic, per_day * most_days),
            lead_time_deviation=lead_time_deviation,
        )
        if history.routes:
            figures[day] = _as_givers(figures[day], history, history.routes, review_days)
    return figures


def _as_givers(
    gross: TextbookFigures, history: History, routes: Routes, review_days: int
) -> TextbookFigures:
    """A giver sees its receivers' orders before it orders itself, and they come in lumps."""
    per_day, arcs, size = gross.per_day(review_days), routes.rates.tocoo(), history.size
    giver, item, rate = arcs.row, arcs.col, arcs.data
    part = rate * per_day[item] / per_day[giver].clip(1e-100)
    drawn_share = sum_by(giver, part, size).clip(0, 1)
    # Draws come at reviews: those after this one, and before the next one's order arrives.
    draw_days = np.ceil(gross.lead_time_days / review_days - 1e-9) * review_days
    days = drawn_share * draw_days + (1 - drawn_share) * (gross.lead_time_days + review_days)
    mean, deviation = gross.over(days, review_days)

    lot = np.fmax(gross.economic_quantity, history.column("min_order_quantity"))
    lot = np.fmax(lot, history.column("order_multiple", 1e-100))
    for _ in range(routes.level.max()):
        # A stage with small lots hands on the lumps that it gets.
        lot = np.maximum(lot, sum_by(giver, part * rate * lot[item], size))
    # Rounding use to lots of Q adds a variance of Q² E[f (1 - f)], where f is the fraction of a
    # lot in the window's use. This is its Fourier series for normal use.
    spread = gross.deviation**2 / (gross.lead_time_days + review_days)
    lots = per_day[item] * draw_days[giver] / lot[item]
    blur = spread[item] * draw_days[giver] / lot[item] ** 2
    wave = np.pi * np.arange(1, _LUMP_TERMS + 1)[:, None]
    rounding = 1 / 6 - (np.cos(2 * wave * lots) * np.exp(-2 * wave**2 * blur) / wave**2).sum(axis=0)
    lumps = sum_by(giver, (rate * lot[item]) ** 2 * rounding, size)
    return replace(gross, mean=mean, deviation=np.sqrt(deviation**2 + lumps))


@dataclass(frozen=True)
class ReorderPoint:
    """Orders the economic quantity when stock plus open orders is below mean + z deviations."""

    figures: dict[int, TextbookFigures]
    z: float | Floats

    def __call__(self, plant: Plant, day: int) -> Orders:
        today, routes = self.figures[day], plant.history.routes
        missing = today.mean + self.z * today.deviation - plant.position(day)

        def wanted() -> Floats:
            return np.maximum(missing, today.economic_quantity) * (missing > 1e-9 * today.mean)

        if routes:
            # Each level's orders lower the position of its givers.
            for level in range(routes.level.max()):
                lots = in_lots(plant.history, wanted() * (routes.level == level))
                missing += routes.draws(*lots, day)
        quantity = wanted()
        return within_lot_rules(plant, day, quantity, today.lead_time_days)


class PapersRule:
    """Tang, Liu and Liu's: order up to a level at fixed intervals, with one day's safety stock."""

    def __init__(self, history: History, settings: Settings) -> None:
        safety = settings.safety.model_copy(update={"demand_window": "day"})
        self.settings = settings.model_copy(update={"safety": safety})
        self.history = history
        self.revised_day = -_REVISION_DAYS
        self.next_order_day = np.zeros(history.size)

    def __call__(self, plant: Plant, day: int) -> Orders:
        if day >= self.revised_day + _REVISION_DAYS:
            self._revise(day)
        plan, next_review = self.plan, day + self.settings.plan.review_days
        is_due = (self.next_order_day < next_review) & plan["interval_days"].notna().to_numpy()
        # An order goes out at the last review before its day, and covers the days in between too.
        intervals = np.ceil((next_review - self.next_order_day) / plan["interval_days"].to_numpy())
        next_day = self.next_order_day + intervals * plan["interval_days"].to_numpy()
        self.next_order_day = np.where(is_due, next_day, self.next_order_day.clip(next_review))
        extra_days = (next_day - day - plan["interval_days"]).clip(lower=0)
        level = (plan["order_up_to"] + plan["demand_per_day"] * extra_days).to_numpy()
        quantity = np.where(is_due, level - plant.position(day), 0.0)
        return within_lot_rules(plant, day, quantity, plan["planned_lead_time_days"].to_numpy())

    def _revise(self, day: int) -> None:
        inputs = self.history.known_on(day)
        # The paper knows no price of a shortage.
        inputs = replace(inputs, items=inputs.items.assign(shortage_cost=np.nan))
        with progress.listening(progress.Listener()):
            policy = solve(inputs, fit(inputs, self.settings), self.settings)
        columns = ["interval_days", "order_up_to", "demand_per_day", "planned_lead_time_days"]
        self.plan = policy.plan[columns].astype(float).reindex(range(self.history.size))
        self.revised_day = day


def within_lot_rules(plant: Plant, day: int, quantity: Floats, lead_time_days: Floats) -> Orders:
    """Orders from the main suppliers, each due as soon as it can be."""
    rows, quantity = in_lots(plant.history, quantity)
    release_day = np.full(len(rows), plant.workdays.on_or_after(day))
    lead_days = np.ceil(lead_time_days[rows] - 1e-9).astype(np.int64)
    due_day = plant.world.delivery_days.on_or_after(release_day + lead_days, rows)
    return Orders(rows, release_day, due_day, quantity)


def in_lots(history: History, quantity: Floats) -> tuple[Ints, Floats]:
    """The item and the size of each order for the quantities above zero, within the lot rules."""
    rows = np.flatnonzero(quantity > 0)
    quantity = np.maximum(quantity[rows], history.column("min_order_quantity", 0)[rows])
    parts = np.ceil(quantity / history.column("max_order_quantity", np.inf)[rows] - 1e-9).clip(1)
    quantity, multiple = quantity / parts, history.column("order_multiple")[rows]
    quantity = np.where(
        np.isnan(multiple), quantity, np.ceil(quantity / multiple - 1e-9) * multiple
    )
    return rows.repeat(parts.astype(np.int64)), quantity.repeat(parts.astype(np.int64))
