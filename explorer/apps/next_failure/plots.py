"""The charts of predictions and of the joint posterior."""

import numpy as np

from explorer.apps.next_failure.scene import Prediction, drawable
from explorer.charts import Axis, Band, Chart, Contours, Line, Rule
from explorer.charts.chart import Mark
from explorer.charts.standard import credible_levels
from explorer.charts.words import between, titled
from explorer.models.inverse_weibull.posterior import QuadraturePosterior
from explorer.numerics.arrays import Array

_CURVE_POINTS, _CONTOUR_NODES = 57, 44


def _times(prediction: Prediction) -> tuple[Array, bool]:
    """Times that show the law, closer near its start, and whether they need a log axis."""
    first, low, middle, high, last = drawable(prediction.quantiles)
    start, steps = prediction.start, np.linspace(0, 1, _CURVE_POINTS)
    log = bool(high > 8 * middle)
    if log:
        # A log axis with a long tail needs its points where the mass is.
        ends = np.log([max(first, low / 30), min(last, high * 30)]) - np.log(middle)
        left, right = np.arcsinh(ends)
        t = np.exp(np.log(middle) + np.sinh(left + (right - left) * steps))
    else:
        # Small shapes give the density a thin spike at age 0, which would flatten the rest.
        first, last = max(first, low / 3), min(last, middle + 2 * (high - middle))
        t = first + (last - first) * steps**1.5
    return np.unique(np.concatenate([t[t > start], [low, high]])), log


def prediction_charts(prediction: Prediction, key: str, unit: str, color: str) -> list[Chart]:
    """The predictive density with its 95% interval shaded, and the survival curve."""
    (t, log), (low, high) = _times(prediction), drawable(prediction.quantiles[[1, 3]])
    density, survival = prediction.law.pdf(t) * (t if log else 1), prediction.law.sf(t)
    inside = (t >= low) & (t <= high)
    rules: list[Mark] = []
    if prediction.start:
        rules.append(Rule(prediction.start, label="now", color="prior", dash="solid"))
    if prediction.actual is not None:
        rules.append(Rule(prediction.actual, label="what happened", color="truth"))
    axis = Axis(titled(prediction.quantity, unit), "log" if log else "linear")
    name = prediction.name
    return [
        Chart(
            f"{key}-density",
            f"When {name} comes",
            axis,
            Axis("density per log unit" if log else "density", low=0),
            [
                Band(t[inside], 0, density[inside], label="95% interval", color=color),
                Line(t, density, label="predictive", color=color),
                *rules,
            ],
            alt=f"95% of it lies from {between((low, high), unit)}",
        ),
        Chart(
            f"{key}-survival",
            "Chance that it has not come yet",
            axis,
            Axis("probability", low=0, high=1, percent=True),
            [Line(t, survival, label="predictive", color=color), *rules],
            alt=f"The survival curve of {name}",
        ),
    ]


def joint_contours(post: QuadraturePosterior, label: str = "posterior") -> Contours:
    """The 50, 80 and 95% regions of α and log λ."""
    least, most = post["alpha"].ppf([0.0002, 0.9998])
    shapes = np.linspace(least, most, _CONTOUR_NODES)
    ends = np.log(drawable(post["lambda"].ppf([0.0002, 0.9998])))
    rates = np.exp(np.linspace(ends[0] - 1e-9, ends[1], _CONTOUR_NODES + 12))
    density = post.joint_pdf(shapes[:, None], rates).T * rates[:, None]
    # Contours of the logarithm are smoother, since it is nearly linear between nodes.
    logs, levels = (np.log(np.maximum(z, 1e-300)) for z in (density, credible_levels(density)))
    return Contours(shapes, rates, logs, levels.tolist(), label=label, fill=True)
