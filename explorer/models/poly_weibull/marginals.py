"""The marginals of scales and shapes for the routes that sum over many shapes."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import digamma, gammaln, loggamma

from explorer.models.poly_weibull.curves import scale_density
from explorer.models.poly_weibull.mixture import RateMixture
from explorer.models.poly_weibull.priors.shape_transform import ShapeTransform
from explorer.numerics.arrays import Array, safe_log
from explorer.numerics.distributions.grid_density import GridDensity
from explorer.numerics.distributions.tabulated import Tabulated
from explorer.numerics.quadrature.sinh_grid import TOLERANCE, Axis, refine

#: The log density of log θ, then the centre, spread, least and greatest value of log θ.
Description = tuple[Callable[[Array], Array], float, float, float, float]

_NEGLIGIBLE = 1e-13
_CURVE_TOLERANCE = 1e-5


def describe_scale(own: RateMixture) -> Description:
    """For `LogTabulated`, from the mixture of one cause."""
    heavy = own.weights > _NEGLIGIBLE
    log_weights, weights = own.log_weights[heavy], own.weights[heavy]
    shapes, a, log_exposures = (c[heavy, 0] for c in (own.shapes, own.a, own.log_exposures))
    # Bounds on where each gamma's tails fall below what is negligible.
    depth = (log_weights - math.log(_NEGLIGIBLE) + 1) / a
    reach = np.sqrt(2 * depth) + depth
    centres = (log_exposures - np.log(a)) / shapes
    low, high = (centres - np.log1p(reach) / shapes).min(), (centres + reach / shapes).max()

    def log_density(log_scales: Array) -> Array:
        return safe_log(scale_density(weights, shapes, a, log_exposures, log_scales))

    return log_density, *centre_and_spread(centres, 1 / (shapes * a**0.5), weights), low, high


def centre_and_spread(centres: Array, spreads: Array, weights: Array) -> tuple[float, float]:
    """The median of many components, and a width that suits the crowd around it."""
    order = np.argsort(centres)
    ranks = np.searchsorted(np.cumsum(weights[order]), np.array([0.3, 0.5, 0.7]) * weights.sum())
    below, middle, above = centres[order[ranks]]
    own = math.exp(weights @ np.log(spreads) / weights.sum())
    return float(middle), max(2 * min(middle - below, above - middle), own)


def rate_steps(shapes: Array, log_rates: Array) -> Array:
    """How far log θ moves from each shape to the next, in units of the log rate."""
    log_scales = log_rates / shapes
    return np.abs(log_scales[1:] - log_scales[:-1]) * np.sqrt(shapes[1:] * shapes[:-1]) + 1e-9


def curve_roughness(mass: Array, shapes: Array, a: Array, log_exposures: Array) -> float:
    """How far the shapes' spacing would ripple the predictive curves, against the grid's tolerance.

    Against log H, the reliability is a Gumbel step blurred by a log gamma. The ripple is the
    product of their Fourier transforms at the frequency of the nodes.
    """
    frequency = 2 * math.pi / rate_steps(shapes, digamma(a + 1) - log_exposures)
    blur = loggamma(a[1:] + 1j * frequency).real - gammaln(a[1:])
    ripple = 2 * np.exp(blur - math.pi / 2 * frequency) * np.minimum(mass[1:], mass[:-1])
    return float(ripple.max()) * TOLERANCE / _CURVE_TOLERANCE


def parts_for_scale(mass: Array, shapes: Array, log_rates: Array, spreads: Array, most: int) -> int:
    """Into how many parts each step must be cut for the scales at neighbouring shapes to blend."""
    steps = rate_steps(shapes, log_rates) / np.minimum(spreads[1:], spreads[:-1])
    # Blending normals that are d sds apart leaves a ripple of exp(-2π²/d²).
    depth = np.log(np.maximum(np.minimum(mass[1:], mass[:-1]) * 1e8, 1))
    return int(np.clip(np.ceil((steps * np.sqrt(depth / 2)).max() / math.pi * 1.2), 1, most))


@dataclass(frozen=True)
class ShapeMarginal(Tabulated):
    """A continuous shape, from its posterior mass at the nodes of an axis."""

    scale: ShapeTransform
    axis: Axis
    mass: Array

    def _tabulate(self) -> GridDensity:
        logs = refine(np.log(self.mass + 1e-250), 4)
        fine = self.axis.finer(4)
        return GridDensity(fine.step * np.arange(fine.first, fine.last + 1), logs)

    def _value(self, u: Array) -> Array:
        shapes = self.scale.value(self.axis.centre + self.axis.scale * np.sinh(u))
        return np.where(u == np.inf, self.scale.prior.support()[1], shapes)

    def _coordinate(self, x: Array) -> tuple[Array, Array]:
        z = np.clip(self.scale.coordinate(x), -1e100, 1e100)
        offset = z - self.axis.centre
        log_stretch = self.scale.log_stretch(z) + np.log(np.hypot(self.axis.scale, offset))
        return np.arcsinh(offset / self.axis.scale), log_stretch

    @cached_property
    def _shapes(self) -> Array:
        return self.scale.value(self.axis.z)

    def mean(self) -> float:
        return float(self.mass @ self._shapes)

    def var(self) -> float:
        return float(self.mass @ (self._shapes - self.mean()) ** 2)
