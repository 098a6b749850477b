import math

import numpy as np
import pytest
from scipy import stats
from scipy.special import softmax

import explorer as ex
from explorer.models.shock import importance
from explorer.models.shock.samplers import scan
from explorer.numerics import progress
from tests.shock import cases

PAIR = cases.reference_case("parallel_pair")[0]
EIGHT = ex.System.parse("(A or B) and 2 of (C, D, E) and (F or G or H)")


def errors(post, exact):
    """How many Monte Carlo errors the means, and the mass below the right medians, are off."""
    means, sds = cases.moments(exact)
    halves = [2 * post[name].cdf(exact[name].median()) - 1 for name in post]
    scores = np.r_[(cases.moments(post)[0] - means) / sds, halves]
    return np.abs(scores).max() * math.sqrt(post.effective_size)


@pytest.mark.parametrize("name", cases.SYSTEMS)
@pytest.mark.parametrize("method", ["gibbs", "independence", "moment_matched", "staged"])
def test_each_sampler_matches_the_exact_posterior(name, method):
    model, data = cases.reference_case(name)
    data += ex.AutopsyData(working=[2.5])
    post, exact = model.fit(data, method), model.fit(data, "exact")
    assert post.warnings == ()
    assert errors(post, exact) < 4
    assert post.predictive.sf(1) == pytest.approx(exact.predictive.sf(1), abs=0.01)


def test_a_sampler_that_misses_a_record_fails_the_same_check():
    model, data = cases.reference_case("parallel_pair")
    assert errors(model.fit(data.first(4), "staged"), model.fit(data)) > 8


@pytest.mark.parametrize("seed", range(12))
def test_importance_sampling_on_random_systems(seed):
    model = cases.random_model(np.random.default_rng(seed))
    data = model.simulate(4, stop=2, seed=seed)
    post, exact = model.fit(data, "importance"), model.fit(data, "exact")
    assert post.warnings == ()
    assert errors(post, exact) < 2
    assert post.log_evidence == pytest.approx(exact.log_evidence, abs=0.02)
    # Thinning evenly spread points can bias them.
    means, sds = cases.moments(exact)
    assert (abs(post.predictive.lives(2048).rates.mean(axis=1) - means) < 0.1 * sds).all()


@pytest.mark.parametrize("prior", [ex.Gamma(0.01, 0.01), ex.Gamma(1e5, 1e3), ex.Gamma(2, 1e6)])
def test_extreme_priors(prior):
    model, data = cases.reference_case("two_of_three_one_common")
    model = ex.ShockModel(model.system, dict.fromkeys(model.shocks, prior))
    data = ex.AutopsyData(data.times / 100, data.failed)
    post = model.fit(data, "importance")
    assert post.warnings == ()
    assert errors(post, model.fit(data, "exact")) < 3


def test_the_staged_scan_has_the_target_as_its_stationary_law():
    case, rng = cases.REFERENCE["recursive_sampler_three_states"], np.random.default_rng(0)
    offers = rng.choice(3, 400_000, p=case["inputs"]["prior"])
    logs = np.log([case["inputs"]["L1"], case["inputs"]["L2"]]).T[offers]
    visits = np.bincount(offers[scan(np.ascontiguousarray(logs), rng)]) / offers.size
    assert visits == pytest.approx(case["results"]["target"]["value"], abs=0.01)


def test_the_papers_samplers_stall_and_say_so():
    data = PAIR.simulate(200, [0.5, 0.6, 0.17], seed=1)
    staged, plain, matched = (
        PAIR.fit(data, method, sweeps=500)
        for method in ("staged", "independence", "moment_matched")
    )
    assert staged.acceptance < 0.1 * plain.acceptance < 0.1 * matched.acceptance
    assert "accepted only" in staged.warnings[0]
    assert "too short" in staged.warnings[1]
    assert "worth" in PAIR.fit(data, "importance", points=256).warnings[0]


def test_eight_components_with_two_hundred_records():
    common = [("A", "B"), ("C", "D", "E")]
    source = ex.ShockModel.default(EIGHT, ex.AutopsyData(working=[1]), common)
    data = source.simulate(200, [1, 2, 0.5, 1, 1.5, 1, 2, 3, 0.2, 0.1], stop=1, seed=4)
    model = ex.ShockModel.default(EIGHT, data, common)
    post, chains = model.fit(data), model.fit(data, "gibbs")
    assert (post.method, post.warnings, chains.warnings) == ("importance", (), ())
    assert errors(chains, post) < 4
    b10 = ex.decisions.b_life(post, 0.1)
    assert b10.cdf(np.quantile(data.times, 0.1)) == pytest.approx(0.5, abs=0.49)


