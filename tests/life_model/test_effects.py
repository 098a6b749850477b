"""Conditions that stretch time: stresses and groups."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import explorer as ex
from tests.life_model.cases import EVERY_KIND, LAWS, censored, in_unit, log_likelihood

LOGS = np.array([7.1, 6.6, 7.4, 6.2, 5.9, 6.5, 5.1, 5.6, 4.8])
X, LOTS = np.repeat([40.0, 70, 100], 3), list("abcabcabc")
DATA = censored(np.exp(LOGS), np.inf, covariates={"x": X, "lot": LOTS})
BOTH = {"scale": ex.LogNormal(1000, 1), "shape": ex.LogNormal(2, 0.5)}
STRESSES = [
    (ex.Arrhenius(60), lambda x: 11604.518 * (1 / (x + 273.15) - 1 / 333.15)),
    (ex.Arrhenius(60, "K"), lambda x: 11604.518 * (1 / x - 1 / 60)),
    (ex.Arrhenius(60, "°F"), lambda x: 11604.518 * 1.8 * (1 / (x + 459.67) - 1 / 519.67)),
    (ex.PowerLaw(60), lambda x: -np.log(x / 60)),
    (ex.Linear(60), lambda x: x - 60),
]


def regression(design, sds):
    """With a known sigma of 1/2 and normal priors, lognormal lives are conjugate."""
    design, prior = np.column_stack([np.ones(9), design]), np.diag(np.square([1, *sds]))
    covariance = np.linalg.inv(np.linalg.inv(prior) + 4 * design.T @ design)
    mean = covariance @ (4 * design.T @ (LOGS - np.log(1000)))
    marginal = stats.multivariate_normal(cov=design @ prior @ design.T + np.eye(9) / 4)
    return mean, covariance, marginal.logpdf(LOGS - np.log(1000)) - LOGS.sum()


@pytest.mark.parametrize(("effect", "g"), STRESSES)
def test_stress_against_conjugate_regression(effect, g):
    priors = BOTH | {"shape": 2, "x": ex.Normal(0, 0.7)}
    post = ex.LifeModel("lognormal", priors, effects={"x": effect}).fit(DATA)
    mean, covariance, evidence = regression(g(X), [0.7])
    assert post.log_evidence == approx(evidence, abs=1e-6)
    assert (post["x"].mean(), post["x"].var()) == approx((mean[1], covariance[1, 1]), rel=1e-5)
    row, moved = np.array([1, g(30)]), post.at(x=30)
    centre, variance = np.log(1000) + row @ mean, row @ covariance @ row
    assert (post.conditions, moved.conditions) == ({"x": 60}, {"x": 30})
    assert moved["mu"].interval() == approx(stats.norm.interval(0.95, centre, variance**0.5), 1e-5)
    assert moved.predictive.cdf(900) == approx(
        stats.norm.cdf(np.log(900), centre, np.sqrt(variance + 0.25)), rel=1e-5
    )


def test_groups_against_conjugate_regression():
    priors = BOTH | {"shape": 2, "lot": ex.Normal(0, 2), "lot[c]": ex.Normal(0, 0.3)}
    post = ex.LifeModel("lognormal", priors, effects={"lot": ex.Groups("b")}).fit(DATA)
    mean, _, evidence = regression(np.equal.outer(LOTS, ["a", "c"]), [2, 0.3])
    assert post.names == ("scale", "lot[a]", "lot[c]")
    assert post.log_evidence == approx(evidence, abs=1e-6)
    assert [post["lot[a]"].mean(), post["lot[c]"].mean()] == approx(mean[1:], abs=1e-6)
    assert post.at(lot="c")["mu"].mean() == approx(np.log(1000) + mean[0] + mean[2])


def test_two_effects_by_sampling():
    priors = BOTH | {"shape": 2, "lot": ex.Normal(0, 2), "x": ex.Normal(0, 0.1)}
    effects = {"x": ex.Linear(60), "lot": ex.Groups()}
    post = ex.LifeModel("lognormal", priors, effects=effects).fit(DATA)
    design = np.column_stack([X - 60, np.equal.outer(LOTS, ["b", "c"])])
    mean, covariance, evidence = regression(design, [0.1, 2, 2])
    assert post.log_evidence == approx(evidence, abs=4 * post.log_evidence_error)
    error = np.sqrt(covariance[1, 1] / post.effective_size)
    assert post["x"].mean() == approx(mean[1], abs=4 * error)
    assert post.at(x=30).at({"lot": "b"}).conditions == {"x": 30, "lot": "b"}


def test_maximum_likelihood_is_least_squares():
    model = ex.LifeModel.default(DATA, "lognormal", effects={"x": ex.Linear()})
    ml, line = model.maximum_likelihood(DATA), np.polynomial.Polynomial.fit(X, LOGS, 1)
    assert ml["x"] == approx(line(1) - line(0))
    assert ml["sigma"] == approx(np.std(LOGS - line(X)), rel=1e-5)
    assert ml.at(x=20).b_life(0.5) == approx(np.exp(line(20)), rel=1e-5)


@pytest.mark.parametrize("family", ["weibull", "gamma", "normal", "weibull3"])
def test_an_effect_stretches_every_age_in_a_row(family):
    known = {"scale": 700, "shape": 1.7, "location": 500, "sd": 400, "threshold": 100}
    known = {name: known[name] for name in ex.LifeModel.default(DATA, family).family.parameters}
    x, law = np.linspace(-1, 1, EVERY_KIND.lower.size), LAWS[family](**known)
    model = ex.LifeModel(family, known | {"x": 0.5}, effects={"x": ex.Linear(0)})
    right = sum(
        log_likelihood(
            EVERY_KIND.take([k]), lambda t, f=f: law.cdf(t / f), lambda t, f=f: law.pdf(t / f) / f
        )
        for k, f in enumerate(np.exp(x / 2))
    )
    post = model.fit(EVERY_KIND.replace(covariates={"x": x}))
    assert post.log_evidence == approx(right)
    assert post.at(x=2).predictive.cdf(900) == approx(law.cdf(900 / np.e))
    for name in model.family.times:
        assert post.at(x=2)[name].median() == approx(known[name] * np.e)


def test_an_unknown_threshold_moves_with_the_conditions():
    priors = {"threshold": ex.Beta(2, 2, 0, 600), "scale": 500, "shape": 2, "x": ex.Normal(0, 0.03)}
    post = ex.LifeModel("weibull3", priors, effects={"x": ex.Linear(70)}).fit(DATA)
    threshold, slope = np.linspace(0, 600, 601)[:, None], np.linspace(-0.06, 0.02, 601)
    mass = stats.beta.pdf(threshold, 2, 2, 0, 600) * stats.norm.pdf(slope, 0, 0.03)
    for t, x in zip(np.exp(LOGS), X, strict=True):
        factor = np.exp(slope * (x - 70))
        mass = mass * stats.weibull_min.pdf(t, 2, threshold * factor, 500 * factor)
    assert post.log_evidence == approx(np.log(mass.sum() * 0.08 / 600), abs=1e-4)
    hot = (mass * threshold * np.exp(30 * slope)).sum() / mass.sum()
    assert post.at(x=100)["threshold"].mean() == approx(hot, rel=1e-4)


def test_default_threshold_with_an_effect_finds_the_truth():
    truth = {"threshold": 300, "scale": 500, "shape": 1.8, "x": -0.02}
    effects, x = {"x": ex.Linear(40)}, np.repeat([40.0, 70, 100], 60)
    data = ex.LifeModel("weibull3", truth, effects=effects).simulate(
        180, covariates={"x": x}, seed=3
    )
    model = ex.LifeModel.default(data, "weibull3", effects=effects)
    post, ml = model.fit(data), model.maximum_likelihood(data)
    for name, value in truth.items():
        assert 0.001 < post[name].cdf(value) < 0.999
        assert 0.01 < post[name].cdf(ml[name]) < 0.99


def test_priors_may_hold_under_other_conditions():
    priors = BOTH | {"x": ex.Normal(0, 0.1)}
    plain = ex.LifeModel("weibull", priors, effects={"x": ex.Linear(90)}).fit(DATA)
    model = ex.LifeModel("weibull", priors, effects={"x": ex.Linear(20)}, prior_at={"x": 90})
    assert model.fit(DATA).log_evidence == approx(plain.log_evidence, abs=1e-6)
    assert model.fit(DATA)["scale"].median() == approx(plain.at(x=20)["scale"].median(), rel=1e-5)


@pytest.mark.parametrize(
    ("first", "second", "convert"),
    [
        (ex.Arrhenius(), ex.Arrhenius(300, "F"), lambda x: 1.8 * x + 32),
        (ex.PowerLaw(), ex.PowerLaw(5), lambda x: 1000 * x),
        (ex.Linear(), ex.Linear(0), lambda x: 7 - x / 1000),
    ],
)
def test_the_default_ignores_the_units_and_the_reference(first, second, convert):
    other = in_unit(DATA, 60).replace(covariates={"x": convert(X)})
    a, b = (
        ex.LifeModel.default(data, effects={"x": effect}).fit(data)
        for data, effect in ((DATA, first), (other, second))
    )
    failed = b.at(x=convert(30)).predictive.cdf(60 * 900)
    assert a.at(x=30).predictive.cdf(900) == approx(failed, rel=1e-5)


def test_without_data_the_coefficients_keep_their_priors():
    priors = BOTH | {"lot": ex.Normal(1, 2)}
    post = ex.LifeModel("weibull", priors, effects={"lot": ex.Groups(levels=("a", "b"))}).fit(
        ex.LifeData()
    )
    assert (post["lot[b]"].mean(), post["lot[b]"].std()) == approx((1, 2))


def test_update_takes_in_a_new_group_only_if_it_was_named():
    priors, first, last = (
        BOTH | {"shape": 2, "lot": ex.Normal(0, 2)},
        DATA.take([0, 1]),
        DATA.take([2]),
    )
    named = ex.LifeModel("lognormal", priors, effects={"lot": ex.Groups(levels=("a", "b", "c"))})
    assert named.fit(first).update(last).log_evidence == approx(
        named.fit(first + last).log_evidence
    )
    with pytest.raises(ex.InputError, match="'c' is not one of the groups"):
        ex.LifeModel("lognormal", priors, effects={"lot": ex.Groups()}).fit(first).update(last)


def test_numbered_groups():
    post = ex.LifeModel.default(DATA, "exponential", effects={"x": ex.Groups()}).fit(DATA)
    assert post.names == ("scale", "x[70]", "x[100]")
    assert post.at(x=100)["scale"].median() < post["scale"].median()


@pytest.mark.parametrize(
    ("effects", "message"),
    [
        ({"volts": ex.Linear()}, "needs the covariate 'volts'"),
        ({"lot": ex.Linear()}, "holds text"),
        ({"lot": ex.Groups("z")}, "not one of the groups"),
        ({"lot": ex.Groups(levels=("a", "b"))}, "'c' is not one of the groups"),
        ({"x": "arrhenius"}, "must be Arrhenius"),
        ({"x": ex.Arrhenius}, "must be Arrhenius"),
        ({"below": ex.PowerLaw()}, "Row 1, column 'below'"),
        ({"below": ex.Arrhenius(unit="K")}, "absolute zero"),
        ({"gap": ex.Linear()}, "Row 9, column 'gap'"),
        ({"level": ex.Linear()}, "has one value"),
        ({"shape": ex.Linear()}, "Two parameters"),
        ({"b1": ex.Linear()}, "has the name of a prior"),
        (["x"], "must be a dict"),
    ],
)
def test_bad_effects(effects, message):
    more = {"below": X - 50, "gap": [*X[:8], np.nan], "level": np.ones(9)}
    data = DATA.replace(covariates=DATA.covariates | more | dict.fromkeys(["shape", "b1"], X))
    with pytest.raises(ex.InputError, match=message):
        ex.LifeModel.default(data, effects=effects).fit(data)


@pytest.mark.parametrize(
    ("conditions", "message"),
    [
        ({"volts": 3}, "no effect for 'volts'"),
        ({"x": -1}, "not above 0"),
        ({"x": "hot"}, "x"),
        ({"x": np.nan}, "x"),
        (30, "by name"),
    ],
)
def test_bad_conditions(conditions, message):
    post = ex.LifeModel.default(DATA, "exponential", effects={"x": ex.PowerLaw()}).fit(DATA)
    with pytest.raises(ex.InputError, match=message):
        post.at(conditions)
