"""Level, trend and autocorrelation, by Kalman filters that are averaged by their likelihood.

Use in a period is its exposure times (level + passing deviation), plus noise. The exposure is what
was foreseen: the period's length, weekday and season, or the plan of the time. The level is a
random walk. Each candidate model has one further state: a deviation that fades, or a damped trend.
These are structural time series models (Harvey, 1989). Time is in periods, and the noise has
variance 1 until an item's own errors scale it.
"""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from scipy import special

from yardplan.compiling import allocating
from yardplan.records.arrays import Bools, Floats, Ints

# An item with fewer forecast errors than this borrows the missing ones from its peers.
ENOUGH_ERRORS = 4
# Below this coefficient of variation, differences are rounding.
CONSTANT_CV = 1e-4
# The level's step over the long-run deviation of the noise, with its weight before any data.
_DRIFTS = {0.0: 0.45, 0.015: 0.15, 0.05: 0.2, 0.15: 0.2}
# A passing deviation's autocorrelation and its variance over the noise's, with its weight.
_DEVIATIONS = {(0, 0): 0.55, (0.45, 1): 0.15, (0.6, 10): 0.1, (0.85, 0.5): 0.1, (0.85, 6): 0.1}
# A trend's deviation over a year, in deviations of the noise.
_TRENDS = (1.0, 5.0, 25.0)
_TREND_WEIGHT = 0.03
_TREND_HALF_LIFE_DAYS = 730
# Errors of a year ago count half, unless that leaves too few.
_ERROR_HALF_LIFE_DAYS, _LEAST_ERROR_HALF_LIFE_PERIODS = 365, 24
# The first weights count like this many items when the peers' weights are learned.
_FIRST_WEIGHTS_AS_MATERIALS = 3
_LEARNING_ROUNDS = 12
# The level of rare use may move by about this many times its mean in a month. Any movement is half
# as likely as it seems when only so many issues have followed the first.
_LIKELY_MONTHLY_STEP, _ISSUES_TO_SHOW_MOVEMENT = 2.0, 1
# Noise is in proportion to the exposure, but a surprise in an idle period is not infinite.
_LEAST_NOISE = 0.25
_UNKNOWN_LEVEL = 1e5
_ORIGINS = 36


@dataclass(frozen=True)
class Candidates:
    """One entry a model."""

    weight: Floats
    level_step_variance: Floats
    # Of the second state: 1 if it is a trend, the share left a period later, and its variance.
    is_trend: Floats
    persistence: Floats
    variance: Floats


@dataclass(frozen=True)
class Filtered:
    """Arrays are (items, models), and describe the first period after the history."""

    models: Candidates
    weight: Floats
    level: Floats
    second_state: Floats
    # The three entries of the states' covariance, for noise of variance 1.
    covariance: Floats
    noise_variance: Floats
    # By item: the skewness of its errors, their effective number, and the mean use in them.
    skew: Floats
    errors: Floats
    usual_use: Floats
    # The periods at whose start the level, second state and noise variance were `recorded`, each
    # as (items, origins, models); and the usual use and number of errors until each.
    origins: Ints
    recorded: Floats
    usual_use_until: Floats
    errors_until: Ints

    def path(self, periods: int) -> Floats:
        """Use over exposure in each coming period."""
        effect = _second_state_effect(self.models, periods)
        level = (self.weight * self.level).sum(axis=1, keepdims=True)
        return np.asarray(np.maximum(level + (self.weight * self.second_state) @ effect, 0))

    def error_variance(self, windows: Floats) -> Floats:
        """(items, windows): of the forecast of use over so many periods of exposure 1."""
        whole = np.maximum(windows, 1)
        effect, to_come = _over_windows(self.models, whole)
        scaled = self.weight * self.noise_variance
        level = self.level - (self.weight * self.level).sum(axis=1, keepdims=True)
        second = self.second_state
        # The models' disagreement counts as doubt about the states.
        of_level, shared, of_second = (
            scaled * entry + self.weight * product
            for entry, product in zip(
                self.covariance, (level**2, level * second, second**2), strict=True
            )
        )
        variance = of_level.sum(axis=1, keepdims=True) * whole**2 + scaled @ to_come
        variance += 2 * whole * (shared @ effect) + of_second @ effect**2
        variance -= ((self.weight * second) @ effect) ** 2
        # History cannot show how use is spread within a period; independent days is the safe side.
        return np.asarray(np.maximum(variance, 0) * np.minimum(windows, 1))

    def at_origins(self, window: Ints) -> tuple[Floats, Floats]:
        """(items, origins): use over exposure in each item's window, and its variance."""
        effect, to_come = (table.T for table in _over_windows(self.models, window.astype(float)))
        periods, (of_level, shared, of_second) = window[:, None], self.covariance
        unit = of_level * periods**2 + 2 * periods * shared * effect + of_second * effect**2
        level, second, variance = (
            np.einsum("lom,lm->lo", recorded, self.weight * factor)
            for recorded, factor in zip(
                self.recorded, (np.ones(1), effect / periods, unit + to_come), strict=True
            )
        )
        return np.maximum(level + second, 0), variance


