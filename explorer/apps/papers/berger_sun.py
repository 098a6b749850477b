"""Berger and Sun (1992), recomputed. Example 2.1 is here, and the unknown shapes beside it."""

import math
from itertools import product

import numpy as np

from explorer import apps
from explorer.apps.gibbs_sampler.cost import break_even
from explorer.apps.papers import _berger_sun_shapes as shapes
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
from explorer.charts import Axis, Chart, Line, Points, Table, View
from explorer.charts.palette import cause_color
from explorer.charts.standard import age_grid, reliability_chart
from explorer.charts.words import number, percent, subscript
from explorer.data.examples.berger_sun import bi_weibull_sample
from explorer.data.life import LifeData
from explorer.models.poly_weibull.exact.approximation import approximate_scale
from explorer.models.poly_weibull.posterior import PolyWeibullPosterior

# As printed, in the order of MOMENTS.
TABLE_2_PRIOR = 1015.94, 3000.02, 625.27, 1658.28, 0, 0
TABLE_2 = 1002.60, 2466.85, 439.74, 887.46, -75823.10, -0.1943
TABLE_3_GIBBS = 1000.58, 2465.16, 436.47, 879.54, -75618.49, -0.1970
# As printed: (ã, b̃) for each scale, by the number of steps of (30).
MATCHED = {
    0: ((26.2383, 783.1516), (2.9316, 13_360_913)),
    10: ((25.2535, 751.9596), (2.9893, 13_709_647)),
}
# As printed: the most failures for the closed form, by the causes and the sweeps.
TABLE_4 = {(2, 1000): 875, (3, 1000): 95, (4, 2000): 43, (5, 2000): 25}


def sections() -> dict[str, View]:
    """Each part of the paper, by heading."""
    post = EXAMPLE_2_1.fit(bi_weibull_sample())
    return {
        "Figure 1: bathtub curves": _figure_1(),
        "Example 1.3: eliciting the prior": shapes.elicitation(),
        "Table 2 and Figure 2: known shapes": _table_2(post),
        "Figure 4: the quantile approximation": _figure_4(post),
        "Figure 5: Type II maximum likelihood": shapes.type_ii(),
        "Figure 6: the posterior of the shapes": shapes.posterior_of_shapes(),
        "Table 3 and Figures 3 and 7: the Gibbs sampler": _table_3(post),
        "Table 4: recursion or sampler?": _table_4(),
        "Figure 8: envelope and squeeze": _figure_8(),
        "Table 5 and Figure 9: unknown shapes": shapes.table_5(),
    }


def _figure_1() -> View:
    t, survival, hazard = age_grid(2000, 300), [], []
    for k, pair in enumerate(product((0.2, 0.8), (2, 5))):
        loads, label = (t[:, None] / 1000) ** pair, f"β = {pair}"
        survival.append(Line(t, np.exp(-loads.sum(axis=1)), label=label, color=cause_color(k)))
        hazard.append(Line(t, loads @ pair / t, label=label, color=cause_color(k)))
    ages = Axis("age (hours)", low=0, high=2000)
    reliability = Axis("reliability", low=0, high=1, percent=True)
    return View(
        "One shape below 1 and one above make a bathtub.",
        [
            Chart(
                "bs-reliability", "Reliability, with both scales 1,000", ages, reliability, survival
            ),
            Chart(
                "bs-hazard", "Hazard", ages, Axis("failures per hour", low=0, high=0.008), hazard
            ),
        ],
        notes=["Our copy of the paper gives the scales but not the shapes; these are ours."],
    )


def _table_2(post: PolyWeibullPosterior) -> View:
    prior = EXAMPLE_2_1.fit(LifeData())
    before, after = (*moments(prior)[:4], 0.0, 0.0), moments(post)
    columns = zip(MOMENTS, TABLE_2_PRIOR, before, TABLE_2, after, strict=True)
    rows = [[label, *map(figure, values)] for label, *values in columns]
    header = ["", "prior, printed", "prior, ours", "posterior, printed", "posterior, ours"]
    gap = worst_gap([*TABLE_2_PRIOR[:4], *TABLE_2[:5]], [*before[:4], *after[:5]])
    return View(
        f"Table 2 reproduces: its means, sds and covariance are within {percent(gap, 1)} of ours.",
        scale_charts("bs-known", {"prior": prior, "posterior": post}),
        [Table("bs-table-2", "Table 2", header, rows)],
        notes=[REDRAWN],
    )


