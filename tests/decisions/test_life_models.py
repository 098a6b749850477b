"""Decisions and checks under thresholds, mixtures, covariates and truncation."""

import numpy as np
import pytest
from scipy import stats

import explorer as ex
from explorer import decisions
from explorer.charts import standard
from explorer.decisions.fleet import survivors_forecast

MIXED = {"share": 0.6, "scale1": 100, "shape1": 8, "scale2": 1000, "shape2": 8}
DELAYED = {"threshold": 1000, "scale": 100, "shape": 0.7}


def known(family, values, **options):
    return ex.LifeModel(family, values, **options).fit(ex.LifeData())


@pytest.mark.parametrize(
    ("family", "values", "law"),
    [
        ("lognormal", {"scale": 50, "shape": 2}, stats.lognorm(0.5, scale=50)),
        ("loglogistic", {"scale": 50, "shape": 3}, stats.fisk(3, scale=50)),
        ("frechet", {"scale": 50, "shape": 3}, stats.invweibull(3, scale=50)),
        ("gamma", {"scale": 50, "shape": 3}, stats.gamma(3, scale=50)),
        ("normal", {"location": 50, "sd": 25}, stats.truncnorm(-2, np.inf, 50, 25)),
        ("weibull3", DELAYED, stats.weibull_min(0.7, 1000, 100)),
    ],
)
def test_each_family_agrees_with_scipy(family, values, law):
    post, few = known(family, values), {"points": 16}
    assert decisions.b_life(post, **few).median() == pytest.approx(law.ppf(0.1))
    assert decisions.mean_life(post, **few).median() == pytest.approx(law.mean(), rel=1e-4)
    assert post.predictive.std() == pytest.approx(law.std(), rel=1e-3)
    ages = np.r_[0, law.ppf(np.geomspace(1e-9, 0.99, 4000))]
    alive = law.sf(ages)
    costs = (20 - 19 * alive[1:]) / np.cumsum(np.diff(ages) * (alive[1:] + alive[:-1]) / 2)
    policy = decisions.replacement_age(post, 20, **few)
    assert policy.age == pytest.approx(ages[1 + costs.argmin()], rel=0.01)
    assert policy.cost.median() == pytest.approx(costs.min(), rel=1e-3)


def test_no_burn_in_for_a_mission_that_ends_before_the_threshold():
    policy = decisions.burn_in(known("weibull3", DELAYED), 500, 20, points=16)
    assert (policy.age, policy.expected_saving, policy.probability_worthwhile) == (0, 0, 0)


def test_a_threshold_that_only_the_prior_sets_is_flagged():
    model = ex.LifeModel("weibull3", DELAYED | {"threshold": ex.between(800, 1200)})
    post = model.fit(ex.LifeData(suspensions=[10, 20]))
    assert "prior decides" in decisions.prior_sensitivity(post, time=100).warning


@pytest.mark.parametrize(
    ("family", "values", "population"),
    [("weibull", MIXED, "mixture"), ("weibull3", DELAYED, "single")],
)
def test_a_live_band_follows_a_bend(family, values, population):
    life, t = known(family, values, population=population).predictive, standard.age_grid(1500)
    assert standard.live_band(life, t).low == pytest.approx(life.sf(t), abs=0.005)


def test_leaving_out_the_first_failure_frees_the_threshold():
    times, prior = np.r_[5.0, 20 + np.arange(10)], ex.Beta(1, 1, 0, 30)
    model = ex.LifeModel("weibull3", {"threshold": prior, "scale": 10, "shape": 1})
    post = model.fit(ex.LifeData(times))
    rest = [model.fit(ex.LifeData(np.delete(times, i))).log_evidence for i in range(times.size)]
    exact = np.sum(post.log_evidence - np.array(rest))
    assert decisions.leave_one_out(post).elpd == pytest.approx(exact, abs=0.02)
    assert decisions.leave_one_out(post, refits=0).unreliable == 1


@pytest.fixture(scope="module")
def accelerated():
    """Lives are e³ times shorter at stress 1 than at stress 0."""
    hot = stats.weibull_min(2, scale=1000 / np.e**3).ppf(np.linspace(0.02, 0.6, 20))
    data = ex.LifeData.from_rows(
        np.r_[hot, 50, 400],
        np.r_[hot, np.inf, np.inf],
        np.r_[np.ones(20), 12, 30],
        covariates={"stress": np.r_[np.ones(21), 0]},
    )
    priors = {"scale": ex.between(500, 2000), "shape": ex.between(1, 4), "stress": -3}
    return ex.LifeModel("weibull", priors, effects={"stress": ex.Linear(0)}).fit(data)


