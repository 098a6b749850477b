"""What the two pages on pairs share: censoring, the systems' reliability, and the decisions."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from explorer import decisions
from explorer.apps._answers import chance
from explorer.apps._shared import LEAST_TIME, MOST_TIME, rounded
from explorer.charts import Axis, Band, Chart, Line, Rule, Table, View
from explorer.charts.chart import Mark
from explorer.charts.standard import kaplan_meier_steps
from explorer.charts.words import number, percent, titled
from explorer.data.columns import data_cache
from explorer.data.life import LifeData
from explorer.data.paired import PairedData
from explorer.decisions.policy import Policy
from explorer.models.predictive import Predictive
from explorer.numerics.arrays import Array
from explorer.numerics.distributions.base import Distribution
from explorer.numerics.order_statistics import row_quantiles
from explorer.widgets.controls import Choice, Group, Settings, Slider, Span

#: Gives the pairs before censoring, from the settings and the user's data (None for the example).
Source = Callable[[Settings, PairedData | None], PairedData]

SYSTEM_COLORS = {"series": "other", "parallel": "posterior"}
COMPONENT_COLORS = ("cause1", "cause2")
COMMON_COLOR = "cause3"
#: Posterior points behind a live curve or decision.
POINTS = 1024
_POLICY_POINTS = 128
_MOST_POINTS_SHOWN = 400


def longest_time(data: PairedData) -> float:
    return float(np.maximum(data.x, data.y).max(initial=0)) or 1.0


def few(data: PairedData) -> PairedData:
    """As many of the pairs as a scatter plot can show."""
    if data.n_pairs <= _MOST_POINTS_SHOWN:
        return data
    return data.select(np.linspace(0, data.n_pairs - 1, _MOST_POINTS_SHOWN).astype(int))


def censoring_group(source: Source) -> Group:
    def span(settings: Settings, data: PairedData | None) -> Span:
        full = source(settings, data)
        longest = longest_time(full)
        return Span(
            rounded(longest / 50), rounded(1.01 * longest), rounded(longest / 2, 2), unit=full.unit
        )

    ways = {"none": "run to the end", "time": "stop at a time"}
    controls = [
        Choice("censoring", "the test", "none", ways, help="Survivors count as still running."),
        Slider(
            "stop_time",
            "stop at",
            None,
            LEAST_TIME,
            MOST_TIME,
            log=True,
            span=span,
            when=lambda s: s.censoring == "time",
        ),
    ]
    return Group("Censoring", controls)


def censored(settings: Settings, data: PairedData) -> PairedData:
    return data.stopped_at(settings.stop_time) if settings.censoring == "time" else data


def decision_group(
    mission_span: Callable[[Settings, PairedData | None], Span], mission_tabs: list[str]
) -> Group:
    only = ["decisions"]
    controls = [
        Slider(
            "mission",
            "mission",
            None,
            LEAST_TIME,
            MOST_TIME,
            log=True,
            span=mission_span,
            help="How long a new pair must last.",
        ),
        Slider("required", "reliability needed", 90.0, 50, 99.9, step=0.1, unit="%", tabs=only),
        Slider("fleet", "pairs in service", 100, 1, 100_000, log=True, integer=True, tabs=only),
        Slider(
            "cost_ratio",
            "cost of a failure",
            10.0,
            1.5,
            1000,
            log=True,
            tabs=only,
            help="In planned replacements of the whole pair.",
        ),
    ]
    return Group("Mission", controls, tabs=[*mission_tabs, *only])


def live_sf(life: Predictive, t: Array) -> Array:
    """Each live point's reliability, of shape (t, points). Their mean is good to a pixel."""
    return life.lives(POINTS).sf(t).T


@data_cache(maxsize=8)
def survival_marks(
    life: Predictive, end: float, label: str, color: str, seen: LifeData | None = None
) -> tuple[Mark, ...]:
    """A predictive reliability with its 90% band, over the Kaplan-Meier steps of `seen`."""
    t = curve_ages(end)
    values = live_sf(life, t)
    low, high = row_quantiles(values, [0.05, 0.95])
    steps = [] if seen is None else kaplan_meier_steps(seen)
    return (
        Band(t, low, high, color=color),
        *(replace(mark, label="", color=color) for mark in steps),
        Line(t, values.mean(axis=1), label=label, color=color),
    )


