import numpy as np
import pytest

import explorer as ex
from explorer import apps
from explorer.apps.competing_risks import PAGE, controls
from explorer.widgets.session import Session
from tests.poly_weibull.cases import known_shape_case


def view(data=None, **settings):
    return apps.view("competing-risks", settings, data)


def test_it_opens_on_the_papers_example():
    opening, (paper, data) = controls.model(PAGE.settings()), known_shape_case("example_2_1")
    assert [(c.shape, c.a, c.b) for c in opening.causes] == [
        (c.shape, c.a, c.b) for c in paper.causes
    ]
    assert np.array_equal(controls.fitted_data(PAGE.settings(), None).failures, data.failures)


@pytest.mark.parametrize(
    ("settings", "theta2"),
    [
        ({}, ["2,270", "2,467", "887.5", "1,508 to 4,597"]),
        ({"seen": 0}, ["2,588", "3,000", "1,658", "1,400 to 7,065"]),
        ({"censoring": "time", "stop_time": 500}, ["2,239", "2,589", "1,400", "1,249 to 6,021"]),
        (
            {"censoring": "failure", "stop_failure": 8},
            ["2,528", "2,929", "1,614", "1,374 to 6,887"],
        ),
    ],
)
def test_the_table_shows_the_reference_values(settings, theta2):
    assert view(tab="numbers", **settings).tables[0].rows[1][1:5] == theta2


def test_a_missing_moment_is_explained():
    shown = view(tab="numbers", a2=0.4, b2=3e6)
    assert shown.tables[0].rows[1][2:4] == ["does not exist"] * 2
    assert "The mean of θ₂ does not exist" in shown.notes[0]


@pytest.mark.parametrize("hold", ["median", "b"])
def test_moving_a_shape_holds_what_the_switch_says(hold):
    def prior(session):
        cause = controls.model(PAGE.resolve(session.values, None)[0]).causes[1]
        return {
            "b": cause.b,
            "median": ex.PolyWeibull([cause]).fit(ex.LifeData()).predictive.median(),
        }

    session = Session(PAGE, {"hold": hold, "a2": 5, "b2": 1e6})
    before = prior(session)
    session.change({"beta2": 3.5})
    kept = {
        name: value == pytest.approx(before[name], 1e-5) for name, value in prior(session).items()
    }
    assert kept == {name: name == hold for name in before}


def test_a_large_simulated_sample_finds_the_truth_that_is_marked():
    for chart in view(sample="simulated", size=2000).charts[:2]:
        _, posterior, truth = chart.marks
        assert truth.label == "truth"
        assert posterior.x[np.argmax(posterior.y)] == pytest.approx(truth.value, rel=0.15)


@pytest.mark.parametrize("tab", PAGE.tabs)
@pytest.mark.parametrize(
    "data",
    [
        ex.LifeData(suspensions=[5.0]),
        ex.LifeData([1e-6, 3e-6], [4e-6]),
        ex.LifeData([1e12] * 3),
        ex.LifeData([3.0], [9], left=[2], intervals=[(1, 4)]),
    ],
)
def test_awkward_data_gets_an_answer(tab, data):
    assert "90% interval" in view(data, tab=tab).headline


def test_own_data_under_the_example_s_prior_is_warned_of():
    def warned(settings, data):
        return "still the example's" in ex.apps.view("competing-risks", settings, data).text()

    own = ex.LifeData(suspensions=[10, 20])
    assert warned({}, own)
    assert not warned({"a1": 1}, own) and not warned({}, None)
