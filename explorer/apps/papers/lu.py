"""Lu (1991), recomputed. The paper has no figures or tables; its numbers are in four examples."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import comb, factorial, gammaln

from explorer.charts import Axis, Chart, Line, Table, View
from explorer.charts.words import between, number, percent, subscript
from explorer.data.examples.lu import motor_components, motors
from explorer.models.marshall_olkin import MarshallOlkin, equal_shape_test, weibull_mle
from explorer.models.marshall_olkin.likelihood import event_counts, log_prior_mass, prior_exposures
from explorer.models.marshall_olkin.posterior import MarshallOlkinPosterior
from explorer.models.pairs.shares import RATES
from explorer.models.priors import Discrete, Gamma
from explorer.numerics.arrays import Array

BETAS, MASSES = np.array([3.019, 2.993]), np.array([10, 9]) / 19
PRINTED_MEANS = (1.772e-5, 2.19147e-5, 1.81702e-6)
PRINTED_VARIANCES = (3.50581e-10, 5.30282e-10, 4.97062e-12)
PRINTED_GAMMAS = (Gamma(0.895652, 50544.67), Gamma(0.905658, 41326.5), Gamma(0.664215, 365552))
PRINTED_INTERVALS = ((5.59179e-7, 9.07436e-5), (7.044756e-7, 1.10218e-4), (2.41101e-8, 1.41659e-5))
_SYMBOLS = [f"λ{subscript(m)}" for m in (1, 2, 3)]
_HEADER = ["", "printed", "recomputed"]


def sections() -> dict[str, View]:
    """Each part of the paper, by heading."""
    model = MarshallOlkin.from_components(*motor_components(), Discrete(BETAS, MASSES))
    post = model.fit(motors(), "exact")
    return {
        "Section 2: the Weibull fits": _fits(),
        "Examples 1 and 2: the prior and the likelihood": _ingredients(model),
        "Example 3: the posterior": _posterior(post),
        "Example 4: the intervals": _intervals(post),
    }


def _row(
    label: str, printed: Sequence[float], ours: Sequence[float] | Array, digits: int = 6
) -> list[str]:
    return [
        label,
        "; ".join(number(value, 7, trim=True) for value in printed),
        "; ".join(number(value, digits, trim=True) for value in ours),
    ]


def _fits() -> View:
    phase, ground, tests = motors().component(1), motors().component(2), motor_components()
    samples = {
        "turn": ((23.853, 7.665), [motors("turn").component(1)]),
        "phase": ((38.461, 2.944), [phase]),
        "ground": ((36.088, 2.758), [ground]),
        "phase, tested alone": ((35.3566, 3.019), [tests[0]]),
        "ground, tested alone": ((33.088, 2.993), [tests[1]]),
        "all pooled (Example 3)": ((36.031, 35.361, 2.943), [phase + tests[0], ground + tests[1]]),
    }
    rows = []
    for label, (printed, data) in samples.items():
        fit = weibull_mle(*data)
        rows.append(_row(f"{label}: θ; β", printed, [*fit.scales, fit.shape]))
    test = equal_shape_test(phase, ground)
    rows.append(
        _row("common β; test statistic", (2.838, 0.0126), (test.common.shape, test.statistic), 5)
    )
    return View(
        "The maximum likelihood fits hold to three digits, except the two pooled scales.",
        tables=[Table("lu_fits", "Weibull scales (weeks) and shapes", _HEADER, rows)],
        findings=["The pooled shape agrees but its scales do not. We do not know why."],
    )


def _sums() -> tuple[Array, Array]:
    """By β: (ξ1, ξ2, ξ3), and the pairs' sums of x^β, y^β and max(x, y)^β."""
    data, model = motors(), MarshallOlkin.from_components(*motor_components())
    times = np.array([data.x, data.y, np.maximum(data.x, data.y)])
    return np.exp(prior_exposures(model, 0).log(BETAS)), (times ** BETAS[:, None, None]).sum(axis=2)


def _ingredients(model: MarshallOlkin) -> View:
    data, (xi, sums) = motors(), _sums()
    counts = list(event_counts(data).values())
    events = np.r_[data.x[data.x_failed], data.y[data.y_failed & ~data.is_tie]]
    rows = [
        _row("ξ₁; ξ₂ at β = 3.019", (283805.4, 231763.6), xi[0, :2], 7),
        _row("ξ₁; ξ₂ at β = 2.993", (259385.3, 211938.3), xi[1, :2], 7),
        _row(
            "1/C at each β", (1.16406e-70, 4.08654e-70), np.exp(log_prior_mass(model, np.log(xi)))
        ),
        _row("n₁ to n₆", (2, 2, 2, 0, 1, 7), [*counts, sum(counts)]),
        _row("Σ x^β at each β", (239626.5, 219274.1), sums[:, 0], 7),
        _row("Σ y^β at each β", (240232.7, 219829.6), sums[:, 1], 7),
        _row("V at each β", (6.68317e18, 3.82438e18), events.prod() ** (BETAS - 1)),
    ]
    return View(
        "The sums and counts hold. The prior's normalising constant does not.",
        tables=[Table("lu_sums", "Sufficient statistics", _HEADER, rows)],
        findings=[
            "Equation (3.3) gives the third gamma function the argument i + k, where the integral "
            "gives i + k + 1. As printed it contains Γ(0), so it cannot have been used as it "
            "stands.",
            "The ξ differ in the sixth digit because the simulated times are printed rounded.",
        ],
    )


