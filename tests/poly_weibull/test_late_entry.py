"""Late entry, against sums over a grid of the likelihood as its definition gives it."""

from decimal import Decimal, localcontext

import numpy as np
import pytest
from scipy import integrate, stats

import explorer as ex
from explorer.models.poly_weibull.exposure import LateExposure
from explorer.models.poly_weibull.priors.type_ii import TypeII
from explorer.models.poly_weibull.time_scales import WEIBULL

INF = np.inf
TIMED = ex.LifeData.from_rows(
    [0.4, 0.9, 1.1, 1.3, 1.6, 2.0, 1.2],
    [0.4, 0.9, 1.1, 1.3, INF, INF, 1.2],
    [1, 1, 2, 1, 3, 1, 1],
    entry=[0, 0.5, 0.8, 1.3, 1.0, 1.7, 0.1],
)
INSPECTED = TIMED + ex.LifeData.from_rows([0, 0.3, 1.0], [1.5, 1.2, 1.4], entry=[0.9, 0.7, 0.2])


def likelihood(data, total, hazard):
    value = 1.0
    for low, high, entry, n in zip(data.lower, data.upper, data.entry, data.count, strict=True):
        alive = np.exp(total(entry) - total(max(low, entry)))
        if low == high:
            alive = alive * hazard(low)
        elif high < INF:
            alive = alive - np.exp(total(entry) - total(high))
        value = value * alive**n
    return value


def two_rates(data, clock=lambda t: t**3, speed=lambda t: 3 * t**2):
    """Prior × likelihood × cell on a grid of the rates of √t and of a second clock."""
    logs, step = np.linspace(-14, 4, 500, retstep=True)
    x, y = np.meshgrid(np.exp(logs), np.exp(logs))
    mass = stats.gamma.pdf(x, 2) * stats.gamma.pdf(y, 3, scale=0.5) * x * y * step**2
    mass *= likelihood(
        data, lambda t: x * t**0.5 + y * clock(t), lambda t: x / 2 / t**0.5 + y * speed(t)
    )
    return x, y, mass


KNOWN = ex.PolyWeibull([ex.Cause(0.5, 2, 1), ex.Cause(3.0, 3, 2)])


@pytest.mark.parametrize(
    ("data", "method", "tolerance"),
    [
        (TIMED, "exact", 1e-8),
        (TIMED, "quadrature", 1e-8),
        (TIMED, "importance", 0.02),
        (INSPECTED, "importance", 0.02),
    ],
)
def test_known_shapes(data, method, tolerance):
    x, y, mass = two_rates(data)
    post = KNOWN.fit(data, method)
    assert post.log_evidence == pytest.approx(np.log(mass.sum()), abs=tolerance)
    mass /= mass.sum()
    assert post["theta2"].mean() == pytest.approx((mass * y ** (-1 / 3)).sum(), rel=tolerance)
    first = x / 2 / 0.9**0.5
    share = (mass * first / (first + 3 * y * 0.81)).sum()
    assert post.cause_probabilities()[1, 0] == pytest.approx(share, abs=tolerance)


def test_a_unit_found_failed_is_blamed_only_on_ages_after_its_entry():
    x, y, mass = two_rates(INSPECTED)
    x, y, mass = (values[mass > 1e-9 * mass.max()] for values in (x, y, mass))
    t = np.linspace(0.9, 1.5, 201)[:, None]
    alive = np.exp(-x * t**0.5 - y * t**3)
    first = integrate.simpson(x / 2 / t**0.5 * alive, x=t[:, 0], axis=0) / (alive[0] - alive[-1])
    shares = KNOWN.fit(INSPECTED).cause_probabilities()
    assert shares[5, 0] == pytest.approx(mass @ first / mass.sum(), abs=0.01)


@pytest.mark.parametrize("method", ["exact", "quadrature"])
@pytest.mark.parametrize(
    ("other", "clock", "speed"),
    [
        (ex.Cause.pareto(2.0, 3, 2), lambda t: np.log1p(t / 2), lambda t: 1 / (2 + t)),
        (
            ex.Cause.gompertz(0.7, 3, 2),
            lambda t: np.expm1(0.7 * t),
            lambda t: 0.7 * np.exp(0.7 * t),
        ),
    ],
)
def test_each_cause_counts_on_its_own_clock(method, other, clock, speed):
    mass = two_rates(TIMED, clock, speed)[2]
    post = ex.PolyWeibull([KNOWN.causes[0], other]).fit(TIMED, method)
    assert post.log_evidence == pytest.approx(np.log(mass.sum()), abs=1e-8)


