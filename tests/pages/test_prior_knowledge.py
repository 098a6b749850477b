import pytest

import explorer as ex
from explorer import apps
from explorer.apps.competing_risks import controls as known_shapes
from explorer.apps.prior_knowledge import PAGE
from explorer.apps.prior_knowledge.statement import answer, stated
from explorer.apps.unknown_shapes import controls as unknown_shapes
from explorer.apps.your_data.fitting import fit_for
from explorer.widgets.session import Session


def view(**settings):
    return apps.view("prior-knowledge", settings)


def followed(shown, slug):
    """The settings of the page that a link opens."""
    (link,) = (link for link in shown.links if link.page == slug)
    return apps.load(slug).settings(**link.settings)


def shares_failed(cause):
    return ex.PolyWeibull([cause]).fit(ex.LifeData()).predictive.cdf([500, 4000])


@pytest.mark.parametrize("law", ["known", "gamma", "beta"])
def test_the_prior_says_what_was_said(law):
    assert shares_failed(answer(PAGE.settings(law=law)).cause) == pytest.approx(
        [0.1, 0.9], abs=1e-5
    )


def test_example_1_3():
    shown = view(way="moments", mean=2000, sd=2830, reference="one")
    assert "a = 9.17 failures among b = 1.69×10⁷" in shown.headline


@pytest.mark.parametrize("law", ["known", "gamma", "beta"])
def test_the_shapes_page_gets_the_same_prior(law):
    cause = unknown_shapes.model(followed(view(law=law), "unknown-shapes")).causes[1]
    assert shares_failed(cause) == pytest.approx([0.1, 0.9], abs=1e-5)


def test_competing_risks_gets_a_known_shape_exactly():
    cause = known_shapes.model(followed(view(law="known"), "competing-risks")).causes[1]
    assert shares_failed(cause) == pytest.approx([0.1, 0.9], abs=1e-5)


def arrived(data=None, **settings):
    """The prior that "Your data" holds after the link, with this file open."""
    (link,) = (link for link in view(**settings).links if link.page == "your-data")
    return fit_for(apps.load("your-data").settings(data, **link.settings), data).model.causes[0]


@pytest.mark.parametrize("law", ["known", "gamma", "beta"])
def test_your_data_gets_the_same_prior_whatever_the_file(law):
    cause = arrived(ex.LifeData([30, 70], [90] * 5), law=law)
    assert shares_failed(cause) == pytest.approx([0.1, 0.9], abs=1e-5)
    assert cause.reference == pytest.approx((500 * 4000) ** 0.5, rel=1e-5)


def test_the_nearest_prior_is_never_carried_to_your_data():
    data = ex.LifeData([3000, 7000], [9000] * 5)
    cause, weak = arrived(data, early_life=2000, late_life=3000), ex.PolyWeibull.default(data)
    assert (cause.a, cause.b) == (weak.causes[0].a, weak.causes[0].b)
    narrow = {"way": "scale", "early_scale": 2000, "late_scale": 2500, "reference": "one"}
    assert answer(PAGE.settings(**narrow)).objection
    prior = ex.PolyWeibull([arrived(data, **narrow)]).fit(ex.LifeData())
    assert prior["theta1"].ppf([0.1, 0.9]) == pytest.approx([2000, 2500], rel=1e-4)


@pytest.mark.parametrize(
    "settings",
    [
        {"beta": 0.2, "firmness": 1.5},
        {"beta": 10, "law": "beta", "high": 30, "firmness": 1.5, "late_life": 1e15},
        {"way": "scale", "law": "known", "late_scale": 1000.1},
        {"way": "moments", "low": 0.02, "reference": "one"},
    ],
)
def test_every_link_opens_at_the_extremes(settings):
    for link in view(**settings).links:
        assert apps.view(link.page, link.settings).headline


def test_an_impossible_statement_offers_the_nearest():
    shown = view(law="known", beta=1)
    assert shown.headline.startswith("No prior says that")
    assert "scatter" in shown.findings[0]
    assert not answer(followed(shown, "prior-knowledge")).objection


@pytest.mark.parametrize("way", ["scale", "moments"])
def test_switching_the_way_restates_the_prior(way):
    session = Session(PAGE, {"law": "known"})
    session.change({"way": way})
    cause = answer(PAGE.resolve(session.values, None)[0]).cause
    assert shares_failed(cause) == pytest.approx([0.1, 0.9], abs=0.002)


def test_one_age_pushes_the_other():
    session = Session(PAGE)
    session.change({"early_life": 9000})
    assert stated(PAGE.resolve(session.values, None)[0]) == (9000, 9900)


def test_the_limit_chart_ends_at_the_scatter_of_a_weibull():
    curve = view(tab="limits", law="known").charts[0].marks[0]
    assert curve.y[-1] == pytest.approx((2.302585 / 0.1053605) ** 0.5, rel=1e-3)
