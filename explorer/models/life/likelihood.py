"""The likelihood of censored and truncated lives, for any population and any effects.

A row of n units adds n × [log L - log(F(truncation) - F(entry))]. L is f(t) for a failure, and
otherwise the chance to fail within the row's ends and between entry and truncation.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from explorer.data.life import LifeData
from explorer.models.life.families import Lognormal, Weibull
from explorer.models.life.kernels import add_terms
from explorer.models.life.populations import Single
from explorer.models.life.values import Parameters, Values
from explorer.numerics.arrays import Array
from explorer.numerics.quadrature.condense import condense_evenly
from explorer.numerics.quadrature.recombination import DEGREES, recombine

Kind = Literal["density", "survival", "failed", "between"]
_MOST_LEVELS_APART = 24
_ROUNDING = 1e-13


@dataclass(frozen=True)
class Sum:
    """Σ weights × log of one kind of chance, at log ages."""

    kind: Kind
    #: One row of log ages; for "between", the lower and the upper.
    logs: Array
    #: Negative for the chances that truncation divides by.
    weights: Array
    #: Each term's column of the likelihood's design.
    levels: Array

    def is_compiled(self, population: Single) -> bool:
        """Whether a kernel sums it. A subclass has other formulas, so the types must be these."""
        plain = type(population) is Single and type(population.family) in (Weibull, Lognormal)
        return plain and self.kind in ("density", "survival")

    def _compiled(self, normal: bool, part: Values, shifts: Array | None) -> Array:
        failed, shapes = self.kind == "density", np.array(part["shape"])
        log_scales = part.log("scale") + (np.zeros((1, 1)) if shifts is None else shifts)
        total = self.weights.sum() * part.log("shape") if failed else np.zeros(shapes.size)
        add_terms(
            total, normal, failed, self.logs[0], self.weights, self.levels, log_scales, shapes
        )
        return total

    def values(self, population: Single, p: Parameters, shifts: Array | None) -> Array:
        if self.is_compiled(population):
            return self._compiled(isinstance(population.family, Lognormal), p.parts[0], shifts)
        x = self.logs[:, :, None] if shifts is None else self.logs[:, :, None] - shifts[self.levels]
        if self.kind == "density":
            return self.weights @ population.log_pdf(x[0], p)
        if self.kind == "between":
            return self.weights @ population.log_between(x[0], x[1], p)
        total = population.cumulative_hazard(x[0], p)
        if self.kind == "survival":
            return -(self.weights @ total)
        return self.weights @ np.log(-np.expm1(-total))


@dataclass(frozen=True)
class Likelihood:
    """The data as a few sums. `design` has a column for each distinct set of conditions."""

    sums: tuple[Sum, ...]
    design: Array
    constant: float

    @classmethod
    def of(cls, data: LifeData, design: Array, round_first_ties: bool = False) -> "Likelihood":
        """`design` has a column for each row of the data."""
        levels = np.zeros(data.lower.size, dtype=np.intp)
        if design.size:
            design, levels = np.unique(design, axis=1, return_inverse=True)
        (lower, upper), count, levels = data.failure_window, data.count * 1.0, levels.ravel()
        exact, constant = data.is_failure, 0.0
        if round_first_ties:
            tied, width = _first_ties(data, levels)
            lower = np.where(tied, np.maximum(lower - width / 2, data.entry_ages), lower)
            upper, exact = upper + tied * width / 2, exact & ~tied
            constant -= float(count[tied] @ np.log((upper - lower)[tied]))
        logs = np.log(lower[exact])
        sums = [Sum("density", logs[None], count[exact], levels[exact])]
        sums += _chances(lower[~exact], upper[~exact], count[~exact], levels[~exact])
        if data.entry is not None or data.truncation is not None:
            sums += _chances(data.entry_ages, data.truncation_ages, -count, levels)
        merged = tuple(_merged(each) for each in sums if each.weights.size)
        return cls(merged, design, constant - float(count[exact] @ logs))

    @property
    def size(self) -> int:
        return sum(each.weights.size for each in self.sums)

    def cells(self, population: Single) -> int:
        """How many numbers `log` holds for each point. A kernel holds only those of the levels."""
        plain = (each.weights.size for each in self.sums if not each.is_compiled(population))
        return max(sum(plain), min(self.design.shape[1], self.size) * len(self.design[:1]), 1)

    def condensed(self, fineness: int, log_origin: float = -math.inf) -> "Likelihood":
        """With long sums replaced by rules. A threshold's bound is the origin of their scale."""
        sums = tuple(_condensed(each, self.design, fineness, log_origin) for each in self.sums)
        return replace(self, sums=sums)

    def log(self, population: Single, p: Parameters) -> Array:
        total = np.full(p.coefficients.shape[1], self.constant)
        shifts = self.design.T @ p.coefficients if self.design.size else None
        for each in self.sums:
            values = each.values(population, p, shifts)
            # Truncation divides by chances that may be absurdly small. What rounding leaves of
            # the difference must not pass for a peak, so it is taken at its lowest.
            total += values * (1 - _ROUNDING) if each.weights[0] < 0 else values
        return total

    def first_failures(self) -> tuple[Array, Array]:
        """The earliest log age by which a unit had failed at each level; and those levels."""
        firsts = np.full(max(self.design.shape[1], 1) if len(self.design) else 1, np.inf)
        for each in self.sums:
            if each.kind != "survival" and each.weights[0] > 0:
                np.minimum.at(firsts, each.levels, each.logs[-1])
        levels = np.flatnonzero(firsts < np.inf)
        return firsts[levels], levels