def run_filters(
    use: Floats, exposure: Floats, is_seen: Bools, is_paused: Bools, period_days: float
) -> Filtered:
    """Arrays are (items, periods), scaled so that use and exposure are about 1.

    The items are peers: a model that suits most of them is believed sooner of each. Time
    stands still while use `is_paused`.
    """
    models = _candidates(period_days)
    half_life = max(_ERROR_HALF_LIFE_DAYS / period_days, _LEAST_ERROR_HALF_LIFE_PERIODS)
    recency = 0.5 ** (np.arange(use.shape[1])[::-1] / half_life)
    is_seen = is_seen & ((exposure > 0) | (use > 0))
    # The first period with an exposure gives the level, and no error.
    has_level = np.maximum.accumulate(is_seen & (exposure > 0), axis=1)
    is_error = is_seen & np.pad(has_level, ((0, 0), (1, 0)))[:, :-1]
    stride = -(-min(use.shape[1], round(3 * half_life)) // _ORIGINS)
    origins = np.arange(use.shape[1] - 1, 0, -stride)[:_ORIGINS][::-1].copy()
    result = np.zeros((9, len(use), len(models.weight)))
    recorded = np.zeros((3, len(use), len(origins), len(models.weight)))
    _filter(
        # One layout, so that the loop is compiled once.
        np.ascontiguousarray(use),
        np.ascontiguousarray(exposure),
        np.ascontiguousarray(is_seen),
        np.ascontiguousarray(is_error),
        np.ascontiguousarray(is_paused),
        recency,
        origins,
        models.level_step_variance,
        models.is_trend,
        models.persistence,
        models.variance,
        result,
        recorded,
    )
    level, second, *covariance, log_size, squares, recent, signed = result
    count = is_error.sum(axis=1, keepdims=True)
    log_likelihood = -(log_size + count * np.log(squares + 1e-20)) / 2
    # Where use is intermittent, a few lumps would decide between the models.
    issues = np.count_nonzero(use * is_seen, axis=1)[:, None]
    share = issues / is_seen.sum(axis=1, keepdims=True)
    weight = _model_weights(share * log_likelihood, models.weight)
    weight = special.softmax(
        np.log(weight + 1e-300) - _against_chasing(models, issues, share, period_days), axis=1
    )
    used, seen, judged = ((x * recency).cumsum(axis=1) for x in (use * is_seen, is_seen, is_error))
    usual_use = used / (seen + 1e-100)
    recorded[2] /= judged[:, origins - 1, None] + 1e-100
    total = np.maximum(is_error @ recency, 1e-100)
    # The share of the squared errors that lies above the forecast tells the skewness, and an
    # outlier sways it less than it does the third moment. The map is close to the gamma's.
    lean = ((weight * signed / (recent + 1e-100)).sum(axis=1)).clip(-0.9, 0.9)
    return Filtered(
        models,
        weight,
        level,
        second,
        np.array(covariance),
        recent / total[:, None],
        skew=3.76 * lean / np.sqrt(1 - lean**2),
        errors=total**2 / np.maximum(is_error @ recency**2, 1e-100),
        usual_use=usual_use[:, -1],
        origins=origins,
        recorded=recorded,
        usual_use_until=usual_use[:, origins - 1],
        errors_until=is_error.cumsum(axis=1)[:, origins - 1],
    )


def with_borrowed_variance(filtered: Filtered) -> tuple[Filtered, Floats]:
    """Short histories filled in from the peers, and how many errors each item borrowed."""
    is_known = filtered.errors >= ENOUGH_ERRORS
    borrowed = np.maximum(ENOUGH_ERRORS - filtered.errors, 0) * is_known.any()
    if not borrowed.any():
        return filtered, borrowed
    peers = np.median(filtered.noise_variance[is_known], axis=0)
    variance = filtered.noise_variance
    variance = variance + (peers - variance) * borrowed[:, None] / ENOUGH_ERRORS
    return replace(filtered, noise_variance=variance), borrowed


@cache
def _candidates(period_days: float) -> Candidates:
    rows = []
    for (persistence, variance), weight in _DEVIATIONS.items():
        long_run = 1 + variance * (1 + persistence) / (1 - persistence)
        rows += [
            (weight * share, drift**2 * long_run, 0, persistence, variance)
            for drift, share in _DRIFTS.items()
        ]
    damping = 0.5 ** (period_days / _TREND_HALF_LIFE_DAYS)
    rows += [(_TREND_WEIGHT, 0, 1, damping, (size * period_days / 365) ** 2) for size in _TRENDS]
    weight, *others = np.array(rows, np.float64).T.copy()
    return Candidates(weight / weight.sum(), *others)


def _against_chasing(models: Candidates, issues: Ints, share: Floats, period_days: float) -> Floats:
    """What each model loses in log likelihood for an item that is used in a `share` of periods.

    Steps are sized by the noise, which for rare use is many times the mean. A model with such
    steps would take the last issue for a new level. And one issue shows no movement at all.
    """
    periods = 30 / period_days
    monthly_step = models.level_step_variance * periods
    monthly_step = monthly_step + models.is_trend * models.variance * periods**2
    moves = (models.level_step_variance + models.variance > 0) * (1 - share)
    squared_cv = (1 - share) / np.maximum(share, 1e-9)
    return np.asarray(
        monthly_step * squared_cv / (2 * _LIKELY_MONTHLY_STEP**2)
        + moves * np.log1p(_ISSUES_TO_SHOW_MOVEMENT / np.maximum(issues - 1, 1e-3))
    )


def _model_weights(log_likelihood: Floats, first_weights: Floats) -> Floats:
    """Posterior weights, under the prior that best explains all items (empirical Bayes)."""
    likelihood = np.exp(log_likelihood - log_likelihood.max(axis=1, keepdims=True))
    prior = first_weights
    for _ in range(_LEARNING_ROUNDS):
        votes = prior * (1 / (likelihood @ prior) @ likelihood)
        prior = votes + _FIRST_WEIGHTS_AS_MATERIALS * first_weights
    return np.asarray(likelihood * prior / (likelihood @ prior)[:, None])


def _over_windows(models: Candidates, windows: Floats) -> tuple[Floats, Floats]:
    """(models, windows): the sum that a second state of 1 adds, and the variance still to come."""
    steps = np.arange(1.0, windows.max() + 2)
    effect = _second_state_effect(models, len(steps)).cumsum(axis=1)
    shocks = models.level_step_variance[:, None] * steps**2
    shocks += (models.variance * (1 - models.persistence**2))[:, None] * effect**2
    tables = np.array([effect, steps + shocks.cumsum(axis=1) - shocks])
    whole, part = windows.astype(np.int64), windows % 1
    effect, to_come = tables[:, :, whole - 1] * (1 - part) + tables[:, :, whole] * part
    return effect, to_come


def _second_state_effect(models: Candidates, periods: int) -> Floats:
    """(models, periods): what a second state of 1 adds to each coming period."""
    left = models.persistence[:, None] ** np.arange(periods)
    return np.where(models.is_trend[:, None] > 0, left.cumsum(axis=1) - left, left)


@allocating
def _filter(
    use: Floats,
    exposure: Floats,
    is_seen: Bools,
    is_error: Bools,
    is_paused: Bools,
    recency: Floats,
    origins: Ints,
    level_step_variance: Floats,
    is_trend: Floats,
    persistence: Floats,
    variance: Floats,
    result: Floats,
    recorded: Floats,
) -> None:
    """Fills `result` with the states, their covariance and four sums over the errors.

    `recorded` gets the states and the sum of recent squared errors at the `origins`.
    """
    items, periods = use.shape
    models = len(variance)
    for line in range(items):
        level, second, shared = np.zeros(models), np.zeros(models), np.zeros(models)
        of_level, of_second = np.zeros(models), np.zeros(models)
        squares, recent, signed = np.zeros(models), np.zeros(models), np.zeros(models)
        size, log_size = np.zeros(models), np.zeros(models)
        for model in range(models):
            of_level[model], of_second[model], size[model] = _UNKNOWN_LEVEL, variance[model], 1.0
        origin = 0
        for period in range(periods):
            if origin < len(origins) and period == origins[origin]:
                for model in range(models):
                    recorded[0, line, origin, model] = level[model]
                    recorded[1, line, origin, model] = second[model]
                    recorded[2, line, origin, model] = recent[model]
                origin += 1
            seen, counts = 1.0 * is_seen[line, period], 1.0 * is_error[line, period]
            x, y, age = exposure[line, period] * seen, use[line, period], recency[period]
            noise = max(x, _LEAST_NOISE)
            for model in range(0 if is_paused[line, period] else models):
                trend, kept = is_trend[model], persistence[model]
                with_level = x * (of_level[model] + (1 - trend) * shared[model])
                with_second = x * (shared[model] + (1 - trend) * of_second[model])
                spread = x * (with_level + (1 - trend) * with_second) + noise
                error = y - x * (level[model] + (1 - trend) * second[model])
                precision = 1 / spread
                surprise = error * precision
                size[model] *= counts * spread + (1 - counts)
                squares[model] += counts * error * surprise
                recent[model] += counts * age * error * surprise
                signed[model] += counts * age * abs(error) * surprise

                state = second[model] + with_second * surprise
                first = of_level[model] - with_level * with_level * precision
                both = shared[model] - with_level * with_second * precision
                last = of_second[model] - with_second * with_second * precision
                level[model] += with_level * surprise + trend * state
                second[model] = kept * state
                of_level[model] = first + trend * (2 * both + last) + level_step_variance[model]
                shared[model] = kept * (both + trend * last)
                of_second[model] = kept * kept * (last - variance[model]) + variance[model]
            # Logarithms are dear, so they are taken of products.
            if period % 16 == 0 or period == periods - 1:
                for model in range(models):
                    log_size[model] += np.log(size[model])
                    size[model] = 1
        outputs = (level, second, of_level, shared, of_second, log_size, squares, recent, signed)
        for number, output in enumerate(outputs):
            for model in range(models):
                result[number, line, model] = output[model]
