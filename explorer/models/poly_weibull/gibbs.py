"""The Gibbs sampler of Berger and Sun (1992), section 3, for known and unknown shapes."""

import math
from collections.abc import Callable
from types import MappingProxyType
from typing import TYPE_CHECKING

import numpy as np

from explorer.data.life import LifeData
from explorer.errors import InputError, whole
from explorer.models.poly_weibull import shape_step
from explorer.models.poly_weibull.mixture import RateMixture
from explorer.models.poly_weibull.observations import Observations
from explorer.models.poly_weibull.posterior import PolyWeibullPosterior
from explorer.models.poly_weibull.shape_step import LINEAR, LOG_POWER, draw_shape
from explorer.models.posterior import generator
from explorer.models.priors import Prior
from explorer.numerics import progress
from explorer.numerics.arrays import Array, frozen, safe_exp
from explorer.numerics.envelope import HULL_SHAPE
from explorer.numerics.jit import kernel

if TYPE_CHECKING:
    from explorer.models.poly_weibull.model import PolyWeibull

MAX_KEPT_SWEEPS = 4 * 10**6
MAX_FAILURES = 10**6
_TERMS_PER_REPORT = 10**6
# What a sweep records for each cause. Scales and exposures are in units of its reference time.
# SHAPE_IN and LOG_EXPOSURE are as the scale step saw them; SHAPE is after the shape step.
COUNT, SHAPE_IN, LOG_EXPOSURE, LOG_SCALE, LINEAR_TERM, SHAPE = range(6)


