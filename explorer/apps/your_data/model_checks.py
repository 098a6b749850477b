"""The Models and Checks tabs: is this the right model, and whose answer is it?"""

import numpy as np

from explorer import decisions
from explorer.analyses.lives import analyse
from explorer.analyses.lives.candidates import CLEARLY, WEIBULL
from explorer.analyses.lives.disagreement import ALIKE, alike
from explorer.analyses.lives.doubts import MISFIT_LEVEL, checks_of
from explorer.apps._decisions import MANY_POINTS, Remembered
from explorer.apps._paper import is_conditional
from explorer.apps._sentences import listed
from explorer.apps.your_data import sentences
from explorer.apps.your_data.answers import Answers
from explorer.apps.your_data.overview import reaches
from explorer.apps.your_data.plots import JOINED_NOTE, paper, paper_ages
from explorer.charts.chart import Axis, Bars, Chart, Dash, Line, Mark, Points
from explorer.charts.total_time import total_time_chart
from explorer.charts.view import Table, View
from explorer.charts.words import number, percent, plural, titled
from explorer.data.columns import data_cache
from explorer.data.life import LifeData
from explorer.decisions.grouping import pooled_rows
from explorer.decisions.likelihood import with_effects_only
from explorer.errors import InputError
from explorer.models.posterior import Posterior
from explorer.models.predictive import Predictive
from explorer.models.registry import MODELS, NAMED
from explorer.numerics.arrays import Array
from explorer.numerics.distributions.sample import Sample

# More lines than this cannot be told apart. The model in use comes first.
_COLORS = ("posterior", "cause1", "cause2", "cause3")


@data_cache(maxsize=2)
def _compared(data: LifeData, kind: str) -> tuple[dict[str, Remembered], dict[str, float], str]:
    """The models tried and the one in use; their log evidences; and the automatic choice."""
    analysis = analyse(data, kind)
    posts, scores = {kind: analysis.posterior, **analysis.tried.posteriors}, analysis.tried.scores
    if kind != NAMED and analysis.posterior.log_evidence is not None:
        scores = {kind: analysis.posterior.log_evidence, **scores}
    order = sorted(posts, key=lambda each: -scores.get(each, np.inf))
    return {each: Remembered(posts[each]) for each in order}, scores, analysis.tried.chosen


def _title(kind: str) -> str:
    return "the recorded causes" if kind == NAMED else MODELS[kind].title


def _curve(post: Posterior) -> tuple[Array, Array]:
    t = paper_ages(post.data)
    hazards = np.median(post.predictive.lives(256).cumulative_hazard(t), axis=0)
    return t, -np.expm1(-np.clip(hazards, 1e-200, 30))


def models_tab(a: Answers) -> View:
    fits, scores, chosen = _compared(a.fit.recorded, a.fit.kind)
    best, close = max(scores, key=scores.__getitem__), alike(scores)
    headline = f"No model fits clearly better than {_title(WEIBULL)}."
    if chosen != WEIBULL:
        headline = f"The best fit: {_title(chosen)}, clearly better than {_title(WEIBULL)}."
    if len(scores) == 1:
        headline = "There are too few failures to tell one model from another."
    rivals = [_title(kind) for kind in fits if kind in close and kind != chosen]
    colors = dict(zip(sorted(fits, key=lambda kind: kind != a.fit.kind), _COLORS, strict=False))
    rows, lines = [], []
    for kind, fit in fits.items():
        behind, verdict = "–", "also uses the causes"
        if kind in scores:
            behind = f"{scores[best] - scores[kind]:,.1f}"
            verdict = "best" if kind == best else "about as well" if kind in close else "worse"
        life = a.bounds.figure(fit.ask(decisions.b_life, a.share, points=MANY_POINTS))
        rows.append([_title(kind) + " (in use)" * (kind == a.fit.kind), behind, verdict, life])
        if kind in colors:
            dash: Dash = "solid" if kind == a.fit.kind else "dashed"
            lines.append(Line(*fit.ask(_curve), label=_title(kind), color=colors[kind], dash=dash))
    header = ["", "log evidence behind", "fits", titled(a.b_name, a.unit) + f", {a.bounds.name}"]
    table = Table("scores", "The models compared", header, rows,
                  colors=[colors.get(kind, "prior") for kind in fits])  # fmt: skip
    return sentences.tab_view(
        a,
        headline,
        [paper(a.fit, "models", "The best models", lines, a.share), *a.fit.ask(_total_time)],
        [table],
        findings=[f"About as good: {listed(rivals)}."] if rivals else [],
        notes=[
            "A model's evidence is the probability that it gave to these times beforehand, under "
            f"its default prior, so each further parameter has a price. Clearly better means ahead "
            f"by {CLEARLY:g}, and about as well means within {ALIKE:g}. Models that tie within the "
            "data can differ widely beyond it. A model that the data gives no sign of is left out.",
            *[JOINED_NOTE] * is_conditional(a.fit.data),
        ],
    )


def _total_time(post: Posterior) -> list[Chart]:
    """The hazard's shape with no model at all, where there are failures enough to show one."""
    if post.data.truncation is not None:
        return []
    rows = pooled_rows(with_effects_only(post.data))
    return [total_time_chart(rows)] if np.unique(rows.upper[~rows.is_suspension]).size > 2 else []


