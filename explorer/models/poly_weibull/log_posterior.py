"""The poly-Weibull's log posterior, as a target for the engine."""

import math
from collections import Counter
from collections.abc import Callable, Mapping
from functools import cache, cached_property

import numpy as np
from scipy.special import digamma, gammaln, ndtri, polygamma

from explorer.errors import InputError
from explorer.models.poly_weibull.likelihood import Likelihood
from explorer.models.poly_weibull.priors.shape_transform import shape_transform
from explorer.models.priors import Discrete, Prior
from explorer.numerics import progress
from explorer.numerics.arrays import Array
from explorer.numerics.sampling.quasi_random import quasi_random_normals
from explorer.numerics.transform import log_expit

#: The most exponentials for one parameter value; see `Likelihood.cost`.
MAX_COST = 10**6
_TERMS_PER_REPORT = 5 * 10**7


class LogPosterior:
    """The posterior density in coordinates where it is nearly normal.

    With λ_j T_j = s u_j, they are a z for each unknown shape, a score for the share that each
    cause takes of what those before it left, and log s. s is about the number of failures
    whatever the rest. Exchangeable causes out of their order by shape have no density.

    `held` gives values to discrete shapes, by cause. The density then has their prior mass.
    """

    def __init__(self, likelihood: Likelihood, held: Mapping[int, float] | None = None) -> None:
        self.likelihood, causes, held = likelihood, likelihood.causes, held or {}
        #: The unknown shapes' transforms, by cause, in the order of their coordinates.
        self.transforms = {
            j: shape_transform(c.shape)[0]
            for j, c in enumerate(causes)
            if isinstance(c.shape, Prior) and j not in held
        }
        self._known = np.array([[held.get(j, c.least_shape)] for j, c in enumerate(causes)])
        self._log_constant = likelihood.constant + float(
            likelihood.a @ likelihood.log_b - gammaln(likelihood.a).sum()
        )
        for j, cause in enumerate(causes):
            if isinstance(cause.shape, Discrete) and j in held:
                self._log_constant += cause.shape.logpdf(held[j])
        for group in likelihood.groups:
            ties = Counter(held[j] for j in group if j in held).values()
            self._log_constant += math.lgamma(len(group) + 1) - sum(
                math.lgamma(k + 1) for k in ties
            )

    def cover(self) -> tuple[Array, Array]:
        """A centre and spreads that cover the posterior."""
        seen, guesses = self.likelihood, []
        for j, transform in self.transforms.items():
            _, centre, spread = shape_transform(transform.prior)
            group = next((group for group in seen.groups if j in group), [j])
            score = ndtri((group.index(j) + 0.5) / len(group))
            guesses.append((centre + score * spread, 1.3 * spread / math.sqrt(len(group))))
        a, total = seen.a + seen.certain_counts, seen.a.sum() + seen.failed[0].sum()
        for j in range(a.size - 1):
            logit = math.log((a[j] + 1) / (a[j + 1 :] + 1).sum())
            guesses.append((math.copysign(math.sqrt(math.hypot(3, logit) - 3), logit), 1.0))
        if seen.truncated.counts.size:
            # Truncated failures may say next to nothing of s, which then lies far lower.
            low, high = math.log(seen.a.sum()) - 1 / seen.a.sum(), math.log(total)
            guesses.append(((low + high) / 2, 1 + (high - low) / 2))
        else:
            spread = 1.5 if seen.spans.counts.size else polygamma(1, total) ** 0.5
            guesses.append((digamma(total), spread))
        centres, spreads = np.array(guesses, dtype=float).T
        return centres, spreads

    def starts(self) -> tuple[Array, Array]:
        centres, spreads = self.cover()
        seen, starts = self.likelihood, centres[:, None]
        # A cause of unknown shape may take the early failures, or the late ones, or none.
        if (self.transforms and len(seen.causes) > 1) or seen.truncated.counts.size:
            scores = quasi_random_normals(8, centres.size)
            starts = starts + spreads[:, None] * np.hstack([0 * starts, scores])
        return starts, np.minimum(spreads, 2 / math.sqrt(1 + seen.failed[0].sum()))

    @cached_property
    def _ordered_rows(self) -> list[list[int]]:
        rows, groups = list(self.transforms), self.likelihood.groups
        return [[rows.index(j) for j in group] for group in groups if group[0] in rows]

    def log_density(self, points: Array) -> Array:
        if not self._ordered_rows:
            return self._log_density(points)
        ordered, logs = np.ones(points.shape[1], bool), np.full(points.shape[1], -np.inf)
        for rows in self._ordered_rows:
            ordered &= (np.diff(points[rows], axis=0) > 0).all(axis=0)
        logs[ordered] = self._log_density(np.compress(ordered, points, axis=1))
        return logs

    def _log_density(self, points: Array) -> Array:
        shapes, log_exposures, log_prior = self.shapes_at(points[: len(self.transforms)])
        log_loads, log_stretch = self._log_loads(points)
        total = log_prior + log_stretch - np.exp(np.minimum(points[-1], 600))
        return total + self._log_rest(shapes, log_loads - log_exposures)

    def log_density_of_rates(self, z: Array, log_rates: Array) -> Array:
        """The same density, against the shapes' coordinates and the log rates."""
        shapes, log_exposures, log_prior = self.shapes_at(z)
        loads = np.exp(np.minimum(log_rates + log_exposures, 600)).sum(axis=0)
        return log_prior - loads + self._log_rest(shapes, log_rates)

    def _log_rest(self, shapes: Array, log_rates: Array) -> Array:
        seen = self.likelihood
        total, step = seen.a @ log_rates + self._log_constant, _TERMS_PER_REPORT // seen.cost + 64
        for start in range(0, total.size, step):
            if start:
                progress.report(start / total.size, "Weighing the posterior")
            block = (np.ascontiguousarray(x[:, start : start + step]) for x in (shapes, log_rates))
            total[start : start + step] += seen.log_failures(*block)
        return total

    def parameters(self, points: Array) -> tuple[Array, Array]:
        """The shapes and the logs of the rates θ^-β, each of shape (causes, points)."""
        shapes, log_exposures, _ = self.shapes_at(points[: len(self.transforms)])
        log_exposures += shapes * self.likelihood.log_references[:, None]
        return shapes, self._log_loads(points)[0] - log_exposures

    def shapes_at(self, z: Array) -> tuple[Array, Array, Array]:
        """Every cause's shape and log exposure, and the log prior density of z."""
        size = z.shape[1]
        shapes, log_exposures = np.repeat(self._known_table, size, axis=2)
        log_prior = np.zeros(size)
        for row, (j, transform) in zip(z, self.transforms.items(), strict=True):
            # Along a line of a grid, the shape stays the same.
            new = np.ones(size, dtype=bool)
            new[1:] = row[1:] != row[:-1]
            own, place = transform.value(row[new]), np.cumsum(new) - 1
            shapes[j], log_exposures[j] = own[place], self.likelihood.log_exposure(j, own)[place]
            log_prior += transform.log_prior(row[new])[place]
        return shapes, log_exposures, log_prior

    @cached_property
    def _known_table(self) -> Array:
        table = np.array([self._known, self._known])
        for j, shape in enumerate(self._known):
            if j not in self.transforms:
                table[1, j] = self.likelihood.log_exposure(j, shape)
        return table

    def _log_loads(self, points: Array) -> tuple[Array, Array]:
        """log λ_j T_j, and the log Jacobian of the coordinates that give them."""
        logs, log_left = np.empty((len(self._known), points.shape[1])), points[-1]
        log_stretch = np.zeros(points.shape[1])
        for j, score in enumerate(points[len(self.transforms) : -1]):
            # A logit that grows like the score squared turns a share's long tails normal.
            root = np.sqrt(score * score + 6)
            logit = score * root
            logs[j] = log_left + log_expit(logit)
            log_left = logs[j] - logit
            log_stretch += np.log(2 * root - 6 / root)
        logs[-1] = log_left
        return logs, log_stretch


def likelihoods(every_row: Likelihood) -> Callable[[int], Likelihood | None]:
    """The likelihood by fineness: every row at 0, and None where nothing would be condensed.

    It refuses data whose intervals, which cannot be condensed, would take too long.
    """
    at = cache(lambda fineness: every_row.condensed(fineness) if fineness else every_row)
    seen = at(1) or every_row
    if seen.cost > MAX_COST:
        what = "intervals" if seen.truncated.counts.size else "inspection intervals"
        raise InputError(
            f"The data has {seen.interval_count:,} different {what}, too many for this model. "
            "Round their ends, so that more units share an interval.",
            "data",
        )
    return at
