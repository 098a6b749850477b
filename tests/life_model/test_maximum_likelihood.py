"""Maximum likelihood and its bounds, against scans of SciPy's likelihood."""

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

import explorer as ex
from tests.life_model.cases import EVERY_KIND, LAWS, censored, curves, log_likelihood
from tests.repairs.cases import log_of, power_law

HALF_CHI2 = stats.chi2.ppf(0.95, 1) / 2
BOTH = {"scale": ex.LogNormal(1000, 1), "shape": ex.LogNormal(1.5, 1)}


def estimate(data, family="weibull", **options):
    return ex.LifeModel.default(data, family, **options).maximum_likelihood(data)


def highest(function, centre, width=1.0):
    """The maximum over one positive parameter, from a fine scan and then a finer."""
    for _ in range(3):
        values = centre * np.exp(np.linspace(-width, width, 201))
        heights = function(values)
        centre, width = values[np.argmax(heights)], width / 50
    return heights.max()


@pytest.mark.parametrize("family", ["weibull", "lognormal", "loglogistic", "frechet", "gamma"])
def test_maximum_and_likelihood_ratio_bounds(family):
    def height(scale, shape):
        return log_likelihood(
            EVERY_KIND, *curves(family, "single", {"scale": scale, "shape": shape})
        )

    ml = estimate(EVERY_KIND, family)
    scale, shape, cut = ml["scale"], ml["shape"], approx(ml.log_likelihood - HALF_CHI2, abs=1e-5)
    assert ml.log_likelihood == approx(height(scale, shape), abs=1e-9)
    nearby = np.exp(np.linspace(-1e-4, 1e-4, 3))
    assert height(scale * nearby[:, None], shape * nearby).argmax() == 4
    for name in ml.names:
        assert ml.interval(name)[0] < ml[name] < ml.interval(name)[1]
    for end in ml.interval("shape"):
        assert highest(lambda s, end=end: height(s, end), scale, 2) == cut
    for end in ml.interval("scale"):
        assert highest(lambda b, end=end: height(end, b), shape, 2) == cut
    assert ml.b_life() == approx(LAWS[family](scale, shape).ppf(0.1))
    for end in ml.b_life_interval():
        assert highest(lambda b, t=end: height(t / LAWS[family](1, b).ppf(0.1), b), shape) == cut


def test_exponential_closed_forms():
    ml = estimate(ex.LifeData([100, 300, 700, 900], [1000, 1000]), "exponential")
    assert ml.estimates == approx({"scale": 1000})
    wald = 1000 * np.exp(stats.norm.ppf([0.05, 0.95]) / 2)
    assert ml.interval("scale", 0.9, "wald") == approx(wald, rel=1e-5)
    assert ml.summary().loc["scale"].tolist() == approx([1000, *ml.interval("scale")])


def test_billions_of_failures_still_have_a_maximum():
    ml = estimate(ex.LifeData.from_rows([0, 1, 2], [1, 2, np.inf], [10**9] * 3), "lognormal")
    assert ml.estimates == approx(
        {"scale": 2**0.5, "shape": stats.norm.ppf(2 / 3) / np.log(2**0.5)}
    )
    wald = np.subtract(ml.interval("shape", method="wald"), ml["shape"])
    assert np.subtract(ml.interval("shape"), ml["shape"]) == approx(wald, rel=1e-3)


def test_a_gamma_of_huge_shape_is_all_but_normal():
    times = 1e4 + np.linspace(0, 1, 30) ** 2
    assert estimate(ex.LifeData(times), "gamma")["shape"] == approx(
        times.mean() ** 2 / times.var(), rel=1e-3
    )


