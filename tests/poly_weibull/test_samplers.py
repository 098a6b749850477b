"""The collapsed and the latent-life samplers, against exact answers."""

import itertools
import math

import numpy as np
import pytest
from scipy.special import logsumexp

import explorer as ex
from explorer.models.poly_weibull.samplers import collapsed, latent
from explorer.models.poly_weibull.samplers.collapsed import CollapsedPosterior
from explorer.models.poly_weibull.samplers.exposure_table import tabulate, tabulated_log_exposures
from explorer.models.poly_weibull.samplers.gibbs import GibbsPosterior
from explorer.models.poly_weibull.samplers.latent import LatentPosterior
from explorer.numerics import progress
from explorer.numerics.sampling.diagnostics import effective_size
from tests.poly_weibull.cases import FAILURES, REFERENCE, example_2_2, known_shape_case
from tests.poly_weibull.test_gibbs import worst_z_score

SAMPLERS = [CollapsedPosterior, LatentPosterior]
INSPECTED = ex.LifeData.from_rows(
    [0, 0, 1, 2, 0.01, 3.5, 6], [1, 4, 2, 5, 30, 3.5, math.inf], [2, 1, 3, 4, 1, 2, 5]
)


def z_score(draws, right):
    return abs(draws.mean() - right) / (draws.std() / math.sqrt(effective_size(draws)))


@pytest.mark.parametrize("sampler", SAMPLERS)
@pytest.mark.parametrize(
    "name", ["example_2_1_stopped_at_500", "three_causes", "partly_known_causes", "no_failures"]
)
def test_known_shapes_match_the_exact_posterior(sampler, name):
    model, data = known_shape_case(name)
    post, exact = sampler(model, data, sweeps=10_000), model.fit(data, "exact")
    assert post.warnings == ()
    assert worst_z_score(post, REFERENCE[name]["right"]) < 4
    assert post.predictive.sf(1000) == pytest.approx(exact.predictive.sf(1000), abs=0.005)
    assert post.cause_probabilities() == pytest.approx(exact.cause_probabilities(), abs=0.015)


@pytest.mark.parametrize(
    ("sampler", "sweeps"), [(CollapsedPosterior, 50_000), (LatentPosterior, 20_000)]
)
def test_unknown_shapes_match_the_reference(sampler, sweeps):
    post, right = sampler(*example_2_2(), sweeps=sweeps), REFERENCE["example_2_2"]["right"]
    assert post.warnings == ()
    assert worst_z_score(post, right) < 4
    for name in ("beta1", "beta2"):
        assert z_score((post.chains[name] - right[name]["mean"]) ** 2, right[name]["sd"] ** 2) < 4


def test_the_gibbs_steps_are_right_without_the_jump():
    post = CollapsedPosterior(*example_2_2(), sweeps=20_000, burn_in=40)
    assert worst_z_score(post, REFERENCE["example_2_2"]["right"]) < 4


@pytest.mark.parametrize("slip", ["a wrong proposal density", "adds one to a", "forgets a failure"])
def test_a_broken_collapsed_sampler_fails_the_same_check(monkeypatch, slip):
    sweep = collapsed.sweep

    def broken(record, prior, failures, found, exposures, widths, proposal, *rest):
        if slip == "adds one to a":
            prior = prior._replace(a=prior.a + 1)
        elif slip == "forgets a failure":
            failures = failures._replace(counts=np.r_[failures.counts[:-1], 0])
        else:
            proposal = proposal._replace(inverse=proposal.inverse / 2)
        sweep(record, prior, failures, found, exposures, widths, proposal, *rest)

    monkeypatch.setattr(collapsed, "sweep", broken)
    post = CollapsedPosterior(*example_2_2(), sweeps=20_000)
    assert worst_z_score(post, REFERENCE["example_2_2"]["right"]) > 4


def test_a_broken_latent_sampler_fails_the_same_check(monkeypatch):
    sweep = latent._sweep
    monkeypatch.setattr(latent, "_sweep", lambda *a: sweep(*a[:7], a[7] + 1, *a[8:]))
    post = LatentPosterior(*known_shape_case("three_causes"), sweeps=10_000)
    assert worst_z_score(post, REFERENCE["three_causes"]["right"]) > 4


