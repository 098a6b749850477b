"""The models that the page "Your data", its reports and `explorer fit` offer, by stored name."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from explorer.data.life import LifeData
from explorer.errors import InputError
from explorer.models.inverse_weibull import InverseWeibull
from explorer.models.life import FAMILIES, LifeModel
from explorer.models.poly_weibull import PolyWeibull
from explorer.models.priors import LogNormal


@dataclass(frozen=True)
class ModelChoice:
    """A model under its default prior."""

    title: str
    default: Callable[[LifeData], Any]
    #: The same call as Python, on data that is named `observed`.
    code: str
    #: How many Weibull causes it has; 0 if it is no poly-Weibull.
    causes: int = 0
    #: The `LifeModel` with the same likelihood, if there is one.
    family: str | None = None
    population: str = "single"
    #: Whether it is quick enough to be fitted to every file for comparison.
    compared: bool = True


def recorded_causes(names: tuple[str, ...]) -> ModelChoice:
    """One Weibull cause for each of these names."""
    code = f"ex.PolyWeibull.default(observed, causes={list(names)!r})"
    default = partial(PolyWeibull.default, causes=names)
    return ModelChoice("the recorded causes", default, code, len(names))


def _weibull_causes(title: str, count: int) -> ModelChoice:
    code = f"ex.PolyWeibull.default(observed, causes={count})"
    default = partial(PolyWeibull.default, causes=count)
    return ModelChoice(title, default, code, count, "weibull" if count == 1 else None)


def _two_free_causes(data: LifeData) -> PolyWeibull:
    """Either cause may have any shape: two may wear, or none."""
    (cause,) = PolyWeibull.default(data, causes=1).causes
    return PolyWeibull([replace(cause, shape=LogNormal(2.0, 1.2), name=None)] * 2)


_TWO_FREE_CAUSES = (
    "ex.PolyWeibull([ex.Cause(ex.LogNormal(2.0, 1.2), c.a, c.b, reference=c.reference) "
    "for c in ex.PolyWeibull.default(observed, causes=1).causes] * 2)"
)


def _life_model(
    title: str, family: str, population: str = "single", compared: bool = True
) -> ModelChoice:
    more = f", population={population!r}" * (population != "single")
    code = f"ex.LifeModel.default(observed, {family!r}{more})"
    default = partial(LifeModel.default, family=family, population=population)
    return ModelChoice(title, default, code, 0, family, population, compared)


#: Families that the papers' own models stand for, under the names that scenarios store.
ALIASES = {"weibull": "1", "frechet": "inverse", "bathtub": "2", "three-causes": "3"}
#: The stored name of one Weibull law for each recorded cause.
NAMED = "named"

MODELS = {
    "1": _weibull_causes("one Weibull cause", 1),
    "two-causes": ModelChoice("two Weibull causes", _two_free_causes, _TWO_FREE_CAUSES, 2),
    "2": _weibull_causes("early failures and wear-out", 2),
    "3": _weibull_causes("three Weibull causes", 3),
    "inverse": ModelChoice(
        "inverse Weibull",
        InverseWeibull.default,
        "ex.InverseWeibull.default(observed)",
        family="frechet",
    ),
    **{name: _life_model(f.title, name) for name, f in FAMILIES.items() if name not in ALIASES},
    "defective": _life_model("defective subpopulation", "weibull", "defective"),
    "mixture": _life_model("Weibull mixture", "weibull", "mixture", compared=False),
    "defective+wear-out": _life_model(
        "defective plus wear-out", "weibull", "defective+wear-out", compared=False
    ),
}


def name_of(kind: str) -> str:
    """The name that users see for a stored one."""
    names = {stored: name for name, stored in ALIASES.items()} | {NAMED: "recorded-causes"}
    return names.get(kind, kind)


def kind_of(name: str) -> str:
    """The stored name of a model, from either."""
    if not isinstance(name, str) or (kind := ALIASES.get(name.lower(), name.lower())) not in MODELS:
        known = ", ".join(["auto", *map(name_of, MODELS)])
        raise InputError(f"model must be one of {known}, not {name!r:.40}.", "model")
    return kind
