import math
from dataclasses import astuple

import numpy as np
import pytest
from scipy import integrate, stats

import explorer as ex
from explorer.data.examples.achcar_leandro import accelerated_pairs, block_basu_pairs
from explorer.models.block_basu import BlockBasuPair, block_basu_mle
from tests.pairs.brute import assert_uniform, block_basu_likelihood, gamma_prior, rate_grid
from tests.support import reference

CASES = reference("block_basu")["cases"]
FITTED = [name for name, case in CASES.items() if "x" in case["inputs"]]
PRIORS = [ex.Gamma(2, 4), ex.Gamma(3, 4), ex.Gamma(2, 3)]
# Every pattern: complete, censored together, one censored later, one censored earlier.
CENSORED = ex.PairedData(
    x=[1, 2.5, 0.8, 2, 1.7, 3, 0.6, 0.4, 3, 0.5, 1.5, 0.3],
    y=[2, 1.5, 3, 1, 1.7, 0.9, 2.2, 0.4, 2, 1.4, 1.5, 0.3],
    x_failed=[1, 1, 1, 1, 1, 0, 0, 0, 0, 0, 0, 1],
    y_failed=[1, 1, 0, 0, 0, 1, 1, 1, 0, 0, 0, 1],
    stress=[1, 2] * 6,
)


def case(name):
    given = CASES[name]["inputs"]
    mean, variance = given.get("power_prior_mean_variance", (None, None))
    power = variance and ex.Normal(mean, variance**0.5)
    model = ex.BlockBasu([ex.Gamma(*prior) for prior in given["prior_shape_rate"]], power)
    return model, ex.PairedData(given["x"], given["y"], stress=given.get("stress"))


def check(name, found):
    for key, value in found.items():
        entry = CASES[name]["results"][key]
        rel = entry.get("tolerance", CASES[name]["tolerance"])
        assert np.array(value) == pytest.approx(np.array(entry["value"]), rel=rel), key


@pytest.mark.parametrize("name", FITTED)
def test_reference_case(name):
    model, data = case(name)
    post, fit, t = model.fit(data), block_basu_mle(data), CASES[name]["inputs"]["prediction_times"]
    found = {
        "mean": [post[n].mean() for n in post],
        "sd": [post[n].std() for n in post],
        "mean_lifetimes": [post["mean_life1"].mean(), post.component(2).mean()],
        "series_reliability": post.series.sf(t),
        "parallel_reliability": post.parallel.sf(t),
        "mle": astuple(fit.estimate)[: len(post.names)],
        "max_log_likelihood": fit.log_likelihood,
        "se_observed_information": list(fit.standard_errors.values()),
    }
    if name != "pairs_weak_prior":
        found["median"] = [post[n].median() for n in post]
        found["equal_tail95"] = [post[n].interval() for n in post]
    if name == "pairs":
        errors = block_basu_mle(data, "expected").standard_errors
        found["se_expected_information"] = list(errors.values())
    if model.power:
        mild = post.at(0.5)
        found["mean_lifetimes_at_stress_0.5"] = [mild[f"mean_life{m}"].mean() for m in (1, 2)]
        found["parallel_reliability_at_stress_0.5"] = mild.parallel.sf(t)
    check(name, found)
    assert post.warnings == ()


def test_quantiles_under_the_weak_prior():
    """The reference file's own miss the ridge where λ1 and λ2 vanish together, by 0.1% of mass."""
    model, data = case("pairs_weak_prior")
    post, r = model.fit(data), 16

    def mass(highs):
        (a, b, c), weights = rate_grid(highs, 70)
        logs = 30 * np.log((a + b + c) / (a + b)) + r * np.log(a * (b + c))
        logs = logs + (30 - r) * np.log(b * (a + c)) - 115.51 * a - 166.67 * b - 208.77 * c
        return (weights * np.exp(logs)).sum()

    whole = [0.8, 0.55, 0.7]
    for m, name in enumerate(post):
        for level in (0.025, 0.5, 0.975):
            highs = [*whole[:m], post[name].ppf(level), *whole[m + 1 :]]
            assert mass(highs) / mass(whole) == pytest.approx(level, abs=2e-5)


