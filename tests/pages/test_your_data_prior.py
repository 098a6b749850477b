"""The prior in words on "Your data"."""

import pytest

import explorer as ex
from explorer.apps.fit_flags import SETTINGS
from explorer.apps.your_data import PAGE
from explorer.apps.your_data.fitting import fit_for
from explorer.apps.your_data.prior import prior_code

DATA = ex.LifeData([410, 560, 780, 950], [1000] * 8, unit="hours")
MODES = DATA.replace(causes=["seal", "wear", "wear", "wear", *[None] * 8])
SHAPE, LIFE = {"shape_low": 1.5, "shape_high": 3}, {"life_low": 2000, "life_high": 9000}
EARLIER = {"earlier_data": "hours,status\n30,F\n45,F\n50,F\n82,F\n90,F\n120,S\n"}


def fit(data=DATA, **changes):
    return fit_for(PAGE.settings(data, **changes), data)


def said(found):
    return " ".join(doubt.text for doubt in found.doubts(0.1))


def test_two_numbers_state_the_shape_of_one_weibull():
    assert SETTINGS["what you already know"].keys() <= PAGE.controls.keys()
    found = fit(None, **SHAPE)
    assert [cause.shape for cause in found.causes] == [ex.between(1.5, 3)]
    assert found.prior_words == "your prior (shape between 1.5 and 3, 90% sure)"
    assert "fits clearly better" in said(found)


@pytest.mark.parametrize(
    ("data", "changes", "words"),
    [
        (DATA, {"shape_low": 1.5}, "Give the upper end of your range for the shape"),
        (DATA, {"life_high": 900, "life_share": 1}, "Give the lower end of your range for B1 "),
        (MODES, SHAPE, "Say which mode"),
    ],
)
def test_half_a_statement_is_not_used(data, changes, words):
    found = fit(data, **changes)
    assert found.post is ex.analyse(data).posterior
    assert found.doubts(0.1)[0].text.startswith(words)


def test_conflicts_are_warned_of():
    assert "last design's data conflicts" in said(fit(**EARLIER, earlier_weight=0.05))
    assert "The prior and the data conflict" in said(
        fit(life_low=20_000, life_high=30_000, **SHAPE)
    )


@pytest.mark.parametrize(
    ("changes", "field"),
    [({"earlier_data": "no data"}, "earlier_data"), ({"model": "normal", **SHAPE}, "shape_high")],
)
def test_a_refusal_names_its_control(changes, field):
    with pytest.raises(ex.InputError) as refusal:
        fit(**changes)
    assert refusal.value.field == field


@pytest.mark.parametrize(
    ("data", "changes"),
    [
        (DATA, {"model": "lognormal", "life_share": 1, **LIFE, **EARLIER}),
        (MODES, {"prior_for": "wear", **SHAPE}),
        (MODES, {"prior_for": "whole unit", **SHAPE, **LIFE}),
        (DATA, {"prior": "own", "shape_law": "beta", "shape_sigma": 0.2, "shape_least": 1}),
    ],
)
def test_the_code_gives_the_same_model(data, changes):
    settings, found = PAGE.settings(data, **changes), fit(data, **changes)
    assert found.own_prior
    assert eval(prior_code(settings, found), {"ex": ex, "observed": found.data}) == found.model