def checks_tab(a: Answers) -> View:
    sensitivities = [a.b_life_sensitivity, a.trend_sensitivity]
    if a.settings.mission is not None:
        sensitivities.insert(1, a.mission_sensitivity)
    found = checks_of(a.fit.post)
    spans, tail, conflict = found.spans.p_value, found.tail.p_value, found.conflict
    beyond = [figure for figure, age in reaches(a).items() if age > a.fit.oldest]
    checks: list[tuple[str, object, str]] = [
        ("The model fits at every age", spans < MISFIT_LEVEL, f"p {_p(spans)}"),
        ("It fits the earliest failures", tail < MISFIT_LEVEL, f"p {_p(tail)}"),
        *_of_analysis(a),
        ("Prior and data agree", conflict.warning, f"p {_p(conflict.p_value)}"),
        *(
            (
                f"The data decides {check.figure}",
                check.warning,
                f"it supplies about {round(20 * check.data_share) * 5}% of the precision; the "
                f"prior moves it {abs(check.pull):.1f} sd",
            )
            for check in sensitivities
        ),
        (
            "The figures stay within the data",
            beyond,
            f"past it: {listed(beyond)}" if beyond else f"up to {a.time(a.fit.oldest)}",
        ),
    ]
    rows = [[name, "no" if doubt else "yes", detail] for name, doubt, detail in checks]
    failed = sum(bool(doubt) for _, doubt, _ in checks)
    colors = ["bad" if doubt else "good" for _, doubt, _ in checks]
    return sentences.tab_view(
        a,
        f"{failed} of the {len(rows)} checks {'calls' if failed == 1 else 'call'} for care."
        if failed
        else f"All {len(rows)} checks pass.",
        [_count_chart(a), *_prior_chart(a)],
        [Table("checks", "Checks", ["", "", ""], rows, colors=colors)],
        sensitivities=sensitivities,
        reaches=reaches(a),
    )


def _of_analysis(a: Answers) -> list[tuple[str, bool, str]]:
    """The checks that set this fit against others; they need the whole data and default prior."""
    if a.fit.own_prior or a.settings.censoring != "none":
        return []
    analysis = analyse(a.fit.recorded, a.fit.kind)
    split = any(doubt.kind == "disagreement" for doubt in analysis.doubts(a.share))
    row, tried = analysis.outlier, len(analysis.tried.scores)
    return [
        (f"Models that fit alike agree on {a.b_name}", split, f"{plural(tried, 'model')} tried"),
        (
            "No single row drives the answer",
            row is not None,
            "" if row is None else analysis.data.row_name(row),
        ),
        *(
            (f"Life does not differ by {each.column!r}", each.is_clear, f"p {_p(each.p_value)}")
            for each in analysis.differences[:5]
        ),
    ]


def _p(value: float) -> str:
    return "< 0.001" if value < 0.001 else f"= {number(value, 2)}"


def _count_chart(a: Answers) -> Chart:
    check = checks_of(a.fit.post).spans
    at = np.arange(check.observed.size)
    low, high = check.limits
    ends = tuple((i + 0.5, number(edge, trim=True)) for i, edge in enumerate(check.edges, -1))
    marks: list[Mark] = [
        Bars(at, high - low, base=low, thickness=0.6, label="90% predicted", color="prior"),
        Points(at, check.expected, label="expected", symbol="ring", size=4),
        Points(at, check.observed, label="seen", color="data", size=4),
    ]
    return Chart(
        "check",
        "Failures seen and predicted",
        Axis(titled("span of age", a.unit), low=-0.5, high=at.size - 0.5,
             ticks=ends[:: 1 + (at.size > 5)]),
        Axis("failures", low=0, integer=True),
        marks,
        alt=f"Data from the model misses by as much {percent(check.p_value)} of the time.",
    )  # fmt: skip


def _prior_life(post: Posterior) -> Predictive | None:
    try:
        return post.model.fit(LifeData()).predictive
    except InputError:
        return None


def _prior_chart(a: Answers) -> list[Chart]:
    """The densities of the finite B-lives. No chart if so many units probably never fail."""

    def logs(life: Sample) -> Array:
        return np.log(np.clip(life.values[life.values < np.inf], 1e-250, 1e250))

    def density(life: Sample) -> Array:
        finite = logs(life)
        return Sample(finite).pdf(x) * finite.size / life.values.size if finite.size > 1 else 0 * x

    if a.b_life.median() == np.inf:
        return []
    low, middle, high = Sample(logs(a.b_life)).ppf([0.005, 0.5, 0.995])
    reach = np.clip(1.5 * (high - low), 0.1, 40)
    x = np.linspace(middle - reach, middle + reach, 161)
    marks = [Line(np.exp(x), density(a.b_life), label="posterior", fill=True)]
    if (prior := a.fit.ask(_prior_life)) is not None:
        before = density(decisions.b_life(prior, a.share, points=MANY_POINTS))
        marks.insert(0, Line(np.exp(x), before, label="prior", color="prior", fill=True))
    axes = Axis(titled(a.b_name, a.unit), "log"), Axis("density per log unit", low=0)
    alt = f"The posterior is centred on {a.estimate(a.b_life.median())}."
    return [Chart("prior", f"{a.b_name} before and after the data", *axes, marks, alt=alt)]
