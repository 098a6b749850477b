import math

import numpy as np
import pytest
from scipy import integrate, stats

import explorer as ex
from explorer.numerics import progress
from tests.poly_weibull.cases import FAILURES, inspected, simulated

INF = math.inf
# Aarset (1987), How to identify a bathtub hazard rate: 50 devices.
AARSET = [0.1, 0.2, 1, 1, 1, 1, 1, 2, 3, 6, 7, 11, 12, 18, 18, 18, 18, 18, 21, 32, 36, 40, 45, 46]
AARSET += [47, 50, 55, 60, 63, 63, 67, 67, 67, 67, 72, 75, 79, 82, 82, 83, 84, 84, 84, 85, 85, 85]
AARSET += [85, 85, 86, 86]
TIES = ex.LifeData.from_rows([2, 8, 9, 20, 20], [2, 8, 9, 20, INF], [1, 9, 5, 10, 75])
# Each with the note that two causes must give.
AWKWARD = {
    "heavy ties": (TIES, "10 failures tie"),
    "a thousand ties": (ex.LifeData.from_rows([1, 2, 3, 5], [1, 2, 3, 5], [1, 1, 1, 1000]), "tie"),
    "one failure, last": (ex.LifeData([5], [1, 2, 3, 4]), "only one time"),
    "three identical": (ex.LifeData([7, 7, 7]), "only one time"),
    "no failure": (ex.LifeData([], [1, 2, 3]), "No unit has failed"),
    "all found failed": (ex.LifeData(left=[1, 2, 3, 4]), "Every unit was found failed"),
    "decades": (ex.LifeData(intervals=[(1e-3, 10), (1, 1e2), (10, 1e5), (1e3, 1e6)]), ""),
    "near 1e-6": (ex.LifeData(np.array(FAILURES) * 1e-9), ""),
    "near 1e12": (ex.LifeData(np.array(FAILURES) * 1e9), ""),
}


def fit(data, causes=None, *method, **options):
    return ex.PolyWeibull.default(data, causes).fit(data, *method, **options)


def test_aarset_wears_out_with_a_shape_near_65():
    post = fit(ex.LifeData(AARSET), 2)
    assert [post[name].median() for name in post] == pytest.approx([63, 84.8, 0.69, 65], rel=0.01)
    assert post["beta2"].interval(0.9) == pytest.approx((35, 104), rel=0.03)
    assert (post.method, post.warnings) == ("quadrature", ())


@pytest.mark.parametrize("causes", [1, 2])
@pytest.mark.parametrize("name", AWKWARD)
def test_data_that_breaks_other_tools(name, causes):
    data, note = AWKWARD[name]
    post = fit(data, causes)
    assert math.isfinite(post.log_evidence)
    if causes == 2:
        assert note in " ".join(post.warnings) and bool(note) == bool(post.warnings)
    draws = post.draws(4000, seed=0)
    for parameter in post:
        law = post[parameter]
        assert (draws[parameter] <= law.median()).mean() == pytest.approx(0.5, abs=0.04)
        assert 0 <= law.hpd(0.5)[0] <= law.hpd(0.5)[1] < INF and 0 < law.pdf(law.median()) < INF
        assert math.isfinite(law.std()) or law.moment_note
    t = data.times.max() * np.geomspace(1e-3, 10, 10)
    life = post.predictive
    assert life.sf(t) == pytest.approx(life.lives(4096).sf(t).mean(axis=0), abs=0.01)
    assert not np.isnan([life.hazard(t), *life.band(t, points=256)]).any()
    assert post.cause_probabilities().sum(axis=1) == pytest.approx(1)


@pytest.mark.parametrize(
    ("data", "causes", "route"),
    [
        (simulated(30), 2, "quadrature"),
        (inspected(simulated(30), 0.3), 1, "quadrature"),
        (inspected(simulated(30), 0.3), 2, "importance"),
        (simulated(2000), 2, "importance"),
    ],
)
def test_neither_row_order_nor_unit_matters(data, causes, route):
    order = np.random.default_rng(0).permutation(data.lower.size)
    other = ex.LifeData.from_rows(3600 * data.lower[order], 3600 * data.upper[order])
    post, moved = fit(data, causes), fit(other, causes)
    assert post.method == moved.method == route
    shift = data.n_failures * math.log(3600)
    assert moved.log_evidence + shift == pytest.approx(post.log_evidence, abs=1e-6)
    for name in post:
        factor = 3600 if name.startswith("theta") else 1
        assert moved[name].median() == pytest.approx(factor * post[name].median(), rel=1e-6)
    shares = post.cause_probabilities()[order]
    assert moved.cause_probabilities() == pytest.approx(shares, abs=1e-6)


