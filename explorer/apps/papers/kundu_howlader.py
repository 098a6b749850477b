"""Kundu and Howlader (2010), recomputed. Only the constants named PRINTED come from the paper."""

from dataclasses import replace

import numpy as np

from explorer.apps.next_failure.checks import distribution_chart
from explorer.apps.next_failure.controls import PAPER_R, PAPER_UNIT
from explorer.apps.next_failure.plots import prediction_charts
from explorer.apps.next_failure.scene import Prediction, in_unit
from explorer.charts import Axis, Chart, Line, Points, Rule, Table, View
from explorer.charts.chart import Mark
from explorer.charts.palette import cause_color
from explorer.charts.standard import density_grid, density_line
from explorer.charts.total_time import total_time_chart
from explorer.charts.words import between, number, percent
from explorer.data.examples.kundu_howlader import guinea_pigs
from explorer.data.life import LifeData
from explorer.models.inverse_weibull import InverseWeibull, estimator_study, kolmogorov_smirnov
from explorer.models.inverse_weibull.predictive import inverse_weibull_lives
from explorer.models.inverse_weibull.studies import SIZES, TRUTH
from explorer.numerics.study import Study

PRINTED_MLE, PRINTED_BAYES = (1.4142, 0.0169), (1.4086, 0.0176)
PRINTED_CENSORED = {"alpha": (1.4623, (1.3246, 1.6472)), "lambda": (0.0137, (0.0071, 0.0189))}
PRINTED_NEXT, PRINTED_MEDIAN = (0.096, 0.107), (0.0452, 0.1075)
# Tables 1 and 2: for each of SIZES, the average and the MSE under Prior 1, Prior 2 and the MLE.
PRINTED_TABLES = {
    "alpha": (
        (1.9311, 0.0217, 2.0954, 0.0121, 1.9269, 0.0219),
        (1.9318, 0.0214, 2.0876, 0.0118, 1.9287, 0.0217),
        (1.9200, 0.0229, 2.1014, 0.0143, 1.9209, 0.0232),
        (1.9198, 0.0226, 2.0991, 0.0137, 1.9196, 0.0224),
        (1.9341, 0.0179, 2.0913, 0.0112, 1.9350, 0.0181),
        (1.9329, 0.0173, 2.0899, 0.0098, 1.9322, 0.0176),
        (1.9322, 0.0159, 2.0816, 0.0087, 1.9328, 0.0163),
        (1.9314, 0.0149, 2.0818, 0.0079, 1.9322, 0.0145),
    ),
    "lambda": (
        (0.9329, 0.0137, 1.0215, 0.0093, 0.9319, 0.0134),
        (0.9376, 0.0119, 1.0210, 0.0081, 0.9381, 0.0121),
        (0.9399, 0.0111, 1.0178, 0.0073, 0.9434, 0.0109),
        (0.9398, 0.0109, 1.0156, 0.0035, 0.9427, 0.0104),
        (0.9499, 0.0075, 1.0131, 0.0032, 0.9544, 0.0071),
        (0.9539, 0.0065, 1.0126, 0.0027, 0.9545, 0.0068),
        (0.9578, 0.0061, 1.0119, 0.0019, 0.9544, 0.0067),
        (0.9579, 0.0059, 1.0101, 0.0012, 0.9545, 0.0066),
    ),
}
_ESTIMATORS = {"prior1": "Prior 1", "prior2": "Prior 2", "mle": "MLE"}
_SYMBOLS = {"alpha": "α", "lambda": "λ"}
# n times the least variance of an unbiased estimate from a complete sample, at α = 2 and λ = 1.
_INFORMATION_BOUNDS = {
    "alpha": 6 * TRUTH["alpha"] ** 2 / np.pi**2,
    "lambda": 1 + 6 * (1 - np.euler_gamma) ** 2 / np.pi**2,
}
_FLAT, _REFITS = InverseWeibull(), 199
_HEADER = ["", "printed", "recomputed"]
_CREDIT = "guinea pigs from Bjerkedal (1960), in units of 1000 days"


