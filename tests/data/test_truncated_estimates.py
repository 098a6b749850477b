"""Kaplan-Meier and Turnbull under truncation, against their definitions."""

import numpy as np
import pytest
from scipy import optimize, special

import explorer as ex
from explorer.charts.standard import kaplan_meier_steps
from explorer.charts.total_time import scaled_total_time
from explorer.data.kaplan_meier import kaplan_meier, starting_age
from explorer.data.turnbull import turnbull

INF = np.inf


def level(ends, alive, t):
    return np.r_[1, alive][np.searchsorted(ends, t, "right")]


@pytest.mark.parametrize("seed", range(8))
def test_late_entry_against_counting_the_risk_set(seed):
    rng = np.random.default_rng(seed)
    entry, count = rng.integers(0, 8, 40), rng.integers(1, 4, 40)
    t = np.maximum(entry + rng.integers(0, 9, 40), 1)
    failed = (rng.random(40) < 0.5) | (t == entry)
    data = ex.LifeData.from_rows(t, np.where(failed, t, INF), count, entry=entry)
    times, alive = kaplan_meier(data)
    at_risk = [count[((entry < u) & (t >= u)) | (t == u)].sum() for u in times]
    hazards = [count[failed & (t == u)].sum() / n for u, n in zip(times, at_risk, strict=True)]
    assert alive == pytest.approx(np.cumprod(1 - np.array(hazards)))
    assert level(*turnbull(data)[1:], times) == pytest.approx(alive, abs=1e-6)


def test_a_risk_set_that_empties_early():
    data = ex.LifeData.from_rows([2, 5, 6, 9], [2, 5, INF, 9], entry=[1, 3, 3, 4])
    assert kaplan_meier(data)[1].tolist() == [0, 0, 0, 0]
    assert np.ravel(turnbull(data)).tolist() == [2, 2, 0]
    assert starting_age(data) == 2
    assert kaplan_meier(data, after=2)[1] == pytest.approx([2 / 3, 2 / 3, 0])
    life = ex.Exponential(ex.Gamma(1, 2)).fit(ex.LifeData()).predictive
    (steps,) = kaplan_meier_steps(data, life)
    assert np.array([steps.x, steps.y])[:, :2] == pytest.approx(np.array([[2, 5], [1 / 2, 1 / 3]]))


def test_right_truncation_gives_lynden_bell():
    rng = np.random.default_rng(0)
    t, end = rng.weibull(1.5, 300), rng.uniform(0.2, 3, 300)
    t, end = t[t < end], end[t < end]
    data = ex.LifeData.from_rows(t, t, truncation=end)
    _, ends, alive = turnbull(data)
    kept = np.array([1 - 1 / ((t <= u) & (end >= u)).sum() for u in ends])
    assert 1 - alive == pytest.approx([kept[i + 1 :].prod() for i in range(t.size)], abs=1e-6)
    with pytest.raises(ex.InputError, match="'truncation'"):
        kaplan_meier(data)


def test_an_entry_age_ends_a_span():
    """Frydman's case: mass before the second entry costs the later units nothing."""
    data = ex.LifeData.from_rows([0, 4, 3], [4, INF, 4], entry=[0, 2, 2])
    assert turnbull(data)[1][0] == 2


@pytest.mark.parametrize("sides", ["left", "right", "both"])
@pytest.mark.parametrize("seed", range(5))
def test_no_distribution_is_more_likely(sides, seed):
    rng = np.random.default_rng(seed)
    t = rng.uniform(0, 10, 150)
    entry = rng.integers(0, 6, 150) * (rng.random(150) < 0.7) * (sides != "right")
    end = entry + rng.integers(3, 11, 150) + (INF if sides == "left" else 0)
    lower = np.maximum(np.floor(t) - rng.integers(0, 2, 150), 0)
    upper = np.where(rng.random(150) < 0.2, INF, np.ceil(t) + rng.integers(0, 2, 150))
    seen = (t > entry) & (t < end) & (lower >= entry)
    data = ex.LifeData.from_rows(lower[seen], upper[seen], entry=entry[seen], truncation=end[seen])
    cells = np.arange(16) + 0.5
    fails, recorded = (
        (low[:, None] < cells) & (cells < high[:, None])
        for low, high in (data.failure_window, (data.entry_ages, data.truncation_ages))
    )

    def loss(mass):
        return np.log(recorded @ mass).sum() - np.log(fails @ mass).sum()

    best = optimize.minimize(lambda z: loss(special.softmax(z)), np.zeros(16))
    mass = -np.diff(np.r_[level(*turnbull(data)[1:], np.arange(16)), 0])
    assert loss(mass) == pytest.approx(best.fun, abs=1e-2)
    assert loss(mass) < best.fun + 1e-6


def test_a_constant_hazard_gives_the_diagonal_under_late_entry():
    rng = np.random.default_rng(0)
    entry = 5 + rng.integers(0, 4, 4000)
    t = entry + rng.exponential(size=4000)
    x, y = scaled_total_time(ex.LifeData.from_rows(t, t, entry=entry))
    assert np.abs(x - y).max() < 0.05
