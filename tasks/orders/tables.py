"""The rows of the stage's published tables."""

import numpy as np
import pandas as pd

from yardplan.records.arrays import sum_by
from yardplan.tasks.orders.buying.prices import purchases_in
from yardplan.tasks.orders.parameters.items import Parameters
from yardplan.tasks.orders.parameters.terms import split
from yardplan.tasks.orders.projection.deliveries import Deliveries
from yardplan.tasks.orders.records import NEVER, Dated
from yardplan.tasks.orders.results import Results
from yardplan.tasks.orders.situation import Situation
from yardplan.tasks.orders.sourcing.releases import released_together
from yardplan.tasks.orders.stockouts import needs_hurry_by_row, shortfall, stockout_causes


def order_rows(situation: Situation, deliveries: Deliveries) -> pd.DataFrame:
    """With a supplier_id if the project has suppliers' terms."""
    parameters, sourcing = situation.parameters, situation.sourcing
    counts, workdays, sources = deliveries.orders, parameters.workdays, parameters.sources
    lines = parameters.items.terms, deliveries.row, deliveries.source
    release_day = workdays.last_release(deliveries.day - sources.term("lead_days", *lines))
    # Whether a sourced item's can go out sooner depends on its price then.
    is_sourced = np.isin(deliveries.row, sources.row)
    is_bought = parameters.items.is_bought[deliveries.row]
    release_day[deliveries.is_late & ~is_sourced & is_bought] = workdays.first_release
    own = deliveries[~is_bought]
    release_day[~is_bought] = workdays.own_release(
        own.day, parameters.items.terms.lead_days[own.row]
    )
    is_late = deliveries.is_late & (is_bought | (release_day == workdays.first_release))
    of = np.arange(len(counts)).repeat(counts)
    position, row = np.arange(len(of)) - (counts.cumsum() - counts)[of], deliveries.row[of]
    orders = parameters.keys(row).assign(
        quantity=split(
            deliveries.quantity[of], sources.term("multiple", *lines)[of], counts[of], position
        ),
        release_on=workdays.dates(release_day[of]),
        due_on=workdays.dates(deliveries.day[of]),
        needed_on=workdays.dates(deliveries.needed_day[of]),
        is_late=is_late[of],
        expected_shortfall=deliveries.shortfall[of] * (position == 0),
    )
    if not sourcing.has_terms:
        return orders
    ids = pd.concat([parameters.labels["supplier_id"], sourcing.supplier_id]).astype("str")
    entry = len(parameters.items) + sources.entry(deliveries.row, deliveries.source)
    return orders.assign(
        supplier_id=ids.array.take(np.where(is_sourced, entry, deliveries.row)[of])
    )


def with_fixed_orders(situation: Situation, orders: pd.DataFrame) -> pd.DataFrame:
    """All rows of `orders`, each with its final release day."""
    inputs, fixed = situation.inputs, situation.fixed_rows[situation.fixed_rows["is_fixed"]]
    orders = pd.concat([orders, fixed], ignore_index=True) if len(fixed) else orders
    return released(
        situation, inputs.with_suppliers(orders) if situation.sourcing.has_terms else orders
    )


def released(situation: Situation, orders: pd.DataFrame) -> pd.DataFrame:
    if situation.network_fingerprint:
        orders = with_kinds(situation, orders)
    if not len(situation.sourcing.sources):
        return orders
    bought = released_together(
        situation.inputs, situation.parameters.workdays, purchases_in(orders)
    )
    return orders.assign(release_on=bought["release_on"].combine_first(orders["release_on"]))


def with_kinds(situation: Situation, orders: pd.DataFrame) -> pd.DataFrame:
    """With kind, from_site_id and from_item. The latter is given for a transfer of surplus."""
    items, lanes = situation.inputs.items, situation.inputs.arcs.query("kind == 'supply'")
    item, sender = orders["item"].to_numpy(np.int64), np.full(len(items), -1)
    sender[lanes["item"]] = lanes["from_item"]
    given = orders.reindex(columns=["from_item"])["from_item"].fillna(-1).to_numpy(np.int64)
    from_site_id = items["from_site_id"].take(item).set_axis(orders.index)
    return orders.assign(
        kind=items["kind"].take(item).set_axis(orders.index).mask(given >= 0, "transfer"),
        from_item=np.where(given >= 0, given, sender[item]),
        from_site_id=from_site_id.mask(
            given >= 0, items["site_id"].array.take(given, allow_fill=True)
        ),
    )