@pytest.mark.parametrize("name", [name for name in CASES if name not in FITTED])
def test_reference_formulas(name):
    pair, t = BlockBasuPair(*CASES[name]["inputs"]["rates"]), CASES[name]["inputs"]["times"]
    found = {"series_reliability": pair.series_sf(t), "parallel_reliability": pair.parallel_sf(t)}
    check(name, found | {"means": pair.mean(), "variances": pair.var()})
    check(name, {"correlation": pair.correlation()})


def test_the_examples_are_the_reference_data():
    assert block_basu_pairs() == case("pairs")[1]
    assert accelerated_pairs() == case("accelerated")[1]
    assert accelerated_pairs(restored=False) == case("accelerated_as_read")[1]


def test_the_pair_against_its_simulation():
    pair = BlockBasuPair(0.3, 0.5, 0.8, power=2)
    data, hot = pair.simulate(200_000, seed=3, stress=[2]), pair.at(2)
    assert (data.x.mean(), data.y.mean()) == pytest.approx(hot.mean(), rel=0.01)
    assert np.corrcoef(data.x, data.y)[0, 1] == pytest.approx(hot.correlation(), abs=0.01)
    assert np.exp(0.5 * data.x - data.y).mean() == pytest.approx(hot.mgf(0.5, -1), rel=0.002)
    assert np.mean((data.x > 0.1) & (data.y > 0.3)) == pytest.approx(hot.sf(0.1, 0.3), abs=0.004)
    box = pair.sf(2, 1) - pair.sf(2.01, 1) - pair.sf(2, 1.01) + pair.sf(2.01, 1.01)
    assert pair.pdf(2.005, 1.005) == pytest.approx(box / 1e-4, rel=1e-4)
    assert pair.mgf(1.1, 0) == math.inf
    assert pair.parallel_sf(600) == pytest.approx(2 * math.exp(-1.1 * 600), rel=1e-9, abs=0)


@pytest.mark.parametrize("power", [None, ex.Normal(0.5, 0.3)])
def test_every_censoring_pattern_against_brute_force(power):
    post = ex.BlockBasu(PRIORS, power).fit(CENSORED)
    rates, weights = rate_grid([2.5, 2.5, 2.5], 36, square=True)
    z, w = np.polynomial.hermite_e.hermegauss(16)
    powers = zip(0.5 + 0.3 * z, w / w.sum(), strict=True) if power else [(0, 1)]
    mass = sum(chance * block_basu_likelihood(CENSORED, *rates, p) for p, chance in powers)
    mass = mass * weights * gamma_prior(PRIORS, rates)
    assert post.log_evidence == pytest.approx(math.log(mass.sum()), abs=1e-5)
    for name, rate in zip(post, rates, strict=False):
        mean, square = ((mass * rate**k).sum() / mass.sum() for k in (1, 2))
        assert post[name].mean() == pytest.approx(mean, rel=1e-5)
        assert post[name].var() == pytest.approx(square - mean**2, rel=1e-4)
    assert "Marshall-Olkin" in post.warnings[0]


def test_many_staggered_pairs_against_brute_force():
    full = BlockBasuPair(0.5, 0.7, 0.6).simulate(120, seed=4)
    ends = np.random.default_rng(4).exponential(1.5, (2, 120))
    data = ex.PairedData(*np.minimum([full.x, full.y], ends), *([full.x, full.y] <= ends))
    post, (rates, weights) = ex.BlockBasu(PRIORS).fit(data), rate_grid([1.2, 1.5, 1.8], 36)
    mass = block_basu_likelihood(data, *rates) * weights * gamma_prior(PRIORS, rates)
    for name, rate in zip(post, rates, strict=True):
        assert post[name].mean() == pytest.approx((mass * rate).sum() / mass.sum(), rel=1e-4)
    fit = block_basu_mle(data)
    top = block_basu_likelihood(data, *astuple(fit.estimate))
    assert fit.log_likelihood == pytest.approx(math.log(top))
    assert top >= block_basu_likelihood(data, *rates).max()


