"""The prior times the likelihood, in the paper's form, which every route reads.

Given α, x = t^-α is exponential with rate λ, and a unit that outlives t has failed by x. So λ has
a generalized gamma posterior for any censoring. With y = log t - centre and η = log λ - α centre,
the density of (log α, η) is

    exp(constant + shape_order log α - shape_rate α + rate_order η - e^η b(α))
        × Π (1 - exp(-e^η x_i(α)))^count_i

which for Type II data is (15) of Kundu and Howlader (2010). Late entry and right truncation divide
by chances of the same form, so they add negative weights and counts.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from explorer.data.life import LifeData
from explorer.models.life.likelihood import Likelihood
from explorer.models.priors import Gamma
from explorer.numerics.arrays import Array
from explorer.numerics.jit import kernel
from explorer.numerics.quadrature.gamma_integral import log_integrand, peak

# Two neighbouring floats can have the same log.
_LEAST_GAP = 1e-16


@dataclass(frozen=True, eq=False)
class LogPosterior:
    #: What it was made from. `rate` is the prior of λ reference^-α.
    likelihood: Likelihood
    shape: Gamma
    rate: Gamma
    reference: float

    #: The earliest log age in b.
    centre: float
    constant: float
    shape_order: float
    shape_rate: float
    rate_order: float
    #: b(α) = Σ weight exp(-α y), for rising y: the paper's d + T1, with each failed unit at its
    #: upper time.
    failed_y: Array
    failed_weights: Array
    #: Units known to outlive y, and to fail within `gaps` more in log time (inf if running).
    outlived_y: Array
    gaps: Array
    counts: Array
    #: The power of h that `counts` holds.
    survivor_power: int = 1

    @classmethod
    def of(cls, data: LifeData, shape: Gamma, rate: Gamma, reference: float) -> "LogPosterior":
        return cls._of(Likelihood.of(data, np.empty((0, 0))), shape, rate, reference)

    @classmethod
    def _of(
        cls,
        likelihood: Likelihood,
        shape: Gamma,
        rate: Gamma,
        reference: float,
        centre: float | None = None,
    ) -> "LogPosterior":
        log_reference = np.array([math.log(reference)])
        failed, outlived = [(log_reference, np.array([float(rate.b)]))], [np.empty((3, 0))]
        exact_logs, exact = np.empty((2, 0))
        for each in likelihood.sums:
            logs, weights = each.logs, each.weights
            if each.kind != "survival":
                failed.append((logs[-1], weights))
            if each.kind == "density":
                exact_logs, exact = logs[0], weights
            elif each.kind == "survival":
                outlived.append(np.array([logs[0], np.full(weights.size, np.inf), weights]))
            elif each.kind == "between":
                gaps = np.maximum(logs[1] - logs[0], _LEAST_GAP)
                outlived.append(np.array([logs[0], gaps, weights]))
        # A failure just at its truncation age cancels out of b.
        failed_logs, weights = _net(*map(np.concatenate, zip(*failed, strict=True)))
        if centre is None:
            centre = float((failed_logs if failed_logs.size else log_reference)[0])
        lower, gaps, counts = np.concatenate(outlived, axis=1)
        r = float(exact.sum())
        scaling = sum(p.a * math.log(p.b) - math.lgamma(p.a) for p in (shape, rate) if p.proper)
        lateness = float(exact @ (exact_logs - centre)) + rate.a * (math.log(reference) - centre)
        return cls(
            likelihood,
            shape,
            rate,
            reference,
            centre=centre,
            constant=scaling + likelihood.constant,
            shape_order=shape.a + r,
            shape_rate=shape.b + lateness,
            rate_order=rate.a + r,
            failed_y=failed_logs - centre,
            failed_weights=weights,
            outlived_y=lower - centre,
            gaps=gaps,
            counts=counts,
        )

    def condensed(self, fineness: int) -> "LogPosterior":
        """With long sums replaced by quadrature rules."""
        likelihood = self.likelihood.condensed(fineness)
        shorter = self._of(likelihood, self.shape, self.rate, self.reference, self.centre)
        return shorter.with_survivors(self.survivor_power)

    def with_survivors(self, power: int) -> "LogPosterior":
        """With h of (18) raised to a power; 0 gives the proposal of Algorithms 1 and 2."""
        keep = slice(None if power else 0)
        return replace(
            self,
            outlived_y=self.outlived_y[keep],
            gaps=self.gaps[keep],
            counts=power * self.counts[keep],
            survivor_power=power * self.survivor_power,
        )

    @property
    def size(self) -> int:
        """How many terms its sums have."""
        return self.failed_y.size + self.counts.size

    @property
    def is_truncated(self) -> bool:
        """Whether the data has late entry or right truncation."""
        return any(each.weights[0] < 0 for each in self.likelihood.sums)

    def log_exposure(self, shapes: Array) -> Array:
        """log b(α)."""
        return _log_exposures(shapes, self.failed_y, self.failed_weights)

    def log_shape_factor(self, log_shapes: Array) -> Array:
        """The part of the log density that is free of η."""
        return self.constant + self.shape_order * log_shapes - self.shape_rate * np.exp(log_shapes)

    def log_h(self, shapes: Array, eta: Array) -> Array:
        """The log of the survivors' factor (18)."""
        no_exposure = np.full(shapes.size, -np.inf)
        return _log_integrands(shapes, eta, 0.0, no_exposure, *self._outlived)

    def log_density(self, log_shapes: Array, eta: Array) -> Array:
        """Of (log α, η). Neighbours with the same α, as along a grid's line, share their sums."""
        shapes = np.exp(log_shapes)
        log_b = self.log_exposure(shapes)
        logs = _log_integrands(shapes, eta, self.rate_order, log_b, *self._outlived)
        return logs + self.log_shape_factor(log_shapes)

    def likeliest_eta(self, shapes: Array) -> Array:
        """The mode of η given each α, were there no late entry."""
        seen = self.counts > 0
        outlived = (column[seen] for column in self._outlived)
        return _peaks(shapes, self.rate_order, self.log_exposure(shapes), *outlived)

    @property
    def _outlived(self) -> tuple[Array, Array, Array]:
        return self.outlived_y, self.gaps, self.counts