def with_surplus(situation: Situation, orders: pd.DataFrame) -> pd.DataFrame:
    """All proposals that the buyer has not fixed."""
    surplus = situation.fixed_rows[~situation.fixed_rows["is_fixed"]]
    orders = orders.assign(is_fixed=False)
    return pd.concat([orders, surplus], ignore_index=True) if len(surplus) else orders


def change_rows(parameters: Parameters, results: Results, ids: pd.DataFrame) -> pd.DataFrame:
    """`ids` has the order and the supplier of each open line."""
    lines = results.open_orders
    # Goods that another site has sent cannot be put off.
    is_sent = ids["from_site_id"].notna().to_numpy() & (lines.wanted_day > lines.due_day)
    lines = lines[
        is_changed := (lines.wanted_day != lines.due_day) & ~is_sent | (lines.due_day < 0)
    ]
    due, wanted, arrival = lines.due_day, lines.wanted_day, lines.arrival_day
    is_overdue, is_forgotten = due < 0, lines.expected_day == NEVER
    is_pulled, is_held, is_needed = wanted < due, arrival > due, wanted < NEVER
    outlook, agreed = results.items.outlook[lines.row], results.items.as_agreed[lines.row]
    runs_out = is_pulled & (outlook.stockout_day < arrival) & (outlook.last_stockout_day >= wanted)
    averts = (arrival < due) & (agreed.stockout_day < due) & (agreed.last_stockout_day >= arrival)
    chase = {
        "It is too long overdue to count on. Close it, or give it a new due day.": is_forgotten,
        "It is overdue, and not needed within the horizon. Confirm or cancel it.": (
            is_overdue & ~is_needed
        ),
        "It is overdue. Have the supplier confirm a day.": is_overdue,
    }
    pull_in = {
        "Stock runs out before it comes. Ask for it as soon as can be; the projection does "
        "not count on less than the lead time.": runs_out,
        "Stock would run out before it comes. Pulling it in averts a stock-out.": averts,
        "Stock runs low before it comes. Ask for it as soon as can be; the projection does "
        "not count on less than the lead time.": is_pulled & (wanted < arrival),
        "Stock would fall below the safety stock before it comes. This saves a new order.": (
            is_pulled
        ),
    }
    push_out = {
        "It is not needed yet, and would overfill the yard or expire unused.": is_held & is_needed,
        "It is not needed within the horizon, and would overfill the yard or expire unused. "
        "Push it out or cancel it.": is_held,
        "Stock lasts until the suggested day without it.": is_needed,
        "It is not needed within the horizon. Push it out or cancel it.": ~is_needed,
    }
    actions = ["chase"] * len(chase) + ["pull_in"] * len(pull_in) + ["push_out"] * len(push_out)
    # The first reason that holds is given.
    reasons = chase | pull_in | push_out
    case = np.argmax(list(reasons.values()), axis=0)
    return parameters.keys(lines.row).assign(
        order_id=ids["order_id"][is_changed].array,
        supplier_id=ids["supplier_id"][is_changed].array,
        from_site_id=ids["from_site_id"][is_changed].array,
        action=pd.array(actions, dtype="str").take(case),
        due_on=parameters.workdays.dates(due),
        suggested_due_on=parameters.workdays.dates(wanted),
        projected_due_on=parameters.workdays.dates(arrival),
        quantity=lines.quantity,
        reason=pd.array(list(reasons), dtype="str").take(case),
    )


def movement_rows(parameters: Parameters, movements: Dated) -> pd.DataFrame:
    columns = {"day": movements.day, "quantity": movements.quantity}
    return pd.DataFrame({"item": parameters.item_of_row[movements.row], **columns}, copy=False)