def _figure_4(post: PolyWeibullPosterior) -> View:
    levels = np.array([0.025, *np.linspace(0.05, 0.95, 19), 0.975])
    charts, rows, errors = [], [], []
    across = Axis("probability below", low=0, high=1, percent=True)
    for j, shape in enumerate(EXAMPLE_2_1.known_shapes()):
        law, symbol = post[f"theta{j + 1}"], f"θ{subscript(j + 1)}"
        for steps, words in ((0, "start (31)"), (10, "ten steps of (30)"), (None, "exact match")):
            near = approximate_scale(law, shape, steps)
            printed = ["", ""] if steps is None else [f"{x:,}" for x in MATCHED[steps][j]]
            rows.append(
                [
                    f"{symbol}, {words}",
                    printed[0],
                    f"{near.a:.4f}",
                    printed[1],
                    f"{near.b:,.{4 * (j == 0)}f}",
                ]
            )
        exact, approximate = law.ppf(levels), approximate_scale(law, shape, 10).ppf(levels)
        marks = [
            Line(levels, exact, label="exact", color=cause_color(j)),
            Points(levels, approximate, label="approximate", color="data", symbol="ring"),
        ]
        up = Axis(f"{symbol} (hours)")
        charts.append(Chart(f"bs-quantiles-{j + 1}", f"Quantiles of {symbol}", across, up, marks))
        errors.append((approximate[0], exact[0]))
    low, right = errors[1]
    header = ["", "a, printed", "a, ours", "b, printed", "b, ours"]
    return View(
        "The matched a and b reproduce, but the approximation is visibly off in the tails.",
        charts,
        [Table("bs-matched", "The matched prior form (29)", header, rows)],
        findings=[
            f"The paper sees no difference. At 2.5% for θ₂ its approximation is {number(low, 4)} "
            f"and the quantile is {number(right, 4)}, so it is {percent(1 - low / right)} low.",
            "Iteration (30) rests on Stirling's formula, so it settles near the exact match of "
            "the moments and not on it.",
        ],
        notes=[REDRAWN],
    )


def _table_3(post: PolyWeibullPosterior) -> View:
    runs = reruns(EXAMPLE_2_1, sweeps=900)
    estimates, exact = np.array([moments(run) for run in runs]), np.array(moments(post))
    errors = estimates.std(axis=0, ddof=1)
    columns = zip(MOMENTS, exact, TABLE_3_GIBBS, estimates[0], errors, strict=True)
    rows = [[label, *map(figure, values), number(error, 2)] for label, *values, error in columns]
    header = ["", "exact", "Gibbs, printed", "Gibbs, ours", "sd between runs"]
    scores = np.abs(np.subtract(TABLE_3_GIBBS, exact)) / errors
    t = age_grid(4000)
    sampled = Line(t, runs[0].predictive.sf(t), label="Gibbs", color="other", dash="dashed")
    life = reliability_chart(post.predictive, 4000, "hours", extra=[sampled], key="bs-predictive")
    within = (np.abs(estimates[:, :4] / exact[:4] - 1).max(axis=1) <= 0.01).sum()
    return View(
        f"Table 3 is a plausible run, and a lucky one: its largest error is {scores.max():.1f} of "
        "the sd between runs.",
        [*scale_charts("bs-gibbs", {"posterior": post, "Gibbs": runs[0]}), life],
        [Table("bs-table-3", "Table 3", header, rows)],
        findings=[
            f"The paper expects errors under 1% from 1,000 sweeps. Of our {len(runs)} runs of that "
            f"length, {within} had both means and both sds that close."
        ],
        notes=[REDRAWN, "Our runs average each sweep's conditional moments."],
    )


def _table_4() -> View:
    rows = [
        [f"most failures for the recursion: {m} causes, {sweeps:,} sweeps", str(printed),
         str(break_even(m, sweeps))]
        for (m, sweeps), printed in TABLE_4.items()
    ]  # fmt: skip
    m, n = 3, 20
    states = math.comb(n + m - 1, m - 1)
    full = (2 * n - n / m - 1 + (2 * m + 1) * (3 * m + 1)) * states + 3 * m * n**2 + 5 * m * n
    rows += [
        ["operations for 3 causes and 20 failures, section 1.5", "11,760",
         f"{2 * n * states + 3 * m * n**2:,}"],
        ["the same by equation (48)", "11,799", f"{full:,.0f}"],
    ]  # fmt: skip
    return View(
        "Two of the four limits are one too high, and neither operation count follows from its "
        "formula.",
        tables=[
            Table("bs-table-4", "Table 4 and the operation counts", ["", "printed", "ours"], rows)
        ],
        findings=[
            "Our column evaluates the paper's own formulas. We do not know how the printed counts "
            "arose. The conclusion stands: either is tiny beside the 3²⁰ terms of the plain sum."
        ],
    )


def _figure_8() -> View:
    shown = apps.view("gibbs-sampler", {"tab": "envelope"})
    return View(
        "The envelope sampler works as described, when the mode is inside the shape's range.",
        shown.charts[:2],
        findings=[
            "If the mode is at an end of the range, no s₁ or s₃ has the slope that step 1 of "
            "appendix A2 asks for, and its search never ends. Ours does not need one there."
        ],
        notes=["The paper's figure is an illustration. This is one draw from Example 2.2."],
    )
