"""Prior times likelihood: Lu (1991), equations (3.1), (3.3), (4.3) and (5.2), corrected."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import betainc, expit, gammaln

from explorer.data.paired import PairedData
from explorer.errors import InputError
from explorer.models.pairs.exponent import Exponent
from explorer.models.pairs.kernel import Exposures, RateKernel
from explorer.models.pairs.shares import COMMON, FIRST, ONLY_1, ONLY_2, OWN, SECOND, RateSum, Shares
from explorer.numerics.arrays import Array, log_sum_exp, safe_log

if TYPE_CHECKING:
    from explorer.models.marshall_olkin.model import MarshallOlkin

INFORMED = {
    "gamma1": FIRST,
    "gamma2": SECOND,
    "lambda1": ONLY_1,
    "lambda2": ONLY_2,
    "lambda3": COMMON,
    "lambda1+lambda2": OWN,
}
_MOST_PRIOR_TERMS = 10**5


def event_counts(data: PairedData) -> dict[RateSum, int]:
    """The counts n1 to n5, by the rate whose power each is.

    A component that fails while the other is known to be alive took its own shock.
    """
    first, second = data.x_failed & ~data.is_tie, data.y_failed & ~data.is_tie
    events = {
        ONLY_1: first & (data.y >= data.x),
        ONLY_2: second & (data.x >= data.y),
        COMMON: data.is_tie,
        FIRST: first & (data.y < data.x),
        SECOND: second & (data.x < data.y),
    }
    return {rates: int(rows.sum()) for rates, rows in events.items()}


def count_terms(powers: Mapping[RateSum, float]) -> float:
    """The terms of the binomial expansion; inf where a power is not whole."""
    sums = [power for rates, power in powers.items() if len(rates) == 2]
    return math.prod(power + 1 if power == int(power) else math.inf for power in sums)


def expand(powers: Mapping[RateSum, float]) -> tuple[Array, Array]:
    """The terms of (3.2): the log of each one's coefficient × Π Γ(S), and its shapes S, (3, K)."""
    logs = np.zeros(1)
    shapes = np.array([[powers[m,]] for m in range(3)], float)
    for rates, power in powers.items():
        if len(rates) == 2 and power:
            taken, gains = np.arange(power + 1), np.zeros((3, int(power) + 1))
            gains[list(rates)] = power - taken, taken
            ways = math.lgamma(power + 1) - gammaln(taken + 1) - gammaln(power - taken + 1)
            logs = np.add.outer(logs, ways).ravel()
            shapes = (shapes[:, :, None] + gains[:, None]).reshape(3, -1)
    return logs + gammaln(shapes).sum(axis=0), shapes


def prior_powers(model: "MarshallOlkin") -> dict[RateSum, float]:
    totals: dict[RateSum, float] = {(m,): prior.a for m, prior in enumerate(model.rates)}
    for test in model.tests:
        rates = INFORMED[test.informs]
        totals[rates] = totals.get(rates, 0) + round(test.weight * test.data.n_failures, 9)
    return totals


def prior_exposures(model: "MarshallOlkin", log_unit: float) -> Exposures:
    times, weights = [np.array([model.reference])], [np.array([[p.b] for p in model.rates])]
    for test in model.tests:
        times.append(test.data.lower)
        reached = np.bincount(INFORMED[test.informs], minlength=3)
        weights.append(np.outer(reached, test.weight * test.data.count))
    return Exposures.of(np.log(np.concatenate(times)) - log_unit, np.hstack(weights))


def is_lu_prior(model: "MarshallOlkin") -> bool:
    """Whether the prior is (3.1): flat, times tests of the two components."""
    flat = all(prior.a == 1 and prior.b == 0 for prior in model.rates)
    return flat and all(test.informs in ("gamma1", "gamma2") for test in model.tests)


def check_prior_size(model: "MarshallOlkin") -> None:
    if not is_lu_prior(model) and count_terms(prior_powers(model)) > _MOST_PRIOR_TERMS:
        raise InputError(
            "With rate priors or tests of other rates, each test's weight × failures must be a "
            f"whole number, and the product of these at most {_MOST_PRIOR_TERMS:,}.",
            "tests",
        )


def log_prior_mass(model: "MarshallOlkin", log_exposures: Array) -> Array:
    """log 1/C of (3.3), for log ξ of shape (β, 3)."""
    powers = prior_powers(model)
    if not is_lu_prior(model):
        logs, shapes = expand(powers)
        return np.array([log_sum_exp(logs - row @ shapes) for row in log_exposures])
    # In γ1, γ2 and λ3 ≤ min γ, the integral is the mean of the lesser of two gamma variables.
    a, b = powers[FIRST] + 1, powers[SECOND] + 1
    first, second = log_exposures[:, 0], log_exposures[:, 1]
    lesser = np.logaddexp(
        safe_log(a * betainc(a + 1, b, expit(first - second))) - first,
        safe_log(b * betainc(b + 1, a, expit(second - first))) - second,
    )
    return math.lgamma(a) + math.lgamma(b) - a * first - b * second + lesser


def log_rate_prior(
    model: "MarshallOlkin", shares: Shares, log_total: Array, log_unit: float
) -> Array:
    """The log density (3.1) of the log rates, given the shape, at these points."""
    # The exposures and the constant change smoothly with the shape, and are dear at every point.
    shapes = np.geomspace(shares.exponent.min(), shares.exponent.max(), 32)
    table = prior_exposures(model, log_unit).log(shapes)
    logs = -np.interp(shares.exponent, shapes, log_prior_mass(model, table))
    for m, column in enumerate(table.T):
        logs -= np.exp(log_total + shares.log((m,)) + np.interp(shares.exponent, shapes, column))
    return logs + sum(k * (log_total + shares.log(part)) for part, k in prior_powers(model).items())


def posterior_kernel(model: "MarshallOlkin", data: PairedData) -> tuple[RateKernel, float]:
    """The kernel with times in a unit near the data's own, and the log of that unit."""
    events = np.log(np.concatenate([data.x[data.x_failed], data.y[data.y_failed & ~data.is_tie]]))
    times = np.concatenate([data.x, data.y, np.maximum(data.x, data.y)])
    known = [test.data.lower.max() for test in model.tests] or [model.reference]
    log_unit = math.log(max(times.max(initial=0), *known))
    prior = prior_exposures(model, log_unit)
    seen = Exposures.of(safe_log(times) - log_unit, np.repeat(np.eye(3), data.n_pairs, axis=1))
    powers = prior_powers(model)
    powers |= {rates: n + powers.get(rates, 0) for rates, n in event_counts(data).items()}
    log_sum = events.sum()

    def log_front(beta: Array) -> Array:
        jacobian = events.size * np.log(beta) + beta * (log_sum - events.size * log_unit) - log_sum
        return jacobian - log_prior_mass(model, prior.log(beta))

    return RateKernel(Exponent(model.shape), powers, prior + seen, log_front), log_unit
