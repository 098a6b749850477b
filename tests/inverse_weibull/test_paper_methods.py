import math

import mpmath
import numpy as np
import pytest
from scipy import stats

import explorer as ex
from explorer.models.inverse_weibull import estimator_study, kolmogorov_smirnov
from explorer.models.inverse_weibull.devroye import devroye
from explorer.numerics.progress import Cancelled, watching
from explorer.numerics.study import run_study
from tests.inverse_weibull.cases import KNOWN_SHAPE_CASES, MIXED, PIGS, REFERENCE, case, life

KNOWN, FLAT = ex.InverseWeibull(1.4142), ex.InverseWeibull()


def right_value(name, key):
    return REFERENCE[name]["results"][key]["value"]


@pytest.mark.parametrize("name", KNOWN_SHAPE_CASES)
def test_the_acceptance_rate_is_known_beforehand(name):
    model, data, right = case(name)
    rate = model.algorithm_health(data).acceptance_rate
    assert rate == pytest.approx(right["algorithm1_acceptance_rate"], rel=1e-8, abs=0)


@pytest.mark.parametrize("name", ["known_shape_r72", "known_shape_r68"])
def test_the_signed_mixture_under_light_censoring(name):
    model, data, right = case(name)
    post = model.fit(data, "signed-mixture")
    assert (post.method, post.warnings) == ("signed-mixture", ())
    assert post["lambda"].mean() == pytest.approx(right["lambda_mean"], rel=1e-8)
    assert post["lambda"].std() == pytest.approx(right["lambda_sd"], rel=1e-6)
    assert post["lambda"].interval() == pytest.approx(right["lambda_equal_tail95"], rel=1e-8)


def test_the_signed_mixture_keeps_the_digits_it_claims_or_refuses():
    outcomes = []
    for r in range(72, 45, -1):
        data = PIGS.stopped_at_failure(r)
        try:
            post = KNOWN.fit(data, "signed-mixture")
        except ex.InputError as error:
            assert "cancels" in str(error)
            outcomes.append("refused")
            continue
        outcomes.append("warned" if post.warnings else "quiet")
        error = abs(post["lambda"].mean() / KNOWN.fit(data)["lambda"].mean() - 1)
        assert error < 10 ** (post.lost_digits - 13)
    assert list(dict.fromkeys(outcomes)) == ["quiet", "warned", "refused"]


def test_lost_digits_against_exact_arithmetic():
    with mpmath.workdps(60):
        x = [mpmath.mpf(t) ** -1.4142 for t in PIGS.failures[:50]]
        sizes = [mpmath.binomial(22, j) / (sum(x) + j * x[-1]) ** 50 for j in range(23)]
        lost = mpmath.log10(sum(sizes) / (sum(sizes[::2]) - sum(sizes[1::2])))
    health = KNOWN.algorithm_health(PIGS.stopped_at_failure(50))
    assert health.lost_digits == pytest.approx(float(lost), abs=1e-8)


@pytest.mark.parametrize("data", [PIGS.stopped_at_failure(70), MIXED])
def test_algorithm_1_draws_from_the_posterior(data):
    post, exact = KNOWN.fit(data, "rejection", draws=2000), KNOWN.fit(data)
    assert post.effective_size == pytest.approx(2000)
    assert bool(post.warnings) == (post.acceptance_rate < 1e-3)
    assert stats.kstest(post.proposals["lambda"], exact["lambda"].cdf).pvalue > 1e-3
    rate = KNOWN.algorithm_health(data).acceptance_rate
    assert post.acceptance_rate == pytest.approx(rate, rel=4 / math.sqrt(2000))


def test_algorithm_1_warns_refuses_and_can_be_cancelled():
    slow = KNOWN.fit(PIGS.stopped_at_failure(69), "rejection", draws=400)
    assert "kept 1 proposal in" in slow.warnings[0]
    with pytest.raises(ex.InputError, match=r"1\.3e-11"):
        KNOWN.fit(PIGS.stopped_at_failure(50), "rejection")

    def cancel(fraction, activity):
        if fraction > 0:
            raise Cancelled

    with watching(cancel), pytest.raises(Cancelled):
        KNOWN.fit(PIGS.stopped_at_failure(68), "rejection")


@pytest.mark.parametrize(("law", "mode"), [(stats.norm(3, 0.1), 3), (stats.expon(), 0)])
def test_devroye_keeps_one_proposal_in_four(law, mode):
    draws, accepted = devroye(law.logpdf, mode, 20_000, np.random.default_rng(0))
    assert stats.kstest(draws, law.cdf).pvalue > 1e-3
    assert accepted == pytest.approx(0.25, abs=0.006)


def test_devroye_gives_up_on_a_density_that_is_not_normalised():
    with pytest.raises(ArithmeticError):
        devroye(lambda x: -1e6 * x * x, 0, 100, np.random.default_rng(0))