def test_priors_are_ignored_but_fixed_values_stay():
    right = estimate(EVERY_KIND)
    narrow = ex.LifeModel("weibull", {"B10": ex.Beta(2, 2, 1, 5), "shape": ex.Beta(2, 2, 5, 6)})
    assert narrow.maximum_likelihood(EVERY_KIND).estimates == approx(right.estimates, rel=1e-5)
    ml = estimate(ex.LifeData([3, 4], [12]), priors={"shape": 2})
    assert ml.estimates == approx({"scale": 13 / np.sqrt(2), "shape": 2})
    assert (ml.names, ml.interval("shape")) == (("scale",), (2, 2))


def test_all_fixed_gives_the_likelihood():
    model = ex.LifeModel("weibull", {"scale": 900, "shape": 2})
    ml = model.maximum_likelihood(EVERY_KIND)
    assert ml.log_likelihood == model.fit(EVERY_KIND).log_evidence
    assert ml.b_life_interval() == approx([900 * np.sqrt(-np.log(0.9))] * 2)


@pytest.mark.parametrize(
    ("family", "population", "truth"),
    [
        ("normal", "single", {"location": 600, "sd": 300}),
        ("weibull3", "single", {"threshold": 200, "scale": 500, "shape": 1.8}),
        ("weibull", "defective", {"share": 0.3, "scale": 300, "shape": 1.5}),
        (
            "weibull",
            "mixture",
            {"share": 0.3, "scale1": 100, "shape1": 2, "scale2": 800, "shape2": 4},
        ),
        (
            "weibull",
            "defective+wear-out",
            {"share": 0.2, "scale1": 30, "shape1": 0.8, "scale2": 900, "shape2": 4},
        ),
    ],
)
def test_other_models_reach_the_maximum_near_the_truth(family, population, truth):
    data = ex.LifeModel(family, truth, population=population).simulate(200, end=1200, seed=2)

    def loss(logs):
        cdf, pdf = curves(family, population, dict(zip(truth, np.exp(logs), strict=True)))
        return -np.log(pdf(data.failures)).sum() - data.n_suspensions * np.log1p(-cdf(1200))

    ml = estimate(data, family, population=population)
    found, steps = np.log([ml[name] for name in truth]), 1e-4 * np.eye(len(truth))
    assert ml.log_likelihood == approx(-loss(found), abs=1e-6)
    assert all(loss(found + step) > -ml.log_likelihood for step in [*steps, *-steps])
    deviance = 2 * (loss(np.log(list(truth.values()))) + ml.log_likelihood)
    assert 0 < deviance < stats.chi2.isf(1e-4, len(truth))
    assert bool(ml.warnings) == (family == "weibull3" or len(truth) == 5)


def test_wear_out_must_wear_out():
    """Here the likelihood is higher with the roles swapped: a falling rate that all units have."""
    swapped = {"share": 0.3, "scale1": 800, "shape1": 6, "scale2": 1e7, "shape2": 0.3}
    ends = np.array([0, 1, 3, 10, 30, 100, 300, 500, 700, 850, 1000, 1200])
    cdf, _ = curves("weibull", "defective+wear-out", swapped)
    counts = np.round(2000 * np.diff(cdf(ends), append=1))
    data = ex.LifeData.from_rows(ends, [*ends[1:], np.inf], counts)
    ml = estimate(data, population="defective+wear-out")
    free = estimate(data, population="defective+wear-out", priors={"shape2": ex.LogNormal(1, 1)})
    assert free["shape2"] == approx(0.3, rel=0.05)
    assert free.log_likelihood > ml.log_likelihood
    assert ml["shape2"] > ml.interval("shape2")[0] >= 1
    assert any("shape2 above 1" in warning for warning in ml.warnings)
    assert not any("shape2" in warning for warning in free.warnings)


def test_a_bound_that_the_likelihood_does_not_set_is_the_end_of_the_range():
    data = censored(np.array([100, 250, 300, 420, 600, *[np.inf] * 20]), 800)
    ml = estimate(data, population="defective")
    assert ml.log_likelihood - estimate(data).log_likelihood < HALF_CHI2
    assert ml.interval("share")[1] == approx(1)
    assert ml.b_life(0.9) == np.inf
    with pytest.raises(ex.InputError, match="never fail"):
        ml.b_life_interval(0.9)


