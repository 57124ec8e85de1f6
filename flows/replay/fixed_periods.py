"""The rule that shares deliveries: each supplier comes at a fixed period, best in hindsight."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta

import numpy as np
import pandas as pd

from yardplan.demand import spread_over_days
from yardplan.flows.replay import outcomes
from yardplan.flows.replay.history import History, item_rows
from yardplan.flows.replay.methods import TextbookFigures, in_lots, textbook_figures
from yardplan.flows.replay.plant import Orders, Plant, World
from yardplan.records.arrays import Floats, Ints, sum_by, sums_before
from yardplan.records.rows import Rows
from yardplan.settings import Settings

_PERIOD_DAYS = (1, 2, 3, 4, 5, 7, 10, 12, 14, 17, 21, 24, 28, 35, 42, 49, 56, 70, 91, 119)
# A longer period would win by the stock that the replay begins or ends with.
_FEWEST_TURNS = 3
# All periods are tried at the usual z, and each supplier's best few at the others.
_USUAL_Z, _SHORTLIST = 2.0, 4
_Z_VALUES, _Z_HALVINGS = (-1.5, 0.0, 1.0, 2.0, 3.0, 4.0, 6.0, 12.0), 5
# A period may miss the minimum order value in this share of deliveries, or as often as we did.
_MISSED_SHARE = 0.1
# Suppliers and price breaks are compared for an order that lasts at least this long.
_USUAL_ORDER_DAYS = 28
# The rule reads the demand plan anew after these days.
_PLAN_DAYS = 28
_YEAR_DAYS = 365


@dataclass(frozen=True)
class Sourcing:
    """Where the rule buys each item, and what demand it expects."""

    # With those suppliers as the main ones, and a price break that pays as the minimum.
    history: History
    figures: dict[int, TextbookFigures]
    # By item: its row of `History.sources`, and the number of its supplier and site.
    source: Ints
    route: Ints
    # By review: the day on which the plan was read, and each item's running total from then on.
    planned: dict[int, tuple[int, Floats]]

    def expected(self, day: int, end_day: Ints) -> Floats:
        """Each item's demand from this review until its `end_day`."""
        read_day, before = self.planned[day]
        end = (end_day - read_day).clip(max=before.shape[1] - 1)
        return np.asarray(before[np.arange(len(before)), end] - before[:, day - read_day])


def cheapest_sourcing(
    history: History, settings: Settings, figures: dict[int, TextbookFigures]
) -> Sourcing:
    """Each item's supplier and price break with the least cost of buying, ordering and holding."""
    offers, first = _lasting_offers(history), figures[0]
    item, per_day = item_rows(offers), first.per_day(settings.plan.review_days)
    usual = np.maximum(first.economic_quantity, per_day * _USUAL_ORDER_DAYS)[item]
    most = np.fmin(
        per_day * history.column("shelf_life_days"), history.column("max_order_quantity", np.inf)
    )[item]
    least = offers["quantity"].to_numpy(float)
    lot = np.maximum(np.minimum(usual, most), least).clip(1e-9)
    unit_cost = offers["unit_price"] + history.column("order_cost", 0)[item] / lot
    holding_cost = history.column("holding_cost_per_year", 0)[item] * lot / 2
    offers = offers.assign(
        is_too_large=least > most, cost=unit_cost * per_day[item] * _YEAR_DAYS + holding_cost
    )
    best = offers.sort_values(["is_too_large", "cost", "quantity"]).drop_duplicates("item")

    # Without a price, an item stays with the supplier that can always be used.
    source = history.source_of(history.items.assign(supplier_id=history.inputs.fallback_suppliers))
    source, minimum = source.copy(), np.zeros(history.size)
    source[item_rows(best)], minimum[item_rows(best)] = history.source_of(best), best["quantity"]
    cheapest = history.buying_from(source)
    cheapest.items = cheapest.items.assign(
        min_order_quantity=np.fmax(cheapest.column("min_order_quantity"), minimum)
    )
    if (source >= history.size).any():
        figures = textbook_figures(cheapest, settings)
    route = cheapest.items.groupby(["supplier_id", "site_id"], dropna=False).ngroup()
    planned = _planned(history, figures, settings.plan.review_days)
    return Sourcing(cheapest, figures, source, np.asarray(route, np.int64), planned)