def slipped_moments(binomial: bool) -> tuple[Array, Array]:
    """The rates' first and second moments with the two slips of (5.2), at the printed p''.

    Without `binomial`, 1/(i! k!) stands in for the binomial coefficients.
    """
    xi, sums = _sums()
    exposures = sums + xi * [1, 1, 2]
    i, k = np.indices((7, 8)).reshape(2, -1)
    shapes = np.array([9 - i, 10 - k, 2 + i + k])
    ways = comb(6, i) * comb(7, k) if binomial else 1 / (factorial(i) * factorial(k))
    weights = ways * np.exp(gammaln(shapes).sum(axis=0) - np.log(exposures) @ shapes)
    weights *= np.array([[0.526265], [0.473735]]) / weights.sum(axis=1, keepdims=True)
    first = (weights @ shapes.T / exposures).sum(axis=0)
    return first, (weights @ (shapes * (shapes + 1)).T / exposures**2).sum(axis=0)


def _posterior(post: MarshallOlkinPosterior) -> View:
    beta, means = post["beta"], np.array([post[name].mean() for name in RATES])
    rows = [
        _row("P(β = 3.019)", [0.526265], [beta.pdf(3.019)]),
        _row("mean; variance of β", (3.007, 0.000169), (beta.mean(), beta.var()), 4),
        *(_row(f"mean of {s}", [PRINTED_MEANS[m]], [means[m]]) for m, s in enumerate(_SYMBOLS)),
        *(
            _row(f"variance of {_SYMBOLS[m]}", [PRINTED_VARIANCES[m]], [post[name].var()])
            for m, name in enumerate(RATES)
        ),
        _row(
            "θ₁; θ₂ from the means",
            (36.832, 34.525),
            (means[:2] + means[2]) ** (-1 / beta.mean()),
            5,
        ),
    ]
    first, second = slipped_moments(binomial=False)
    gaps = [
        np.abs(ours / theirs - 1).max()
        for ours, theirs in ((first, PRINTED_MEANS), (second, PRINTED_VARIANCES))
    ]
    return View(
        f"The printed rate of the common shock is {number(means[2] / PRINTED_MEANS[2], 2)} times "
        "too small.",
        tables=[Table("lu_posterior", "Posterior moments", _HEADER, rows)],
        findings=[
            f"The printed means have {percent(PRINTED_MEANS[2] / sum(PRINTED_MEANS))} of pairs "
            f"failing together, and the right ones {percent(means[2] / means.sum())}. Of the six "
            "motors that failed, two did so in both insulations at once.",
            "Equation (5.2) has two slips: S₃ is one too small, and U₃ counts ξ₃ twice. The last "
            "line of (5.8) is the second moment, and so are the printed “variances”.",
            f"Those slips alone give λ₃ = {number(slipped_moments(binomial=True)[0][2])}. With "
            f"1/(i! k!) for the binomial coefficients too, the printed means come out within "
            f"{percent(gaps[0])} and the “variances” within {percent(gaps[1])}. That is a guess: "
            "we found no computation that gives them exactly.",
        ],
    )


def _intervals(post: MarshallOlkinPosterior) -> View:
    charts, rows, x = [], [], np.linspace(0.02, 5, 150)
    for m, (name, symbol) in enumerate(zip(RATES, _SYMBOLS, strict=True)):
        law, near = post[name], post.gamma_approximation(name)
        curves = [each.pdf(x * 1e-5) * 1e-5 for each in (law, near, PRINTED_GAMMAS[m])]
        marks = [
            Line(x, curves[0], label="exact", color=f"cause{m + 1}", fill=True),
            Line(x, curves[1], label="its gamma", color="data", dash="dashed", width=1.4),
            Line(x, curves[2], label="printed gamma", color="other", width=1.8, fit=False),
        ]
        across, up = Axis(f"{symbol} × 10⁵", low=0, high=5), Axis("density", low=0, high=1)
        charts.append(Chart(f"lu_{name}", f"Posterior of {symbol}", across, up, marks))
        ends = (PRINTED_INTERVALS[m], near.hpd(), law.hpd())
        held = float(np.diff(law.cdf(PRINTED_INTERVALS[m]))[0])
        rows.append([symbol, *(between((a * 1e5, b * 1e5)) for a, b in ends), percent(held)])
    header = ["× 10⁵", "printed", "by the gamma", "exact", "mass in the printed"]
    low, high = PRINTED_INTERVALS[2]
    mismatch = PRINTED_GAMMAS[2].a * math.log(high / low) - PRINTED_GAMMAS[2].b * (high - low)
    return View(
        f"None of the printed 95% intervals holds; the one for λ₃ contains {rows[2][-1]} of the "
        "posterior.",
        charts,
        [Table("lu_intervals", "95% highest-density intervals", header, rows)],
        findings=[
            "They are built on the wrong means and on second moments taken as variances. Condition "
            "(5.12) also has a power one too high, which gives the interval of log λ.",
            "The printed interval for λ₃ does not meet even that condition: its two sides differ "
            f"by a factor of {number(math.exp(abs(mismatch)), 2)}. We do not know why.",
            "With the right moments the gamma approximation is good, but the exact mixture is as "
            "quick.",
        ],
    )
