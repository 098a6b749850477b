"""The Gibbs sampler of Berger and Sun (1992), section 3, for known and unknown shapes."""

from typing import TYPE_CHECKING

import numpy as np

from explorer.data.life import LifeData
from explorer.models.poly_weibull.observations import Observations
from explorer.models.poly_weibull.samplers import shape_step
from explorer.models.poly_weibull.samplers.allocation import (
    FAILURES,
    LOG_TIME_SUM,
    Failures,
    draw_labels,
    weigh_causes,
)
from explorer.models.poly_weibull.samplers.chains import (
    COUNT,
    LINEAR_TERM,
    LOG_EXPOSURE,
    LOG_SCALE,
    MAX_FAILURES,
    MAX_KEPT_SWEEPS,
    SHAPE,
    SHAPE_IN,
    Chain,
    SampledPosterior,
    exposure_rows,
    log_gamma_draw,
)
from explorer.models.poly_weibull.samplers.exposure_table import log_exposure
from explorer.models.poly_weibull.samplers.shape_step import LINEAR, LOG_POWER, draw_shape
from explorer.models.priors import Prior
from explorer.numerics.arrays import Array
from explorer.numerics.jit import kernel, kernel_part
from explorer.numerics.sampling.envelope import HULL_SHAPE

if TYPE_CHECKING:
    from explorer.models.poly_weibull.model import PolyWeibull

__all__ = [
    "COUNT", "LINEAR_TERM", "LOG_EXPOSURE", "LOG_SCALE", "MAX_FAILURES", "MAX_KEPT_SWEEPS",
    "SHAPE", "SHAPE_IN", "GibbsChain", "GibbsPosterior", "exposure_rows", "update_cause",
]  # fmt: skip


class GibbsPosterior(SampledPosterior):
    """The paper's first scheme: each failure's cause (40), each scale (36), each shape (41)."""

    method = "gibbs"

    def _start(
        self, model: "PolyWeibull", data: LifeData, seen: Observations, rng: np.random.Generator
    ) -> Chain:
        return GibbsChain(model, seen, rng)


class GibbsChain(Chain):
    """A chain whose shapes move by the envelope sampler of appendix A2."""

    def __init__(self, model: "PolyWeibull", seen: Observations, rng: np.random.Generator) -> None:
        priors = [cause.shape for cause in model.causes]
        self.unknown = np.array([isinstance(prior, Prior) for prior in priors])
        self.coefficients = np.array(
            [
                shape_step.prior_coefficients(p) if isinstance(p, Prior) else [0.0] * 7
                for p in priors
            ]
        )
        super().__init__(model, seen, rng)
        self.log_times, self.weights = exposure_rows(model, seen)
        self.hull = np.empty(HULL_SHAPE)
        rows = 6 * self.unknown.any() * self.log_times.shape[1]
        self.work = self.a.size * (seen.failure_counts.sum() + 20 + rows)

    def advance(self, record: Array) -> None:
        _sweep(record, self.shapes, self.log_scales, self.failures, self.shares, self.log_times,
               self.weights, self.a, self.unknown, self.coefficients, self.hull, self.tally,
               self.rng)  # fmt: skip


@kernel
def _sweep(
    record: Array,
    shapes: Array,
    log_scales: Array,
    failures: Failures,
    shares: Array,
    log_times: Array,
    weights: Array,
    a: Array,
    unknown: Array,
    coefficients: Array,
    hull: Array,
    tally: Array,
    rng: np.random.Generator,
) -> None:
    allocated, x = np.empty((2, a.size)), np.empty(log_times.shape[1])
    for sweep in range(record.shape[0]):
        weigh_causes(shares, shapes, log_scales, failures)
        draw_labels(allocated, shares, failures, rng)
        row = record[sweep]
        for j in range(a.size):
            row[COUNT, j], row[SHAPE_IN, j] = allocated[FAILURES, j], shapes[j]
            if unknown[j] or sweep == 0:
                row[LOG_EXPOSURE, j] = log_exposure(shapes[j], log_times[j], weights[j])
            else:
                row[LOG_EXPOSURE, j] = record[0, LOG_EXPOSURE, j]
            update_cause(
                row,
                j,
                a[j],
                allocated[LOG_TIME_SUM, j],
                unknown[j],
                coefficients[j],
                log_times[j],
                weights[j],
                x,
                hull,
                tally,
                rng,
            )
            shapes[j], log_scales[j] = row[SHAPE, j], row[LOG_SCALE, j]
            if np.isnan(shapes[j]):
                return


@kernel_part
def update_cause(
    row: Array,
    j: int,
    a: float,
    log_time_sum: float,
    unknown: bool,
    coefficients: Array,
    log_times: Array,
    weights: Array,
    x: Array,
    hull: Array,
    tally: Array,
    rng: np.random.Generator,
) -> None:
    """Draw cause j's scale (36) and shape (41), from the first half of its record to the second."""
    count, shape = row[COUNT, j], row[SHAPE_IN, j]
    log_scale = (row[LOG_EXPOSURE, j] - log_gamma_draw(a + count, rng)) / shape
    coefficients[LOG_POWER] = count + 1
    coefficients[LINEAR] = log_time_sum - (a + count) * log_scale
    if unknown:
        for i in range(x.size):
            x[i] = log_times[i] - log_scale
        shape = draw_shape(shape, coefficients, x, weights, hull, tally, rng)
    row[LOG_SCALE, j], row[LINEAR_TERM, j], row[SHAPE, j] = log_scale, coefficients[LINEAR], shape