def outlook_rows(parameters: Parameters, results: Results) -> pd.DataFrame:
    held_up_day = parameters.items.held_up_day
    items, lines, dates = results.items, results.open_orders, parameters.workdays.dates
    outlook, noise = items.outlook, parameters.items.noise

    arrives = lines.arrival_day < parameters.horizon_days
    has_backlog = (outlook.stockout_day < NEVER) & (outlook.lost == 0)
    agreed, needs_hurry = items.as_agreed, needs_hurry_by_row(parameters, results)
    return parameters.labels.drop(
        columns=["group", "level", "is_giver", "later_days", "label"]
    ).assign(
        space_per_unit=parameters.items.space_per_unit,
        starts_on=dates(np.zeros(len(items), dtype=np.int64)),
        opening_stock=items.stock.usable,
        opening_stock_assumed=~items.stock.is_counted,
        assumed_receipts=items.assumed,
        on_order=sum_by(lines.row, lines.quantity * (lines.expected_day < NEVER), len(items)),
        open_order_receipts=sum_by(lines.row, lines.quantity * arrives, len(items)),
        proposed_receipts=items.proposed,
        demand=items.demand,
        expiring=outlook.expiring,
        first_expiry_on=dates(outlook.expiry_day),
        closing_stock=np.where(abs(outlook.closing_stock) > 2 * noise, outlook.closing_stock, 0.0),
        first_stockout_on=dates(outlook.stockout_day),
        largest_backlog=np.where(has_backlog, -outlook.lowest, 0.0),
        lost_demand=outlook.lost,
        blocked_stock=items.stock.blocked,
        safety_stock_given_up=outlook.given_up,
        stockout_cause=stockout_causes(parameters, results),
        earliest_due_on=dates(parameters.items.terms.earliest_day),
        stockout_unless_hurried_on=dates(np.where(needs_hurry, agreed.stockout_day, NEVER)),
        shortfall_unless_hurried=np.where(needs_hurry, shortfall(agreed), np.nan),
        held_up_until=dates(np.where(held_up_day > 0, held_up_day, NEVER)),
        **{name: pd.Series(arrays, dtype=object) for name, arrays in results.curves.items()},
    )


def projection_rows(parameters: Parameters, results: Results) -> pd.DataFrame:
    groups, days, by_day = parameters.groups, parameters.horizon_days, results.by_day
    capacity = groups["capacity"].replace(np.inf, np.nan).to_numpy(float)
    return pd.DataFrame(
        {
            "yard_group": groups.index.repeat(days),
            "day": parameters.workdays.dates(np.tile(np.arange(days), len(groups))),
            "capacity": capacity.repeat(days),
            **{name: by_day[name].ravel() for name in ("stock", "headroom", "space_price")},
        }
    )


def schedule_rows(totals: pd.DataFrame) -> pd.DataFrame:
    """`totals` has a row for each part of a yard group that was planned by itself."""
    by_group = totals.groupby("yard_group")
    rows = by_group[
        [
            "cost",
            "lower_bound",
            "policy_cost",
            "policy_overflow_days",
            "safety_stock_given_up",
            "extra_space",
            "extra_space_saving",
            "cost_alone",
            "network_gap",
        ]
    ].sum(min_count=1)
    dearest_first = totals.iloc[np.argsort(totals["policy_cost"] - totals["cost"])]
    return rows.assign(
        method=np.where(rows["lower_bound"].isna(), "policy", "optimised"),
        policy_cheaper_reason=dearest_first.groupby("yard_group")["policy_cheaper_reason"]
        .first()
        .where(rows["policy_cost"] < rows["cost"]),
        fingerprint=by_group["fingerprint"].first().where(by_group.size() == 1),
    ).reset_index()


def with_proven_gap(schedules: pd.DataFrame) -> pd.DataFrame:
    """Until here, the bound takes the transfers and make orders as given."""
    bound = schedules["lower_bound"] - schedules["network_gap"].astype(float).fillna(0)
    excess = schedules["cost"] - bound
    return schedules.assign(
        lower_bound=bound, gap=(excess / bound.clip(lower=0)).mask(excess == 0, 0.0)
    )
