"""The Models and Checks tabs: is this the right model, and whose answer is it?"""

import numpy as np

from explorer import decisions
from explorer.apps._decisions import MANY_POINTS, SOME_POINTS
from explorer.apps._paper import is_conditional
from explorer.apps._sentences import listed, with_interval
from explorer.apps.your_data import sentences
from explorer.apps.your_data.answers import Answers
from explorer.apps.your_data.fitting import Fit, fitted, uses_names
from explorer.apps.your_data.overview import reaches
from explorer.apps.your_data.plots import JOINED_NOTE, failed_shares, paper
from explorer.charts.chart import Axis, Bars, Chart, Dash, Line, Mark, Points
from explorer.charts.total_time import total_time_chart
from explorer.charts.view import Table, View
from explorer.charts.words import number, percent, plural, titled
from explorer.data.columns import data_cache
from explorer.data.life import LifeData
from explorer.decisions.comparison import LeaveOneOut
from explorer.decisions.grouping import pooled_rows
from explorer.decisions.likelihood import with_effects_only
from explorer.errors import InputError
from explorer.models.posterior import Posterior
from explorer.models.predictive import Predictive
from explorer.models.registry import MODELS, recorded_causes
from explorer.numerics import progress
from explorer.numerics.arrays import Array
from explorer.numerics.distributions.sample import Sample

_FEWEST_FAILURES, _MANY_ROWS, _OPENING = 10, 1000, 30
# More lines than this cannot be told apart. The model in use comes first.
_COLORS = ("posterior", "cause1", "cause2", "cause3")


@data_cache(maxsize=2)
def ranking(
    data: LifeData, extra: str | None = None
) -> tuple[dict[str, Fit], dict[str, LeaveOneOut], list[str]]:
    """The fits and scores under the default priors, and why any is missing.

    `extra` is a model that is too slow to be compared unless it is in use.
    """
    kinds = ["named"] * uses_names(data)
    kinds += [kind for kind, choice in MODELS.items() if choice.compared or kind == extra]
    fits, refusals = {}, []
    for step, kind in enumerate(kinds):
        names = data.cause_names * (kind == "named")
        title = (recorded_causes(names) if names else MODELS[kind]).title
        progress.report(step / len(kinds), f"Fitting {title}")
        try:
            fits[kind] = fitted(kind, data, None, names)
        except InputError as error:
            refusals.append(f"Left out: {title}. {error}")
    posts = {kind: fit.post for kind, fit in fits.items()}
    # Among many rows none sways the fit, so fewer points do. A slow model is never refitted.
    points = MANY_POINTS if data.lower.size < _MANY_ROWS else SOME_POINTS
    return fits, decisions.compare(posts, refits=int(extra is None), points=points), refusals


