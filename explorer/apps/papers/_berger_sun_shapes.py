"""The parts of Berger and Sun (1992) in which the shapes are unknown, recomputed."""

import math
from functools import cache

import numpy as np

from explorer.apps.papers._berger_sun_common import (
    EXAMPLE_2_1,
    MOMENTS,
    REDRAWN,
    figure,
    moments,
    reruns,
    scale_charts,
    worst_gap,
)
from explorer.apps.unknown_shapes.evidence import evidence_chart, pair
from explorer.charts import Axis, Chart, Contours, Points, Table, View
from explorer.charts.standard import credible_levels
from explorer.charts.words import number, percent
from explorer.data.examples.berger_sun import bi_weibull_sample
from explorer.data.life import LifeData
from explorer.models.poly_weibull import Cause, PolyWeibull
from explorer.models.poly_weibull.posterior import PolyWeibullPosterior
from explorer.models.poly_weibull.priors import elicit
from explorer.models.poly_weibull.priors.type_ii import TypeII
from explorer.models.priors import Beta, Gamma

PRINTED_RANGE, USED_RANGE = (0.1, 0.9), (0.2, 0.8)
# As printed: each scale's stated mean and sd, and the a and b said to give them.
EXAMPLE_1_3 = ((1000, 1580), (28.0, 684.0)), ((2000, 2830), (10.0, 18.6e6))
TYPE_II, MODE = (0.51, 2.02), (0.49, 1.91)
# As printed, in the order of MOMENTS.
TABLE_5_PRIOR = 1002.91, 2004.30, 1580.61, 2826.12
TABLE_5 = 939.31, 2432.15, 678.463, 1120.51, -14938.46, -0.1965
TABLE_5_GIBBS = 928.23, 2396.78, 662.45, 1092.73, -14338.04, -0.1980


def _model(span: tuple[float, float]) -> PolyWeibull:
    priors = Beta(15, 15, *span), Gamma(15, 14, shift=1)
    return PolyWeibull(Cause(p, *row[1]) for p, row in zip(priors, EXAMPLE_1_3, strict=True))


@cache
def _fit(span: tuple[float, float], prior: bool = False) -> PolyWeibullPosterior:
    return _model(span).fit(LifeData() if prior else bi_weibull_sample())


def elicitation() -> View:
    rows = []
    for label, span, j in (
        ("cause 1, β₁ from 0.1 to 0.9", PRINTED_RANGE, 0),
        ("cause 1, β₁ from 0.2 to 0.8", USED_RANGE, 0),
        ("cause 2", USED_RANGE, 1),
    ):
        (stated, printed), scale = EXAMPLE_1_3[j], _fit(span, True)[f"theta{j + 1}"]
        try:
            cause = elicit.from_mean_and_sd(_model(span).causes[j].shape, *stated, reference=1)
            solved = f"{number(cause.a, 5)}; {number(cause.b, 5)}"
        except elicit.NoSolution:
            solved = "no solution"
        pairs = stated, printed, (scale.mean(), scale.std())
        texts = ["; ".join(number(x, 6, trim=True) for x in values) for values in pairs]
        rows.append([label, *texts, solved])
    header = ["", "stated mean; sd", "printed a; b", "their mean; sd", "our a; b"]
    return View(
        "The range of β₁ is printed as 0.1 to 0.9, but the calculations used 0.2 to 0.8.",
        tables=[Table("bs-elicited", "Example 1.3", header, rows)],
        findings=[
            f"Only that range gives the prior mean {figure(TABLE_5_PRIOR[0])} and sd "
            f"{figure(TABLE_5_PRIOR[2])} that Table 5 prints for θ₁. We use it below.",
            "The printed a and b are round numbers near the solutions, and meet the stated "
            "moments almost as well.",
        ],
    )


