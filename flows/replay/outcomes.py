"""What a way of ordering cost, and how well it served."""

import numpy as np
import pandas as pd

from yardplan.flows.replay.history import History
from yardplan.flows.replay.plant import Plant
from yardplan.flows.replay.real_stock import RealStock
from yardplan.flows.replay.routes import Routes
from yardplan.records.arrays import Bools, Floats, sum_by
from yardplan.tasks.orders.buying.deliveries import delivery_rows
from yardplan.tasks.orders.buying.prices import priced

_YEAR_DAYS = 365
_COSTS = (
    *("ordering_cost", "holding_cost", "shortage_cost"),
    # Only a project with terms has these, and only a network the next.
    *("delivery_cost", "price_premium"),
    *("transit_cost", "freight_cost"),
)


def by_material(plant: Plant, first_day: int) -> pd.DataFrame:
    """Each item's totals over the days from `first_day` on. An order counts on arrival.

    Holding is charged on the mean of each day's stock after its receipts and after its use. A
    shortage is charged once, on the day of the demand.
    """
    history, orders = plant.history, plant.orders
    has_arrived = (plant.arrival_day >= first_day) & (plant.arrival_day < history.days)
    is_late = has_arrived & (plant.arrival_day > orders.due_day)
    stock = (plant.morning_stock.clip(0) + plant.evening_stock.clip(0))[first_day:] / 2
    count = np.bincount(orders.item[has_arrived], minlength=history.size)
    unmet = plant.unmet[first_day:].sum(axis=0)
    is_short, is_short_by_demand = _short_cycles(plant)
    rows = _stock_and_orders(history, stock, count).assign(
        shortage_cost=unmet * history.column("shortage_cost", 0),
        demand=history.use[first_day:].clip(0).sum(axis=0),
        unmet=unmet,
        expired=plant.expired[first_day:].sum(axis=0),
        late_orders=np.bincount(orders.item[is_late], minlength=history.size),
        cycles=(plant.received[first_day:] > 0).sum(axis=0) * (history.own_share > 0),
        short_cycles=is_short[first_day:].sum(axis=0),
        short_cycles_by_demand=is_short_by_demand[first_day:].sum(axis=0),
        **{
            name: sum_by(orders.item[has_arrived], by_order[has_arrived], history.size)
            for name, by_order in (_charges(plant) if history.has_terms else {}).items()
        },
    )
    if history.routes is None:
        return rows
    return rows.assign(**_route_costs(plant, history.routes, first_day, has_arrived))


def total_cost(rows: pd.DataFrame) -> pd.Series:
    """Of each row of `by_material`."""
    return rows.filter(_COSTS).sum(axis=1)


def really_held(real: RealStock, first_day: int) -> pd.DataFrame:
    """Like `by_material`, with NaN for what the records do not tell."""
    stock = real.stock.clip(0)[first_day:]
    stock = (stock[:-1] + real.received[first_day:] + stock[1:]) / 2
    deliveries = np.where(real.has_receipts, (real.received[first_day:] > 0).sum(axis=0), np.nan)
    return _stock_and_orders(real.history, stock, deliveries).iloc[np.flatnonzero(real.is_known)]


def totals(history: History, rows: pd.DataFrame) -> dict[str, float]:
    """The figures of some rows of `by_material` together. An undefined one is NaN."""
    total = rows.sum(skipna=False)
    value = history.column("holding_cost_per_year", 0)[rows.index]
    costs = total.filter(_COSTS)
    figures = {
        "total_cost": costs.sum(),
        **costs,
        **total[["mean_stock", "orders", "cycles", "demand", "unmet", "expired"]],
        "fill_rate": 1 - _share(total["unmet"], total["demand"]),
        "fill_rate_by_value": 1 - _share(value @ rows["unmet"], value @ rows["demand"]),
        "cycles_short": _share(total["short_cycles"], total["cycles"]),
        "cycles_short_by_demand": _share(total["short_cycles_by_demand"], total["cycles"]),
        "late_orders": _share(total["late_orders"], total["orders"]),
    }
    if history.has_terms:
        figures["deliveries"] = round(total["deliveries"], 6)
        figures["below_min_order_value"] = _share(total["small_deliveries"], total["deliveries"])
    return figures


