import numpy as np
import pytest
from scipy import stats

from explorer.apps.one_lifetime import PAGE, conjugate, controls
from explorer.apps.one_lifetime.repeated import study
from explorer.apps.one_lifetime.views import interval_ends, zero_failure_bounds
from explorer.decisions import b_life


@pytest.mark.parametrize("censoring", ["none", "time", "failure"])
def test_the_closed_forms_agree_with_the_library(censoring):
    settings = PAGE.settings(censoring=censoring, size=13, beta=1.3)
    data = controls.observed(settings)
    post = controls.model(settings).fit(data)
    credible, predictive = interval_ends(settings, np.array([13]))
    assert predictive[:, 0] == pytest.approx(post.predictive.interval(0.9), rel=1e-8)
    assert credible[:, 0] == pytest.approx(b_life(post, 0.5).interval(0.9), rel=1e-3)

    seen = conjugate.totals(settings, (controls.lives(settings)[:13] / 1000) ** 1.3)
    sample = stats.CensoredData(data.failures, right=data.suspensions)
    right = stats.weibull_min.fit(sample, fc=1.3, floc=0, scale=1000)[2]
    assert conjugate.most_likely_scale(settings, *seen) == pytest.approx(right, rel=1e-4)


def test_zero_failure_bounds():
    settings = PAGE.settings(size=22)
    credible, classical = zero_failure_bounds(settings, np.array([22]))
    post = controls.model(settings).fit(controls.survivors(settings))
    assert credible[0] == pytest.approx(post.predictive.band(1000, 0.8)[0], abs=1e-4)
    # The success-run rule: 22 survivors show 90% reliability with 90% confidence.
    assert classical[0] ** 22 == pytest.approx(0.1)


def test_a_nearly_flat_prior_covers_at_its_level():
    assert study(PAGE.settings(a=0.2, b=0.05), 50).covered.mean() == pytest.approx(0.9, abs=0.03)
