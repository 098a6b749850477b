import math

import numpy as np
import pytest
from scipy import integrate, stats

import explorer as ex
from explorer.data.examples.lu import motor_components, motors
from explorer.models.marshall_olkin import (
    ComponentTest,
    MarshallOlkinPair,
    equal_shape_test,
    weibull_mle,
)
from explorer.models.marshall_olkin.likelihood import event_counts
from tests.pairs.brute import assert_uniform, gamma_prior, rate_grid
from tests.support import reference

CASES = reference("marshall_olkin")["cases"]
RATES = ("lambda1", "lambda2", "lambda3")


def lives(rows):
    return ex.LifeData([t for t, failed in rows if failed], [t for t, failed in rows if not failed])


def case(name, **options):
    given = CASES[name]["inputs"]
    x, x_failed, y, y_failed = np.transpose(given["systems"])
    shape = ex.Discrete(given["beta_values"], given["beta_prior"])
    tests = lives(given["component1"]), lives(given["component2"])
    model = ex.MarshallOlkin.from_components(*tests, shape, **options)
    return model, ex.PairedData(x, y, x_failed, y_failed)


def right(name):
    return {key: np.array(entry["value"]) for key, entry in CASES[name]["results"].items()}


@pytest.mark.parametrize("name", ["motor", "every_censoring_pattern"])
def test_reference_case(name):
    (model, data), values, given = case(name), right(name), CASES[name]["inputs"]
    post, times = model.fit(data), given["prediction_times"]
    near = [post.gamma_approximation(rate) for rate in RATES]
    found = {
        "counts_n1_to_n6": [*event_counts(data).values(), data.n_failures - data.n_ties],
        "beta_probabilities": post["beta"].pdf(given["beta_values"]),
        "beta_mean": post["beta"].mean(),
        "beta_variance": post["beta"].var(),
        "lambda_mean": [post[rate].mean() for rate in RATES],
        "lambda_variance": [post[rate].var() for rate in RATES],
        "lambda_hpd95": [post[rate].hpd() for rate in RATES],
        "lambda_equal_tail95": [post[rate].interval() for rate in RATES],
        "gamma_approximation_shape": [law.a for law in near],
        "gamma_approximation_rate": [law.b for law in near],
        "marginal_scale_posterior_mean": [post["theta1"].mean(), post["theta2"].mean()],
        "predictive_series_survival": post.series.sf(times),
        "predictive_parallel_survival": post.parallel.sf(times),
    }
    assert post.method == "exact"
    for key, value in found.items():
        assert np.array(value) == pytest.approx(values[key], rel=CASES[name]["tolerance"], abs=0), (
            key
        )
    for law, ends in zip(near, values["gamma_approximation_hpd95"], strict=True):
        assert law.hpd() == pytest.approx(ends, abs=CASES[name]["tolerance"] * ends[1])
    assert post.log_evidence == pytest.approx(math.log(values["A_by_beta"] @ given["beta_prior"]))


def test_weibull_fits():
    values, phase, ground = right("motor_weibull_fits"), *map(motors().component, (1, 2))
    tests = motor_components()
    samples = {
        "turn": [motors("turn").component(1)],
        "phase": [phase],
        "ground": [ground],
        "phase_components": tests[:1],
        "ground_components": tests[1:],
        "pooled_common_shape": [phase + tests[0], ground + tests[1]],
    }
    for key, data in samples.items():
        fit = weibull_mle(*data)
        assert [*fit.scales, fit.shape] == pytest.approx(values[key], rel=1e-8)
    test = equal_shape_test(phase, ground)
    assert test.common.shape == pytest.approx(values["common_shape"], rel=1e-8)
    assert test.statistic == pytest.approx(values["likelihood_ratio_statistic"], rel=1e-8)
    assert test.p_value == pytest.approx(stats.chi2(1).sf(test.statistic))


