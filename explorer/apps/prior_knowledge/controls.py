"""The page's controls."""

from collections.abc import Callable

from explorer.apps._shape_prior import shape_controls
from explorer.widgets.controls import Choice, Group, Settings, Slider, Span

TABS = {"implied": "What it implies", "limits": "How sure can you be?"}
WAYS = {
    "life": "two quantiles of life",
    "scale": "two quantiles of the scale",
    "moments": "the scale's mean and sd",
}
UNITS = ("hours", "days", "years", "cycles", "km", "miles")
SHORTEST, LONGEST = 1e-15, 1e15
_REFERENCES = {"middle": "mid-statement", "one": "1, as in the paper", "own": "my own"}


def _time(name: str, label: str, default: float, when: Callable[[Settings], bool]) -> Slider:
    def travel(settings: Settings, _: object) -> Span:
        return Span(1, 1e6, unit=settings.unit)

    return Slider(name, label, default, SHORTEST, LONGEST, log=True, span=travel, when=when)


def _said_as(*ways: str) -> Callable[[Settings], bool]:
    return lambda settings: settings.way in ways


# fmt: off
GROUPS = [
    Group("What you know", [
        Choice("way", "say it as", "life", WAYS,
               help="Life is what one unit does. The scale θ is the age by which 63% of all units "
                    "fail. Switching restates the present prior."),
        Choice("unit", "in", "hours", {unit: unit for unit in UNITS}),
        Slider("early_share", "first chance", 10, 0.1, 49, log=True, unit="%",
               when=_said_as("life", "scale")),
        _time("early_life", "that a unit fails by", 500, _said_as("life")),
        _time("early_scale", "that θ is below", 1000, _said_as("scale")),
        Slider("late_share", "second chance", 90, 50, 99.9, step=0.1, unit="%",
               when=_said_as("life", "scale")),
        _time("late_life", "that a unit fails by", 4000, _said_as("life")),
        _time("late_scale", "that θ is below", 4000, _said_as("scale")),
        _time("mean", "mean of θ", 2000, _said_as("moments")),
        _time("sd", "sd of θ", 1000, _said_as("moments")),
    ]),
    Group("Shape", shape_controls("", "", "gamma", 2.0, 1.0, 4.0)),
    Group("Reference time", [
        Choice("reference", "τ is", "middle", _REFERENCES,
               help="The age at which a and b speak. With an uncertain shape, a τ far from your "
                    "statement leaves the scale very uncertain whatever a is."),
        _time("tau", "reference time τ", 1000, lambda s: s.reference == "own"),
    ]),
]
# fmt: on