def test_algorithm_2_is_exact_without_censoring():
    post, exact = FLAT.fit(PIGS, "importance"), FLAT.fit(PIGS)
    assert (post.warnings, post.effective_size) == ((), pytest.approx(10_000))
    assert post.acceptance_rate == pytest.approx(0.25, abs=0.01)
    for name in post:
        assert stats.kstest(post.proposals[name], exact[name].cdf).pvalue > 1e-3


@pytest.mark.parametrize("model", [FLAT, KNOWN])
def test_algorithm_2_under_light_censoring(model):
    data = PIGS.stopped_at_failure(68)
    post, exact = model.fit(data, "importance"), model.fit(data)
    assert post.warnings == ()
    assert post.effective_size == pytest.approx(post.limiting_effective_size, rel=0.2)
    error = 4 / math.sqrt(post.effective_size)
    for name in post:
        assert abs(post[name].mean() - exact[name].mean()) < error * exact[name].std()
        assert abs(post.draws(20_000, 1)[name].mean() - post[name].mean()) < post[name].std() / 30
    for law in (lambda p: p.future_failure(70), lambda p: p.order_statistic(13, 25)):
        assert law(post).cdf(law(exact).median()) == pytest.approx(0.5, abs=error / 2)


@pytest.mark.parametrize("r", [50, 20])
def test_algorithm_2_collapses_and_says_so(r):
    post = FLAT.fit(PIGS.stopped_at_failure(r), "importance")
    limit = right_value(f"algorithm2_r{r}", "limiting_ess_per_draw")
    assert post.limiting_effective_size == pytest.approx(10_000 * limit, rel=1e-3)
    assert post.effective_size < 100
    assert "cannot be trusted" in post.warnings[0]


def test_algorithm_2_from_the_prior_alone():
    model = ex.InverseWeibull(ex.Gamma(1, 0.5), ex.Gamma(2, 1))
    post = model.fit(ex.LifeData(suspensions=[1.0]), "importance")
    assert stats.kstest(post.proposals["alpha"], model.shape.cdf).pvalue > 1e-3


@pytest.mark.parametrize(
    ("model", "data", "method", "message"),
    [
        (FLAT, PIGS, "rejection", "known shape"),
        (FLAT, PIGS, "signed-mixture", "known shape"),
        (KNOWN, MIXED, "signed-mixture", "of one age"),
        (FLAT, ex.LifeData([1], [2]), "importance", "failures alone"),
        (ex.InverseWeibull.default(PIGS), ex.LifeData(left=[1]), "importance", "log-concave"),
    ],
)
def test_a_method_that_does_not_apply_is_refused(model, data, method, message):
    with pytest.raises(ex.InputError, match=message):
        model.fit(data, method)


@pytest.mark.parametrize(
    ("key", "estimate"),
    [("mle", ()), ("printed_mle", (1.4142, 0.0169)), ("printed_bayes", (1.4086, 0.0176))],
)
def test_kolmogorov_smirnov_reference(key, estimate):
    check = kolmogorov_smirnov(PIGS, *estimate)
    right = right_value("guinea_pigs_complete", f"ks_at_{key}")
    assert [check.distance, check.p_value] == pytest.approx(right[:2], rel=1e-6)


def test_kolmogorov_smirnov_of_a_censored_sample():
    check = kolmogorov_smirnov(ex.LifeData([1, 2], [2, 2]), 1, 1)
    assert (check.distance, check.time, check.p_value) == (pytest.approx(math.exp(-1)), 1, None)
    for data, options in ((MIXED, {}), (ex.LifeData([1, 2], [3]), {"simulations": 9})):
        with pytest.raises(ex.InputError):
            kolmogorov_smirnov(data, **options)


def test_allowing_for_the_fit_rejects_the_guinea_pigs_but_not_the_model_itself():
    assert kolmogorov_smirnov(PIGS, simulations=199).fitted_p_value <= 0.01

    def trial(case, rng):
        data = ex.LifeData(life(3, 50).rvs(12, random_state=rng)).stopped_at_failure(8)
        return {
            "p": kolmogorov_smirnov(data, simulations=9, seed=rng.integers(2**53)).fitted_p_value
        }

    # The p-value is uniform on 0.1, ..., 1, with mean 0.55 and sd 0.287.
    assert run_study(trial, replications=100).mean("p") == pytest.approx(0.55, abs=0.1)


def test_tables_1_and_2():
    study = estimator_study([(20, 10), (40, 35)], 400)
    for i, size in enumerate(["n20_r10", "n40_r35"]):
        for ours, theirs in (("mle", "mle"), ("prior2", "bayes_prior2")):
            right = np.reshape(right_value("tables_1_and_2", f"{theirs}_{size}"), (2, 2))
            for name, truth, (mean, mse) in zip(("alpha", "lambda"), (2, 1), right, strict=True):
                values = study[f"{name}_{ours}"][i]
                for drawn, target in ((values, mean), ((values - truth) ** 2, mse)):
                    # Four standard errors of the difference from the reference's 2,000 samples.
                    assert (
                        abs(drawn.mean() - target) < 4 * drawn.std() * (1 / 400 + 1 / 2000) ** 0.5
                    )
