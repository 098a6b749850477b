"""A shape prior as its most likely value, its firmness and its bounds, for the pages that ask."""

from explorer.apps._shared import rounded
from explorer.models.priors import Beta, Gamma, Prior
from explorer.widgets.controls import Choice, Control, Settings, Slider, Span

SHAPE_SETTINGS = "law", "beta", "firmness", "low", "high"
LEAST_BOUND = 0.02
_LAWS = {"known": "known", "gamma": "above c", "beta": "from c to d"}


def shape_prior(settings: Settings, suffix: str = "") -> float | Prior:
    """With firmness 15, these are the two priors of Berger and Sun (1992), Example 1.3."""
    law, mode, firmness, low, high = (settings[name + suffix] for name in SHAPE_SETTINGS)
    if law == "known":
        return mode
    if law == "gamma":
        return Gamma(firmness, rounded((firmness - 1) / (mode - low), 10), shift=low)
    pull = 2 * (firmness - 1) / (high - low)
    p, q = (rounded(1 + pull * gap, 10) for gap in (mode - low, high - mode))
    return Beta(p, q, low, high)


def greatest_bound(mode: float) -> float:
    """How near the lower bound c may come to the most likely shape."""
    return rounded(0.95 * mode)


def shape_controls(
    suffix: str, mark: str, law: str, mode: float, low: float, high: float
) -> list[Control]:
    """The controls that `shape_prior` reads, opening on these values."""

    def uncertain(settings: Settings) -> bool:
        return settings["law" + suffix] != "known"

    def below(settings: Settings, _: object) -> Span:
        return Span(LEAST_BOUND, greatest_bound(settings["beta" + suffix]), clamp=True)

    def above(settings: Settings, _: object) -> Span:
        return Span(rounded(1.05 * settings["beta" + suffix]), 30, clamp=True)

    # fmt: off
    return [
        Choice("law" + suffix, f"shape β{mark} is", law, _LAWS,
               help="Above c: a gamma prior. From c to d: a beta prior."),
        Slider("beta" + suffix, f"most likely β{mark}", mode, 0.2, 10, log=True,
               help="Below 1 the cause fades with age; above 1 it is wear-out."),
        Slider("firmness" + suffix, "firmness", 15, 1.5, 500, log=True, when=uncertain,
               help="How closely the prior gathers round that value. Four times the firmness "
                    "about halves its spread."),
        Slider("low" + suffix, f"lower bound c{mark}", low, LEAST_BOUND, 10, step=0.01, span=below,
               when=uncertain, help="The scale has a finite sd only if a × c > 2."),
        Slider("high" + suffix, f"upper bound d{mark}", high, 0.2, 30, log=True, span=above,
               when=lambda s: s["law" + suffix] == "beta"),
    ]
    # fmt: on


def shape_changes(before: Settings, after: Settings, suffix: str = "") -> dict[str, float]:
    """Bounds that keep their ratio to the most likely shape as it moves."""
    factor = after["beta" + suffix] / before["beta" + suffix]
    low, high = (rounded(before[name + suffix] * factor, 4) for name in ("low", "high"))
    return {
        "low" + suffix: min(max(low, LEAST_BOUND), 10),
        "high" + suffix: min(max(high, 0.2), 30),
    }
