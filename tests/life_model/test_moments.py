"""Moments that do not exist are infinite, and say why."""

import numpy as np
import pytest
from pytest import approx
from scipy import special

import explorer as ex

DATA = ex.LifeData([310, 420, 530, 760, 1190], [600, 1500])
SCALE = ex.LogNormal(1000, 1)


def test_a_shape_that_can_near_zero_leaves_no_mean_life():
    post = ex.LifeModel("weibull", {"scale": SCALE, "shape": ex.between(1.5, 3)}).fit(DATA)
    assert post.predictive.mean() == np.inf
    assert "near 0" in post.predictive.moment_note
    assert ex.decisions.b_life(post, 0.9).mean() == np.inf
    assert ex.decisions.b_life(post, 0.1).mean() < post["scale"].mean() < np.inf


def test_a_shape_kept_from_zero_leaves_one():
    post = ex.LifeModel("weibull", {"scale": SCALE, "shape": ex.Beta(2, 2, 1, 4)}).fit(DATA)
    draws = post.draws(100_000, seed=1)
    means = draws["scale"] * special.gamma(1 + 1 / draws["shape"])
    assert post.predictive.mean() == approx(means.mean(), abs=4 * means.std() / 100_000**0.5)


def test_the_scale_beyond_a_stated_b_life_has_no_mean():
    post = ex.LifeModel("weibull", {"B10": SCALE, "shape": ex.between(1.5, 3)}).fit(DATA)
    assert post["scale"].mean() == np.inf > post["B10"].mean()
    assert "use the median" in post["scale"].moment_note


@pytest.mark.parametrize(("shape", "moments"), [(0.9, 0), (1, 0), (1.5, 1), (2, 1), (3, 2)])
@pytest.mark.parametrize("family", ["loglogistic", "frechet"])
def test_a_power_tail(family, shape, moments):
    post = ex.LifeModel(family, {"scale": SCALE, "shape": shape}).fit(DATA)
    life = post.predictive
    assert np.isfinite([life.mean(), life.var()]).sum() == moments
    if moments:
        factor = 1 / np.sinc(1 / shape) if family == "loglogistic" else special.gamma(1 - 1 / shape)
        assert life.mean() == approx(factor * post["scale"].mean(), rel=1e-4)


@pytest.mark.parametrize("failures", [0, 1, 2])
def test_each_failure_buys_one_moment(failures):
    data = ex.LifeData([100.0] * failures, [500])
    post = ex.LifeModel("exponential", {"H(1)": ex.Gamma(1, 100)}).fit(data)
    for life in (post["scale"], post.predictive):
        assert np.isfinite([life.mean(), life.std()]).sum() == failures


def test_a_defective_population_may_never_fail():
    priors = {"scale": 300, "shape": 2, "share": ex.Beta(1, 1)}
    data = ex.LifeData([100, 250], [1e5] * 18)
    post = ex.LifeModel("weibull", priors, population="defective").fit(data)
    assert post.predictive.cdf(1e9) == approx(3 / 22)
    assert post.predictive.mean() == post.predictive.median() == np.inf
    b10 = ex.decisions.b_life(post)
    assert b10.mean() == np.inf
    assert b10.sf(1e9) == approx(ex.Beta(3, 19).cdf(0.1), abs=1e-3)
