"""The numbers on the two pages about pairs, and on their papers' recomputation."""

import numpy as np
import pytest

import explorer as ex
from explorer.apps.fail_together import views as fail_together
from explorer.apps.papers import achcar_leandro, lu
from explorer.charts import Band, Line
from explorer.charts.words import percent
from tests.support import reference


def marks(view, key, kind):
    chart = next(chart for chart in view.charts if chart.key == key)
    return [mark for mark in chart.marks if isinstance(mark, kind)]


def test_the_motors_curves_are_the_posteriors():
    view = ex.apps.view("fail-together", {"shape": "size", "mission": 20})
    post = ex.MarshallOlkin.from_components(*ex.examples.motor_components()).fit(
        ex.examples.motors()
    )
    lives = (post.series, post.parallel, post.parallel_if_independent)
    for line, life in zip(marks(view, "systems", Line), lives, strict=True):
        assert line.y == pytest.approx(life.sf(line.x), abs=2e-3)
    for line, life in zip(marks(view, "risk", Line), lives[1:], strict=True):
        assert line.y == pytest.approx(life.cdf(line.x), rel=0.02)
    band = marks(view, "systems", Band)[1]
    assert [band.low, band.high] == pytest.approx(np.array(post.parallel.band(band.x)), abs=0.01)
    right = reference("marshall_olkin")["cases"]["motor"]["results"]
    assert percent(1 - right["predictive_parallel_survival"]["value"][1]) in view.findings[0]


def test_the_simulated_share_is_recovered():
    page = ex.apps.load("fail-together")
    post = fail_together.posterior(page.settings(sample="simulated", size=1000, true_common=60))
    for name, truth in {"common_cause": 0.6, "theta1": 34, "beta": 3}.items():
        assert 0.001 < post[name].cdf(truth) < 0.999


def test_the_life_stress_band_is_the_posteriors():
    view = ex.apps.view("use-stress")
    post = achcar_leandro.EXAMPLE_2.fit(ex.examples.accelerated_pairs())
    band = marks(view, "life_stress", Band)[1]
    for i in (0, -1):
        ends = post.at(band.x[i])["mean_life2"].interval(0.9)
        assert (band.low[i], band.high[i]) == pytest.approx(ends, rel=0.02)
    assert "restored" in view.data


def test_the_second_example_opens_on_the_papers_prior():
    table = ex.apps.view("use-stress", {"example": "single", "tab": "rates"}).tables[0]
    means = [float(row[1].split()[0]) for row in table.rows[:3]]
    right = reference("block_basu")["cases"]["pairs"]["results"]["mean"]["value"]
    assert means == pytest.approx(right, rel=5e-3)


def test_decisions_follow_the_use_stress():
    view = ex.apps.view("use-stress", {"tab": "decisions", "stress": 1, "mission": 2})
    right = reference("block_basu")["cases"]["accelerated"]["results"]
    for row, name in zip(view.tables[0].rows, ("series", "parallel"), strict=True):
        failures = 100 * (1 - right[f"{name}_reliability"]["value"][1])
        assert float(row[3].split(";")[0]) == pytest.approx(failures, rel=0.02)


@pytest.mark.parametrize("slug", ["fail-together", "use-stress"])
@pytest.mark.parametrize(
    "data",
    [
        ex.PairedData([1e12, 2e12], [1e12, 2e12], [0, 0], [0, 0]),
        ex.PairedData(
            [1e-6, 3e-6, 2e-6], [2e-6, 1e-6, 2e-6], stress=[1e3, 2e3, 2e3], labels=("a", "b")
        ),
    ],
)
def test_every_tab_takes_awkward_pairs(slug, data):
    for tab in ex.apps.load(slug).tabs:
        view = ex.apps.view(slug, {"tab": tab}, data)
        assert view.warnings and data.describe() in view.data and "nan" not in view.text()


def test_one_stress_of_several_can_be_chosen():
    view = ex.apps.view("fail-together", {"level": 2}, ex.examples.accelerated_pairs())
    assert view.data.startswith("15 pairs") and "(stress 2)" in view.data
    # No pair failed together, so the data only bounds that share; nothing is said of pooling.
    assert len(view.warnings) == 1 and "prior decides how often" in view.warnings[0]


def test_lus_slips_are_reconstructed():
    right = reference("marshall_olkin")["cases"]["motor_errata_reconstruction"]["results"]
    for binomial, key in (
        (True, "with_binomial_coefficients"),
        (False, "coefficients_one_over_factorial"),
    ):
        moments = np.array(lu.slipped_moments(binomial))
        assert moments == pytest.approx(np.array(right[key]["value"][:2]), rel=1e-4, abs=0)
    assert "7.3 times too small" in lu.sections()["Example 3: the posterior"].headline


def test_achcar_and_leandros_tables():
    views, cases = list(achcar_leandro.sections().values()), reference("block_basu")["cases"]
    for view, name in ((views[1], "pairs"), (views[3], "accelerated")):
        means, rows = cases[name]["results"]["mean"], view.tables[0].rows
        assert [float(row[1]) for row in rows[::2]] == means["printed"]
        assert [float(row[1]) for row in rows[1::2]] == pytest.approx(means["value"], abs=5e-5)


def test_the_use_stress_starts_near_the_test_and_may_not_be_absurd():
    data = ex.examples.accelerated_pairs()
    arrhenius = data.replace(stress=np.exp(-1 / (400 + 20 * data.stress)))
    assert 350 < -1 / np.log(ex.apps.load("use-stress").settings(arrhenius).stress) < 420
    with pytest.raises(ex.InputError, match="too far"):
        ex.apps.view("use-stress", {"stress": 1e-300})
