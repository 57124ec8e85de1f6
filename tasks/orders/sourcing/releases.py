"""Sends out the lines of one delivery together, so that they make one purchase order."""

import numpy as np
import pandas as pd

from yardplan.records.inputs import Inputs
from yardplan.tasks.orders.buying.prices import at, price_rows
from yardplan.tasks.orders.parameters.terms import first_releases
from yardplan.tasks.orders.parameters.workdays import Workdays
from yardplan.tasks.orders.sourcing.reading import coordinated_suppliers


def released_together(inputs: Inputs, workdays: Workdays, orders: pd.DataFrame) -> pd.DataFrame:
    """Late orders go out at once, and a delivery's lines on the earliest of their days."""
    at_once = workdays.dates(np.array([workdays.first_release]))[0]
    late = orders[orders["is_late"]]
    orders = _brought_forward(inputs, workdays, orders, pd.Series(at_once, late.index))
    shared = orders[orders["supplier_id"].isin(coordinated_suppliers(inputs))]
    site = pd.factorize(inputs.items["site_id"])[0][shared["item"]]
    by_delivery = shared.assign(site=site).groupby(["supplier_id", "site", "due_on"])
    return _brought_forward(inputs, workdays, orders, by_delivery["release_on"].transform("min"))


def _brought_forward(
    inputs: Inputs, workdays: Workdays, orders: pd.DataFrame, day: pd.Series
) -> pd.DataFrame:
    """Unless that changes a line's price, or falls in a refusal."""
    day = day[day < orders["release_on"][day.index]]
    if day.empty:
        return orders
    lines = orders.loc[day.index, ["item", "supplier_id", "quantity", "release_on"]]
    can_move = day >= workdays.dates(first_releases(inputs, workdays))[lines["item"]]
    (prices, old), (_, new) = (price_rows(inputs, lines, one) for one in (lines["release_on"], day))
    for name in ("unit_price", "is_offer"):
        can_move &= (old == new) | (at(prices[name], old) == at(prices[name], new))
    release_on = orders["release_on"].copy()
    release_on[day.index[can_move]] = day[can_move]
    return orders.assign(release_on=release_on)
