"""The autopsy shock model, and the choice of route to its posterior."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from explorer.data.autopsy import AutopsyData, Components
from explorer.errors import InputError, positive, whole
from explorer.models.posterior import check_method, check_options, generator
from explorer.models.priors import Gamma
from explorer.models.shock import samplers
from explorer.models.shock.exact import ExactPosterior
from explorer.models.shock.gibbs import GibbsPosterior
from explorer.models.shock.importance import ImportancePosterior
from explorer.models.shock.posterior import ShockPosterior
from explorer.models.shock.records import Records, checked_autopsy_data, records_of
from explorer.models.shock.structure import Wiring, wiring_of
from explorer.models.shock.summands import log_most_summands
from explorer.models.shock.system import System
from explorer.numerics.arrays import Array, frozen, numbers
from explorer.numerics.distributions.incomplete_gamma import log_gamma_draws
from explorer.numerics.roots import solve_increasing

MAX_SHOCKS = 32
MAX_SIMULATED = 10**6
_DEFAULT_SHAPE = 0.5
_AUTO_SUMMANDS = 1100
_CHAIN_OPTIONS = ("sweeps", "chains")
_OPTIONS = {
    "auto": (),
    "exact": (),
    "importance": ("points",),
    "gibbs": _CHAIN_OPTIONS,
    "independence": _CHAIN_OPTIONS,
    "moment_matched": (*_CHAIN_OPTIONS, "prior_share"),
    "staged": _CHAIN_OPTIONS,
}


@dataclass(frozen=True, init=False, eq=False, repr=False)
class ShockModel:
    """Independent shocks come at constant rates, and each destroys a set of components.

    `shocks` maps each set to the gamma prior of its rate: Gåsemyr and Natvig, section 2. The
    rates are named theta1, theta2, .. in that order.
    """

    system: System
    shocks: Mapping[tuple[str, ...], Gamma]
    _wiring: Wiring
    _a: Array
    _b: Array

    def __init__(self, system: System, shocks: Mapping[Any, Gamma]) -> None:
        system = _checked_system(system)
        if not isinstance(shocks, Mapping) or not 0 < len(shocks) <= MAX_SHOCKS:
            raise InputError(
                f"shocks must map 1 to {MAX_SHOCKS} sets of components to priors, such as "
                "{('A',): Gamma(2, 4), ('A', 'B'): Gamma(1, 6)}.",
                "shocks",
            )
        priors: dict[int, Gamma] = {}
        for number, (names, prior) in enumerate(shocks.items(), 1):
            hit = system._mask(names, f"Shock {number}", "shocks")
            if hit in priors:
                raise InputError(f"Shock {number} repeats an earlier one; give it once.", "shocks")
            if not isinstance(prior, Gamma) or not prior.proper or prior.shift:
                raise InputError(
                    f"The prior of shock {number} must be a Gamma with a and b greater than 0 "
                    "and no shift.",
                    "shocks",
                )
            priors[hit] = prior
        self.__dict__.update(
            system=system,
            shocks=MappingProxyType({system._names(hit): p for hit, p in priors.items()}),
            _wiring=wiring_of(system, tuple(priors)),
            _a=frozen([prior.a for prior in priors.values()]),
            _b=frozen([prior.b for prior in priors.values()]),
        )

    @classmethod
    def default(cls, system: System, data: AutopsyData, common: Iterable[Any] = ()) -> Self:
        """A shock per component and the `common` ones, under a weak, unit-free prior.

        Each has half an arrival's worth of prior, at the one rate that would give the system
        about the life seen in the data.
        """
        system, data = _checked_system(system), checked_autopsy_data(data)
        if not len(data):
            raise InputError("A default prior takes its time scale from data; add some.", "data")
        if isinstance(common, str) or not isinstance(common, Iterable):
            raise InputError("common must be a list of sets, such as [('A', 'B')].", "common")
        hits = [1 << i for i in range(len(system.components))]
        for number, names in enumerate(common, 1):
            hit = system._mask(names, f"Common shock {number}", "common")
            if hit in hits or len(hits) == MAX_SHOCKS:
                raise InputError(
                    f"Common shock {number} must hit two or more components and differ from the "
                    f"others; there can be {MAX_SHOCKS} shocks in all.",
                    "common",
                )
            hits.append(hit)
        rate = _matching_rate(wiring_of(system, tuple(hits)), data)
        prior = Gamma(_DEFAULT_SHAPE, _DEFAULT_SHAPE / rate)
        return cls(system, {system._names(hit): prior for hit in hits})

    def fatal_sets(self) -> tuple[Components, ...]:
        """Every set of components that an autopsy can find failed."""
        return self.system._name_sets(self._wiring.fatal_masks())

    def log_likelihood(self, data: AutopsyData, rates: ArrayLike) -> float:
        """The sum over the records of the log of (2.1), or of (2.11) for a working system."""
        records, theta = records_of(self._wiring, checked_autopsy_data(data)), self._rates(rates)
        total = records.log_constant - records.exposures @ theta
        for diagram, times, counts, _ in records.groups:
            total += counts @ diagram.log_at(theta[:, None], times)
        return float(total)

    def fit(
        self, data: AutopsyData, method: str = "auto", *, seed: int | None = 0, **options: Any
    ) -> ShockPosterior:
        """The posterior. "auto" takes the first that suits of "exact", "importance" (option
        `points`) and "gibbs". The paper's samplers are "independence", "moment_matched" (option
        `prior_share`) and "staged". Samplers take `sweeps` (kept per chain) and `chains`.
        """
        return self._fit(checked_autopsy_data(data), method, None, seed=seed, **options)

    def _fit(
        self,
        data: AutopsyData,
        method: str,
        previous: ShockPosterior | None,
        seed: int | None = 0,
        **options: Any,
    ) -> ShockPosterior:
        check_method(method, _OPTIONS)
        check_options(method, options, _OPTIONS[method])
        records = records_of(self._wiring, data)
        if method == "exact" or (method == "auto" and _exact_is_quick(records)):
            return ExactPosterior(self, records, previous)
        if method in ("auto", "importance"):
            points = options.get("points")
            points = None if points is None else whole(points, "points", 256, 2**20)
            weighted = ImportancePosterior(self, records, points)
            if not weighted.warnings or method == "importance":
                return weighted
        if method in ("auto", "gibbs"):
            return GibbsPosterior(self, records, seed=seed, **options)
        if method == "moment_matched":
            previous = previous or self.fit(data.first(max(len(data) - 1, 0)), seed=seed)
            propose = samplers.moment_matched(previous, records, options.pop("prior_share", 0.1))
        else:
            propose = samplers.from_prior(self, records, staged=method == "staged")
        return samplers.MetropolisPosterior(self, records, method, propose, seed=seed, **options)

    def simulate(
        self,
        size: int,
        rates: ArrayLike | None = None,
        *,
        stop: float | None = None,
        seed: int | None = None,
        unit: str = "",
    ) -> AutopsyData:
        """Simulated autopsies at these `rates`, or at one set drawn from the prior.

        A system that outlives `stop` is recorded as working then.
        """
        size, rng = whole(size, "size", 1, MAX_SIMULATED), generator(seed)
        theta = self._prior_draws(1, rng)[:, 0] if rates is None else self._rates(rates)
        end = math.inf if stop is None else positive(stop, "stop")
        with np.errstate(divide="ignore", over="ignore"):
            arrivals = rng.exponential(size=(size, theta.size)) / theta
        order, rows = np.argsort(arrivals, axis=1), np.arange(size)
        lost = np.bitwise_or.accumulate(np.array(self._wiring.hits)[order], axis=1)
        fatal = self.system._is_cut[lost].argmax(axis=1)
        times, masks = arrivals[rows, order[rows, fatal]], lost[rows, fatal].tolist()
        if min(end, times.max()) == math.inf:
            raise InputError("At these rates the system never fails; give a stop.", "rates")
        names = {mask: self.system._names(mask) for mask in set(masks)}
        failed = [None if t > end else names[mask] for t, mask in zip(times, masks, strict=True)]
        return AutopsyData(np.minimum(times, end), failed, unit=unit)

    def _prior_draws(self, size: int, rng: np.random.Generator) -> Array:
        logs = log_gamma_draws(np.repeat(self._a[:, None], size, axis=1), rng)
        return np.exp(np.maximum(logs - np.log(self._b)[:, None], -690))

    def _rates(self, rates: ArrayLike) -> Array:
        theta = numbers(rates, "rates")
        if theta.shape != self._a.shape or ((theta < 0) | (theta == np.inf)).any():
            raise InputError(
                f"rates needs {self._a.size} finite numbers, one per shock, none negative.", "rates"
            )
        return theta

    def _identity(self) -> tuple[object, ...]:
        return self.system, tuple(self.shocks.items())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, ShockModel) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())

    def __reduce__(self) -> tuple[object, ...]:
        return ShockModel, (self.system, dict(self.shocks))

    def __repr__(self) -> str:
        return f"ShockModel({self.system!r}, shocks={dict(self.shocks)!r})"


def mean_life(wiring: Wiring, rates: Array) -> float:
    """The system's mean life at known rates, by the trapezoid rule in log t."""
    t = np.exp(np.arange(-24, 4, 0.2)) / (rates @ wiring.path_shocks).min()
    return 0.2 * float(t @ wiring.working.at(rates[:, None].copy(), t)[:, 0])


