"""The posterior by the trapezoid rule: rows in log α, each integrated over η."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from explorer.errors import InputError
from explorer.models.inverse_weibull.log_posterior import LogPosterior
from explorer.models.inverse_weibull.mode import best_log_shape, ridge
from explorer.numerics.arrays import Array, log_sum_exp
from explorer.numerics.jit import kernel
from explorer.numerics.progress import report
from explorer.numerics.quadrature.gamma_integral import integrate, log_integrand, slopes

#: The density counts as zero where its log is this far below the peak.
DEPTH = 32.0
#: The widest α × bin that condensed terms may have: an error of 1e-7 of a unit's term.
WIDEST_BIN = 0.15

_MOST_ROWS = 2**14
_TERMS_AT_ONCE = 2**16
LOG_SHAPE, LOG_MASS, LOG_MEAN, SPREAD, LOW, HIGH, STEP = range(7)


@dataclass(frozen=True, eq=False)
class Surface:
    """Evenly spaced rows that cover the posterior; one row if the shape is known.

    `rows` has a column per row: log α; its unnormalised log density; log E e^η and the squared
    coefficient of variation of e^η given α; and the ends and the step of the rule in η.
    """

    terms: LogPosterior
    rows: Array
    #: The spacing in log α; 1 for a known shape.
    step: float

    @property
    def shape_known(self) -> bool:
        return self.rows.shape[1] == 1

    @cached_property
    def shapes(self) -> Array:
        return np.exp(self.rows[LOG_SHAPE])

    @cached_property
    def log_total(self) -> float:
        return float(log_sum_exp(self.rows[LOG_MASS])) + math.log(self.step)

    @cached_property
    def log_weights(self) -> Array:
        return self.rows[LOG_MASS] - log_sum_exp(self.rows[LOG_MASS])

    @property
    def large_shape(self) -> float:
        """A shape that the posterior is most unlikely to pass."""
        return float(self.shapes[self.log_weights > -16].max())

    def log_density(self, log_shapes: Array, row: Array, eta: Array) -> Array:
        """The log posterior density of (log α, η) at (log_shapes[row], eta); `row` must rise."""
        terms, out = self.terms, np.empty(eta.size)
        size = max(1, 32 * _TERMS_AT_ONCE // max(terms.counts.size, 1))
        for start in range(0, eta.size, size):
            if start:
                report(start / eta.size, "Integrating")
            part = slice(start, start + size)
            first, last = row[part][[0, -1]]
            shapes = np.exp(log_shapes[first : last + 1])
            out[part] = log_integrands(
                terms.rate_order,
                terms.log_exposure(shapes),
                terms.log_outlived(shapes),
                terms.counts,
                row[part] - first,
                eta[part],
            )
        return out + (terms.log_shape_factor(log_shapes) - self.log_total)[row]

    def log_rate_means(self) -> Array:
        """log E(λ | α) for each row."""
        return self.rows[LOG_MEAN] + self.shapes * self.terms.centre

    def halved(self) -> "Surface":
        """With a row between every two."""
        rows = np.repeat(self.rows, 2, axis=1)[:, :-1]
        rows[:, 1::2] = _rows(self.terms, self.rows[LOG_SHAPE, :-1] + self.step / 2)
        return Surface(self.terms, rows, self.step / 2)

    def covering(self, power: int = 0) -> "Surface":
        """Widened and refined until it integrates λ^power, whose mass may lie far from the rest."""
        surface = self
        while not surface.shape_known:
            rows, step = surface.rows, surface.step
            logs = rows[LOG_MASS] + power * surface.log_rate_means()
            if rows.shape[1] > _MOST_ROWS or np.isnan(logs).any() or rows[LOG_SHAPE, -1] > 60:
                raise InputError(
                    "The posterior of the shape is too diffuse to integrate. Give the shape a "
                    "firmer prior, such as that of InverseWeibull.default(data).",
                    "shape",
                )
            logs = logs - logs.max()
            # A power of λ moves the peak by a known few rows, which the spare depth absorbs.
            floor = -DEPTH + 8 * bool(power)
            before, after = _rows_needed(logs[::-1], floor), _rows_needed(logs, floor)
            if before or after:
                left = rows[LOG_SHAPE, 0] - step * np.arange(before, 0, -1)
                right = rows[LOG_SHAPE, -1] + step * np.arange(1, after + 1)
                more = _rows(self.terms, np.concatenate([left, right]))
                rows = np.hstack([more[:, :before], rows, more[:, before:]])
                surface = Surface(self.terms, rows, step)
                continue
            # The rule's error is at most about the square of that on every second node.
            weights = np.exp(logs)
            noise = 1e-14 * abs(self.terms.constant) + 1e-14 * self.terms.small_rate_order
            if abs(weights[::2].sum() - weights[1::2].sum()) < (1e-6 + noise) * weights.sum():
                break
            surface = surface.halved()
        return surface


def integrate_grid(terms: LogPosterior, shape: float | None) -> Surface:
    """The surface of a proper posterior; `shape` is α where that is known."""
    everything = np.concatenate([terms.failed_y, terms.outlived_y])
    width = WIDEST_BIN / shape if shape else max(np.ptp(everything) / 128, 1e-300)
    while True:
        used = terms.condensed(width)
        surface = _integrate_grid(used, shape)
        if shape or used is terms or surface.large_shape * width <= WIDEST_BIN:
            return surface
        width = 0.8 * WIDEST_BIN / surface.large_shape


def _integrate_grid(terms: LogPosterior, shape: float | None) -> Surface:
    if shape is not None:
        return Surface(terms, _rows(terms, np.array([math.log(shape)])), 1.0)
    top = min(max(best_log_shape(terms), -40.0), 40.0)
    bend = max(ridge(terms, math.exp(top)).bend, 1e-3)
    step = 1 / math.sqrt(25 + 5 * bend)
    rows = _rows(terms, top + step * np.arange(-22.0, 17.0))
    rows, step = (wide := Surface(terms, rows, step).covering()).rows, wide.step
    live = np.flatnonzero(wide.log_weights > wide.log_weights.max() - DEPTH)
    return Surface(terms, rows[:, max(live[0] - 1, 0) : live[-1] + 2], step)


def _rows_needed(logs: Array, floor: float) -> int:
    """How many more rows take the last of `logs` below the floor, at its present fall."""
    if logs[-1] < floor:
        return 0
    fall = logs[-2] - logs[-1]
    return math.ceil(min((logs[-1] - floor) / fall + 1, logs.size)) if fall > 0.05 else 16


def _rows(terms: LogPosterior, log_shapes: Array) -> Array:
    rows = np.empty((7, log_shapes.size))
    size = max(1, _TERMS_AT_ONCE // max(terms.counts.size, 1))
    for start in range(0, log_shapes.size, size):
        if start:
            report(start / log_shapes.size, "Integrating")
        shapes = np.exp(log_shapes[start : start + size])
        rows[1:, start : start + size] = _integrate_rows(
            terms.rate_order, terms.log_exposure(shapes), terms.log_outlived(shapes), terms.counts
        )
    rows[LOG_SHAPE] = log_shapes
    rows[LOG_MASS] += terms.log_shape_factor(log_shapes)
    return rows


@kernel
def _integrate_rows(order: float, log_b: Array, log_times: Array, counts: Array) -> Array:
    out = np.empty((6, log_b.size))
    for i in range(log_b.size):
        times = log_times[i]
        log_total, log_mean, spread, low, high, step = integrate(order, log_b[i], times, counts)
        # The integral sums a geometric left tail in closed form; nodes have to reach into it.
        above = log_integrand(low, order, log_b[i], times, counts) - log_total + DEPTH
        if above > 0:
            low -= above / slopes(low, order, log_b[i], times, counts)[0]
        out[0, i], out[1, i], out[2, i] = log_total, log_mean, spread
        out[3, i], out[4, i], out[5, i] = low, high, step
    return out


@kernel
def log_integrands(
    order: float, log_b: Array, log_times: Array, counts: Array, row: Array, eta: Array
) -> Array:
    """`log_integrand` at each η, with the b and the times of its row."""
    out = np.empty(eta.size)
    for k in range(eta.size):
        out[k] = log_integrand(eta[k], order, log_b[row[k]], log_times[row[k]], counts)
    return out
