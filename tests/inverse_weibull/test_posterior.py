import math

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import explorer as ex
from explorer.data.examples.kundu_howlader import guinea_pigs
from explorer.models.inverse_weibull import target, waiting
from tests.inverse_weibull.cases import (
    KNOWN_SHAPE_CASES,
    MIXED,
    PIGS,
    UNKNOWN_SHAPE_CASES,
    BruteForce,
    case,
    life,
    log_likelihood,
)

FIRM = ex.InverseWeibull(ex.Gamma(3, 2), ex.Gamma(2, 1.5), reference=4.0)


def test_the_example_and_every_reference_case_are_there():
    assert guinea_pigs().failures / 1000 == pytest.approx(PIGS.failures)
    assert (len(UNKNOWN_SHAPE_CASES), len(KNOWN_SHAPE_CASES)) == (4, 5)


@pytest.mark.parametrize("name", UNKNOWN_SHAPE_CASES)
def test_reference_case(name):
    model, data, right = case(name)
    post, best = model.fit(data), model.maximum_likelihood(data)
    assert (post.method, post.warnings, post.names) == ("quadrature", (), ("alpha", "lambda"))
    assert (post.log_evidence is None) == ("informative" not in name)
    assert [best.alpha, best.rate, best.log_likelihood] == pytest.approx(
        [right["mle_alpha"], right["mle_lambda"], right["max_log_likelihood"]], rel=1e-6
    )
    for key in post:
        assert post[key].mean() == pytest.approx(right[f"{key}_mean"], rel=1e-6)
        assert post[key].std() == pytest.approx(right[f"{key}_sd"], rel=1e-6)
        assert post[key].median() == pytest.approx(right[f"{key}_median"], rel=1e-5)
        assert post[key].interval() == pytest.approx(right[f"{key}_equal_tail95"], rel=1e-5)
        assert post[key].hpd() == pytest.approx(right[f"{key}_hpd95"], rel=1e-5)


@pytest.mark.parametrize("name", KNOWN_SHAPE_CASES)
def test_known_shape_reference_case(name):
    model, data, right = case(name)
    post = model.fit(data)
    assert (post.names, post["alpha"].mean()) == (("lambda",), 1.4142)
    assert post["lambda"].mean() == pytest.approx(right["lambda_mean"], rel=1e-8)
    assert post["lambda"].std() == pytest.approx(right["lambda_sd"], rel=1e-8)
    assert post["lambda"].interval() == pytest.approx(right["lambda_equal_tail95"], rel=1e-8)


def test_every_kind_of_censoring_agrees_with_brute_force():
    post, brute = FIRM.fit(MIXED), BruteForce(FIRM, MIXED)
    assert post.log_evidence == pytest.approx(brute.log_evidence, abs=1e-8)
    for name, values in (("alpha", brute.alpha), ("lambda", brute.rate)):
        mean = brute.mean(values)
        assert post[name].mean() == pytest.approx(mean, rel=1e-7)
        assert post[name].var() == pytest.approx(brute.mean((values - mean) ** 2), rel=1e-7)
    prior = stats.gamma.pdf(1.5, 3, scale=1 / 2) * stats.gamma.pdf(9, 2, scale=4**1.5 / 1.5)
    density = prior * math.exp(log_likelihood(MIXED, 1.5, 9.0) - brute.log_evidence)
    assert post.joint_pdf([1.5, -1], 9) == pytest.approx([density, 0], rel=1e-7)


def test_the_evidence_of_a_known_shape():
    def joint(rate):
        return stats.gamma.pdf(rate, 2, scale=5) * np.exp(log_likelihood(MIXED, 1.5, rate))

    evidence = integrate.quad(joint, 0, 200, epsabs=0, epsrel=1e-11)[0]
    post = ex.InverseWeibull(1.5, ex.Gamma(2, 0.2)).fit(MIXED)
    assert post.log_evidence == pytest.approx(math.log(evidence), abs=1e-9)