def _matching_rate(wiring: Wiring, data: AutopsyData) -> float:
    """The rate of every shock at which the system's mean life is that of the records.

    A working system counts with the life that it can expect. Time on test per failure would
    overstate the life of a redundant system, which seldom fails early.
    """
    ones, working = np.ones(len(wiring.hits)), data.is_working
    mean, failures = mean_life(wiring, ones), max(data.n_failures, 1)
    constant = mean * failures / float(data.times.sum())
    if not working.any():
        return constant
    t = np.exp(np.arange(-24, 4, 0.02)) / (ones @ wiring.path_shocks).min()
    alive = wiring.working.at(ones[:, None], t)[:, 0]
    # E[T | T > t] - E[T] = E[E[T] - T; T ≤ t] / R(t).
    failing = -np.diff(alive, prepend=1)
    gains = np.cumsum(failing * (mean - t * math.exp(-0.01))) / alive
    # Further out the division loses digits, and the life left hardly changes with age.
    t, gains = t[alive > 0.01], gains[alive > 0.01]

    def excess(log_rate: Array) -> tuple[Array, Array]:
        ages = data.times * np.exp(log_rate)
        gained = np.interp(ages[working], t, gains) + np.maximum(ages[working] - t[-1], 0)
        total = ages[~working].sum() + gained.sum()
        return np.array([total - failures * mean]), np.array([np.nan])

    return math.exp(solve_increasing(excess, np.log([constant]))[0])


def _exact_is_quick(records: Records) -> bool:
    """Each summand's integrals cost more for every record that it holds."""
    log_size = log_most_summands(records)
    cost = log_size + math.log(max(len(records.data) / 6, 1))
    return log_size == 0 or cost <= math.log(_AUTO_SUMMANDS)


def _checked_system(system: object) -> System:
    if not isinstance(system, System):
        raise InputError("system must be a System, such as System.parse('A or B').", "system")
    return system
