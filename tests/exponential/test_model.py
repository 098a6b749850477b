import math

import numpy as np
import pytest
from scipy import integrate, stats

import explorer as ex
from explorer.models.exponential.designs import information

MODEL = ex.Exponential(ex.Gamma(2, 3))
DATA = ex.LifeData([0.4, 1.1], [2.0, 2.0], left=[0.5, 0.5, 1], intervals=[(1, 1.5), (0.2, 3)])


def test_every_kind_of_row_against_direct_integration():
    def joint(theta, power=0):
        life = stats.expon(scale=1 / theta)
        chances = life.cdf(DATA.upper) - life.cdf(DATA.lower)
        rows = np.where(DATA.is_failure, life.pdf(DATA.lower), chances)
        return theta**power * MODEL.prior.pdf(theta) * rows.prod()

    evidence, first = (integrate.fixed_quad(np.vectorize(joint), 0, 6, (k,), 50)[0] for k in (0, 1))
    post = MODEL.fit(DATA)
    assert isinstance(post["theta"], ex.GeneralizedGamma)
    assert post.log_evidence == pytest.approx(math.log(evidence), abs=1e-9)
    assert post["theta"].mean() == pytest.approx(first / evidence, rel=1e-9)
    assert post.warnings == ()
    assert list(post.summary().index) == ["theta"]


def test_a_posterior_serves_as_the_next_prior():
    first, more = MODEL.fit(DATA), ex.LifeData([0.25], left=[0.5, 4])
    second, whole = ex.Exponential(first["theta"]).fit(more), first.update(more)
    assert second["theta"].mean() == pytest.approx(whole["theta"].mean(), rel=1e-12)
    assert first.log_evidence + second.log_evidence == pytest.approx(whole.log_evidence)


@pytest.mark.parametrize("data", [DATA, ex.LifeData(suspensions=[0.5] * 76, left=[0.5] * 60)])
def test_importance_sampling_agrees_within_its_error(data):
    exact, post = MODEL.fit(data), MODEL.fit(data, "importance")
    error = 4 / math.sqrt(post.effective_size)
    assert post.effective_size > 15_000
    assert post["theta"].mean() == pytest.approx(
        exact["theta"].mean(), abs=error * exact["theta"].std()
    )
    assert post.log_evidence == pytest.approx(exact.log_evidence, abs=error)
    assert post.predictive.sf(1) == pytest.approx(exact.predictive.sf(1), rel=error)
    assert "effective sample size" in MODEL.fit(data, "importance", draws=100).warnings[0]


def test_an_improper_posterior_is_refused():
    model = ex.Exponential(ex.Gamma(0, 0))
    assert model.fit(DATA).log_evidence is None
    with pytest.raises(ex.InputError, match="from above"):
        model.fit(ex.LifeData(left=[1, 2]))
    with pytest.raises(ex.InputError, match="no unit has failed"):
        model.fit(ex.LifeData(suspensions=[1, 2]))
    assert "only the prior" in MODEL.fit(ex.LifeData(left=[1, 2])).warnings[0]


@pytest.mark.parametrize("scale", [1e-100, 3600.0, 1e100])
def test_the_default_prior_is_free_of_the_unit(scale):
    scaled = DATA.replace(lower=DATA.lower * scale, upper=DATA.upper * scale)
    one, other = (ex.Exponential.default(data).fit(data) for data in (DATA, scaled))
    assert other["theta"].ppf(0.9) * scale == pytest.approx(one["theta"].ppf(0.9), rel=1e-9)
    assert other.predictive.median() / scale == pytest.approx(one.predictive.median(), rel=1e-9)


@pytest.mark.parametrize("design", [{"inspections": [0.5, 1, 3]}, {"window": (1, 2)}])
def test_calibration(design):
    """The true rate's posterior level is uniform, and is not when found failures are mistimed."""
    rates, right, naive = np.random.default_rng(5).gamma(2, 1 / 3, 300), [], []
    for seed, theta in enumerate(rates):
        data = MODEL.simulate(25, theta, seed=seed, **design)
        right.append(MODEL.fit(data)["theta"].cdf(theta))
        naive.append(stats.gamma.cdf(theta * (3 + data.times.sum()), 27 - data.n_suspensions))
    assert stats.kstest(right, "uniform").pvalue > 0.01
    assert stats.kstest(naive, "uniform").pvalue < 1e-6


@pytest.mark.parametrize("window", [(0, 1), (0.7, 2), (1.6, 1.6)])
def test_information_predicts_the_posterior_variance(window):
    theta = MODEL.fit(MODEL.simulate(200_000, 1.0, window=window, seed=2))["theta"]
    assert (theta.mean() / theta.std()) ** 2 / 200_000 == pytest.approx(information(*window), 0.01)


@pytest.mark.parametrize(
    "call",
    [
        lambda: ex.Exponential(ex.Gamma(1, 1, shift=1)),
        lambda: ex.Exponential(3),
        lambda: ex.Exponential.default(ex.LifeData()),
        lambda: MODEL.fit([1, 2]),
        lambda: MODEL.fit(DATA, "gibbs"),
        lambda: MODEL.simulate(5, window=(2, 1)),
        lambda: MODEL.simulate(5, window=2),
        lambda: MODEL.simulate(5, inspections=[]),
        lambda: ex.Exponential(ex.Gamma(0, 0)).simulate(5),
    ],
)
def test_bad_input_is_refused(call):
    with pytest.raises(ex.InputError):
        call()
