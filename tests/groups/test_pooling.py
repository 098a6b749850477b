"""Partial pooling, against a brute-force sum over every parameter."""

import pickle

import numpy as np
import pytest
from scipy import stats

import explorer as ex
from explorer.analyses.groups.anchor import life_prior
from explorer.analyses.groups.columns import Grouping
from explorer.analyses.groups.hierarchy import LotsTarget
from explorer.models.life import FAMILIES
from explorer.models.life.ages import Ages
from tests.groups.cases import STANDARD, log_likelihood, roughened, simulated

LEVELS = np.array([0.05, 0.5, 0.95])


def lots(seed, count, size, spread=0.4, **more):
    rng = np.random.default_rng(seed)
    return simulated(rng, 1000 * np.exp(rng.normal(0, spread, count)), size, **more)


def brute_force(data, family):
    """Each quantity's values and masses, on a grid of shape, spread, mean and a lot's log scale."""
    u = np.log(1000) + np.linspace(-5, 5, 401)
    means, spreads = u[120:281:2], (np.arange(40) + 0.5) * 0.05
    shapes = np.exp(np.linspace(-0.6, 1.8, 33)) if family != "exponential" else np.ones(1)
    normal = stats.norm.pdf(u[:, None, None], means[:, None], spreads).reshape(u.size, -1)
    parts = [data.take(data.covariates["lot"] == k) for k in sorted(set(data.covariates["lot"]))]
    (percent, prior), z = life_prior(Ages(data)), STANDARD[family].ppf
    joint, first, new = [], [], []
    for shape in shapes:
        likelihoods = np.exp([log_likelihood(part, family, u, shape) for part in parts])
        integrals = likelihoods @ normal + 1e-300
        life = stats.norm.pdf(means + z(percent / 100) / shape, np.log(prior.median()), 4)
        mass = np.outer(life, shape * stats.t.pdf(spreads * shape, 3)).ravel() * integrals.prod(0)
        if family != "exponential":
            mass *= stats.norm.pdf(np.log(shape), np.log(FAMILIES[family].usual_shape), 1.4)
        joint.append(mass.reshape(means.size, -1))
        first.append(likelihoods[0] * (normal @ (mass / integrals[0])))
        new.append(normal @ mass)
    b10 = np.exp(u + z(0.1) / shapes[:, None])
    return {
        "shape": (shapes, np.sum(joint, axis=(1, 2))),
        "spread": (spreads, np.sum(joint, axis=(0, 1))),
        "first": (b10, np.array(first)),
        "new": (b10, np.array(new)),
    }


def shares_below(values, masses, limits):
    order = np.argsort(values, axis=None)
    masses = masses.ravel()[order] / masses.sum()
    return np.interp(limits, values.ravel()[order], np.cumsum(masses) - masses / 2)


@pytest.mark.parametrize("family", ["weibull", "exponential", "frechet"])
def test_the_posterior_is_that_of_brute_force(family):
    shape = 1.0 if family == "exponential" else 2.0
    data = roughened(lots(1, 10, 6, 0.5, shapes=shape, end=1100, family=family))
    pooled, exact = ex.pool_groups(data, "lot", family), brute_force(data, family)
    found = {
        "spread": pooled.spread.ppf(LEVELS),
        "first": ex.decisions.b_life(pooled["L000"]).ppf(LEVELS),
        "new": ex.decisions.b_life(pooled.new_group()).ppf(LEVELS),
    }
    if family != "exponential":
        found["shape"] = pooled["L003"]["shape"].ppf(LEVELS)
    for name, limits in found.items():
        assert shares_below(*exact[name], limits) == pytest.approx(LEVELS, abs=0.012), name
    assert shares_below(*exact["first"], pooled.b_lives()[:, 0]) == pytest.approx(LEVELS, abs=0.025)


def test_large_lots_are_condensed_without_changing_the_density():
    family = "lognormal"
    data = roughened(lots(2, 3, 900, end=1500, family=family))
    arguments = family, data, Grouping.of(data, "lot"), 0 * data.count, life_prior(Ages(data))
    rough, exact = LotsTarget(*arguments, 1), LotsTarget(*arguments, 0)
    points = exact.starts()[0] + np.random.default_rng(0).normal(0, [[0.3], [0.3], [0.03]], (3, 9))
    assert np.ptp(rough.log_density(points) - exact.log_density(points)) < 0.01


def test_huge_lots_keep_their_own_estimates():
    data = lots(3, 5, 30, end=1500)
    data = data.replace(count=data.count * 10_000)
    model = ex.LifeModel.default(data, effects={"lot": ex.Groups()})
    best, pooled = model.maximum_likelihood(data), ex.pool_groups(data, "lot")
    own = [best.at(lot=label).b_life(0.1) for label in pooled]
    assert pooled.b_lives()[1] == pytest.approx(own, rel=5e-4)


@pytest.fixture(scope="module")
def example():
    return ex.pool_groups(ex.examples.supplier_lots(), "lot", within="supplier")


def test_a_new_lot_serves_decisions_and_is_less_certain_than_the_typical_one(example):
    new, typical = example.new_group("Borg"), example.typical_group("Borg")
    (low, high), (near, far) = (ex.decisions.b_life(p).interval(0.9) for p in (new, typical))
    assert low < near < far < high
    draws = new.draws(20_000, seed=0)
    alive = np.exp(-((1000 / draws["scale"]) ** draws["shape"])).mean()
    assert new.predictive.sf(1000) == pytest.approx(alive, abs=0.003)
    fleet = ex.decisions.fleet_forecast(new, [0], 1000, [100])
    assert fleet.mean() == pytest.approx(100 * (1 - alive), abs=0.4)
    assert 0 < ex.decisions.replacement_age(new, 10).age < np.inf
    assert new.predictive.hpd(0.9)[1] < np.inf and len(new.summary()) == 2


def test_the_summary_ranks_the_lots_and_the_result_pickles(example):
    table = example.summary()
    assert table.b_life.is_monotonic_increasing and table.probability_worst.sum() == pytest.approx(
        1
    )
    assert not example.warnings
    assert pickle.loads(pickle.dumps(example)).summary().equals(table)


def test_a_rogue_lot_and_a_mixed_supplier_are_named():
    scales = np.r_[30, np.full(29, 1000)]
    data = simulated(np.random.default_rng(4), scales, 8, plant=["north", "south"] * 15)
    pooled = ex.pool_groups(data, "lot")
    assert pooled.probability_worst[0] > 0.99
    assert "'plant'" in pooled.warnings[0] and "'L000' lies too far" in pooled.warnings[1]


def test_few_lots_leave_the_spread_to_the_prior():
    assert "the prior decides" in ex.pool_groups(lots(5, 3, 10), "lot").warnings[0]


@pytest.mark.parametrize(
    ("data", "options", "words"),
    [
        (lots(0, 501, 1), {}, "501 groups, and the limit is 500"),
        (lots(0, 2, 5), {}, "3 are needed"),
        (lots(0, 5, 5, end=1e-3), {}, "No unit has failed"),
        (lots(0, 5, 5), {"family": "gamma"}, "family must be one of"),
        (lots(0, 5, 5), {"within": "lot"}, "Name two columns"),
    ],
)
def test_refusals(data, options, words):
    with pytest.raises(ex.InputError, match=words):
        ex.pool_groups(data, "lot", **options)