def type_ii() -> View:
    found = [TypeII(EXAMPLE_2_1, bi_weibull_sample(), hold) for hold in ("moments", "a_and_b")]
    ratio = math.exp(found[0].log_evidence - found[0].log_evidence_at(*TYPE_II))
    return View(
        f"The Type II estimate does not reproduce: {TYPE_II} is printed, and the paper's "
        f"recipe gives {pair(found[0].shapes)}.",
        [evidence_chart(each, TYPE_II, "printed") for each in found],
        findings=[
            f"The surface is flat: its maximum is only {number(ratio, 2)} times its height at the "
            "printed point, so these 20 failures say little about the shapes.",
            f"Holding a and b instead of the moments gives {pair(found[1].shapes)}, which is near "
            "the printed point but not on it. We do not know what the authors computed.",
        ],
        notes=[REDRAWN, "Shading: within a factor of 3, 20 and 1,000 of the maximum."],
    )


def posterior_of_shapes() -> View:
    post, x, y = _fit(USED_RANGE), np.linspace(0.34, 0.64, 61), np.linspace(1.4, 2.2, 61)
    used, printed = (tuple(_fit(s).shape_mode().values()) for s in (USED_RANGE, PRINTED_RANGE))
    density = post.shape_grid("beta1", x, "beta2", y)
    marks = [
        Contours(x, y, density, credible_levels(density), label="posterior", fill=True),
        Points(*MODE, label="printed mode", color="data", symbol="ring", size=5),
        Points(*used, label="our mode", color="data", symbol="cross", size=5),
    ]
    title = "Both shapes: 50, 80 and 95% regions"
    return View(
        f"The mode agrees to within 0.01: {MODE} is printed, and ours is {pair(used, 4)}.",
        [Chart("bs-shapes", title, Axis("β₁"), Axis("β₂"), marks)],
        findings=[
            f"With β₁ on the printed range it is {pair(printed, 4)}.",
            "The paper concludes that the lower bounds hardly matter. That holds for quantiles but "
            f"not for moments: the sd of θ₁ is {number(post['theta1'].std())} hours on the range "
            f"used and {number(_fit(PRINTED_RANGE)['theta1'].std())} on the range printed.",
        ],
        notes=[REDRAWN],
    )


def table_5() -> View:
    post, prior, runs = _fit(USED_RANGE), _fit(USED_RANGE, True), reruns(_model(USED_RANGE), 1900)
    before, after = moments(prior)[:4], moments(post)
    estimates = np.array([moments(run) for run in runs])
    spans = [
        f"{figure(a)} to {figure(b)}"
        for a, b in zip(estimates.min(0), estimates.max(0), strict=True)
    ]
    rows = [
        [f"prior {label}", figure(printed), figure(ours), "", ""]
        for label, printed, ours in zip(MOMENTS, TABLE_5_PRIOR, before, strict=False)
    ]
    columns = zip(MOMENTS, TABLE_5, after, TABLE_5_GIBBS, spans, strict=True)
    rows += [[label, *map(figure, values), span] for label, *values, span in columns]
    header = ["", "printed", "ours", "Gibbs, printed", f"Gibbs, our {len(runs)} runs"]
    gap = worst_gap([*TABLE_5_PRIOR, TABLE_5[0], TABLE_5[2]], [*before, after[0], after[2]])
    return View(
        "Table 5 reproduces for the prior, θ₁ and the correlation, but not for θ₂.",
        scale_charts("bs-unknown", {"prior": prior, "posterior": post, "Gibbs": runs[0]}),
        [Table("bs-table-5", "Table 5", header, rows)],
        findings=[
            f"The prior moments and those of θ₁ are within {percent(gap, 1)} of ours.",
            f"The mean of θ₂ is {figure(after[1])} and its sd {figure(after[3])}. Both printed "
            "values are too small, as they would be if the long tail of θ₂ had been cut short. But "
            "the printed correlation matches ours, which counts the whole tail. We do not know "
            "why they differ.",
            "The printed covariance contradicts its own table: the printed correlation and sds "
            f"give {figure(TABLE_5[5] * TABLE_5[2] * TABLE_5[3])}, ten times as much. A digit "
            "seems to have been dropped, in both columns.",
        ],
        notes=[REDRAWN],
    )
