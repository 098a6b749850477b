"""Plans of accelerated tests, against brute force, closed forms and simulated tests."""

import itertools
import pickle

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, optimize, stats

import explorer as ex
from explorer.analyses.test_planning.criterion import STEPS, Criterion, width_of
from explorer.models.life import FAMILIES

LAWS = {"weibull": stats.gumbel_l, "lognormal": stats.norm}
TRUTH = {"scale": 2.5e5, "shape": 1.3, "celsius": 0.63}
WIDTH_IN_SDS = 2 * stats.norm.ppf(0.95)


def fitted(family="lognormal", seed=1):
    priors = {"scale": ex.LogNormal(1, 1), "shape": ex.LogNormal(1, 1), "celsius": ex.Normal(0, 1)}
    truth = ex.LifeModel("lognormal", priors, effects={"celsius": ex.Arrhenius(10)})
    celsius = np.repeat([40.0, 60, 80], [40, 20, 15])
    data = truth.simulate(75, TRUTH, end=5000, covariates={"celsius": celsius}, seed=seed)
    model = ex.LifeModel.default(data, family, effects={"celsius": ex.Arrhenius()})
    return model.fit(data).at(celsius=10)


@pytest.fixture(scope="module")
def post():
    return fitted()


def nearly_known(family, log_scale, slopes, sd=0.02):
    """Planning values so firm that the plan is the local one; a million units then swamp them."""
    priors = {"scale": ex.LogNormal(np.exp(log_scale), sd), "shape": ex.LogNormal(1, sd)}
    priors |= {name: ex.Normal(slope, sd) for name, slope in slopes.items()}
    model = ex.LifeModel(family, priors, effects={name: ex.Linear(0) for name in slopes})
    return model.fit(ex.LifeData([]))


def textbook_information(law, end, x, alive=lambda z: 1):
    """Of (mu, slope, log sigma) at sigma = 1, from the scores of failures and of survivors.

    With `alive`, units are also censored at random.
    """

    def outer(z, logs, density):
        slope = (logs(z + 1e-5) - logs(z - 1e-5)) / 2e-5
        score = np.array([slope, slope * x, slope * z + density])
        return score[:, None] * score[None]

    z = np.linspace(-25, min(end, 6), 4001)
    leaving = -np.gradient(alive(z) + 0 * z, z)
    inner = outer(z, law.logpdf, 1) * law.pdf(z) * alive(z)
    inner += outer(z, law.logsf, 0) * law.sf(z) * leaving
    return integrate.simpson(inner, x=z) + outer(z[-1], law.logsf, 0) * law.sf(end) * alive(end)


@pytest.mark.parametrize("family", LAWS)
def test_the_classical_optimum_where_the_posterior_adds_next_to_nothing(family):
    law, units = LAWS[family], 10**6
    c, top = np.array([1, 0, law.ppf(0.1)]), textbook_information(law, 1.0, 1.0)

    def variance(v):
        low = textbook_information(law, -5 + 6 * v[0], v[0])
        return c @ np.linalg.solve(units * (v[1] * low + (1 - v[1]) * top) + np.eye(3) / 4e-4, c)

    best = optimize.minimize(lambda v: np.log(variance(v)), [0.6, 0.7], method="Nelder-Mead")
    plan = ex.plan_accelerated_test(nearly_known(family, 5, {"x": -6}), units, 1, highest=1)
    assert [level["x"] for level in plan.levels] == approx([best.x[0], 1], abs=0.02)
    assert plan.units[0] / units == approx(best.x[1], abs=0.02)
    assert np.log(plan.width_after) == approx(WIDTH_IN_SDS * np.exp(best.fun / 2), rel=0.005)
    failing = [law.cdf(-5 + 6 * level["x"]) for level in plan.levels]
    assert plan.expected_failures == approx(np.multiply(failing, plan.units), rel=0.005)


