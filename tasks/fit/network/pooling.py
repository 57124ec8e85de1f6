"""The errors of an item that others draw on: those of all the end use that it serves, pooled.

Its own outflow comes in lots, which are planned and so are no errors.
"""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from yardplan.demand import spread_over_days
from yardplan.records.arrays import Floats, Ints
from yardplan.records.demand_model import WINDOW_DAYS, DemandModel
from yardplan.records.inputs import Inputs
from yardplan.records.network import Arcs, total_rates
from yardplan.records.periods import to_date
from yardplan.tasks.fit.demand.fit import DemandFit

_WEEKS = 52
_TINY = 1e-100


def pooled(
    inputs: Inputs,
    fit: DemandFit,
    own_share: Floats,
    gross_per_day: Floats,
    protection_days: Floats,
    horizon_days: int,
) -> DemandModel:
    """`fit` is of each item's recorded use, and `own_share` of that is end use."""
    arcs = Arcs.of(inputs)
    members, givers = arcs.members, np.unique(arcs.giver)
    rates = total_rates(arcs.among(members).mean_rates(len(members), 0, horizon_days))
    rates = csr_array(rates[members.searchsorted(givers)] * own_share[members])
    squares, correlation = rates.power(2), _correlation(inputs, members, rates)[:, None]

    def added(deviation: Floats) -> Floats:
        """The variance of the sum."""
        apart, together = squares @ deviation**2, (rates @ deviation) ** 2
        return np.asarray(apart + correlation * (together - apart))

    model, planned = fit.model[members], fit.demand_per_day[members]
    expected, per_day = planned * model.uplift, np.maximum(gross_per_day[givers], _TINY)
    windows = np.broadcast_to(WINDOW_DAYS, model.variance.shape)
    variance = model.variance_over(windows, expected[:, None] * windows)
    weight = variance[:, 0] + _TINY

    def mean_of(values: Floats) -> Floats:
        return np.asarray(squares @ (weight * values) / (squares @ weight + _TINY**2))

    uplift = 1 + rates @ (expected - planned) / np.maximum(per_day, rates @ planned)
    # A stage that holds nothing would get a rounding error as its safety stock.
    uplift = uplift.round(6)
    # Occasions of use add up. Use that never pauses has endless ones.
    occasions = rates @ (expected / np.maximum(model.demand_per_occasion, 1e-9 * expected + _TINY))
    is_intermittent = occasions < 1e6
    # A longer window adds only the usual use to a peak: a rare issue does not come twice for that.
    above_usual = (model.peak_use - expected * protection_days[members]).clip(0)
    peak = np.sqrt(added(above_usual[:, None])[:, 0])
    of_givers = DemandModel(
        uplift=uplift,
        variance=added(np.sqrt(variance)),
        usual_per_day=per_day * uplift,
        growth_power=mean_of(model.growth_power).clip(1),
        rebound=np.zeros(len(givers)),
        weekday_variance=np.zeros((len(givers), 8)),
        skew_ratio=mean_of(model.skew_ratio),
        demand_per_occasion=np.divide(rates @ expected, occasions + _TINY) * is_intermittent,
        lot=(rates * model.lot).max(axis=1).toarray().ravel() * is_intermittent,
        freedom=1 / np.maximum(mean_of(1 / model.freedom), 1e-9),
        peak_use=peak + per_day * uplift * protection_days[givers],
    )
    count = len(fit.model)
    line = np.arange(count)
    line[givers] = count + np.arange(len(givers))
    return DemandModel.joined([fit.model, of_givers])[line]


def _correlation(inputs: Inputs, members: Ints, rates: csr_array) -> Floats:
    """By giver: how alike its end uses change from week to week, as a mean over all pairs."""
    use = inputs.consumption.only(np.isin(np.arange(len(inputs.items)), members))
    first_day, end_day = (days[use.row_count > 0] for days in use.recorded_days())
    end = int(np.median(end_day)) if len(end_day) else 0
    weeks = min(_WEEKS, (end - int(np.median(first_day))) // 7) if len(end_day) else 0
    if weeks < 3:
        return np.zeros(rates.shape[0])
    change = np.zeros((len(members), weeks - 1))
    for rows in use.batches():
        items, line = np.unique(rows.item, return_inverse=True)
        start, nothing = to_date(end - 7 * weeks), np.zeros(len(items))
        daily = spread_over_days(replace(rows, item=line), start, 7 * weeks, nothing)
        change[items] = np.diff(daily.reshape(len(items), weeks, 7).sum(axis=2))
    deviation = change.std(axis=1)
    apart, together = rates.power(2) @ deviation**2, (rates @ deviation) ** 2
    seen = (rates @ change).var(axis=1)
    return np.asarray(((seen - apart) / (together - apart + 1e-9 * together + _TINY)).clip(0, 1))
