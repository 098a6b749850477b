"""The independently computed posteriors of tests/reference/life_model.json."""

import numpy as np
import pytest
from pytest import approx
from scipy import special, stats

from tests.life_model.cases import REFERENCE, case, gauss_grid


@pytest.mark.parametrize("name", REFERENCE)
def test_reference_case(name):
    model, data, entry = case(name)
    post, right, error = model.fit(data), entry["right"], max(entry["relative_error"], 1e-7)
    assert post.method == "quadrature"
    assert post.log_evidence == approx(right["log_evidence"], abs=error)
    failed = post.at(entry["at"]).predictive.cdf(entry["age"])
    assert failed == approx(right["failed_by_age"], rel=error)
    # The stored mean of the share is 8e-5 too low. The next test computes it afresh.
    for parameter in right["mean"].keys() - {"share"}:
        assert post[parameter].mean() == approx(right["mean"][parameter], rel=error)


def test_defective_case_with_its_whole_tail():
    """A large share goes with a long life, so the sum must reach scales far past the data."""
    model, data, _ = case("defective")
    s, v, w, weights = gauss_grid((-2.8, 3.6), (-2.6, 1.6), (-7, 4), nodes=90)
    u, weights = 6 + np.sinh(s), weights * np.cosh(s)
    shape, share = np.exp(v), special.expit(w)

    def failed(t):
        return -share * np.expm1(-np.exp((np.log(t) - u) * shape))

    logs = stats.norm.logpdf(u, np.log(1000), 2) + stats.norm.logpdf(v, np.log(1.5), 1)
    logs = logs + sum(stats.weibull_min.logpdf(t, shape, 0, np.exp(u)) for t in data.failures)
    logs = logs + 14 * np.log(share) + 600 * np.log1p(-failed(1500))
    mass = weights * np.exp(logs) * stats.beta.pdf(share, 1, 9) * share * (1 - share)
    post, total = model.fit(data), mass.sum()
    assert post.log_evidence == approx(np.log(total), abs=1e-7)
    assert post["share"].mean() == approx((mass * share).sum() / total, rel=1e-7)
    assert post.predictive.cdf(500) == approx((mass * failed(500)).sum() / total, rel=1e-7)
