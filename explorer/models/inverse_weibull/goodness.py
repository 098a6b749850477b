"""The Kolmogorov-Smirnov check of an inverse Weibull fit."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import kolmogorov

from explorer.data.kaplan_meier import kaplan_meier
from explorer.data.life import LifeData
from explorer.data.support import supported_life_data
from explorer.errors import InputError, positive, whole
from explorer.models.inverse_weibull.model import InverseWeibull
from explorer.numerics.arrays import Array, safe_exp
from explorer.numerics.study import run_study

_MOST_SIMULATED_LIVES = 10**8


@dataclass(frozen=True)
class KolmogorovSmirnov:
    """The largest gap between the fitted and the empirical distribution function."""

    distance: float
    #: The time at which the gap is largest.
    time: float
    #: The paper's asymptotic p-value, for a complete sample. It takes α and λ as given
    #: beforehand, so it flatters a fit to the same data.
    p_value: float | None
    #: The p-value that allows for fitting, from simulated samples; None unless asked for.
    fitted_p_value: float | None = None


def kolmogorov_smirnov(
    data: LifeData,
    alpha: float | None = None,
    rate: float | None = None,
    *,
    simulations: int = 0,
    seed: int = 0,
) -> KolmogorovSmirnov:
    """The check at α and λ (`rate`), or else at the maximum likelihood estimate.

    Right-censored data is compared with its Kaplan-Meier estimate, up to its last time. For a
    complete or Type II sample, `simulations` refitted samples give `fitted_p_value`. Their
    distances have the same law at every α and λ, so it is exact up to Monte Carlo error.
    """
    if (alpha is None) != (rate is None):
        raise InputError("Give both alpha and rate, or neither.", "rate")
    data = supported_life_data(data, "The Kolmogorov-Smirnov check")
    if not data.n_failures or data.n_left or data.n_interval:
        raise InputError(
            "The Kolmogorov-Smirnov check needs exact failures, with or without suspensions. For "
            "inspection data use decisions.predictive_check.",
            "data",
        )
    simulations = whole(simulations, "simulations", 0, _MOST_SIMULATED_LIVES // data.n_units)
    if alpha is None:
        estimate = _estimate(data)
    else:
        estimate = positive(alpha, "alpha"), math.log(positive(rate, "rate"))
    distance, time = _gap(*kaplan_meier(data), *estimate)
    p_value = None if data.n_suspensions else float(kolmogorov(math.sqrt(data.n_units) * distance))
    if not simulations:
        return KolmogorovSmirnov(distance, time, p_value)
    if alpha is not None or not is_type_ii(data):
        raise InputError(
            "Simulations need a complete or Type II sample, and no alpha or rate.", "simulations"
        )
    sizes = [(data.n_units, data.n_failures)]
    simulated = run_study(_simulated_gap, sizes, simulations, seed=seed, progress=False)["gap"]
    beyond = int((simulated >= distance).sum())
    return KolmogorovSmirnov(distance, time, p_value, (beyond + 1) / (simulations + 1))


def is_type_ii(data: LifeData) -> bool:
    """Whether all units failed at known times or ran just to the last of these."""
    truncated = data.entry is not None or data.truncation is not None
    if truncated or not data.n_failures or data.n_left or data.n_interval:
        return False
    return bool((data.lower[data.is_suspension] == data.lower[data.is_failure].max()).all())


def _gap(times: Array, after: Array, alpha: float, log_rate: float) -> tuple[float, float]:
    """The largest gap to a survival curve that steps down to `after` at `times`, and its time."""
    fitted = -np.expm1(-safe_exp(log_rate - alpha * np.log(times)))
    gaps = np.maximum(abs(fitted - after), abs(fitted - np.concatenate([[1], after[:-1]])))
    return float(gaps.max()), float(times[gaps.argmax()])


def _estimate(data: LifeData) -> tuple[float, float]:
    best = InverseWeibull().maximum_likelihood(data)
    return best.alpha, best.log_rate


def _simulated_gap(sizes: tuple[int, int], rng: np.random.Generator) -> dict[str, float]:
    n, r = sizes
    seen = np.sort(1 / rng.exponential(size=n))[:r]
    data = LifeData(seen, np.full(n - r, seen[-1]))
    return {"gap": _gap(seen, 1 - np.arange(1, r + 1) / n, *_estimate(data))[0]}