@pytest.mark.parametrize(
    ("model", "data"),
    [case("pairs"), case("accelerated"), (ex.BlockBasu(PRIORS, ex.Normal(0, 0.5), 1.5), CENSORED)],
)
def test_the_papers_sampler_finds_the_same_posterior(model, data):
    post, drawn = model.fit(data), model.fit(data, "gibbs", sweeps=6000)
    for name in post:
        error = post[name].std() / math.sqrt(drawn.diagnostics[name].ess)
        assert abs(drawn[name].mean() - post[name].mean()) < 4 * error
        assert drawn[name].std() == pytest.approx(post[name].std(), rel=0.06)
    assert max(drawn.gelman_rubin.values()) < 1.01
    first = drawn.chains["lambda1"] / (drawn.chains["lambda1"] + drawn.chains["lambda2"])
    trials = data.n_pairs if data.stress is None else (data.stress == 1).sum()
    assert drawn.latent_counts.mean() == pytest.approx(trials * first.mean(), rel=0.02)
    if model.power:
        post, drawn = post.at(1.2), drawn.at(1.2)
        assert drawn.chains["lambda1"].mean() == pytest.approx(post["lambda1"].mean(), rel=0.03)
    assert drawn.parallel.sf(2) == pytest.approx(post.parallel.sf(2), abs=0.006)


def test_the_papers_sampler_says_when_it_is_stuck():
    post = ex.BlockBasu([ex.Gamma(1, 0.01)] * 3).fit(block_basu_pairs(), "gibbs")
    assert "Under 5%" in post.warnings[0] and "too short" in post.warnings[1]
    assert max(post.gelman_rubin.values()) > 1.1


def test_curves_lives_and_moments_agree_far_from_the_test():
    data = accelerated_pairs().stopped_at(3)
    post = ex.BlockBasu.default(data).fit(data).at(0.2)
    for life in (post.series, post.parallel, post.component(1)):
        t = life.ppf([0.01, 0.5, 0.99])
        assert life.lives().sf(t).mean(axis=0) == pytest.approx([0.99, 0.5, 0.01], abs=1e-3)
        density = (life.lives().sf(t) * life.lives().hazard(t)).mean(axis=0)
        assert life.pdf(t) == pytest.approx(density, rel=0.03)
        grid = np.geomspace(1e-4, 1e7, 200)
        mean = integrate.trapezoid(life.sf(grid) * grid, np.log(grid))
        assert life.mean() == pytest.approx(mean, rel=1e-3)
    decided = ex.decisions.mean_life(post.parallel, points=4096).interval(0.9)
    assert decided == pytest.approx(post["mean_life_parallel"].interval(0.9), rel=0.03)
    band = post.band_over_stress("mean_life2", [0.1, 2])
    assert post.at(2)["mean_life2"].cdf(band[:, 1]) == pytest.approx([0.05, 0.5, 0.95], abs=3e-3)
    draws = post.draws(3000, seed=1)
    assert_uniform(np.transpose([post[name].cdf(draws[name]) for name in post]))
    assert 0 < post.correlation().median() < 0.5


def test_the_default_prior_is_unit_free():
    data = accelerated_pairs()
    scaled = data.replace(x=data.x * 1e9, y=data.y * 1e9, stress=data.stress * 200)
    post, other = (ex.BlockBasu.default(d).fit(d) for d in (data, scaled))
    assert other["power"].interval() == pytest.approx(post["power"].interval())
    assert other.at(100).parallel.sf(2e10) == pytest.approx(post.at(0.5).parallel.sf(20), rel=1e-5)


