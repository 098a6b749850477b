"""The model as a value, its simulations, and what it refuses."""

import pickle

import numpy as np
import pytest
import scipy
from pytest import approx
from scipy import stats

import explorer as ex
from tests.life_model.cases import EVERY_KIND, LAWS

BOTH = {"scale": ex.LogNormal(1000, 1), "shape": ex.between(1, 3)}
DATA = EVERY_KIND.replace(covariates={"x": 20 + np.arange(16.0) % 3, "lot": ["a", "b"] * 8})


def linear(t, scale):
    return t / scale


NAMES = ["LifeModel", "LogNormal", "Gamma", "Beta", "Normal", "Arrhenius", "Groups"]
MAKERS = {
    "plain": lambda: ex.LifeModel("weibull", BOTH),
    "default": lambda: ex.LifeModel.default(DATA, "normal"),
    "threshold": lambda: ex.LifeModel.default(DATA, "weibull3", priors={"shape": 1.2}),
    "defective": lambda: ex.LifeModel("weibull", BOTH | {"share": 0.9}, population="defective"),
    "effects": lambda: ex.LifeModel.default(
        DATA, effects={"x": ex.Arrhenius(), "lot": ex.Groups()}
    ),
    "scipy": lambda: ex.LifeModel(stats.rayleigh, {"B10": ex.between(100, 900)}),
    "own": lambda: ex.LifeModel(ex.Family(linear), {"scale": BOTH["scale"]}),
}


@pytest.mark.parametrize("name", MAKERS)
def test_models_are_values(name):
    model = MAKERS[name]()
    twins = [MAKERS[name](), pickle.loads(pickle.dumps(model))]
    if name != "own":
        twins.append(
            eval(repr(model), {name: getattr(ex, name) for name in NAMES} | {"scipy": scipy})
        )
    assert {model, *twins} == {model}
    assert [other for other, make in MAKERS.items() if make() == model] == [name]
    with pytest.raises(AttributeError):
        model.priors = {}


@pytest.mark.parametrize("name", MAKERS)
def test_results_pickle_after_use(name):
    post, ml = MAKERS[name]().fit(DATA), MAKERS[name]().maximum_likelihood(DATA)
    summary, failed = post.summary(), post.predictive.cdf(500)
    copy, ml_copy = pickle.loads(pickle.dumps((post, ml)))
    assert copy.summary().equals(summary)
    assert copy.predictive.cdf(500) == failed
    assert (copy.warnings, repr(copy)) == (post.warnings, repr(post))
    assert (ml_copy.b_life(), repr(ml_copy)) == (ml.b_life(), repr(ml))


def test_the_order_of_priors_and_the_case_of_names_do_not_matter():
    assert ex.LifeModel("Fréchet", BOTH) == ex.LifeModel("frechet", dict(reversed(BOTH.items())))