def curve_ages(end: float) -> Array:
    return end * np.linspace(0, 1, 32) ** 1.4


def survival_chart(key: str, title: str, end: float, unit: str, marks: Sequence[Mark]) -> Chart:
    x, y = (
        Axis(titled("age", unit), low=0, high=end),
        Axis("reliability", low=0, high=1, percent=True),
    )
    return Chart(key, title, x, y, marks)


def age_words(age: float, unit: str) -> str:
    """A time that the user set: '10 weeks', not '10.0 weeks'."""
    return f"{number(age, trim=True)} {unit}".rstrip()


def estimate(law: Distribution, word: Callable[[float], str] = number) -> str:
    """'1.2 (0.8 to 1.9)': the median and the 90% interval."""
    low, median, high = map(word, law.ppf([0.05, 0.5, 0.95]))
    return f"{median} ({low} to {high})"


@lru_cache(maxsize=4)
def tenth_life(life: Predictive) -> Distribution:
    return decisions.b_life(life, 0.1, points=POINTS)


@lru_cache(maxsize=4)
def _policy(life: Predictive, cost_ratio: float) -> Policy:
    return decisions.replacement_age(life, cost_ratio, points=_POLICY_POINTS)


def decision_view(
    settings: Settings, systems: Mapping[str, Predictive], unit: str, ageless: str = ""
) -> View:
    """The same questions, asked of each system. Replacing one that is `ageless` gains nothing."""
    mission, needed, points = settings.mission, settings.required / 100, POINTS
    rows, tenths, lasting, met = [], [], [], {}
    for name, life in systems.items():
        tenth = tenth_life(life)
        reliability = decisions.mission_reliability(life, mission, points=points)
        met[name] = reliability.sf(needed)
        fleet = decisions.fleet_forecast(
            life, [0], mission, [settings.fleet], points=2 * _POLICY_POINTS
        )
        replacing = "only on failure"
        if name != ageless and (policy := _policy(life, settings.cost_ratio)).age < np.inf:
            replacing = f"at {number(policy.age, 2)}, saving {policy.expected_saving:.0%}"
        rows.append(
            [
                name,
                estimate(tenth, lambda age: number(age, 2)),
                estimate(reliability, percent),
                f"{number(fleet.mean(), 2)}; stock {fleet.spares(0.95):,}",
                replacing,
            ]
        )
        levels, color = 0.5 - 0.499 * np.cos(np.linspace(0, np.pi, 30)), SYSTEM_COLORS[name]
        ages = np.clip(tenth.ppf(levels), LEAST_TIME, MOST_TIME)
        tenths.append(Line(ages, 1 - levels, label=name, color=color))
        lasting.append(Line(reliability.ppf(levels), 1 - levels, label=name, color=color))
    sure = Axis("probability", low=0, high=1, percent=True)
    charts = [
        Chart(
            "b10",
            "How sure is it that B10 exceeds this age?",
            Axis(titled("age", unit), "log"),
            sure,
            [*tenths, Rule(mission, label="mission", color="data")],
        ),
        Chart(
            "mission",
            "How sure is it that this share lasts the mission?",
            Axis("reliability", high=1, percent=True),
            sure,
            [*lasting, Rule(needed, label="needed", color="data")],
        ),
    ]
    header = [
        "",
        titled("B10 life", unit),
        "mission reliability",
        f"failures in {settings.fleet:,}",
        titled("replace", unit),
    ]
    table = Table(
        "decisions",
        "Decisions, with 90% intervals",
        header,
        rows,
        colors=[SYSTEM_COLORS[name] for name in systems],
    )
    return View(
        f"The chance that at least {settings.required:g}% of pairs reach age "
        f"{age_words(mission, unit)} is {chance(met['parallel'])} in parallel and "
        f"{chance(met['series'])} in series.",
        charts,
        [table],
        notes=[
            "A series pair needs both components and a parallel pair only one. The stock covers a "
            "mission's failures with probability 95%. Replacing renews the whole pair."
        ],
    )


def data_expression(seen: PairedData, own: PairedData | None) -> str:
    """Python for the fitted pairs; the user's own are `data` in a copied script."""
    return "data" if seen == own else f"ex.PairedData.from_dict({seen.to_dict()!r})"
