"""The published orders, played day by day with no code of the solver or of the `orders` stage.

Taken on trust are the opening stock, and `Schedule.movements`: what open orders bring and when,
what is assumed without a count, and what expires. These are only held to the inputs' limits.
Also on trust is what placed orders, and the items of held yard groups, draw on others. The
forecast, the lead times and the safety stocks are not worked out again, and of the lower bound it
is checked only that it is not above the cost.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from yardplan.batches import batch_slices
from yardplan.demand import days_after, spread_over_days
from yardplan.findings import Finding
from yardplan.records.arrays import Bools, Floats, Ints
from yardplan.records.estimates import Estimates
from yardplan.records.inputs import ANY_DAY, NO_YARD, Inputs, in_force
from yardplan.records.results import Policy
from yardplan.records.rows import Rows, rows_of
from yardplan.records.schedule import Schedule
from yardplan.settings import Settings
from yardplan.settings.calendar import WEEKDAYS
from yardplan.tasks.audit.buying import buying_rules
from yardplan.tasks.audit.charges import charged
from yardplan.tasks.audit.network import balanced, is_surplus_transfer, surplus_lanes
from yardplan.tasks.audit.rules import Rules, broken_by, enforce, is_named, refuse
from yardplan.tasks.audit.sources import share_rules, source_of, sources_of

# As a share of all that an item's stock takes in and gives out.
_TOLERANCE = 1e-8
_LOOK_BACK_DAYS = 400
# A dip may wait so many days for a delivery, while this share of an estimated safety stock is left.
_WAITING_DAYS, _KEPT_SHARE = 4, 0.5
# Small enough for a batch's daily matrices to stay in the processor's cache.
_ITEMS_PER_BATCH = 250


@dataclass(frozen=True)
class _Calendar:
    """By day from the as-of day."""

    is_working: Bools
    is_release: Bools
    # Monday is 0.
    weekday: Ints


@dataclass(frozen=True)
class _Flows:
    """All that moves stock, each sorted by item."""

    own_demand: pd.DataFrame
    orders: pd.DataFrame
    movements: pd.DataFrame
    draws: pd.DataFrame


def audit_orders(
    inputs: Inputs, estimates: Estimates, policy: Policy, schedule: Schedule, settings: Settings
) -> None:
    """Raise AuditError unless each limit is kept, or a finding names for whom it gave way."""
    outlook = schedule.outlook.set_index("item")
    is_held = inputs.items["yard_group"].isin(inputs.held_groups).to_numpy()
    if not np.array_equal(outlook.index.sort_values(), np.flatnonzero(~is_held)):
        refuse("each material outside a held group has one row in outlook")
    master = inputs.items.join(estimates.items)
    master = master.assign(is_stocked=policy.is_stocked)
    is_managed = master["managed_by"] == "supplier"
    peaks = policy.plan.set_index("item").reindex(master.index, columns=["max_stock"])
    master["kept_stock"] = peaks["max_stock"].where(is_managed).fillna(0)
    refused = in_force(inputs.decisions, "refused").groupby("item")["until"].max()
    refused_days = (refused - pd.Timestamp(inputs.as_of)).dt.days
    master["refused_days"] = refused_days.reindex(master.index, fill_value=0)
    master = master.join(outlook.drop(columns=master.columns, errors="ignore"))

    start, findings = np.datetime64(inputs.as_of), schedule.findings
    horizon_days = settings.plan.horizon_days
    network_rules, draws = balanced(inputs, schedule, horizon_days)
    enforce(inputs, network_rules, {})
    held_up_on = outlook.reindex(master.index, columns=["held_up_until"])["held_up_until"]
    is_held_up = is_named(master.index, "item", findings, "sender_short")
    held_up_day = (held_up_on.astype("datetime64[s]") - start).dt.days
    master["held_up_day"] = held_up_day.where(is_held_up & (master["kind"] != "buy"))

    sources, lanes = sources_of(inputs, estimates, settings), surplus_lanes(inputs)
    source = source_of(sources, schedule.orders)
    is_surplus = is_surplus_transfer(inputs, schedule.orders)
    lane = source_of(lanes, schedule.orders[is_surplus], "from_site_id")
    source[is_surplus] = len(sources) + lane
    # To an order, a surplus lane is one more source.
    ways = pd.concat([sources, lanes], ignore_index=True) if len(lanes) else sources
    orders = schedule.orders[["item", "quantity", "is_fixed"]].assign(
        day=days_after(schedule.orders["due_on"], start),
        release_day=days_after(schedule.orders["release_on"], start),
        source=source,
        is_surplus=is_surplus,
    )
    orders = orders.sort_values("item", kind="stable")
    calendar = _calendar(start, settings, int(orders["day"].to_numpy().max(initial=0)))
    # The buyer answers for the terms of a fixed order.
    free = orders[~orders["is_fixed"]].drop(columns="is_fixed")
    enforce(inputs, _order_rules(free, master, ways, calendar, findings), {})
    del free

    term_rules, charges = _purchases(inputs, schedule, sources, source, horizon_days)
    enforce(inputs, term_rules, {})
    moved = orders[orders["is_surplus"] & (orders["day"] < horizon_days)]
    lane_cost = moved["source"].map(ways.get("order_cost", {})).groupby(moved["item"]).sum()
    master["lane_cost"] = lane_cost.reindex(master.index, fill_value=0.0)

    groups = schedule.projection["yard_group"].iloc[::horizon_days].pipe(pd.Index)
    group = groups.get_indexer(pd.Index(master["yard_group"]))
    # The last row collects the held groups, whose position is -1.
    space = np.zeros((2, len(groups) + 1, horizon_days))
    orders = orders[orders["day"] < horizon_days]
    movements = schedule.movements.sort_values("item", kind="stable")
    master = master.assign(**_supply_days(master, sources, calendar, start))
    plan = estimates.demand_plan
    master["uncovered_per_day"] = master["demand_per_day"]
    if len(inputs.arcs):
        plan, master["uncovered_per_day"] = estimates.own_demand_plan, master["own_demand_per_day"]
    flows = _Flows(plan, orders, movements, draws)
    played = _play(master, policy, flows, calendar, settings, group, space)
    gives_surplus = master.index.isin(draws["item"][draws["is_surplus"]])
    master = master.assign(**played, **charges, gives_surplus=gives_surplus)
    enforce(
        inputs,
        _stock_rules(master[~is_held], inputs, findings),
        _group_rules(master[~is_held], inputs, schedule, groups, space[:, :-1]),
    )
    enforce(inputs, buying_rules(inputs, schedule.orders, outlook, ways, source), {})


def _purchases(
    inputs: Inputs, schedule: Schedule, sources: pd.DataFrame, source: Ints, horizon_days: int
) -> tuple[Rules, dict[str, Floats]]:
    """As `charged`, for the orders that our buyers send to suppliers."""
    is_ours = (inputs.items["managed_by"] != "supplier").to_numpy()[schedule.orders["item"]]
    is_sent = is_ours & (schedule.orders["kind"] == "buy").to_numpy()
    if not is_sent.all():
        schedule, source = replace(schedule, orders=schedule.orders[is_sent]), source[is_sent]
    rules, charges = charged(inputs, schedule, sources, source, horizon_days)
    return rules | share_rules(inputs, schedule, source, horizon_days), charges


def _calendar(start: np.datetime64, settings: Settings, last_day: int) -> _Calendar:
    # The days before today show whether a review is still owed.
    days = np.arange(-_LOOK_BACK_DAYS, max(last_day + 1, settings.plan.horizon_days))
    weekmask = [name in settings.calendar.working_days for name in WEEKDAYS]
    is_working = np.is_busday(start + days, weekmask)
    for closure in settings.calendar.closures:
        first, last = np.datetime64(closure.first_day), np.datetime64(closure.last_day)
        is_working &= (start + days < first) | (start + days > last)
    # A review on a closed day is held on the next working day.
    is_release = np.zeros(len(days), dtype=bool)
    review_on = np.datetime64(settings.plan.review_on) if settings.plan.review_on else start
    reviews = (start + days[is_working] - review_on).astype(int) // settings.plan.review_days
    is_release[is_working] = np.diff(reviews, prepend=-np.inf) > 0
    weekday = (pd.Timestamp(start).day_of_week + days) % 7
    return _Calendar(is_working[days >= 0], is_release[days >= 0], weekday[days >= 0])


def _supply_days(
    master: pd.DataFrame, sources: pd.DataFrame, calendar: _Calendar, start: np.datetime64
) -> dict[str, "pd.Series | Floats"]:
    """By item: the first day and the weekdays on which its main supplier can bring an order,
    and the day from which the whole safety stock is owed.

    Where that one's prices have gaps, the orders may have to rest on the fallback supplier.
    """
    release_days = np.append(np.flatnonzero(calendar.is_release), np.inf)
    refused_days = master["refused_days"].to_numpy()[sources["item"]]
    day = release_days[release_days.searchsorted(refused_days)] + sources["lead_days"].to_numpy()
    for weekdays in sources["weekdays"].unique():
        rows = sources["weekdays"].to_numpy() == weekdays
        is_open = calendar.is_working & (weekdays >> calendar.weekday & 1 == 1)
        open_days = np.append(np.flatnonzero(is_open), np.inf)
        day[rows] = open_days[open_days.searchsorted(day[rows])]
    main, fallback = (
        sources.assign(day=day)[sources[flag]].set_index("item").reindex(master.index)
        for flag in ("is_main", "is_fallback")
    )
    stated_day = (master["earliest_due_on"] - start).dt.days
    first_day = np.fmax(main["day"], np.fmin(fallback["day"], stated_day))
    return {
        "first_day": np.fmax(first_day, master["held_up_day"]),
        "whole_day": main["day"] + _WAITING_DAYS * main["has_delivery_terms"],
        "stated_safety_stock": master["safety_stock"].fillna(master["min_safety_stock"]).fillna(0),
        "weekdays": main["weekdays"] & fallback["weekdays"],
        "has_one_source": np.bincount(sources["item"]) == 1,
    }


def _order_rules(
    orders: pd.DataFrame,
    master: pd.DataFrame,
    sources: pd.DataFrame,
    calendar: _Calendar,
    findings: list[Finding],
) -> Rules:
    item, quantity, day, release_day, source, is_surplus = (
        orders[name].to_numpy() for name in orders.columns
    )

    def of_order(name: str, blank: float) -> Floats:
        return np.asarray(master[name].fillna(blank).to_numpy(float)[item])

    def of_source(name: str, blank: float) -> Floats:
        return np.asarray(np.append(sources[name].fillna(blank).to_numpy(float), blank)[source])

    lots = quantity / of_source("order_multiple", np.inf)
    weekdays = of_source("weekdays", ANY_DAY).astype(np.int64)
    shortest = np.floor(of_order("min_interval_days", 0) + 1e-9)
    # An order that had to wait for its sender keeps no minimum, interval or review day.
    is_cut = day <= of_order("held_up_day", -np.inf)
    spaced = np.flatnonzero(~is_surplus & ~is_cut)
    gap_days = np.full(len(day), np.inf)
    gap_days[spaced[1:]] = np.where(np.diff(item[spaced]), np.inf, np.diff(day[spaced]))
    minimum = of_source("min_order_quantity", 0) * ~is_cut
    excuses = "order_limits_conflict", "max_order_quantity_exceeded"
    may_exceed = is_named(master.index, "item", findings, *excuses)[item]
    may_crowd = is_named(master.index, "item", findings, "min_interval_broken")[item]
    holds = {
        "no order is released in the past": release_day >= 0,
        "nothing is released during a refusal": release_day >= of_order("refused_days", 0),
        "orders are released on review days": calendar.is_release.take(release_day, mode="clip")
        | (is_cut & calendar.is_working.take(release_day, mode="clip")),
        "orders are due on working days": calendar.is_working.take(day, mode="clip"),
        "orders are due on their supplier's days": (
            weekdays >> calendar.weekday.take(day, mode="clip") & 1 == 1
        ),
        "orders go to one of the material's suppliers": source >= 0,
        "orders are given their lead time": day - release_day >= of_source("lead_days", 0),
        "orders keep to the minimum": (quantity > 0) & (quantity >= minimum * (1 - _TOLERANCE)),
        "orders keep to the maximum": (
            may_exceed
            | is_surplus
            | (quantity <= of_order("max_order_quantity", np.inf) * (1 + _TOLERANCE))
        ),
        "orders are whole multiples": np.abs(lots - lots.round()) <= _TOLERANCE * lots,
        "orders keep the shortest interval": may_crowd
        | (gap_days >= np.minimum(shortest, len(calendar.is_working) - 1)),
    }
    return broken_by({rule: item[~ok] for rule, ok in holds.items()})


def _play(
    master: pd.DataFrame,
    policy: Policy,
    flows: _Flows,
    calendar: _Calendar,
    settings: Settings,
    group: Ints,
    space: Floats,
) -> dict[str, Floats]:
    """Each item's figures. Adds to `space` the least and most that each group takes a day."""
    horizon_days, day = settings.plan.horizon_days, np.arange(settings.plan.horizon_days)
    numbers = master.select_dtypes(["number", "bool"]).astype(float)
    column = {str(name): values.to_numpy()[:, None] for name, values in numbers.items()}
    start, is_lost = master["starts_on"].max(), settings.safety.unmet_demand == "lost"
    orders, movements, draws = flows.orders, flows.movements, flows.draws
    receipts, expiries = movements[movements["quantity"] > 0], movements[movements["quantity"] < 0]
    # Those that netting takes as given.
    is_given = orders["is_fixed"] | orders["is_surplus"]
    has_given, moved = is_given.any(), orders[orders["is_surplus"]]
    free, free_draws = orders[~is_given] if has_given else orders, draws[draws["is_free"]]
    names = ["used", "closing", "lowest", "lacking", "too_old", "stock_days", "orders", "turnover"]
    names += ["overdrawn", "spare"]
    figures = dict(zip(names, np.zeros((len(names), len(master))), strict=True))
    for rows in batch_slices(len(master) * pd.notna(start), _ITEMS_PER_BATCH):
        own = {name: values[rows] for name, values in column.items()}
        plan = Rows.of_batch(flows.own_demand, rows)
        demand = spread_over_days(plan, start.date(), horizon_days, own["uncovered_per_day"][:, 0])
        if len(draws):
            demand += _by_day(draws, rows, horizon_days)[0]
        proposed, order_count = _by_day(orders, rows, horizon_days)
        chosen = _by_day(free, rows, horizon_days)[0] if has_given else proposed
        is_chosen = chosen > 0
        received = proposed + _by_day(receipts, rows, horizon_days)[0]
        expired = -_by_day(expiries, rows, horizon_days + 1)[0]

        left = own["opening_stock"] + (received - expired[:, :-1] - demand).cumsum(axis=1)
        if is_lost:
            left[:, 1:] -= np.minimum.accumulate(left.clip(max=0), axis=1)[:, :-1]
        morning = (left + demand).clip(0)
        closing = left[:, -1].clip(0 if is_lost else None) - expired[:, -1]

        # Goods that do not keep need their safety stock only on days when they can be supplied.
        keeps = np.isnan(own["shelf_life_days"])
        can_supply = calendar.is_working[:horizon_days] & (settings.plan.review_days == 1)
        weekday = calendar.weekday[:horizon_days].astype(np.uint8)
        can_supply = can_supply & (own["weekdays"].astype(np.uint8) >> weekday & 1 == 1)
        can_supply |= is_chosen & (own["has_one_source"] > 0)
        is_due = (demand > 0) & (keeps | can_supply) & (own["is_stocked"] > 0)
        is_due &= day >= own["first_day"]
        used = demand.cumsum(axis=1)
        wanted = policy.daily_safety_stock[rows]
        if (own["whole_day"] > own["first_day"]).any():
            lowered = np.minimum(
                wanted, np.maximum(_KEPT_SHARE * wanted, own["stated_safety_stock"])
            )
            wanted = np.where(day < own["whole_day"], lowered, wanted)
        wanted = np.minimum(wanted, used[:, -1:] - used)

        stored_days = own["safety_lead_time_days"] * (settings.safety.early_arrivals == "stored")
        early = own["demand_per_day"] * np.minimum(day, stored_days)
        # What a supplier manages keeps the room for its maximum.
        usable = np.maximum(morning + early, own["kept_stock"])
        taken = (usable + own["blocked_stock"]) * own["space_per_unit"]
        # Several deliveries a day are partly used before the next one comes.
        spread = np.minimum(demand, morning).clip(max=usable - own["kept_stock"])
        spread *= own["space_per_unit"] * (own["min_interval_days"] < 1)
        for position in np.unique(group[rows]):
            members = group[rows] == position
            space[:, position] += taken[members].sum(axis=0)
            space[0, position] -= spread[members].sum(axis=0)
        figures["used"][rows], figures["closing"][rows] = used[:, -1], closing
        figures["lowest"][rows] = left.min(axis=1, where=demand > 0, initial=np.inf)
        figures["lacking"][rows] = (wanted - left).max(axis=1, where=is_due, initial=0)
        figures["too_old"][rows] = _past_date(morning, received, own)
        figures["stock_days"][rows] = (morning + left.clip(0)).sum(axis=1) / 2
        figures["orders"][rows] = order_count
        if len(draws):
            is_drawn = _by_day(free_draws, rows, horizon_days)[0] > 0
            figures["overdrawn"][rows] = -left.min(axis=1, where=is_drawn, initial=0)
            figures["spare"][rows] = closing + expired.sum(axis=1) - chosen.sum(axis=1)
        # Rounding goes by the gross demand, of which a giver may be asked for little.
        gross = np.maximum(used[:, -1], own["demand_per_day"][:, 0] * horizon_days)
        figures["turnover"][rows] = gross + received.sum(axis=1) + morning.max(axis=1)
    figures["orders"] -= np.bincount(moved["item"], minlength=len(master))
    return figures