def yard_overflow(history: History, stock: Floats) -> float:
    """The share of yard groups' days on which `stock` (days, items) exceeded the capacity."""
    capacity = history.inputs.yards.groupby("yard_group")["capacity"].sum()
    capacity = capacity.sub(history.inputs.reserved_space, fill_value=0).clip(lower=0)
    space = pd.DataFrame((stock.clip(0) * history.column("space_per_unit", 1)).T)
    taken = space.groupby(history.items["yard_group"]).sum()
    limit = capacity.reindex(taken.index).to_numpy(float)
    is_over = taken.to_numpy()[np.isfinite(limit)] > limit[np.isfinite(limit), None] * (1 + 1e-9)
    return _share(is_over.sum(), is_over.size)


def _stock_and_orders(history: History, stock: Floats, orders: np.ndarray) -> pd.DataFrame:
    holding_cost_per_day = history.column("holding_cost_per_year", 0) / _YEAR_DAYS
    return pd.DataFrame(
        {
            "ordering_cost": orders * history.column("order_cost", 0),
            "holding_cost": stock.sum(axis=0) * holding_cost_per_day,
            "mean_stock": stock.mean(axis=0),
            "orders": orders,
        }
    )


def _route_costs(
    plant: Plant, routes: Routes, first_day: int, has_arrived: Bools
) -> dict[str, Floats]:
    """By item that receives."""
    orders, days = plant.orders, plant.history.days
    # Goods leave during the day, and so are half of it in their giver's stock.
    start = np.maximum(orders.release_day + 0.5, first_day)
    years = (plant.arrival_day.clip(max=days) - start).clip(0) / _YEAR_DAYS
    by_order = {
        "ordering_cost": routes.order_cost[orders.route] * has_arrived,
        "transit_cost": routes.holding_cost_per_year[orders.route] * orders.quantity * years,
        "freight_cost": routes.cost_per_unit[orders.route] * orders.quantity * has_arrived,
    }
    return {name: sum_by(orders.item, cost, routes.size) for name, cost in by_order.items()}


def _charges(plant: Plant) -> dict[str, Floats]:
    """By order. The lines of a delivery share it equally, and a late one makes no second."""
    history, is_bought = plant.history, plant.is_bought
    lines = plant.order_lines().rename(columns={"ordered_on": "release_on"})
    orders = plant.orders[is_bought]
    lines = priced(lines[is_bought].reset_index(drop=True), history.inputs)
    deliveries, delivery = delivery_rows(history.inputs, lines, lines[:0])
    above_lowest = lines["unit_price"].to_numpy(float) - history.lowest_prices[orders.item]
    part = lines["supplier_id"].notna().to_numpy() / deliveries["lines"].to_numpy(float)[delivery]
    charges = {
        "delivery_cost": part * deliveries["delivery_cost"].fillna(0).to_numpy(float)[delivery],
        "price_premium": np.fmax(above_lowest, 0) * orders.quantity,
        "deliveries": part,
        "small_deliveries": part * (deliveries["missing_value"] > 0).to_numpy()[delivery],
    }
    place = np.flatnonzero(is_bought)
    return {name: sum_by(place, one, len(is_bought)) for name, one in charges.items()}


def _short_cycles(plant: Plant) -> tuple[np.ndarray, np.ndarray]:
    """By day and item: a receipt finds it short; and would have, had no order been late.

    The second includes shortages while a planned lead time catches up with a slower supplier, and
    those that come from a giver, even if a late supplier began them.
    """
    history, orders = plant.history, plant.orders
    overdue = np.zeros((history.days + 1, history.size))
    for days, sign in ((np.minimum(orders.due_day, plant.arrival_day), 1), (plant.arrival_day, -1)):
        np.add.at(overdue, (days.clip(0, history.days), orders.item), sign * orders.quantity)
    overdue = overdue.cumsum(axis=0)
    noise = 1e-7 * history.use.clip(0).mean(axis=0) + 1e-12
    is_used = history.own_share > 0
    is_lost = plant.world.settings.safety.unmet_demand == "lost"

    missing, beyond_overdue = np.zeros((2, history.size))
    is_short, is_short_by_demand = np.zeros((2, history.days, history.size), dtype=bool)
    for day in range(history.days):
        is_receipt = (plant.received[day] > 0) & is_used
        is_short[day] = is_receipt & (missing > noise)
        is_short_by_demand[day] = is_short[day] & (beyond_overdue > noise)
        missing = missing * ~is_receipt + plant.unmet[day] if is_lost else -plant.evening_stock[day]
        beyond_overdue = np.maximum(beyond_overdue * ~is_receipt, missing - overdue[day])
    return is_short, is_short_by_demand


def _share(part: float, whole: float) -> float:
    return float(part / whole) if whole > 0 else np.nan
