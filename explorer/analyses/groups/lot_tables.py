"""Each lot's log likelihood, tabulated over its level and the common shape.

With x a log age measured from a pivot, a unit's standard variable is z = shape × x + level. A
table holds every lot at one shape: the log likelihood at evenly spaced levels around the lot's
own peak, and in the last column that peak. Shapes lie on a lattice, filled as it is needed.
"""

import math
from dataclasses import replace

import numpy as np

from explorer.data.life import LifeData
from explorer.models.life.family import LogLocationScale
from explorer.models.life.likelihood import Likelihood, Sum
from explorer.numerics.arrays import Array
from explorer.numerics.quadrature.condense import condense_evenly
from explorer.numerics.quadrature.recombination import recombine
from explorer.numerics.roots import solve_increasing

_NODES_EACH_SIDE, _LEVEL_STEP, _SHAPE_STEP = 36, 0.3, 0.1
_STENCIL = np.arange(-2, 4)
_FLOOR = -1e30
_CELLS_AT_ONCE = 2**17


class LotTables:
    """`lots` numbers each row's lot, and `pivots` holds each lot's log pivot."""

    def __init__(
        self, family: LogLocationScale, data: LifeData, lots: Array, pivots: Array, fineness: int
    ) -> None:
        self.family, self.size = family, pivots.size
        sums = Likelihood.of(data, lots[None].astype(float)).sums
        self._exact = [replace(each, logs=each.logs - pivots[each.levels]) for each in sums]
        self._sums = [_condensed(each, fineness) for each in self._exact]
        failed = np.bincount(lots, data.count * ~data.is_suspension, self.size)
        # Interpolation errs in proportion to the failures, and as the sixth power of the step.
        self.steps = _LEVEL_STEP * np.minimum((1e4 / (failed + 1)) ** (1 / 6), 1)
        self._shape_step = _SHAPE_STEP * min((1e3 / (failed.sum() + 1)) ** (1 / 6), 1)
        #: How far a log likelihood can truly rise between two nodes.
        self.slack = 1 + failed * (self.steps**2 + 4 * self._shape_step**2)
        oldest, earliest = np.zeros(self.size), np.full(self.size, np.inf)
        np.maximum.at(oldest, lots, data.lower)
        np.minimum.at(earliest, lots, data.upper)
        self._anchors = np.log(np.where(oldest > 0, oldest, earliest)) - pivots
        self._tables: dict[int, Array] = {}

    def around(self, log_shapes: Array, lot: int | None = None) -> tuple[Array, Array, Array]:
        """The tables that these shapes need; and for each, its first table and their weights."""
        lots = slice(None) if lot is None else slice(lot, lot + 1)
        below, fractions = np.divmod(log_shapes / self._shape_step, 1)
        nodes = np.unique(np.unique(below)[:, None] + _STENCIL)
        tables = np.stack([self.table(int(node))[lots] for node in nodes], axis=1)
        weights = np.ones((log_shapes.size, _STENCIL.size))
        for k, here in enumerate(_STENCIL):
            for other in _STENCIL[here != _STENCIL]:
                weights[:, k] *= (fractions - other) / (here - other)
        return tables, np.searchsorted(nodes, below + _STENCIL[0]), weights

    def table(self, node: int) -> Array:
        if node not in self._tables:
            log_shape = node * self._shape_step
            peaks = self.peaks(log_shape)[:, None]
            offsets = self.steps[:, None] * np.arange(-_NODES_EACH_SIDE, _NODES_EACH_SIDE + 1)
            logs = self._log_likelihoods(self._sums, log_shape, peaks + offsets)
            self._tables[node] = np.hstack([logs, peaks])
        return self._tables[node]

    def peaks(self, log_shape: float) -> Array:
        """Each lot's likeliest level. Half a failure at its greatest age gives every lot one."""
        anchors = math.exp(log_shape) * self._anchors

        def fall(levels: Array) -> tuple[Array, Array]:
            tried = levels[:, None] + np.array([-0.5, 0.5, -0.499, 0.501])
            z = np.abs(tried + anchors[:, None])
            logs = self._log_likelihoods(self._sums, log_shape, tried)
            lost = (logs <= _FLOOR / 2).any(axis=1)
            logs -= z / 2 + np.log1p(np.exp(-z))
            # asinh turns an exponential wall into a line, on which Newton's method is quick.
            here, there = np.arcsinh(logs[:, ::2] - logs[:, 1::2]).T
            return np.where(lost, levels + anchors, here), np.where(lost, 1, (there - here) * 1e3)

        def gap(moves: Array) -> tuple[Array, Array]:
            value, slope = fall(moves - anchors)
            return np.where(np.abs(value) < 1e-7, 0, value), slope

        moves = solve_increasing(gap, np.zeros(self.size), stride=4, bound=1e6)
        return np.clip(moves, -1e6, 1e6) - anchors

    def condensing_error(self, log_shapes: Array) -> float:
        """How much condensing bends the log likelihood, across these shapes and near the peaks."""
        errors = []
        for log_shape in log_shapes.tolist():
            widths = 2 * self.steps / np.sqrt(self.slack - 1 + self.steps**2)
            levels = self.peaks(log_shape)[:, None] + np.outer(widths, [-1, 0, 1])
            rough, right = (
                self._log_likelihoods(sums, log_shape, levels) for sums in (self._sums, self._exact)
            )
            errors.append(rough - right)
        stacked = np.array(errors)
        return float(max(np.ptp(stacked, axis=2).max(), np.ptp(stacked[:, :, 1].sum(axis=1))))

    def _log_likelihoods(self, sums: list[Sum], log_shape: float, levels: Array) -> Array:
        """At levels of shape (lots, n)."""
        total, step = np.zeros(levels.shape), _CELLS_AT_ONCE // levels.shape[1]
        with np.errstate(all="ignore"):
            for each in sums:
                for start in range(0, each.weights.size, step):
                    part = slice(start, start + step)
                    lots = each.levels[part]
                    z = math.exp(log_shape) * each.logs[:, part, None] + levels[lots]
                    terms = self._terms(each.kind, z, log_shape) * each.weights[part, None]
                    starts = np.flatnonzero(np.diff(lots, prepend=-1))
                    total[lots[starts]] += np.add.reduceat(terms, starts)
        return np.where((total > _FLOOR) & (total < np.inf), total, _FLOOR)

    def _terms(self, kind: str, z: Array, log_shape: float) -> Array:
        if kind == "density":
            return self.family.z_log_pdf(z[0]) + log_shape
        hazards = self.family.z_cumulative_hazard(z)
        if kind == "survival":
            return -hazards[0]
        before = hazards[0] if kind == "between" else 0.0
        return np.log(-np.expm1(before - hazards[-1])) - before


def _condensed(terms: Sum, fineness: int) -> Sum:
    """With each lot's many terms replaced by a quadrature rule. A fineness of 0 keeps them all."""
    if not fineness:
        return terms
    parts, sign = [], np.sign(terms.weights[0])
    for rows in np.split(np.arange(terms.levels.size), np.flatnonzero(np.diff(terms.levels)) + 1):
        logs, weights = terms.logs[:, rows], np.abs(terms.weights[rows])
        if terms.kind == "between":
            gaps = np.log(np.maximum(logs[1] - logs[0], 1e-300))
            kept, weights = recombine(np.array([logs[1], gaps]), weights, fineness)
            logs = logs[:, kept]
        else:
            nodes, weights = condense_evenly(logs[0], weights, fineness)
            logs = nodes[None]
        parts.append((logs, sign * weights, np.full(weights.size, terms.levels[rows[0]])))
    return Sum(terms.kind, *map(np.hstack, zip(*parts, strict=True)))
