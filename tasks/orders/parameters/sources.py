"""The suppliers among which an item's orders can be placed."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from yardplan.records.arrays import Bools, Ints
from yardplan.tasks.orders.parameters.terms import OrderTerms
from yardplan.tasks.orders.records import ByRow, Dated


@dataclass(frozen=True)
class Sources(ByRow):
    """Only items that are planned with their suppliers have any.

    A *source* is a position among an item's entries. Source 0 is the usual one, whose terms are
    the item's own.
    """

    terms: OrderTerms
    # The safety stock is set for the main one, which is the usual one if it takes every order.
    is_main: Bools

    def entry(self, row: Ints, source: Ints) -> Ints:
        return np.asarray(self.row.searchsorted(row) + source)

    def term(self, name: str, usual: OrderTerms, row: Ints, source: Ints) -> Any:
        """One of the terms of each line. `usual` has those of the items."""
        values, other = getattr(usual, name)[row], np.flatnonzero(source)
        values[other] = getattr(self.terms, name)[self.entry(row[other], source[other])]
        return values


@dataclass(frozen=True)
class Lines(Dated):
    """Deliveries, each from one of its item's sources."""

    source: Ints
