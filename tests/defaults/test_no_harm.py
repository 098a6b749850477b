"""No default's answer moves with the unit, or with a row that tells nothing."""

import math

import numpy as np
import pytest
from pytest import approx

import explorer as ex
from benchmarks.design_coverage import DESIGNS, judged
from explorer.models.block_basu.pair import BlockBasuPair
from explorer.models.marshall_olkin.pair import MarshallOlkinPair

INF = math.inf
AGES = [500, 750, 1000, 1250]
INSPECTED = ex.LifeData.from_rows([0] * 4 + AGES, AGES + [INF] * 4, [1, 4, 13, 19, 19, 16, 7, 1])
SAMPLES = {
    "inspected": INSPECTED,
    "timed": ex.LifeData([310, 420, 530, 760, 1190], [600, 1500]),
    "few failed": ex.LifeData([310, 420, 530, 760], [800] * 40),
    "none failed": ex.LifeData(suspensions=[500, 800, 800]),
    "all found failed": ex.LifeData(left=[500, 800, 900]),
}
NOTHING = {
    "running when new": ex.LifeData(suspensions=[1e-12]),
    "found failed ages later": ex.LifeData(left=[1e18]),
    "hardly watched": ex.LifeData.from_rows([3000 + 1e-9], [INF], entry=[3000]),
    "recorded only if failed": ex.LifeData.from_rows([0], [2500], [30], truncation=[2500]),
    "failed while it could be seen": ex.LifeData.from_rows(
        [2000], [2500], entry=[2000], truncation=[2500]
    ),
}
DEFAULTS = {
    "Weibull": ex.PolyWeibull.default,
    "two causes": lambda data: ex.PolyWeibull.default(data, 2),
    "inverse Weibull": ex.InverseWeibull.default,
    "exponential": ex.Exponential.default,
    "lognormal": lambda data: ex.LifeModel.default(data, "lognormal"),
    "normal": lambda data: ex.LifeModel.default(data, "normal"),
    "mixture": lambda data: ex.LifeModel.default(data, population="mixture"),
}
ONE_PART = ["Weibull", "inverse Weibull", "exponential", "lognormal"]


def b10(life):
    return ex.decisions.b_life(life, points=1024).ppf([0.05, 0.5, 0.95])


def in_unit(data, k):
    return data.replace(lower=k * data.lower, upper=k * data.upper)


@pytest.mark.parametrize("name", DEFAULTS)
@pytest.mark.parametrize("sample", SAMPLES)
def test_rows_that_tell_nothing_move_no_prior(name, sample):
    default, data = DEFAULTS[name], SAMPLES[sample]
    for kind, row in NOTHING.items():
        assert default(data + row) == default(data), kind


@pytest.mark.parametrize("name", ONE_PART)
def test_nor_do_they_or_the_unit_move_an_answer(name):
    def answer(data):
        return b10(DEFAULTS[name](data).fit(data))

    before = answer(INSPECTED)
    rows = [r for r in NOTHING.values() if r.truncation is None or name != "exponential"]
    assert answer(sum(rows, INSPECTED)) == approx(before, rel=2e-3)
    assert answer(in_unit(INSPECTED, 3.6e6)) == approx(3.6e6 * before, rel=2e-3)


def test_one_late_inspection_leaves_the_weibull_near_its_maximum_likelihood():
    data = INSPECTED + ex.LifeData(left=[8000])
    post = ex.PolyWeibull.default(data).fit(data)
    assert b10(post)[1] == approx(622, rel=0.02)
    assert post["beta1"].median() == approx(4.79, rel=0.04)


@pytest.mark.parametrize("effect", [ex.Arrhenius(), ex.PowerLaw(), ex.Linear()], ids=repr)
def test_such_rows_at_a_new_stress_move_no_effect(effect):
    stress = np.repeat([40.0, 60, 80], 6)
    lives = 9000 * np.exp(-stress / 25) * np.random.default_rng(0).weibull(2, 18)
    data = ex.LifeData.from_rows(lives, lives, covariates={"s": stress}).stopped_at(1500)
    before = ex.LifeModel.default(data, effects={"s": effect})
    for row in NOTHING.values():
        more = data + row.replace(covariates={"s": [900.0]})
        assert ex.LifeModel.default(more, effects={"s": effect}) == before


def test_block_basu_with_other_units_and_pairs_that_hardly_ran():
    data = BlockBasuPair(3e-5, 3e-5, 1e-5, 8).simulate(8, 1, stress=[1, 1.5, 2], end=150)
    idle = ex.PairedData([1e-9] * 20, [0] * 20, [0] * 20, [0] * 20, [0.01] * 20)
    other = data.replace(x=60 * data.x, y=60 * data.y, stress=230 * data.stress)

    def answer(pairs, stress):
        return ex.BlockBasu.default(pairs).fit(pairs).at(stress)["mean_life1"].interval(0.9)

    assert answer(data + idle, 1) == approx(answer(data, 1), rel=1e-3)
    assert np.divide(answer(other, 230), 60) == approx(answer(data, 1), rel=1e-3)


def test_marshall_olkin_with_another_unit_and_pairs_that_hardly_ran():
    data = MarshallOlkinPair(1, 1, 0.5, 4).simulate(12, 1)
    idle = ex.PairedData([0.01] * 500, [0.01] * 500, [0] * 500, [0] * 500)

    def answer(pairs):
        return b10(ex.MarshallOlkin.default(pairs).fit(pairs))

    assert ex.MarshallOlkin.default(data + idle) == ex.MarshallOlkin.default(data)
    assert answer(data.replace(x=60 * data.x, y=60 * data.y)) == approx(60 * answer(data), rel=1e-3)


def shock_rate(structure, data):
    return ex.ShockModel.default(ex.System.parse(structure), data).shocks["A",].mean()


def test_the_shock_default_is_centred_on_the_rate_of_a_short_test():
    system = ex.System.parse("A or B")
    truth = ex.ShockModel(system, {("A",): ex.Gamma(1, 1), ("B",): ex.Gamma(1, 1)})
    data = truth.simulate(40_000, [1, 1], stop=0.1, seed=0)
    assert shock_rate("A or B", data) == approx(1, rel=0.08)
    hours = ex.AutopsyData(3600 * data.times, data.failed)
    assert 3600 * shock_rate("A or B", hours) == approx(shock_rate("A or B", data))
    idle = ex.AutopsyData(working=[1e-9] * 5000)
    assert shock_rate("A or B", data + idle) == approx(shock_rate("A or B", data))


def test_in_series_that_rate_is_failures_per_time_on_test():
    data = ex.AutopsyData([1, 2], ["A", "B"], working=[0.5, 3, 40])
    assert 2 * shock_rate("A and B", data) == approx(2 / 46.5, rel=1e-3)


@pytest.mark.parametrize(
    ("design", "cell"),
    [
        ("inspections", ("PolyWeibull", "inspected once, to 5 lives")),
        ("late-entry", ("PolyWeibull", "late entry")),
        ("stress", ("LifeModel", "PowerLaw, stopped at 400")),
        ("pairs", ("BlockBasu", "power 8, stopped at 150")),
        ("pairs", ("MarshallOlkin", "60 pairs, 30% with a failure")),
        ("autopsies", ("ShockModel", "400 systems, 2% fail")),
    ],
)
def test_intervals_cover_the_truth(design, cell):
    """At 90%, fewer than 22 of 30 has a chance of 0.002."""
    rng = np.random.default_rng(0)
    assert sum(judged(DESIGNS[design][cell], rng)["covered"] for _ in range(30)) >= 22
