"""The shapes and rates under the engine's quadrature, with the methods of `RateMixture`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from explorer.models.engine import Integral, Quantity
from explorer.models.poly_weibull.log_posterior import LogPosterior
from explorer.models.poly_weibull.points import RatePoints, curves_by_point
from explorer.models.poly_weibull.quadrature.joint_density import log_scale_density
from explorer.numerics.arrays import Array, log_sum_exp, safe_exp, safe_log
from explorer.numerics.distributions.base import Distribution, PositiveDistribution
from explorer.numerics.sampling.quasi_random import pick

# A value of the discrete shapes with less than this probability shows only in the moments.
_NEGLIGIBLE = 1e-14


class Part:
    """The engine's integral at one value of each discrete shape."""

    def __init__(self, target: LogPosterior, integral: Integral) -> None:
        self.target, self.integral = target, integral
        self._recent: list[tuple[Array, tuple[Array, Array]]] = []

    def parameters(self, points: Array) -> tuple[Array, Array]:
        """As the target's. The engine comes back to the same few grids again and again."""
        for known, parameters in self._recent:
            if known is points:
                return parameters
        parameters = self.target.parameters(points)
        self._recent = [(points, parameters), *self._recent[:3]]
        return parameters

    def marginal(self, orders: Array, moments_below: float, note: str = "") -> Distribution:
        """The distribution of Π θ_j^orders[j]."""

        def log_product(points: Array) -> Array:
            shapes, log_rates = self.parameters(points)
            return -orders @ (log_rates / shapes)

        quantity = Quantity(log_product, moments_below=moments_below, moment_note=note)
        return self.integral.marginal(quantity)

    def curves(self, clocks: Array) -> Array:
        """The mean cdf and sf, and each cause's part of the density of its clock."""

        def at(points: Array, cases: Array) -> Array:
            return curves_by_point(*self.parameters(points), np.ascontiguousarray(clocks[:, cases]))

        return self.integral.average(at, clocks.shape[1])


class IntegratedRates:
    """A mixture over the values of the discrete shapes, of which there may be none."""

    def __init__(self, parts: Sequence[Part]) -> None:
        logs = np.array([part.integral.log_integral for part in parts])
        self.log_evidence = float(log_sum_exp(logs))
        self.parts, self._log_shares = parts, logs - self.log_evidence
        self.shares = np.exp(self._log_shares)
        self._heavy = [(s, p) for s, p in zip(self.shares, parts, strict=True) if s > _NEGLIGIBLE]

    @cached_property
    def points(self) -> RatePoints:
        """The nodes of the grids."""
        columns = []
        for share, part in self._heavy:
            points, weights = part.integral.weighted_points
            columns.append((share * weights, *part.parameters(points)))
        weights, shapes, log_rates = (np.hstack(column) for column in zip(*columns, strict=True))
        return RatePoints(weights / weights.sum(), shapes.T, log_rates.T)

    @property
    def weights(self) -> Array:
        return self.points.weights

    @property
    def shapes(self) -> Array:
        return self.points.shapes

    def scale_marginal(self, cause: int, moments_below: float, note: str) -> Distribution:
        orders = np.eye(len(self.parts[0].target.likelihood.causes))[cause]
        return self.mixed([part.marginal(orders, moments_below, note) for part in self.parts])

    def mixed(self, laws: Sequence[Distribution]) -> Distribution:
        """The marginal of a positive quantity that has these laws in the parts."""
        return laws[0] if len(laws) == 1 else _Mixture(self.shares, laws)

    def log_scale_moment(self, orders: Array) -> float:
        means = [part.marginal(orders, 2).mean() for part in self.parts]
        logs = self._log_shares + safe_log(np.array(means))
        return float(log_sum_exp(logs)) if np.isfinite(logs.max()) else float(logs.max())

    def joint_pdf(self, causes: list[int], log_scales: Array) -> Array:
        logs = safe_log(self._log_scale_density(causes, log_scales))
        return safe_exp(logs - log_scales.sum(axis=0))

    def _log_scale_density(self, causes: list[int], log_scales: Array) -> Array:
        """The joint density of two or three log scales, at the columns of `log_scales`."""
        densities = [
            share * log_scale_density(part.target, part.integral, causes, log_scales)
            for share, part in self._heavy
        ]
        return np.sum(densities, axis=0)

    def log_scale_grid(self, first: int, log_x: Array, second: int, log_y: Array) -> Array:
        points = np.reshape(np.meshgrid(log_x, log_y), (2, -1))
        return self._log_scale_density([first, second], points).reshape(log_y.size, log_x.size)

    def curves(self, log_t: Array) -> tuple[Array, Array, Array]:
        clocks = np.empty((len(self.parts[0].target.likelihood.causes), log_t.shape[-1]))
        clocks[:] = log_t
        sums = np.sum([share * part.curves(clocks) for share, part in self._heavy], axis=0)
        cdf, sf = sums[:2]
        rates = sums[2:] / np.maximum(sf, 1e-200)
        if (gone := sf < 1e-200).any():
            rates[:, gone] = self.points.curves(clocks[:, gone])[2]
        return cdf / (cdf + sf), sf / (cdf + sf), rates

    def log_centre(self) -> tuple[Array, Array]:
        return self.points.log_centre()

    def _placed(
        self, levels: Array, place: Callable[[Integral, int], Array]
    ) -> tuple[Array, Array]:
        chosen = pick(self.shares, levels)
        out = np.empty((2, len(self.parts[0].target.likelihood.causes), levels.size))
        for k in np.unique(chosen):
            part, own = self.parts[k], chosen == k
            out[:, :, own] = part.target.parameters(place(part.integral, int(own.sum())))
        return out[0].T, out[1].T

    def draw(self, size: int, rng: np.random.Generator) -> tuple[Array, Array]:
        return self._placed(rng.random(size), lambda integral, count: integral.draw(count, rng))

    def spread(self, size: int) -> tuple[Array, Array]:
        levels = (np.arange(size) + 0.5) / size
        return self._placed(levels, lambda integral, count: integral.spread(count))


@dataclass(frozen=True, repr=False)
class _Mixture(PositiveDistribution):
    """A marginal over the values of the discrete shapes."""

    shares: Array
    laws: Sequence[Distribution]

    @property
    def moment_note(self) -> str:  # type: ignore[override]
        return max(law.moment_note for law in self.laws)

    def _tails(self, log_x: Array) -> tuple[Array, Array, Array]:
        x, sums = np.exp(np.minimum(log_x, 709)), np.zeros((2, log_x.size))
        for k in np.flatnonzero(self.shares > _NEGLIGIBLE).tolist():
            sums += self.shares[k] * np.array([self.laws[k]._cdf(x), x * self.laws[k]._pdf(x)])
        cdf = np.minimum(sums[0], 1)
        return cdf, 1 - cdf, sums[1]

    def _log_centre(self) -> tuple[float, float]:
        ends = np.clip(self.laws[int(self.shares.argmax())].interval(0.68), 1e-300, 1e300)
        low, high = np.log(ends).tolist()
        return (low + high) / 2, max((high - low) / 2, 1e-9)

    def mean(self) -> float:
        means = np.array([law.mean() for law in self.laws])
        return float(self.shares @ means) if np.isfinite(means).all() else np.inf

    def var(self) -> float:
        means, variances = np.array([(law.mean(), law.var()) for law in self.laws]).T
        if not np.isfinite(variances).all():
            return np.inf
        return float(self.shares @ (variances + (means - self.mean()) ** 2))