def test_no_data_gives_the_prior():
    model = ex.InverseWeibull(ex.Gamma(0.5, 0.05), ex.Gamma(0.5, 0.25))
    post, levels = model.fit(ex.LifeData()), [0.001, 0.1, 0.5, 0.9, 0.999]
    assert post.log_evidence == pytest.approx(0, abs=1e-10)
    for name, prior in (("alpha", model.shape), ("lambda", model.rate)):
        assert post[name].ppf(levels) == pytest.approx(prior.ppf(levels), rel=1e-5)
        assert post[name].std() == pytest.approx(prior.std(), rel=1e-8)


@pytest.mark.parametrize("factor", [1e-12, 1e3, 1e12])
def test_the_rate_in_a_distant_time_unit(factor):
    """There λ all but fixes α. The check integrates the exact gamma law of λ given α."""
    times = PIGS.failures * factor
    shapes = np.linspace(0.4, 6, 20001)
    exposure = (times ** -shapes[:, None]).sum(axis=1)
    logs = 71 * np.log(shapes) - shapes * np.log(times).sum() - 72 * np.log(exposure)
    weights = np.exp(logs - logs.max()) / np.exp(logs - logs.max()).sum()
    rate, levels = ex.InverseWeibull().fit(ex.LifeData(times))["lambda"], [0.001, 0.3, 0.975]
    reached = [weights @ stats.gamma.cdf(x * exposure, 72) for x in rate.ppf(levels)]
    assert reached == pytest.approx(levels, abs=2e-6)
    mean, square = weights @ (72 / exposure), weights @ (72 * 73 / exposure**2)
    assert rate.mean() == pytest.approx(mean, rel=1e-8, abs=0)
    assert rate.std() == pytest.approx(math.sqrt(square - mean**2), rel=1e-8, abs=0)


def test_moments_of_the_rate_exist_just_when_the_data_outweighs_the_unit():
    # With t = s (1, e, e²), the moment of order k needs 3 > k log s.
    def rate(log_unit):
        return ex.InverseWeibull().fit(ex.LifeData(np.exp(log_unit + np.arange(3))))["lambda"]

    assert (rate(1.4).std() < math.inf, rate(1.4).moment_note) == (True, "")
    assert (rate(1.6).mean() < math.inf, rate(1.6).std()) == (True, math.inf)
    assert rate(3.1).mean() == math.inf
    assert "time unit" in rate(3.1).moment_note

    def integral(power):
        def term(a):
            return (
                a
                * a
                * np.exp((power * 2.9 - 3) * a)
                / np.exp(-a * np.arange(3)).sum() ** (3 + power)
            )

        return integrate.quad(term, 0, np.inf, epsrel=1e-11)[0]

    assert rate(2.9).mean() == pytest.approx(3 * integral(1) / integral(0), rel=1e-8)


def test_a_rate_past_the_floats_is_flagged_and_predictions_stand():
    times = 1 + PIGS.failures / 10
    near, far = (ex.InverseWeibull().fit(ex.LifeData(times * unit)) for unit in (1, 1e6))
    assert (near.warnings, len(far.warnings)) == ((), 1)
    assert far.predictive.median() == pytest.approx(1e6 * near.predictive.median(), rel=1e-9)


@pytest.mark.parametrize(
    ("model", "data", "reason"),
    [
        (ex.InverseWeibull(), ex.LifeData(), "no unit has failed"),
        (ex.InverseWeibull(2), ex.LifeData(suspensions=[1, 2]), "no unit has failed"),
        (ex.InverseWeibull(2), ex.LifeData(left=[1, 2]), "known to have worked"),
        (ex.InverseWeibull(), ex.LifeData(left=[1, 3], suspensions=[2]), "no failure time"),
        (ex.InverseWeibull(), ex.LifeData([5]), "endless"),
        (ex.InverseWeibull(), ex.LifeData([0.1] * 3, [0.1, 0.05]), "endless"),
        (ex.InverseWeibull(), ex.LifeData(intervals=[(1, 3), (2, 4)]), "endless"),
        (ex.InverseWeibull(ex.Gamma(1, 1), ex.Gamma(1, 0)), ex.LifeData([5]), "endless"),
    ],
)
def test_an_improper_posterior_is_refused(model, data, reason):
    with pytest.raises(ex.InputError, match=f"improper.*{reason}"):
        model.fit(data)


