import numpy as np
import pytest
from scipy import optimize

import explorer as ex
from explorer.data.kaplan_meier import kaplan_meier
from explorer.data.turnbull import turnbull


@pytest.mark.parametrize("seed", range(5))
def test_right_censored_data_gives_kaplan_meier(seed):
    rng = np.random.default_rng(seed)
    data = ex.LifeData(rng.integers(1, 30, 40), rng.integers(1, 35, 25))
    times, right = kaplan_meier(data)
    lower, upper, alive = turnbull(data)
    assert lower.tolist() == upper.tolist() == np.unique(data.failures).tolist()
    assert alive == pytest.approx(right[np.isin(times, upper)], abs=1e-7)


@pytest.mark.parametrize("units", [30, 5000])
def test_one_look_at_each_unit_gives_the_isotonic_regression(units):
    rng = np.random.default_rng(units)
    looks = np.sort(rng.uniform(0.1, 2, units))
    failed = rng.weibull(2, units) < looks
    _, upper, alive = turnbull(ex.LifeData(suspensions=looks[~failed], left=looks[failed]))
    estimate = 1 - np.r_[1, alive][np.searchsorted(upper, looks, "right")]
    assert estimate == pytest.approx(optimize.isotonic_regression(failed).x, abs=1e-6)


@pytest.mark.parametrize("seed", range(10))
def test_no_distribution_is_more_likely_for_mixed_censoring(seed):
    rng = np.random.default_rng(seed)
    lower = rng.integers(0, 12, 40).astype(float)
    upper = np.maximum(lower + rng.choice([0, 1, 3, 6, np.inf], 40), 1)
    data = ex.LifeData.from_rows(lower, upper, rng.integers(1, 10 ** (1 + seed), 40))
    _, ends, alive = turnbull(data)
    grid = np.arange(0.5, 20, 0.5)
    mass = np.zeros(grid.size)
    mass[np.searchsorted(grid, ends)], mass[-1] = -np.diff(np.r_[1, alive]), alive[-1]
    low, high = data.lower[:, None], data.upper[:, None]
    covers = ((low < grid) | (low == high) & (low == grid)) & (grid <= high)
    # The Kuhn-Tucker condition: moving mass to any time at all would not help.
    assert ((data.count / (covers @ mass)) @ covers).max() / data.n_units < 1 + 1e-6


def test_the_smallest_cases():
    assert turnbull(ex.LifeData())[2].size == turnbull(ex.LifeData([], [1, 2]))[2].size == 0
    assert np.ravel(turnbull(ex.LifeData(left=[3, 5]))).tolist() == [0, 3, 0]
    assert np.ravel(turnbull(ex.LifeData([], [2], [], [(1, 2)]))).tolist() == [1, 2, 0.5]
