"""The teaching pages say when the prior decides the headline, or conflicts with the data."""

import pytest

import explorer as ex
from explorer import apps
from explorer.apps._prior_doubts import with_prior_doubts
from explorer.charts import View


def said(slug, settings):
    return " ".join(apps.view(slug, settings).warnings)


@pytest.mark.parametrize(
    ("slug", "firm", "weak"),
    [
        ("one-lifetime", {"a": 30, "b": 30, "size": 3}, {"size": 100}),
        ("competing-risks", {}, {"sample": "simulated", "size": 300}),
        ("unknown-shapes", {"tab": "life"}, {"tab": "type-ii"}),
        ("inspection", {"a": 100}, {}),
        ("next-failure", {"tab": "posterior", "a": 70, "b": 50, "r": 5}, {}),
        ("autopsy", {"seen": 1}, {"seen": 200}),
        ("fail-together", {"tab": "decisions"}, {"sample": "simulated", "size": 300}),
        ("use-stress", {"censoring": "time", "stop_time": 1}, {"prior": "weak"}),
    ],
)
def test_a_firm_prior_is_named_and_a_weak_one_is_not(slug, firm, weak):
    assert "The prior " in said(slug, firm)
    assert "The prior " not in said(slug, weak)


def test_a_conflict_names_the_prior_and_the_direction():
    text = said("one-lifetime", {"a": 30, "b": 1, "size": 100})
    assert "conflict: the data puts the failure rate lower" in text


def test_three_warnings_stay_beside_the_answer_and_none_is_lost():
    post = ex.Exponential(ex.Gamma(50, 1)).fit(ex.LifeData([5, 8, 9]))
    shown = with_prior_doubts(View("", warnings=["a", "b", "c"], notes=["d"]), post)
    assert shown.warnings[:2] == ["a", "b"] and "conflict" in shown.warnings[2]
    assert (len(shown.warnings), shown.notes) == (3, ["c", "d"])
