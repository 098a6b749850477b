"""From the prior's settings to what the user has stated, and that in words."""

from dataclasses import dataclass, replace
from functools import lru_cache

from explorer.analyses.stated_prior import Range, Statement
from explorer.charts.words import number
from explorer.data.life import LifeData
from explorer.data.reading import read_life_data
from explorer.errors import InputError
from explorer.models.poly_weibull import Cause, PolyWeibull
from explorer.models.priors import Beta, Gamma, LogNormal, Prior
from explorer.widgets.controls import Settings

#: The value of `prior_for` that sets the recorded modes aside.
WHOLE_UNIT = "whole unit"
#: The setting behind each argument of `stated_prior`.
FIELDS = {"shape": "shape_high", "b_life": "life_high", "mode": "prior_for"}
FIELDS |= {"earlier": "earlier_data", "weight": "earlier_weight"}


@dataclass(frozen=True)
class OwnPrior:
    """The user's a, b and shape prior for one cause, counted from 1."""

    cause: int
    shape: float | Prior
    a: float
    b: float
    reference: float

    def applied(self, default: PolyWeibull) -> PolyWeibull:
        causes = list(default.causes)
        j = min(self.cause, len(causes)) - 1
        causes[j] = Cause(self.shape, self.a, self.b, causes[j].name, self.reference)
        return PolyWeibull(causes)


def own_prior(settings: Settings) -> OwnPrior:
    return OwnPrior(
        settings.prior_cause, _own_shape(settings), settings.a, settings.b, settings.reference
    )


def _own_shape(s: Settings) -> float | Prior:
    # A spread below a thousandth cannot be told from none.
    if s.shape_sigma < 1e-3:
        return s.shape
    if s.shape_law == "lognormal":
        return LogNormal(s.shape, s.shape_sigma)
    above, variance = s.shape - s.shape_least, (s.shape * s.shape_sigma) ** 2
    if s.shape_law == "gamma":
        return Gamma(above**2 / variance, above / variance, s.shape_least)
    below = s.shape_most - s.shape
    if (pull := (above * below / variance - 1) / (above + below)) <= 0:
        raise InputError(
            "No beta law between those bounds has so much doubt. Lower it, or widen the bounds.",
            "shape_sigma",
        )
    return Beta(pull * above, pull * below, s.shape_least, s.shape_most)


def b_name(percent: float) -> str:
    return f"B{number(percent, trim=True)}"


def statement(s: Settings, modes: tuple[str, ...]) -> tuple[Statement | None, tuple[str, ...]]:
    """What is stated in full, and an invitation to finish each thing that is not."""
    invitations: list[str] = []

    def ends(name: str, what: str) -> Range | None:
        low, high = s[f"{name}_low"], s[f"{name}_high"]
        if (low is None) != (high is None):
            end = "lower" if low is None else "upper"
            invitations.append(
                f"Give the {end} end of your range for {what} too. Until then it is not used."
            )
        # One slider may be dragged past the other; the range between them is still meant.
        return None if low is None or high is None else (min(low, high), max(low, high))

    shape, life = ends("shape", "the shape"), ends("life", b_name(s.life_share))
    if (shape or life) and modes and s.prior_for not in modes:
        known = " or ".join(f"“{name}”" for name in modes)
        invitations.append(f"Say which mode your range is for: {known}. Until then it is not used.")
        shape = life = None
    earlier = _read(s.earlier_data) if s.earlier_data.strip() else None
    said = Statement(shape, mode=s.prior_for if modes and (shape or life) else None)
    if life:
        said = replace(said, b_life=life, share=s.life_share / 100)
    if earlier is not None and s.earlier_weight:
        said = replace(said, earlier=earlier, weight=s.earlier_weight)
    return None if said == Statement() else said, tuple(invitations)


@lru_cache(maxsize=2)
def _read(text: str) -> LifeData:
    try:
        earlier = read_life_data(text.encode(errors="replace"))
    except InputError as error:
        raise InputError(
            "The last design's data cannot be read as it stands. Give it the columns “time” and "
            f"“status”, with F for failed and S for running. {error}",
            "earlier_data",
        ) from None
    if not earlier.n_units:
        raise InputError("The last design's data has no unit with a time above 0.", "earlier_data")
    return earlier


def in_words(prior: OwnPrior | Statement | None, unit: str, whose: str, shape_name: str) -> str:
    """A phrase that can follow "under". `whose` names the cause, where there are several."""
    if prior is None:
        return "the weak default prior"
    whose, unit = f" for {whose}" * bool(whose), f" {unit}" * bool(unit)
    if isinstance(prior, OwnPrior):
        shape = prior.shape
        ends = shape.interval(0.9) if isinstance(shape, Prior) else (shape, shape)
        a, b, age = _typed(prior.a, 3), _typed(prior.b, 3), _typed(prior.reference)
        return (
            f"your own prior{whose} ({_range('shape', ends, 3)}; as if {a} failures among {b} "
            f"units run to {age}{unit})"
        )
    ranges = [_range(shape_name, prior.shape)] if prior.shape else []
    ranges += [_range(b_name(100 * prior.share), prior.b_life) + unit] if prior.b_life else []
    sure = ", 90% sure" * bool(prior.b_life or (prior.shape and prior.shape[0] < prior.shape[1]))
    parts = [" and ".join(ranges) + whose + sure] if ranges else []
    if prior.earlier is not None:
        counts = prior.earlier.replace(unit="", covariates={}).describe()
        parts.append(f"the last design's {counts}, at weight {_typed(prior.weight)}")
    return f"your prior ({'; '.join(parts)})"


def _typed(value: float, digits: int = 6) -> str:
    return number(value, digits, trim=True)


def _range(name: str, ends: Range, digits: int = 6) -> str:
    low, high = (_typed(end, digits) for end in ends)
    return f"{name} {low}" if low == high else f"{name} between {low} and {high}"
