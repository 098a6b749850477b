"""The numbers and sentences of the page "Suppliers and lots"."""

import json

import numpy as np
import pytest
from matplotlib.path import Path

import explorer as ex
from explorer.apps.groups import PAGE, figures
from explorer.apps.groups.regions import region
from tests.groups.cases import simulated


def groups(scales, size=25, **more):
    return simulated(np.random.default_rng(0), scales, size, **more)


def answer(data, **settings):
    return ex.apps.view("groups", settings, data)


def test_the_figures_are_the_librarys():
    data = groups([1000, 2500])
    found = json.loads(json.dumps(figures(PAGE.settings(data), data), allow_nan=False))
    ratio = ex.compare_groups(data, "lot").ratio()
    assert found["comparison"]["groups"]["L001"]["ratio"]["median"] == ratio.median()
    assert f"is {ratio.median():.1f} times" in answer(data).headline


def test_equal_groups_get_no_verdict_and_the_old_one_is_the_reference():
    one = groups([1000], 20)
    data = one.take(np.tile(np.arange(20), 2), covariates={"design": ["New"] * 20 + ["Old"] * 20})
    assert answer(data).headline.startswith("There is no clear difference: the B10 life of New")


def test_shapes_that_differ_are_kept_apart():
    view = answer(groups([2000, 1000], 100, shapes=[1, 4]))
    assert "separate shapes" in view.method and "lines cross" in view.warnings[0]


def test_a_group_without_failures_gets_only_a_limit():
    view = answer(groups([1000, 1e6], end=1500))
    assert "at least" in view.headline and "the prior decides" in view.warnings[0]
    # 25 survivors at 1,500 have the chance 0.1 if this is the scale of a constant failure rate.
    least = 25 * 1500 / np.log(10) * -np.log(0.9)
    rows = answer(groups([1000, 1e6], end=1500), family="exponential").tables[0].rows
    assert rows[1][2] == f"at least {round(least, -2):,.0f}"


def test_an_ignored_stress_is_in_the_headline():
    assert answer(groups([1000, 300], volts=[10, 20])).headline.startswith("Ignoring volts")


def test_many_groups_lead_with_pooling_and_their_labels_stay_text(capsys):
    data = groups(np.linspace(800, 1500, 9), 6)
    data = data.replace(covariates={"lot'); 1/0 #": data.covariates["lot"]})
    view = answer(data)
    assert view.headline.startswith("A new lot") and view.charts[0].key == "ranking"
    exec(PAGE.code(PAGE.settings(data), data), {"ex": ex, "data": data})
    assert "L008" in capsys.readouterr().out


def test_a_file_without_groups_is_told_what_it_needs():
    with pytest.raises(ex.InputError, match="needs a column") as caught:
        answer(ex.LifeData([1, 2, 3]))
    assert caught.value.field == "data"


@pytest.mark.parametrize("end", [np.inf, 300])
def test_a_region_holds_nine_tenths_of_the_posterior(end):
    post = ex.compare_groups(groups([1000, 1000], 60, end=end), "lot", shapes="separate")["L000"]
    draws = post.draws(4000, seed=1)
    points = np.log([draws["scale"], draws["shape"]]).T
    inside = Path(np.log(region(post)).T).contains_points(points)
    assert inside.mean() == pytest.approx(0.9, abs=0.025)
