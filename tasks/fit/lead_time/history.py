"""Fits the records that have exact lead times."""

from dataclasses import dataclass

import numpy as np

from yardplan.records.arrays import Bools, Floats, Ints
from yardplan.records.columns import Columns
from yardplan.tasks.fit.lead_time import predictive
from yardplan.tasks.fit.lead_time.drift import Months, best_half_lives
from yardplan.tasks.fit.lead_time.due_days import shown_days
from yardplan.tasks.fit.lead_time.moments import (
    LEAST_SPREAD,
    SHIFT_DAYS,
    USUAL_SPREAD,
    Moments,
    fit_moments,
    to_root,
)
from yardplan.tasks.fit.lead_time.orders import Orders
from yardplan.tasks.fit.lead_time.pooling import Normal, among_peers
from yardplan.tasks.fit.lead_time.predictive import Student

# With fewer exact lead times than this an item is not planned as faster than expected.
_FEW_ORDERS = 3
# So many order dates with one lead time make it a constant, whatever other items do.
_CONSTANT_DATES = 5
_MOST_TIMES_LONGEST = 8
# A plan's orders reach over a year, so past forecasts are tested this far ahead, in turn.
_MONTHS_AHEAD = np.array([1, 4, 8, 12])
# The errors of past forecasts count half after this many days.
_SCORE_HALF_LIFE_DAYS = 540
# Chance adds up to this many standard errors to a record's sum of scores.
_CHANCE_ERRORS = 2.5
# Rare delays are the calibration's business, so Student's t needs no heavier tails than this.
_LEAST_FREEDOM = 3
# Variances of the logarithms of spread and level before any data, and how many records they are
# worth. The belief about the spread passes from there through the project to the peers.
_SPREAD_VARIANCE, _USUAL_RECORDS, _PROJECT_RECORDS = 0.4, 1.0, 2.0
_LEVEL_VARIANCE, _LEVEL_RECORDS = 0.1, 0.1
# The limit of `_within_longest` begins to hold, and holds fully, at these shares of met due days.
_MET_SHARES = (0.4, 0.8)


@dataclass(frozen=True)
class HistoryFit(Columns):
    """One entry or row a record."""

    mean_days: Floats
    # At the probabilities of `with_risk`.
    quantile_days: Floats
    is_constant: Bools
    # The upper quantiles were raised to the expected lead time.
    is_held: Bools
    half_life_days: Floats
    effective_orders: Floats
    root_mean: Floats
    root_deviation: Floats


def fit_histories(orders: Orders, risk: Floats, peers: Ints, expected_days: Floats) -> HistoryFit:
    """`expected_days` is what each record would get without orders of its own, or NaN."""
    size = len(risk)
    months = Months(orders, size)
    # A rough fit is enough to choose the half-life.
    plain = fit_moments(orders, np.ones(len(orders)), size, passes=6)
    half_life_days = best_half_lives(months, plain.root, plain.information, size)
    del plain
    weight = months.weights(half_life_days)
    moments = fit_moments(orders, weight, size)

    count = moments.effective_orders
    own_spread = _log_spread(moments.spread, count)
    usual = Normal(np.full(size, np.log(USUAL_SPREAD)), np.full(size, _SPREAD_VARIANCE))
    in_project = among_peers(own_spread, np.zeros_like(peers), usual, _USUAL_RECORDS)
    usual_spread = among_peers(own_spread, peers, in_project, _PROJECT_RECORDS)
    log_spread = usual_spread.given(own_spread)
    own_level = Normal(np.log(moments.level), np.exp(2 * log_spread.mean) / count)
    vague = Normal(own_level.mean, np.full(size, _LEVEL_VARIANCE))
    log_level = among_peers(own_level, peers, vague, _LEVEL_RECORDS).given(own_level)
    level_variance = log_level.variance / np.exp(2 * log_spread.mean)
    student = _student(np.exp(log_level.mean), log_spread, level_variance)

    wanted = predictive.with_risk(risk)
    days = student.days_at(_calibrated(wanted, months, weight, moments, usual_spread))
    longest_days = np.fmax(orders.largest(orders.days, size), expected_days)
    least_days = np.nan_to_num(expected_days) * (orders.total(orders.is_exact, size) < _FEW_ORDERS)
    days = _within_longest(orders, risk, days)
    is_held = days[:, -1] < least_days
    days = days.clip(
        least_days[:, None] * np.interp(wanted, (0.5, 0.8), (0, 1)),
        _MOST_TIMES_LONGEST * (longest_days[:, None] + SHIFT_DAYS),
    )
    mean_days = (moments.mean_days + SHIFT_DAYS) * (student.level / moments.level) ** 3 - SHIFT_DAYS

    is_constant = _is_constant(orders, size)
    mean_days[is_constant] = orders.largest(orders.days * orders.is_exact, size)[is_constant]
    days[is_constant] = mean_days[is_constant, None]
    return HistoryFit(
        mean_days.clip(0),
        days,
        is_constant,
        is_held,
        half_life_days,
        count,
        student.level,
        student.level * np.exp(log_spread.mean),
    )


