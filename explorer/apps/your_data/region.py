"""The credible region of the shape and the scale, for each cause."""

import numpy as np

from explorer.apps._decisions import MANY_POINTS
from explorer.apps._paper import region_outline
from explorer.apps.your_data.fitting import Fit
from explorer.apps.your_data.parameters import cause_points, maxima, parameters
from explorer.charts.chart import Axis, Chart, Line, Mark, Points
from explorer.charts.palette import cause_color
from explorer.charts.words import number, titled
from explorer.models.posterior import Posterior
from explorer.numerics.arrays import Array


def _points(post: Posterior, fit: Fit) -> list[tuple[Array, Array]]:
    if fit.causes:
        return list(zip(*fit.ask(cause_points), strict=True))
    if not {"shape", "alpha"} & set(post.names):
        return []
    drawn = post.draws(MANY_POINTS, seed=0)
    if "alpha" in drawn:
        logs = np.log(np.clip(drawn["lambda"], 1e-300, 1e300)) / drawn["alpha"]
        return [(drawn["alpha"], np.exp(np.clip(logs, -600, 600)))]
    return [(drawn["shape"], drawn["scale"])] if "scale" in drawn else []


def region_chart(fit: Fit, level: float) -> list[Chart]:
    """No chart for a model without one shape and one scale to a cause, or whose shape is known."""
    return fit.ask(_chart, fit, level)


def _chart(_: Posterior, fit: Fit, level: float) -> list[Chart]:
    labels = {each.name: titled(each.label, each.unit) for each in parameters(fit)}
    inverted, several, found = "sigma" in labels, len(fit.causes) > 1, maxima(fit)[0]
    marks: list[Mark] = []
    for j, (shapes, scales) in enumerate(fit.ask(_points, fit)):
        if np.ptp(shapes) <= 1e-9 * shapes[0]:
            continue
        color, (x, y) = (
            cause_color(j) if several else "posterior",
            region_outline(shapes, scales, level),
        )
        label = fit.cause_labels[j] if several else "posterior"
        marks.append(Line(x, 1 / y if inverted else y, label=label, color=color, width=2))
        if j in found:
            best = [found[j]["scale"]], [found[j]["sigma" if inverted else "shape"]]
            marks.append(
                Points(*best, label="maximum likelihood", color="data", symbol="cross", size=4)
            )
    if not marks:
        return []
    title = f"Shape and scale: the {number(100 * level, 4, trim=True)}% region"
    axes = Axis(labels["scale"], "log"), Axis(labels["sigma" if inverted else "shape"], "log")
    return [Chart("region", title, *axes, marks)]
