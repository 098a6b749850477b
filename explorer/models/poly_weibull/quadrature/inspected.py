"""One cause, with failures found at inspections: a grid over the shape and the rate.

Such failures break the conjugacy of the rate, but given the shape its log is log-concave.
"""

import math
from functools import cached_property

import numpy as np
from scipy.special import gammaln

from explorer.models.poly_weibull.likelihood import Likelihood
from explorer.models.poly_weibull.marginals import (
    Description,
    centre_and_spread,
    curve_roughness,
    parts_for_scale,
)
from explorer.models.poly_weibull.mixture import RateMixture
from explorer.models.poly_weibull.points import RatePoints
from explorer.models.poly_weibull.priors.shape_transform import shape_transform
from explorer.models.poly_weibull.quadrature.shape_grid import Nodes
from explorer.numerics import progress
from explorer.numerics.arrays import Array, log_sum_exp, safe_log
from explorer.numerics.quadrature.sinh_grid import Axis, refine, scatter
from explorer.numerics.roots import solve_increasing
from explorer.numerics.sampling.quasi_random import pick, quasi_random_points

_TERMS_PER_REPORT = 5 * 10**7
_MOST_SCALE_NODES = 4000


class InspectedGrid:
    """The posterior mass at (shape node, y), where log λ = its mode + its sd × y at that shape.

    It has the methods of `ShapeGrid`.
    """

    def __init__(self, seen: Likelihood, own: Nodes, rate_axis: Axis, orders: Array) -> None:
        self.seen, self.nodes, self._rate_axis, self._orders = seen, [own], rate_axis, orders
        self.continuous = [0] if own.axis else []
        self._modes, self._spreads = _peaks(seen, own.shapes)
        self._log_rates = self._modes[:, None] + self._spreads[:, None] * rate_axis.z
        self.log_mass = self._log_joint(own.shapes, self._log_rates) + rate_axis.log_widths
        self.log_mass += (own.log_masses + np.log(self._spreads))[:, None]
        self.log_evidence = float(log_sum_exp(self.log_mass))
        self.log_mass -= self.log_evidence
        self.mass = np.exp(self.log_mass)
        self._log_scales = seen.log_references[0] - self._log_rates / own.shapes[:, None]
        tables = [0.0, 2 * np.log(own.shapes)[:, None], *(orders[:, :, None] * self._log_scales)]
        self.log_cells = np.array([self.log_mass + table for table in tables])
        self.roughness = [0.0]
        if own.axis is None:
            self.log_cells = self.log_cells[:, 0]
        else:
            a = self._spreads**-2
            rough = curve_roughness(self.shape_mass(0), own.shapes, a, np.log(a) - self._modes)
            self.roughness.insert(0, rough)

    def _log_joint(self, shapes: Array, log_rates: Array, wanted: Array | None = None) -> Array:
        """The rate's prior × the likelihood, for rows of log rates, one row for each shape."""
        seen, out = self.seen, np.full(log_rates.shape, -np.inf)
        rows, columns = np.nonzero(np.ones(out.shape, bool) if wanted is None else wanted)
        log_exposures, step = seen.log_exposure(0, shapes), _TERMS_PER_REPORT // seen.cost + 64
        for start in range(0, rows.size, step):
            if start:
                progress.report(start / rows.size, "Summing over the shapes")
            row, column = rows[start : start + step], columns[start : start + step]
            own = log_rates[row, column]
            out[row, column] = seen.log_failures(shapes[row][None], own[None]) + seen.a[0] * own
            out[row, column] -= np.exp(np.minimum(own + log_exposures[row], 600))
        return out + (seen.constant + seen.a[0] * seen.log_b[0] - gammaln(seen.a[0]))

    def shape_mass(self, cause: int) -> Array:
        return self.mass.sum(axis=1)

    @property
    def weights(self) -> Array:
        return self.shape_mass(0)

    @property
    def shapes(self) -> Array:
        return self.nodes[0].shapes[:, None]

    def log_scale_moment(self, orders: Array) -> float:
        return float(log_sum_exp(self.log_mass + orders[0] * self._log_scales))

    def describe_scale(self, cause: int) -> Description:
        own, modes, spreads, parts = self.nodes[0], self._modes, self._spreads, 1
        if own.axis is not None:
            most = max(1, _MOST_SCALE_NODES // own.axis.size)
            parts = parts_for_scale(self.weights, own.shapes, modes, np.minimum(spreads, 0.7), most)
            own = Nodes.of(self.seen.causes[0], own.axis.finer(parts))
        # The mode and sd only say where the density is worth computing, so rough ones do.
        places = np.arange(own.shapes.size) / parts, np.arange(modes.size)
        modes, spreads = np.interp(*places, modes), np.interp(*places, spreads)
        shapes, log_reference = own.shapes, self.seen.log_references[0]
        least, most_y = self._rate_axis.z[0] - 3, self._rate_axis.z[-1] + 3

        def log_density(log_scales: Array) -> Array:
            log_rates = shapes[:, None] * (log_reference - log_scales)
            y = (log_rates - modes[:, None]) / spreads[:, None]
            logs = self._log_joint(shapes, log_rates, (y > least) & (y < most_y))
            return log_sum_exp(logs + (own.log_masses + np.log(shapes))[:, None], axis=0)

        heavy = self._log_scales[self.mass > 1e-13]
        centres = log_reference - self._modes / self.shapes[:, 0]
        middle = centre_and_spread(centres, self._spreads / self.shapes[:, 0], self.weights)
        return log_density, *middle, heavy.min(), heavy.max()

    @cached_property
    def _points(self) -> RatePoints:
        # The reliability is a step of width 1 in log λ, so the nodes must lie closer than that.
        widths = self._spreads[:, None] * np.exp(self._rate_axis.log_widths)
        parts = int(np.clip(np.ceil(widths[self.mass > 1e-5].max() / 0.7), 1, 16))
        mass = np.exp(refine(self.log_mass.T, parts).T)
        row, column = np.nonzero(mass > 1e-14)
        shapes = self.shapes[row]
        log_rates = self._modes[row] + self._spreads[row] * self._rate_axis.finer(parts).z[column]
        log_rates = log_rates[:, None] - shapes * self.seen.log_references
        return RatePoints(mass[row, column] / mass[row, column].sum(), shapes, log_rates)

    def curves(self, log_t: Array) -> tuple[Array, Array, Array]:
        return self._points.curves(log_t)

    def log_centre(self) -> tuple[Array, Array]:
        return self._points.log_centre()

    def marginal(self, causes: list[int]) -> RateMixture:
        return self._points.marginal(causes)

    def log_scale_grid(self, first: int, log_x: Array, second: int, log_y: Array) -> Array:
        return self._points.log_scale_grid(first, log_x, second, log_y)

    def _place(self, levels: Array) -> tuple[Array, Array]:
        own, modes, spreads = self.nodes[0], self._modes, self._spreads
        index = np.unravel_index(pick(self.mass.ravel(), levels[0]), self.mass.shape)
        y = self._rate_axis.at(scatter(self.mass, index, 1, levels[1]))
        if own.axis is None:
            shapes, modes, spreads = (column[index[0]] for column in (own.shapes, modes, spreads))
        else:
            row, fine = scatter(self.mass, index, 0, levels[2]), own.axis.finer(4)
            scale = shape_transform(self.seen.causes[0].shape)[0]
            shapes, knots = scale.value(own.axis.at(row)), scale.value(fine.z)
            modes, spreads = (np.interp(shapes, knots, c) for c in _peaks(self.seen, knots))
        log_rates = modes + spreads * y - shapes * self.seen.log_references[0]
        return shapes[:, None], log_rates[:, None]

    def draw(self, size: int, rng: np.random.Generator) -> tuple[Array, Array]:
        return self._place(rng.random((3, size)))

    def spread(self, size: int) -> tuple[Array, Array]:
        return self._place(quasi_random_points(size, 3))


def _peaks(seen: Likelihood, shapes: Array) -> tuple[Array, Array]:
    """For each shape, the mode of log λ, and the sd of the normal law that matches it there."""
    clocks, gaps, counts = seen.span_table
    log_exposures, a = seen.log_exposure(0, shapes), seen.a[0] + seen.certain_counts[0]
    modes, spreads = [], []
    for block in np.array_split(np.arange(shapes.size), 1 + shapes.size * counts.size // 10**6):
        own = shapes[block, None]
        log_rises = own * clocks + safe_log(-np.expm1(-own * gaps)) - log_exposures[block, None]

        def pull(v: Array, log_rises: Array = log_rises) -> tuple[Array, Array]:
            """With v = log λT: the failures that the data credits, and minus their slope in v."""
            z = np.exp(np.clip(v[:, None] + log_rises, -300, 6.5))
            share = z / np.expm1(z)
            return a + share @ counts, np.maximum(share * (z + share - 1), 0) @ counts

        def gap(v: Array) -> tuple[Array, Array]:
            credit, fall = pull(v)
            return v - np.log(credit), 1 + fall / credit

        v = solve_increasing(gap, np.full(block.size, math.log(a + counts.sum())), stride=4)
        modes.append(v - log_exposures[block])
        spreads.append((np.exp(v) + pull(v)[1]) ** -0.5)
    return np.concatenate(modes), np.concatenate(spreads)
