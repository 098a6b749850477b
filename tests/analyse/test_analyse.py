"""The automatic choice of a model, and the reasons to doubt it."""

import pickle

import numpy as np
import pytest
from scipy import stats

import explorer as ex
from benchmarks.truths import TRUTHS, quantile, sample
from explorer.analyses.lives.covariates import differences
from explorer.analyses.lives.outliers import outlying_row
from tests.support import ROOT


def hard(name):
    return ex.read_life_data(ROOT / "tests" / "fixtures" / "hard-inputs" / name)


def weibull(data):
    return ex.PolyWeibull.default(data, 1).fit(data)


def interval(analysis, share):
    return ex.decisions.b_life(analysis.posterior, share, points=4096).interval(0.9)


def test_two_causes_may_both_wear():
    analysis = ex.analyse(hard("two-wear-outs.csv"))
    assert analysis.model == next(iter(analysis.candidates)) == "two-causes"
    assert interval(analysis, 0.01) == pytest.approx((260, 417), rel=0.03)
    scores = list(analysis.scores.values())
    assert scores == sorted(scores, reverse=True)


def test_a_threshold_is_found_or_allowed_for():
    analysis = ex.analyse(hard("threshold.csv"))
    low, high = interval(analysis, 0.01)
    assert low < 1023 < high
    assert "Unless you know the model" in analysis.warnings(0.01)[0]
    forced = ex.analyse(analysis.data, "weibull")
    assert interval(forced, 0.01)[1] < 1023
    assert "fits clearly better" in forced.warnings(0.01)[0]


def test_the_row_that_drives_the_answer_is_named():
    data = hard("slipped-digits.csv")
    first = ex.analyse(data).warnings()[0]
    assert first.startswith("Row 8 (70,500 hours)")
    rest = data.take(np.flatnonzero(data.lower < 70_000))
    assert f"B10 is {round(ex.decisions.b_life(weibull(rest)).median(), -1):.0f} hours" in first


def test_a_slip_downwards_is_named_and_honest_samples_are_left_alone():
    rng = np.random.default_rng(0)
    samples = [1000 * rng.weibull(rng.choice([0.7, 3]), 25) for _ in range(60)]
    assert sum(outlying_row(ex.LifeData(lives)) is not None for lives in samples) <= 3
    lives = 1000 * rng.weibull(3, 25)
    lives[11] /= 100
    assert outlying_row(ex.LifeData(lives)) == 11


@pytest.mark.parametrize(
    ("truth", "record", "models"),
    [
        ("Weibull, shape 1.5", "complete", {"weibull"}),
        ("Weibull, shape 4", "inspected", {"weibull"}),
        ("lognormal", "complete", {"lognormal", "loglogistic"}),
        ("defective", "complete", {"defective"}),
        ("weak tenth", "complete", {"mixture"}),
    ],
)
def test_the_truth_is_chosen_from_300_units(truth, record, models):
    analysis = ex.analyse(sample(TRUTHS[truth], 300, record, np.random.default_rng(0)))
    assert analysis.model in models
    life = ex.decisions.b_life(analysis.posterior, 0.05, points=1024)
    assert 0.001 < life.cdf(quantile(TRUTHS[truth], 0.05)) < 0.999


def test_the_unit_of_time_changes_neither_the_choice_nor_the_scores():
    data = hard("plain-times.txt")
    one, other = ex.analyse(data), ex.analyse(ex.LifeData(data.failures * 3600))
    for name, score in one.scores.items():
        shift = data.n_failures * np.log(3600)
        assert other.scores[name] + shift == pytest.approx(score, abs=0.05)
    assert pickle.loads(pickle.dumps(one)).warnings() == one.warnings()


@pytest.mark.parametrize(
    "data",
    [
        ex.LifeData([2] + [8] * 9 + [9] * 5 + [20] * 10, [20] * 75),
        ex.LifeData([5], [1, 2, 3, 4]),
        ex.LifeData([7, 7, 7]),
        ex.LifeData(suspensions=[1000] * 13),
        ex.LifeData(left=[10, 20, 30, 40]),
        ex.LifeData(intervals=[(1e-6, 1e-3), (1e-4, 1), (0.1, 1e3), (5, 1e5)]),
    ],
    ids=["ties", "one failure", "identical", "no failure", "all found failed", "wide intervals"],
)
def test_data_that_says_little_is_warned_of(data):
    analysis = ex.analyse(data)
    assert analysis.warnings()
    assert interval(analysis, 0.1)[0] > 0


