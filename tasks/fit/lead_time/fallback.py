"""Lead times for items whose own orders show none."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import special

from yardplan.records.arrays import Bools, Floats, Ints
from yardplan.records.columns import Columns
from yardplan.tasks.fit.lead_time.predictive import with_risk

Words = NDArray[np.str_]
_MOST_VARIATION = 1.5


@dataclass(frozen=True)
class PeerGroups:
    """Each item's supplier (-1 if it is not known) and yard group, as numbers."""

    supplier: Ints
    yard_group: Ints
    # The same for a material's sites that have the same supplier_id and lead_time_days; -1 for an
    # item that is alone.
    material: Ints

    @property
    def group(self) -> Ints:
        """The supplier's items, or where it is not known the yard group's."""
        after_groups = self.yard_group.max(initial=0) + 1
        return np.where(self.supplier >= 0, after_groups + self.supplier, self.yard_group)

    def nearest_mean(self, values: Floats) -> tuple[Floats, Words]:
        """The mean of the values that are not NaN among each item's closest peers, and who."""
        mean, lender = np.full(len(values), np.nan), np.full(len(values), "")
        levels = {
            "project": np.zeros_like(self.supplier),
            "yard_group": self.yard_group,
            "supplier": self.supplier,
            "other_sites": self.material,
        }
        is_known = ~np.isnan(values)
        for name, level in levels.items():
            count = np.bincount(level + 1, is_known)[level + 1]
            total = np.bincount(level + 1, np.nan_to_num(values))[level + 1]
            found = (level >= 0) & (count > 0)
            mean = np.where(found, total / count.clip(1), mean)
            lender = np.where(found, name, lender)
        return mean, lender


@dataclass(frozen=True)
class Fallback(Columns):
    """One entry an item, to be used where it has no history."""

    mean_days: Floats
    deviation_days: Floats
    # `lead_time_days`, `other_sites`, `supplier`, `yard_group`, `project`, `history` (due days that
    # were met) or `none`.
    source: Words
    # Who lent the spread; empty if no item has a history.
    spread_source: Words
    has_changed_supplier: Bools
    # The supplier has shown that it needs no longer; NaN if it has met no due day.
    shown_days: Floats

    def quantiles(self, risk: Floats, which: Bools) -> Floats:
        """Of a gamma distribution, or of a constant, at the probabilities of `with_risk`."""
        mean, deviation = self.mean_days[which, None], self.deviation_days[which, None]
        varies = deviation > 0
        shape = np.divide(mean, deviation, out=np.ones_like(mean), where=varies) ** 2
        factor = special.gammaincinv(shape, with_risk(risk[which])) / shape
        return np.asarray(np.fmin(mean * np.where(varies, factor, 1), self.shown_days[which, None]))


def borrow(
    peers: PeerGroups,
    stated_days: Floats,
    shown_days: Floats,
    has_changed_supplier: Bools,
    mean_days: Floats,
    deviation_days: Floats,
) -> Fallback:
    """The last two are those of the records' own fits, and NaN where there is none."""
    variation, spread_source = peers.nearest_mean((deviation_days / (mean_days + 1)) ** 2)
    variation = np.sqrt(np.nan_to_num(variation)).clip(max=_MOST_VARIATION)

    # After a change of supplier, lead_time_days may still be the former one's.
    has_delivered = ~np.isnan(mean_days) | ~np.isnan(shown_days)
    nearest = peers.nearest_mean(np.where(has_delivered, 1, np.nan))[1]
    is_supplier_known = np.isin(nearest, ["supplier", "other_sites"])
    is_stale = has_changed_supplier & is_supplier_known & np.isnan(shown_days)
    # Receipts at another site count for more than a lead_time_days that both sites have.
    is_stale |= spread_source == "other_sites"
    own_days = np.fmin(np.where(is_stale, np.nan, stated_days), shown_days)
    known_days = np.where(np.isnan(mean_days), own_days, mean_days)
    peer_days, lender = peers.nearest_mean(known_days)
    peer_squares, _ = peers.nearest_mean(known_days**2 + np.nan_to_num(deviation_days) ** 2)
    # Nobody knows which of its peers the item is like, so their differences add to the spread.
    peer_deviation = np.sqrt((peer_squares - peer_days**2).round(6).clip(0))

    has_own, is_shown = ~np.isnan(own_days), own_days == shown_days
    mean = np.nan_to_num(np.where(has_own, own_days, peer_days))
    deviation = np.nan_to_num(np.where(has_own, own_days * variation * ~is_shown, peer_deviation))
    return Fallback(
        mean_days=mean,
        deviation_days=np.minimum(deviation, _MOST_VARIATION * mean),
        source=np.select(
            [is_shown, has_own, lender == ""], ["history", "lead_time_days", "none"], lender
        ),
        spread_source=spread_source,
        has_changed_supplier=has_changed_supplier,
        shown_days=shown_days,
    )
