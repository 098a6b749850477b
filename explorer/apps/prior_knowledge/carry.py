"""Links that open the other pages on this prior, as nearly as each can hold it."""

import math
from typing import Any

from scipy.special import ndtri

from explorer import decisions
from explorer.apps._shape_prior import SHAPE_SETTINGS
from explorer.apps._shared import LEAST_TIME, MOST_TIME, rounded
from explorer.apps.prior_knowledge.statement import Answer, stated
from explorer.charts.standard import LIVE_POINTS
from explorer.charts.view import Link
from explorer.charts.words import between
from explorer.models.poly_weibull import Cause
from explorer.models.priors import Beta, LogNormal, Prior
from explorer.widgets.controls import Settings

# The ranges of a on those pages.
_KNOWN_SHAPE_A, _YOUR_DATA_A = (0.2, 200), (0.01, 1e6)
_SCALE_SHARE = rounded(-100 * math.expm1(-1), 6)


def links(settings: Settings, found: Answer) -> tuple[list[Link], list[str]]:
    """The links, and notes on what changes on the way."""
    cause, mode, j = found.cause, settings.beta, "1" if settings.beta < 1 else "2"
    a, b = _within(cause, _YOUR_DATA_A)
    shapes = {name + j: settings[name] for name in SHAPE_SETTINGS}
    link, arrives = (_as_typed if found.objection else _as_shown)(settings, found)
    changes = ["“Competing risks” takes the most likely shape as known"] * isinstance(
        cause.shape, Prior
    )
    listed = [
        Link("Use it with unknown shapes", "unknown-shapes",
             shapes | {"a" + j: a, "tau" + j: rounded(cause.reference, 6), "b" + j: b}),
        link,
    ]  # fmt: skip
    a, b = _within(cause, _KNOWN_SHAPE_A)
    log_b = math.log(b) + mode * math.log(cause.reference)
    if math.log(LEAST_TIME) < log_b < math.log(MOST_TIME):
        known = {"beta" + j: mode, "a" + j: a, "b" + j: rounded(math.exp(log_b), 6)}
        listed.insert(0, Link("Use it in Competing risks", "competing-risks", known))
    if a in _KNOWN_SHAPE_A:
        changes.append(f"“Competing risks” stops at a = {a:g}, and keeps a/b")
    on_the_way = "; ".join([f"On the two-cause pages it becomes cause {j}", *changes])
    return listed, [f"{on_the_way}.", arrives]


def _as_shown(settings: Settings, found: Answer) -> tuple[Link, str]:
    """The very same prior, for "Your data"."""
    cause, (a, b) = found.cause, _within(found.cause, _YOUR_DATA_A)
    own: dict[str, Any] = {"prior": "own", "model": "1", "a": a, "b": b}
    own |= {"reference": rounded(cause.reference, 6), "shape": settings.beta, "shape_sigma": 0}
    if isinstance(prior := cause.shape, Prior):
        mean, spread = rounded(prior.mean(), 6), rounded(prior.std() / prior.mean(), 6)
        own |= {"shape": mean, "shape_sigma": spread, "shape_least": cause.least_shape}
        own |= {"shape_law": "gamma"}
        if isinstance(prior, Beta):
            own |= {"shape_law": "beta", "shape_most": prior.high}
    ends = decisions.b_life(found.prior, 0.1, points=LIVE_POINTS).interval(0.9)
    return Link("Use it on your data", "your-data", own), (
        f"“Your data” gets this very prior, which is 90% sure that B10 is from "
        f"{between(ends, settings.unit, 2)}. If what you know is a range for B10, type it there."
    )


def _as_typed(settings: Settings, found: Answer) -> tuple[Link, str]:
    """The nearest prior is not what was said, and may be far firmer; so ranges go instead."""
    shape, (early, late) = found.cause.shape, stated(settings)
    low, high = shape.interval(0.9) if isinstance(shape, Prior) else (shape, shape)
    said = {"model": "1", "shape_low": rounded(low, 4), "shape_high": rounded(high, 4)}
    if settings.way == "scale" and late > 1.001 * early:
        first, second = ndtri(found.levels)
        sigma = math.log(late / early) / (second - first)
        # Two chances that nearly meet can put the 90% range past any number.
        if sigma < 100:
            ends = LogNormal(early * math.exp(-first * sigma), sigma).interval(0.9)
            said |= {"life_low": rounded(ends[0], 6), "life_high": rounded(ends[1], 6)}
            return Link("Use it on your data", "your-data", said | {"life_share": _SCALE_SHARE}), (
                "“Your data” gets the range that you typed, not the nearest: θ is its B63.2."
            )
    return Link("Use the shape on your data", "your-data", said), (
        "“Your data” gets the shape's range alone, since the nearest prior is not what you said. "
        "You can type a range for B10 there."
    )


def _within(cause: Cause, limits: tuple[float, float]) -> tuple[float, float]:
    """a inside the limits, and the b that keeps the mean cumulative hazard a/b."""
    a = min(max(cause.a, limits[0]), limits[1])
    return rounded(a, 6), rounded(min(max(cause.b * (a / cause.a), LEAST_TIME), MOST_TIME), 6)