@pytest.mark.parametrize("common", [0, 0.5])
def test_very_many_pairs_approach_the_maximum_likelihood(common):
    data = BlockBasuPair(1, 2, common, 1.5).simulate(10_000, seed=1, stress=[1, 2, 3], end=0.5)
    post, fit = ex.BlockBasu.default(data).fit(data).at(1), block_basu_mle(data)
    assert post["power"].std() == pytest.approx(fit.standard_errors["power"], rel=0.01)
    # Near λ3 = 0 the normal law is cut off, which moves the power's mean along its regression.
    draws = post.draws(20_000, seed=1)
    slope = np.polyfit(draws["lambda3"], draws["power"], 1)[0]
    expected = fit.estimate.power + slope * (post["lambda3"].mean() - fit.estimate.lambda3)
    assert post["power"].mean() == pytest.approx(expected, abs=0.05 * post["power"].std())
    if common:
        normal = stats.norm(fit.estimate.lambda3, fit.standard_errors["lambda3"])
        assert post["lambda3"].cdf(normal.ppf([0.1, 0.9])) == pytest.approx([0.1, 0.9], abs=0.02)


def test_a_maximum_on_the_boundary_has_no_standard_error_there():
    fit = block_basu_mle(ex.PairedData([0.1, 5, 0.2, 7], [4, 0.3, 6, 0.1]))
    assert astuple(fit.estimate) == pytest.approx((4 / 12.3, 4 / 10.4, 0, 0))
    assert fit.standard_errors == pytest.approx({"lambda1": 2 / 12.3, "lambda2": 2 / 10.4})
    assert "lambda3 = 0" in fit.warnings[0]


def test_calibration():
    rng, levels = np.random.default_rng(0), []
    model = ex.BlockBasu(PRIORS, ex.Normal(1, 0.7))
    for seed in range(150):
        pair = BlockBasuPair(*(prior.ppf(rng.random()) for prior in (*PRIORS, model.power)))
        post = model.fit(pair.simulate(6, seed, stress=[1, 3], end=1.0))
        life = post.at(0.5)["mean_life1"].cdf(pair.at(0.5).mean()[0])
        levels.append([post["power"].cdf(pair.power), post["lambda3"].cdf(pair.lambda3), life])
    assert_uniform(levels)


def test_a_mean_life_may_not_exist():
    data = ex.PairedData([2, 3], [1, 2], [0, 0], [1, 1])
    post = ex.BlockBasu([ex.Gamma(0.4, 1)] * 3).fit(data)
    assert post["mean_life1"].mean() == post.parallel.mean() == math.inf
    assert post["mean_life1"].moment_note and post["mean_life2"].std() < math.inf
    assert "prior decides" in post.warnings[0]


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: ex.BlockBasu([ex.Gamma(1, 0)] * 3), "rate above 0"),
        (lambda: ex.BlockBasu(PRIORS[:2]), "three Gamma"),
        (lambda: ex.BlockBasu(PRIORS, ex.Normal(0, 1)).fit(block_basu_pairs()), "need a stress"),
        (lambda: ex.BlockBasu(PRIORS).fit(block_basu_pairs()).at(2), "no power"),
        (lambda: ex.BlockBasu(PRIORS).fit(block_basu_pairs(), sweeps=10), "no option"),
        (lambda: block_basu_mle(ex.PairedData([1, 2], [3, 4])), "first to fail"),
        (lambda: block_basu_mle(ex.PairedData([1, 2.01], [1.01, 2])), "more closely"),
        (lambda: block_basu_mle(accelerated_pairs(), "expected"), "one stress"),
    ],
)
def test_refuses(build, message):
    with pytest.raises(ex.InputError, match=message):
        build()


def test_wear_out_is_noticed_at_any_stress():
    data = BlockBasuPair(1, 2, 0.5, power=3).simulate(30, seed=1, stress=[1, 2])
    assert ex.BlockBasu.default(data).fit(data).warnings == ()
    worn = data.replace(x=data.x ** (1 / 3), y=data.y ** (1 / 3))
    assert "constant failure rate" in ex.BlockBasu.default(worn).fit(worn).warnings[0]