def _log_spread(spread: Floats, count: Floats) -> Normal:
    """What a spread seen in `count` orders says of the true one's logarithm.

    The two series follow the mean and variance of half the logarithm of a chi-square variable.
    """
    freedom = (count - 1).clip(0.01)
    bias = -1 / (2 * freedom.clip(1)) - 1 / (7 * freedom.clip(1) ** 2)
    return Normal(np.log(spread) - bias, 1 / (2 * freedom) + 0.7 / freedom**2)


def _student(level: Floats, log_spread: Normal, level_variance: Floats) -> Student:
    """`level_variance` is the doubt about the level, as a share of one order's variance."""
    freedom = 1 / (2 * log_spread.variance) + _LEAST_FREEDOM
    scale = level * np.exp(log_spread.mean - 1 / (2 * freedom)) * np.sqrt(1 + level_variance)
    return Student(level, scale, freedom)


def _calibrated(
    wanted: Floats, months: Months, weight: Floats, moments: Moments, usual_spread: Normal
) -> Floats:
    """The quantiles of the scores that past orders had under forecasts from older ones."""
    orders, size = months.orders, len(wanted)
    ahead = _MONTHS_AHEAD[orders.numbers() % len(_MONTHS_AHEAD)]
    told = weight * moments.information
    total, roots, squares, told_total, told_squares = (
        months.earlier(term, ahead)
        for term in (
            weight,
            weight * moments.root,
            weight * (moments.root**2 + moments.root_variance),
            told,
            told * weight,
        )
    )
    count = told_total**2 / told_squares.clip(1e-300)
    # A spread needs two orders or so behind it.
    rows = np.flatnonzero(count > 1.5)
    scored, count, level = orders[rows], count[rows], (roots[rows] / total[rows]).clip(0.5)
    variance = (squares[rows] / total[rows] / level**2 - 1) * count / (count - 1)
    spread = _log_spread(np.sqrt(variance.clip(LEAST_SPREAD**2)), count)
    forecast = _student(level, usual_spread[scored.item].given(spread), 1 / count)
    side = scored.is_open * 1 - scored.is_on_due_day
    score = forecast.score(to_root(scored.days - side / 2))
    # Orders of one day often travel together, and constant lead times have no errors to show.
    varies = ~_is_constant(orders, size)
    counts = (varies * orders.independent_share(size))[scored.item]

    counts = counts * np.exp2((orders.age_days.min() - scored.age_days) / _SCORE_HALF_LIFE_DAYS)

    # What one record's forecasts were off by, beyond the project's and chance, is its own.
    error = forecast.score(moments.root[rows]).clip(-3, 3)
    error -= error @ counts / (counts.sum() + 1)
    own, own_count = scored.total(counts * error, size), scored.total(counts, size) + 1
    chance = _CHANCE_ERRORS * np.sqrt(own_count)
    bias = (own - own.clip(-chance, chance)) / own_count
    score -= bias[scored.item]
    return np.asarray(predictive.calibrated_scores(wanted, score, side, counts) + bias[:, None])


def _within_longest(orders: Orders, risk: Floats, days: Floats) -> Floats:
    """The quantiles, with a margin that the newest orders show to be too wide drawn in.

    The longest of the last 3 / risk lead times is the limit, as few orders will exceed it.
    It holds too where nearly all of the last 1 / risk due days were met: such orders could never
    correct the margin, whereas the next late one moves the limit up.
    """

    def newest(some: Orders, count: Floats) -> Orders:
        return some[some.numbers() >= (np.bincount(some.item) - count)[some.item]]

    size, shown, recent = len(risk), orders[~orders.is_on_due_day], newest(orders, 1 / risk)
    shown = newest(shown, 3 / risk / shown.independent_share(size))
    longest_days = np.fmax(shown.largest(shown.days, size), shown_days(orders, size))
    certainty = np.maximum(
        np.interp(shown[~shown.is_open].order_dates(size) * risk, (2, 3), (0, 1)),
        np.interp(recent.total(recent.is_on_due_day, size) * risk, _MET_SHARES, (0, 1)),
    )
    median = days[:, [np.searchsorted(predictive.PROBABILITIES, 0.5)]]
    margin = (days - median).clip(0)
    excess = certainty * (days[:, -1] - longest_days).clip(0, margin[:, -1])
    return np.asarray(days - margin * (excess / margin[:, -1].clip(1e-9))[:, None])


def _is_constant(orders: Orders, size: int) -> Bools:
    """All exact lead times are the same, no other order contradicts them, and there are enough."""
    at_least, received = orders[~orders.is_on_due_day], orders[~orders.is_open]
    unvaried = -received.largest(-received.days, size) == at_least.largest(at_least.days, size)
    exact = orders[orders.is_exact]
    # With no variation to borrow, a few orders will do.
    nothing_varies = unvaried.all() & (np.bincount(exact.item) >= _FEW_ORDERS)
    return np.asarray(unvaried & ((exact.order_dates(size) >= _CONSTANT_DATES) | nothing_varies))