def _chances(lower: Array, upper: Array, weights: Array, levels: Array) -> Iterator[Sum]:
    late, closed = lower > 0, upper < np.inf
    kinds: list[tuple[Kind, Array, list[Array]]] = [
        ("survival", late & ~closed, [lower]),
        ("failed", closed & ~late, [upper]),
        ("between", late & closed, [lower, upper]),
    ]
    for kind, rows, ends in kinds:
        if rows.any():
            yield Sum(kind, np.log([end[rows] for end in ends]), weights[rows], levels[rows])


def _merged(terms: Sum) -> Sum:
    """Sorted by level and then by age, with equal terms counted together."""
    plain = len(terms.logs) == 1 and not terms.levels.any()
    order = np.argsort(terms.logs[0]) if plain else np.lexsort((*terms.logs, terms.levels))
    logs, levels = terms.logs[:, order], terms.levels[order]
    new = np.ones(order.size, dtype=bool)
    new[1:] = (logs[:, 1:] != logs[:, :-1]).any(axis=0) | (levels[1:] != levels[:-1])
    weights = np.add.reduceat(terms.weights[order], np.flatnonzero(new))
    return Sum(terms.kind, logs[:, new], weights, levels[new])


def _condensed(terms: Sum, design: Array, fineness: int, log_origin: float) -> Sum:
    sign, weights = np.sign(terms.weights[0]), np.abs(terms.weights)
    # Ages up to a threshold's bound are kept as they are, since the terms have kinks there.
    smooth = terms.logs[0] > log_origin + 1e-9
    x = terms.logs + np.log(-np.expm1(np.minimum(log_origin - terms.logs, -1e-9)))
    starts = [0, *(np.flatnonzero(np.diff(terms.levels)) + 1).tolist(), weights.size]
    if terms.kind == "between" or len(starts) > _MOST_LEVELS_APART:
        gaps = np.log(np.maximum(np.diff(terms.logs, axis=0), 1e-300))
        points = np.vstack([x[-1:], gaps, design[:, terms.levels] if design.size else gaps[:0]])
        rows = np.flatnonzero(smooth)
        if len(points) > max(DEGREES) or not rows.size:
            return terms
        chosen, mass = recombine(points[:, rows], weights[rows], 8 * fineness)
        kept, mass = np.r_[rows[chosen], np.flatnonzero(~smooth)], np.r_[mass, weights[~smooth]]
        return Sum(terms.kind, terms.logs[:, kept], sign * mass, terms.levels[kept])
    parts = [(terms.logs[0, ~smooth], weights[~smooth], terms.levels[~smooth])]
    for own in map(slice, starts[:-1], starts[1:]):
        nodes, mass = condense_evenly(x[0, own][smooth[own]], weights[own][smooth[own]], fineness)
        level = np.full(nodes.size, terms.levels[own.start])
        parts.append((np.logaddexp(nodes, log_origin), mass, level))
    logs, mass, levels = map(np.concatenate, zip(*parts, strict=True))
    return Sum(terms.kind, logs[None], sign * mass, levels)


def _first_ties(data: LifeData, levels: Array) -> tuple[Array, float]:
    """The exact failures that tie for first at their level, and the step they were rounded to.

    As a threshold nears such a tie, the density has no finite integral.
    """
    exact = data.is_failure
    firsts = np.full(levels.max(initial=0) + 1, np.inf)
    np.minimum.at(firsts, levels, data.upper)
    first = exact & (data.upper == firsts[levels])
    tied = first & (np.bincount(levels, data.count * first, firsts.size) > 1)[levels]
    if not tied.any():
        return tied, 0.0
    # No step can be wider than the least gap between ages. A lone age is given 1%.
    times = np.unique(data.lower[exact])
    return tied, float(np.diff(times, prepend=0).min() if times.size > 1 else times[0] / 100)
