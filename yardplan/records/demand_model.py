"""The distribution of each item's demand over a window of days."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from yardplan.records.arrays import Floats
from yardplan.records.columns import Columns

# The windows at which `DemandModel.variance` is tabulated.
WINDOW_DAYS = 2.0 ** np.arange(0, 13.5, 0.5)
# Wilson and Hilferty's approximation fails beyond this skewness.
_MOST_SKEW = 4.0
_TINY = 1e-100


@dataclass(frozen=True)
class Distribution:
    """Demand that is zero, or else a shifted gamma (Pearson type III). The arrays broadcast.

    `mean`, `deviation` and `skew` are those of the demand when there is any. The gamma's cube root
    is taken as normal (Wilson and Hilferty, 1931).
    """

    chance_of_use: Floats
    mean: Floats
    deviation: Floats
    skew: Floats

    def exceeds(self, level: Floats) -> Floats:
        """The chance that demand is above `level`."""
        cubed = 1 + (level - self.mean) * (self.skew / (2 * self.deviation))
        score = (np.cbrt(cubed) - 1) * (6 / self.skew) + self.skew / 6
        return np.where(level < 0, 1.0, self.chance_of_use * special.ndtr(-score))

    def at_score(self, score: Floats) -> Floats:
        """The demand, when there is any, that ranks like `score` in a standard normal."""
        shift = score - self.skew / 6
        bend = self.skew * shift / 6
        return np.maximum(self.mean + self.deviation * shift * (1 + bend + bend**2 / 3), 0)

    def quantile(self, risk: Floats) -> Floats:
        """The lowest level that demand exceeds with a chance of `risk` at most."""
        share = np.minimum(risk / self.chance_of_use, 1 - 1e-9)
        return np.where(risk < self.chance_of_use, self.at_score(-special.ndtri(share)), 0.0)


@dataclass(frozen=True)
class DemandModel(Columns):
    """How demand varies about the plan or forecast in use. One entry an item.

    The methods take arrays of (items, any number of windows).
    """

    # Expected demand over the demand in use: above 1 where use has been running above the plan.
    uplift: Floats
    # (items, WINDOW_DAYS): the variance of the forecast error, at demand of `usual_per_day`.
    variance: Floats
    usual_per_day: Floats
    # Above that demand the variance grows by this power of it, and below it in proportion.
    growth_power: Floats
    # The variance that a return from a dip to the usual use adds, over the squared demand.
    rebound: Floats
    # (items, 8): what a weekly pattern that the plan lacks adds to runs of 0 to 7 days, at
    # demand of 1 a day.
    weekday_variance: Floats
    # Skewness over the coefficient of variation: 0 for a normal, 2 for a gamma.
    skew_ratio: Floats
    # A window with expected demand x has no use with chance exp(-x / demand_per_occasion).
    demand_per_occasion: Floats
    # What intermittent use is always a whole multiple of, or 0.
    lot: Floats
    # Degrees of freedom of the variance.
    freedom: Floats
    # The most that was used within a lead time and a review period, discounted for its age.
    peak_use: Floats

    def variance_over(self, days: Floats, mean: Floats) -> Floats:
        """Of demand over `days` in which `mean` is expected."""
        place = np.interp(np.log(np.maximum(days, 1)), np.log(WINDOW_DAYS), range(len(WINDOW_DAYS)))
        left = np.minimum(place.astype(np.int64), len(WINDOW_DAYS) - 2)
        below, above = (np.take_along_axis(self.variance, left + step, axis=1) for step in (0, 1))
        usual = below ** (left + 1 - place) * above ** (place - left) * np.minimum(days, 1)
        per_day = mean / np.maximum(days, _TINY)
        scale = per_day / self.usual_per_day[:, None]
        growth = np.maximum(scale, 1) ** (self.growth_power[:, None] - 1)
        odd_days = np.rint(days % 7).astype(np.int64)
        weekdays = np.take_along_axis(self.weekday_variance, odd_days, axis=1)
        return np.asarray(
            usual * scale * growth + weekdays * per_day**2 + self.rebound[:, None] * mean**2
        )

    def distribution(self, days: Floats, mean: Floats, risk: Floats) -> Distribution:
        """Of demand over `days` in which `mean` is expected.

        The variance is an estimate, so it is widened as Student's t widens the quantile at `risk`.
        """
        tail = np.minimum(risk, 0.25)
        widening = special.stdtrit(self.freedom[:, None], tail) / special.ndtri(tail)
        variance = self.variance_over(days, mean) * widening**2
        return self.with_moments(mean, variance)

    def with_moments(self, mean: Floats, variance: Floats) -> Distribution:
        """The distribution of this model's shape that has the given mean and variance."""
        mean = np.maximum(mean, _TINY)
        second_moment = variance + mean**2
        chance = -np.expm1(-mean / np.maximum(self.demand_per_occasion[:, None], _TINY**2))
        chance = np.maximum(chance, mean**2 / second_moment)
        size = mean / chance
        deviation = np.sqrt(np.maximum(second_moment / chance - size**2, (1e-12 * size) ** 2))
        skew = (self.skew_ratio[:, None] * deviation / size).clip(-_MOST_SKEW / 2, _MOST_SKEW)
        return Distribution(chance, size, deviation, np.where(np.abs(skew) < 1e-4, 1e-4, skew))

    def level(self, days: Floats, mean: Floats, risk: Floats) -> Floats:
        """What demand over `days` exceeds with a chance of `risk` at most."""
        distribution = self.distribution(days, mean, risk)
        return self.in_whole_lots(distribution.quantile(risk), distribution)

    def order_margin(self, per_day: Floats, interval_days: Floats, review_days: Floats) -> Floats:
        """What an order brings in beyond the planned demand of its whole review periods.

        Without it, use that is a little above plan brings the next order a whole review early.
        """
        days = interval_days - review_days
        deviation = np.sqrt(self.variance_over(days, per_day * days))
        return np.asarray(np.minimum(2 * deviation, per_day * (review_days - 1) / 2))

    def in_whole_lots(self, level: Floats, distribution: Distribution) -> Floats:
        """`level` at the nearest whole lot, where a lot is coarse enough to matter."""
        lot = self.lot_within(distribution)
        # Rounding errors must not leave a level a hair below its lots.
        rounded = np.rint(level / np.maximum(lot, _TINY)) * lot * (1 + 1e-12)
        return np.where(lot > 0, rounded, level)

    def lot_within(self, distribution: Distribution) -> Floats:
        lot = self.lot[:, None]
        return np.where(lot > distribution.deviation / 8, lot, 0.0)