def _by_day(table: pd.DataFrame, rows: slice, days: int) -> tuple[Floats, Floats]:
    """A sorted table's quantities by item and day, and its count of rows by item."""
    own, count = rows_of(table, rows), rows.stop - rows.start
    row = own["item"].to_numpy(np.int64) - rows.start
    cells = row * days + own["day"].to_numpy()
    quantity = np.bincount(cells, own["quantity"].to_numpy(), count * days).astype(float)
    return quantity.reshape(count, days), np.bincount(row, minlength=count).astype(float)


def _past_date(morning: Floats, received: Floats, own: dict[str, Floats]) -> Floats:
    """The most stock that neither the opening stock nor receipts within their life account for."""
    days, excess = morning.shape[1], np.zeros(len(morning))
    rows = np.flatnonzero(own["shelf_life_days"] < days)
    before = np.pad(received[rows].cumsum(axis=1), ((0, 0), (1, 0)))
    oldest_day = (np.arange(1, days + 1) - np.ceil(own["shelf_life_days"][rows]).clip(1)).clip(0)
    fresh = before[:, 1:] - np.take_along_axis(before, oldest_day.astype(np.int64), axis=1)
    excess[rows] = (morning[rows] - fresh - own["opening_stock"][rows].clip(0)).max(axis=1)
    return excess


