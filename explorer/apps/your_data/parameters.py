"""A model's parameters in the field's words: the posterior, and maximum likelihood beside it."""

import math
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any

import numpy as np

from explorer import decisions
from explorer.analyses.accelerated.modes import data_by_mode, why_inseparable
from explorer.apps._bounds import Bounds, Ends
from explorer.apps._decisions import MANY_POINTS
from explorer.apps.your_data.answers import Answers
from explorer.apps.your_data.fitting import Fit
from explorer.charts.palette import cause_color
from explorer.charts.view import Table
from explorer.charts.words import number, titled
from explorer.data.columns import data_cache
from explorer.data.life import LifeData
from explorer.errors import InputError
from explorer.models.life import FAMILIES, LifeModel
from explorer.models.life.family import LogLocationScale
from explorer.models.life.maximum_likelihood import MaximumLikelihood
from explorer.models.posterior import Posterior
from explorer.numerics.arrays import Array, safe_exp, safe_log
from explorer.numerics.distributions.base import Distribution
from explorer.numerics.distributions.sample import Sample

_LABELS = {"mu": "μ = log scale", "sigma": "σ = 1/shape", "share": "defective share"}
_WEIBULL = {"shape": "shape β", "scale": "characteristic life η"}
_write = partial(number, digits=4)


@dataclass(frozen=True)
class Parameter:
    """`name` is that of maximum likelihood, and `cause` counts from 0."""

    name: str
    label: str
    unit: str
    law: Distribution
    cause: int = 0


def cause_points(post: Posterior) -> tuple[Array, Array]:
    """Each Weibull cause's shapes and scales at the posterior points: quicker than marginals."""
    lives: Any = post.predictive.lives(MANY_POINTS)
    age = post.data.times.max(keepdims=True)
    heights = safe_log(lives.cumulative_hazard_by_cause(age)[..., 0])
    return lives.shapes, safe_exp(np.clip(np.log(age) - heights / lives.shapes, -690, 690))


def parameters(fit: Fit) -> list[Parameter]:
    return fit.ask(_parameters, fit)


def _parameters(post: Posterior, fit: Fit) -> list[Parameter]:
    if fit.causes:
        return [
            Parameter(name, _WEIBULL[name], fit.unit * (name == "scale"), Sample(values), j)
            for j, pair in enumerate(zip(*fit.ask(cause_points), strict=True))
            for name, values in zip(_WEIBULL, pair, strict=True)
        ]
    if "alpha" in post.names:
        scale = decisions.b_life(post, math.exp(-1), points=MANY_POINTS)
        laws = {"shape": post["alpha"], "scale": scale}
    else:
        names = sorted(post.names, key=_place)
        if fit.choice.family in ("lognormal", "loglogistic"):
            names = ["sigma", "mu", "scale"]
        laws = {name: post[name] for name in names}
    return [Parameter(name, *_label(fit, name), law) for name, law in laws.items()]


def _place(name: str) -> tuple[int, bool]:
    """Part by part, each with its shape first."""
    return int(name[-1]) if name[-1].isdigit() else 0, "shape" not in name


def _label(fit: Fit, name: str) -> tuple[str, str]:
    """The words for a parameter, and its unit."""
    plain, family = name.rstrip("12"), str(fit.choice.family)
    labels = _LABELS | (_WEIBULL if family == "weibull" else {})
    if fit.choice.population == "mixture":
        labels["share"] = "share of part 1"
    label = labels.get(plain, plain) + f" of part {name[-1]}" * (plain != name)
    return label, fit.unit * (plain in FAMILIES[family].times)


def _maximum(data: LifeData, family: str, population: str) -> MaximumLikelihood | str:
    """The estimate, or why there is none."""
    try:
        return LifeModel.default(data, family, population=population).maximum_likelihood(data)
    except InputError as error:
        # The reason alone: the advice that follows it is for Python.
        return str(error).partition(". ")[0].rstrip(".") + "."


