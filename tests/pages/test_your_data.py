import json
import math
import re

import numpy as np
import pytest
from matplotlib.path import Path
from scipy import stats

import explorer as ex
from explorer import decisions
from explorer.analyses.lives import Doubt
from explorer.apps import _decisions
from explorer.apps._paper import plotting_positions
from explorer.apps.your_data import PAGE, figures
from explorer.apps.your_data.fitting import Fit
from explorer.charts.layout import lay_out
from explorer.data.examples.fleet import SCALES, SHAPES, pump_fleet
from explorer.widgets.export import script
from tests.decisions.cases import Known
from tests.support import ROOT

LIVES = np.random.default_rng(0).weibull(2, 25)
NAMED = ex.LifeData.from_rows(
    [1, 2, 4, 7, 8, 9, 10],
    [1, 2, 4, 7, 8, 9, math.inf],
    causes=["it's $x$", "it's $x$", None, "<b>", "<b>", {"<b>", "it's $x$"}, None],
)
AWKWARD = {
    "heavy ties": ex.LifeData([2] + [8] * 9 + [9] * 5 + [20] * 10, [20] * 75),
    "one failure, the last": ex.LifeData([5], [1, 2, 3, 4]),
    "identical failures": ex.LifeData([7, 7, 7]),
    "no failure": ex.LifeData([], [5, 6, 100]),
    "all found failed": ex.LifeData(left=[1, 2, 3, 5]),
    "intervals over decades": ex.LifeData(intervals=[(1, 10), (10, 1e3), (1e-2, 1e4), (100, 1e5)]),
    "named causes": NAMED,
    "late entry": ex.LifeData.from_rows([3, 5, 8, 9], [3, 5, 8, math.inf], entry=[2, 4, 4, 1]),
    "truncated": ex.LifeData.from_rows([3, 5, 8, 6], [3, 5, 8, math.inf], truncation=[9] * 4),
}
ASKED = {"required": 2, "mission": 0.6, "horizon": 1.5, "new_units": 100, "cost_ratio": 5,
         "field_ratio": 20, "rig_cost": 1}  # fmt: skip


def view(data=None, **settings):
    return ex.apps.view("your-data", settings, data)


def numbers(data=None, **settings):
    return figures(PAGE.settings(data, **settings), data)


def test_it_opens_on_the_simulated_fleet_with_two_causes_and_no_warning():
    shown, found, truth = view(), numbers(), Known(SHAPES, SCALES)
    assert "simulated" in shown.data and found["model"] == "2" and not shown.warnings
    assert found["b_life"]["lower"] < truth.ppf(0.1) < found["b_life"]["upper"]
    assert f"fail by {round(found['b_life']['median'], -1):,.0f} hours" in shown.headline
    assert f"Stock {found['fleet']['spares']} spares" in shown.text()


def test_its_figures_are_the_librarys():
    data = pump_fleet()
    post = ex.PolyWeibull.default(data, causes=2).fit(data)
    asked = {"share": 5, "required": 3000, "mission": 900, "age": 8000, "horizon": 1000}
    costs = {"cost_ratio": 12, "field_ratio": 50, "rig_cost": 0.9}
    found = numbers(**asked, **costs, new_units=50, duration=2000, allowed=1)
    life = post.predictive
    plan = decisions.plan_demonstration(
        post, 3000, 0.95, duration=2000, failures=1, points=_decisions.MANY_POINTS
    )
    fleet = decisions.fleet_forecast(post, [*data.suspensions, *[0] * 50], 1000)
    met = decisions.requirement_probability(post, 3000, 0.95, points=_decisions.MANY_POINTS)
    pairs = [
        (found["b_life"]["median"], decisions.b_life(post, 0.05).median()),
        (found["mean_life"]["median"], decisions.mean_life(post).median()),
        (found["mission_reliability"]["mean"], life.sf(8900) / life.sf(8000)),
        (found["requirement"]["probability"], met),
        (found["fleet"]["mean"], fleet.mean()),
        (found["replacement"]["age"], decisions.replacement_age(post, 12).age),
        (
            found["burn_in"]["age"],
            decisions.burn_in(post, 900, 50, 0.001, points=_decisions.FEW_POINTS).age,
        ),
        (found["test"]["units"], plan.units),
    ]
    assert np.divide(*np.transpose(pairs)) == pytest.approx(1, abs=0.005)


