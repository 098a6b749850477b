"""What the parts of Berger and Sun (1992), recomputed, share."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from explorer.charts import Axis, Chart
from explorer.charts.palette import cause_color
from explorer.charts.standard import density_line
from explorer.charts.words import subscript
from explorer.data.examples.berger_sun import bi_weibull_sample
from explorer.models.poly_weibull import Cause, PolyWeibull
from explorer.models.poly_weibull.posterior import PolyWeibullPosterior

EXAMPLE_2_1 = PolyWeibull([Cause(0.5, 15, 430), Cause(2.0, 1.9, 10_575_000)])
MOMENTS = "mean of θ₁", "mean of θ₂", "sd of θ₁", "sd of θ₂", "covariance", "correlation"
REDRAWN = "Our copy of the paper lacks the figures, so these are drawn from their captions."
_RERUNS = 20
_AXIS_ENDS = 3500, 7000


def moments(post: PolyWeibullPosterior) -> tuple[float, ...]:
    """In the order of MOMENTS."""
    first, second = (post.moment(**{name: 1}) for name in ("theta1", "theta2"))
    sds = (post.moment(theta1=2) - first**2) ** 0.5, (post.moment(theta2=2) - second**2) ** 0.5
    covariance = post.moment(theta1=1, theta2=1) - first * second
    return first, second, *sds, covariance, covariance / (sds[0] * sds[1])


def reruns(model: PolyWeibull, sweeps: int) -> list[PolyWeibullPosterior]:
    """The paper's run of one chain after 100 discarded sweeps, under many seeds."""
    options = {"sweeps": sweeps, "chains": 1, "burn_in": 100}
    return [model.fit(bi_weibull_sample(), "gibbs", seed=k, **options) for k in range(_RERUNS)]


def figure(value: float) -> str:
    """To the decimals that the paper prints."""
    return (f"{value:,.{4 if abs(value) < 1 else 2}f}" if value else "0").replace("-", "−")


def worst_gap(printed: Sequence[float], ours: Sequence[float]) -> float:
    return float(np.abs(np.divide(printed, ours) - 1).max())


def scale_charts(key: str, fits: Mapping[str, PolyWeibullPosterior]) -> list[Chart]:
    """Each scale's density under the fits named "prior", "posterior" and "Gibbs"."""
    charts = []
    for j, end in enumerate(_AXIS_ENDS, 1):
        styles: dict[str, dict[str, Any]] = {
            "prior": {"color": "prior", "fill": True},
            "posterior": {"color": cause_color(j - 1), "fill": True},
            "Gibbs": {"color": "data", "dash": "dashed", "width": 1.6},
        }
        x, symbol = np.linspace(0, end, 141)[1:], f"θ{subscript(j)}"
        marks = [
            density_line(post[f"theta{j}"], x, label=label, **styles[label])
            for label, post in fits.items()
        ]
        axes = Axis(f"{symbol} (hours)", low=0, high=end), Axis("density", low=0)
        charts.append(Chart(f"{key}-{j}", f"Density of {symbol}", *axes, marks))
    return charts