def _planned(
    history: History, figures: dict[int, TextbookFigures], review_days: int
) -> dict[int, tuple[int, Floats]]:
    """A day that no plan covers takes the last year's mean."""
    planned, read_day = {}, -_PLAN_DAYS
    for day, today in figures.items():
        if day >= read_day + _PLAN_DAYS:
            read_day, plan = day, Rows.of(history.known_on(day).demand_plan)
            days = (
                int(today.lead_time_days.max()) + 2 * (_PLAN_DAYS + review_days) + _PERIOD_DAYS[-1]
            )
            start, per_day = history.start + timedelta(day), today.per_day(review_days)
            before = sums_before(spread_over_days(plan, start, days, per_day))
        planned[day] = read_day, before
    return planned


def _lasting_offers(history: History) -> pd.DataFrame:
    """The mean unit_price of each item, supplier_id and quantity that has one on every day."""
    key = ["item", "supplier_id", "quantity"]
    prices = history.possible_prices.sort_values("release_on")
    prices = prices.assign(day=history.day_numbers(prices["release_on"]))
    days = prices.groupby(key, dropna=False)["day"].shift(-1).fillna(history.days) - prices["day"]
    prices = prices.assign(unit_price=prices["unit_price"] * days / history.days)
    return prices.groupby(key, dropna=False)["unit_price"].sum(skipna=False).dropna().reset_index()


class FixedPeriods:
    """Orders for each supplier's turn, up to mean + z deviations of demand until its next one.

    The lines of a turn are due on one day, and each goes out at the last review that makes it. A
    slow material is ordered for several turns, and skips those that its stock outlasts.
    """

    def __init__(self, sourcing: Sourcing, period_days: Ints, z: float) -> None:
        """`period_days` is by route."""
        self.sourcing, self.period_days, self.z = sourcing, period_days, z

    def __call__(self, plant: Plant, day: int) -> Orders:
        sourcing, review_days = self.sourcing, plant.world.settings.plan.review_days
        today, source, route = sourcing.figures[day], sourcing.source, sourcing.route
        lead_days = np.ceil(today.lead_time_days - 1e-9).astype(np.int64)
        release_day, next_release = plant.workdays.on_or_after([day, day + review_days])
        delivery_days = plant.world.delivery_days
        if day == 0:
            self._due_day = delivery_days.on_or_after(release_day + lead_days, source)
            self._first_turn = pd.Series(self._due_day).groupby(route).transform("max").to_numpy()
        period_days, next_earliest = self.period_days[route], next_release + lead_days
        due_day, is_due = self._due_day, self._due_day < next_earliest
        if not is_due.any():
            return plant.orders[:0]
        next_turn = next_earliest + (self._first_turn - next_earliest) % period_days
        self._due_day = np.where(is_due, delivery_days.on_or_after(next_turn, source), due_day)

        usual, deviation = today.over(self._due_day - day, review_days)
        mean = sourcing.expected(day, self._due_day)
        # Errors grow with the planned demand.
        deviation *= np.divide(mean, usual, out=np.ones(len(mean)), where=usual > 0)
        missing = mean + self.z * deviation - plant.position(day)
        # The whole number of turns that is cheapest beside the economic quantity.
        per_turn = mean / (self._due_day - day).clip(1) * period_days
        ratio = today.economic_quantity / per_turn.clip(1e-12)
        further_turns = np.ceil(np.sqrt(ratio**2 + 0.25) - 1.5).clip(0)
        is_wanted = is_due & (missing > 1e-9 * mean)
        rows, quantity = in_lots(sourcing.history, (missing + further_turns * per_turn) * is_wanted)
        due_day = np.maximum(due_day[rows], release_day)
        return Orders(rows, np.full(len(rows), release_day), due_day, quantity, source[rows])

    def periods(self) -> pd.DataFrame:
        """supplier_id, site_id and period_days."""
        rows = self.sourcing.history.items[["supplier_id", "site_id"]]
        rows = rows.assign(period_days=self.period_days[self.sourcing.route]).drop_duplicates()
        return rows.sort_values(["supplier_id", "site_id"], ignore_index=True)