def test_both_weightings():
    tests = motor_components()
    # The ground test has the smaller shape, and nine of the nineteen units.
    assert ex.MarshallOlkin.from_components(*tests).shape.weights == pytest.approx(
        (9 / 19, 10 / 19)
    )

    def curvature(data):
        def profile(b):
            sums = np.sum(data.times**b)
            return data.n_failures * np.log(b / sums) + b * np.log(data.failures).sum()

        b, h = weibull_mle(data).shape, 1e-3
        return (2 * profile(b) - profile(b - h) - profile(b + h)) / h**2

    ground, phase = ex.MarshallOlkin.from_components(*tests, weighting="precision").shape.weights
    assert phase / ground == pytest.approx(curvature(tests[0]) / curvature(tests[1]), rel=1e-5)


@pytest.mark.parametrize("method", ["exact", "quadrature"])
@pytest.mark.parametrize(
    "informs", [("gamma1", "gamma2"), ("lambda1", "gamma2"), ("lambda1+lambda2", "lambda3")]
)
def test_variants_against_brute_force(informs, method):
    priors = [ex.Gamma(1, 0.5), ex.Gamma(2, 1), ex.Gamma(1, 2)]
    model, data = case("every_censoring_pattern", informs=informs, rates=priors, reference=2.0)
    (l1, l2, l3), weights = rate_grid([5, 5, 5], 50, square=True)
    sums = {"gamma1": l1 + l3, "gamma2": l2 + l3, "lambda1": l1, "lambda3": l3}
    sums["lambda1+lambda2"] = l1 + l2
    masses = []
    for beta, chance in zip(model.shape.values, model.shape.weights, strict=True):
        prior = weights * gamma_prior(priors, [rate * 2**beta for rate in (l1, l2, l3)])
        for test in model.tests:
            rate = sums[test.informs]
            prior = prior * rate**test.data.n_failures * np.exp(-rate * sum(test.data.times**beta))
        events = np.r_[data.x[data.x_failed], data.y[data.y_failed & ~data.is_tie]]
        seen = l1**3 * l2**4 * l3 * (l1 + l3) ** 3 * (l2 + l3) ** 2
        for rate, times in ((l1, data.x), (l2, data.y), (l3, np.maximum(data.x, data.y))):
            seen = seen * np.exp(-rate * sum(times**beta))
        masses.append(chance * prior / prior.sum() * seen * np.prod(beta * events ** (beta - 1)))
    total, post = np.sum(masses), model.fit(data, method)

    def mean(function):
        pairs = zip(masses, model.shape.values, strict=True)
        return sum((mass * function(beta)).sum() for mass, beta in pairs) / total

    def density_of_y(beta, rate, x, y=1.5):
        return rate * beta * y**beta * np.exp(-l1 * x**beta - l2 * y**beta - l3 * max(x, y) ** beta)

    def apart(beta):
        return 1 - np.expm1(-(l1 + l3) * 2**beta) * np.expm1(-(l2 + l3) * 2**beta)

    alone = mean(lambda b: density_of_y(b, l2 + l3, 0))
    pairs = [
        (post.log_evidence, math.log(total)),
        (post["lambda2"].mean(), mean(lambda b: l2)),
        (post.expected_shocks(3, 2).mean(), mean(lambda b: l3 * 2**b)),
        (post["common_cause"].mean(), mean(lambda b: l3 / (l1 + l2 + l3))),
        (post["theta1"].mean(), mean(lambda b: (l1 + l3) ** (-1 / b))),
        (post.joint_sf(1, 2), mean(lambda b: np.exp(-l1 - (l2 + l3) * 2**b))),
        (post.parallel_if_independent.sf(2), mean(apart)),
        (post.conditional_sf(1, 1.5), mean(lambda b: density_of_y(b, l2 + l3, 1)) / alone),
        (post.conditional_sf(2, 1.5), mean(lambda b: density_of_y(b, l2, 2)) / alone),
    ]
    found, expected = np.transpose(pairs)
    assert found == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("shape", [ex.LogNormal(2, 0.5), ex.Gamma(4, 2, 0.5), ex.Beta(2, 3, 1, 6)])
