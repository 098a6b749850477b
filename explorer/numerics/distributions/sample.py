"""The empirical distribution of weighted draws."""

import math
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from explorer.errors import probability
from explorer.numerics.arrays import Array
from explorer.numerics.distributions.base import Distribution

# A power of two, so that dividing by it again is exact.
_SHRINK = 2.0**-64
# The largest draws, which show the tail; and how near their own index must be to the stated one.
_TAIL_DRAWS, _SETTLED = 32, 0.1
# The share of the mean, and of the variance, that one draw may carry.
_MOST_CARRIED = {1: 0.01, 2: 0.04}


class Sample(Distribution):
    """Draws of a continuous quantity, perhaps weighted.

    A finite sample always has moments. `moments_below` is the order from which the
    distribution behind it has none. Infinite draws are an atom: the density leaves out their
    share, and a quantile within it is infinite.

    Much of a heavy tail's moments lies past the last draw. That part is added where the draws
    already follow the stated power law; elsewhere `moment_note` says that it is not known.
    """

    def __init__(
        self,
        values: ArrayLike,
        weights: ArrayLike | None = None,
        *,
        moments_below: float = math.inf,
        moment_note: str = "",
    ) -> None:
        draws = np.ravel(np.asarray(values, dtype=float))
        if np.isnan(draws).any():
            raise ArithmeticError("A sample holds NaN.")
        if weights is None:
            self.values, mass = np.sort(draws), np.ones(draws.size)
        else:
            mass = np.ravel(np.asarray(weights, dtype=float))
            order = np.argsort(draws)
            order = order[mass[order] > 0]
            self.values, mass = draws[order], mass[order]
        self.weights = mass / mass.sum()
        self._levels = np.cumsum(self.weights) - self.weights / 2
        self._moments_below = moments_below
        self._unbounded = bool(np.isinf(self.values[[0, -1]]).any())
        self._note = moment_note or "it may be infinite" * self._unbounded

    @cached_property
    def moment_note(self) -> str:  # type: ignore[override]
        """Why the mean or the sd is infinite, or is not known."""
        return self._note or self._doubt(1) or self._doubt(2)

    def _doubt(self, order: int) -> str:
        """A sentence if the mean (1) or the sd (2) exists, but rests on the largest draw."""
        if order >= self._moments_below or self._unbounded or self._power_tail is not None:
            return ""
        if self.values.size < 16 * _TAIL_DRAWS or self.values[0] < 0 or not self.values[-1]:
            return ""
        sizes = self.values / self.values[-1]
        terms = self.weights * (sizes if order == 1 else (sizes - self.weights @ sizes) ** 2)
        # Among fewer draws each carries more, whatever the tail.
        allowed = max(_MOST_CARRIED[order], 30 * order**2 / self.values.size)
        if terms[-_TAIL_DRAWS:].max() <= allowed * terms.sum() or sizes[0] > 1 - 1e-9:
            return ""
        return (
            f"the {'mean' if order == 1 else 'sd'} is not known: it rests on a few extreme values "
            "and may be much larger, so use the median and an interval"
        )

    @cached_property
    def _power_tail(self) -> tuple[float, float, float] | None:
        """(p, c, d) if the largest draws, of mass p, follow x = c (u/p)^(-1/α) + d at P(X > x) = u.

        α is `moments_below`. Hill's (1975) estimate says whether the draws have reached that law.
        """
        index, k = self._moments_below, _TAIL_DRAWS
        if not 1 < index < 8 or self.values.size < 16 * k or self._unbounded:
            return None
        if (start := self.values[-k - 1]) <= 0:
            return None
        top, weights = self.values[-k:] / start, self.weights[-k:]
        mass = weights.sum()
        if abs(index * (weights @ np.log(top)) / mass - 1) > _SETTLED:
            return None
        above = (np.cumsum(weights[::-1])[::-1] - weights / 2) / mass
        design = np.array([above ** (-1 / index), np.ones(k)]) / top
        c, d = np.linalg.lstsq(design.T, np.ones(k))[0]
        # Scattered draws give a slope that says little of what lies beyond them.
        if np.abs([c, d] @ design - 1).max() > _SETTLED:
            return None
        return float(mass), float(c * start), float(d * start)

    def _moment_about(self, centre: float, order: int) -> float:
        with np.errstate(over="ignore"):
            terms = (self.values - centre) ** order
            if self._power_tail is None:
                return float(self.weights @ terms)
            (mass, c, d), index = self._power_tail, self._moments_below
            parts = [
                math.comb(order, j) * np.power(c, j) * np.power(d - centre, order - j)
                * index / (index - j)
                for j in range(order + 1)
            ]  # fmt: skip
            if not np.isfinite(parts).all():
                return math.inf
            return float(self.weights[:-_TAIL_DRAWS] @ terms[:-_TAIL_DRAWS] + mass * sum(parts))

    @cached_property
    def _smoothed(self) -> tuple[Array, Array, bool]:
        """A binned Gaussian kernel estimate, of log X where X is positive and skewed."""
        finite = np.isfinite(self.values)
        if not finite.any():
            return np.zeros(1), np.zeros(1), False
        z, weights = np.clip(self.values[finite], -1e300, 1e300), self.weights[finite]
        levels = (np.cumsum(weights) - weights / 2) / weights.sum()
        low, middle, high = np.interp([0.05, 0.5, 0.95], levels, z)
        in_logs = bool(z[0] > 0 and high - middle > 1.3 * (middle - low))
        z = np.log(z) if in_logs else z
        first, q1, q3, last = np.interp([1e-4, 0.25, 0.75, 1 - 1e-4], levels, z)
        spread = (q3 - q1) / 1.35 or (last - first) or max(abs(first), 1) * 1e-6
        width = 0.9 * spread * (weights @ weights / weights.sum() ** 2) ** 0.2
        # Draws that agree to nearly every digit must still leave room for the bins.
        width = max(width, 1e-13 * abs(first), 1e-13 * abs(last), (last - first) * 1e-9, 1e-300)
        mass, edges = np.histogram(z, 1024, (first - 4 * width, last + 4 * width), weights=weights)
        step = edges[1] - edges[0]
        reach = min(math.ceil(4 * width / step), 511)
        bell = np.exp(-0.5 * (np.arange(-reach, reach + 1) * step / width) ** 2)
        grid, density = edges[:-1] + step / 2, np.convolve(mass, bell / bell.sum(), "same") / step
        if step > 8 * width:
            # The end bins then hold draws beyond their centres.
            grid[[0, -1]] = edges[[0, -1]]
        if z[0] < z[-1]:
            # What spills past the draws is reflected, so a life or a probability keeps its bounds.
            spilt = sum(np.interp(2 * end - grid, grid, density, 0, 0) for end in (z[0], z[-1]))
            inside = np.clip(grid, z[0], z[-1])
            grid, density = inside, np.interp(inside, grid, density + spilt)
        return grid, density, in_logs

    def _pdf(self, x: Array) -> Array:
        grid, density, in_logs = self._smoothed
        if not in_logs:
            return np.interp(x, grid, density, 0, 0)
        x = np.maximum(x, np.finfo(float).tiny)
        with np.errstate(over="ignore"):
            return np.interp(np.log(x), grid, density, 0, 0) / x

    def _cdf(self, x: Array) -> Array:
        totals = np.r_[0, np.cumsum(self.weights)]
        return totals[np.searchsorted(self.values, x, "right")] / totals[-1]

    def _ppf(self, q: Array) -> Array:
        if max(-self.values[0], self.values[-1]) < 1e290:
            return np.interp(q, self._levels, self.values)
        # No line joins a finite draw to an infinite one, and a slope between huge ones overflows.
        finite = np.isfinite(self.values)
        nearest = self.values[np.searchsorted(np.cumsum(self.weights)[:-1], q)]
        if not finite.any():
            return nearest
        joined = np.interp(q, self._levels[finite], self.values[finite] * _SHRINK) / _SHRINK
        return np.where(np.isinf(nearest), nearest, joined)

    def hpd(self, confidence: float = 0.95) -> tuple[float, float]:
        below = np.linspace(0, 1 - probability(confidence, "confidence"), 201)
        low, high = self._ppf(below), self._ppf(below + confidence)
        with np.errstate(invalid="ignore", over="ignore"):
            widths = np.nan_to_num(high - low, nan=np.inf, posinf=np.inf)
        # Where all reach infinity, the one that starts last lies inside the others.
        best = -1 if (high == np.inf).all() else np.argmin(widths)
        return float(low[best]), float(high[best])

    def mean(self) -> float:
        if self._moments_below <= 1 or self.values[-1] == math.inf:
            return math.inf
        return self._moment_about(0.0, 1)

    def var(self) -> float:
        if self._moments_below <= 2 or not math.isfinite(Sample.mean(self)):
            return math.inf
        return self._moment_about(self._moment_about(0.0, 1), 2)