def _stock_rules(master: pd.DataFrame, inputs: Inputs, findings: list[Finding]) -> Rules:
    tolerance = _TOLERANCE * master["turnover"] + 1e-12
    lines = inputs.open_orders
    remaining = (lines["quantity"] - lines["received_quantity"]).clip(lower=0)
    on_order = remaining.groupby(lines["item"]).sum().reindex(master.index, fill_value=0)
    may_give_up = is_named(master["yard_group"], "yard_group", findings, "safety_stock_given_up")
    given_up = master["safety_stock_given_up"] * (may_give_up & (master["yard_group"] != NO_YARD))
    is_reported = master["first_stockout_on"].notna() & is_named(
        master.index, "item", findings, "projected_stockout", "planned_shortage"
    )
    return {
        "demand is the demand plan's": (master["demand"] - master["used"]).abs() <= tolerance,
        "no more arrives than is on order": master["open_order_receipts"] <= on_order + tolerance,
        "stock adds up": (master["closing_stock"] - master["closing"]).abs() <= tolerance,
        "a stock-out is reported": is_reported | (master["lowest"] >= -tolerance),
        "the safety stock is kept": master["lacking"] <= given_up + tolerance,
        "nothing is drawn that is not there": master["overdrawn"] <= tolerance,
        "a surplus is what its site will not need": ~master["gives_surplus"]
        | (master["spare"] >= master["stated_safety_stock"] - tolerance),
        "no stock outlives its shelf life": master["too_old"] <= tolerance,
    }