def test_auto_moves_on_to_gibbs_when_the_weights_fail(monkeypatch):
    monkeypatch.setattr(importance, "_HEAVIEST_WEIGHT", 0)
    post = PAIR.fit(PAIR.simulate(10, seed=1))
    assert (post.method, post.warnings) == ("gibbs", ())


@pytest.mark.parametrize("method", ["importance", "gibbs"])
def test_mirror_image_modes_get_equal_weight(method):
    source = ex.ShockModel(PAIR.system, dict.fromkeys([1, 2], ex.Gamma(1, 0.2)))
    post = source.fit(source.simulate(150, [1, 12], seed=2), method)
    draws = post.draws(20_000, seed=0)
    assert post.warnings == ()
    assert np.mean(np.abs(np.log(draws["theta1"] / draws["theta2"])) < 1) < 0.01
    assert np.mean(draws["theta1"] < draws["theta2"]) == pytest.approx(0.5, abs=0.06)


def test_importance_sampling_notices_a_mode_that_it_missed(monkeypatch):
    def one_sided(target, _):
        return importance.Proposal.independent(np.full(2, 9.0), np.array([1, 12]), target.bounds)

    monkeypatch.setattr(importance.Target, "first_guess", one_sided)
    monkeypatch.setattr(importance.Target, "masked_shocks", lambda _: [])
    model = ex.ShockModel(PAIR.system, dict.fromkeys([1, 2], ex.Gamma(1, 0.2)))
    assert (
        "second mode" in model.fit(model.simulate(150, [1, 12], seed=2), "importance").warnings[0]
    )


@pytest.mark.parametrize("method", ["importance", "gibbs"])
def test_a_small_far_mode_is_found(method):
    """Either D is the long-lived part, or it dies at once and C is. Checked on a grid."""
    system = ex.System.parallel("C", "D")
    model = ex.ShockModel(system, {"C": ex.Gamma(5, 1.5), "D": ex.Gamma(2.5, 1.5)})
    data = model.simulate(80, [5, 0.3], seed=1)
    logs = np.array(np.meshgrid(*[np.linspace(-2.5, 3, 150)] * 2)).reshape(2, -1)
    (c, d), t = np.exp(logs), data.times[:, None]
    density = c * np.exp(-c * t) + d * np.exp(-d * t) - (c + d) * np.exp(-(c + d) * t)
    mass = softmax([5, 2.5] @ logs - 1.5 * (c + d) + np.log(density).sum(axis=0))
    assert 1e-4 < mass @ (d > c) < 0.01
    post = model.fit(data, method, **({"sweeps": 5000} if method == "gibbs" else {}))
    assert post["theta2"].sf(1) == pytest.approx(
        mass @ (d > 1), rel=0.1 if method == "importance" else 0.6
    )


def test_calibration():
    """Under rates drawn from the prior, their posterior levels are uniform."""
    model, rng, levels = (
        cases.reference_case("two_of_three_two_common")[0],
        np.random.default_rng(7),
        [],
    )
    for seed in range(150):
        rates = np.array([rng.gamma(p.a) / p.b for p in model.shocks.values()])
        post = model.fit(model.simulate(25, rates, stop=2, seed=seed))
        levels.append([post[name].cdf(rate) for name, rate in zip(post, rates, strict=True)])
    assert stats.kstest(levels, "uniform", axis=0).pvalue.min() > 0.01 / len(model.shocks)


@pytest.mark.parametrize("scale", [1e-60, 3600.0])
def test_the_default_prior_is_free_of_the_unit(scale):
    data = PAIR.simulate(12, seed=5)
    scaled = ex.AutopsyData(data.times * scale, data.failed)
    one, other = (ex.ShockModel.default(PAIR.system, d, [(1, 2)]).fit(d) for d in (data, scaled))
    assert cases.moments(other) * scale == pytest.approx(cases.moments(one), rel=1e-6)


def test_a_record_beyond_reach_is_refused_and_not_ignored():
    model = ex.ShockModel(PAIR.system, dict.fromkeys(PAIR.shocks, ex.Gamma(1e4, 1e4)))
    with pytest.raises(ex.InputError, match="Record 2, at time 900"):
        model.fit(ex.AutopsyData([1, 900], [{1, 2}] * 2), "importance")


@pytest.mark.parametrize("method", ["exact", "importance", "gibbs", "staged"])
def test_every_route_can_be_cancelled(method):
    def stop(*_):
        raise progress.Cancelled

    data = PAIR.simulate(3, seed=1)
    PAIR.fit(data)
    with progress.watching(stop), pytest.raises(progress.Cancelled):
        PAIR.fit(data, method)
