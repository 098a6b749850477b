"""What the three Gibbs samplers share: Markov chains, and the Rao-Blackwellised posterior."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from explorer.data.life import LifeData
from explorer.data.support import supported_life_data
from explorer.errors import InputError, whole
from explorer.models.poly_weibull.mixture import RateMixture
from explorer.models.poly_weibull.observations import (
    Observations,
    exchangeable_groups,
    possible_causes,
)
from explorer.models.poly_weibull.posterior import PolyWeibullPosterior
from explorer.models.poly_weibull.priors.cause import Cause
from explorer.models.poly_weibull.samplers.allocation import Failures, add_shares
from explorer.models.poly_weibull.time_scales import WEIBULL
from explorer.models.posterior import generator
from explorer.models.priors import Discrete, Prior
from explorer.numerics import progress
from explorer.numerics.arrays import Array, safe_exp
from explorer.numerics.distributions.base import Distribution
from explorer.numerics.jit import bare_kernel
from explorer.numerics.sampling.diagnostics import Diagnostics, diagnose
from explorer.numerics.threads import thread_map

if TYPE_CHECKING:
    from explorer.models.poly_weibull.model import PolyWeibull

MAX_KEPT_SWEEPS = 4 * 10**6
MAX_FAILURES = 10**6
TERMS_PER_REPORT = 2 * 10**6
# What a sweep records for each cause. Scales and exposures are in units of its reference time.
# COUNT, SHAPE_IN and LOG_EXPOSURE are as the scale step saw them; SHAPE is the sweep's last.
COUNT, SHAPE_IN, LOG_EXPOSURE, LOG_SCALE, LINEAR_TERM, SHAPE = range(6)


class Chain(ABC):
    """One chain's state, with each cause's times in units of its reference time."""

    #: About how many exponentials a sweep takes.
    work: float

    def __init__(self, model: "PolyWeibull", seen: Observations, rng: np.random.Generator) -> None:
        causes = model.causes
        self.rng = rng
        self.a = a = np.array([cause.a for cause in causes])
        self.log_references = np.log([cause.reference for cause in causes])
        self.failures, self.shares = _failure_rows(seen, self.log_references)
        # Chains start apart, so that R-hat can tell if they stay apart.
        self.shapes = shapes = np.array([_starting_shape(cause, rng) for cause in causes])
        blame = a + seen.failure_counts.sum() * rng.dirichlet(np.ones(a.size))
        log_exposures = seen.log_exposures(shapes, causes)
        self.log_scales = (log_exposures - np.log(blame)) / shapes - self.log_references
        #: The shape proposals that were squeezed, accepted and rejected.
        self.tally = np.zeros(3, dtype=np.int64)

    @abstractmethod
    def advance(self, record: Array) -> None:
        """Fill `record`, of shape (sweeps, 6, causes), with further sweeps."""

    def tune(self, record: Array) -> None:  # noqa: B027
        """Learn from the latest stretch of the burn-in."""


class SampledPosterior(PolyWeibullPosterior):
    """Densities and curves average the scale's conditional (36) over the sweeps (Rao-Blackwell).

    `record` has the shape (chains, sweeps, 6, causes). `proposals` counts the shape proposals
    that were squeezed, accepted and rejected. Each chain has its own random stream, so the
    number of threads changes nothing.
    """

    _takes_found_failed: ClassVar[bool] = False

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
        self._check(model, data)
        merged = data.merged()
        seen = Observations.of(right_censored_part(merged), model.causes)
        started = [self._start(model, merged, seen, rng) for rng in generator(seed).spawn(chains)]
        self.record = _run(started, burn_in, sweeps)
        squeezed, accepted, rejected = np.sum([chain.tally for chain in started], axis=0).tolist()
        self.proposals = {"squeezed": squeezed, "accepted": accepted, "rejected": rejected}
        self._collect(model, data)

    @abstractmethod
    def _start(
        self, model: "PolyWeibull", data: LifeData, seen: Observations, rng: np.random.Generator
    ) -> Chain: ...

    def _check(self, model: "PolyWeibull", data: LifeData) -> None:
        check_weibull(model, f"The {self.method} sampler")
        supported_life_data(data, f"The {self.method} sampler", advice="Use method='auto'.")
        if data.n_units - data.n_suspensions > MAX_FAILURES:
            raise InputError(
                f"A Gibbs sampler takes at most {MAX_FAILURES:,} failures. Use method='auto'.",
                "data",
            )
        if (data.n_left or data.n_interval) and not self._takes_found_failed:
            raise InputError(
                "The paper's samplers take exact failures and suspensions only, but the data has "
                "units that were found failed. Use method='collapsed' or 'auto'.",
                "method",
            )

    def _collect(self, model: "PolyWeibull", data: LifeData) -> None:
        causes = model.causes
        log_references = np.log([cause.reference for cause in causes])
        # Rows of one cause are contiguous: NumPy is slow along an axis as short as the causes.
        flat = self.record.reshape(-1, 6, len(causes)).transpose(1, 2, 0)
        counts, shapes_in, log_exposures, log_scales, shapes = (
            flat[field].copy() for field in (COUNT, SHAPE_IN, LOG_EXPOSURE, LOG_SCALE, SHAPE)
        )
        counts += np.array([[cause.a] for cause in causes])
        log_exposures += shapes_in * log_references[:, None]
        log_scales += log_references[:, None]
        for group in exchangeable_groups(causes, possible_causes(data, causes)):
            _order_by_first(group, shapes_in, counts, log_exposures)
            _order_by_first(group, shapes, log_scales)
        size = counts.shape[1]
        columns = (np.column_stack(rows) for rows in (shapes_in, counts, log_exposures))
        mixture = RateMixture(np.full(size, -math.log(size)), *columns)
        if not any(cause.has_continuous_shape for cause in causes):
            mixture = mixture.marginal(list(range(len(causes))))
        super().__init__(model, data, mixture)
        self._shape_draws, self._log_scale_draws = shapes, log_scales
        rows = [row.reshape(self.record.shape[:2]) for row in (*safe_exp(log_scales), *shapes)]
        for row in rows:
            row.flags.writeable = False
        drawn = dict(zip(self._known_names(), rows, strict=True))
        self.chains = MappingProxyType({name: drawn[name] for name in self.names})

    @cached_property
    def diagnostics(self) -> Mapping[str, Diagnostics]:
        found = {name: diagnose(draws) for name, draws in self.chains.items()}
        for name, cause in zip(self._shape_names, self.model.causes, strict=True):
            # A discrete shape may rightly rest on one value, if every chain agrees on it.
            if isinstance(cause.shape, Discrete) and not np.ptp(self.chains[name]):
                found[name] = Diagnostics(1.0, float(self.chains[name].size))
        return MappingProxyType(found)

    def _shape_marginal(self, cause: int) -> Distribution:
        if isinstance(self.model.causes[cause].shape, Discrete):
            return Discrete(self._mixture.shapes[:, cause], self._mixture.weights)
        return super()._shape_marginal(cause)

    def _thinned(self, rows: int) -> tuple[Array, Array]:
        """Shapes and log scales, of shape (sweeps, causes), few enough to visit for every row."""
        step = max(1, self._shape_draws.size * rows // (10 * TERMS_PER_REPORT))
        return self._shape_draws.T[::step].copy(), self._log_scale_draws.T[::step].copy()

    def cause_probabilities(self) -> Array:
        """The mean of (40) over the sweeps."""
        seen = Observations.of(right_censored_part(self.data), self.model.causes)
        failures, shares = _failure_rows(seen, np.zeros(len(self.model.causes)))
        sums, (shapes, log_scales) = np.zeros(seen.possible.shape), self._thinned(len(shares))
        add_shares(sums, shares, shapes, log_scales, failures)
        return sums / len(shapes)


def check_weibull(model: "PolyWeibull", subject: str) -> None:
    """Refuse causes of the paper's wider family (4.2)."""
    for number, cause in enumerate(model.causes, 1):
        if cause.family != WEIBULL:
            raise InputError(
                f"{subject} takes Weibull causes only, and cause {number} is not one. "
                "Use fit(method='auto').",
                "method",
            )