def test_one_failure_and_a_later_survivor_give_a_proper_posterior():
    # Integrating λ out leaves 1/(1 + 2^α), whose mean is π²/(12 log² 2).
    post = ex.InverseWeibull().fit(ex.LifeData([1], [2]))
    assert post["alpha"].mean() == pytest.approx(math.pi**2 / 12 / math.log(2) ** 2, rel=1e-9)


AWKWARD = {
    "mixed": MIXED,
    "no failure": ex.LifeData(suspensions=[5, 8, 8]),
    "all found failed": ex.LifeData(left=[5, 8]),
    "one failure": ex.LifeData([3]),
    "ties": ex.LifeData([3] * 20),
    "a large fleet": ex.LifeData.from_rows([2, 3, 9], [2, 3, np.inf], [1, 1, 10**9]),
    "a large fleet, none failed": ex.LifeData.from_rows([9], [np.inf], [10**9]),
    "huge counts": ex.LifeData.from_rows([0, 1, 2], [1, 2, np.inf], [10**9, 10**9, 10**9]),
    "thirty decades": ex.LifeData([1e-15, 1, 1e15], [1e16]),
}


@pytest.mark.parametrize("name", AWKWARD)
def test_the_default_prior_takes_any_data_in_any_unit(name):
    data = AWKWARD[name]
    scaled = data.replace(lower=data.lower * 3600, upper=data.upper * 3600)
    first, second = (ex.InverseWeibull.default(d).fit(d) for d in (data, scaled))
    assert second["alpha"].interval() == pytest.approx(first["alpha"].interval(), rel=1e-6)
    assert second.predictive.sf(3600 * 2.5) == pytest.approx(first.predictive.sf(2.5), rel=1e-6)
    shift = data.n_failures * math.log(3600)
    assert second.log_evidence + shift == pytest.approx(first.log_evidence, rel=1e-9, abs=1e-9)
    lives = first.predictive.lives()
    assert lives.sf(np.array([2.5])).mean() == pytest.approx(first.predictive.sf(2.5), abs=1e-3)
    drawn = first.draws(4000, seed=1)["lambda"]
    assert np.mean(drawn <= first["lambda"].ppf(0.3)) == pytest.approx(0.3, abs=0.03)


def test_the_default_prior_is_weak():
    data = guinea_pigs().stopped_at_failure(50)
    weak, flat = ex.InverseWeibull.default(data).fit(data), ex.InverseWeibull().fit(data)
    assert abs(weak["alpha"].mean() - flat["alpha"].mean()) < 0.1 * flat["alpha"].std()


def test_condensing_many_times_changes_nothing_that_shows(monkeypatch):
    rng = np.random.default_rng(0)
    lives, ends = life(2, 1).rvs(1500, random_state=rng), rng.uniform(0.3, 3, 1500)
    data = ex.LifeData(lives[lives < ends], ends[lives >= ends])

    def figures():
        post = FIRM.fit(data)
        values = [post["alpha"].mean(), post["lambda"].std(), post.waiting_time().cdf(0.002)]
        return post._target.log_posterior.size, post.log_evidence, values

    size, evidence, values = figures()
    monkeypatch.setattr(target, "condensed", lambda every_row, *_: every_row)
    monkeypatch.setattr(waiting, "condense_evenly", lambda ages, counts, _: (ages, counts))
    full_size, full_evidence, full_values = figures()
    assert size < full_size / 2
    assert evidence == pytest.approx(full_evidence, abs=1e-5)
    assert values == pytest.approx(full_values, rel=1e-6)


@pytest.mark.parametrize("model", [FIRM, ex.InverseWeibull(1.5, ex.Gamma(2, 0.2))])
def test_draws_and_even_points_follow_the_posterior(model):
    post = model.fit(MIXED)
    drawn = post.draws(20_000, seed=2)
    assert list(drawn) == list(post.names)
    for name in post:
        assert stats.kstest(drawn[name], post[name].cdf).pvalue > 1e-3
    t = np.array([1.0, 4.0, 30.0])
    lives = post.predictive.lives()
    assert lives.sf(t).mean(axis=0) == pytest.approx(post.predictive.sf(t), abs=5e-5)