def test_a_continuous_prior_is_the_limit_of_a_fine_grid(shape):
    betas = np.linspace(shape.support()[0], 12 if shape.support()[1] > 6 else 6, 500)
    fine, smooth = (
        ex.MarshallOlkin.from_components(*motor_components(), prior).fit(motors(), method)
        for prior, method in ((ex.Discrete(betas, shape.pdf(betas)), "exact"), (shape, "auto"))
    )
    assert smooth.method == "quadrature"
    for name in ("beta", "lambda3"):
        assert smooth[name].mean() == pytest.approx(fine[name].mean(), rel=1e-4)
        assert smooth[name].std() == pytest.approx(fine[name].std(), rel=1e-3)
    assert smooth["lambda3"].interval() == pytest.approx(fine["lambda3"].interval(), rel=1e-3)
    assert smooth.parallel.sf([10, 40]) == pytest.approx(fine.parallel.sf([10, 40]), rel=1e-4)
    assert smooth["beta"].cdf(smooth["beta"].ppf(0.3)) == pytest.approx(0.3)
    assert integrate.trapezoid(smooth["beta"].pdf(betas), betas) == pytest.approx(1, abs=1e-4)


@pytest.mark.parametrize("common", [0, 0.5])
def test_a_thousand_pairs(common):
    data = MarshallOlkinPair(1, 2, common, 1.5).simulate(1000, seed=1, end=1.0)
    model = ex.MarshallOlkin.default(data, ex.Discrete([1.45, 1.5, 1.55]))
    quick, exact = model.fit(data), model.fit(data, "exact")
    assert quick.method == "quadrature"
    assert quick.log_evidence == pytest.approx(exact.log_evidence, abs=1e-6)
    assert (quick["lambda3"].hpd()[0] == 0) == (common == 0)
    for rate in RATES:
        assert quick[rate].std() == pytest.approx(exact[rate].std(), rel=1e-5)
        assert exact[rate].cdf(quick[rate].ppf([0.025, 0.975])) == pytest.approx(
            [0.025, 0.975], abs=1e-3
        )


@pytest.mark.parametrize("shape", [None, 2.5])
def test_curves_lives_and_moments_agree(shape):
    post = ex.MarshallOlkin.from_components(*motor_components(), shape or ex.Gamma(9, 4, 1)).fit(
        motors()
    )
    for life in (post.series, post.parallel, post.parallel_if_independent, post.component(2)):
        t = life.ppf([0.01, 0.5, 0.99])
        assert life.lives().sf(t).mean(axis=0) == pytest.approx([0.99, 0.5, 0.01], abs=5e-4)
        density = (life.lives().sf(t) * life.lives().hazard(t)).mean(axis=0)
        assert life.pdf(t) == pytest.approx(density, rel=0.01)
        grid = np.linspace(0, 400, 201)
        assert life.mean() == pytest.approx(integrate.trapezoid(life.sf(grid), grid), rel=1e-4)
    tenth = ex.decisions.b_life(post.parallel, points=2048).median()
    assert tenth == pytest.approx(post.parallel.ppf(0.1), rel=0.05)


@pytest.mark.parametrize("unit", [1e-6, 1e12])
def test_the_default_prior_is_unit_free(unit):
    data = motors()
    scaled = data.replace(x=data.x * unit, y=data.y * unit)
    post, other = (ex.MarshallOlkin.default(d).fit(d) for d in (data, scaled))
    assert other["beta"].interval() == pytest.approx(post["beta"].interval())
    assert other["theta1"].median() == pytest.approx(post["theta1"].median() * unit, rel=1e-5)
    assert other.parallel.sf(20 * unit) == pytest.approx(post.parallel.sf(20), rel=1e-5)


