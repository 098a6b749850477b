"""A life model's priors by name: reading them, checking them, and what each says of the level."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from explorer.errors import InputError, finite
from explorer.models.life.effects import Effect
from explorer.models.life.family import LifeFamily
from explorer.models.life.populations import Single
from explorer.models.life.values import Values
from explorer.models.priors import Discrete, Gamma, Prior
from explorer.numerics.arrays import Array
from explorer.numerics.transform import POSITIVE, REAL, UNIT, Transform

#: A prior, or the number at which a parameter is fixed.
Belief = Prior | float
LOG_MEDIAN_HAZARD = math.log(math.log(2))
_NUMBER = r"(\d+\.?\d*(?:e[-+]?\d+)?|\.\d+)"


@dataclass(frozen=True)
class Level:
    """How the level of life is stated: as the parameter, a quantile, or a cumulative hazard."""

    name: str
    belief: Belief
    kind: Literal["parameter", "quantile", "hazard"]
    #: The quantile's log cumulative hazard, or the hazard's log age.
    log_place: float = 0.0

    def solve(self, family: LifeFamily, z: Array, transform: Transform, p: Values) -> None:
        """Set the level from the stated quantity."""
        place = np.full(z.shape, self.log_place)
        if self.kind == "parameter":
            p.set(str(family.level), z, transform)
        elif self.kind == "quantile":
            family.set_level(transform.log_value(z), place, p)
        else:
            family.set_level(place, transform.log_value(z), p)

    def coordinate(self, family: LifeFamily, p: Values) -> tuple[Array, Array | float]:
        """The stated quantity's coordinate, and the log of its slope against the level's."""
        level = p.coordinates[str(family.level)][0]
        if self.kind == "parameter":
            return level, 0.0
        place = np.full(level.shape, self.log_place)
        if self.kind == "quantile":
            x = family.log_time(place, p)
            return x, family.log_level_slope(x, p)
        log_total, log_hazard = family.log_hazards(place, p)
        return log_total, log_hazard - log_total + family.log_level_slope(place, p)

    def full_range(self, family: LifeFamily) -> Transform:
        return family.parameters[str(family.level)] if self.kind == "parameter" else POSITIVE


@dataclass(frozen=True)
class Part:
    """One part of the population: its level, and its other parameters by their plain names."""

    suffix: str
    others: Mapping[str, Belief]
    level: Level | None

    @property
    def has_quantile_past_threshold(self) -> bool:
        """Whether the level is stated as a quantile, which a threshold bounds from below."""
        return (
            self.level is not None and self.level.kind == "quantile" and "threshold" in self.others
        )


@dataclass(frozen=True)
class Priors:
    parts: tuple[Part, ...]
    share: Belief | None
    #: By the name of the coefficient.
    coefficients: Mapping[str, Belief]


def read_priors(given: Mapping[str, object], law: Single, effects: Mapping[str, Effect]) -> Priors:
    """It refuses a prior that is missing, has no parameter, or allows impossible values."""
    family, left = law.family, dict(given)
    own = [name + suffix for suffix in law.suffixes for name in family.parameters]
    own += ["share"] * law.has_share
    names = [*own, *effects]
    if len(set(names)) < len(names):
        twice = next(name for name in names if names.count(name) > 1)
        raise InputError(f"Two parameters would be called {twice!r}; rename one.", "priors")
    for column in effects:
        if any(level_kind(column, law, suffix) for suffix in law.suffixes):
            raise InputError(f"The column {column!r} has the name of a prior; rename it.", column)

    def take(name: str, allowed: Transform) -> Belief:
        if name not in left:
            raise InputError(
                f"priors has nothing for {name!r}. This model needs a prior or a number for "
                f"{', '.join(names)}; LifeModel.default(data, ...) supplies weak ones.",
                "priors",
            )
        return _checked(name, left.pop(name), allowed)

    parts = []
    for suffix in law.suffixes:
        level = None
        if family.level is not None:
            stated = [name for name in left if level_kind(name, law, suffix)]
            if len(stated) > 1:
                raise InputError(
                    f"{stated[0]!r} and {stated[1]!r} both say how long life is; keep one.",
                    "priors",
                )
            name = stated[0] if stated else family.level + suffix
            kind, place = level_kind(name, law, suffix) or ("parameter", 0.0)
            allowed = family.parameters[family.level] if kind == "parameter" else POSITIVE
            level = Level(name, take(name, allowed), kind, place)
        others = {
            name: take(name + suffix, allowed)
            for name, allowed in family.parameters.items()
            if name != family.level
        }
        parts.append(Part(suffix, others, level))
    share = take("share", UNIT) if law.has_share else None
    coefficients = {}
    for column, effect in effects.items():
        named = effect.names(column)
        shared = None
        if column in left or not all(name in left for name in named):
            shared = take(column, REAL)
        for name in named:
            coefficients[name] = take(name, REAL) if name in left or shared is None else shared
    # Until the data has named its groups, a group's own prior cannot be checked.
    open_groups = tuple(f"{name}[" for name, e in effects.items() if not getattr(e, "levels", True))
    if strangers := [name for name in left if not name.startswith(open_groups)]:
        instead = ""
        if family.level is not None:
            forms = "'B10', 'median' or 'H(500)'" if type(law) is Single else "the median"
            instead = f" In place of the {family.level} it takes {forms}."
        raise InputError(
            f"This model has no parameter {strangers[0]!r}; it has {', '.join(names)}.{instead}",
            "priors",
        )
    return Priors(tuple(parts), share, coefficients)


def level_kind(
    name: str, law: Single, suffix: str
) -> tuple[Literal["parameter", "quantile", "hazard"], float] | None:
    """How this name states the level of the part with this suffix; None if it does not."""
    if law.family.level is None:
        return None
    if name == law.family.level + suffix:
        return "parameter", 0.0
    if name == "median" + suffix:
        return "quantile", LOG_MEDIAN_HAZARD
    if suffix:
        return None
    # A defective population's B-life is not its part's, and may be infinite.
    if type(law) is Single and (found := re.fullmatch(rf"[Bb]{_NUMBER}", name)):
        if not 0 < float(found[1]) < 100:
            raise InputError(f"{name!r} must name a percentage between 0 and 100.", "priors")
        return "quantile", math.log(-math.log1p(-float(found[1]) / 100))
    if (found := re.fullmatch(rf"H\({_NUMBER}\)", name)) and 0 < float(found[1]) < math.inf:
        return "hazard", math.log(float(found[1]))
    return None


def _checked(name: str, belief: object, allowed: Transform) -> Belief:
    words = "from 0 to 1" if allowed.is_bounded else "positive"
    if not isinstance(belief, Prior):
        try:
            value = finite(belief, name)
        except InputError:
            raise InputError(
                f"The prior of {name} must be a number, or a prior such as ex.between(low, high); "
                f"not {belief!r:.60}.",
                name,
            ) from None
        if not allowed.low < value <= allowed.high and (name, value) != ("threshold", 0):
            raise InputError(f"{name} must be {words}, not {value:g}.", name)
        return value
    if isinstance(belief, Discrete):
        raise InputError(
            f"The prior of {name} must be continuous. For a few values, fit each as a number and "
            "weigh them by their evidence, or use PolyWeibull.",
            name,
        )
    if isinstance(belief, Gamma) and not belief.proper:
        raise InputError(f"The prior of {name} is improper; make a and b positive.", name)
    low, high = belief.support()
    if low < allowed.low or high > allowed.high:
        advice = "ex.Beta(p, q)" if allowed.is_bounded else "ex.between(low, high)"
        raise InputError(
            f"{name} must be {words}, but {belief} allows other values. Use {advice}.", name
        )
    return belief