@pytest.mark.parametrize("data", [TIMED, INSPECTED])
@pytest.mark.parametrize(("method", "tolerance"), [("quadrature", 1e-5), ("importance", 0.02)])
def test_an_unknown_shape(data, method, tolerance):
    (u, du), (v, dv) = (np.linspace(*ends, 600, retstep=True) for ends in ((-12, 4), (-4, 3)))
    rate, shape = np.meshgrid(np.exp(u), np.exp(v))
    mass = stats.gamma.pdf(rate, 2) * rate * stats.norm.pdf(np.log(shape / 1.5), 0, 0.5) * du * dv
    mass *= likelihood(data, lambda t: rate * t**shape, lambda t: rate * shape * t ** (shape - 1))
    post = ex.PolyWeibull([ex.Cause(ex.LogNormal(1.5, 0.5), 2, 1)]).fit(data, method)
    assert post.log_evidence == pytest.approx(np.log(mass.sum()), abs=tolerance)
    assert post["beta1"].mean() == pytest.approx((mass * shape).sum() / mass.sum(), rel=tolerance)


def fleet(size):
    rng = np.random.default_rng(1)
    entry = rng.uniform(1, 60, size)
    lives = 80 * ((entry / 80) ** 3.5 + rng.exponential(size=size)) ** (1 / 3.5)
    ends = entry + rng.uniform(0, 15, size)
    upper = np.where(lives < ends, lives, INF)
    return ex.LifeData.from_rows(np.minimum(lives, ends), upper, entry=entry)


@pytest.mark.parametrize("method", ["quadrature", "importance"])
def test_splitting_each_life_at_some_age_changes_nothing(method):
    rng = np.random.default_rng(0)
    whole = ex.LifeData(rng.weibull(2, 600)).stopped_at(0.4)
    cuts = whole.lower * rng.uniform(0.1, 0.9, 600)
    split = ex.LifeData(suspensions=cuts) + whole.replace(entry=cuts)
    model = ex.PolyWeibull.default(whole, 2)
    one, other = model.fit(whole, method), model.fit(split, method)
    assert other.log_evidence == pytest.approx(one.log_evidence, abs=1e-4)
    assert other["beta2"].median() == pytest.approx(one["beta2"].median(), rel=1e-4)


@pytest.mark.parametrize("fineness", [0, 1, 2])
@pytest.mark.parametrize("length", [1e-7, 0.3])
def test_the_exposure_keeps_its_digits_at_any_shape(fineness, length):
    entry = np.random.default_rng(0).lognormal(3, 1, 300)
    data = ex.LifeData.from_rows(entry * (1 + length), np.full(300, INF), entry=entry)
    shapes = np.array([1e-9, 0.01, 1, 7, 60, 500])
    with localcontext(prec=60):
        logs = [[Decimal(t).ln() for t in pair] for pair in zip(data.lower, entry, strict=True)]
        exact = [
            float(sum((b * t).exp() - (b * e).exp() for t, e in logs).ln())
            for b in map(Decimal, shapes)
        ]
    late = LateExposure.of(data, fineness)
    assert late.condensed == (fineness > 0)
    assert late.log_at(WEIBULL, shapes) == pytest.approx(exact, abs=1e-7)
    assert np.isfinite(late.log_at(WEIBULL, np.array([1e4, 1e9, 1e100]))).all()


def test_a_large_fleet_is_condensed_and_finds_its_shape():
    data = fleet(75_000)
    assert LateExposure.of(data, 2).cost < 400
    post = ex.PolyWeibull.default(data).fit(data)
    assert abs(post["beta1"].mean() - 3.5) < 3 * post["beta1"].std() < 0.2


def test_update_and_type_ii():
    whole = KNOWN.fit(TIMED)
    updated = KNOWN.fit(TIMED.take(slice(6))).update(TIMED.take([6]))
    assert updated.log_evidence == pytest.approx(whole.log_evidence, abs=1e-12)
    surface = TypeII(KNOWN, TIMED, hold="a_and_b").log_evidence_at(0.5, 3.0)
    assert surface == pytest.approx(np.log(two_rates(TIMED)[2].sum()), abs=1e-8)


def test_a_failure_at_entry_beyond_all_exposure_needs_a_bounded_shape():
    data = ex.LifeData.from_rows([2, 50], [INF, 50], entry=[0, 50])
    with pytest.raises(ex.InputError, match="its own entry age"):
        ex.PolyWeibull([ex.Cause(ex.LogNormal(1.5, 0.5), 1, 1)]).fit(data)
    assert np.isfinite(ex.PolyWeibull.default(data).fit(data).log_evidence)


def test_units_all_found_failed_after_entry_leave_it_to_the_prior():
    data = ex.LifeData.from_rows([3, 4, 5], [6, 7, 9], entry=[3, 4, 5])
    assert "Every unit was found failed" in ex.PolyWeibull.default(data).fit(data).warnings[0]


@pytest.mark.parametrize("method", ["gibbs", "collapsed", "latent"])
def test_the_gibbs_samplers_refuse(method):
    with pytest.raises(ex.InputError, match=r"'entry'.*method='auto'"):
        KNOWN.fit(TIMED, method)