@pytest.mark.parametrize(
    ("data", "warning"),
    [
        (ex.PairedData([1, 2], [1, 2], [0, 0], [0, 0]), "prior decides"),
        (ex.PairedData([3] * 4, [3] * 4), "inspections"),
        (ex.PairedData([1, 2], [3, 4], stress=[1, 2]), "pools"),
    ],
)
def test_awkward_data_gets_a_posterior_and_a_warning(data, warning):
    post = ex.MarshallOlkin.default(data).fit(data)
    assert warning in " ".join(post.warnings)
    assert 0 < post["common_cause"].median() < 1 and 0 < post.parallel.median() < math.inf
    assert post["theta1"].std() == math.inf and post["theta1"].moment_note


def test_the_pair_against_its_simulation():
    pair = MarshallOlkinPair(0.3, 0.5, 0.4, 1.7)
    data = pair.simulate(200_000, seed=2)
    assert data.is_tie.mean() == pytest.approx(pair.common_cause, abs=0.004)
    assert np.mean((data.x > 0.5) & (data.y > 1)) == pytest.approx(pair.sf(0.5, 1), abs=0.004)
    near = np.abs(data.y - 1) < 0.02
    for x in (0.5, 1.5):
        assert np.mean(data.x[near] > x) == pytest.approx(pair.conditional_sf(x, 1), abs=0.025)
    line = integrate.quad(lambda t: pair.pdf(t, t), 0, 20)[0]
    assert line == pytest.approx(pair.common_cause)
    box = pair.sf(0.2, 1) - pair.sf(0.21, 1) - pair.sf(0.2, 1.01) + pair.sf(0.21, 1.01)
    assert pair.pdf(0.205, 1.005) == pytest.approx(box / 1e-4, rel=1e-3)


def test_calibration():
    rng, levels = np.random.default_rng(0), []
    model = ex.MarshallOlkin(ex.Gamma(8, 5, 0.3), [ex.Gamma(3, 4), ex.Gamma(2, 2), ex.Gamma(2, 5)])
    for seed in range(150):
        rates = [p.ppf(rng.random()) for p in model.rates]
        pair = MarshallOlkinPair(*rates, model.shape.ppf(rng.random()))
        post = model.fit(pair.simulate(15, seed, end=1.2))
        theta = (pair.lambda1 + pair.lambda3) ** (-1 / pair.beta)
        truth = {"beta": pair.beta, "common_cause": pair.common_cause, "theta1": theta}
        levels.append([post[name].cdf(value) for name, value in truth.items()])
    assert_uniform(levels)


@pytest.mark.parametrize("method", ["exact", "quadrature"])
def test_draws_and_updates(method):
    model, data = case("every_censoring_pattern")
    post = model.fit(data, method)
    draws = post.draws(20_000, seed=1)
    assert draws["beta"].mean() == pytest.approx(post["beta"].mean(), abs=0.015)
    assert_uniform(np.transpose([post[rate].cdf(draws[rate][:3000]) for rate in RATES]))
    steps = model.fit(data.select(slice(4))).update(data.select(slice(4, None)))
    assert steps.log_evidence == pytest.approx(post.log_evidence)
    assert model.fit(ex.PairedData([], []), method).log_evidence == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: ex.MarshallOlkin(2), "improper"),
        (lambda: ex.MarshallOlkin(ex.Normal(2, 1), [ex.Gamma(1, 1)] * 3), "above 0"),
        (lambda: ex.MarshallOlkin(2, [ex.Gamma(0.001, 0.001)] * 3), "0.05 or more"),
        (lambda: ComponentTest(ex.LifeData(left=[1]), "gamma1"), "only failures"),
        (lambda: ComponentTest(ex.LifeData([1]), "gamma3"), "informs must be"),
        (lambda: weibull_mle(ex.LifeData([2, 2], [1])), "last time"),
        (lambda: ex.MarshallOlkin.default(motors()).fit(motors(), "exact"), "Discrete"),
        (lambda: ex.MarshallOlkin.default(motors()).fit(ex.LifeData([1])), "PairedData"),
        (
            lambda: ex.MarshallOlkin.from_components(*motor_components()).fit(
                motors().replace(unit="hours")
            ),
            "one unit",
        ),
    ],
)
def test_refuses(build, message):
    with pytest.raises(ex.InputError, match=message):
        build()
