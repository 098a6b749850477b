"""Life distributions that engineers meet, and the ways in which their lives get recorded."""

from collections.abc import Callable

import numpy as np
from scipy import optimize, stats

import explorer as ex

Law = Callable[[np.ndarray], np.ndarray]
_INSPECTIONS = 8


def _weibull(shape: float, scale: float = 1000) -> Law:
    return stats.weibull_min(shape, scale=scale).cdf


def _first_of(one: Law, other: Law) -> Law:
    return lambda t: 1 - (1 - one(t)) * (1 - other(t))


def _mixed(share: float, weak: Law, strong: Law) -> Law:
    return lambda t: share * weak(t) + (1 - share) * strong(t)


#: Each truth's distribution function.
TRUTHS: dict[str, Law] = {
    "Weibull, shape 0.7": _weibull(0.7),
    "Weibull, shape 1.5": _weibull(1.5),
    "Weibull, shape 4": _weibull(4),
    "lognormal": stats.lognorm(0.8, scale=1000).cdf,
    "loglogistic": stats.fisk(3, scale=1000).cdf,
    "gamma": stats.gamma(3, scale=300).cdf,
    "Birnbaum-Saunders": stats.fatiguelife(0.6, scale=1000).cdf,
    "threshold": stats.weibull_min(1.5, loc=1000, scale=500).cdf,
    "two wear-outs": _first_of(_weibull(3, 1500), _weibull(20)),
    "bathtub": _first_of(_weibull(0.5, 30_000), _weibull(5)),
    "random, then wear": _first_of(_weibull(1, 4000), _weibull(8)),
    "defective": _mixed(0.3, _weibull(1.5, 200), lambda t: 0 * t),
    "weak tenth": _mixed(0.1, _weibull(2, 100), _weibull(4)),
}
RECORDS = ("complete", "censored", "inspected")


def quantile(law: Law, share: float) -> float:
    return float(np.exp(optimize.brentq(lambda x: law(np.exp(x)) - share, -40, 25)))


def sample(law: Law, size: int, record: str, rng: np.random.Generator) -> ex.LifeData:
    """Complete; stopped when a fifth are due to have failed; or inspected eight times.

    The inspections are evenly spaced, up to the age by which nine tenths of the failures are due.
    Units that never fail are watched until all the others have.
    """
    ever = float(law(np.array(1e12)))
    ages = np.geomspace(quantile(law, 1e-7), quantile(law, ever * (1 - 1e-7)), 20_000)
    lives = np.interp(rng.random(size), law(ages), ages, right=np.inf)
    if record == "inspected":
        times = np.linspace(0, quantile(law, 0.9 * ever), _INSPECTIONS + 1)
        found = np.searchsorted(times, lives)
        return ex.LifeData.from_rows(times[found - 1], np.r_[times, np.inf][found]).merged()
    end = quantile(law, 0.2) if record == "censored" else 1.5 * ages[-1]
    return ex.LifeData(lives[lives <= end], np.full((lives > end).sum(), end)).merged()
