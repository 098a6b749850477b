"""The reference cases, and a brute-force likelihood that shares no code with the library."""

import inspect
import math

import numpy as np
from scipy import stats

import explorer as ex
from tests.support import reference

REFERENCE = {name: case for name, case in reference("life_model").items() if name != "about"}

#: SciPy's own form of each built-in family.
LAWS = {
    "weibull": lambda scale, shape: stats.weibull_min(shape, scale=scale),
    "exponential": lambda scale: stats.expon(scale=scale),
    "lognormal": lambda scale, shape: stats.lognorm(1 / shape, scale=scale),
    "loglogistic": lambda scale, shape: stats.fisk(shape, scale=scale),
    "frechet": lambda scale, shape: stats.invweibull(shape, scale=scale),
    "gamma": lambda scale, shape: stats.gamma(shape, scale=scale),
    "normal": lambda location, sd: stats.truncnorm(-location / sd, np.inf, location, sd),
    "weibull3": lambda threshold, scale, shape: stats.weibull_min(shape, threshold, scale),
}

EVERY_KIND = ex.LifeData.from_rows(
    lower=[310, 420, 420, 760, 1190, 200, 600, 1500, 0, 0, 300, 800, 650, 900, 520, 700],
    upper=[310, 420, 420, 760, 1190, *[np.inf] * 3, 450, 900, 600, 2000, 650, np.inf, 520, 950],
    count=[1, 1, 2, 1, 1, 2, 3, 2, 1, 1, 2, 1, 1, 2, 1, 1],
    entry=[0] * 9 + [150, 0, 0, 500, 400, 0, 100],
    truncation=[np.inf] * 14 + [1000, 1400],
)


def case(name):
    """The model, the data and the whole entry."""
    entry = REFERENCE[name]
    priors, effects = (
        {key: getattr(ex, kind)(*values) for key, (kind, *values) in entry[part].items()}
        for part in ("priors", "effects")
    )
    model = ex.LifeModel(entry["family"], priors, population=entry["population"], effects=effects)
    return model, ex.LifeData.from_dict(entry["rows"] | {"covariates": entry["covariates"]}), entry


def log_likelihood(data, cdf, pdf):
    """Row by row, as the textbook writes it."""
    total = 0.0
    columns = data.lower, data.upper, data.count, data.entry_ages, data.truncation_ages

    def failed(t):
        return 1.0 if t == np.inf else 0.0 if t == 0 else cdf(t)

    with np.errstate(all="ignore"):
        for lower, upper, count, entry, truncation in zip(*columns, strict=True):
            seen = pdf(lower) if lower == upper else failed(upper) - failed(max(lower, entry))
            total = total + count * np.log(seen / (failed(truncation) - failed(entry)))
    return np.where(np.isfinite(total), total, -np.inf)


def curves(family, population, values):
    """The cdf and the density of a population, from SciPy and the parameters by name."""

    def part(suffix):
        names = inspect.signature(LAWS[family]).parameters
        return LAWS[family](*(values[name + suffix] for name in names))

    if population == "single":
        return part("").cdf, part("").pdf
    share = values["share"]
    if population == "defective":
        law = part("")
        return lambda t: share * law.cdf(t), lambda t: share * law.pdf(t)
    a, b = part("1"), part("2")
    if population == "mixture":
        return (
            lambda t: share * a.cdf(t) + (1 - share) * b.cdf(t),
            lambda t: share * a.pdf(t) + (1 - share) * b.pdf(t),
        )
    return (
        lambda t: 1 - (1 - share * a.cdf(t)) * b.sf(t),
        lambda t: share * a.pdf(t) * b.sf(t) + (1 - share * a.cdf(t)) * b.pdf(t),
    )


def gauss_grid(*ranges, nodes=96):
    """Gauss-Legendre nodes along each range, ready to broadcast, and then their weights."""
    x, w = np.polynomial.legendre.leggauss(nodes)
    axes = [low + (high - low) * (x + 1) / 2 for low, high in ranges]
    weights = np.ix_(*[w * (high - low) / 2 for low, high in ranges])
    return *np.ix_(*axes), math.prod(weights)


def censored(times, end, **columns):
    return ex.LifeData.from_rows(
        np.minimum(times, end), np.where(times < end, times, np.inf), **columns
    )


def in_unit(data, factor):
    return data.replace(
        lower=data.lower * factor,
        upper=data.upper * factor,
        entry=data.entry_ages * factor,
        truncation=data.truncation_ages * factor,
    )
