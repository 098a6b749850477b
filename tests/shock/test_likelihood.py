import math
import pickle
from itertools import combinations

import numpy as np
import pytest
from scipy import stats

import explorer as ex
from explorer.models.shock.predictive import SystemLives
from explorer.models.shock.records import Records
from tests.shock import cases

ONE = ex.Gamma(1, 1)
PAIR = cases.reference_case("parallel_pair")[0]


@pytest.mark.parametrize("name", cases.SYSTEMS)
def test_each_record_matches_the_reference(name):
    (model, data), right = cases.reference_case(name), cases.REFERENCE[name]["results"]
    rates = [prior.mean() for prior in model.shocks.values()]
    records = [ex.AutopsyData([t], [f]) for t, f in zip(data.times, data.failed, strict=True)]
    found = np.exp([model.log_likelihood(record, rates) for record in records])
    assert found == pytest.approx(right["likelihood_per_record_at_prior_mean"]["value"], rel=1e-9)


@pytest.mark.parametrize("seed", range(20))
def test_random_systems_match_the_papers_sums(seed):
    rng = np.random.default_rng(seed)
    model = cases.random_model(rng)
    rates, time, density = rng.uniform(0.1, 2, len(model.shocks)), rng.uniform(0.2, 2), 0
    for failed in cases.subsets(model.system.components)[1:]:
        record, right = (
            ex.AutopsyData([time], [failed]),
            cases.likelihood(model, rates, time, failed),
        )
        assert (failed in model.fatal_sets()) == (right > 0)
        if not right:
            with pytest.raises(ex.InputError, match="Record 1 is impossible"):
                model.fit(record)
            continue
        fast = Records(model._wiring, record).log_likelihood(rates[:, None].copy())[0]
        assert [fast, model.log_likelihood(record, rates)] == pytest.approx([math.log(right)] * 2)
        density += right
    alive, lives = cases.survival(model, rates, time), SystemLives(model._wiring, rates[:, None])
    working = ex.AutopsyData(working=[time])
    assert model.log_likelihood(working, rates) == pytest.approx(math.log(alive), rel=1e-10)
    assert lives.cumulative_hazard(np.array([time])) == pytest.approx(-math.log(alive), rel=1e-10)
    assert lives.hazard(np.array([[time]])) == pytest.approx(density / alive, rel=1e-10)


def test_lives_keep_their_digits_at_both_ends():
    lives = SystemLives(PAIR._wiring, np.array([[1.0], [2.0], [0.0]]))
    t = np.array([1e-20, 1e4, 1e200])
    assert lives.cumulative_hazard(t)[0] == pytest.approx([2e-40, 1e4, 1e200], rel=1e-9, abs=0)
    assert lives.hazard(t)[0] == pytest.approx([4e-20, 1, 1], rel=1e-8, abs=0)


def test_the_simulator_follows_the_likelihood():
    model = cases.reference_case("two_of_three_two_common")[0]
    rates, size = np.array([0.4, 0.7, 0.3, 0.2, 0.1]), 20_000
    data = model.simulate(size, rates, stop=1.5, seed=3)
    nodes, weights = np.polynomial.legendre.leggauss(8)
    seen, chances = [data.n_working], [cases.survival(model, rates, 1.5)]
    for failed in model.fatal_sets():
        times = data.times[[found == failed for found in data.failed]]
        seen += np.histogram(times, [0, 0.5, 1, 1.5])[0].tolist()
        for middle in (0.25, 0.75, 1.25):
            values = [cases.likelihood(model, rates, middle + x / 4, failed) for x in nodes]
            chances.append(weights @ values / 4)
    assert stats.chisquare(seen, size * np.array(chances)).pvalue > 0.01


@pytest.mark.parametrize(
    ("shocks", "failed", "reason"),
    [
        ("A B C", "A", "Record 2 is impossible: the system still works with A failed"),
        ("A B C", "ABC", "would have stopped before all of A, B, C"),
        ("A B BC", "AC", "no shock destroys C without"),
        ("A B C", "AZ", "'Z', which is not in the system"),
    ],
)
def test_an_impossible_record_is_refused_with_the_reason(shocks, failed, reason):
    model = ex.ShockModel(
        ex.System.parse("2 of (A, B, C)"), {tuple(s): ONE for s in shocks.split()}
    )
    with pytest.raises(ex.InputError, match=reason):
        model.fit(ex.AutopsyData([1, 2], [{"A", "B"}, set(failed)]))


@pytest.mark.parametrize(
    ("call", "complaint"),
    [
        (lambda: ex.ShockModel("A or B", {"A": ONE}), "must be a System"),
        (lambda: ex.ShockModel(PAIR.system, {1: ONE}), "No shock destroys 2"),
        (lambda: ex.ShockModel(PAIR.system, {(1, 2): ONE, (2, 1): ONE}), "repeats"),
        (lambda: ex.ShockModel(PAIR.system, {(1, 2): ex.Gamma(0, 0)}), "greater than 0"),
        (lambda: ex.ShockModel.default(PAIR.system, ex.AutopsyData()), "time scale"),
        (lambda: ex.ShockModel.default(PAIR.system, PAIR.simulate(1), ["1", "2"]), "two or more"),
        (lambda: PAIR.fit(ex.LifeData([1])), "must be AutopsyData"),
        (lambda: PAIR.fit(ex.AutopsyData(), "nuts"), "must be one of"),
        (lambda: PAIR.fit(ex.AutopsyData(), "exact", sweeps=10), "no option 'sweeps'"),
        (lambda: PAIR.fit(ex.AutopsyData(), "moment_matched", prior_share=1), "below 1"),
        (lambda: PAIR.fit(ex.AutopsyData(working=np.ones(10_001))), "limit is 10,000"),
        (lambda: PAIR.simulate(3, [1, 1]), "one per shock"),
        (lambda: PAIR.simulate(3, [1, 0, 0]), "never fails"),
    ],
)
def test_bad_input_is_refused(call, complaint):
    with pytest.raises(ex.InputError, match=complaint):
        call()


def test_too_entangled_a_system_is_refused():
    names = [f"c{i}" for i in range(16)]
    links = np.random.default_rng(0).permutation([*combinations(names, 2)])[:16]
    system = ex.System(paths=[[names[i], names[(5 * i + 3) % 16], names[i - 1]] for i in range(16)])
    model = ex.ShockModel(system, dict.fromkeys([*names, *map(tuple, links)], ONE))
    with pytest.raises(ex.InputError, match="entangled"):
        model.fit(ex.AutopsyData()).predictive.pdf(1)


def test_a_model_is_a_value():
    names = {name: getattr(ex, name) for name in ("ShockModel", "System", "Gamma")}
    assert {pickle.loads(pickle.dumps(PAIR)), eval(repr(PAIR), names)} == {PAIR}