def test_only_the_model_the_prior_and_the_censoring_refit(monkeypatch):
    for tab in PAGE.tabs:
        view(tab=tab)
    fits, fit = [], ex.PolyWeibull.fit
    monkeypatch.setattr(ex.PolyWeibull, "fit", lambda *given: fits.append(1) or fit(*given))
    moved = {"share": 3, "required": 900, "mission": 77, "age": 5, "factor": 9, "horizon": 88,
             "service_level": 80, "new_units": 3, "cost_ratio": 7, "field_ratio": 7, "rig_cost": 2,
             "duration": 500, "allowed": 2, "confidence": 99}  # fmt: skip
    for tab in PAGE.tabs:
        view(tab=tab, **moved)
    assert not fits
    view(censoring="time", stop_time=12_345)
    assert fits


def test_automatic_takes_the_recorded_causes_or_else_the_simplest_model_that_serves():
    assert numbers(NAMED)["causes"] == ["<b>", "it's $x$"]
    assert numbers(NAMED, censoring="time", stop_time=3)["causes"] == ["<b>", "it's $x$"]
    assert numbers(ex.LifeData(LIVES))["model"] == numbers(AWKWARD["heavy ties"])["model"] == "1"


@pytest.mark.parametrize(
    ("settings", "warning"),
    [
        ({"horizon": 30_000, "replacements": "never"}, "stock is too low"),
        ({"model": "1"}, "misses the data"),
        ({"mission": 30_000}, "the mission extrapolates"),
        ({"censoring": "time", "stop_time": 4000}, "prior decides B10"),
        ({"prior": "own", "shape": 1.5, "shape_sigma": 0.15}, "conflict"),
    ],
)
def test_each_warning_appears_when_it_should(settings, warning):
    assert any(warning in text for text in view(**settings).warnings)


def test_a_policy_that_will_probably_lose_is_not_advised():
    data = ex.LifeData([120, 340, 560, 910], [1000] * 3)
    text = view(data, mission=100, field_ratio=20, rig_cost=1).text()
    policy = decisions.burn_in(ex.PolyWeibull.default(data, 1).fit(data), 100, 20)
    assert policy.age > 0
    assert policy.saving.cdf(0) > 0.5
    assert "No burn-in is advised" in text
    assert "Burn in for" not in text


def test_burn_in_needs_a_hazard_that_the_data_shows_to_fall():
    """The bathtub model makes it fall by assumption."""
    rng = np.random.default_rng(0)
    chance, wear = rng.exponential(1, 100), 1000 * rng.weibull(8, 100)
    asked = {"model": "2", "mission": 100, "field_ratio": 20, "rig_cost": 1, "cost_ratio": 5}
    constant = view(ex.LifeData(np.minimum(4000 * chance, wear)), **asked).text()
    assert "No burn-in is advised" in constant and "Replace at" in constant
    falling = ex.LifeData(np.minimum(30_000 * chance**2.5, wear))
    assert "Burn in for" in view(falling, **asked).text()


def test_replacement_needs_a_hazard_that_probably_rises():
    data = ex.LifeData(stats.weibull_min.ppf((np.arange(12) + 0.5) / 12, 1.2))
    found = numbers(data, model="1", cost_ratio=1000)
    rises = ex.PolyWeibull.default(data, 1).fit(data)["beta1"].sf(1)
    assert found["replacement"]["probability_hazard_rises"] == pytest.approx(rises, abs=0.01)
    assert found["replacement"]["expected_saving"] > 0.01 and not found["replacement"]["advised"]
    assert "No replacement age is advised" in view(data, model="1", cost_ratio=1000).text()


