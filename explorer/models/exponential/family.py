"""Many generalized gamma laws of one rate, on a shared grid in log θ."""

import math
from functools import cached_property

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import ArrayLike
from scipy.special import ndtri

from explorer.numerics.arrays import Array
from explorer.numerics.distributions.incomplete_gamma import log_gamma_draws, log_gamma_quantiles
from explorer.numerics.quadrature.gamma_integral import DEPTH, integrate_table, trapezoid_step

#: The Gauss-Legendre rule of each panel, on (0, 1).
_ROOTS, _WEIGHTS = legendre.leggauss(10)
NODES, WEIGHTS = (_ROOTS + 1) / 2, _WEIGHTS / 2
# Turns a panel's ten masses into the mass to the left of each node.
_RUNNING = (
    legendre.legvander(_ROOTS, 10)
    @ legendre.legint(np.linalg.inv(legendre.legvander(_ROOTS, 9)), lbnd=-1)
    / _WEIGHTS
).T
_CELLS_AT_ONCE = 2**20
# Below this survival probability the mass that counts has moved off the grid.
_LEAST_ON_GRID = 1e-4


class GammaFamily:
    """Member k has the density g(θ; a[k], b[k], t), equation (1.3) of Gåsemyr and Natvig.

    Its t holds each of `times` counts[k] times. A member without counts is a plain gamma law and
    uses closed forms; the others are `censored`, and share the panels between `edges`.
    """

    def __init__(self, a: ArrayLike, b: ArrayLike, times: Array, counts: Array) -> None:
        self.a, self.b = np.array(a, dtype=float), np.array(b, dtype=float)
        self.log_b, self.times, self.counts = np.log(self.b), times, counts
        self.log_times = np.log(times)
        self.is_censored = counts.sum(axis=1) > 0
        self.censored = np.flatnonzero(self.is_censored)
        self.plain = np.flatnonzero(~self.is_censored)
        #: log I, log E θ and Var θ / (E θ)², by member.
        self.log_totals, self.log_means, self.spreads = table = np.zeros((3, self.a.size))
        apart = np.arange(self.a.size)
        if span := self._common_span():
            table[:, self.censored], apart = self._integrate_together(*span), self.plain
        own = integrate_table(self.a[apart], self.log_b[apart], self.log_times, counts[apart])
        table[:, apart] = own[:3]
        self._spans = np.array(span)[:, None] if span else own[3:, self.censored]

    def _common_span(self) -> tuple[float, float, float] | None:
        """The ends and step of one short trapezoid rule for all censored members, if any serves.

        Left of `low` in `gamma_integral.peak` by x, the log integrand falls by at least
        order × (x - 1 + exp(-x)); on the right it falls faster than a gamma of that order.
        """
        if self.censored.size < 8:
            return None
        found, log_b = self.counts[self.censored].sum(axis=1), self.log_b[self.censored]
        order = self.a[self.censored] + found
        low = np.log(order / (1 + found / 2)) - np.maximum(log_b, self.log_times.max())
        start = (low - DEPTH / order - 1).min()
        end = (np.log(order + 9 * np.sqrt(order) + DEPTH + 6) - log_b).max()
        step = trapezoid_step((order + found).max())
        return (start, end, step) if found.max() <= 16 and end - start < 400 * step else None

    def _integrate_together(self, start: float, end: float, step: float) -> Array:
        u = np.arange(start, end + step, step)
        logs = self.log_densities(u)
        top = logs.max(axis=1)
        logs -= top[:, None]
        mass = np.exp(np.maximum(logs, -100, out=logs), out=logs)
        total, first, second = np.exp(np.arange(3)[:, None] * (u - end)) @ mass.T
        log_mean = end + np.log(first / total)
        return np.array([top + np.log(total * step), log_mean, second * total / first**2 - 1])

    def log_moments(self, order: float) -> Array:
        """log E θ^order by member, equation (1.4); inf where it does not exist."""
        shifted = integrate_table(self.a + order, self.log_b, self.log_times, self.counts)
        return shifted[0] - self.log_totals

    def log_densities(self, u: Array) -> Array:
        """The log density of log θ at the flat points u, of shape (censored, points)."""
        rows = self.censored
        unit = self.log_b.max()
        terms = np.array([self.a, -np.exp(self.log_b - unit), -self.log_totals]).T[rows]
        logs = terms @ np.array([u, np.exp(np.minimum(u + unit, 700)), np.ones(u.size)])
        width = max(1, _CELLS_AT_ONCE // max(u.size, 1))
        for first in range(0, self.times.size, width):
            part = slice(first, first + width)
            log_z = self.log_times[part, None] + u
            z = np.exp(np.clip(log_z, -40, 7))
            failed = np.log(-np.expm1(-z)) + np.minimum(log_z + 40, 0)
            if self._heavily_censored:
                # Next to 1 the log above keeps no relative digits, which a huge count magnifies.
                failed = np.where(z > 1, np.log1p(-np.exp(-np.maximum(z, 1))), failed)
            logs += self.counts[rows, part] @ failed
        return logs

    @cached_property
    def _heavily_censored(self) -> bool:
        return bool(self.counts.max(initial=0) > 100)

    @cached_property
    def edges(self) -> Array:
        start, end, step = self._spans[0].min(), self._spans[1].max(), self._spans[2].min()
        return np.linspace(start, end, math.ceil((end - start) / (2 * step)) + 1)

    @cached_property
    def grid(self) -> tuple[Array, Array]:
        """The nodes in log θ, and the mass of each censored member at each."""
        nodes = (self.edges[:-1, None] + (self.edges[1] - self.edges[0]) * NODES).ravel()
        mass = np.exp(np.maximum(self.log_densities(nodes), -500))
        mass *= np.tile(WEIGHTS, self.edges.size - 1)
        return nodes, mass / mass.sum(axis=1, keepdims=True)

    def shock_chances(self, t: Array) -> Array:
        """E exp(-θt), E (1 - exp(-θt)) and E θt exp(-θt), of shape (3, members, times).

        The first is equation (1.5). Each keeps its relative precision however small it is.
        """
        out = np.empty((3, self.a.size, t.size))
        with np.errstate(over="ignore", divide="ignore"):
            a, b = self.a[self.plain, None], self.b[self.plain, None]
            logs = -a * np.logaddexp(0, np.log(t) - np.log(b))
            out[:, self.plain] = np.exp(logs), -np.expm1(logs), np.exp(logs) * a / (1 + b / t)
            if not self.censored.size:
                return out
            nodes, mass = self.grid
            width = max(1, _CELLS_AT_ONCE // nodes.size)
            for first in range(0, t.size, width):
                part = slice(first, first + width)
                z = np.minimum(np.exp(nodes)[:, None] * t[part], 200)
                alive = np.exp(-z)
                out[:, self.censored, part] = mass @ alive, mass @ -np.expm1(-z), mass @ (z * alive)
        members, times = np.nonzero((out[0] < _LEAST_ON_GRID) & self.is_censored[:, None])
        if members.size:
            log_alive, log_rate = self.after_surviving(members, t[times])
            out[0, members, times] = np.exp(log_alive)
            out[2, members, times] = np.exp(log_alive + log_rate + np.log(t[times]))
        return np.minimum(out, 1)

    def after_surviving(self, members: Array, t: Array) -> tuple[Array, Array]:
        """log P(T > t), and the log mean of θ given T > t, for pairs of a member and a time."""
        log_b = np.logaddexp(self.log_b[members], np.log(t))
        order = (self.a + self.counts.sum(axis=1))[members]
        # Where every θ t_i is tiny, 1 - exp(-z) = z exp(-z/2) to within z²/24: a plain gamma.
        half = (self.counts @ self.times)[members] / 2
        log_rate = log_b + np.log1p(half * np.exp(-log_b))
        log_total, log_mean = integrate_table(order, log_rate, np.empty(0), np.empty(0))[:2]
        log_total += (self.counts @ self.log_times)[members]
        rest = np.flatnonzero(half * (order + 1) * np.exp(-log_b) > 1e-6)
        for part in np.array_split(rest, 1 + rest.size * self.times.size // _CELLS_AT_ONCE):
            rows = members[part]
            table = integrate_table(self.a[rows], log_b[part], self.log_times, self.counts[rows])
            log_total[part], log_mean[part] = table[:2]
        return log_total - self.log_totals[members], log_mean

    def log_quantiles(self, members: Array, levels: Array) -> Array:
        """log θ at pairs of a member and a level, for placing evenly spread points."""
        out, plain = np.empty(levels.size), ~self.is_censored[members]
        rows, z = members[plain], ndtri(levels)
        out[plain] = log_gamma_quantiles(self.a[rows], levels[plain], z[plain]) - self.log_b[rows]
        if not plain.all():
            out[~plain] = self._invert(members[~plain], levels[~plain], z[~plain])
        return out

    def log_draws(self, members: Array, rng: np.random.Generator) -> Array:
        """One draw of log θ from each listed member."""
        out, plain = np.empty(members.size), ~self.is_censored[members]
        out[plain] = log_gamma_draws(self.a[members[plain]], rng) - self.log_b[members[plain]]
        if not plain.all():
            levels = np.clip(rng.random(members.size - plain.sum()), 1e-11, 1 - 1e-11)
            out[~plain] = self._invert(members[~plain], levels, ndtri(levels))
        return out

    @cached_property
    def _levels(self) -> tuple[Array, Array]:
        """The censored members' cdfs at the nodes, flat; and the same plus the row's number."""
        mass = self.grid[1].reshape(self.censored.size, -1, NODES.size)
        panels = mass.sum(axis=2, keepdims=True)
        levels = (np.cumsum(panels, axis=1) - panels + mass @ _RUNNING).reshape(len(mass), -1)
        levels = np.maximum.accumulate(np.clip(levels, 1e-300, 1 - 1e-15), axis=1)
        return levels.ravel(), (levels + np.arange(len(mass))[:, None]).ravel()

    def _invert(self, members: Array, levels: Array, z: Array) -> Array:
        """Cubic Hermite interpolation of log θ against the probit, which is nearly a line."""
        (nodes, mass), (known, stacked) = self.grid, self._levels
        rows = np.searchsorted(self.censored, members)
        left = np.searchsorted(stacked, rows + levels) - 1 - rows * nodes.size
        pair = np.clip(left, 0, nodes.size - 2) + np.array([[0], [1]])
        scores = ndtri(known[pair + rows * nodes.size])
        density = mass[rows, pair] / (WEIGHTS[pair % NODES.size] * (self.edges[1] - self.edges[0]))
        gap, rise = np.maximum(scores[1] - scores[0], 1e-9), nodes[pair[1]] - nodes[pair[0]]
        slope = np.exp(-(scores**2) / 2) / (math.sqrt(2 * math.pi) * density) * gap / rise
        first, second = np.minimum(slope, 3) - 1
        s = np.clip((z - scores[0]) / gap, 0, 1)
        return nodes[pair[0]] + rise * s * (1 + (1 - s) * ((1 - s) * first - s * second))
