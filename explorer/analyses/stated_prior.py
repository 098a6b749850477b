"""A prior in an engineer's words: a range for the shape or a B-life, or the last design's data."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import chdtrc

from explorer import decisions
from explorer.data.life import LifeData, checked_life_data
from explorer.decisions.likelihood import (
    likelihood_factors,
    log_cause_shares,
    row_blocks,
    row_log_likelihoods,
)
from explorer.decisions.prior_checks import CONFLICT_LEVEL
from explorer.errors import InputError, positive, probability
from explorer.models.life import FAMILIES, LifeModel
from explorer.models.poly_weibull import Cause, PolyWeibull
from explorer.models.poly_weibull.priors.defaults import MAX_CAUSES
from explorer.models.posterior import Posterior
from explorer.models.power_prior import PowerPrior
from explorer.models.priors import LogNormal, between
from explorer.models.registry import MODELS, NAMED, kind_of, name_of, recorded_causes

Range = tuple[float, float]
_POINTS = 1024
_PARTS = {"mixture": ("part 1", "part 2"), "defective+wear-out": ("defective", "wear-out")}


def stated_prior(
    data: LifeData,
    model: str | list[str] = "auto",
    *,
    shape: Range | None = None,
    b_life: Range | None = None,
    share: float = 0.10,
    mode: str | None = None,
    earlier: LifeData | None = None,
    weight: float = 0.5,
) -> Any:
    """A model with what you state as its prior, and the weak default for all the rest.

    Parameters
    ----------
    data : LifeData
        It gives the default priors their time scale.
    model : str or list of str
        A name as for `analyse`. "auto" is a Weibull law for each recorded mode, or else one.
        A list names the modes, of which some may not have failed yet.
    shape, b_life : (low, high), optional
        You are 90% sure that it lies in this range. Equal ends fix the shape.
    share : float
        The share failed at that B-life: 0.10 for B10.
    mode : str, optional
        The failure mode, cause or part that the ranges speak of, as if it acted alone.
    earlier : LifeData, optional
        The last design's data.
    weight : float
        What each of its units counts for, from 0 to 1.

    Returns
    -------
    A model, with `fit(data)`.

    Examples
    --------
    >>> data = ex.LifeData(failures=[410, 780], suspensions=[1000] * 6)
    >>> post = ex.stated_prior(data, shape=(1.5, 3), b_life=(200, 900)).fit(data)
    """
    names = checked_life_data(data).cause_names
    if isinstance(model, list):
        kind, names = NAMED, tuple(model)
    elif model in ("auto", NAMED, name_of(NAMED)):
        kind = NAMED if 1 < len(names) <= MAX_CAUSES else "1"
    else:
        kind = kind_of(model)
    return Statement(shape, b_life, share, mode, earlier, weight).model(kind, data, names)


def modes_of(kind: str, names: tuple[str, ...]) -> tuple[str, ...]:
    """What a range may speak of in this model; nothing where there is no choice."""
    if kind == NAMED:
        return names
    return ("early", "wear-out") if kind == "2" else _PARTS.get(kind, ())


def takes_b_life(kind: str) -> bool:
    """Whether the model is one law, so that a B-life of the whole unit fixes its level."""
    return kind != NAMED and MODELS[kind].family is not None and MODELS[kind].population == "single"


@dataclass(frozen=True)
class Statement:
    """The arguments of `stated_prior`."""

    shape: Range | None = None
    b_life: Range | None = None
    share: float = 0.10
    mode: str | None = None
    earlier: LifeData | None = None
    weight: float = 0.5

    def model(self, kind: str, data: LifeData, names: tuple[str, ...]) -> Any:
        """`names` are the recorded causes, for the model that has one Weibull law for each."""
        shape, life = _law(self.shape, "shape", fixes=True), _law(self.b_life, "b_life")
        share, modes = probability(self.share, "share"), modes_of(kind, names)
        if self.mode not in (modes or [None]) and (self.mode is not None or shape or life):
            known = ", ".join(f"{name!r:.60}" for name in modes)
            need = f"one of {known}" if modes else "left out, since this model has no modes"
            raise InputError(f"The mode that the ranges speak of must be {need}.", "mode")
        j = modes.index(self.mode) if self.mode else 0
        if kind == NAMED or MODELS[kind].causes:
            model: Any = _with_causes(kind, data, names, j, shape, share, life)
        else:
            model = _with_family(kind, data, j, shape, share, life)
        if self.earlier is None:
            return model
        return PowerPrior(model, as_seen(self.earlier, kind, data.unit, names), self.weight)


def _law(ends: Any, name: str, fixes: bool = False) -> Any:
    if ends is None:
        return None
    if not isinstance(ends, tuple | list | np.ndarray) or len(ends) != 2:
        raise InputError(f"{name} must be a range, (low, high).", name)
    low, high = (positive(end, name) for end in ends)
    if fixes and low == high:
        return low
    if high < low * (1 + 1e-6):
        what = "shape" if fixes else "B-life"
        raise InputError(
            f"The {what}'s range must rise, but it goes from {low:g} to {high:g}.", name
        )
    return between(low, high)


def _with_causes(
    kind: str,
    data: LifeData,
    names: tuple[str, ...],
    j: int,
    shape: Any,
    share: float,
    life: LogNormal | None,
) -> PolyWeibull:
    if kind == NAMED:
        causes = list(recorded_causes(names).default(data).causes)
    elif kind == "1" or not data.causes:
        causes = list(MODELS[kind].default(data).causes)
    else:
        raise InputError(
            "This model takes no recorded modes. Drop them with data.replace(causes=None).", "model"
        )
    cause = causes[j] if shape is None else replace(causes[j], shape=shape)
    causes[j] = cause if life is None else Cause.from_b_life(cause.shape, share, life, cause.name)
    return PolyWeibull(causes)


def _with_family(
    kind: str, data: LifeData, j: int, shape: Any, share: float, life: LogNormal | None
) -> LifeModel:
    choice, priors = MODELS[kind], {}
    if shape is not None:
        if "shape" not in FAMILIES[str(choice.family)].parameters:
            raise InputError(
                f"The {choice.title} model has no shape. Clear that range, or choose a Weibull.",
                "shape",
            )
        priors["shape" + str(j + 1) * (kind in _PARTS)] = shape
    if life is not None:
        if not takes_b_life(kind):
            raise InputError(
                f"The model “{choice.title}” takes no range for a B-life, which there depends on "
                "the share of weak units too. Clear that range, or choose a single family.",
                "b_life",
            )
        priors[f"B{100 * share:.12g}"] = life
    return LifeModel.default(data, choice.family, population=choice.population, priors=priors)


def as_seen(earlier: LifeData, kind: str, unit: str, names: tuple[str, ...]) -> LifeData:
    """The earlier data as this model takes it."""
    if not isinstance(earlier, LifeData):
        raise InputError("earlier must be LifeData, such as ex.read_life_data(FILE).", "earlier")
    if unit and earlier.unit and unit != earlier.unit:
        raise InputError(
            f"The last design's data is in {earlier.unit}, but yours is in {unit}. Convert it.",
            "earlier",
        )
    if kind != NAMED:
        return earlier.replace(causes=None, covariates={})
    if strangers := [name for name in earlier.cause_names if name not in names]:
        raise InputError(
            f"The last design's data has the mode {strangers[0]!r:.60}, which yours has not. "
            "Spell it as yours does, or mark those units as running if that mode is gone.",
            "earlier",
        )
    return earlier.replace(covariates={})


@dataclass(frozen=True, eq=False)
class Agreement:
    """Whether two sets of data could come from one law."""

    #: Of the likelihood-ratio test, with a degree of freedom for each parameter.
    p_value: float
    #: The posteriors from each alone.
    present: Posterior
    earlier: Posterior

    def warning(self, share: float = 0.10) -> str:
        """Empty unless they conflict."""
        if self.p_value >= CONFLICT_LEVEL:
            return ""
        old, new = (
            float(f"{decisions.b_life(post, share, points=_POINTS).median():.3g}")
            for post in (self.earlier, self.present)
        )
        chance = "p < 0.001" if self.p_value < 0.001 else f"p = {self.p_value:.3f}"
        lives = (f"{life:,.12g}".replace("inf", "never") for life in (old, new))
        return (
            f"The last design's data conflicts with yours in shape or in life ({chance}): alone "
            f"it gives a B{100 * share:.4g} of {next(lives)}, and yours {next(lives)}. Lower its "
            "weight, or check its unit."
        )


def agreement(data: LifeData, earlier: LifeData, model: str = "auto") -> Agreement:
    """Test whether the last design's data and the present data follow one law.

    Each maximum of the likelihood is taken over the points of a posterior under the default
    prior, so that one exists even without failures.

    Parameters
    ----------
    data, earlier : LifeData
    model : str
        As for `stated_prior`.

    Returns
    -------
    Agreement
        With `p_value` and `warning(share)`.
    """
    return agreement_under(stated_prior(data, model, earlier=earlier), data)


def agreement_under(prior: PowerPrior, data: LifeData) -> Agreement:
    """`prior` has the default priors."""
    sets, model = (data.replace(covariates={}), prior.earlier), prior.model
    present, earlier = model.fit(sets[0]), _for_its_ages(model, sets[1]).fit(sets[1])
    both = _for_its_ages(model, joined := sets[0] + sets[1]).fit(joined)
    together = [_log_likelihoods(both, rows) for rows in sets]
    apart = sum(
        max(_log_likelihoods(post, rows).max(), shared.max())
        for post, rows, shared in zip((present, earlier), sets, together, strict=True)
    )
    statistic = 2 * (apart - np.add(*together).max())
    return Agreement(float(chdtrc(len(both.names), max(statistic, 0))), present, earlier)


def _for_its_ages(model: PolyWeibull | LifeModel, data: LifeData) -> PolyWeibull | LifeModel:
    """The same model, with the default priors on the time scale of this data."""
    if isinstance(model, LifeModel):
        return LifeModel.default(data, model.family, population=model.population)
    reference = PolyWeibull.default(data.replace(causes=None), 1).causes[0].reference
    return PolyWeibull([replace(cause, reference=reference) for cause in model.causes])


def _log_likelihoods(post: Posterior, data: LifeData) -> Any:
    lives = post.predictive.lives(_POINTS)
    total = np.zeros(lives.size)
    for power, rows in likelihood_factors(data):
        for block, own in row_blocks(post, lives, rows, "Comparing the two sets of data"):
            logs = row_log_likelihoods(own, rows, block)
            total += power * rows.count[block] @ (logs + log_cause_shares(post, lives, rows, block))
    return total
