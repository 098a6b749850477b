"""Credible regions for a shape and a scale."""

from functools import lru_cache

from explorer.apps._paper import region_outline
from explorer.models.posterior import Posterior
from explorer.numerics.arrays import Array


@lru_cache(maxsize=32)
def region(post: Posterior, level: float = 0.9) -> tuple[Array, Array]:
    """The scales and shapes along a closed line that holds about this share of the posterior."""
    draws = post.draws(8192, seed=0)
    return region_outline(draws["shape"], draws["scale"], level)
