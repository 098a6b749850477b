"""From the settings to a statement, and from that to a prior."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from explorer.apps._shape_prior import shape_changes, shape_prior
from explorer.apps._shared import rounded
from explorer.apps.prior_knowledge.controls import LONGEST, SHORTEST
from explorer.data.life import LifeData
from explorer.errors import InputError
from explorer.models.poly_weibull import Cause, PolyWeibull
from explorer.models.poly_weibull.posterior import PolyWeibullPosterior
from explorer.models.poly_weibull.priors import elicit
from explorer.models.priors import Prior
from explorer.widgets.controls import Settings

SOLVERS: dict[str, Callable[..., Cause]] = {
    "life": elicit.from_life_quantiles,
    "scale": elicit.from_scale_quantiles,
    "moments": elicit.from_mean_and_sd,
}
#: The two settings that hold each kind of statement.
FIELDS = {
    "life": ("early_life", "late_life"),
    "scale": ("early_scale", "late_scale"),
    "moments": ("mean", "sd"),
}
Pair = tuple[float, float]


@dataclass(frozen=True)
class Answer:
    """The prior for a statement; or, with an `objection`, for the nearest that has one."""

    cause: Cause
    levels: Pair
    met: Pair
    objection: str = ""

    @cached_property
    def prior(self) -> PolyWeibullPosterior:
        return PolyWeibull([self.cause]).fit(LifeData())

    def restated(self, way: str) -> Pair:
        """The two figures that say this prior in that way; a moment may be infinite."""
        scale = self.prior["theta1"]
        if way == "moments":
            return scale.mean(), scale.std()
        early, late = (scale if way == "scale" else self.prior.predictive).ppf(self.levels)
        return float(early), float(late)


def stated(settings: Settings) -> Pair:
    first, second = FIELDS[settings.way]
    return settings[first], settings[second]


def levels(settings: Settings) -> Pair:
    return rounded(settings.early_share / 100, 12), rounded(settings.late_share / 100, 12)


def reference(settings: Settings) -> float | None:
    return {"middle": None, "one": 1.0, "own": settings.tau}[settings.reference]


def arguments(way: str, chances: Pair, figures: Pair) -> dict[str, Any]:
    """A statement as its solver takes it."""
    if way == "moments":
        return dict(zip(("mean", "sd"), figures, strict=True))
    return {"quantiles": dict(zip(chances, figures, strict=True))}


def answer(settings: Settings) -> Answer:
    way, figures = settings.way, stated(settings)
    if way != "moments" and figures[0] > figures[1]:
        raise InputError("The second age must not be before the first.", FIELDS[way][1])
    return _answer(way, shape_prior(settings), levels(settings), figures, reference(settings))


@lru_cache(maxsize=4)
def _answer(
    way: str, shape: float | Prior, chances: Pair, figures: Pair, tau: float | None
) -> Answer:
    asked = arguments(way, chances, figures)
    try:
        return Answer(SOLVERS[way](shape, **asked, reference=tau), chances, figures)
    except elicit.NoSolution as error:
        near = asked | error.nearest
        first, second = (near if way == "moments" else near["quantiles"]).values()
        cause = SOLVERS[way](shape, **near, reference=tau)
        return Answer(cause, chances, (first, second), str(error))


def in_range(*times: float) -> bool:
    return all(SHORTEST <= time <= LONGEST for time in times)


def keep_in_step(name: str, before: Settings, after: Settings, _: Any) -> dict[str, float]:
    """One age pushes the other along, and a new way of saying it opens on the present prior."""
    if name == "beta":
        return shape_changes(before, after)
    if name == "way":
        try:
            figures = answer(before).restated(after.way)
        except InputError:
            return {}
        restated = zip(FIELDS[after.way], figures, strict=True)
        return {field: rounded(x) for field, x in restated} if in_range(*figures) else {}
    for early, late in (FIELDS["life"], FIELDS["scale"]):
        if name in (early, late) and after[early] >= after[late]:
            other, factor = (late, 1.1) if name == early else (early, 1 / 1.1)
            return {other: rounded(np.clip(factor * after[name], SHORTEST, LONGEST))}
    return {}
