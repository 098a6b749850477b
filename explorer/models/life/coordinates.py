"""A life model's log posterior on R^d, in coordinates where it is nearly normal.

Each unknown has the coordinate of its prior's support, in the order: the coefficients, the parts'
other parameters, the share, the levels. Under heavy censoring the scale and the shape lie on a thin
curved ridge, so a level's coordinate is instead, where it can be, the log cumulative hazard at an
age inside the data; for a lognormal, the normal score there.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from explorer.errors import InputError
from explorer.models.engine.priors import log_prior, transform_of
from explorer.models.life.families import Lognormal
from explorer.models.life.likelihood import Likelihood
from explorer.models.life.own_families import ranges
from explorer.models.life.populations import Defective, DefectiveAndWearOut, Mixture, Single
from explorer.models.life.priors import LOG_MEDIAN_HAZARD, Belief, Part, Priors
from explorer.models.life.values import Parameters, Values
from explorer.models.priors import Prior
from explorer.numerics.arrays import Array
from explorer.numerics.transform import POSITIVE, REAL, UNIT, Transform, log_expit


@dataclass(frozen=True, eq=False)
class Coordinates:
    """The map from points of R^d to parameters, with the prior's density of those points."""

    law: Single
    priors: Priors
    likelihood: Likelihood
    #: The log age at which a level's coordinate is the log cumulative hazard, and the design of
    #: the conditions there. With None, each level has the coordinate of its own prior.
    pivot: tuple[float, Array] | None
    #: For maximum likelihood: no prior density, and the families' whole ranges.
    flat: bool = False
    #: False where only the parameters are wanted: their density is then of no use.
    weighs: bool = True

    @cached_property
    def wears_out(self) -> bool:
        """Whether the prior keeps the wear-out's shape above 1, which tells the parts apart."""
        shape = self.priors.parts[-1].others.get("shape")
        if not (isinstance(self.law, DefectiveAndWearOut) and isinstance(shape, Prior)):
            return False
        return shape.support()[0] >= 1

    def transform(self, name: str, prior: Prior, suffix: str = "") -> Transform:
        """That of an unknown which is not a level, in the part with this suffix."""
        stated = transform_of(prior)
        if not self.flat:
            return stated
        if (name, suffix) == ("shape", "2") and self.wears_out:
            return Transform(1.0)
        if name in self.law.family.parameters:
            return ranges(self.law.family, name, stated)
        return UNIT if name == "share" and self.law.has_share else REAL

    def level_transform(self, part: Part) -> Transform:
        assert part.level is not None and isinstance(part.level.belief, Prior)
        whole = part.level.full_range(self.law.family)
        return whole if self.flat else transform_of(part.level.belief)

    def is_open(self, part: Part) -> bool:
        """Whether the part's level is unknown, and may be anything."""
        level = part.level
        if level is None or not isinstance(level.belief, Prior):
            return False
        return self.level_transform(part) == level.full_range(self.law.family)

    @cached_property
    def pivots(self) -> bool:
        """Whether the level of the only part has its coordinate at the pivot."""
        parts, share = self.priors.parts, self.priors.share
        if self.pivot is None or len(parts) > 1 or not self.is_open(parts[0]):
            return False
        return not isinstance(share, Prior) or self.transform("share", share) == UNIT

    @cached_property
    def pivots_on_score(self) -> bool:
        """Whether that coordinate is the normal score, which saves a lognormal its quantiles."""
        plain = type(self.law) is Single and type(self.law.family) is Lognormal
        return plain and self.pivots and not self.flat

    @cached_property
    def orders(self) -> bool:
        """Whether the second level's coordinate keeps a mixture's medians in order."""
        return isinstance(self.law, Mixture) and self.is_open(self.priors.parts[1])

    def parameters(self, points: Array) -> tuple[Parameters, Array]:
        """The parameters, and the log prior density of the points. Warnings must be off."""
        size, rows, priors = points.shape[1], iter(points), self.priors
        total, parts = np.zeros(size), [Values() for _ in priors.parts]
        effects = Values()
        for name, belief in priors.coefficients.items():
            total += self._set(effects, name, belief, rows, size)
        coefficients = np.array([effects[name] for name in priors.coefficients])
        p = Parameters(parts, effects, coefficients.reshape(len(priors.coefficients), size))
        for part, values in zip(priors.parts, parts, strict=True):
            for name, belief in part.others.items():
                if name == "threshold" and isinstance(belief, Prior) and self.firsts[0].size:
                    total += self._set_threshold(p, next(rows), belief)
                elif values.threshold_gap and self.pivots and self._is_any_positive(name, belief):
                    # The data fixes the slope on Weibull paper, which is shape × t/(t - threshold).
                    x = self._pivot_age(p)
                    z = next(rows) + values.log_excess(x) - x
                    total += self._set(values, name, belief, iter([z]), size)
                else:
                    total += self._set(values, name, belief, rows, size, part.suffix)
        if self.pivots and isinstance(self.law, Defective) and isinstance(priors.share, Prior):
            return p, total + self._set_share_and_level(p, next(rows), next(rows))
        if priors.share is not None:
            total += self._set(p.population, "share", priors.share, rows, size)
        for j in range(len(parts)):
            total += self._set_level(p, j, rows)
        if isinstance(self.law, Mixture) and not self.orders:
            total[self.log_median(p, 0) > self.log_median(p, 1)] = -np.inf
        return p, total

    def _set(
        self,
        values: Values,
        name: str,
        belief: Belief,
        rows: Iterator[Array],
        size: int,
        suffix: str = "",
    ) -> Array | float:
        if not isinstance(belief, Prior):
            values.set(name, np.full(size, belief))
            return 0.0
        values.set(name, z := next(rows), self.transform(name, belief, suffix))
        return self._log_prior(belief, z)

    def _is_any_positive(self, name: str, belief: Belief) -> bool:
        return isinstance(belief, Prior) and self.transform(name, belief) == POSITIVE

    def _pivot_age(self, p: Parameters) -> Array:
        """The pivot's log age under the conditions of the priors."""
        assert self.pivot is not None
        return self.pivot[0] - self.pivot[1] @ p.coefficients

    def _log_prior(self, prior: Prior, z: Array) -> Array | float:
        return log_prior(prior, z) if self.weighs and not self.flat else 0.0

    @cached_property
    def firsts(self) -> tuple[Array, Array]:
        return self.likelihood.first_failures()

    def _set_threshold(self, p: Parameters, z: Array, prior: Prior) -> Array | float:
        """Its range ends at the first failure, and z goes like -log of the gap to that."""
        (logs, levels), design = self.firsts, self.likelihood.design
        shifts = design[:, levels].T @ p.coefficients if design.size else 0.0
        log_first = (logs[:, None] - shifts).min(axis=0)
        low, high = (0.0, math.inf) if self.flat else prior.support()
        if low >= math.exp(logs.min()) and not design.size:
            raise InputError(
                f"The threshold's prior starts at {low:g}, but a unit failed by then.", "threshold"
            )
        log_top = np.minimum(log_first, math.log(high))
        log_width = log_top + np.log1p(-low * np.exp(-log_top))
        values = p.parts[0]
        if design.size:
            values.set("threshold", low + np.exp(log_width + log_expit(z)))
        else:
            values.set("threshold", z, Transform(low, math.exp(log_top[0])))
        values.threshold_gap = log_top, log_width + log_expit(-z)
        if self.flat:
            return 0.0
        # The prior's own coordinate, from the gaps to both ends of its support.
        above, own = log_width + log_expit(z), transform_of(prior)
        inner = above
        if own.is_bounded:
            beyond = np.log(-high * np.expm1(log_top - math.log(high)))
            inner = above - np.logaddexp(values.threshold_gap[1], beyond)
        return log_prior(prior, inner) - own.log_stretch(inner) + above + log_expit(-z)

    def _set_share_and_level(self, p: Parameters, later: Array, failed: Array) -> Array:
        """Stick breaking: the logits of the share failed by the pivot, and of the rest that will.

        The data fixes the first, while the share and the level may each be all but unknown.
        """
        log_later = log_expit(later) + log_expit(-failed)
        logit_share = np.logaddexp(log_expit(failed), log_later) - (log_later - later)
        p.population.set("share", logit_share, UNIT)
        logit_own = failed - log_expit(later)
        log_total = np.where(logit_own < -37, logit_own, np.log(-log_expit(-logit_own)))
        assert isinstance(self.priors.share, Prior)
        total = self._log_prior(self.priors.share, logit_share) + self._pivot_level(p, log_total)
        return total if self.flat else total + log_expit(logit_own) - log_total

    def _set_level(self, p: Parameters, j: int, rows: Iterator[Array]) -> Array | float:
        part, values, family = self.priors.parts[j], p.parts[j], self.law.family
        if (level := part.level) is None:
            return 0.0
        if not isinstance(level.belief, Prior):
            level.solve(family, np.full(p.coefficients.shape[1], level.belief), REAL, values)
            if part.has_quantile_past_threshold:
                return np.where(values.log("scale") > -np.inf, 0.0, -np.inf)
            return 0.0
        z = next(rows)
        if self.pivots_on_score:
            x, log_shape = self._pivot_age(p), values.log("shape")
            values.set("scale", x - z / values["shape"], POSITIVE)
            return self._level_prior(p, 0, x, -log_shape)
        if self.pivots:
            return self._pivot_level(p, z)
        if j and self.orders:
            x = self.log_median(p, 0) - log_expit(-z)
            family.set_level(x, np.full(z.shape, LOG_MEDIAN_HAZARD), values)
            return self._level_prior(p, j, x, log_expit(z))
        if part.has_quantile_past_threshold and self.is_open(part):
            # The coordinate is the log of the gap to the threshold, so no point is impossible.
            x = np.logaddexp(values.log("threshold"), z)
            level.solve(family, x, POSITIVE, values)
            return (
                self._log_prior(level.belief, x)
                + (0 if self.flat else z - x)
                - self._log_possible(part, values)
            )
        level.solve(family, z, self.level_transform(part), values)
        return self._log_prior(level.belief, z) - self._log_possible(part, values)

    def _pivot_level(self, p: Parameters, log_total: Array) -> Array:
        family, x = self.law.family, self._pivot_age(p)
        family.set_level(x, log_total, p.parts[0])
        return self._level_prior(p, 0, x, log_total - family.log_hazard(x, p.parts[0]))

    def _level_prior(self, p: Parameters, j: int, x: Array, log_pace: Array) -> Array:
        """The prior of a coordinate that moves the quantile now at x at this log pace."""
        part, values, family = self.priors.parts[j], p.parts[j], self.law.family
        assert part.level is not None and isinstance(part.level.belief, Prior)
        if self.flat or not self.weighs:
            return np.zeros(x.shape)
        stated, log_slope = part.level.coordinate(family, values)
        jacobian = log_slope + log_pace - family.log_level_slope(x, values)
        return log_prior(part.level.belief, stated) + jacobian - self._log_possible(part, values)

    def _log_possible(self, part: Part, values: Values) -> Array | float:
        """A quantile lies past the threshold, so its prior is taken given that."""
        if self.flat or not part.has_quantile_past_threshold:
            return 0.0
        assert part.level is not None and isinstance(part.level.belief, Prior)
        logs = np.log(part.level.belief._sf(values["threshold"]))
        return np.where(values.log("scale") > -np.inf, logs, np.inf)

    def log_median(self, p: Parameters, j: int) -> Array:
        place = np.full(p.coefficients.shape[1], LOG_MEDIAN_HAZARD)
        return self.law.family.log_time(place, p.parts[j])
