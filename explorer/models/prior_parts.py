"""A model's prior, part by part, at the points of its posterior."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from explorer.models.priors import Discrete, Gamma, Normal, Prior
from explorer.numerics.arrays import Array


@dataclass(frozen=True, eq=False)
class PriorPart:
    """One factor of the prior. A positive parameter's density is that of its logarithm."""

    #: What it is the prior of, as in "the shape of cause 2".
    name: str
    #: Up to a constant.
    log_density: Array
    #: Its values, in no order, on the scale where this prior is standard normal, if there is one.
    scores: Array | None = None


def prior_part(name: str, prior: Prior | float, values: Array) -> list[PriorPart]:
    """The part that `prior` is, or none where it fixes the parameter or only lists its values."""
    if not isinstance(prior, Prior) or isinstance(prior, Discrete):
        return []
    if isinstance(prior, Normal):
        scores = (values - prior.mean()) / prior.std()
        return [PriorPart(name, -scores * scores / 2, scores)]
    values = np.clip(values, 1e-300, 1e300)
    if isinstance(prior, Gamma) and not prior.proper:
        return [PriorPart(name, prior.a * np.log(values) - prior.b * values)]
    # A cdf is dear, and a hundred quantiles give the scores' mean and variance.
    step = max(values.size // 128, 1)
    scores = ndtri(np.clip(prior.cdf(np.sort(values)[step // 2 :: step]), 1e-15, 1 - 1e-15))
    return [PriorPart(name, np.maximum(prior.logpdf(values), -1e100) + np.log(values), scores)]