def _net(logs: Array, weights: Array) -> tuple[Array, Array]:
    """Sorted, with equal ages counted together, and without those that then weigh nothing."""
    order = np.argsort(logs, kind="stable")
    logs = logs[order]
    starts = np.flatnonzero(np.concatenate([[True], logs[1:] > logs[:-1]]))
    weights = np.add.reduceat(weights[order], starts)
    return logs[starts][weights != 0], weights[weights != 0]


@kernel
def _log_exposures(shapes: Array, y: Array, weights: Array) -> Array:
    out, net = np.empty(shapes.size), weights.sum()
    for k, shape in enumerate(shapes):
        if k and shape == shapes[k - 1]:
            out[k] = out[k - 1]
            continue
        # Under right truncation the weights can sum to 0, and b then vanishes with α.
        small = shape * (y[-1] - y[0]) < 1e-3
        total = net if small else 0.0
        for i in range(y.size):
            power = shape * (y[0] - y[i])
            total += weights[i] * (math.expm1(power) if small else math.exp(power))
        out[k] = np.log(total) - shape * y[0]
    return out


@kernel
def _fill_log_times(log_times: Array, shape: float, y: Array, gaps: Array) -> None:
    """log x_i(α): of T2, or of lower^-α - upper^-α."""
    for i in range(y.size):
        closing = np.log(-math.expm1(-shape * gaps[i])) if gaps[i] < np.inf else 0.0
        log_times[i] = closing - shape * y[i]


@kernel
def _log_integrands(
    shapes: Array, eta: Array, order: float, log_b: Array, y: Array, gaps: Array, counts: Array
) -> Array:
    out, log_times = np.empty(eta.size), np.empty(y.size)
    for k in range(eta.size):
        if not k or shapes[k] != shapes[k - 1]:
            _fill_log_times(log_times, shapes[k], y, gaps)
        out[k] = log_integrand(eta[k], order, log_b[k], log_times, counts)
    return out


@kernel
def _peaks(
    shapes: Array, order: float, log_b: Array, y: Array, gaps: Array, counts: Array
) -> Array:
    out, log_times = np.empty(shapes.size), np.empty(y.size)
    for k in range(shapes.size):
        _fill_log_times(log_times, shapes[k], y, gaps)
        out[k] = peak(order, log_b[k], log_times, counts)[0]
    return out
