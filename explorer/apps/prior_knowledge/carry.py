"""Links that open the other pages on this prior, as nearly as each can hold it."""

import math

from explorer.apps._shape_prior import SHAPE_SETTINGS
from explorer.apps._shared import LEAST_TIME, MOST_TIME, rounded
from explorer.charts.view import Link
from explorer.models.poly_weibull import Cause
from explorer.models.priors import Prior
from explorer.widgets.controls import Settings

# The ranges of a on those pages.
_KNOWN_SHAPE_A, _YOUR_DATA_A = (0.2, 200), (0.01, 1e6)


def links(settings: Settings, cause: Cause) -> tuple[list[Link], str]:
    """The links, and a note on what changes on the way."""
    mode, j = settings.beta, "1" if settings.beta < 1 else "2"
    a, b = _within(cause, _YOUR_DATA_A)
    tau = rounded(cause.reference, 6)
    shapes = {name + j: settings[name] for name in SHAPE_SETTINGS}
    own = {"prior": "own", "model": "1", "a": a, "b": b, "reference": tau}
    own |= {"shape": mode, "shape_sigma": 0}
    changes = []
    if isinstance(prior := cause.shape, Prior):
        mean, spread = rounded(prior.mean(), 6), rounded(prior.std() / prior.mean(), 6)
        own |= {"shape_law": "gamma", "shape": mean, "shape_sigma": spread}
        changes = [
            "“Competing risks” takes the most likely shape as known",
            "“Your data” takes a gamma prior for it with the same mean and sd",
        ]
    found = [
        Link("Use it with unknown shapes", "unknown-shapes",
             shapes | {"a" + j: a, "tau" + j: tau, "b" + j: b}),
        Link("Use it on your data", "your-data", own),
    ]  # fmt: skip
    a, b = _within(cause, _KNOWN_SHAPE_A)
    log_b = math.log(b) + mode * math.log(cause.reference)
    if math.log(LEAST_TIME) < log_b < math.log(MOST_TIME):
        known = {"beta" + j: mode, "a" + j: a, "b" + j: rounded(math.exp(log_b), 6)}
        found.insert(0, Link("Use it in Competing risks", "competing-risks", known))
    if a in _KNOWN_SHAPE_A:
        changes.append(f"“Competing risks” stops at a = {a:g}, and keeps a/b")
    return found, "; ".join([f"On the two-cause pages it becomes cause {j}", *changes]) + "."


def _within(cause: Cause, limits: tuple[float, float]) -> tuple[float, float]:
    """a inside the limits, and the b that keeps the mean cumulative hazard a/b."""
    a = min(max(cause.a, limits[0]), limits[1])
    return rounded(a, 6), rounded(min(max(cause.b * (a / cause.a), LEAST_TIME), MOST_TIME), 6)
