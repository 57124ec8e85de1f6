"""What a supplier brings to a site on one day: its loads, its cost and the value that it lacks."""

import numpy as np
import pandas as pd

from yardplan.records.arrays import Floats, Ints, filled, sum_by
from yardplan.records.inputs import Inputs
from yardplan.records.periods import as_dates, day_numbers
from yardplan.tasks.orders.buying.prices import at, positions, values_today
from yardplan.tasks.orders.buying.terms import lowest_prices

# A load or a minimum value that is missed by this share is a matter of rounding.
NOISE = 1e-8
_DAY_BITS = 23


def charges(
    inputs: Inputs, orders: pd.DataFrame, open_orders: pd.DataFrame, horizon_days: int
) -> pd.DataFrame:
    """The delivery_cost and price_premium of each of the priced `orders`; 0 beyond the horizon.

    The price of a fixed order is the buyer's choice, so it has no premium.
    """
    rows, delivery = delivery_rows(inputs, orders, open_orders)
    premium = orders["unit_price"] - lowest_prices(inputs, horizon_days)[orders["item"]]
    premium = (premium * orders["quantity"]).mask(orders.get("is_fixed", premium * 0 > 0), 0.0)
    part = (rows["delivery_cost"] / rows["lines"]).to_numpy(float)[delivery]
    both = pd.DataFrame({"delivery_cost": part, "price_premium": premium.clip(lower=0)})
    is_within = orders["due_on"] < np.datetime64(inputs.as_of) + horizon_days
    return both.fillna(0.0).mul(is_within, axis=0)


def delivery_rows(
    inputs: Inputs, orders: pd.DataFrame, open_orders: pd.DataFrame
) -> tuple[pd.DataFrame, Ints]:
    """The published table with booked_value and is_booked, and each order's row in it.

    `open_orders` has item, supplier_id, quantity, and due_on: the day that is counted on, or NaT.
    """
    ids = pd.Index(orders["supplier_id"].dropna().unique())
    delivery, keys = pd.factorize(_keys(inputs, orders, ids), sort=True)
    count, line = len(keys), np.zeros(len(keys), np.int64)
    line[delivery] = np.arange(len(orders))
    release_day = np.full(count, np.iinfo(np.int64).max)
    np.minimum.at(release_day, delivery, day_numbers(orders["release_on"]))
    value = orders["value"].to_numpy(float)
    lines = np.bincount(delivery, minlength=count)
    unpriced = np.bincount(delivery[np.isnan(value)], minlength=count)
    value, space = sum_by(delivery, np.nan_to_num(value), count), _space(inputs, orders)
    rows = orders[["supplier_id", "due_on"]].take(line).reset_index(drop=True)
    rows = rows.assign(
        site_id=inputs.items["site_id"].array.take(orders["item"].to_numpy()[line]),
        release_on=as_dates(release_day),
        lines=lines,
        value=np.where(unpriced < lines, value, np.nan),
        unpriced_lines=unpriced,
        space=sum_by(delivery, space, count),
    )
    booked = open_orders.dropna(subset=["supplier_id", "due_on"])
    booked = booked[booked["supplier_id"].isin(ids)]
    joins = pd.Index(keys).get_indexer(pd.Index(_keys(inputs, booked, ids)))
    return _on_terms(inputs, rows, booked[joins >= 0], joins[joins >= 0]), np.asarray(delivery)


def _on_terms(
    inputs: Inputs, rows: pd.DataFrame, booked: pd.DataFrame, joins: Ints
) -> pd.DataFrame:
    """The loads that open orders take are paid already, and their value counts."""
    supplier = positions(rows["supplier_id"], inputs.suppliers["supplier_id"])
    cost, capacity, least = (
        at(inputs.suppliers[name].where(inputs.suppliers[name] > 0), supplier)
        for name in ("delivery_cost", "load_capacity", "min_order_value")
    )

    def loads_for(space: "Floats | pd.Series") -> Floats:
        return np.asarray(np.fmax(np.ceil(np.asarray(space) / capacity * (1 - NOISE)), 1))

    is_booked = np.bincount(joins, minlength=len(rows)) > 0
    booked_space = sum_by(joins, _space(inputs, booked), len(rows))
    booked_value = sum_by(joins, values_today(inputs, booked), len(rows))
    loads = loads_for(booked_space + rows["space"]) - loads_for(booked_space) * is_booked
    missing = least - booked_value - rows["value"].where(rows["unpriced_lines"] == 0)
    return rows.assign(
        loads=np.where(np.isnan(cost) & np.isnan(capacity), np.nan, loads),
        delivery_cost=loads * cost,
        missing_value=missing.mask(missing <= NOISE * least, 0.0),
        is_booked=is_booked,
        booked_value=booked_value,
    )


def _keys(inputs: Inputs, lines: pd.DataFrame, supplier_ids: pd.Index) -> Ints:
    """The supplier, the site and the due day in one number."""
    site, sites = pd.factorize(inputs.items["site_id"], use_na_sentinel=False)
    keys = (positions(lines["supplier_id"], supplier_ids) + 1) * len(sites) + site[lines["item"]]
    return np.asarray((keys << _DAY_BITS) + day_numbers(lines["due_on"]))


def _space(inputs: Inputs, lines: pd.DataFrame) -> Floats:
    space_per_unit = filled(inputs.items, "space_per_unit", 0)
    return np.asarray(lines["quantity"].to_numpy(float) * space_per_unit[lines["item"]])
