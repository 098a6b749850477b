"""Simulated groups, and posteriors by brute force that share no code with the library's."""

import numpy as np
from scipy import stats

import explorer as ex

STANDARD = {
    "weibull": stats.gumbel_l,
    "exponential": stats.gumbel_l,
    "lognormal": stats.norm,
    "loglogistic": stats.logistic,
    "frechet": stats.gumbel_r,
}


def simulated(rng, scales, sizes, shapes=2.0, end=np.inf, family="weibull", **columns):
    """A group for each scale. `columns` hold a value for each group."""
    rows = np.repeat(np.arange(len(scales)), sizes)
    z = STANDARD[family].ppf(rng.random(rows.size))
    lives = np.asarray(scales)[rows] * np.exp(z / np.broadcast_to(shapes, len(scales))[rows])
    columns = {"lot": [f"L{k:03}" for k in range(len(scales))]} | columns
    covariates = {name: np.asarray(values)[rows] for name, values in columns.items()}
    upper = np.where(lives <= end, lives, np.inf)
    return ex.LifeData.from_rows(np.minimum(lives, end), upper, covariates=covariates)


def roughened(data):
    """The same units, some of them inspected, found failed, entered late or truncated."""
    kind, failed = np.arange(data.lower.size) % 6, data.is_failure
    lower = data.lower * np.where(failed, np.choose(kind, [1, 0.7, 0, 1, 1, 1]), 1)
    upper = data.upper * np.choose(kind, [1, 1.2, 1.5, 1, 1, 1])
    entry, truncation = (kind == 3) * 0.5 * lower, np.where(kind == 4, 3 * upper, np.inf)
    return data.replace(lower=lower, upper=upper, entry=entry, truncation=truncation)


def log_likelihood(data, family, log_scales, shape):
    """Of all the rows, at each log scale."""
    law = STANDARD[family]

    def z(ages):
        return shape * (np.log(ages)[:, None] - log_scales)

    def chance(low, high):
        late = z(low) > 0
        return np.where(late, law.sf(z(low)) - law.sf(z(high)), law.cdf(z(high)) - law.cdf(z(low)))

    with np.errstate(all="ignore"):
        density = law.logpdf(z(data.lower)) + np.log(shape)
        seen = np.where(data.is_failure[:, None], density, np.log(chance(*data.failure_window)))
        total = data.count @ (seen - np.log(chance(data.entry_ages, data.truncation_ages)))
    return np.where(np.isfinite(total), total, -1e9)