def test_a_b_life_outside_what_was_seen_is_warned_of():
    data = sample(TRUTHS["Weibull, shape 1.5"], 100, "censored", np.random.default_rng(0))
    assert "extrapolates" in " ".join(ex.analyse(data).warnings(0.6))
    assert "hardly one fails" in " ".join(ex.analyse(data).warnings(0.001))


def test_recorded_causes_keep_their_own_laws():
    data = ex.LifeData.from_rows(*[np.arange(10.0, 130, 10)] * 2, causes=["a", "b"] * 6)
    analysis = ex.analyse(data)
    assert next(iter(analysis.candidates)) == analysis.model == "recorded-causes"
    assert [cause.name for cause in analysis.posterior.model.causes] == ["a", "b"]


@pytest.mark.parametrize(
    ("name", "words"),
    [("suppliers.csv", "Life differs by 'Supplier'"), ("stress-pooled.csv", "values of 'Celsius'")],
)
def test_a_column_that_matters_comes_first(name, words):
    assert words in ex.analyse(hard(name)).warnings()[0]


def test_columns_that_do_not_matter_seldom_raise_an_alarm():
    """Six columns, one of which sets how long units are watched."""
    rng, alarms, found = np.random.default_rng(0), 0, 0
    for _ in range(60):
        columns = {f"x{k}": rng.normal(size=120) for k in range(3)}
        columns |= {f"g{k}": rng.integers(0, k, 120).astype(str) for k in (2, 5, 30)}
        ends, lives = np.where(columns["g2"] == "0", 0.6, 2), rng.weibull(2, 120)
        for effect in (0, 0.3):
            ages = lives * np.exp(effect * columns["x1"])
            upper = np.where(ages < ends, ages, np.inf)
            data = ex.LifeData.from_rows(np.minimum(ages, ends), upper, covariates=columns)
            first = differences(data, weibull(data).predictive.lives(64))[0]
            alarms += first.is_clear and not effect
            found += first.is_clear and first.column == "x1" and bool(effect)
    assert alarms <= stats.binom.ppf(0.99, 60, 0.05)
    assert found >= 50


def test_the_tail_check_has_the_power_of_anderson_darling():
    rng = np.random.default_rng(0)

    def objections(truth, size, record):
        fits = (weibull(sample(TRUTHS[truth], size, record, rng)) for _ in range(40))
        return sum(ex.decisions.lower_tail_check(post).p_value < 0.05 for post in fits)

    assert objections("threshold", 30, "complete") >= 24
    for record in ("complete", "censored", "inspected"):
        assert objections("Weibull, shape 1.5", 100, record) <= stats.binom.ppf(0.99, 40, 0.05)


def test_the_tail_check_allows_for_late_entry_and_rounding():
    rng = np.random.default_rng(1)
    lives, entry = 1000 * rng.weibull(2, 3000), rng.uniform(0, 900, 3000)
    late = ex.LifeData.from_rows(*[lives[lives > entry]] * 2, entry=entry[lives > entry])
    assert ex.decisions.lower_tail_check(weibull(late)).p_value > 0.01
    assert ex.decisions.lower_tail_check(weibull(late.replace(entry=None))).p_value < 0.01
    rounded = ex.LifeData(np.maximum(np.round(lives[:300], -2), 50))
    assert ex.decisions.lower_tail_check(weibull(rounded)).p_value > 0.01


def test_bad_input():
    with pytest.raises(ex.InputError, match="model must be one of"):
        ex.analyse(ex.LifeData([1, 2]), "normall")
    with pytest.raises(ex.InputError, match="no unit"):
        ex.analyse(ex.LifeData())


def test_a_late_row_that_says_nothing_moves_nothing():
    data = hard("one-late-inspection.csv")
    rest = data.take(np.arange(data.lower.size - 1))
    lives = [ex.decisions.b_life(ex.analyse(each).posterior).median() for each in (data, rest)]
    assert lives[0] == pytest.approx(lives[1], rel=0.005)
    assert lives[0] == pytest.approx(622, rel=0.03)


def test_a_test_with_no_failure_is_not_credited_with_the_prior():
    verdict = ex.apps.view("your-data", {"required": 1000}, hard("zero-failures.csv")).verdict
    assert verdict.outcome == "undecided"
    assert "75% confidence; 22 units would give 90%" in verdict.reason
