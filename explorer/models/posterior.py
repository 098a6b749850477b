"""What every model's `fit` returns."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Iterator, Mapping
from functools import cached_property, lru_cache
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

import numpy as np

from explorer.data.covariates import varying
from explorer.data.life import LifeData
from explorer.errors import InputError, probability, whole
from explorer.models.predictive import Lives, Predictive
from explorer.models.prior_parts import PriorPart
from explorer.numerics.arrays import Array
from explorer.numerics.distributions.base import Distribution
from explorer.numerics.sampling.diagnostics import Diagnostics, convergence_warnings, diagnose

if TYPE_CHECKING:
    import pandas as pd

MAX_DRAWS = 10**7
POOLED = "The fit pools units that differ in"
_SUMMARY = "mean", "sd", "median", "lower", "upper", "hpd_lower", "hpd_upper"


class UnknownParameter(InputError, KeyError):
    """A name that the posterior does not have."""

    __str__ = InputError.__str__


def generator(seed: int | None) -> np.random.Generator:
    """A random generator for a user's seed; None draws a fresh one."""
    return np.random.default_rng(None if seed is None else whole(seed, "seed"))


def check_method(method: str, methods: Collection[str]) -> None:
    if not isinstance(method, str) or method not in methods:
        known = ", ".join(map(repr, methods))
        raise InputError(f"method must be one of {known}, not {method!r:.60}.", "method")


def check_options(method: str, options: Iterable[str], takes: Collection[str]) -> None:
    for name in options:
        if name not in takes:
            advice = f"It takes {', '.join(takes)}." if takes else "Options belong to the samplers."
            raise InputError(f"method={method!r} has no option {name!r}. {advice}", name)


@lru_cache(maxsize=32)
def _index(labels: tuple[str, ...]) -> "pd.Index":
    """Making one takes longer than a whole marginal."""
    import pandas as pd

    return pd.Index(labels, name="parameter")


@lru_cache(maxsize=2)
def _columns(count: int) -> "pd.Index":
    import pandas as pd

    return pd.Index((*_SUMMARY, "r_hat", "ess")[:count])


class Posterior(ABC):
    """A fitted model. `post[name]` is a parameter's marginal distribution."""

    #: The model and the data that were fitted.
    model: Any
    data: Any
    #: The uncertain parameters.
    names: tuple[str, ...]
    #: The route that was taken, as `fit(method=...)` names it.
    method: str
    #: The log marginal density of the data; None for an improper prior or a route without it.
    log_evidence: float | None = None
    #: A sampler's draws by parameter, each of shape (chains, draws); empty for other routes.
    chains: Mapping[str, Array] = MappingProxyType({})
    #: What the route wants the user to know, apart from convergence.
    _cautions: tuple[str, ...] = ()

    @abstractmethod
    def _marginal(self, name: str) -> Distribution: ...

    @abstractmethod
    def _draw(self, size: int, rng: np.random.Generator) -> dict[str, Array]: ...

    @property
    @abstractmethod
    def predictive(self) -> Predictive:
        """The life of a new unit."""

    @cached_property
    def diagnostics(self) -> Mapping[str, Diagnostics]:
        """R-hat and effective sample size by parameter; empty where nothing was sampled."""
        return MappingProxyType({name: diagnose(draws) for name, draws in self.chains.items()})

    def __getstate__(self) -> dict[str, Any]:
        """Without the cached diagnostics, a read-only view that cannot be pickled."""
        return {name: value for name, value in vars(self).items() if name != "diagnostics"}

    @property
    def warnings(self) -> tuple[str, ...]:
        """Reasons to doubt the figures, in plain sentences."""
        of_data = self._late_entry_warning + self._pooling_warning
        return self._cautions + of_data + convergence_warnings(self.diagnostics)

    @cached_property
    def _late_entry_warning(self) -> tuple[str, ...]:
        entry = getattr(self.data, "entry", None)
        if entry is None or not entry.size or (first := entry.min()) == 0:
            return ()
        hazards = self._lives_of_data().cumulative_hazard(np.array([first]))
        if (share := -np.expm1(-np.median(hazards))) <= 0.01:
            return ()
        return (
            f"No unit was watched before the age {first:,.6g}. That about {share:.0%} fail by "
            "then rests on the model's form alone, and so does every B-life.",
        )

    def _lives_of_data(self) -> "Lives":
        """A few lives, under the conditions in which the data's units failed."""
        return self.predictive.lives(256)

    @cached_property
    def _pooling_warning(self) -> tuple[str, ...]:
        columns, used = getattr(self.data, "covariates", {}), getattr(self.model, "effects", {})
        pooled = ", ".join(repr(name) for name in varying(columns) if name not in used)
        advice = "to tell them apart, give ex.LifeModel effects"
        return (f"{POOLED} {pooled}; {advice}.",) if pooled else ()

    @cached_property
    def _marginals(self) -> dict[str, Distribution]:
        return {}

    def _known_names(self) -> tuple[str, ...]:
        """Every name that can be looked up: `names`, and any fixed or derived parameters."""
        return self.names

    def __getitem__(self, name: str) -> Distribution:
        if not isinstance(name, str) or name not in self._marginals:
            if not isinstance(name, str) or name not in self._known_names():
                known = ", ".join(self._known_names())
                raise UnknownParameter(f"There is no parameter {name!r}; choose from {known}.")
            self._marginals[name] = self._marginal(name)
        return self._marginals[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.names)

    def draws(self, size: int = 4000, seed: int | None = None) -> dict[str, Array]:
        """Joint draws of the parameters, by name."""
        return self._draw(whole(size, "size", 1, MAX_DRAWS), generator(seed))

    def summary(self, level: float = 0.95) -> "pd.DataFrame":
        """One row per parameter: mean, sd, median, the equal-tail and the HPD interval."""
        import pandas as pd

        rows, tail = [], (1 - probability(level, "level")) / 2
        for name in self.names:
            law, found = self[name], self.diagnostics.get(name)
            row = [law.mean(), law.std(), *law.ppf([0.5, tail, 1 - tail]), *law.hpd(level)]
            if self.diagnostics:
                row += [found.r_hat, found.ess] if found else [np.nan, np.nan]
            rows.append(row)
        columns = _columns(len(_SUMMARY) + 2 * bool(self.diagnostics))
        table = np.array(rows, dtype=float).reshape(len(rows), len(columns))
        return pd.DataFrame(table, _index(self.names).copy(), columns.copy())

    def log_life_factors(self, lives: Lives, rows: LifeData) -> Array | None:
        """log of how many times longer each of `lives` is under each row's own conditions.

        It has the shape (lives, rows), and is None for a model without effects.
        """
        return None

    def prior_parts(self, points: int) -> list[PriorPart]:
        """The prior at the points behind `predictive.lives(points)`, if the model can give it."""
        return []

    def to_arviz(self, draws: int = 1000, seed: int | None = 0) -> Any:
        """An ArviZ InferenceData: the sampler's own chains, or four chains of `draws` draws."""
        try:
            import arviz
        except ImportError:
            raise ImportError("to_arviz needs ArviZ: pip install 'arviz<1'") from None
        draws = whole(draws, "draws", 1, MAX_DRAWS // 4)
        chains = dict(self.chains) or {
            name: values.reshape(4, -1) for name, values in self.draws(4 * draws, seed).items()
        }
        return arviz.from_dict(posterior=chains)

    def __repr__(self) -> str:
        return f"<Posterior of {', '.join(self.names)}, by the {self.method} method>"
