"""Credible regions for a shape and a scale."""

from functools import lru_cache

import numpy as np
from scipy.special import ndtr

from explorer.models.posterior import Posterior
from explorer.numerics.arrays import Array


@lru_cache(maxsize=32)
def region(post: Posterior, level: float = 0.9) -> tuple[Array, Array]:
    """The scales and shapes along a closed line that holds about this share of the posterior.

    Under censoring the posterior is a bent ridge. The shape is nearly independent of the log
    hazard at an age inside the data, so the line is a circle in the normal scores of those two.
    """
    draws = post.draws(8192, seed=0)
    shapes = draws["shape"]
    heights = shapes * np.log(np.clip(draws["scale"], 1e-300, 1e300))
    log_age = np.polyfit(shapes, heights, 1)[0]
    angles, radius = np.linspace(0, 2 * np.pi, 73), np.sqrt(-2 * np.log1p(-level))
    around = np.quantile(shapes, ndtr(radius * np.cos(angles)))
    rests = np.quantile(heights - log_age * shapes, ndtr(radius * np.sin(angles)))
    return np.exp(np.clip(log_age + rests / around, -600, 600)), around