def test_an_own_prior_is_the_cause_that_it_states():
    own = {"prior": "own", "model": "1", "shape": 2, "shape_sigma": 0, "a": 3, "b": 40}
    found = numbers(ex.LifeData(LIVES), **own, reference=0.5, mission=0.8)
    exposure = 40 * 0.5**2 + (LIVES**2).sum()
    right = (1 + 0.8**2 / exposure) ** -(3 + LIVES.size)
    assert found["mission_reliability"]["mean"] == pytest.approx(right, rel=1e-4)


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_data_on_every_tab(name):
    data = AWKWARD[name]
    for tab in PAGE.tabs:
        shown = view(data, tab=tab, **ASKED)
        assert shown.headline and "nan" not in shown.text().split()
        assert [lay_out(chart, None, False) for chart in shown.charts]
    json.dumps(numbers(data), allow_nan=False)
    if name.startswith(("one", "identical", "no ", "all")):
        assert any("prior decides" in text for text in view(data).warnings)


@pytest.mark.parametrize("scale", [1e-6, 1e12])
def test_the_unit_of_time_changes_nothing(scale):
    plain, scaled = (numbers(ex.LifeData(LIVES * k, LIVES[:9] * k)) for k in (1, scale))
    for decision, figure in [("b_life", "lower"), ("mean_life", "upper"), ("replacement", "age")]:
        assert scaled[decision][figure] == pytest.approx(scale * plain[decision][figure], rel=1e-3)
    assert scaled["fleet"]["spares"] == plain["fleet"]["spares"]


def positions(data):
    return plotting_positions(data, ex.PolyWeibull.default(data, 1).fit(data).predictive.lives(256))


def test_plotting_positions():
    name, ages, failed = positions(ex.LifeData([1, 3, 4], [2]))
    assert (name, ages.tolist()) == ("Kaplan-Meier", [1, 3, 4])
    assert failed == pytest.approx([1 / 8, 7 / 16, 13 / 16])
    name, ages, failed = positions(ex.LifeData([], [2, 2], [1], [(1, 2)]))
    assert (name, ages.tolist()) == ("Turnbull", [1, 2]) and failed == pytest.approx([0.25, 0.5])


@pytest.mark.parametrize("kind", ["late entry", "a gap in the watch", "truncation", "inspected"])
def test_points_follow_the_true_curve_though_some_ages_were_not_watched(kind):
    t = np.random.default_rng(3).weibull(2, 30_000)
    if kind == "truncation":
        data = ex.LifeData.from_rows(t[t < 1.5], t[t < 1.5], truncation=np.full(sum(t < 1.5), 1.5))
    elif kind == "a gap in the watch":
        entry = np.where(np.arange(t.size) % 2, 0.3, 1.0)
        t, entry = t[t > entry], entry[t > entry]
        cut = (entry < 1) & (t > 0.6)
        data = ex.LifeData.from_rows(np.where(cut, 0.6, t), np.where(cut, np.inf, t), entry=entry)
    else:
        t = t[t > 0.5]
        lower = np.floor(4 * t) / 4 if kind == "inspected" else t
        upper = lower + 0.25 * (kind == "inspected")
        data = ex.LifeData.from_rows(lower, upper, entry=np.full(t.size, 0.5))
    name, ages, failed = positions(data)
    assert name.endswith("joined to the fit")
    assert failed == pytest.approx(-np.expm1(-(ages**2)), abs=0.02)


@pytest.mark.parametrize(
    ("data", "settings"),
    [
        (None, {"censoring": "failure", "stop_failure": 60}),
        (NAMED, {"prior": "own", "shape_law": "gamma", "shape_sigma": 0.3}),
        (NAMED, {"model": "inverse", "censoring": "time", "stop_time": 8.5}),
        (NAMED, {"model": "lognormal", "prior": "own"}),
        (NAMED, {"model": "defective"}),
        (AWKWARD["truncated"], {}),
    ],
)
def test_the_copied_library_calls_give_the_pages_numbers(data, settings, capsys):
    settings = settings if data is None else ASKED | settings
    exec(script(PAGE, PAGE.checked(settings), data), {})
    printed, found = capsys.readouterr().out, numbers(data, **settings)
    assert f"mission {found['mission_reliability']['mean']}\n" in printed
    assert f"requirement {found['requirement']['probability']}\n" in printed
    assert f"spares {found['fleet']['spares']}\n" in printed
    assert f"burn in for {found['burn_in']['age']}\n" in printed