def test_without_censoring_the_ends_share_the_units_as_extrapolation_needs():
    # Hoel and Levine (1964): in proportion to Lagrange's weights at use, here 2 and 1.
    post = nearly_known("lognormal", 0, {"x": -1}, sd=0.2)
    plan = ex.plan_accelerated_test(post, 30_000, 1e9, highest=2, lowest=1, share=0.5)
    assert plan.levels == [{"x": 1}, {"x": 2}]
    assert plan.units == approx([20_000, 10_000], rel=0.01)


def test_competing_modes_censor_each_other():
    law, units, lines = stats.gumbel_l, 10**6, [(5, -6), (4, -3.5)]
    posts = [nearly_known("weibull", mu, {"x": slope}) for mu, slope in lines]
    plan = ex.plan_accelerated_test(posts, units, 1, highest=1)
    rates = np.exp([-mu for mu, _ in lines])
    log_b10, variance = np.log(-np.log(0.9) / rates.sum()), 0
    for k, (mu, slope) in enumerate(lines):
        precision = np.eye(3) / 4e-4
        for level, count in zip(plan.levels, plan.units, strict=True):
            x = level["x"]
            own, other = mu + slope * x, lines[1 - k][0] + lines[1 - k][1] * x
            alive = stats.gumbel_l(other - own).sf
            precision += count * textbook_information(law, -own, x, alive)
        c = rates[k] / rates.sum() * np.array([1, 0, log_b10 - mu])
        variance += c @ np.linalg.solve(precision, c)
    assert np.log(plan.width_after) == approx(WIDTH_IN_SDS * variance**0.5, rel=0.01)


def criterion_of(post, hours, ladders):
    with np.errstate(all="ignore"):
        criterion = Criterion([post], hours, 0.1, ladders)
        places = itertools.product(*(range(len(steps)) for steps in ladders.values()))
        return criterion, criterion.rows(list(places))


@pytest.mark.parametrize(("units", "hours"), [(3, 5000), (30, 500), (30, 1e6), (60, 5000)])
def test_no_two_levels_and_no_allocation_do_better(post, units, hours):
    plan = ex.plan_accelerated_test(post, units, hours, highest=80)
    criterion, rows = criterion_of(post, hours, {"celsius": plan.curve[0]})
    tests = np.array(list(itertools.product(rows, rows, range(units + 1))))
    best = criterion.variances(tests[:, :2], np.c_[tests[:, 2], units - tests[:, 2]]).min()
    assert plan.width_after == approx(width_of(best), rel=1e-9)
    assert min(plan.curve[1]) == approx(plan.width_after) and len(plan.curve[0]) == STEPS + 1
    assert sum(plan.units) == sum(plan.compromise.units) == units
    assert plan.compromise.units[1] == round(units / 5) and len(plan.compromise.levels) == 3
    assert plan.compromise.width_after < plan.width_now


@pytest.mark.parametrize("slopes", [{"x": -3, "y": -4}, {"x": -3, "y": -2, "z": 1.5}])
def test_several_stresses_come_near_the_best_of_any_number_of_levels(slopes):
    post, units = nearly_known("weibull", 4, slopes, sd=0.5), 200
    plan = ex.plan_accelerated_test(post, units, 1, highest=dict.fromkeys(slopes, 1))
    steps = np.linspace(0, 1, 13 if len(slopes) == 2 else 6)
    criterion, rows = criterion_of(post, 1, dict.fromkeys(slopes, steps))
    shares = np.full(rows.size, 1 / rows.size)
    for _ in range(150):
        shares *= criterion.gains(rows, units * shares, rows)
        shares /= shares.sum()
    best = width_of(criterion.variances(rows[None], units * shares[None])[0])
    assert np.log(plan.width_after) == approx(np.log(best), rel=0.02)
    assert sum(plan.units) == sum(plan.compromise.units) == units


