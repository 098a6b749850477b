"""Maximum likelihood for the Block-Basu model, with standard errors."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from types import MappingProxyType

import numpy as np
from scipy.special import expit

from explorer.data.paired import PairedData, checked_pairs
from explorer.errors import InputError
from explorer.models.block_basu.likelihood import Likelihood
from explorer.models.block_basu.pair import BlockBasuPair
from explorer.models.block_basu.posterior import tie_cautions
from explorer.models.engine.routes import guarded
from explorer.models.pairs.shares import FIRST, ONLY_1, ONLY_2, RATES, SECOND
from explorer.numerics.arrays import Array
from explorer.numerics.modes import find_modes

_LEAST_SHARE, _GAIN_PER_EVENT = 1e-6, 1e-16


@dataclass(frozen=True)
class MaximumLikelihood:
    """The estimate, at stress 1. A rate estimated at 0 has no standard error."""

    estimate: BlockBasuPair
    standard_errors: Mapping[str, float]
    log_likelihood: float
    warnings: tuple[str, ...]


def block_basu_mle(data: PairedData, information: str = "observed") -> MaximumLikelihood:
    """Maximise the likelihood over lambda3 ≥ 0; with several stresses, over the power too.

    `information` is "observed", or "expected" for complete pairs at one stress.
    """
    data = checked_pairs(data)
    accelerated = len(data.stress_levels) > 1
    if information != "observed" and (
        information != "expected" or accelerated or data.n_suspensions
    ):
        raise InputError(
            "information must be 'observed', or 'expected' for complete pairs at one stress.",
            "information",
        )
    seen = Likelihood.of(data, accelerated)
    if not (seen.powers[ONLY_1] and seen.powers[ONLY_2]):
        raise _no_maximum("each component must be the first to fail at least once")
    rates, power = _maximise(seen, accelerated)
    total, warnings = rates.sum(), tie_cautions(data)
    free = [0, 1] + [2] * bool(rates[2] > 0) + [3] * accelerated
    if information == "expected":
        matrix = _expected_information(seen, rates / total)
    else:
        matrix = -_hessian(lambda z: seen.log(z[:3] * total, z[3]), np.r_[rates / total, power])
    matrix = matrix[np.ix_(free, free)]
    if np.linalg.eigvalsh(matrix)[0] <= 1e-7:
        raise _no_maximum("it is flat or still rising in some direction")
    # The delta method, from shares of the total at the central stress to rates at stress 1.
    scale = math.exp(-power * seen.log_centre)
    change = np.diag([total * scale] * 3 + [1.0])
    change[:3, 3] = -seen.log_centre * rates * scale
    change = change[np.ix_(free, free)]
    errors = np.sqrt(np.diag(change @ np.linalg.solve(matrix, change.T)))
    if rates[2] == 0:
        warnings += (
            "The maximum is at lambda3 = 0, where normal theory fails; the other standard errors "
            "take lambda3 as known.",
        )
    names = [(*RATES, "power")[i] for i in free]
    return MaximumLikelihood(
        BlockBasuPair(*np.r_[rates * scale, power]),
        MappingProxyType(dict(zip(names, errors.tolist(), strict=True))),
        float(seen.log(rates, power).real),
        warnings,
    )


def _no_maximum(reason: str) -> InputError:
    return InputError(
        f"The likelihood has no maximum with lambda1 and lambda2 above 0: {reason}. "
        "BlockBasu.default(data).fit(data) still gives a posterior.",
        "data",
    )


def _maximise(seen: Likelihood, accelerated: bool) -> tuple[Array, float]:
    events = sum(seen.powers.values())
    spread = float(np.ptp(seen.exposures.log_bases)) if accelerated else 1.0

    def unpack(z: Array) -> tuple[Array, float]:
        # Under a sine, lambda3 = 0 is an ordinary maximum.
        common = (1 - _LEAST_SHARE) * math.sin(z[2]) ** 2
        own = (1 - common) * expit([z[1], -z[1]])
        return np.exp(z[0]) * np.append(own, common), z[3] / spread if accelerated else 0.0

    def log_likelihoods(points: Array) -> Array:
        return np.array([seen.log(*unpack(z)) for z in points.T])

    level = math.log(events / seen.exposures.weights[2].sum())
    split = math.log(seen.powers[ONLY_1] / seen.powers[ONLY_2])
    start = np.array([level, split, 0.6] + [0.0] * accelerated)
    spreads, density = np.full(start.size, events**-0.5), guarded(log_likelihoods)
    best = find_modes(density, start[:, None], spreads, _GAIN_PER_EVENT * events)[0]
    rates, power = unpack(best.point)
    share = rates[2] / rates.sum()
    if share > 1 - 2 * _LEAST_SHARE:
        raise _no_maximum("the second failures follow the first more closely than the model allows")
    # On an all but flat ridge the search circles the maximum, within a thousandth of an sd.
    steps, here = 1e-4 * best.factor, best.point[:, None]
    if not (best.converged or np.abs(density(here + steps) - density(here - steps)).max() < 2e-7):
        raise _no_maximum("the search for it did not settle")
    rates[2] *= share > _LEAST_SHARE
    return rates, float(power)


def _gradient(function: Callable[[Array], complex], z: Array) -> Array:
    return np.array([function(z + 1e-30j * unit).imag for unit in np.eye(z.size)]) * 1e30


def _hessian(function: Callable[[Array], complex], z: Array) -> Array:
    step = 1e-5 * z[:2].min()
    rows = [_gradient(function, z + h) - _gradient(function, z - h) for h in step * np.eye(z.size)]
    return (np.array(rows) + np.transpose(rows)) / (4 * step)


def _expected_information(seen: Likelihood, shares: Array) -> Array:
    """Each factor (u·λ)^k adds k u uᵀ/(u·λ)², with r replaced by its mean."""
    pairs, p = seen.powers[ONLY_1] + seen.powers[ONLY_2], shares[0] / shares[:2].sum()
    powers = seen.powers | dict.fromkeys((ONLY_1, SECOND), pairs * p)
    powers |= dict.fromkeys((ONLY_2, FIRST), pairs * (1 - p))
    matrix = np.zeros((3, 3))
    for part, k in powers.items():
        matrix[np.ix_(part, part)] += k / shares[list(part)].sum() ** 2
    return matrix
