"""Late entry and right truncation, and the same law as a `LifeModel`."""

import math

import numpy as np
import pytest
from scipy import optimize

import explorer as ex
from tests.inverse_weibull.cases import MIXED, PIGS, BruteForce, life, log_likelihood

INF = np.inf
FIRM, FLAT = ex.InverseWeibull(ex.Gamma(3, 2), ex.Gamma(2, 1.5), 4.0), ex.InverseWeibull()
ROWS = ex.LifeData.from_rows(
    [3.1, 4, 4.6, 7.5, 12, 2.2, 2.8, 6, 15, 0, 3, 8],
    [3.1, 4, 4.6, 7.5, 12, 2.2, 2.8, INF, INF, 5, 6, 20],
)
ENTRY = [0, 3, 0, 5, 1, 0, 0, 2, 14, 2, 0, 4]
TRUNCATION = [9, 4, INF, 30, 13, INF, 8, INF, INF, 10, 5, INF]
TRUNCATED = {
    "late": ROWS.replace(entry=ENTRY),
    "right": ROWS.replace(truncation=TRUNCATION),
    "both": ROWS.replace(entry=ENTRY, truncation=TRUNCATION),
}


@pytest.mark.parametrize("model", [FIRM, ex.InverseWeibull(reference=4.0)])
@pytest.mark.parametrize("name", TRUNCATED)
def test_agrees_with_brute_force(name, model):
    data = TRUNCATED[name]
    post, brute = model.fit(data), BruteForce(model, data, (0.004, 14), (1e-6, 1e3), 501)
    if model.proper:
        assert post.log_evidence == pytest.approx(brute.log_evidence, abs=1e-8)
    assert post["alpha"].mean() == pytest.approx(brute.mean(brute.alpha), rel=1e-7)
    assert post["lambda"].mean() == pytest.approx(brute.mean(brute.rate), rel=1e-6)
    assert post.predictive.sf(5) == pytest.approx(brute.mean(brute.sf(5.0)), rel=1e-7)
    both_last = brute.sf(8.0) / brute.sf(6.0) * brute.sf(17.0) / brute.sf(15.0)
    assert post.waiting_time().sf(2) == pytest.approx(brute.mean(both_last), rel=1e-7)


@pytest.mark.parametrize("name", TRUNCATED)
def test_maximum_likelihood(name):
    data = TRUNCATED[name]
    found = optimize.minimize(
        lambda x: -log_likelihood(data, x[0], math.exp(x[1])),
        [1, 1],
        method="Nelder-Mead",
        tol=1e-12,
    )
    best = FLAT.maximum_likelihood(data)
    assert [best.alpha, best.log_rate] == pytest.approx(found.x, rel=1e-6)
    assert best.log_likelihood == pytest.approx(-found.fun, abs=1e-10)


def test_a_likelihood_that_rises_towards_paretos_has_no_maximum():
    data = ex.LifeData([1.01, 1.02, 1.1, 2, 50]).replace(entry=[1] * 5)
    with pytest.raises(ex.InputError, match=r"no maximum.*entry"):
        FLAT.maximum_likelihood(data)


@pytest.mark.parametrize("method", ["signed-mixture", "rejection", "importance"])
@pytest.mark.parametrize(("name", "column"), [("late", "entry"), ("right", "truncation")])
def test_the_papers_methods_refuse_it(method, name, column):
    with pytest.raises(ex.InputError, match=f"'{column}'.*method='auto'"):
        ex.InverseWeibull(2).fit(TRUNCATED[name], method)


THREE = ex.LifeData([2, 3, 5])


@pytest.mark.parametrize(
    ("model", "data", "reason"),
    [
        # As λ falls, the likelihood tends to Pareto's and not to 0.
        (FLAT, THREE.replace(entry=[1, 1, 1]), "watched from new"),
        (ex.InverseWeibull(2), THREE.replace(entry=[1, 1, 1]), "watched from new"),
        (FLAT, THREE.replace(truncation=[9, 9, 9]), "every failure is right-truncated"),
        (ex.InverseWeibull(2), THREE.replace(truncation=[2, 3, 5]), "before its truncation"),
        # The later failures came just as their units entered, so they do not bound α.
        (FLAT, THREE.replace(entry=[0, 3, 5]), "endless"),
        # Its density there is α λ t^-α / t, which outgrows this prior.
        (FIRM, ex.LifeData([0.1]).replace(truncation=[0.1]), "as intervals"),
    ],
)
def test_an_improper_posterior_is_refused(model, data, reason):
    with pytest.raises(ex.InputError, match=f"improper.*{reason}"):
        model.fit(data)


