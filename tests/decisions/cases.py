"""Posteriors whose answers are known, and predictives without doubt."""

import numpy as np
from scipy import stats

import explorer as ex
from explorer.models.poly_weibull.predictive import PolyWeibullLives
from explorer.models.predictive import Lives, Predictive

FAILURES, RUNNING = np.array([0.4, 0.7, 0.9, 1.1, 1.3, 1.6]), np.array([0.5, 1.0, 1.7, 1.7])


def conjugate(shape=2.0, a=2.0, b=3.0):
    """A known-shape Weibull posterior, and the gamma law of its rate."""
    post = ex.PolyWeibull([ex.Cause(shape, a, b)]).fit(ex.LifeData(FAILURES, RUNNING))
    exposure = b + (np.r_[FAILURES, RUNNING] ** shape).sum()
    return post, stats.gamma(a + FAILURES.size, scale=1 / exposure)


class Known(Predictive):
    """Competing Weibull causes with known shapes and scales."""

    def __init__(self, shapes, scales):
        self.shapes, self.scales = np.array(shapes, float), np.array(scales, float)

    def _lives(self, points):
        shapes = np.tile(self.shapes, (points, 1))
        return PolyWeibullLives(shapes, -shapes * np.log(self.scales))

    def reliability(self, t):
        return np.exp(-((np.asarray(t, float)[..., None] / self.scales) ** self.shapes).sum(-1))


class Lomax(Predictive):
    """R(t) = (1 + t)^-power, through the generic methods only."""

    quantile_moments_below = np.inf

    def __init__(self, power):
        self.moments_below = self.power = power

    def _lives(self, points):
        return _LomaxLives(self.power)


class _LomaxLives(Lives):
    size, typical_time = 16, 1.0

    def __init__(self, power):
        self.powers = np.full((16, 1), power)

    def cumulative_hazard(self, t):
        return self.powers * np.log1p(t)

    def hazard(self, t):
        return self.powers / (1 + t)


def censored(lives, limits):
    return ex.LifeData(lives[lives <= limits], np.broadcast_to(limits, lives.shape)[lives > limits])


def inspected(lives, visits):
    ends = np.r_[0, visits, np.inf]
    after = np.searchsorted(ends, lives)
    return ex.LifeData.from_rows(ends[after - 1], ends[after])