def right_censored_part(data: LifeData) -> LifeData:
    """The exact failures and the suspensions."""
    found = data.is_left | data.is_interval
    return data.replace(count=np.where(found, 0, data.count)) if found.any() else data


def exposure_rows(model: "PolyWeibull", seen: Observations) -> tuple[Array, Array]:
    """Per cause, log(t/reference) and the weight of every row of S(β) + b; b is the last row."""
    log_times = [np.r_[seen.log_times - math.log(c.reference), 0] for c in model.causes]
    return np.array(log_times), np.array([np.r_[seen.counts, c.b] for c in model.causes])


@bare_kernel
def log_gamma_draw(a: float, rng: np.random.Generator) -> float:
    """log of a Gamma(a, 1) draw; for a small a the draw itself would underflow."""
    if a > 1:
        return math.log(rng.standard_gamma(a))
    return math.log(rng.standard_gamma(a + 1)) + math.log(1 - rng.random()) / a


def _failure_rows(seen: Observations, log_references: Array) -> tuple[Failures, Array]:
    """The failures as the kernels take them, and room for their shares."""
    log_times = seen.log_failures[:, None] - log_references
    failures = Failures(log_times, seen.failure_counts.copy(), seen.possible.copy())
    return failures, np.zeros((len(log_times) + 1, log_references.size))


def _starting_shape(cause: Cause, rng: np.random.Generator) -> float:
    if not isinstance(cause.shape, Prior):
        return cause.shape
    start = cause.shape.ppf(rng.uniform(0.05, 0.95))
    if isinstance(cause.shape, Discrete):
        return start
    # A vague gamma prior has most of its mass where β is all but 0, far from any data.
    return max(start, 1e-3 * cause.shape.mean()) if start < 1e-3 else start


def _run(chains: list[Chain], burn_in: int, sweeps: int) -> Array:
    causes = chains[0].a.size
    record = np.empty((len(chains), sweeps, 6, causes))
    done, total = [0] * len(chains), len(chains) * (burn_in + sweeps)

    def fill(number: int, part: Array) -> None:
        chain = chains[number]
        block = max(1, int(TERMS_PER_REPORT // chain.work))
        for start in range(0, len(part), block):
            progress.report(sum(done) / total, "Sampling")
            sweeps_now = part[start : start + block]
            chain.advance(sweeps_now)
            done[number] += len(sweeps_now)
            if not np.isfinite(sweeps_now).all():
                raise InputError(
                    "The sampler left the range of floating-point numbers. Give the causes a "
                    "reference time near the data, or use method='auto'.",
                    "method",
                )

    def run(number: int) -> None:
        for length in (burn_in // 2, burn_in - burn_in // 2):
            discarded = np.empty((length, 6, causes))
            fill(number, discarded)
            chains[number].tune(discarded)
        fill(number, record[number])

    thread_map(run, range(len(chains)))
    record.flags.writeable = False
    return record


def _order_by_first(group: list[int], *tables: Array) -> None:
    order = np.argsort(tables[0][group], axis=0, kind="stable")
    for table in tables:
        table[group] = np.take_along_axis(table[group], order, axis=0)
