"""A Gibbs sampler that integrates the scale out of the shape step."""

from typing import TYPE_CHECKING

import numpy as np

from explorer.data.life import LifeData
from explorer.models.poly_weibull.observations import Observations
from explorer.models.poly_weibull.samplers import shape_prior
from explorer.models.poly_weibull.samplers.chains import (
    LOG_SCALE,
    SHAPE,
    Chain,
    SampledPosterior,
    exposure_rows,
)
from explorer.models.poly_weibull.samplers.collapsed_sweep import (
    LOG_THETA,
    POSITION,
    STATE_ROWS,
    Priors,
    Workspace,
    sweep,
)
from explorer.models.poly_weibull.samplers.exposure_table import tabulate, tabulated_log_exposures
from explorer.models.poly_weibull.samplers.imputation import found_failed, impute
from explorer.models.poly_weibull.samplers.independence_step import fitted_proposal, no_proposal
from explorer.models.priors import Discrete, Prior
from explorer.numerics import progress
from explorer.numerics.arrays import Array

if TYPE_CHECKING:
    from explorer.models.poly_weibull.model import PolyWeibull

# The slice starts this many standard deviations wide. Too wide costs only a logarithm.
_SLICE_WIDTH = 6.0
_FEWEST_SWEEPS_TO_TUNE = 50
_MOST_IMPUTATIONS = 10_000


class CollapsedPosterior(SampledPosterior):
    """Takes any shape prior, and units found failed, whose times it imputes.

    A continuous shape moves by slice sampling and a discrete one by enumeration. Each sweep
    also tries an independence step in all the parameters, from a proposal fitted to the
    burn-in. The record's LINEAR_TERM is the sum of the cause's log failure times.
    """

    method = "collapsed"
    _takes_found_failed = True

    def _start(
        self, model: "PolyWeibull", data: LifeData, seen: Observations, rng: np.random.Generator
    ) -> Chain:
        return _CollapsedChain(model, data, seen, rng)

    def cause_probabilities(self) -> Array:
        """The mean of (40); for units found failed, the share of imputations by cause."""
        exact = self.data.is_failure[~self.data.is_suspension]
        shares = np.zeros((exact.size, len(self.model.causes)))
        shares[exact] = super().cause_probabilities()
        if not exact.all():
            shares[~exact] = self._imputed_shares()
        return shares

    def _imputed_shares(self) -> Array:
        rng, one_each = np.random.default_rng(0), np.ones_like(self.data.count)
        found = found_failed(self.data.replace(count=one_each), self.model.causes, rng)
        rows, allocated = np.arange(found.counts.size), np.zeros((2, len(self.model.causes)))
        shapes, log_scales = self._thinned(5 * rows.size)
        log_scales -= found.log_references
        tally = np.zeros(found.possible.shape)
        for k in range(0, len(shapes), 1 + len(shapes) // _MOST_IMPUTATIONS):
            progress.report(k / len(shapes), "Tracing each failure's cause")
            impute(allocated, shapes[k], log_scales[k], found, rng)
            tally[rows, found.labels] += 1
        return tally / tally.sum(axis=1, keepdims=True)


class _CollapsedChain(Chain):
    def __init__(
        self, model: "PolyWeibull", data: LifeData, seen: Observations, rng: np.random.Generator
    ) -> None:
        super().__init__(model, seen, rng)
        causes, listed = self.a.size, _listed_shapes(model)
        priors = np.array([shape_prior.prior_row(cause.shape) for cause in model.causes])
        self.prior = Priors(self.a, priors, listed)
        self.exposures = tabulate(*exposure_rows(model, seen))
        self.found = found_failed(data, model.causes, rng)
        self.workspace = Workspace(
            states=np.zeros((2, STATE_ROWS, causes)),
            points=np.zeros((2, 2 * causes)),
            shares=np.zeros((2, *self.shares.shape)),
            allocated=np.zeros((2, causes)),
            odds=np.zeros(listed.shape[2]),
        )
        self.continuous = np.flatnonzero(priors[:, shape_prior.KIND] != shape_prior.LISTED)
        self.widths, self.proposal, positions = np.zeros(causes), no_proposal(), self.shapes.copy()
        for j in self.continuous:
            positions[j] = shape_prior.position(priors[j], self.shapes[j])
            self.widths[j] = _SLICE_WIDTH * shape_prior.prior_spread(priors[j])
        self.workspace.states[0, [POSITION, LOG_THETA]] = positions, self.log_scales
        tries = max(6, listed.shape[2]) * (4 + 2 * self.found.times.size)
        # Early sweeps fill the table of exposures, at a pass over the data for each node.
        self.work = causes * (seen.failure_counts.sum() + tries + seen.log_times.size)

    def tune(self, record: Array) -> None:
        if len(record) < _FEWEST_SWEEPS_TO_TUNE:
            return
        record = record[len(record) // 5 :]
        shapes = record[:, SHAPE].T.copy()
        log_g = tabulated_log_exposures(shapes, self.exposures) - shapes * record[:, LOG_SCALE].T
        positions = [shape_prior.position(self.prior.priors[j], shapes[j]) for j in self.continuous]
        for j, z in zip(self.continuous, positions, strict=True):
            self.widths[j] = max(_SLICE_WIDTH * z.std(), self.widths[j] / 10)
        # That step needs the likelihood, which has no closed form for a span of some causes only.
        if self.found.possible.all():
            self.proposal = fitted_proposal(np.vstack([log_g, *positions]))

    def advance(self, record: Array) -> None:
        sweep(record, self.prior, self.failures, self.found, self.exposures, self.widths,
              self.proposal, self.workspace, self.tally, self.rng)  # fmt: skip


def _listed_shapes(model: "PolyWeibull") -> Array:
    """Known and discrete shapes over their log weights, of shape (causes, 2, longest list)."""
    laws = [c.shape if isinstance(c.shape, Prior) else Discrete([c.shape]) for c in model.causes]
    lists = {j: law for j, law in enumerate(laws) if isinstance(law, Discrete)}
    longest = max([1, *(len(law.values) for law in lists.values())])
    listed = np.full((len(laws), 2, longest), -np.inf)
    for j, law in lists.items():
        listed[j, 0] = law.values[-1]
        listed[j, :, : len(law.values)] = law.values, np.log(law.weights)
    return listed