@pytest.mark.parametrize(
    ("data", "options", "reason"),
    [
        (ex.LifeData(suspensions=[5, 8]), {}, "no unit has failed"),
        (ex.LifeData(left=[5, 8]), {}, "every unit was found failed"),
        (ex.LifeData([3]), {}, "shape grows"),
        (ex.LifeData([3, 3, 3]), {}, "shape grows"),
        (ex.LifeData([5], [1, 2, 3]), {}, "shape grows"),
        (ex.LifeData(intervals=[(2, 4), (3, 5)]), {}, "shape grows"),
        (ex.LifeData([1, 2, 3, 5]), {"population": "defective"}, "share nears 1"),
        (ex.LifeData([10, 10.01, 10.3, 12, 30, 200]), {"family": "weibull3"}, "threshold nears 10"),
        (
            ex.LifeData.from_rows([1, 30, 80, 95, 99], [1, 30, 80, 95, 99], truncation=[100] * 5),
            {},
            "scale grows",
        ),
        (
            censored(np.array([1, 2, 4, 9, 9]), 5, covariates={"lot": list("aaabb")}),
            {"effects": {"lot": ex.Groups()}},
            r"lot\[b\] grows",
        ),
    ],
)
def test_no_maximum(data, options, reason):
    with pytest.raises(ex.InputError, match=f"no maximum.*{reason}"):
        estimate(data, **options)


def test_no_maximum_without_data_or_for_impossible_data():
    with pytest.raises(ex.InputError, match="no maximum"):
        ex.LifeModel("weibull", BOTH).maximum_likelihood(ex.LifeData())
    for priors in (BOTH, {"scale": 5, "shape": 2}):
        with pytest.raises(ex.InputError, match="impossible"):
            ex.LifeModel("weibull3", priors | {"threshold": 500}).maximum_likelihood(EVERY_KIND)


def test_bad_questions():
    ml = estimate(EVERY_KIND)
    with pytest.raises(ex.InputError, match="choose from scale, shape"):
        ml["eta"]
    with pytest.raises(ex.InputError, match="confidence"):
        ml.interval("shape", 95)
    with pytest.raises(ex.InputError, match="method"):
        ml.interval("shape", method="bootstrap")


def test_a_local_maximum_is_not_given_where_late_entry_lets_the_likelihood_rise_again():
    """It peaks at -28.27 with a shape of 0.19, and reaches -27.83 as the shape nears 0."""
    data = ex.LifeData.from_rows(
        [0, 3.271e-4, 0.496, 3.271e-4, 3.271e-4, 4.644e-3],
        [3.271e-4, 0.01274, 19.31, 0.01274, 0.01274, np.inf],
        [1, 1, 1, 1, 1, 1000],
        entry=[0, 9.37e-6, 0.4125, 2.983e-6, 1.1765e-4, 1.645e-5],
    )
    with pytest.raises(ex.InputError, match="no maximum"):
        ex.LifeModel.default(data, "frechet").maximum_likelihood(data)


def test_rounding_under_late_entry_is_no_higher_peak():
    """As the shape nears 0, the hazards at entry and at exit grow past 1e20 and cancel."""
    rng = np.random.default_rng(4)
    ends = rng.uniform(3, 10, 1500)
    starts = ends * rng.uniform(0, 0.8, ends.size)
    data = log_of(power_law(rng, ends, 1.6, 3, starts=starts), ends, starts)
    failures = data.failures

    def profile(shape):
        exposure = (ends**shape - starts**shape).sum()
        return failures.size * np.log(exposure / shape) - shape * np.log(failures).sum()

    right = optimize.minimize_scalar(profile, bounds=(0.1, 10), options={"xatol": 1e-8}).x
    found = ex.LifeModel.default(data, "weibull").maximum_likelihood(data)
    assert found["shape"] == pytest.approx(right, rel=1e-5)