def sections(replications: int = 200, runs: int = 20) -> dict[str, View]:
    """The paper's study has 1,000 `replications`; `runs` is how often Algorithm 2 is repeated."""
    pigs = in_unit(guinea_pigs(), PAPER_UNIT)
    censored = pigs.stopped_at_failure(PAPER_R)
    return {
        "Figure 1: the density and the hazard": _shapes(),
        "Section 3.1: a known shape": _known_shape(pigs),
        "Tables 1 and 2: the simulation study": _tables(estimator_study(SIZES, replications)),
        "Figure 2: the complete sample": _complete(pigs),
        "Figure 3: the first 50 deaths": _censored(censored, runs),
        "Figures 4 and 5: prediction": _predictions(censored),
    }


def _shapes() -> View:
    shapes, t = np.array([0.5, 1, 2, 4]), np.geomspace(0.005, 4, 200)
    lives = inverse_weibull_lives(shapes, np.zeros(shapes.size))
    charts = []
    for name, curves in (("density", lives.hazard(t) * lives.sf(t)), ("hazard", lives.hazard(t))):
        lines = [
            Line(t, curve, label=f"α = {shape:g}", color=cause_color(j))
            for j, (shape, curve) in enumerate(zip(shapes, curves, strict=True))
        ]
        axes = Axis("t", low=0, high=4), Axis(name, low=0)
        charts.append(Chart(f"inverse-weibull-{name}", f"The {name} at λ = 1", *axes, lines))
    return View(
        "The density and the hazard rise and then fall, at every shape.",
        charts,
        findings=[
            "The paper says that they can also be decreasing. Both start from 0, but at a small α "
            "the peak is so early that a plot hides it.",
            "The moment (4) exists for k < α, not for k ≤ α.",
        ],
        notes=["The shapes are our choice: our copy of the paper has only its figures' captions."],
    )


def _known_shape(pigs: LifeData) -> View:
    model, rows = InverseWeibull(PRINTED_MLE[0]), []
    for r in (72, 70, 68, 66, 62, 58, 50):
        data = pigs.stopped_at_failure(r)
        health, mean = model.algorithm_health(data), model.fit(data)["lambda"].mean()
        figures = [f"{health.lost_digits:.1f}", number(health.acceptance_rate, 2), number(mean, 6)]
        rows.append([f"{data.n_suspensions}", *figures])
    header = ["survivors", "digits that (11) cancels", "acceptance of Algorithm 1", "mean of λ"]
    return View(
        "The mixture (9)-(11) and Algorithm 1 are right on paper, and unusable on its own example.",
        tables=[Table("known-shape", f"At α = {PRINTED_MLE[0]}, with c = d = 0", header, rows)],
        findings=[
            "The paper prints no numbers for them. A float has 16 digits; the means here come from "
            "quadrature, which cancels none.",
            "In (7), (8), (12), (13) and Algorithm 1, read c and d for a and b. In step 6 the "
            "ranks are M β/2 and M (1 − β/2), without the division by 100.",
        ],
        data=_CREDIT,
    )


