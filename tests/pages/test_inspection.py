import numpy as np
import pytest
from scipy import optimize, stats

import explorer as ex
from explorer.apps.inspection import PAGE, controls
from explorer.apps.inspection.views import Scene, right_digits
from explorer.models.exponential.designs import best_inspection, information

OWN = [
    ex.LifeData([3, 5], [9], left=[2, 2], intervals=[(1, 4)], unit="years"),
    ex.LifeData([1e-9, 2e-9]),
    ex.LifeData(suspensions=[5e8]),
    ex.LifeData(left=[1]),
    ex.LifeData.from_rows([0, 7], [7, np.inf], [10**9, 10**7]),
]


def test_the_headline_gives_the_posterior_of_the_mean_life():
    data = controls.observed(PAGE.settings(), None)
    theta = np.linspace(1e-5, 5e-3, 5000)[:, None]
    rows = np.exp(-theta * data.lower) - np.exp(-theta * data.upper)
    levels = np.cumsum(np.exp(-1000 * theta[:, 0]) * rows.prod(axis=1))
    median = 1 / np.interp(0.5, levels / levels[-1], theta[:, 0] + 5e-7)
    assert f"about {median:,.0f} hours" in ex.apps.view("inspection").headline


def test_both_designs_hide_the_same_lives():
    for design in ("once", "window"):
        settings = PAGE.settings(design=design)
        seen, watched = controls.observed(settings, None), controls.always_watched(settings)
        assert seen.n_left + seen.n_failures == watched.n_failures
        assert (seen.n_failures > 0) == (design == "window")
        right = stats.gamma(1 + watched.n_failures, scale=1 / (1000 + watched.times.sum()))
        assert Scene.of(settings).watched.ppf(0.1) == pytest.approx(right.ppf(0.1))


def test_the_best_inspection_maximises_the_information():
    found = optimize.minimize_scalar(lambda z: -information(z, z), (0.5, 1.5, 4))
    assert best_inspection() == pytest.approx(found.x, rel=1e-6)


def test_the_printed_sums_digits_do_not_depend_on_the_unit():
    for scale in (1, 1e200):
        few, many = (ex.GeneralizedGamma(2, 40 * scale, [0.5 * scale], [m]) for m in (1, 30))
        assert (right_digits(few), right_digits(many)) == (12, 0)


@pytest.mark.parametrize("data", OWN)
def test_every_tab_takes_the_users_data(data):
    for tab in PAGE.tabs:
        shown = ex.apps.view("inspection", {"tab": tab}, data)
        assert shown.data == data.describe()
        assert not {"nan", "inf", "∞"} & set(shown.text().split())
