"""The Causes tab: what kills the units, and what a redesign would gain."""

import math
from dataclasses import dataclass, replace

import numpy as np

from explorer import decisions
from explorer.apps._bounds import Bounds
from explorer.apps._decisions import FEW_POINTS, MANY_POINTS, PROBABLY
from explorer.apps._sentences import chance
from explorer.apps.your_data import sentences
from explorer.apps.your_data.answers import Answers
from explorer.apps.your_data.parameters import (
    likelihood_tables,
    maxima,
    parameter_table,
    parameters,
    posterior_cells,
)
from explorer.apps.your_data.plots import hazard_chart
from explorer.charts.chart import Axis, Band, Chart, Line
from explorer.charts.palette import cause_color
from explorer.charts.standard import age_grid
from explorer.charts.view import Table, View
from explorer.charts.words import number, percent, titled
from explorer.decisions.source import Source
from explorer.models.posterior import Posterior
from explorer.models.predictive import Predictive
from explorer.numerics.arrays import Array
from explorer.numerics.distributions.sample import Sample


@dataclass(frozen=True)
class Removal:
    """What removing one cause gains. `cause` counts from 0."""

    cause: int
    gain: Sample
    b_life: Sample
    #: The probability that no other cause's removal gains more.
    best: float


def removals(a: Answers) -> list[Removal]:
    """The best first."""
    return a.fit.ask(_removals, len(a.fit.causes), a.share) if len(a.fit.causes) > 1 else []


def _removals(post: Posterior, causes: int, share: float) -> list[Removal]:
    before = _b_lives(post.predictive, share)
    after = np.array([_b_lives(decisions.remove_cause(post, j + 1), share) for j in range(causes)])
    wins = np.bincount(after.argmax(axis=0), minlength=causes) / before.size
    found = [Removal(j, Sample(own / before), Sample(own), wins[j]) for j, own in enumerate(after)]
    return sorted(found, key=lambda removal: -removal.gain.median())


def trend(a: Answers) -> str:
    """Which way one Weibull's hazard runs."""
    shapes = parameters(a.fit)[0].law
    rises, falls = shapes.sf(1 + 1e-9), shapes.cdf(1 - 1e-9)
    if max(rises, falls) >= PROBABLY:
        way = "rises with age (wear-out)" if rises > falls else "falls with age (early failures)"
        return f"The hazard {way}, with probability {chance(max(rises, falls))}."
    return f"The hazard may be constant: the probability that it rises with age is {chance(rises)}."


def _one_cause_tab(a: Answers) -> View:
    fit = a.fit
    none = f"This model ({fit.choice.title}) has no separate causes to change."
    invitation = "Record each failure's mode in a column, to learn which one to fix."
    return sentences.tab_view(
        a,
        trend(a) if fit.causes else none,
        [hazard_chart(a)],
        [replace(parameter_table(a), key="estimates", wide=True), *likelihood_tables(a)],
        findings=[invitation] * (not a.is_example and len(fit.recorded.cause_names) < 2),
        sensitivities=[a.trend_sensitivity],
        notes=maxima(fit)[1],
    )


def causes_tab(a: Answers) -> View:
    fit, s = a.fit, a.settings
    if not (ranked := removals(a)):
        return _one_cause_tab(a)
    best, today = ranked[0], a.estimate(a.b_life.median())
    name, without = fit.cause_labels[best.cause], best.b_life.median()
    lead = f"Fix “{name}” first" if best.best >= 0.75 else f"“{name}” leads, but not clearly"
    cause = best.cause + 1 if s.cause is None else min(s.cause, len(fit.causes))
    label = fit.cause_labels[cause - 1]
    removed = s.remove or s.factor is None
    if removed:
        changed, action = fit.ask(decisions.remove_cause, cause), f"Without “{label}”"
    else:
        changed = fit.ask(decisions.extend_cause, cause, s.factor)
        action = f"With the life for “{label}” multiplied by {number(s.factor, trim=True)}"
    gain, new_b_life = fit.ask(_gain, changed, a.share)
    what_if = f"{action}, {a.b_name} {_change(today, a.estimate(new_b_life))}. "
    what_if *= not (removed and cause == best.cause + 1)
    medians = fit.ask(_medians, changed)
    further = f"The median life then {_change(*map(a.estimate, medians))}"
    reaches = {f"the new {a.b_name}": max(new_b_life, without), "the new median life": medians[1]}
    if a.has("mission"):
        missions, reaches["the mission"] = fit.ask(_missions, changed, s.mission), s.mission
        further += (
            f", and a new unit's chance of lasting {a.time(s.mission)} "
            f"{_change(*map(percent, missions))}"
        )
    return sentences.tab_view(
        a,
        f"{lead}: without it, {a.b_name} {_change(today, a.estimate(without))}.",
        [hazard_chart(a), _reliability_chart(a, changed)],
        [_ranking(a, ranked)],
        findings=[
            f"{what_if}That is {a.bounds.figure(gain)} times as long.",
            f"{further}.",
        ],
        sensitivities=[a.trend_sensitivity],
        reaches=reaches,
        notes=[
            a.bounds.note,
            "Causes are taken to be independent, so changing one leaves the others as they are.",
        ],
    )