def _tables(study: Study) -> View:
    tables, charts, ratios, errors = [], [], [], []
    sizes = np.array(SIZES)
    for index, (name, symbol) in enumerate(_SYMBOLS.items(), 1):
        printed = np.reshape(PRINTED_TABLES[name], (len(SIZES), 3, 2))
        rows = [[f"{n}, {r}"] for n, r in SIZES]
        marks: list[Mark] = []
        for j, (key, label) in enumerate(_ESTIMATORS.items()):
            mean, mse = study.mean(f"{name}_{key}"), study.mse(f"{name}_{key}", TRUTH[name])
            squares = (study[f"{name}_{key}"] - TRUTH[name]) ** 2
            errors += list(squares.std(axis=1) / mse / study.replications**0.5)
            ratios += list(mse / printed[:, j, 1])
            for i, row in enumerate(rows):
                row += ["{:.4f} ({:.4f})".format(*printed[i, j])]
                row += [f"{mean[i]:.2f} ({number(mse[i], 2)})"]
            marks.append(Points(printed[:, j, 1], mse, label=label, color=cause_color(j), size=4))
        ends = [printed[..., 1].min(), 1.0]
        marks.append(Line(ends, ends, label="agreement", color="prior", dash="dashed", width=1.6))
        header = [f"{e} {whose}" for e in _ESTIMATORS.values() for whose in ("printed", "ours")]
        title = f"Table {index}: average estimate of {symbol} (mean squared error)"
        tables.append(Table(f"table-{index}", title, ["n, r", *header], rows))
        axes = Axis("printed", "log"), Axis("recomputed", "log")
        charts.append(Chart(f"mse-{name}", f"Mean squared error of {symbol}", *axes, marks))
    bounds = {name: number(bound / sizes[0, 0]) for name, bound in _INFORMATION_BOUNDS.items()}
    better = int((study.mse("alpha_prior2", 2) < study.mse("alpha_mle", 2)).sum())
    return View(
        f"The tables do not reproduce: the mean squared errors are {number(min(ratios), 2)} to "
        f"{number(max(ratios), 2)} times those printed. We do not know why.",
        charts,
        tables,
        findings=[
            "The printed errors are too small to be right. Even from 20 uncensored units, an "
            f"unbiased estimate has a variance of at least {bounds['alpha']} for α and "
            f"{bounds['lambda']} for λ, and the printed biases are small.",
            "The paper's MLE of α averages below the true 2. Ours averages "
            f"{study.mean('alpha_mle').mean():.2f} over the eight designs.",
            f"Its ranking holds for α: Prior 2, which is centred on the truth, beats the MLE in "
            f"{better} of the {len(SIZES)} designs.",
        ],
        notes=[
            f"Monte Carlo error is about {percent(float(np.median(errors)), 1)} of each mean "
            "squared error, and more where r is small."
        ],
        data=f"{study.replications:,} simulated samples for each design, at α = 2 and λ = 1",
        method="quadrature and maximum likelihood",
    )


def _pair(values: tuple[float, float], digits: int = 5) -> str:
    return f"{number(values[0], digits)}, {number(values[1], digits - 1)}"


def _complete(pigs: LifeData) -> View:
    days, best, post = guinea_pigs().failures, _FLAT.maximum_likelihood(pigs), _FLAT.fit(pigs)
    skewness = np.mean((days - days.mean()) ** 3) / days.std() ** 3
    bayes = post["alpha"].mean(), post["lambda"].mean()
    fitted = kolmogorov_smirnov(guinea_pigs(), simulations=_REFITS)

    def check(estimate: tuple[float, float]) -> str:
        result = kolmogorov_smirnov(pigs, *estimate)
        return f"{result.distance:.4f}, {result.p_value:.3f}"

    summary = f"{days.mean():.2f}, {days.std():.2f}, {skewness:.2f}"
    rows = [
        ["mean, sd, skewness (days)", "99.82, 80.55, 1.80", summary],
        ["MLE of α, λ", "{}, {}".format(*PRINTED_MLE), _pair((best.alpha, best.rate))],
        ["K-S distance and p at the MLE", "0.1364, 0.137", check((best.alpha, best.rate))],
        ["the same at the printed MLE", "0.1364, 0.137", check(PRINTED_MLE)],
        ["posterior mean of α, λ", "{}, {}".format(*PRINTED_BAYES), _pair(bayes)],
        ["K-S distance and p at the posterior mean", "0.1277, 0.191", check(bayes)],
        ["the same at the printed mean", "0.1277, 0.191", check(PRINTED_BAYES)],
    ]
    at_printed_shape = InverseWeibull(PRINTED_MLE[0]).maximum_likelihood(pigs).rate
    beyond = round((fitted.fitted_p_value or 0) * (_REFITS + 1)) - 1
    return View(
        "The estimates hold, but for the MLE of λ. The verdict of a very good fit does not.",
        [total_time_chart(pigs), distribution_chart(guinea_pigs(), fitted)],
        [Table("complete", "All 72 deaths", _HEADER, rows)],
        findings=[
            f"At the printed α the best λ is {number(at_printed_shape)}, not {PRINTED_MLE[1]}. We "
            "do not know why. It is no mere misprint, since the printed distance follows from it.",
            "The posterior means differ by about the Monte Carlo error of 10,000 draws.",
            "The printed p-values ignore that α and λ were fitted to this data. Of "
            f"{_REFITS} inverse Weibull samples, each refitted, {beyond or 'none'} had a "
            "distance as large as the guinea pigs'.",
        ],
        data=_CREDIT,
    )