def test_the_planned_test_simulated_and_fitted_gives_the_promised_width(post):
    plan = ex.plan_accelerated_test(post, 100, 5000, highest=80)
    assert plan.width_now == approx(np.divide(*ex.decisions.b_life(post).interval(0.9)[::-1]), 0.01)
    celsius = np.repeat([level["celsius"] for level in plan.levels], plan.units)
    g, rng = 11604.518 * (1 / (celsius + 273.15) - 1 / 283.15), np.random.default_rng(0)
    draws, squares, failures = post.draws(60, seed=0), [], []
    for scale, shape, energy in zip(*(draws[name] for name in TRUTH), strict=True):
        lives = scale * np.exp(energy * g + rng.standard_normal(100) / shape)
        upper = np.where(lives < 5000, lives, np.inf)
        more = ex.LifeData.from_rows(
            np.minimum(lives, 5000), upper, covariates={"celsius": celsius}
        )
        low, high = ex.decisions.b_life(post.update(more), points=2048).interval(0.9)
        squares.append(np.log(high / low) ** 2)
        failures.append(more.n_failures)
    assert np.log(plan.width_after) == approx(np.mean(squares) ** 0.5, rel=0.06)
    assert sum(plan.expected_failures) == approx(np.mean(failures), abs=3 * stats.sem(failures))


@pytest.mark.parametrize("family", FAMILIES)
def test_every_family(family):
    plan = ex.plan_accelerated_test(fitted(family), 50, 5000, highest=80)
    assert 1 < plan.width_after < plan.width_now and np.isfinite(plan.curve).all()
    assert any("threshold" in words for words in plan.warnings) == (family == "weibull3")


def test_kept_work_is_not_given_to_another_fit_or_use(post):
    first = ex.plan_accelerated_test(post, 40, 5000, highest=80, lowest=30)
    for other in (fitted(seed=2), post.at(celsius=25)):
        plan = ex.plan_accelerated_test(other, 40, 5000, highest=80, lowest=30)
        assert plan.width_now != first.width_now
    again = ex.plan_accelerated_test(post, 40, 5000, highest={"celsius": 80}, lowest=30)
    assert pickle.loads(pickle.dumps(first)) == again


def test_warnings(post):
    assert ex.plan_accelerated_test(post, 50, 5000, highest=80).warnings == ()
    assert "above 80" in ex.plan_accelerated_test(post, 50, 5000, highest=120).warnings[0]
    useless = ex.plan_accelerated_test(post, 50, 1e-9, highest=80)
    assert "Hardly a failure" in useless.warnings[0]
    assert useless.width_after == approx(useless.width_now)


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"units": 2}, "units"),
        ({"hours": 0}, "hours"),
        ({"share": 1}, "share"),
        ({"highest": 10}, "highest"),
        ({"highest": np.nan}, "highest"),
        ({"highest": {"volts": 5}}, "highest"),
        ({"lowest": -300}, "lowest"),
        ({"column": "volts"}, "column"),
        ({"post": []}, "post"),
    ],
)
def test_bad_input(post, change, field):
    with pytest.raises(ex.InputError) as error:
        ex.plan_accelerated_test(**{"post": post, "units": 9, "hours": 9, "highest": 80} | change)
    assert error.value.field == field


def test_modes_under_different_conditions_are_refused(post):
    with pytest.raises(ex.InputError, match="same columns and use conditions"):
        ex.plan_accelerated_test([post, post.at(celsius=20)], 9, 9, highest=80)


def test_where_little_is_known_the_plan_says_so_and_is_no_worse_than_its_compromise():
    hours = np.array([300.0, 500, 700, 900, 1400])
    data = ex.LifeData.from_rows(hours, hours, covariates={"celsius": [80.0] * 5})
    post = ex.LifeModel.default(data, effects={"celsius": ex.Arrhenius()}).fit(data).at(celsius=20)
    plan = ex.plan_accelerated_test(post, 300, 5000, highest=80)
    assert "So little is known" in plan.warnings[0]
    assert plan.width_after <= plan.compromise.width_after and sum(plan.units) == 300