def _ranking(a: Answers, ranked: list[Removal]) -> Table:
    fit, rows = a.fit, []
    shapes, laws = posterior_cells(fit, a.bounds)[::2], parameters(fit)[::2]
    for removal in ranked:
        j, name = removal.cause, fit.cause_labels[removal.cause]
        failures = fit.ask(_failures)[j]
        rows.append([
            f"{j + 1}. {name}" if fit.causes[j].name else name,
            a.bounds.figure(removal.b_life),
            a.bounds.figure(removal.gain),
            chance(removal.best),
            f"{failures:,.0f}" if math.isclose(failures, round(failures)) else f"{failures:,.1f}",
            shapes[j],
            chance(laws[j].law.sf(1 + 1e-9)),
        ])  # fmt: skip
    header = ["", titled(f"{a.b_name} without it", a.unit), "times as long", "P(gains most)"]
    header += ["failures caused", "shape β", "P(β > 1)"]
    colors = [cause_color(removal.cause) for removal in ranked]
    return Table("causes", "Causes, by what removing each gains", header, rows, colors=colors)


def _b_lives(life: Predictive, share: float) -> Array:
    return np.clip(life.lives(MANY_POINTS).ppf(share), 1e-150, 1e150)


def _gain(post: Posterior, changed: Predictive, share: float) -> tuple[Sample, float]:
    """The factor on the B-life, and the new B-life's median."""
    # Both sets of lives stand at the same parameter values, so their ratio is the gain.
    before, after = _b_lives(post.predictive, share), _b_lives(changed, share)
    return Sample(after / before), Sample(after).median()


def _medians(*lives: Source) -> list[float]:
    return [decisions.b_life(life, 0.5, points=FEW_POINTS).median() for life in lives]


def _missions(post: Posterior, changed: Predictive, time: float) -> list[float]:
    lives: list[Source] = [post, changed]
    return [decisions.mission_reliability(life, time, points=MANY_POINTS).mean() for life in lives]


def _change(before: str, after: str) -> str:
    return f"stays at {before}" if before == after else f"goes from {before} to {after}"


def _failures(post: Posterior) -> Array:
    return post.expected_failures()  # type: ignore[attr-defined]


def _reliabilities(
    post: Posterior, changed: Predictive, end: float, bounds: Bounds
) -> tuple[Array, Array, Array]:
    """Ages, and the band and median of the reliability before and after."""
    t = np.r_[0, age_grid(end, 56)]
    lives = (life.lives(FEW_POINTS) for life in (post.predictive, changed))
    before, after = (np.exp(-bounds.spread(each.cumulative_hazard(t).T)) for each in lives)
    return t, before, after


def _reliability_chart(a: Answers, changed: Predictive) -> Chart:
    end = 1.5 * a.fit.oldest
    t, (_, today, _), (high, middle, low) = a.fit.ask(
        _reliabilities, changed, end, a.bounds.on_failures
    )
    return Chart(
        "what-if",
        "Reliability before and after",
        Axis(titled("age", a.unit), low=0, high=end),
        Axis("reliability", low=0 if today[-1] < 0.5 else None, high=1, percent=True),
        [
            Band(t, low, high, label=a.bounds.band, color="good"),
            Line(t, today, label="today"),
            Line(t, middle, label="after the change", color="good"),
        ],
        alt=f"At {a.estimate(end)} it goes from {percent(today[-1])} to {percent(middle[-1])}.",
    )
