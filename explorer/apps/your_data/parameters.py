"""Tables of a model's parameters: the posterior, and maximum likelihood to check it against."""

import math
from dataclasses import dataclass
from functools import lru_cache

from explorer.apps._sentences import LEVEL, with_interval
from explorer.apps.your_data.answers import Answers
from explorer.apps.your_data.fitting import Fit
from explorer.charts.view import Table
from explorer.charts.words import between, number, titled
from explorer.data.columns import data_cache
from explorer.data.life import LifeData
from explorer.errors import InputError
from explorer.models.life import FAMILIES, LifeModel
from explorer.models.life.family import LogLocationScale
from explorer.models.life.maximum_likelihood import MaximumLikelihood
from explorer.models.posterior import Posterior

_LABELS = {"alpha": "shape α", "lambda": "rate λ", "mu": "μ = log scale", "sigma": "σ = 1/shape"}
_DIGITS = 4


def estimate(post: Posterior, name: str) -> str:
    """A median with its interval; a parameter that is fixed stands alone."""
    low, high = post[name].interval(LEVEL)
    return with_interval(post[name]) if low < high else number(low)


def posterior_table(fit: Fit) -> Table:
    rows = [[_label(fit, name), fit.ask(_estimates)[name]] for name in fit.post.names]
    return Table("parameters", "Parameters", ["", "median (90% interval)"], rows)


def _estimates(post: Posterior) -> dict[str, str]:
    return {name: estimate(post, name) for name in post.names}


def _label(fit: Fit, name: str) -> str:
    plain = name.rstrip("12")
    label = _LABELS.get(name) or plain + f" of part {name[-1]}" * (plain != name)
    return titled(label, fit.unit * (plain in FAMILIES[str(fit.choice.family)].times))


@dataclass(frozen=True)
class _Maximum:
    found: MaximumLikelihood | None
    bounds: dict[str, tuple[float, float]]
    method: str
    notes: tuple[str, ...]


@data_cache(maxsize=2)
def _maximum(data: LifeData, family: str, population: str) -> _Maximum:
    try:
        found = LifeModel.default(data, family, population=population).maximum_likelihood(data)
    except InputError as error:
        # The reason alone: the advice that follows it is for Python.
        return _Maximum(None, {}, "", (str(error).partition(". ")[0].rstrip(".") + ".",))
    # Profiles through five parameters can take many seconds.
    method = "likelihood-ratio" if len(found.names) <= 3 else "wald"
    names = found.names
    if population == "single" and isinstance(FAMILIES[family], LogLocationScale):
        names += ("mu", "sigma")
    bounds = {name: found.interval(name, LEVEL, method) for name in names}
    return _Maximum(found, bounds, method, found.warnings)


@lru_cache(maxsize=2)
def _b_life_cells(found: MaximumLikelihood, share: float, method: str) -> list[str]:
    if (life := found.b_life(share)) == math.inf:
        return ["never", ""]
    ends = found.b_life_interval(share, LEVEL, method)
    return [number(life, _DIGITS), between(ends, digits=_DIGITS)]


def likelihood_tables(a: Answers) -> list[Table]:
    """The figures that other software prints. No table where the likelihood has no maximum."""
    fit, choice = a.fit, a.fit.choice
    if choice.family is None:
        return []
    maximum = _maximum(fit.data, choice.family, choice.population)
    if (found := maximum.found) is None:
        return []
    rows = [
        [_label(fit, name), number(found[name], _DIGITS), between(ends, digits=_DIGITS)]
        for name, ends in maximum.bounds.items()
    ]
    rows.append([titled(a.b_name, a.unit), *_b_life_cells(found, a.share, maximum.method)])
    rows.append(["log likelihood", f"{found.log_likelihood:,.3f}".replace("-", "−"), ""])
    header = ["", "estimate", f"90% {maximum.method.replace('wald', 'Wald')} bounds"]
    return [Table("likelihood", "Maximum likelihood, with no prior", header, rows)]


def likelihood_notes(a: Answers) -> list[str]:
    choice = a.fit.choice
    if choice.family is None:
        return []
    return list(_maximum(a.fit.data, choice.family, choice.population).notes)