def test_what_the_exercises_claim():
    assert numbers(model="1")["fleet"]["spares"] < numbers()["fleet"]["spares"]
    assert numbers(cost_ratio=100)["replacement"]["age"] > numbers()["replacement"]["age"] / 2
    strict, lenient = numbers()["test"], numbers(allowed=3)["test"]
    assert 0 < strict["units"] < lenient["units"]
    assert strict["pass_probability"] < lenient["pass_probability"]
    assert all(len(e.answer(PAGE.settings(**e.settings))) > 50 for e in PAGE.exercises)


def test_the_stock_counts_the_spares_that_fail_where_that_matters():
    far = {"tab": "fleet", "horizon": 30_000}
    counted, once = numbers(**far)["fleet"], numbers(**far, replacements="never")["fleet"]
    assert counted["mean"] == once["mean"]
    assert once["spares"] <= once["units"] < counted["spares"]
    view = ex.apps.view("your-data", far)
    assert "counting the spares that fail" in view.findings[0]
    assert not any("stock" in warning for warning in view.warnings)


def modes():
    """Many early surges, and a wear-out that hardly touches B10."""
    rng = np.random.default_rng(1)
    surge, wear = 450 * rng.weibull(0.7, 40), 340 * rng.weibull(4, 40)
    ages, causes = np.minimum(surge, wear), np.where(surge < wear, "surge", "age").tolist()
    return ex.LifeData.from_rows(ages, ages, causes=causes, row_numbers=np.arange(40) + 7)


def test_nothing_is_assumed_of_the_users_needs():
    data = ex.LifeData(LIVES, LIVES[:9])
    for tab in PAGE.tabs:
        shown = view(data, tab=tab)
        said = "above [0-9]|lasts|Stock|cost ratio|No test|multiplied|mission rel|the requirement"
        assert shown.verdict is None and not re.search(said, shown.text()), tab
    assert all(view(data, tab=t).headline[:4] == "Give" for t in ("fleet", "maintenance", "test"))
    found = numbers(data, mission=0.2)
    assert found["verdict"] is None and found["requirement"]["b_life"] > 0
    assert {"required", "horizon", "cost_ratio"} <= set(found["assumed"]) - {"mission"}
    assert "mission" not in found["assumed"] and not numbers()["assumed"]

    def controls(data, **settings):
        return {control.name for _, control in PAGE.in_use(PAGE.settings(data, **settings), data)}

    assert "censoring" in controls(None) & controls(data, censoring="time") - controls(data)
    assert "factor" in controls(None, tab="causes") - controls(data, tab="causes")


def test_the_level_and_its_sides_set_the_bounds_and_the_verdict():
    data = ex.LifeData(LIVES)
    life = decisions.b_life(ex.PolyWeibull.default(data, 1).fit(data))
    for bounds, ends in {"both": (0.1, 0.9), "lower": (0.2, None), "upper": (None, 0.8)}.items():
        found = numbers(data, level=80, bounds=bounds)
        right = [end and pytest.approx(life.ppf(end), rel=0.01) for end in ends]
        assert found["level"] == 0.8 and [found["b_life"][k] for k in ("lower", "upper")] == right
    for tab in PAGE.tabs.keys() - {"models", "checks"}:
        shown = view(tab=tab, level=80, bounds="lower")
        labels = " ".join(chart.description() for chart in shown.charts)
        assert not re.search("90% (interval|conf|cred)|80% interval", shown.text() + labels), tab
    assert "(at most " in view(tab="fleet", bounds="lower").headline
    for below, level, outcome in (0.15, 80, "met"), (0.15, 90, "undecided"), (0.95, 90, "not met"):
        verdict = view(data, required=life.ppf(below), level=level).verdict
        assert verdict.outcome == outcome and f"is {1 - below:.0%}" in verdict.reason


def test_a_test_without_failures_gets_its_classical_figures():
    data = ex.LifeData([], [1000] * 13)
    reason = view(data, required=1000).verdict.reason
    assert "prior" in reason and "75% confidence; 22 units would give 90%" in reason
    assert "cannot show" in view(data, required=1001).verdict.reason
    assert "already shows" not in view(data, required=1000, tab="test").text()
    for failures in 1, 3:
        units = numbers(data, allowed=failures)["test"]["classical_units"]
        assert (
            stats.binom.cdf(failures, units, 0.1) <= 0.1 < stats.binom.cdf(failures, units - 1, 0.1)
        )