class GibbsPosterior(PolyWeibullPosterior):
    """Densities and curves average the scale's conditional (36) over the sweeps (Rao-Blackwell).

    `proposals` counts the shape proposals that were squeezed, accepted and rejected.
    """

    method = "gibbs"

    def __init__(
        self,
        model: "PolyWeibull",
        data: LifeData,
        *,
        sweeps: int = 2000,
        chains: int = 4,
        burn_in: int | None = None,
        seed: int | None = 0,
    ) -> None:
        chains = whole(chains, "chains", 1, 64)
        sweeps = whole(sweeps, "sweeps", 10, MAX_KEPT_SWEEPS // chains)
        burn_in = sweeps // 4 if burn_in is None else whole(burn_in, "burn_in", 0, MAX_KEPT_SWEEPS)
        if data.n_failures > MAX_FAILURES:
            raise InputError(f"The Gibbs sampler takes at most {MAX_FAILURES:,} failures.", "data")
        causes = model.causes
        self._seen = seen = Observations.of(data.merged(), causes)
        log_references = np.log([cause.reference for cause in causes])
        runs = []
        for chain, rng in enumerate(generator(seed).spawn(chains)):

            def report(share: float, chain: int = chain) -> None:
                progress.report((chain + share) / chains, "Sampling")

            runs.append(_run_chain(model, seen, burn_in, sweeps, rng, report))
        self.record = record = frozen([run[0] for run in runs])
        squeezed, accepted, rejected = np.sum([run[1] for run in runs], axis=0).tolist()
        self.proposals = {"squeezed": squeezed, "accepted": accepted, "rejected": rejected}

        flat = record.reshape(-1, *record.shape[2:])
        mixture = RateMixture.of(
            np.zeros(len(flat)),
            flat[:, SHAPE_IN],
            flat[:, COUNT] + [cause.a for cause in causes],
            flat[:, LOG_EXPOSURE] + flat[:, SHAPE_IN] * log_references,
        )
        super().__init__(model, data, mixture.marginal(list(range(len(causes)))))
        self._log_scales = record[:, :, LOG_SCALE] + log_references
        columns = np.concatenate([safe_exp(self._log_scales), record[:, :, SHAPE]], axis=2)
        drawn = dict(zip(self._known_names(), np.moveaxis(columns, 2, 0), strict=True))
        self.chains = MappingProxyType({name: frozen(drawn[name]) for name in self.names})

    def cause_probabilities(self) -> Array:
        """The mean of (40) over the sweeps."""
        seen, causes = Observations.of(self.data, self.model.causes), len(self.model.causes)
        shapes = self.record[:, :, SHAPE].reshape(-1, causes)
        log_scales = self._log_scales.reshape(-1, causes)
        step = max(1, shapes.size * seen.log_failures.size // (20 * _TERMS_PER_REPORT))
        return _mean_shares(
            seen.log_failures, seen.possible, shapes[::step].copy(), log_scales[::step].copy()
        )


def exposure_rows(model: "PolyWeibull", seen: Observations) -> tuple[Array, Array]:
    """Per cause, log(t/reference) and the weight of every row of S(β) + b; b is the last row."""
    log_times = [np.r_[seen.log_times - math.log(c.reference), 0] for c in model.causes]
    return np.array(log_times), np.array([np.r_[seen.counts, c.b] for c in model.causes])


def _run_chain(
    model: "PolyWeibull",
    seen: Observations,
    burn_in: int,
    sweeps: int,
    rng: np.random.Generator,
    report: Callable[[float], None],
) -> tuple[Array, Array]:
    causes = model.causes
    priors = [cause.shape for cause in causes]
    unknown = np.array([isinstance(prior, Prior) for prior in priors])
    terms = np.array(
        [shape_step.prior_terms(p) if isinstance(p, Prior) else [0.0] * 7 for p in priors]
    )
    # Chains start apart, so that R-hat can tell if they stay apart.
    shapes = np.array(
        [p.ppf(rng.uniform(0.05, 0.95)) if isinstance(p, Prior) else p for p in priors]
    )
    a = np.array([cause.a for cause in causes])
    log_references = np.log([cause.reference for cause in causes])
    blame = a + seen.failure_counts.sum() * rng.dirichlet(np.ones(a.size))
    log_scales = (seen.log_exposures(shapes, causes) - np.log(blame)) / shapes - log_references
    log_failures = seen.log_failures[:, None] - log_references
    log_times, weights = exposure_rows(model, seen)

    record = np.empty((burn_in + sweeps, 6, a.size))
    tally, hull = np.zeros(3, dtype=np.int64), np.empty(HULL_SHAPE)
    work = a.size * (seen.failure_counts.sum() + 20 + 6 * unknown.any() * log_times.shape[1])
    block = max(1, _TERMS_PER_REPORT // int(work))
    for start in range(0, len(record), block):
        report(start / len(record))
        part = record[start : start + block]
        _sweep(part, shapes, log_scales, log_failures, seen.failure_counts, seen.possible,
               log_times, weights, a, unknown, terms, hull, tally, rng)  # fmt: skip
        if not np.isfinite(part).all():
            raise InputError(
                "The sampler left the range of floating-point numbers. Give the causes a "
                "reference time near the data, or use method='auto'.",
                "method",
            )
    return record[burn_in:], tally


@kernel
def _sweep(
    record: Array,
    shapes: Array,
    log_scales: Array,
    log_failures: Array,
    failure_counts: Array,
    possible: Array,
    log_times: Array,
    weights: Array,
    a: Array,
    unknown: Array,
    terms: Array,
    hull: Array,
    tally: Array,
    rng: np.random.Generator,
) -> None:
    causes = a.size
    odds, offsets, log_exposures = np.empty(causes), np.empty(causes), np.empty(causes)
    counts, log_sums, x = np.empty(causes), np.empty(causes), np.empty(log_times.shape[1])
    for sweep in range(record.shape[0]):
        # The cause of each failure, (40).
        for j in range(causes):
            counts[j] = log_sums[j] = 0.0
            offsets[j] = math.log(shapes[j]) - shapes[j] * log_scales[j]
        for i in range(failure_counts.size):
            for j in range(causes):
                odds[j] = offsets[j] + shapes[j] * log_failures[i, j] if possible[i, j] else -np.inf
            total = _exponentiate(odds)
            for _ in range(failure_counts[i]):
                level, j = rng.random() * total - odds[0], 0
                while level >= 0 and j < causes - 1:
                    j += 1
                    level -= odds[j]
                counts[j] += 1
                log_sums[j] += log_failures[i, j]
        for j in range(causes):
            # The scale, (36). A gamma draw with a small shape is taken in logs.
            if unknown[j] or sweep == 0:
                log_exposures[j] = _log_exposure(shapes[j], log_times[j], weights[j])
            shape_a = a[j] + counts[j]
            log_gamma = math.log(rng.standard_gamma(shape_a + 1)) + math.log(rng.random()) / shape_a
            log_scales[j] = (log_exposures[j] - log_gamma) / shapes[j]
            record[sweep, COUNT, j] = counts[j]
            record[sweep, SHAPE_IN, j] = shapes[j]
            record[sweep, LOG_EXPOSURE, j] = log_exposures[j]
            record[sweep, LOG_SCALE, j] = log_scales[j]
            # The shape, (41).
            terms[j, LOG_POWER] = counts[j] + 1
            terms[j, LINEAR] = log_sums[j] - shape_a * log_scales[j]
            if unknown[j]:
                for i in range(x.size):
                    x[i] = log_times[j, i] - log_scales[j]
                shapes[j] = draw_shape(shapes[j], terms[j], x, weights[j], hull, tally, rng)
            record[sweep, LINEAR_TERM, j] = terms[j, LINEAR]
            record[sweep, SHAPE, j] = shapes[j]
            if np.isnan(shapes[j]):
                return


@kernel
def _exponentiate(logs: Array) -> float:
    """Replace logs by proportional weights, and return their sum."""
    top, total = -np.inf, 0.0
    for j in range(logs.size):
        top = max(top, logs[j])
    for j in range(logs.size):
        logs[j] = 1.0 if logs[j] == top else math.exp(logs[j] - top)
        total += logs[j]
    return total


@kernel
def _log_exposure(shape: float, log_times: Array, weights: Array) -> float:
    top, total = -np.inf, 0.0
    for i in range(log_times.size):
        top = max(top, log_times[i])
    for i in range(log_times.size):
        total += weights[i] * math.exp(shape * (log_times[i] - top))
    return shape * top + math.log(total)


@kernel
def _mean_shares(log_failures: Array, possible: Array, shapes: Array, log_scales: Array) -> Array:
    sweeps, causes = shapes.shape
    shares, odds, log_shapes = np.zeros(possible.shape), np.empty(causes), np.log(shapes)
    for k in range(sweeps):
        for i in range(log_failures.size):
            for j in range(causes):
                log_odds = log_shapes[k, j] + shapes[k, j] * (log_failures[i] - log_scales[k, j])
                odds[j] = log_odds if possible[i, j] else -np.inf
            total = _exponentiate(odds)
            for j in range(causes):
                shares[i, j] += odds[j] / (total * sweeps)
    return shares