def test_the_samplers_mix_in_the_stated_order():
    sizes = [
        min(d.ess for d in sampler(*example_2_2(), sweeps=5000).diagnostics.values())
        for sampler in (LatentPosterior, GibbsPosterior, CollapsedPosterior)
    ]
    assert sizes[1] > 2 * sizes[0]
    assert sizes[2] > max(5 * sizes[1], 20_000 / 2)


@pytest.mark.parametrize("burn_in", [40, 1000], ids=["imputation alone", "with jumps"])
@pytest.mark.parametrize(
    "prior",
    [ex.LogNormal(1.5, 1), ex.Beta(0.5, 0.7, 0.3, 3), ex.Gamma(0.6, 1, shift=0.4)],
    ids=repr,
)
def test_inspection_data_matches_a_grid_for_priors_that_are_not_log_concave(prior, burn_in):
    model = ex.PolyWeibull([ex.Cause(prior, 1.5, 2, reference=4)])
    post = CollapsedPosterior(model, INSPECTED, sweeps=4000, burn_in=burn_in)
    shape = prior.ppf((np.arange(600) + 0.5) / 600)[:, None]
    rate = np.geomspace(0.02, 10, 300)
    logs = 1.5 * np.log(rate) - 2 * rate + 0 * shape
    with np.errstate(divide="ignore", over="ignore"):
        for low, high, count in zip(INSPECTED.lower, INSPECTED.upper, INSPECTED.count, strict=True):
            before, after = rate * (low / 4) ** shape, rate * (high / 4) ** shape
            last = shape * before if low == high else -np.expm1(before - after)
            logs += count * (np.log(last) - before)
    weights = np.exp(logs - logsumexp(logs))
    assert z_score(post.chains["beta1"], (weights * shape).sum()) < 4
    log_scale = np.log(4) - np.log(rate) / shape
    assert z_score(np.log(post.chains["theta1"]), (weights * log_scale).sum()) < 4


@pytest.mark.parametrize("named", [False, True])
def test_two_causes_found_failed_match_direct_integration(named):
    model = ex.PolyWeibull([ex.Cause(1.0, 2, 6, "x"), ex.Cause(3.0, 1.5, 2, "y", reference=3)])
    causes = ["y", None, "x", None] if named else None
    data = ex.LifeData.from_rows([0, 1, 2, 4], [2, 3, 6, math.inf], [2, 4, 2, 2], causes)
    post = CollapsedPosterior(model, data, sweeps=5000)
    x, y = np.meshgrid(np.geomspace(1e-3, 3, 90), np.geomspace(1e-3, 12, 90))
    weights = x**2 * np.exp(-6 * x) * y**1.5 * np.exp(-2 * y) * np.exp(-2 * (4 * x + y * 64 / 27))
    nodes, spacing = np.polynomial.legendre.leggauss(40)
    shares = []
    for row in range(3):
        half = (data.upper[row] - data.lower[row]) / 2
        t = (data.lower[row] + half * (1 + nodes))[:, None, None]
        alive = np.exp(-x * t - y * (t / 3) ** 3) * spacing[:, None, None]
        parts = {"x": (x * alive).sum(axis=0), "y": (y * t**2 / 9 * alive).sum(axis=0)}
        if named and causes[row]:
            parts = {name: part * (name == causes[row]) for name, part in parts.items()}
        weights = weights * sum(parts.values()) ** data.count[row]
        shares.append(parts["x"] / sum(parts.values()))
    weights /= weights.sum()
    assert z_score(1 / post.chains["theta1"], (weights * x).sum()) < 4
    assert z_score((3 / post.chains["theta2"]) ** 3, (weights * y).sum()) < 4
    expected = [(weights * share).sum() for share in shares]
    assert post.cause_probabilities()[:, 0] == pytest.approx(expected, abs=0.025)