def test_sampling_follows_its_seed():
    model = MAKERS["plain"]()
    first, again, other = (model.fit(DATA, "importance", seed=k).log_evidence for k in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize("population", ["single", "defective", "mixture", "defective+wear-out"])
def test_simulating_from_the_priors_gives_the_prior_predictive(population):
    model = ex.LifeModel.default(DATA, "lognormal", population=population)
    failed = sum(model.simulate(1, end=400, seed=k).n_failures for k in range(300))
    assert stats.binomtest(failed, 300, model.fit(ex.LifeData()).predictive.cdf(400)).pvalue > 1e-4


def test_a_simulated_b_life_lies_past_the_threshold():
    priors = {"threshold": ex.Beta(1, 1, 0, 200), "median": ex.between(50, 200), "shape": 2}
    model = ex.LifeModel("weibull3", priors)
    lives = np.array([model.simulate(2, seed=k).lower for k in range(300)])
    assert (lives[:, 0] != lives[:, 1]).all()
    assert stats.kstest(lives[:, 0], model.fit(ex.LifeData()).predictive.cdf).pvalue > 1e-4
    with pytest.raises(ex.InputError, match="past the threshold"):
        model.simulate(2, {"threshold": 100, "median": 50})


def test_simulation_under_conditions():
    model = ex.LifeModel(
        "weibull", {"B10": 100, "shape": 2, "x": 3}, effects={"x": ex.PowerLaw(10)}
    )
    x = np.repeat([10.0, 20], 1000)
    data = model.simulate(2000, covariates={"x": x}, seed=1)
    law = LAWS["weibull"](100 / np.sqrt(-np.log(0.9)), 2)
    assert data.covariates["x"] == approx(x)
    assert stats.kstest(data.lower * (x / 10) ** 3, law.cdf).pvalue > 1e-4


def test_simulation_takes_a_value_for_each_group():
    priors = {"scale": 100, "shape": 1e6, "lot": ex.Normal(0, 1)}
    model = ex.LifeModel("weibull", priors, effects={"lot": ex.Groups()})
    data = model.simulate(3, {"lot[b]": 1, "lot[c]": -1}, covariates={"lot": list("abc")}, seed=1)
    assert data.lower == approx(100 * np.exp([0, 1, -1]), rel=1e-4)


@pytest.mark.parametrize(
    ("name", "arguments", "message"),
    [
        ("plain", {"size": 0}, "size"),
        ("plain", {"end": -1}, "end"),
        ("plain", {"parameters": {"scale": 5}}, "must give scale, shape"),
        ("plain", {"parameters": {"scale": 5, "shape": -1}}, "shape must be positive"),
        ("plain", {"parameters": {"scale": 5, "shape": 1, "eta": 1}}, "no parameter 'eta'"),
        ("defective", {}, "Give the test an end"),
        ("effects", {}, "needs the covariate"),
    ],
)
def test_bad_simulation(name, arguments, message):
    with pytest.raises(ex.InputError, match=message):
        MAKERS[name]().simulate(**{"size": 200, "seed": 1} | arguments)


TWO = {"share": 0.5, "shape1": 2, "shape2": 2}


@pytest.mark.parametrize(
    ("family", "priors", "options", "message"),
    [
        ("weibul", BOTH, {}, "family must be one of 'weibull'"),
        (None, BOTH, {}, "family must be"),
        ("weibull", [1, 2], {}, "must be a dict"),
        ("weibull", {"scale": 5}, {}, "nothing for 'shape'"),
        ("weibull", BOTH | {"beta": 2}, {}, "no parameter 'beta'"),
        ("weibull", BOTH | {"B10": 2}, {}, "keep one"),
        ("weibull", {"B100": 2, "shape": 1}, {}, "percentage"),
        ("weibull", BOTH | {"shape": 0}, {}, "must be positive"),
        ("weibull", BOTH | {"shape": np.nan}, {}, "must be a number"),
        ("weibull", BOTH | {"shape": (1, 3)}, {}, "ex.between"),
        ("weibull", BOTH | {"shape": ex.Normal(2, 1)}, {}, "allows other values"),
        ("weibull", BOTH | {"shape": ex.Discrete([1, 2])}, {}, "continuous"),
        ("weibull", BOTH | {"shape": ex.Gamma(0, 0)}, {}, "improper"),
        ("weibull", BOTH, {"population": "bathtub"}, "population must be"),
        ("weibull", BOTH | {"share": 1.5}, {"population": "defective"}, "from 0 to 1"),
        ("weibull", BOTH | {"share": BOTH["shape"]}, {"population": "defective"}, "ex.Beta"),
        ("weibull3", BOTH, {"population": "mixture"}, "With two parts"),
        ("weibull3", BOTH | {"threshold": ex.Beta(1, 1, 400, 500)}, {}, "a unit failed by then"),
        ("weibull3", BOTH | {"threshold": 500}, {}, "impossible"),
        ("weibull3", {"H(9)": 1, "shape": 2, "threshold": 10}, {}, "sure to lie below"),
        ("weibull3", {"B10": 50, "shape": 2, "threshold": 100}, {}, "threshold|impossible"),
        ("weibull", TWO | {"scale1": 900, "scale2": 5}, {"population": "mixture"}, "lower median"),
        (
            "weibull",
            TWO | {"scale1": ex.between(900, 1000), "scale2": ex.between(5, 6)},
            {"population": "mixture"},
            "lower median",
        ),
        ("weibull", BOTH | {"x": 1}, {"effects": {"x": ex.Linear()}}, "needs a reference"),
        ("weibull", BOTH, {"effects": {"x": ex.Linear(0)}}, "nothing for 'x'"),
        ("weibull", BOTH, {"prior_at": {"x": 1}}, "no effect for 'x'"),
    ],
)
def test_bad_model(family, priors, options, message):
    with pytest.raises(ex.InputError, match=message):
        ex.LifeModel(family, priors, **options).fit(DATA)


@pytest.mark.parametrize(
    ("name", "arguments", "message"),
    [
        ("plain", {"data": [1, 2, 3]}, "LifeData"),
        ("plain", {"method": "gibbs"}, "method"),
        ("plain", {"effective": 2000}, "effective"),
        ("plain", {"method": "importance", "effective": 5}, "effective"),
        ("plain", {"seed": -1}, "seed"),
        ("effects", {"method": "quadrature"}, "up to three"),
    ],
)
def test_bad_fit(name, arguments, message):
    with pytest.raises(ex.InputError, match=message):
        MAKERS[name]().fit(**{"data": DATA} | arguments)


def test_the_normal_default_allows_an_sd_far_beyond_a_few_early_failures():
    truth = ex.LifeModel("normal", {"median": 1, "sd": 1})
    life = truth.fit(ex.LifeData()).predictive
    covered = 0
    for seed in range(20):
        data = truth.simulate(500, end=life.ppf(0.02), seed=seed)
        post = ex.LifeModel.default(data, "normal").fit(data)
        low, high = ex.decisions.b_life(post, points=256).interval(0.9)
        covered += low < life.ppf(0.1) < high
    assert covered >= 14  # 90% coverage falls short of this once in 400


def test_the_normal_fits_where_the_sd_may_be_a_tiny_part_of_the_ages():
    data = ex.LifeData(suspensions=[1] * 10)
    assert ex.LifeModel.default(data, "normal").fit(data).predictive.sf(1) > 0.9
