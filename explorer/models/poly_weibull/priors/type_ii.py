"""Type II maximum likelihood for the shapes: Berger and Sun (1992), section 2.6.1."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaln

from explorer.data.life import LifeData
from explorer.data.support import supported_life_data
from explorer.errors import InputError, positive
from explorer.models.poly_weibull.exact import recursion
from explorer.models.poly_weibull.exact.approximation import matching_log_b, starting_a
from explorer.models.poly_weibull.likelihood import Likelihood
from explorer.models.poly_weibull.model import PolyWeibull
from explorer.models.poly_weibull.priors import implied
from explorer.models.poly_weibull.priors.cause import Cause
from explorer.models.poly_weibull.quadrature.grid_recursion import GridRecursion
from explorer.models.poly_weibull.samplers.chains import check_weibull
from explorer.numerics import progress
from explorer.numerics.arrays import Array, frozen, log_sum_exp, numbers
from explorer.numerics.modes import find_modes
from explorer.numerics.sampling.quasi_random import quasi_random_points

__all__ = ["TypeII"]

#: The most terms of the recursion at one set of shapes: 1,400 failures of two causes.
MOST_TERMS = 10**6
_MOST_POINTS = 10**6
_SHAPE_RANGE = 1e-3, 1e4
# Up to this many failures of open cause, no weight that matters underflows in the block form.
_MOST_FAILURES_IN_BLOCKS = 150
_CELLS_AT_ONCE = 2**20
_SEARCH_POINTS, _MOST_STARTS, _START_DEPTH = 512, 5, 4.0
_GAIN = 1e-12


@dataclass(frozen=True)
class TypeII:
    """The shapes that maximise the evidence (33), which then count as known.

    As the shapes move, `hold="moments"` keeps each scale's prior mean and sd by rematching a and
    b with equation (31), as the paper does; `hold="a_and_b"` keeps a and b. The model's own
    shapes only serve to give those moments. The search covers the shapes within `bounds`.
    """

    model: PolyWeibull
    data: LifeData
    hold: str = "moments"
    bounds: tuple[float, float] = (0.1, 20.0)

    def __post_init__(self) -> None:
        if not isinstance(self.model, PolyWeibull):
            raise InputError("model must be a PolyWeibull.", "model")
        check_weibull(self.model, "Type II maximum likelihood")
        data = supported_life_data(self.data, "Type II maximum likelihood", entry=True)
        causes = self.model.causes
        if any(cause.b_life for cause in causes):
            raise InputError("Type II maximum likelihood takes no prior on a B-life.", "model")
        if self.hold not in ("moments", "a_and_b"):
            raise InputError("hold must be 'moments' or 'a_and_b'.", "hold")
        if numbers(self.bounds, "bounds").shape != (2,):
            raise InputError("bounds must be the least and the greatest shape.", "bounds")
        low, high = (positive(end, "bounds") for end in self.bounds)
        if not _SHAPE_RANGE[0] <= low < high <= _SHAPE_RANGE[1]:
            raise InputError("bounds must rise, and lie from 0.001 to 10,000.", "bounds")
        self.__dict__["bounds"] = low, high
        if data.n_left or data.n_interval or not data.n_failures:
            raise InputError(
                "Type II maximum likelihood needs at least one exact failure, and no units that "
                "were found failed. Give the shapes priors and fit the model instead.",
                "data",
            )
        n = int(self._seen.open.counts.sum())
        if recursion.count_states(n, len(causes) + 1) > MOST_TERMS:
            raise InputError(
                f"The Type II surface for {len(causes)} causes and {n:,} failures of unknown "
                "cause is too large. Give the shapes priors and fit the model instead.",
                "data",
            )
        self._moments  # noqa: B018

    def log_evidence_at(self, *shapes: ArrayLike) -> Array:
        """The log evidence at these shapes, an array for each cause; the arrays broadcast."""
        if len(shapes) != len(self.model.causes):
            raise InputError(f"Give {len(self.model.causes)} shapes, one per cause.", "shapes")
        columns = [numbers(shape, "shapes") for shape in shapes]
        try:
            size = np.broadcast(*columns).shape
        except ValueError:
            raise InputError(
                "The shapes must broadcast, as x and y[:, None] do.", "shapes"
            ) from None
        if math.prod(size) > _MOST_POINTS:
            raise InputError(f"Ask for at most {_MOST_POINTS:,} points at once.", "shapes")
        points = np.reshape(np.broadcast_arrays(*columns), (len(columns), math.prod(size)))
        if ((points < _SHAPE_RANGE[0]) | (points > _SHAPE_RANGE[1])).any():
            raise InputError("Shapes must lie from 0.001 to 10,000.", "shapes")
        return self._log_evidence(points).reshape(size)[()]

    surface = log_evidence_at

    @property
    def shapes(self) -> Array:
        """The estimate."""
        return self._peak[0]

    @property
    def log_evidence(self) -> float:
        """The height of the surface at the estimate."""
        return self._peak[1]

    @property
    def warnings(self) -> tuple[str, ...]:
        at_edge = np.isclose(self.shapes[:, None], self.bounds, rtol=1e-3, atol=0).any(axis=1)
        return self._peak[2] + tuple(
            f"The evidence is still rising at beta{j + 1} = {self.shapes[j]:.3g}, the edge of the "
            "search, so that is a bound and not an estimate."
            for j in np.flatnonzero(at_edge)
        )

    @property
    def fitted(self) -> PolyWeibull:
        """The model with the estimate as its known shapes."""
        causes = []
        for j, (cause, shape) in enumerate(zip(self.model.causes, self.shapes, strict=True)):
            if self.hold == "moments":
                log_mean, relative_variance = self._moments[j]
                a = float(starting_a(shape, relative_variance))
                b = math.exp(min(float(matching_log_b(shape, a, 1.0)), 700))
                cause = replace(cause, a=a, b=b, reference=math.exp(log_mean))
            causes.append(replace(cause, shape=shape))
        return PolyWeibull(causes)

    @cached_property
    def _seen(self) -> Likelihood:
        """The data against its longest time, with no prior in the exposure."""
        longest = float(self.data.times.max())
        bare = [Cause(1.0, 1, 1e-300, cause.name, longest) for cause in self.model.causes]
        return Likelihood(bare, self.data, fineness=2)

    @cached_property
    def _steps(self) -> GridRecursion:
        return replace(GridRecursion.of(self._seen), a=np.ones(len(self.model.causes)))

    @cached_property
    def _moments(self) -> list[tuple[float, float]]:
        """Each scale's log prior mean, and its variance over its squared mean."""
        if self.hold != "moments":
            return []
        moments = []
        for number, cause in enumerate(self.model.causes, 1):
            logs = np.full(2, np.inf)
            if cause.a * cause.least_shape > 2 * (1 + 1e-12):
                a, log_b = np.array([cause.a]), np.log([cause.b])
                logs = np.array([implied.log_moment(cause.shape, a, log_b, k)[0] for k in (1, 2)])
            if not np.abs(logs).max() < 600:
                raise InputError(
                    f"The prior of scale {number} has no finite sd to hold; that needs a × the "
                    "least shape > 2. Raise a, or hold a and b.",
                    "hold",
                )
            relative_variance = max(math.expm1(logs[1] - 2 * logs[0]), 1e-12)
            moments.append((logs[0] + math.log(cause.reference), relative_variance))
        return moments

    def _prior(self, j: int, shapes: Array) -> tuple[Array, Array]:
        """a and log b at these shapes, with b against the longest time."""
        cause, log_longest = self.model.causes[j], self._seen.log_references[j]
        if self.hold == "a_and_b":
            log_b = math.log(cause.b) + shapes * (cause.log_reference - log_longest)
            return np.full(shapes.size, cause.a), log_b
        log_mean, relative_variance = self._moments[j]
        a = starting_a(shapes, relative_variance)
        return a, matching_log_b(shapes, a, 1.0) + shapes * (log_mean - log_longest)

    def _log_evidence(self, shapes: Array) -> Array:
        states, total = len(self._steps.counts), shapes.shape[1]
        block = max(1, _CELLS_AT_ONCE // states) if self._in_blocks else 32
        out = np.empty(total)
        for start in range(0, total, block):
            if start:
                progress.report(start / total, "Mapping the evidence")
            out[start : start + block] = self._block(shapes[:, start : start + block].copy())
        return out

    @property
    def _in_blocks(self) -> bool:
        return self._steps.rows.size <= _MOST_FAILURES_IN_BLOCKS

    def _block(self, shapes: Array) -> Array:
        """Equation (33) at shapes of the shape (causes, points)."""
        seen, steps, n = self._seen, self._steps, self._steps.rows.size
        counts, terms = np.arange(n + 1.0)[:, None], np.zeros((len(steps.counts), shapes.shape[1]))
        log_heights = np.empty(shapes.shape)
        for j, row in enumerate(shapes):
            own, place = np.unique(row, return_inverse=True)
            (a, log_b), certain = self._prior(j, own), seen.certain_counts[j]
            log_exposure = np.logaddexp(seen.log_exposure(j, own), log_b)
            # Γ(a + N) (β/T)^N for each count N of failures of open cause.
            table = gammaln(a + certain + counts) + (certain + counts) * (
                np.log(own) - log_exposure
            )
            table += a * (log_b - log_exposure) - gammaln(a) + seen.certain_sums[j] * own
            if self._in_blocks:
                # The block recursion brings N! height^N of its own, scaled here to mimic that.
                height = np.log(own * (a + certain + n / 2) / (1 + n / 2)) - log_exposure
                table -= gammaln(1 + counts) + counts * height
                log_heights[j] = height[place]
            terms += table[steps.counts[:, j]][:, place]
        if self._in_blocks:
            weights, log_totals = steps.weights(shapes, log_heights)
            top = terms.max(axis=0)
            total = (weights * np.exp(np.maximum(terms - top, -300))).sum(axis=0)
            return seen.constant + log_totals + top + np.log(total)
        for k, point in enumerate(shapes.T):
            log_hazards = steps.offsets.T + point * steps.clocks.T
            terms[:, k] += recursion.log_coefficients(np.ascontiguousarray(log_hazards))
        return seen.constant + log_sum_exp(terms, axis=0)

    @cached_property
    def _peak(self) -> tuple[Array, float, tuple[str, ...]]:
        low, high = np.log(self.bounds)
        middle, half = (low + high) / 2, (high - low) / 2

        # Under a sine, a bound is an ordinary maximum. Under a logit, the search never gets there.
        def shapes_at(angles: Array) -> Array:
            return np.exp(middle + half * np.sin(angles))

        starts = np.arcsin((np.transpose(self._starts(low, high)) - middle) / half)
        spreads = np.full(len(starts), 0.1)
        best = find_modes(lambda z: self._log_evidence(shapes_at(z)), starts, spreads, _GAIN)[0]
        shapes = shapes_at(best.point)
        for bound in self.bounds:
            shapes[np.isclose(shapes, bound, rtol=1e-6, atol=0)] = bound
        stalled = ("The search for the Type II maximum did not settle.",) * (not best.converged)
        return frozen(shapes), float(self._log_evidence(shapes[:, None])[0]), stalled

    def _starts(self, low: float, high: float) -> list[Array]:
        """The best of some evenly spread log shapes, and the tops of other hills."""
        m = len(self.model.causes)
        points = low + (high - low) * quasi_random_points(_SEARCH_POINTS * max(1, 4 ** (m - 2)), m)
        logs = self._log_evidence(np.exp(points))
        order = np.argsort(-logs)[:64]
        points, logs = points[:, order], logs[order]
        reach = 2.5 * (high - low) / _SEARCH_POINTS ** (1 / m)
        close = np.abs(points[:, :, None] - points[:, None]).max(axis=0) < reach
        tops = np.flatnonzero(~np.tril(close, -1).any(axis=1))
        # A narrow hill can hide between the points, so the runner-up always gets a turn.
        kept = [k for rank, k in enumerate(tops) if rank < 2 or logs[k] > logs[0] - _START_DEPTH]
        return [points[:, k] for k in kept[:_MOST_STARTS]]
