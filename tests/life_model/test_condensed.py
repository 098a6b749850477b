"""Large data is condensed, and must give the answers of every row."""

import numpy as np
import pytest
from pytest import approx

import explorer as ex
from explorer.models.life import target
from tests.life_model.cases import censored


def plain(rng):
    return censored(1000 * rng.weibull(2, 500), rng.uniform(300, 2000, 500)), {}


def intervals(rng):
    times, gaps = 1000 * rng.weibull(2, 3000), rng.uniform(0.1, 0.3, 3000)
    lower = times * np.exp(-gaps * rng.random(3000))
    return ex.LifeData.from_rows(lower, lower * np.exp(gaps)), {}


def late_entry(rng):
    entry = rng.uniform(0, 1200, 600)
    times = np.hypot(entry, 1000 * rng.weibull(2, 600))
    return censored(times, entry + 300, entry=entry), {"family": "lognormal"}


def truncated(rng):
    times, limit = 1000 * rng.weibull(2, 600), rng.uniform(800, 2500, 600)
    seen = times < limit
    return ex.LifeData.from_rows(times[seen], times[seen], truncation=limit[seen]), {}


def continuous_covariate(rng):
    x = rng.uniform(-1, 1, 3000)
    data = censored(1000 * rng.weibull(2, 3000) * np.exp(x / 2), 2500, covariates={"x": x})
    return data, {"effects": {"x": ex.Linear()}, "priors": {"shape": 2}}


def groups(rng):
    lot = np.arange(600) % 2
    data = censored(1000 * rng.weibull(2, 600) * (1 + lot), 2500, covariates={"lot": lot})
    return data, {"effects": {"lot": ex.Groups()}, "priors": {"shape": 2}}


def threshold(rng):
    data = ex.LifeData(400 + 1000 * rng.weibull(1.6, 400))
    return data, {"family": "weibull3", "priors": {"shape": 1.6}}


def defective(rng):
    times = np.where(rng.random(2000) < 0.2, 300 * rng.weibull(2, 2000), np.inf)
    data = censored(times, rng.uniform(100, 1000, 2000))
    return data, {"population": "defective", "priors": {"shape": 2}}


@pytest.mark.parametrize(
    "make",
    [plain, intervals, late_entry, truncated, continuous_covariate, groups, threshold, defective],
)
def test_condensed_data_gives_the_answers_of_every_row(make, monkeypatch):
    data, options = make(np.random.default_rng(0))
    model = ex.LifeModel.default(data, **options)
    post, ml = model.fit(data), model.maximum_likelihood(data)
    monkeypatch.setattr(target, "_FEW_TERMS", np.inf)
    right, right_ml = model.fit(data), model.maximum_likelihood(data)
    used, whole = (p._quantities.target.coordinates.likelihood.size for p in (post, right))
    assert used < 0.8 * whole
    assert post.log_evidence == approx(right.log_evidence, abs=1e-5)
    assert ml.log_likelihood == approx(right_ml.log_likelihood, abs=1e-6)
    for name in post.names:
        assert right[name].cdf(post[name].interval(0.9)) == approx([0.05, 0.95], abs=1e-5)
        assert ml[name] == approx(right_ml[name], abs=1e-4 * right[name].std())