def test_counts_are_repeated_rows():
    post, expanded = fit(TIES, 2), fit(ex.LifeData(TIES.failures, TIES.suspensions), 2)
    assert post.log_evidence == pytest.approx(expanded.log_evidence, abs=1e-9)
    assert post.expected_failures() == pytest.approx(expanded.expected_failures())


def test_five_named_causes_are_five_separate_fits():
    lives = np.random.default_rng(1).weibull([0.7, 1, 1.5, 2, 3], (150, 5))
    times, blamed = lives.min(axis=1), lives.argmin(axis=1)
    post = fit(ex.LifeData.from_rows(times, times, causes=["abcde"[j] for j in blamed]))
    alone = [fit(ex.LifeData(times[blamed == j], times[blamed != j])) for j in range(5)]
    assert post.log_evidence == pytest.approx(sum(own.log_evidence for own in alone), abs=0.03)
    for j, own in enumerate(alone, 1):
        assert post[f"beta{j}"].cdf(own["beta1"].median()) == pytest.approx(0.5, abs=0.02)


def test_three_unnamed_causes_come_in_order_of_shape():
    post = fit(simulated(40), 3)
    draws = post.draws(1000, seed=0)
    assert (draws["beta1"] < draws["beta2"]).all() and (draws["beta2"] < draws["beta3"]).all()
    prior = post.model.fit(ex.LifeData())
    assert prior.log_evidence == pytest.approx(0, abs=0.02)
    assert prior["beta3"].cdf(1.5) == pytest.approx(1 / 8, abs=0.015)


def test_the_causes_of_the_default():
    data = ex.LifeData.from_rows([1, 2, 3], [1, 2, 3], causes=["seal", {"seal", "bolt"}, None])

    def names(*arguments):
        return [cause.name for cause in ex.PolyWeibull.default(*arguments).causes]

    assert names(data) == names(data, 2) == ["bolt", "seal"]
    assert names(data, 1) == [None]
    assert names(data, 3) == ["bolt", "seal", None]
    assert names(data, ["seal", "bolt", "pin"]) == ["seal", "bolt", "pin"]
    assert names(data.replace(causes=None), 2) == ["early", "wear-out"]


def test_pareto_and_gompertz_causes_against_their_own_formulas():
    times, running = np.array([0.3, 1.1, 2.0, 2.4]), 2.5
    model = ex.PolyWeibull([ex.Cause.pareto(0.5, 3, 8), ex.Cause.gompertz(1.2, 4, 60)])
    post = model.fit(ex.LifeData(times, [running]))
    x, y = np.linspace(0, 3, 601)[:, None, None], np.linspace(0, 0.5, 601)[:, None]

    def alive(t):
        return (1 + t / 0.5) ** -x * np.exp(-y * np.expm1(1.2 * t))

    def hazard(t):
        return x / (0.5 + t) + y * 1.2 * np.exp(1.2 * t)

    mass = stats.gamma.pdf(x, 3, scale=1 / 8) * stats.gamma.pdf(y, 4, scale=1 / 60) * alive(running)
    mass *= (alive(times) * hazard(times)).prod(axis=2, keepdims=True) * 1.5 / 600**2
    assert post.log_evidence == pytest.approx(math.log(mass.sum()), abs=1e-5)
    life, survivors = post.predictive, mass * alive(1.5) / mass.sum()
    assert life.sf(1.5) == pytest.approx(survivors.sum(), rel=1e-5)
    assert life.pdf(1.5) == pytest.approx((survivors * hazard(1.5)).sum(), rel=1e-5)
    assert life.mean() == pytest.approx(integrate.quad(life.sf, 0, 40)[0], rel=1e-6)
    lives, t = life.lives(), np.array([1.5])
    assert (lives.sf(t) * lives.hazard(t)).mean() == pytest.approx(life.pdf(1.5), rel=1e-3)
    assert lives.sf(lives.ppf(0.1)[:, None]) == pytest.approx(0.9)
    assert eval(repr(model), vars(ex) | {"Cause": ex.Cause, "PolyWeibull": ex.PolyWeibull}) == model


