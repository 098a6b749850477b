import math

import pytest

import explorer as ex
from explorer import apps
from explorer.apps.unknown_shapes import PAGE, controls
from explorer.charts.words import number
from explorer.widgets.session import Session
from tests.poly_weibull.cases import FAILURES, REFERENCE, example_2_2

RIGHT = REFERENCE["example_2_2"]["right"]


def view(data=None, **settings):
    return apps.view("unknown-shapes", settings, data)


def test_it_opens_on_example_2_2():
    assert controls.model(PAGE.settings()) == example_2_2()[0]
    assert controls.model(PAGE.settings(low1=0.1, high1=0.9)) == example_2_2(0.1, 0.9)[0]
    row = view(tab="life").tables[0].rows[2]
    assert row[1] == number(RIGHT["theta2"]["quantiles"]["0.5"])
    assert row[3] == number(RIGHT["theta2"]["sd"])


def test_the_posterior_contours_are_the_prior_times_the_type_ii_surface():
    _, surface, posterior = view().charts[0].marks
    first, second = (cause.shape for cause in example_2_2()[0].causes)
    for i, k in ((12, 9), (21, 24)):
        x, y = posterior.x[i], posterior.y[k]
        log_evidence = surface.z[list(surface.y).index(y), list(surface.x).index(x)]
        right = log_evidence + first.logpdf(x) + second.logpdf(y) - RIGHT["log_evidence"]
        assert math.log(posterior.z[k, i]) == pytest.approx(right, abs=1e-4)


def test_the_type_ii_tab_gives_the_reference_estimates():
    shown = view(tab="type-ii", a1=15, b1=430, a2=1.9, b2=10_575_000)
    assert "(0.531, 2.01) holding a and b" in shown.headline
    assert "(0.833, 0.978) holding prior moments" in shown.headline


def test_the_bound_tab_passes_through_the_present_fit():
    lines = {mark.label: mark for mark in view(tab="bound").charts[2].marks}
    sd = dict(zip(lines["sd"].x, lines["sd"].y, strict=True))
    assert sd[0.2] == pytest.approx(RIGHT["theta1"]["sd"], rel=1e-4)
    assert min(sd) > 2 / 28 > lines["median"].x[0]


@pytest.mark.parametrize("change", [{"tau2": 1000}, {"beta2": 3}])
def test_moving_the_shape_or_the_reference_holds_the_typical_scale(change):
    session = Session(PAGE)
    session.change(change)
    now = PAGE.resolve(session.values, None)[0]
    assert now.tau2 * (now.b2 / now.a2) ** (1 / now.beta2) == pytest.approx(1.86e6**0.5, rel=1e-5)


def test_own_data_in_another_unit_gets_the_same_shapes():
    assert view(ex.LifeData([t / 100 for t in FAILURES])).headline == view().headline


@pytest.mark.parametrize("tab", PAGE.tabs)
def test_inspection_data_works_on_every_tab(tab):
    data = ex.LifeData(suspensions=[9, 9], left=[1, 2], intervals=[(1, 3), (2, 5), (5, 8)])
    shown = view(data, tab=tab, sweeps=200, law1="known")
    assert shown.headline and (shown.charts or shown.tables)
    if tab == "samplers":
        assert [row[0] for row in shown.tables[0].rows][1:] == ["collapsed"]
