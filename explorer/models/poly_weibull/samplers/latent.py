"""The second Gibbs scheme of Berger and Sun (1992), section 3.1: every cause's latent life."""

import math
from typing import TYPE_CHECKING

import numpy as np

from explorer.data.life import LifeData
from explorer.models.poly_weibull.observations import Observations
from explorer.models.poly_weibull.samplers.allocation import Failures, pick, weigh_causes
from explorer.models.poly_weibull.samplers.chains import (
    COUNT,
    LOG_EXPOSURE,
    LOG_SCALE,
    SHAPE,
    SHAPE_IN,
    Chain,
    SampledPosterior,
)
from explorer.models.poly_weibull.samplers.exposure_table import log_exposure
from explorer.models.poly_weibull.samplers.gibbs import GibbsChain, update_cause
from explorer.numerics.arrays import Array
from explorer.numerics.jit import kernel

if TYPE_CHECKING:
    from explorer.models.poly_weibull.model import PolyWeibull


class LatentPosterior(SampledPosterior):
    """Impute when each cause would have struck each failed unit, then fit m complete samples.

    Most of those lives are invented from the present parameters and so hold them in place,
    which is why the paper prefers its first scheme. The record's COUNT is always n.
    """

    method = "latent"

    def _start(
        self, model: "PolyWeibull", data: LifeData, seen: Observations, rng: np.random.Generator
    ) -> Chain:
        return _LatentChain(model, data, seen, rng)


class _LatentChain(GibbsChain):
    def __init__(
        self, model: "PolyWeibull", data: LifeData, seen: Observations, rng: np.random.Generator
    ) -> None:
        super().__init__(model, seen, rng)
        # The exposure's rows become one latent life per failed unit, the suspensions, and b.
        kept, room = np.r_[data.is_suspension, True], np.ones((self.a.size, data.n_failures))
        self.log_times = np.ascontiguousarray(np.hstack([room, self.log_times[:, kept]]))
        self.weights = np.ascontiguousarray(np.hstack([room, self.weights[:, kept]]))
        self.work = self.a.size * (20 + (5 + 6 * self.unknown.any()) * self.log_times.shape[1])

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
    x = np.empty(log_times.shape[1])
    for sweep in range(record.shape[0]):
        weigh_causes(shares, shapes, log_scales, failures)
        units = 0
        for i in range(failures.counts.size):
            for _ in range(failures.counts[i]):
                killer = pick(shares[i], rng.random())
                for j in range(a.size):
                    life = failures.log_times[i, j]
                    if j != killer:
                        life = _later_life(life, shapes[j], log_scales[j], 1 - rng.random())
                    log_times[j, units] = life
                units += 1
        row = record[sweep]
        for j in range(a.size):
            row[COUNT, j], row[SHAPE_IN, j] = units, shapes[j]
            row[LOG_EXPOSURE, j] = log_exposure(shapes[j], log_times[j], weights[j])
            log_time_sum = 0.0
            for i in range(units):
                log_time_sum += log_times[j, i]
            update_cause(row, j, a[j], log_time_sum, unknown[j], coefficients[j], log_times[j],
                         weights[j], x, hull, tally, rng)  # fmt: skip
            shapes[j], log_scales[j] = row[SHAPE, j], row[LOG_SCALE, j]
            if np.isnan(shapes[j]):
                return


@kernel
def _later_life(log_t: float, shape: float, log_scale: float, level: float) -> float:
    """The log life beyond t at which the reliability has fallen by the factor `level`."""
    spent, more = shape * (log_t - log_scale), math.log(-math.log(level))
    return log_scale + (max(spent, more) + math.log1p(math.exp(-abs(spent - more)))) / shape
