"""The filters against conditioning a multivariate normal directly."""

from dataclasses import replace

import numpy as np
import pytest

from yardplan.tasks.fit.demand.state_space import run_filters

PAST, AHEAD = 30, 6


def state_covariance(models, model):
    """Of level plus passing deviation over all periods, with an all but unknown first level."""
    time = np.arange(PAST + AHEAD)
    second = models.variance[model] * models.persistence[model] ** np.abs(time - time[:, None])
    if models.is_trend[model]:
        earlier = np.tri(len(time), k=-1)
        second = earlier @ second @ earlier.T
    return 1e5 + models.level_step_variance[model] * np.minimum.outer(time, time) + second


def test_every_model_gives_the_conditional_mean_and_variance():
    random = np.random.default_rng(0)
    use, exposure = random.uniform(1, 2, (1, PAST)), random.uniform(0.5, 1.5, (1, PAST))
    is_seen = np.arange(PAST)[None] % 7 != 3
    filtered = run_filters(use, exposure, is_seen, np.zeros((1, PAST), bool), 7.0)
    seen, x = np.flatnonzero(is_seen), exposure[is_seen]
    for model, weight in enumerate(np.eye(filtered.weight.shape[1])):
        states = state_covariance(filtered.models, model)
        between = states[PAST:, seen] * x
        gain = between @ np.linalg.inv(states[np.ix_(seen, seen)] * np.outer(x, x) + np.diag(x))
        variance = (states[PAST:, PAST:] - gain @ between.T).sum() + AHEAD

        alone = replace(filtered, weight=weight[None], noise_variance=np.ones((1, len(weight))))
        assert alone.path(AHEAD)[0] == pytest.approx((gain @ use[is_seen]).clip(0), abs=1e-5)
        assert alone.error_variance(np.array([AHEAD]))[0, 0] == pytest.approx(variance, rel=1e-4)