def unmet_value(plant: Plant, first_day: int) -> Floats:
    """By item: what `fill_rate_by_value` misses."""
    value = plant.history.column("holding_cost_per_year", 0)
    return np.asarray(plant.unmet[first_day:].sum(axis=0) * value)


def best_fixed_periods(
    sourcing: Sourcing,
    ours: Plant,
    first_day: int,
    shortfall: Callable[[Plant, int], Floats] | None,
    given_z: float | None = None,
) -> FixedPeriods:
    """The periods and the z that cost least, with no more `shortfall` than ours, if one is given.

    With `given_z`, only the periods are chosen, and by their cost alone.

    The rule ignores yards, so routes are independent, and one replay tries a period for each.
    """
    world, routes = ours.world, int(sourcing.route.max()) + 1
    own = outcomes.by_material(ours, first_day)
    may_miss = max(_MISSED_SHARE, own["small_deliveries"].sum() / max(own["deliveries"].sum(), 1))
    allowed = shortfall(ours, first_day).sum() * (1 + 1e-9) + 1e-6 if shortfall else 0.0

    def tried(periods: Ints, z: float) -> tuple[Floats, Floats, Floats]:
        """By row of `periods` and route: cost, shortfall, and misses beyond those allowed."""
        results = []
        for row in periods:
            plant = Plant(world).follow(FixedPeriods(sourcing, row, z))
            rows = outcomes.by_material(plant, first_day)
            short = shortfall(plant, first_day) if shortfall else np.zeros(len(rows))
            misses = rows["small_deliveries"] - may_miss * rows["deliveries"]
            figures = outcomes.total_cost(rows), short, misses
            results.append([sum_by(sourcing.route, figure, routes) for figure in figures])
        cost, short, misses = np.swapaxes(results, 0, 1)
        return cost, short, misses.clip(0).round(6)

    periods = np.tile(_possible_periods(world)[:, None], routes)
    cost, _, misses = tried(periods, _USUAL_Z if given_z is None else given_z)
    periods = np.take_along_axis(periods, np.lexsort((cost, misses), axis=0)[:_SHORTLIST], axis=0)
    if given_z is not None:
        return FixedPeriods(sourcing, periods[0], given_z)

    # By z: the shortfall beyond what is allowed, the cost, and each route's row of `periods`.
    found: dict[float, tuple[float, float, list[int]]] = {}
    untried = list(_Z_VALUES)
    for _ in range(_Z_HALVINGS + 1):
        found |= {z: _best_choice(*tried(periods, z), allowed) for z in untried}
        best, values = min(found, key=found.__getitem__), sorted(found)
        place = values.index(best)
        # A higher z can be cheaper too, if it lets a cheaper period serve well enough.
        untried = [(best + z) / 2 for z in values[max(place - 1, 0) : place + 2] if z != best]
    return FixedPeriods(sourcing, periods[found[best][2], np.arange(routes)], best)


def _possible_periods(world: World) -> Ints:
    review_days = world.settings.plan.review_days
    days = np.unique(np.rint(np.array(_PERIOD_DAYS) / review_days).clip(1)) * review_days
    longest = max(world.history.days / _FEWEST_TURNS, review_days)
    return np.asarray(days[days <= longest], np.int64)


def _best_choice(
    cost: Floats, short: Floats, misses: Floats, allowed: float
) -> tuple[float, float, list[int]]:
    """A row for each route. The shortfall gets a price, which rises until it is small enough."""
    scale = cost.min(axis=0).sum() / max(short.max(axis=0).sum(), 1e-12)
    cost = np.where(misses <= misses.min(axis=0), cost, np.inf)
    choices, route = [], np.arange(cost.shape[1])
    for price in (0, *scale * np.geomspace(1e-3, 1e9, 100)):
        row = (cost + price * short).argmin(axis=0)
        excess = max(short[row, route].sum() - allowed, 0.0)
        choices.append((round(excess, 6), cost[row, route].sum(), row.tolist()))
    return min(choices)
