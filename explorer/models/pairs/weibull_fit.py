"""Maximum likelihood for Weibull samples that share a shape: Lu (1991), section 2."""

import math
from dataclasses import dataclass

import numpy as np

from explorer.data.life import LifeData
from explorer.data.support import supported_life_data
from explorer.errors import InputError
from explorer.numerics.arrays import Array, log_sum_exp, safe_exp
from explorer.numerics.roots import solve_increasing


@dataclass(frozen=True)
class WeibullFit:
    """One scale per sample, their common shape, and its standard error by observed information."""

    scales: tuple[float, ...]
    shape: float
    shape_error: float
    log_likelihood: float


@dataclass(frozen=True)
class EqualShapeTest:
    """The likelihood ratio test of one shape against two; the statistic is χ² with 1 degree."""

    statistic: float
    p_value: float
    common: WeibullFit
    separate: tuple[WeibullFit, WeibullFit]


def right_censored(data: object, name: str, method: str) -> LifeData:
    if not isinstance(data, LifeData) or data.n_left or data.n_interval:
        raise InputError(f"{name} must be LifeData with only failures and suspensions.", name)
    return supported_life_data(data, method)


def weibull_mle(*samples: LifeData) -> WeibullFit:
    """The Weibull fit of one sample, or of several with a common shape."""
    listed = [right_censored(data, "data", "weibull_mle") for data in samples]
    if not listed or not all(data.n_failures for data in listed):
        raise InputError("A Weibull fit needs at least one failure in every sample.", "data")
    if all((data.lower[data.is_failure] == data.lower.max()).all() for data in listed):
        raise InputError(
            "Every failure is at the last time, so the likelihood grows with the shape for ever. "
            "Give the shape a prior instead.",
            "data",
        )
    failures = np.array([data.n_failures for data in listed])
    logs = [np.log(data.lower / data.lower.max()) for data in listed]
    failed_logs = sum((d.count * d.is_failure) @ z for d, z in zip(listed, logs, strict=True))

    def sums(shape: float) -> Array:
        """By sample: log Σ t^β, and the mean and variance of log t under the weights t^β."""
        rows = []
        for data, z in zip(listed, logs, strict=True):
            terms = np.log(data.count) + shape * z
            total = log_sum_exp(terms)
            weights = np.exp(terms - total)
            rows.append([total, weights @ z, weights @ (z - weights @ z) ** 2])
        return np.transpose(rows)

    def falling_score(log_shape: Array) -> tuple[Array, Array]:
        shape = np.exp(log_shape)
        _, means, spreads = sums(shape[0])
        value = shape * (failures @ means - failed_logs) / failures.sum() - 1
        return value, value + 1 + shape**2 * (failures @ spreads) / failures.sum()

    shape = math.exp(solve_increasing(falling_score, np.zeros(1))[0])
    totals, _, spreads = sums(shape)
    last = np.array([data.lower.max() for data in listed])
    log_rates = np.log(failures) - totals
    return WeibullFit(
        scales=tuple((last * safe_exp(-log_rates / shape)).tolist()),
        shape=shape,
        shape_error=float(failures @ (shape**-2 + spreads)) ** -0.5,
        log_likelihood=float(
            failures @ (math.log(shape) + log_rates - np.log(last) - 1) + (shape - 1) * failed_logs
        ),
    )


def equal_shape_test(first: LifeData, second: LifeData) -> EqualShapeTest:
    """Whether two samples may share a Weibull shape. It takes them as independent, as Lu does."""
    common, separate = weibull_mle(first, second), (weibull_mle(first), weibull_mle(second))
    gain = sum(fit.log_likelihood for fit in separate) - common.log_likelihood
    statistic = max(2 * gain, 0.0)
    return EqualShapeTest(statistic, math.erfc(math.sqrt(statistic / 2)), common, separate)