def test_a_rate_that_grows_as_the_shape_falls():
    # Integrating λ out leaves α^(a+2) e^(-bα) Π t^-α / (Σ t^-α - 3 × 9^-α)³.
    data, t = THREE.replace(truncation=[9, 9, 9]), THREE.failures[:, None]
    post = ex.InverseWeibull(ex.Gamma(1.5, 1)).fit(data)
    alpha = np.exp(np.linspace(-70, 4, 4001))
    exposure = 9**-alpha * np.expm1(alpha * np.log(9 / t)).sum(axis=0)
    weights = alpha**4.5 * np.exp(-alpha) * 30**-alpha / exposure**3
    assert post["alpha"].mean() == pytest.approx(np.average(alpha, weights=weights), rel=1e-7)
    assert post["lambda"].mean() == pytest.approx(
        np.average(3 / exposure, weights=weights), rel=1e-7
    )
    assert (post["lambda"].std(), "1/α" in post["lambda"].moment_note) == (math.inf, True)


def test_a_second_mode_is_found():
    # The fleet's survival suits α near 0.08 too, and a search from one start ends there.
    times = np.append(2.06, life(4, 4**4).ppf(np.linspace(0.03, 0.95, 37)))
    fleet = ex.LifeData.from_rows([2.2], [INF], [10**8], entry=[0.8])
    data = ex.LifeData(times).replace(truncation=2 * times) + fleet
    model = ex.InverseWeibull.default(data)
    post, brute = model.fit(data), BruteForce(model, data, (1e-3, 12), (1e-2, 100), 801)
    assert post.log_evidence == pytest.approx(brute.log_evidence, abs=1e-8)
    assert post["alpha"].mean() == pytest.approx(brute.mean(brute.alpha), rel=1e-7)


def many_late_entries(size):
    rng = np.random.default_rng(0)
    lives, entry = life(2, 1).rvs(size, random_state=rng), rng.uniform(-0.5, 1.5, size).clip(0)
    seen, ends = lives > entry, entry + 2
    upper = np.where(lives < ends, lives, INF)
    return ex.LifeData.from_rows(np.minimum(lives, ends)[seen], upper[seen], entry=entry[seen])


@pytest.mark.parametrize("data", [PIGS.stopped_at_failure(50), MIXED, *TRUNCATED.values()])
def test_it_is_the_life_models_frechet(data):
    # At the shape 1, λ is the scale, so the priors match.
    rate = ex.Gamma(2, 0.3)
    ours = ex.InverseWeibull(1, rate).fit(data)
    theirs = ex.LifeModel("frechet", {"shape": 1, "scale": rate}).fit(data)
    assert ours.log_evidence == pytest.approx(theirs.log_evidence, abs=1e-5)
    assert ours["lambda"].interval() == pytest.approx(theirs["scale"].interval(), rel=1e-4)
    assert ours.predictive.median() == pytest.approx(theirs.predictive.median(), rel=1e-5)
    best = FLAT.maximum_likelihood(data)
    other = ex.LifeModel.default(data, "frechet").maximum_likelihood(data)
    assert [best.alpha, best.rate ** (1 / best.alpha), best.log_likelihood] == pytest.approx(
        [other["shape"], other["scale"], other.log_likelihood], rel=1e-6
    )


@pytest.mark.parametrize("data", [PIGS.stopped_at_failure(50), many_late_entries(20_000)])
def test_with_both_unknown_it_is_the_life_models_frechet(data):
    # dλ/λ = α d log scale, so a prior flat in log scale has one more power of α.
    ours = ex.InverseWeibull(ex.Gamma(2, 1)).fit(data)
    priors = {"shape": ex.Gamma(3, 1), "scale": ex.LogNormal(ours.predictive.ppf(0.37), 30)}
    theirs = ex.LifeModel("frechet", priors).fit(data)
    assert ours["alpha"].interval() == pytest.approx(theirs["shape"].interval(), rel=2e-5)
    assert ours.predictive.interval() == pytest.approx(theirs.predictive.interval(), rel=2e-5)


def test_a_prediction_that_no_grid_resolves_is_refused():
    data = ex.LifeData([3])
    with pytest.raises(ex.InputError, match="too fine a grid"):
        ex.InverseWeibull.default(data).fit(data).order_statistic(10**6, 2 * 10**6).cdf(3.1)