def _group_rules(
    master: pd.DataFrame, inputs: Inputs, schedule: Schedule, groups: pd.Index, space: Floats
) -> Rules:
    def by_group(values: pd.Series, table: pd.DataFrame = master) -> Floats:
        sums = values.groupby(table["yard_group"]).sum()
        return np.asarray(sums.reindex(groups, fill_value=0).to_numpy(float))

    reserved = inputs.reserved_space.reindex(groups, fill_value=0).to_numpy(float)[:, None]
    capacity = by_group(inputs.yards["capacity"], inputs.yards)[:, None]
    published = schedule.projection["stock"].to_numpy(float).reshape(space[0].shape) - reserved
    turnover = by_group(master["turnover"] * master["space_per_unit"])[:, None]
    slack = _TOLERANCE * (turnover + space[1] + reserved)
    holding_cost = master["holding_cost_per_year"]
    cost = by_group(master["order_cost"] * master["orders"] + master["lane_cost"])
    cost = cost + by_group(holding_cost / 365 * master["stock_days"])
    charges = {name: by_group(master[name]) for name in ("delivery_cost", "price_premium")}
    cost = cost + sum(charges.values())
    cost_slack = _TOLERANCE * (cost + by_group(holding_cost * master["turnover"]) * 10)
    totals = schedule.schedules.set_index("yard_group").reindex(groups)
    totals = totals.reindex(columns=["cost", "lower_bound", "solved_with", *charges])
    stated = totals[["cost", *charges]].astype(float).fillna(0)
    # Groups that were solved together have one bound between them.
    solved_with = totals["solved_with"].astype("str").fillna(groups.to_series())
    excess = (totals["lower_bound"] - totals["cost"]).groupby(solved_with).transform("sum")
    may_overflow = is_named(groups, "yard_group", schedule.findings, "yard_overfull")
    holds = {
        "the space in use adds up": (
            (space[0] - slack <= published) & (published <= space[1] + slack)
        ).all(axis=1),
        "stock fits the yards on every day": may_overflow
        | (published <= (capacity * (1 + _TOLERANCE) - reserved).clip(0) + slack).all(axis=1),
        "the orders' cost adds up": np.abs(stated["cost"] - cost) <= cost_slack,
        "the delivery costs add up": (
            np.abs(stated["delivery_cost"] - charges["delivery_cost"]) <= cost_slack
        ),
        "the price premiums add up": (
            np.abs(stated["price_premium"] - charges["price_premium"]) <= cost_slack
        ),
        "the lower bound is below the cost": (
            excess <= _TOLERANCE * stated["cost"].groupby(solved_with).transform("sum")
        ),
    }
    return {rule: pd.Series(ok, groups) for rule, ok in holds.items()}