def test_each_mode_has_its_line_its_rows_and_its_maximum_likelihood():
    data = modes()
    shown, found = view(data), numbers(data)
    plot, region = shown.charts
    assert plot.tall and {"surge", "age"} <= {mark.label for mark in plot.marks}
    points = [mark for mark in plot.marks if getattr(mark, "rows", None) is not None]
    for mode, mark, best in zip(data.cause_names, points, found["maximum_likelihood"], strict=True):
        own = np.array([causes == {mode} for causes in data.causes])
        assert own[mark.rows - 7].all() and (data.lower[mark.rows - 7] == mark.x).all()
        seen = stats.CensoredData(data.lower[own], right=data.lower[~own])
        shape, _, scale = stats.weibull_min.fit(seen, floc=0)
        assert best["parameters"]["shape"]["estimate"] == pytest.approx(shape, rel=1e-3)
        assert f"{scale:.1f}" in shown.tables[0].text() and shown.tables[0].key == "parameters"
    drawn = ex.PolyWeibull.default(data, data.cause_names).fit(data).draws(4000, seed=1)
    line = Path(np.log([region.marks[0].x, region.marks[0].y]).T)
    inside = line.contains_points(np.log([drawn["theta1"], drawn["beta1"]]).T)
    assert inside.mean() == pytest.approx(0.9, abs=0.03)


def test_the_causes_open_on_the_one_whose_removal_gains_most():
    shown = view(modes(), tab="causes")
    assert shown.headline.startswith("Fix “surge” first")
    assert [row[0] for row in shown.tables[0].rows] == ["2. surge", "1. age"]
    assert "“surge” multiplied by 3" in view(modes(), tab="causes", factor=3).findings[0]


@pytest.mark.parametrize("required", [1e-200, 1e-3, 500, 1e200])
def test_the_requirement_stays_on_the_familys_paper(required):
    plot = view(ex.LifeData(LIVES), model="lognormal", required=required, share=0.01).charts[0]
    assert plot.y.scale == "probit" and plot.y.low < 1e-4 and plot.x.low < required < plot.x.high


def test_reliability_at_typed_ages():
    def ages(text):
        return [row["age"] for row in numbers(at=text)["reliability"]]

    assert ages("2,500, 1,000;30") == [30, 1000, 2500] and ages("50,1000") == [50, 1000]
    mission = numbers(mission=700)["mission_reliability"]
    assert numbers(at="700")["reliability"][0]["mean"] == mission["mean"]
    for text in "2,500", "soon", "-1", "nan":
        with pytest.raises(ex.InputError) as refusal:
            view(at=text)
        assert refusal.value.field == "at"


def test_three_warnings_stand_beside_the_answer_and_the_rest_are_notes(monkeypatch):
    kinds = "covariate", "outlier", "misfit", "data", "conflict", "disagreement"
    monkeypatch.setattr(Fit, "doubts", lambda *_: [Doubt(kind, kind) for kind in kinds])
    shown = view()
    assert shown.warnings == ["disagreement", "outlier", "misfit"]
    assert shown.notes[:2] == ["Also: data", "Also: conflict"]
    assert set(view(tab="checks").warnings) == set(kinds[1:])


def test_no_verdict_rests_on_the_default_prior_or_on_one_of_several_models():
    def outcome(data, **settings):
        return ex.apps.view("your-data", settings, data).verdict.outcome

    assert outcome(ex.LifeData(suspensions=[1000] * 13), required=800) == "undecided"
    assert outcome(ex.LifeData(suspensions=[1000] * 22), required=1000) == "met"
    # The Weibull alone is sure that B1 is below 900, and the truth is 1,023.
    data = ex.read_life_data(ROOT / "tests/fixtures/hard-inputs/threshold.csv")
    assert outcome(data, model="1", share=1, required=900) == "undecided"
    assert outcome(data, model="1", share=1, required=1300) == "not met"