def test_survivors_stay_under_their_own_conditions(accelerated):
    draws = accelerated.draws(100_000, seed=0)

    def chance(age, speed):
        before, after = ((t * speed / draws["scale"]) ** draws["shape"] for t in (age, age + 20))
        return -np.expm1(before - after).mean()

    expected = 12 * chance(50, np.e**3) + 30 * chance(400, 1)
    assert survivors_forecast(accelerated, 20).mean() == pytest.approx(expected, rel=0.005)
    more = survivors_forecast(accelerated.at(stress=1), 20, new_units=10)
    assert more.mean() == pytest.approx(expected + 10 * chance(0, np.e**3), rel=0.005)


def test_long_mild_running_does_not_cover_harsh_conditions(accelerated):
    assert not decisions.extrapolation(accelerated, 300).warning
    assert "equivalent of 50;" in decisions.extrapolation(accelerated.at(stress=1), 300).warning


def test_a_conflict_does_not_depend_on_the_conditions_looked_at():
    stress = np.repeat([1.0, 2.0], 15)
    times = np.random.default_rng(0).weibull(2, 30) * 1000 * np.exp(-2 * stress)
    data = ex.LifeData.from_rows(times, times, covariates={"stress": stress})
    priors = {"scale": ex.between(500, 2000), "shape": 2, "stress": ex.Normal(-2, 0.5)}
    post = ex.LifeModel("weibull", priors, effects={"stress": ex.Linear(0)}).fit(data)
    here, there = (decisions.prior_conflict(post.at(stress=x)) for x in (0, 5))
    assert here.level_z == pytest.approx(there.level_z, abs=0.01)


def simulated(kind, rng):
    """Data from a Weibull with scale 1, and the model's further arguments."""
    size, shape = 60, 1.5
    lives, end, columns, options = rng.weibull(shape, size), 1.5, {}, {}
    if kind == "late entry":
        entry = rng.uniform(0.2, 0.8, size)
        lives, columns = (entry**shape + lives**shape) ** (1 / shape), {"entry": entry}
    elif kind == "truncation":
        last = rng.uniform(0.5, 1.5, size)
        lives = (-np.log1p(rng.random(size) * np.expm1(-(last**shape)))) ** (1 / shape)
        columns = {"truncation": last}
    elif kind == "defective":
        lives, end = np.where(rng.random(size) < 0.5, lives, np.inf), 5
        options = {"population": "defective", "priors": {"shape": shape}}
    else:
        stress = rng.choice([0.0, 1, 2], size)
        lives, columns = lives * np.exp(-stress), {"covariates": {"stress": stress}}
        options = {"effects": {"stress": ex.Linear()}, "priors": {"shape": shape}}
    upper = np.where(lives < end, lives, np.inf)
    return ex.LifeData.from_rows(np.minimum(lives, end), upper, **columns), options


@pytest.mark.parametrize("kind", ["late entry", "truncation", "defective", "covariates"])
def test_a_true_model_seldom_fails_the_predictive_check(kind):
    rng, p_values = np.random.default_rng(0), []
    for _ in range(20):
        data, options = simulated(kind, rng)
        post = ex.LifeModel.default(data, **options).fit(data)
        p_values.append(decisions.predictive_check(post, points=128).p_value)
    assert np.sum(np.array(p_values) < 0.05) <= stats.binom(20, 0.05).ppf(0.999)
    assert 0.25 < np.mean(p_values) < 0.75


def test_a_wrong_shape_conflicts_under_right_truncation():
    data = simulated("truncation", np.random.default_rng(0))[0]
    right, wrong = (
        ex.LifeModel("weibull", {"scale": ex.between(0.5, 2), "shape": shape}).fit(data)
        for shape in (ex.between(1, 2.5), ex.between(4, 6))
    )
    assert not decisions.prior_conflict(right).warning
    assert decisions.prior_conflict(wrong).warning


def test_scores_of_late_entries_match_refitting():
    data = simulated("late entry", np.random.default_rng(0))[0].take(np.arange(15))
    weak = {"scale": ex.between(0.3, 3), "shape": 2}
    posts = {
        "lognormal": ex.LifeModel("lognormal", weak).fit(data),
        "defective": ex.LifeModel("weibull", weak | {"share": 0.9}, population="defective").fit(
            data
        ),
    }
    for name, score in decisions.compare(posts).items():
        rest = [posts[name].model.fit(data.take(np.arange(15) != i)) for i in range(15)]
        exact = sum(posts[name].log_evidence - each.log_evidence for each in rest)
        assert score.elpd == pytest.approx(exact, abs=0.02)
