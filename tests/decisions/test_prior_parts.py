"""The checks that work from a model's prior, part by part."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import explorer as ex
from explorer.decisions.prior_checks import conflicting_part, sensitivity_by_parts
from explorer.models.prior_parts import PriorPart

G = ex.Gamma
LIVES = ex.LifeData(1000 * np.random.default_rng(0).weibull(1.5, 30))
NO_PAIRS = ex.PairedData([], [])
SHOCKS = ex.ShockModel(ex.System.parse("A or B"), {("A",): G(3, 4), ("B",): G(5, 2)})


@pytest.mark.parametrize(
    "model",
    [
        ex.Exponential(G(10, 12_000)),
        ex.Exponential(G(90, 60_000)),
        ex.PolyWeibull([ex.Cause(G(40, 20), 20, 20, reference=1000)]),
        ex.PolyWeibull([ex.Cause(0.5, 15, 60, reference=1000), ex.Cause(2, 9, 9, reference=1000)]),
        ex.InverseWeibull(G(30, 25), G(20, 20), 500),
    ],
)
def test_raising_the_prior_agrees_with_raising_the_likelihood(model):
    post = model.fit(LIVES)
    ours = sensitivity_by_parts("", post.predictive.lives(4096).ppf(0.1), post.prior_parts(4096))
    theirs = ex.decisions.prior_sensitivity(post)
    assert ours.data_share == approx(theirs.data_share, abs=0.08)
    assert ours.pull == approx(theirs.pull, abs=0.15)


@pytest.mark.parametrize(
    "post",
    [
        lambda: ex.BlockBasu([G(2, 8), G(3, 5), G(4, 1)], ex.Normal(2, 1), 3).fit(NO_PAIRS),
        lambda: ex.MarshallOlkin(G(9, 3), [G(2, 8), G(3, 5), G(4, 1)], 30).fit(NO_PAIRS),
        lambda: SHOCKS.fit(ex.AutopsyData()),
    ],
)
def test_without_data_every_part_is_its_own_prior(post):
    parts = post().prior_parts(2048)
    assert len(parts) > 1
    assert all(stats.kstest(part.scores, "norm").statistic < 0.03 for part in parts)


def test_a_prior_from_component_tests_is_all_that_is_known_without_pairs():
    post = ex.MarshallOlkin.from_components(*ex.examples.motor_components(), G(90, 30)).fit(
        NO_PAIRS
    )
    values = post.component(1).lives(4096).ppf(0.1)
    found = sensitivity_by_parts("", values, post.prior_parts(4096))
    assert found.data_share < 0.15 and abs(found.pull) < 0.3


def test_data_drawn_from_the_prior_seldom_conflicts():
    model = ex.Exponential(G(4, 4))
    posts = (model.fit(model.simulate(15, seed=seed)) for seed in range(150))
    assert sum(conflicting_part(post.prior_parts(256)) is not None for post in posts) <= 6


def test_a_conflict_is_the_normal_theory_z():
    # An estimate of 5 with variance 1 under a standard normal prior: the posterior is N(2.5, 0.5).
    scores = stats.norm(2.5, 0.5**0.5).ppf((np.arange(4096) + 0.5) / 4096)
    found = conflicting_part([PriorPart("x", -(scores**2) / 2, scores)])
    assert found == ("x", approx(5 / 2**0.5, rel=1e-3))