@data_cache(maxsize=4)
def _maxima(
    data: LifeData, family: str | None, population: str, modes: tuple[str, ...]
) -> tuple[dict[int, MaximumLikelihood], list[str]]:
    if family is not None:
        found = _maximum(data, family, population)
        return ({}, [found]) if isinstance(found, str) else ({0: found}, list(found.warnings))
    if not modes or not data.causes or why_inseparable(data):
        return {}, ["Maximum likelihood is given for causes only if every failure names its own."]
    by_mode, maxima, notes = data_by_mode(data), {}, []
    for j, mode in enumerate(modes):
        found = _maximum(by_mode[mode], "weibull", "single") if mode in by_mode else "No failure."
        if isinstance(found, str):
            notes.append(f"For “{mode}”: {found}")
        else:
            maxima[j] = found
    if data.n_left or data.n_interval:
        notes.append("For maximum likelihood, a unit lost to another mode runs to mid-interval.")
    return maxima, notes


def maxima(fit: Fit) -> tuple[dict[int, MaximumLikelihood], list[str]]:
    """Maximum likelihood by cause, or at 0 for a model without causes; and the notes on it."""
    modes = tuple(fit.cause_labels) * (fit.kind == "named")
    return _maxima(fit.data, fit.choice.family, fit.choice.population, modes)


@lru_cache(maxsize=64)
def likelihood_ends(found: MaximumLikelihood, name: str, level: float, method: str) -> Ends:
    return found.interval(name, level, method)


def _likelihood_cell(found: MaximumLikelihood | None, name: str, bounds: Bounds) -> str:
    if found is None:
        return "–"
    ends = likelihood_ends(found, name, bounds.central, "wald")
    return f"{_write(found[name])} ({bounds.words(ends, _write)})"


def parameter_table(a: Answers) -> Table:
    return a.fit.ask(_parameter_table, a.fit, a.bounds)


def posterior_cells(fit: Fit, bounds: Bounds) -> list[str]:
    return fit.ask(_posterior_cells, fit, bounds)


def _posterior_cells(_: Posterior, fit: Fit, bounds: Bounds) -> list[str]:
    return [bounds.figure(each.law) for each in parameters(fit)]


def _parameter_table(_: Posterior, fit: Fit, bounds: Bounds) -> Table:
    found, several, rows = maxima(fit)[0], len(fit.causes) > 1, []
    for each, cell in zip(parameters(fit), posterior_cells(fit, bounds), strict=True):
        label = f"{fit.cause_labels[each.cause]}: {each.label[-1]}" if several else each.label
        rows.append([titled(label, each.unit), cell])
        if found:
            rows[-1].append(_likelihood_cell(found.get(each.cause), each.name, bounds))
    header = ["", f"median ({bounds.name})", *["maximum likelihood (Wald)"] * bool(found)]
    colors = [cause_color(each.cause) for each in parameters(fit)] * several
    title = "Each cause's shape β and characteristic life η" if several else "Parameters"
    return Table("parameters", title, header, rows, colors=colors, wide=False)


@lru_cache(maxsize=2)
def _b_life_cells(found: MaximumLikelihood, share: float, method: str, bounds: Bounds) -> list[str]:
    if (life := found.b_life(share)) == math.inf:
        return ["never", ""]
    return [
        _write(life),
        bounds.words(found.b_life_interval(share, bounds.central, method), _write),
    ]


def likelihood_tables(a: Answers) -> list[Table]:
    """One family's estimate in full. No table where the likelihood has no maximum."""
    fit, choice = a.fit, a.fit.choice
    if choice.family is None or (found := maxima(fit)[0].get(0)) is None:
        return []
    # Profiles through five parameters can take many seconds.
    method = "likelihood-ratio" if len(found.names) <= 3 else "wald"
    names = found.names
    if choice.population == "single" and isinstance(FAMILIES[choice.family], LogLocationScale):
        names += ("mu", "sigma")
    rows = [
        [
            titled(*_label(fit, name)),
            _write(found[name]),
            a.bounds.words(likelihood_ends(found, name, a.bounds.central, method), _write),
        ]
        for name in names
    ]
    rows.append([titled(a.b_name, a.unit), *_b_life_cells(found, a.share, method, a.bounds)])
    rows.append(["log likelihood", f"{found.log_likelihood:,.3f}".replace("-", "−"), ""])
    header = ["", "estimate", f"{a.bounds.percent} {method.replace('wald', 'Wald')} bounds"]
    return [Table("likelihood", "Maximum likelihood, with no prior", header, rows)]
