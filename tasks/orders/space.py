"""The room that stock takes in the yards."""

import numpy as np

from yardplan.records.arrays import Floats
from yardplan.tasks.orders.terms import Terms


def space_taken(terms: Terms, day: int, stock: Floats, delivered: Floats) -> Floats:
    """Each material's space at its peak. `stock` includes `delivered`, the day's new supply."""
    # Deliveries less than a day apart are used as they come, and never lie there all at once.
    spread = np.maximum(
        stock - np.minimum(terms.demand_on(day), delivered),
        np.minimum(stock, terms.safety_stock + terms.order_quantity),
    )
    peak = np.where(terms.interval_days < 1, spread, stock)
    # What has come early so far is in the count, so the early stock on top of it builds up.
    early_stock = terms.early_stock * day / np.maximum(terms.stored_days, max(day, 1))
    return np.asarray((np.maximum(peak, 0) + early_stock) * terms.space_per_unit)


def by_group(terms: Terms, space: Floats) -> Floats:
    return np.bincount(terms.group, space, len(terms.capacity)).astype(float)


def excess_space(terms: Terms, group_space: Floats) -> Floats:
    """What lies beyond each group's capacity; 0 where it fits."""
    excess = group_space - terms.capacity
    return np.where(excess > 1e-9 * terms.capacity + 1e-12, excess, 0.0)