def _censored(data: LifeData, runs: int) -> View:
    post, proposal = _FLAT.fit(data), _FLAT.fit(LifeData(data.failures))["alpha"]
    sampled = [_FLAT.fit(data, "importance", seed=seed) for seed in range(runs)]
    rows = []
    for name, (mean, interval) in PRINTED_CENSORED.items():
        symbol, law = _SYMBOLS[name], post[name]
        means = [run[name].mean() for run in sampled]
        spread = between((min(means), max(means)))
        rows.append([f"mean of {symbol}", f"{mean}", number(law.mean(), 5), spread])
        ends = np.median([run[name].hpd() for run in sampled], axis=0)
        printed, typical = "{} to {}".format(*interval), f"typically {between(tuple(ends))}"
        rows.append([f"95% HPD of {symbol}", printed, between(law.hpd(), digits=5), typical])
    marks = [
        density_line(proposal, density_grid(proposal), label="g₂, the proposal", color="prior"),
        density_line(post["alpha"], density_grid(post["alpha"]), label="posterior", fill=True),
        Rule(PRINTED_CENSORED["alpha"][0], label="printed mean", color="bad"),
    ]
    sizes = [1 / (run.weights @ run.weights) for run in sampled if hasattr(run, "weights")]
    reached = sum(run["alpha"].mean() >= PRINTED_CENSORED["alpha"][0] for run in sampled)
    return View(
        "The estimates under censoring do not reproduce. Collapsed weights explain part of it.",
        [Chart("g2", "The shape α", Axis("α"), Axis("density", low=0), marks)],
        [Table("censored", "r = 50 of 72", [*_HEADER, f"{runs} runs of Algorithm 2"], rows)],
        findings=[
            "Figure 3 is captioned as the posterior of α, but the text says that it shows g₂. That "
            f"ignores the 22 survivors and has the mean {number(proposal.mean())}.",
            f"Algorithm 2's 10,000 draws from it are typically worth {np.median(sizes):.0f}. That "
            "pulls the estimates towards g₂ and narrows the intervals, as in the printed values.",
            f"But {reached or 'none'} of our {runs} runs reached the printed mean of α, and we do "
            "not know what accounts for the rest.",
        ],
        data=_CREDIT,
    )


def _predictions(data: LifeData) -> View:
    post = _FLAT.fit(data)
    following = Prediction("failure 51", "age", post.future_failure(), data.lower.max())
    median = Prediction("the median of 25 new units", "age", post.order_statistic(13, 25))
    charts, rows = [], []
    for key, prediction, printed in (("4", following, PRINTED_NEXT), ("5", median, PRINTED_MEDIAN)):
        law = prediction.law
        held = percent(law.cdf(printed[1]) - law.cdf(printed[0]))
        ours = between(law.interval(), digits=4)
        rows.append([prediction.name, "{} to {}".format(*printed), ours, held])
        rules = [Rule(end, label="printed interval", color="bad") for end in printed]
        density, tail = prediction_charts(prediction, f"figure-{key}", "1000 days", "posterior")
        if prediction is median:
            t = np.asarray(tail.marks[0].x)  # type: ignore[attr-defined]
            curve = Line(t, law.cdf(t), label="predictive")
            tail = replace(tail, title="Chance that it has come", marks=[curve], alt="")
        charts += [replace(chart, marks=[*chart.marks, *rules]) for chart in (density, tail)]
    header = [*_HEADER, "the printed interval holds"]
    return View(
        "Both printed 95% prediction intervals end too early.",
        charts,
        [Table("predictions", "95% prediction intervals (1000 days)", header, rows)],
        findings=[
            "The paper uses the same draws as for the estimates above. Their α is too large, which "
            "makes the tail too light. Without those draws we cannot tell if that is all.",
            "In the first line of (23) the power is n − r − 1, as in its second line.",
        ],
        data=_CREDIT,
    )
