"""The prior's controls and code."""

from collections.abc import Callable

from explorer.analyses.stated_prior import Statement
from explorer.apps._shared import LEAST_TIME, MOST_TIME, longest_time, rounded
from explorer.apps.your_data.fitting import (
    Fit,
    has_causes,
    is_own,
    modes_for,
    shown_data,
    uses_names,
)
from explorer.apps.your_data.stated import WHOLE_UNIT, b_name
from explorer.data.life import LifeData
from explorer.models.poly_weibull.priors.defaults import MAX_CAUSES
from explorer.models.priors import Prior
from explorer.models.registry import MODELS, NAMED, name_of
from explorer.widgets.controls import Choice, Group, Options, Pick, Settings, Slider, Span, Text


def _cause(settings: Settings, data: LifeData | None) -> Span:
    shown = shown_data(data)
    named = len(shown.cause_names) if uses_names(shown) else 2
    causes = named if settings.model == "auto" else max(MODELS[settings.model].causes, 1)
    return Span(1, causes, causes, clamp=True)


def _reference(settings: Settings, data: LifeData | None) -> Span:
    shown = shown_data(data)
    oldest = longest_time(shown)
    return Span(rounded(oldest / 100, 1), rounded(5 * oldest, 1), oldest, unit=shown.unit)


def _shapes(settings: Settings, data: LifeData | None) -> Span:
    return Span(0.3, 10, unset="not given")


def _lives(first: bool) -> Callable[[Settings, LifeData | None], Span]:
    def span(settings: Settings, data: LifeData | None) -> Span:
        shown, label = shown_data(data), f"{b_name(settings.life_share)} is between" * first
        oldest = longest_time(shown)
        low, high = rounded(oldest / 100, 1), rounded(20 * oldest, 1)
        return Span(low, high, unit=shown.unit, unset="not given", label=label)

    return span


def _modes(settings: Settings, data: LifeData | None) -> Options:
    if not (modes := modes_for(settings, shown_data(data))):
        return Options({}, "")
    whole = {WHOLE_UNIT: "the whole unit, as one Weibull"} if settings.model == "auto" else {}
    return Options({"": "choose one", **{name: name for name in modes}, **whole}, "")


def _least(settings: Settings, data: LifeData | None) -> Span:
    return Span(0, rounded(0.999 * settings.shape, 6), clamp=True)


def _most(settings: Settings, data: LifeData | None) -> Span:
    return Span(rounded(1.001 * settings.shape, 6), 1000, 10 * settings.shape, clamp=True)


def _several(settings: Settings) -> bool:
    return settings.model == "auto" or MODELS[settings.model].causes > 1


def _in_words(settings: Settings) -> bool:
    return not is_own(settings)


def _given(*names: str) -> Callable[[Settings], bool]:
    """Whether an end of one of these ranges is given."""
    ends = [f"{name}_{end}" for name in names for end in ("low", "high")]
    return lambda s: _in_words(s) and any(s[end] is not None for end in ends)


def _law_is(*laws: str) -> Callable[[Settings], bool]:
    return lambda s: is_own(s) and s.shape_sigma > 0 and s.shape_law in laws


_LAWS = {"lognormal": "log-normal", "gamma": "gamma", "beta": "beta"}
_SURE = "You are 90% sure that it lies in this range. Empty a box to take it back."

# fmt: off
PRIOR_GROUP = Group("Prior: what you already know", [
    Slider("shape_low", "shape is between", None, 0.01, 1000, log=True, span=_shapes,
           when=_in_words, help=f"{_SURE} Equal ends fix the shape."),
    Slider("shape_high", "and", None, 0.01, 1000, log=True, span=_shapes, when=_in_words,
           help="The upper end of the shape's range."),
    Slider("life_low", "B-life is between", None, LEAST_TIME, MOST_TIME, log=True,
           span=_lives(True), when=_in_words, help=_SURE),
    Slider("life_high", "and", None, LEAST_TIME, MOST_TIME, log=True, span=_lives(False),
           when=_in_words, help="The upper end of the B-life's range."),
    Slider("life_share", "at the share failed", 10, 0.01, 90, log=True, unit="%",
           when=_given("life"), help="Which B-life your range speaks of: 10% for B10."),
    Pick("prior_for", "for the mode", None, _modes, when=_given("shape", "life"),
         help="State the mode as if it acted alone. The others keep the weak default."),
    Text("earlier_data", "last design's data", "", lines=2, longest=1_000_000, private=True,
         placeholder="Paste its rows, with their headings", when=_in_words),
    Slider("earlier_weight", "its weight", 0.5, 0, 1, step=0.01,
           when=lambda s: _in_words(s) and s.earlier_data.strip(),
           help="What one of its units counts for, against one of yours."),
    Choice("prior", "say it as", "default", {"default": "ranges or data", "own": "a, b and β"},
           when=has_causes, help="Whatever you leave out keeps the weak default. a, b and β are "
                                 "the terms of “What do you already know?”."),
    Slider("prior_cause", "for cause", None, 1, MAX_CAUSES, integer=True, span=_cause,
           when=lambda s: is_own(s) and _several(s), help="The other causes keep the default."),
    Slider("shape", "shape β", 1.5, 0.05, 200, log=True, when=is_own,
           help="Below 1, early failures; above 1, wear-out. The median of a log-normal prior, "
                "or the mean of another."),
    Slider("shape_sigma", "doubt about β", 1, 0, 2, step=0.01, when=is_own,
           help="The sd of log β, or for another law the sd over the mean. 0 means β is known."),
    Choice("shape_law", "law of β", "lognormal", _LAWS, when=_law_is(*_LAWS)),
    Slider("shape_least", "β is above", 0, 0, 200, step=0.01, span=_least,
           when=_law_is("gamma", "beta")),
    Slider("shape_most", "β is below", None, 0.05, 1000, log=True, span=_most,
           when=_law_is("beta")),
    Slider("a", "as if a failures", 0.5, 0.01, 1e6, log=True, when=is_own,
           span=lambda s, d: Span(0.1, 1000),
           help="The prior counts as much as this many failures."),
    Slider("b", "among b units", 0.05, LEAST_TIME, MOST_TIME, log=True, when=is_own,
           span=lambda s, d: Span(0.01, 1e5),
           help="The cumulative hazard at the reference age is Gamma(a, b)."),
    Slider("reference", "run to the age τ", None, LEAST_TIME, MOST_TIME, log=True, when=is_own,
           span=_reference, help="The reference age."),
], color="prior")
# fmt: on


def prior_code(settings: Settings, fit: Fit) -> str:
    """The model as a Python expression, on data that is named `observed`."""
    if (said := fit.prior) is None:
        return fit.choice.code
    if not isinstance(said, Statement):
        causes = "".join(
            f"    ex.Cause({'ex.' * isinstance(c.shape, Prior)}{c.shape!r}, a={c.a!r}, b={c.b!r}, "
            f"name={c.name!r}, reference={c.reference!r}),\n"
            for c in fit.causes
        )
        return f"ex.PolyWeibull([\n{causes}])"
    model = fit.cause_labels if fit.kind == NAMED else name_of(fit.kind)
    given = ["observed", repr(model)]
    given += [f"shape={said.shape!r}"] * bool(said.shape)
    given += [f"b_life={said.b_life!r}, share={said.share!r}"] * bool(said.b_life)
    given += [f"mode={said.mode!r}"] * bool(said.mode)
    if said.earlier is not None:
        text = settings.earlier_data.encode(errors="replace")
        given += [f"earlier=ex.read_life_data({text!r}), weight={said.weight!r}"]
    return f"ex.stated_prior({', '.join(given)})"
