"""The Checks tab: is the line straight, is the shape common, and what does the prior add?"""

import numpy as np

from explorer.analyses.accelerated import AcceleratedTest
from explorer.analyses.accelerated.checks import LevelCheck
from explorer.analyses.accelerated.doubts import slope_name
from explorer.apps._sentences import listed, with_interval
from explorer.apps.accelerated_test.answers import Answers
from explorer.apps.accelerated_test.overview import distance, slope_laws
from explorer.charts.chart import Axis, Chart, Line, Mark, Points, Rule
from explorer.charts.palette import cause_color
from explorer.charts.view import Table, View
from explorer.charts.words import number, titled
from explorer.models.life.effects import Arrhenius
from explorer.models.priors import Prior

_MOST_ROWS = 16


def _verdict(checks: dict[str, LevelCheck], holds: str, fails: str, unchecked: str) -> str:
    broken = [check for check in checks.values() if not check.holds]
    if broken:
        labels = list(dict.fromkeys(k.label for check in broken for k in check.suspects))
        return fails.format(f" at {labels[0]}" if len(labels) == 1 else "")
    return unchecked if all(check.p_value is None for check in checks.values()) else holds


def _p_value(check: LevelCheck) -> str:
    if check.p_value is None:
        return "cannot be checked"
    return "p < 0.001" if check.p_value < 0.001 else f"p = {number(check.p_value, 2)}"


def checks_tab(a: Answers) -> View:
    test = a.test
    line = _verdict(
        test.line_checks,
        "No level clearly leaves the life-stress line",
        "The life-stress line breaks{}",
        "Too few levels have failures to check the life-stress line",
    )
    shape = _verdict(
        test.shape_checks,
        "nothing speaks against a common shape",
        "the common shape breaks{}",
        "too few levels have failures enough to compare shapes",
    )
    charts = [
        *_by_level(
            "line",
            "Life at each level, against the line of the others",
            "ratio, with 90% bounds",
            test.line_checks,
        ),
        *_by_level("shapes", "Each level's own shape", "shape, with 90% bounds", test.shape_checks),
        *_slope_chart(a),
    ]
    return a.view(
        f"{line}; {shape}.",
        charts,
        [_table(a)],
        findings=[distance(a)],
        notes=[
            "Both checks are likelihood-ratio tests, which use no prior; p below 0.05 speaks "
            "against the model. Neither can show that the law holds beyond the levels tested."
        ],
    )


def _by_level(key: str, title: str, label: str, checks: dict[str, LevelCheck]) -> list[Chart]:
    """A row for each level, with the ones that break the model in the warning colour."""
    rows = [
        (f"{mode}, " * (len(checks) > 1) + name, values, name in {k.label for k in check.suspects})
        for mode, check in checks.items()
        for name, values in check.estimates.items()
        if np.isfinite(values).all() and min(values) > 0
    ]
    if len(rows) > _MOST_ROWS:
        rows = sorted(rows, key=lambda row: not row[2])[:_MOST_ROWS]
    if len(rows) < 2:
        return []
    marks: list[Mark] = [Rule(1, label="on the line", color="prior")] * (key == "line")
    for y, (_, (value, *ends), guilty) in enumerate(rows):
        color = "bad" if guilty else "posterior"
        marks += [Line(ends, [y, y], color=color, width=2)]
        marks += [Points([value], [y], color=color, size=4)]
    ticks = tuple((float(y), name) for y, (name, _, _) in enumerate(rows))
    axes = Axis(label, "log"), Axis("", low=-0.6, high=len(rows) - 0.4, ticks=ticks)
    alt = listed([f"{name}: {number(values[0], 2)}" for name, values, _ in rows])
    return [Chart(key, title, *axes, marks, alt=alt)]


def _densities(test: AcceleratedTest, column: str) -> list[Mark]:
    posts = {mode: post for mode, post in test.posteriors.items() if column in post.names}
    if not posts:
        return []
    ends = np.array([post[column].interval(0.999) for post in posts.values()])
    room = (ends.max() - ends.min()) / 2
    x = np.linspace(ends.min() - room, ends.max() + room, 141)
    priors = dict.fromkeys(post.model.priors[column] for post in posts.values())
    marks: list[Mark] = [
        Line(x, prior.pdf(x), label="prior", color="prior", fill=True)
        for prior in priors
        if isinstance(prior, Prior)
    ]
    for j, (mode, post) in enumerate(posts.items()):
        label, color = (mode, cause_color(j)) if len(test.posteriors) > 1 else ("posterior",) * 2
        marks.append(Line(x, post[column].pdf(x), label=label, color=color, fill=True))
    return marks


def _slope_chart(a: Answers) -> list[Chart]:
    column = a.settings.along
    name = slope_name(column, a.effects[column])
    axis = Axis(titled(name, "eV" * isinstance(a.effects[column], Arrhenius)))
    marks = a.fit.ask(_densities, column)
    return [Chart("slope", f"The {name}", axis, Axis("density", low=0), marks)] if marks else []


def _shapes(test: AcceleratedTest) -> list[str]:
    return [
        with_interval(post["shape"]) if "shape" in post.names else "none"
        for post in test.posteriors.values()
    ]


def _table(a: Answers) -> Table:
    test, laws = a.test, a.fit.ask(slope_laws)
    rows = [
        ["family", *(post.model.family.title for post in test.posteriors.values())],
        ["shape", *a.fit.ask(_shapes)],
    ]
    for name in next(iter(laws.values())):
        effect = a.effects.get(name)
        label = f"log life of {name}" if effect is None else slope_name(name, effect)
        label = titled(label, "eV" * isinstance(effect, Arrhenius))
        rows.append([label, *(a.bounds.figure(own[name]) for own in laws.values())])
    rows.append(["straight line", *map(_p_value, test.line_checks.values())])
    rows.append(["common shape", *map(_p_value, test.shape_checks.values())])
    header = ["", *laws] if len(laws) > 1 else ["", ""]
    return Table("parameters", "The model", header, rows, wide=len(laws) > 2)
