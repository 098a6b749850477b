"""The general life model: a family, a population, effects of conditions, and priors."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Self

import numpy as np

from explorer.data.life import LifeData, checked_life_data
from explorer.errors import InputError
from explorer.models.engine import METHODS, integrate_condensed
from explorer.models.engine.routes import FINENESSES
from explorer.models.life.defaults import default_effects, default_priors
from explorer.models.life.effects import Effect, Groups, column_of, design_at, design_of
from explorer.models.life.family import LifeFamily
from explorer.models.life.maximum_likelihood import MaximumLikelihood, maximise
from explorer.models.life.own_families import Family, SciPyFamily, family_of
from explorer.models.life.populations import POPULATIONS, Mixture, Single
from explorer.models.life.posterior import LifePosterior
from explorer.models.life.priors import Belief, Priors, read_priors
from explorer.models.life.quantities import Quantities
from explorer.models.life.simulation import ordered_mass, simulate
from explorer.models.life.target import LifeTarget, Problem
from explorer.models.posterior import check_method, check_options, generator
from explorer.models.priors import Prior

# From this many terms, one Gauss rule for a whole sum is seldom enough.
_MANY_TERMS = 1000


@dataclass(frozen=True, init=False, repr=False)
class LifeModel:
    """Any family of lives, fitted under any censoring, late entry and right truncation.

    Parameters
    ----------
    family : str, scipy.stats distribution or Family
        "weibull", "exponential", "lognormal", "loglogistic", "frechet", "gamma", "normal" or
        "weibull3"; a SciPy distribution of positive values; or one's own cumulative hazard.
    priors : mapping
        For each parameter a prior, or a number that fixes it. In place of the scale it may hold
        a B-life such as "B10", the "median", or a cumulative hazard such as "H(500)".
    population : {"single", "defective", "mixture", "defective+wear-out"}
        All but the first have a "share". With two parts, names end in 1 and 2.
    effects : mapping, optional
        For columns of the data: `Arrhenius`, `PowerLaw`, `Linear` or `Groups`. A coefficient
        bears its column's name.
    prior_at : mapping, optional
        The conditions under which the priors hold; by default the effects' references.

    Examples
    --------
    >>> model = ex.LifeModel("weibull", {"B10": ex.between(200, 900), "shape": ex.between(1.5, 3)})
    >>> post = model.fit(ex.LifeData(failures=[410, 780], suspensions=[1000] * 6))
    """

    _law: Single
    _priors: tuple[tuple[str, Belief], ...]
    _effects: tuple[tuple[str, Effect], ...]
    _prior_at: tuple[tuple[str, Any], ...]
    _read: Priors = field(compare=False)

    def __init__(
        self,
        family: Any,
        priors: Mapping[str, Belief],
        *,
        population: str = "single",
        effects: Mapping[str, Effect] | None = None,
        prior_at: Mapping[str, Any] | None = None,
    ) -> None:
        law, effects = _law(family, population), _checked_effects(effects)
        priors, prior_at = _named(priors, "priors"), _named(prior_at, "prior_at")
        for name, effect in effects.items():
            if effect.reference is None and not isinstance(effect, Groups):
                raise InputError(
                    f"The effect of {name!r} needs a reference, at which the priors hold. "
                    "LifeModel.default(data, ...) takes one from the data.",
                    "effects",
                )
        read = read_priors(priors, law, effects)
        _check_family(law.family, read)
        if all(map(_is_settled, effects.values())):
            design_at(effects, prior_at)
        kept = {k: v if isinstance(v, Prior) else float(v) for k, v in sorted(priors.items())}
        self.__dict__.update(_law=law, _priors=tuple(kept.items()), _read=read)
        self.__dict__.update(_effects=tuple(effects.items()), _prior_at=tuple(prior_at.items()))

    @classmethod
    def default(
        cls,
        data: LifeData,
        family: Any = "weibull",
        *,
        population: str = "single",
        effects: Mapping[str, Effect] | None = None,
        priors: Mapping[str, Belief] | None = None,
    ) -> Self:
        """The model with weak priors that are the same in any unit of time or stress.

        Parameters
        ----------
        data : LifeData
            It gives the priors their time scale, and the effects any reference that they lack.
        family, population, effects
            As for `LifeModel`.
        priors : mapping, optional
            Priors that replace the default ones. Those of times hold at the references.

        Returns
        -------
        LifeModel
        """
        law, given = _law(family, population), _named(priors, "priors")
        settled, centre = default_effects(checked_life_data(data), _checked_effects(effects))
        found, at_centre = default_priors(data, law, settled, given)
        return cls(
            law.family,
            found,
            population=population,
            effects=settled,
            prior_at=centre if at_centre else None,
        )

    @property
    def family(self) -> LifeFamily:
        return self._law.family

    @property
    def population(self) -> str:
        return self._law.name

    @property
    def priors(self) -> dict[str, Belief]:
        return dict(self._priors)

    @property
    def effects(self) -> dict[str, Effect]:
        return dict(self._effects)

    @property
    def prior_at(self) -> dict[str, Any]:
        return dict(self._prior_at)

    def __repr__(self) -> str:
        parts = [repr(self.family if isinstance(self.family, Family) else self.family.name)]
        if isinstance(self.family, SciPyFamily):
            parts = [f"scipy.stats.{self.family.name}"]
        parts += [f"priors={self.priors!r}"]
        parts += [f"population={self.population!r}"] * (self.population != "single")
        parts += [f"effects={self.effects!r}"] * bool(self._effects)
        parts += [f"prior_at={self.prior_at!r}"] * bool(self._prior_at)
        return f"LifeModel({', '.join(parts)})"

    def fit(
        self, data: LifeData, method: str = "auto", *, seed: int | None = 0, **options: Any
    ) -> LifePosterior:
        """The posterior. Recorded causes are ignored.

        Parameters
        ----------
        data : LifeData
        method : {"auto", "quadrature", "importance"}
            "auto" is quadrature up to three unknown parameters, and importance sampling above.
        seed : int or None
            For importance sampling.
        **options
            With "importance", `effective`: how many independent draws its points are worth.

        Returns
        -------
        LifePosterior
        """
        check_method(method, METHODS)
        check_options(method, options, ["effective"] * (method == "importance"))
        model = self._settled(checked_life_data(data))
        problem = model._problem(data)
        if isinstance(model._law, Mixture):
            # Priors in the wrong order are refused here, before the data can be blamed.
            _ = model._ordered_mass
        finenesses = FINENESSES[
            problem.likelihood.size > _MANY_TERMS or len(self._read.parts) > 1 :
        ]
        options["digits"] = 3 if problem.has_kinks else 5
        target, integral = integrate_condensed(
            problem.targets, method, finenesses, seed=seed, **options
        )
        quantities = model._quantities(target)
        if isinstance(self.family, Family) and data.lower.size:
            points, weights = integral.weighted_points
            quantities.check_family(self.family, points[:, np.argmax(weights)])
        return LifePosterior(model, data, integral, quantities)

    def maximum_likelihood(self, data: LifeData) -> MaximumLikelihood:
        """The estimate that ignores the priors. A parameter that is fixed stays fixed.

        Parameters
        ----------
        data : LifeData

        Returns
        -------
        MaximumLikelihood
            It has `estimates` by name, `log_likelihood`, `interval(name)`, `b_life(share)` and
            `b_life_interval(share)`.

        Raises
        ------
        InputError
            If the likelihood has no maximum. The message says why.
        """
        model = self._settled(checked_life_data(data))
        return maximise(model._problem(data, flat=True), model._quantities)

    def simulate(
        self,
        size: int,
        parameters: Mapping[str, float] | None = None,
        *,
        end: float = math.inf,
        covariates: Mapping[str, Any] | None = None,
        seed: int | None = None,
    ) -> LifeData:
        """Simulated lives.

        Parameters
        ----------
        size : int
        parameters : mapping, optional
            A value for each name that has a prior. Left out, they are one draw of the priors.
        end : float
            The age at which the test stops. It is needed where a life can be infinite.
        covariates : mapping, optional
            Each unit's conditions, for the effects.
        seed : int, optional

        Returns
        -------
        LifeData
        """
        return simulate(self, size, parameters, end, covariates, generator(seed))

    @cached_property
    def _ordered_mass(self) -> float:
        return ordered_mass(self._law, self._read)

    def _settled(self, data: LifeData) -> "LifeModel":
        """With the groups that the data has, where none were named."""
        if all(map(_is_settled, self.effects.values())):
            return self
        effects = {name: e.settled(column_of(data, name), name) for name, e in self._effects}
        return LifeModel(
            self.family,
            self.priors,
            population=self.population,
            effects=effects,
            prior_at=self.prior_at,
        )

    def _problem(self, data: LifeData, flat: bool = False) -> Problem:
        design = design_of(self.effects, data) - design_at(self.effects, self.prior_at)[:, None]
        return Problem(self._law, self._read, data, design, flat)

    def _quantities(self, target: LifeTarget) -> Quantities:
        references = {name: effect.reference for name, effect in self._effects}
        return Quantities(target, self.effects, self.prior_at, references)


def _law(family: Any, population: str) -> Single:
    if not isinstance(population, str) or population not in POPULATIONS:
        known = ", ".join(map(repr, POPULATIONS))
        raise InputError(
            f"population must be one of {known}, not {population!r:.60}.", "population"
        )
    law = POPULATIONS[population](family_of(family))
    if len(law.suffixes) > 1 and "threshold" in law.family.parameters:
        raise InputError(
            "With two parts, a threshold could sit just under any failure, and the posterior has "
            "a spike at each. Use 'weibull' for the parts.",
            "population",
        )
    return law


def _named(given: object, argument: str) -> dict[str, Any]:
    if given is None:
        return {}
    if not isinstance(given, Mapping) or not all(isinstance(name, str) for name in given):
        raise InputError(f"{argument} must be a dict whose keys are names.", argument)
    return dict(given)


def _checked_effects(given: object) -> dict[str, Effect]:
    effects = _named(given, "effects")
    for name, effect in effects.items():
        if not isinstance(effect, Effect):
            raise InputError(
                f"The effect of {name!r} must be Arrhenius(...), PowerLaw(...), Linear(...) or "
                f"Groups(), not {effect!r:.60}.",
                "effects",
            )
    return effects


def _is_settled(effect: Effect) -> bool:
    return not isinstance(effect, Groups) or bool(effect.levels)


def _check_family(family: LifeFamily, priors: Priors) -> None:
    for part in priors.parts:
        if isinstance(family, SciPyFamily):
            family.check_positive(
                {n: b.median() if isinstance(b, Prior) else b for n, b in part.others.items()}
            )
        level, threshold = part.level, part.others.get("threshold")
        if level and level.kind == "hazard" and threshold is not None:
            highest = threshold.support()[1] if isinstance(threshold, Prior) else threshold
            if highest >= math.exp(level.log_place):
                raise InputError(
                    f"The threshold must be sure to lie below the age in {level.name!r}. Give it "
                    "a Beta prior that ends before then, or give the scale a prior.",
                    "threshold",
                )