def test_simulation_follows_the_parameters():
    model = ex.PolyWeibull([ex.Cause(ex.Gamma(2, 1), 1, 1, "a"), ex.Cause.pareto(2, 1, 1, "b")])
    data = model.simulate(5000, {"theta1": 3, "beta1": 2, "theta2": 4}, named=True, seed=1)
    levels = np.exp(-((data.failures / 3) ** 2)) * (1 + data.failures / 2) ** -0.25
    assert stats.kstest(levels, "uniform").pvalue > 1e-3
    assert data.cause_names == ("a", "b")
    assert model.simulate(5, seed=2) == model.simulate(5, seed=2)


@pytest.mark.parametrize("size", [30, 2000])
def test_a_fit_reports_progress_and_can_be_stopped(size):
    data, seen = simulated(size), []
    with progress.watching(lambda fraction, activity: seen.append(fraction)):
        fit(data, 2)
    assert len(seen) > 1 and seen == sorted(seen) and 0 <= seen[0] < seen[-1] <= 1

    def stop(fraction, activity):
        if fraction > 0:
            raise progress.Cancelled

    with progress.watching(stop), pytest.raises(progress.Cancelled):
        fit(data, 2)


DATA = ex.LifeData(FAILURES)
NAMED = ex.LifeData.from_rows(range(1, 7), range(1, 7), causes=list("abcdef"))
STARTS = np.arange(1.0, 200_001)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: fit(DATA, 6), "from 1 to 5"),
        (lambda: fit(DATA, "two"), "must be a number"),
        (lambda: fit(NAMED), "6 named causes"),
        (lambda: fit(NAMED, 2), "more than the 2"),
        (lambda: fit(ex.LifeData()), "empty"),
        (lambda: fit(DATA, 2, sweeps=10), "no option 'sweeps'"),
        (lambda: fit(DATA, 2, "gibbs", sweep=10), "takes sweeps"),
        (lambda: fit(DATA, 2, seed=-1), "seed"),
        (lambda: fit(DATA, 3, "quadrature"), "at most two shapes"),
        (lambda: fit(simulated(20_000), 2, "quadrature"), "too large"),
        (lambda: fit(ex.LifeData(left=[1]), 2, "quadrature"), "three unknown parameters"),
        (lambda: fit(ex.LifeData.from_rows(STARTS, STARTS + 1), 2), "Round their ends"),
        (lambda: fit(DATA).shape_grid("beta1", [1], "beta2", [1]), "two different shapes"),
        (lambda: ex.PolyWeibull([ex.Cause.pareto(1, 1, 1)]).fit(DATA, "gibbs"), "Weibull causes"),
        (lambda: ex.Cause.gompertz(0, 1, 1), "growth must be greater than 0"),
        (lambda: ex.PolyWeibull.default(DATA).simulate(5, {"theta1": 1}), "theta1, beta1"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(ex.InputError, match=message):
        call()


def test_a_short_test_does_not_put_wear_out_just_past_its_end():
    # The true B10 is 0.05, and the test sees about 2% fail by 0.002.
    data = simulated(500, (0.5, 3), (5, 1)).stopped_at(0.002)
    low, high = np.quantile(fit(data, 2).predictive.lives().ppf(0.1), [0.05, 0.95])
    assert high > 10 * low and high > 0.03


def test_a_gompertz_cause_does_not_overflow_far_out():
    data = ex.LifeData(left=[5] * 3, suspensions=[5] * 9)
    life = ex.PolyWeibull([ex.Cause.gompertz(0.3, 1, 1)]).fit(data).predictive
    assert life.mean() == pytest.approx(integrate.quad(life.sf, 0, 60)[0], rel=1e-5)
    assert life.pdf(1e200) == 0