def test_maximum_likelihood_under_any_censoring():
    def cost(x):
        return -log_likelihood(MIXED, x[0], math.exp(x[1]))

    best = ex.InverseWeibull().maximum_likelihood(MIXED)
    found = optimize.minimize(cost, [1, 1], method="Nelder-Mead", tol=1e-12)
    assert [best.alpha, best.log_rate] == pytest.approx(found.x, rel=1e-6)
    assert best.log_likelihood == pytest.approx(-found.fun, abs=1e-10)
    steps = 1e-4 * np.eye(2)
    x = found.x
    hessian = [
        [cost(x + i + j) - cost(x + i - j) - cost(x - i + j) + cost(x - i - j) for j in steps]
        for i in steps
    ]
    errors = np.sqrt(np.diag(np.linalg.inv(np.array(hessian) / 4e-8)))
    assert [best.alpha_se, best.log_rate_se] == pytest.approx(errors, rel=1e-5)
    known = ex.InverseWeibull(2).maximum_likelihood(ex.LifeData([1, 2]))
    assert (known.rate, known.alpha_se) == (pytest.approx(2 / 1.25), 0)


@pytest.mark.parametrize(
    "data",
    [
        ex.LifeData(),
        ex.LifeData([2, 2], [2]),
        ex.LifeData(left=[1, 2]),
        ex.LifeData(left=[3], suspensions=[2]),
        ex.LifeData(left=[1, 1, 2], suspensions=[1, 2, 2]),
    ],
)
def test_a_likelihood_without_a_maximum_is_refused(data):
    with pytest.raises(ex.InputError, match="no maximum"):
        ex.InverseWeibull().maximum_likelihood(data)


def test_updating_is_fitting_all_the_data():
    more = ex.LifeData([5.5], [9])
    assert FIRM.fit(MIXED).update(more).log_evidence == FIRM.fit(MIXED + more).log_evidence


@pytest.mark.parametrize(
    ("call", "field"),
    [
        (lambda: ex.InverseWeibull(0), "shape"),
        (lambda: ex.InverseWeibull(1e9), "shape"),
        (lambda: ex.InverseWeibull("2"), "shape"),
        (lambda: ex.InverseWeibull(ex.LogNormal(1, 1)), "shape"),
        (lambda: ex.InverseWeibull(ex.Gamma(1, 1, shift=1)), "shape"),
        (lambda: ex.InverseWeibull(2, 0.5), "rate"),
        (lambda: ex.InverseWeibull(reference=0), "reference"),
        (lambda: ex.InverseWeibull.default(ex.LifeData()), "data"),
        (lambda: FIRM.fit([1, 2]), "data"),
        (lambda: FIRM.fit(MIXED, "gibbs"), "method"),
        (lambda: ex.InverseWeibull(ex.Gamma(1e-3, 1), FIRM.rate).fit(ex.LifeData()), "shape"),
        (lambda: ex.InverseWeibull().simulate(5), "alpha"),
        (lambda: ex.InverseWeibull().simulate(5, 1e-4, 1, seed=0), "alpha"),
    ],
)
def test_bad_input_names_its_field(call, field):
    with pytest.raises(ex.InputError) as caught:
        call()
    assert caught.value.field == field


def test_a_rate_whose_density_has_a_wall_and_a_long_tail():
    # A large fleet with no failure fixes λ t^-α and leaves α to the prior.
    data = ex.LifeData.from_rows([10183.5], [np.inf], [100_001])
    post = ex.InverseWeibull.default(data).fit(data)
    v = np.linspace(2, 5.5, 4001)
    weights = np.exp(0.5 * v - 0.25 * np.exp(v) + 100_001 * np.log1p(-np.exp(-np.exp(v))))
    for log_rate in (8.0, 40.0, 300.0):
        level = weights @ post.model.shape.cdf((log_rate - v) / math.log(10183.5)) / weights.sum()
        assert post["lambda"].cdf(math.exp(log_rate)) == pytest.approx(level, abs=2e-6)