def test_discrete_shapes_match_the_evidence_of_each_pair():
    first, second = ex.Discrete([0.4, 0.6, 0.9], [1, 2, 1]), ex.Discrete([1.5, 3], [3, 1])
    data = ex.LifeData(FAILURES)

    def model(early, late):
        return ex.PolyWeibull(ex.Cause(shape, 2, 3, reference=1000) for shape in (early, late))

    pairs = np.array(list(itertools.product(first.values, second.values)))
    logs = [model(*pair).fit(data, "exact").log_evidence for pair in pairs]
    logs += first.logpdf(pairs[:, 0]) + second.logpdf(pairs[:, 1])
    means = np.exp(logs - logsumexp(logs)) @ pairs
    post = CollapsedPosterior(model(first, second), data, sweeps=5000)
    assert z_score(post.chains["beta1"], means[0]) < 4
    assert z_score(post.chains["beta2"], means[1]) < 4
    assert post["beta1"].values == first.values


def test_a_discrete_shape_that_is_settled_is_not_called_unconverged():
    model = ex.PolyWeibull([ex.Cause(ex.Discrete([1, 30]), 1, 1, reference=1000)])
    post = CollapsedPosterior(model, ex.LifeData(FAILURES))
    assert post["beta1"].values == (1,)
    assert post.warnings == ()


def test_exchangeable_causes_are_ordered_by_shape():
    cause = ex.Cause(ex.LogNormal(1, 0.7), 1, 2, reference=1000)
    post = CollapsedPosterior(ex.PolyWeibull([cause, cause]), ex.LifeData(FAILURES))
    assert (post.chains["beta1"] <= post.chains["beta2"]).all()
    assert post["beta1"].mean() == pytest.approx(post.chains["beta1"].mean())


@pytest.mark.parametrize("sampler", [*SAMPLERS, GibbsPosterior])
def test_neither_threads_nor_row_order_change_the_draws(monkeypatch, sampler):
    model, data = example_2_2()
    records = []
    for threads, rows in (("1", data), ("3", ex.LifeData(FAILURES[::-1]))):
        monkeypatch.setenv("EXPLORER_THREADS", threads)
        records.append(sampler(model, rows, sweeps=600).record)
    assert np.array_equal(*records)


def test_the_time_unit_does_not_change_the_answer():
    def fit(unit):
        causes = [ex.Cause(ex.LogNormal(m, 0.5), 0.5, 0.05, reference=6 * unit) for m in (0.6, 3)]
        data = INSPECTED.replace(lower=INSPECTED.lower * unit, upper=INSPECTED.upper * unit)
        return CollapsedPosterior(ex.PolyWeibull(causes), data, sweeps=30, chains=1).chains

    small, large = fit(1e-6), fit(1e12)
    assert large["theta2"] == pytest.approx(1e18 * small["theta2"], rel=1e-5)


def test_the_table_of_exposures_matches_the_sum():
    rng = np.random.default_rng(0)
    log_times, weights = rng.normal(0, 3, (2, 50)), np.exp(rng.uniform(-3, 14, (2, 50)))
    shapes = np.exp(rng.uniform(-14, 12, (2, 2000)))
    right = logsumexp(shapes[:, :, None] * log_times[:, None] + np.log(weights)[:, None], axis=2)
    found = tabulated_log_exposures(shapes, tabulate(log_times, weights))
    assert found == pytest.approx(right, rel=1e-9)


def test_a_run_can_be_cancelled():
    def stop(fraction, activity):
        if fraction > 0:
            raise progress.Cancelled

    with pytest.raises(progress.Cancelled), progress.watching(stop):
        CollapsedPosterior(*example_2_2(), sweeps=100_000)


def test_what_a_sampler_cannot_take_is_refused():
    model = ex.PolyWeibull([ex.Cause(1.0, 1, 1)])
    with pytest.raises(ex.InputError, match="collapsed"):
        LatentPosterior(model, INSPECTED)
    with pytest.raises(ex.InputError, match="at most 1,000,000"):
        CollapsedPosterior(model, ex.LifeData.from_rows([0], [1], [10**7]))
