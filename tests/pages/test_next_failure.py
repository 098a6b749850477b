import numpy as np
import pytest

import explorer as ex
from explorer.apps.next_failure import PAGE
from explorer.apps.papers import kundu_howlader
from explorer.charts.total_time import scaled_total_time, total_time_chart
from explorer.widgets.session import Session
from tests.inverse_weibull.cases import MIXED, REFERENCE
from tests.pages.test_every_page import assert_sound

RIGHT = {key: entry["value"] for key, entry in REFERENCE["guinea_pigs_r50"]["results"].items()}


def view(data=None, **settings):
    return ex.apps.view("next-failure", settings, data)


def test_it_opens_on_the_papers_two_predictions():
    shown = view()
    assert "the next failure" in shown.headline and "96.1 to 113 days" in shown.headline
    assert "failure 13 of 25" in shown.findings[0] and "47.3 to 124 days" in shown.findings[0]
    band, _, now, actual = shown.charts[0].marks
    assert band.x[[0, -1]] / 1000 == pytest.approx(RIGHT["next_failure_interval95"], rel=1e-6)
    assert np.trapezoid(band.high, band.x) == pytest.approx(0.95, abs=0.002)
    assert (now.value, actual.value) == (96, 98)


def test_the_prior_sliders_are_the_papers_in_its_time_unit():
    right = REFERENCE["guinea_pigs_r50_informative"]["results"]
    shown = view(tab="numbers", a=2, b=1, c=1, d=1)
    alpha, rate = shown.tables[0].rows
    assert float(alpha[2]) == pytest.approx(right["alpha_mean"]["value"], rel=5e-4)
    assert float(rate[2]) == pytest.approx(right["lambda_mean"]["value"], rel=5e-4)
    assert float(rate[-1]) == pytest.approx(right["mle_lambda"]["value"], rel=5e-4)
    assert shown.tables[1].rows[0][1::2] == ["96.11", "113.8"]
    assert shown.tables[1].rows[0][-1] == "does not exist" and "near 0" in shown.notes[0]


def test_the_weights_collapse_as_censoring_grows():
    complete, censored = view(tab="algorithms", r=72), view(tab="algorithms")
    assert "2,000 draws are worth 2,000" in complete.headline and not complete.warnings
    assert "exact mean is 1.33" in censored.headline and "Do not trust" in censored.warnings[0]
    here = censored.charts[-1].marks[-1]
    limit = REFERENCE["algorithm2_r50"]["results"]["limiting_ess_per_draw"]["value"]
    assert (here.x, here.y) == (50, pytest.approx(limit, rel=1e-3))


def test_the_forecast_agrees_with_the_predicted_failures():
    """At least j fail within the horizon just when failure r + j comes within it."""
    marks = view(tab="decisions", horizon=30).charts[0].marks
    post = ex.InverseWeibull().fit(ex.examples.guinea_pigs().stopped_at_failure(50))
    assert sum(bars.length[bars.at >= 6].sum() for bars in marks) == pytest.approx(
        post.future_failure(56).cdf(126), abs=0.003
    )


OWN = {
    "mixed": MIXED,
    "complete": ex.LifeData([3e7, 4e7, 4.4e7, 9e7], unit="cycles"),
    "no failure": ex.LifeData(suspensions=[5, 8]),
    "one failure": ex.LifeData([5]),
    "inspections": ex.LifeData.from_rows([0, 1, 2], [1, 2, np.inf], [4, 30, 10**6]),
}


@pytest.mark.parametrize("name", OWN)
def test_every_tab_takes_the_users_data(name):
    for tab in PAGE.tabs:
        assert_sound(Session(PAGE, {"tab": tab, "simulations": 19}, OWN[name]))


def test_an_improper_posterior_is_replaced_with_a_warning():
    assert "improper: no unit has failed" in view(OWN["no failure"]).warnings[0]
    assert not view(MIXED).warnings


def test_data_that_the_model_does_not_suit_is_flagged():
    wear_out = ex.LifeData(np.random.default_rng(0).weibull(3, 200))
    assert "fits this data badly" in view(wear_out).warnings[0]
    assert not view(ex.InverseWeibull().simulate(200, 3, 1, seed=0)).warnings


@pytest.mark.parametrize("data", [None, MIXED])
def test_the_library_calls_give_the_pages_interval(data, capsys):
    exec(PAGE.code(PAGE.settings(data), data), {"ex": ex, "data": data})
    band = view(data).charts[0].marks[0]
    assert eval(capsys.readouterr().out.splitlines()[-1]) == pytest.approx(band.x[[0, -1]])


def test_total_time_on_test_of_a_complete_sample_is_aarsets():
    t = np.sort(np.random.default_rng(0).weibull(2, 30))
    k = np.arange(1, 31)
    x, y = scaled_total_time(ex.LifeData(t))
    assert x[1:] == pytest.approx(k / 30)
    assert y[1:] == pytest.approx((np.cumsum(t) + (30 - k) * t) / t.sum())


@pytest.mark.parametrize("inspected", [False, True])
def test_a_constant_hazard_gives_the_diagonal_under_censoring(inspected):
    rng = np.random.default_rng(0)
    lives, ends = rng.exponential(size=20_000), rng.integers(1, 20, 20_000) / 10
    lower, upper = (
        (np.floor(lives * 10) / 10, np.ceil(lives * 10) / 10) if inspected else [lives] * 2
    )
    failed = lives < ends
    data = ex.LifeData.from_rows(np.where(failed, lower, ends), np.where(failed, upper, np.inf))
    x, y = scaled_total_time(data)
    assert abs(x - y).max() < 0.02
    assert total_time_chart(data).marks[1].x.size <= 300


def test_the_paper_recomputed():
    sections = kundu_howlader.sections(replications=10, runs=2)
    text = "\n".join(section.text() for section in sections.values())
    for printed_and_ours in (
        ("1.4142, 0.0169", "1.4148, 0.01617"),
        ("0.1364, 0.137", "0.1520, 0.072"),
        ("1.3246 to 1.6472", "1.0793 to 1.5905"),
        ("0.096 to 0.107", "0.09611 to 0.1129"),
        ("0.0452 to 0.1075", "0.04729 to 0.1243"),
    ):
        assert any(all(part in line for part in printed_and_ours) for line in text.splitlines())
    assert "at least 0.122 for α and 0.0554 for λ" in text


def test_late_entry_is_used_and_each_tab_says_what_it_cannot_do():
    data = ex.LifeData.from_rows([3, 4, 6, 9, 10], [3, 4, 6, 9, np.inf], entry=[0, 2, 0, 7, 8])
    for tab in PAGE.tabs:
        assert_sound(Session(PAGE, {"tab": tab}, data))
    band = view(data).charts[0].marks[0]
    right = ex.InverseWeibull().fit(data).future_failure().interval()
    assert band.x[[0, -1]] == pytest.approx(right, rel=1e-6)
    assert "late entry" in view(data, tab="algorithms").findings[0]
    assert "watched from new" in view(data, tab="fit").headline