def models_tab(a: Answers) -> View:
    fits, scores, refusals = ranking(a.fit.recorded, None if a.fit.choice.compared else a.fit.kind)
    titles = {kind: fit.choice.title for kind, fit in fits.items()}
    best = next(iter(scores))
    close = [titles[kind] for kind in scores if kind != best and not scores[kind].clearly_worse]
    worse = [titles[kind] for kind in scores if scores[kind].clearly_worse]
    headline = f"The best at predicting a unit left out: {titles[best]}."
    if not worse:
        headline = "The data cannot tell these models apart."
    findings = [f"Too close to call: {listed(close)}."] if close and worse else []
    if worse:
        named = listed(worse) if len(worse) < 5 else f"the other {len(worse)}"
        findings.append(f"Clearly worse: {named}.")
    drawn = sorted(scores, key=lambda kind: kind != a.fit.kind)
    colors = dict(zip(drawn, _COLORS, strict=False))
    rows, lines = [], []
    for kind, score in scores.items():
        life = fits[kind].ask(decisions.b_life, a.share, points=MANY_POINTS)
        behind = f"{score.difference:,.1f} ± {number(score.difference_error, 2)}"
        rows.append([
            titles[kind] + " (in use)" * (kind == a.fit.kind),
            f"{score.elpd:,.1f}".replace("-", "−"),
            "best" if kind == best else behind,
            _effective_parameters(score, fits[kind]),
            "unreliable" if score.unreliable else "reliable",
            with_interval(life),
        ])  # fmt: skip
        if kind in colors:
            t, (_, middle, _) = fits[kind].ask(failed_shares)
            dash: Dash = "solid" if kind == a.fit.kind else "dashed"
            lines.append(Line(t, middle, label=titles[kind], color=colors[kind], dash=dash))
    slow = [choice.title for choice in MODELS.values() if not choice.compared]
    header = ["", "score", "behind ± s.e.", "effective parameters", "score is"]
    header.append(titled(a.b_name, a.unit))
    table = Table("scores", "Leave-one-out prediction", header, rows,
                  colors=[colors.get(kind, "prior") for kind in scores])  # fmt: skip
    return sentences.tab_view(
        a,
        headline,
        [
            paper(a.fit, "models", "The best models on Weibull paper", lines, a.share),
            *a.fit.ask(_total_time),
        ],
        [table],
        findings=findings,
        warnings=[*refusals, *_doubts(a, fits, scores)],
        notes=[
            "The score sums each unit's log density, predicted from all the others; every model "
            "has its default prior. Clearly worse means behind by over two standard errors and by "
            "over 4. Models that tie within the data can differ widely beyond it.",
            *[JOINED_NOTE] * is_conditional(a.fit.data),
            f"Compared only when chosen: {listed(slow)}.",
        ],
    )


def _effective_parameters(score: LeaveOneOut, fit: Fit) -> str:
    """A density with no bound, as just past a threshold, has no posterior mean to count from."""
    failures = fit.data.n_units - fit.data.n_suspensions
    count = score.effective_parameters
    return f"{count:,.1f}" if count < failures + 2 * len(fit.post.names) else "–"


def _doubts(a: Answers, fits: dict[str, Fit], scores: dict[str, LeaveOneOut]) -> list[str]:
    titles = {kind: fit.choice.title for kind, fit in fits.items()}
    doubts = []
    if swayed := [titles[kind] for kind, score in scores.items() if score.unreliable]:
        doubts.append(
            f"The score is unreliable for {listed(swayed)}: some units sway the fit too "
            "much to be left out by reweighting."
        )
    # A warning about the data opens alike under every model.
    shown = {text[:_OPENING] for text in a.fit.post.warnings}
    warned = [
        kind
        for kind, score in scores.items()
        if not score.clearly_worse
        and {text[:_OPENING] for text in fits[kind].post.warnings} - shown
    ]
    # A winner that the page does not use may owe its score to what it warns of.
    if warned and warned[0] == next(iter(scores)) and not a.fit.post.warnings:
        best = warned.pop(0)
        doubts += [f"For {titles[best]}: {text}" for text in fits[best].post.warnings]
    if warned:
        names = listed([titles[kind] for kind in warned])
        doubts.append(f"There are warnings for {names}; choose a model to read its own.")
    if (failed := a.fit.data.n_units - a.fit.data.n_suspensions) < _FEWEST_FAILURES:
        doubts.append(f"With {plural(failed, 'failure')}, the standard errors are rough.")
    return doubts


def _total_time(post: Posterior) -> list[Chart]:
    """The hazard's shape with no model at all, where there are failures enough to show one."""
    if post.data.truncation is not None:
        return []
    rows = pooled_rows(with_effects_only(post.data))
    return [total_time_chart(rows)] if np.unique(rows.upper[~rows.is_suspension]).size > 2 else []


def checks_tab(a: Answers) -> View:
    sensitivities = [a.b_life_sensitivity, a.mission_sensitivity, a.trend_sensitivity]
    beyond = [figure for figure, age in reaches(a).items() if age > a.fit.oldest]
    checks = [
        ("The model fits the data", a.check.warning, f"p {_p(a.check.p_value)}"),
        ("Prior and data agree", a.conflict.warning, f"p {_p(a.conflict.p_value)}"),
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


def _p(value: float) -> str:
    return "< 0.001" if value < 0.001 else f"= {number(value, 2)}"


def _count_chart(a: Answers) -> Chart:
    check = a.check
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
