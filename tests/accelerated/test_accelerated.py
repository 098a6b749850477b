"""Accelerated tests, against brute force and the truth of simulations."""

import pickle

import numpy as np
import pytest
from scipy import optimize, stats

import explorer as ex
from explorer.analyses.accelerated.modes import data_by_mode

ARRHENIUS, USE = {"Celsius": ex.Arrhenius()}, {"Celsius": 55}


def g(celsius):
    return 11604.518 / (np.asarray(celsius) + 273.15)


def observed(lives, end=np.inf, causes=None, **covariates):
    failed = lives < end
    named = causes is not None and [c if f else None for c, f in zip(causes, failed, strict=True)]
    lower, upper = np.minimum(lives, end), np.where(failed, lives, np.inf)
    return ex.LifeData.from_rows(lower, upper, causes=named or None, covariates=covariates)


def weibull_fit(data, columns):
    """Maximum likelihood by SciPy: log scale, slopes, log shape, and the log likelihood."""
    design = np.column_stack([np.ones(data.lower.size), *(c - np.mean(c) for c in columns)])

    def loss(p):
        law = stats.weibull_min(np.exp(p[-1]), scale=np.exp(design @ p[:-1]))
        logs = np.where(data.is_failure, law.logpdf(data.lower), law.logsf(data.lower))
        return -data.count @ logs

    start = [*np.linalg.lstsq(design, np.log(data.lower))[0], 0]
    found = optimize.minimize(loss, start, method="BFGS")
    return found.x, -found.fun


@pytest.fixture(scope="module")
def capacitors():
    return ex.fit_accelerated_test(ex.examples.capacitor_test())


@pytest.fixture(scope="module")
def two_modes():
    """Wear leads on test, and corrosion in use."""
    rng, celsius = np.random.default_rng(1), np.repeat([90.0, 120, 150], 150)
    shift = g(celsius) - g(120)
    wear = 1000 * np.exp(1.0 * shift) * rng.weibull(3, celsius.size)
    rust = 2500 * np.exp(0.3 * shift) * rng.weibull(1.5, celsius.size)
    causes = np.where(wear < rust, "wear", "rust").tolist()
    return observed(np.minimum(wear, rust), 6000, causes, Celsius=celsius)


def test_the_life_at_use_agrees_with_maximum_likelihood(capacitors):
    data = capacitors.data
    x = g(data.covariates["Celsius"])
    (level, energy, log_shape), _ = weibull_fit(data, [x])
    b10 = np.exp(level + energy * (g(55) - x.mean())) * (-np.log(0.9)) ** np.exp(-log_shape)
    assert ex.decisions.b_life(capacitors.at(USE)).median() == pytest.approx(b10, rel=0.05)
    assert capacitors.warnings(USE) == ()
    assert capacitors.distance(USE)["Celsius"] == pytest.approx((g(55) - g(85)) / (g(85) - g(145)))
    assert capacitors.distance({"Celsius": 100}) == {"Celsius": 0}


def test_the_acceleration_factor_is_the_laws(capacitors):
    energies = capacitors.posteriors["all"]["Celsius"].ppf([0.05, 0.5, 0.95])
    factor = capacitors.acceleration_factor({"Celsius": 125}, USE).ppf([0.05, 0.5, 0.95])
    assert factor == pytest.approx(np.exp(energies * (g(55) - g(125))), rel=0.01)


@pytest.mark.parametrize(
    ("heading", "convert"),
    [("Temp (°F)", lambda c: c * 1.8 + 32), ("Kelvin", lambda c: c + 273.15)],
)
def test_the_unit_of_temperature_changes_nothing(capacitors, heading, convert):
    data = capacitors.data
    other = data.replace(covariates={heading: convert(data.covariates["Celsius"])})
    life = ex.decisions.b_life(ex.fit_accelerated_test(other).at({heading: convert(55)}))
    assert life.median() == pytest.approx(ex.decisions.b_life(capacitors.at(USE)).median(), 1e-4)


def test_the_level_that_breaks_the_line_is_named_and_can_be_left_out(capacitors):
    data = ex.examples.capacitor_test(overstressed=True)
    test = ex.fit_accelerated_test(data, family="weibull")
    check, celsius = test.line_checks["all"], data.covariates["Celsius"]
    assert [level.conditions for level in check.suspects] == [{"Celsius": 175}]
    assert test.warnings(USE)[0].startswith("175 °C breaks the life-stress line")
    freed, _ = weibull_fit(data, [g(celsius), 1.0 * (celsius == 175)])
    assert check.estimates["175 °C"][0] == pytest.approx(np.exp(freed[2]), rel=1e-3)
    mended = ex.fit_accelerated_test(data, leave_out={"Celsius": 175})
    assert mended.data == capacitors.data


def test_three_levels_cannot_say_which_is_off_the_line():
    celsius = np.repeat([80.0, 110, 140], 40)
    lives = np.exp(0.7 * (g(celsius) - g(110))) * np.random.default_rng(2).weibull(2, 120)
    test = ex.fit_accelerated_test(observed(lives / np.where(celsius > 130, 6, 1), Celsius=celsius))
    assert len(test.line_checks["all"].suspects) == 3
    assert "may be at 80 °C, 110 °C or 140 °C" in test.warnings(USE)[0]


def test_the_level_with_another_shape_is_named():
    volts, rng = np.repeat([10.0, 20, 30, 40], 40), np.random.default_rng(3)
    lives = 1e6 / volts**3 * rng.weibull(np.where(volts == 20, 0.8, 3))
    check = ex.fit_accelerated_test(observed(lives, Volts=volts)).shape_checks["all"]
    assert [level.label for level in check.suspects] == ["Volts 20"]
    own = stats.weibull_min.fit(lives[volts == 20], floc=0)[0]
    assert check.estimates["Volts 20"][0] == pytest.approx(own, rel=1e-3)


def test_failures_at_one_level_leave_the_slope_to_the_prior(capacitors):
    early = capacitors.data.stopped_at(150)
    test = ex.fit_accelerated_test(early)
    assert "the prior decides the slope" in test.warnings(USE)[0]
    assert test.line_checks["all"].p_value is None
    assert test.distance(USE)["Celsius"] == np.inf
    assert ex.fit_accelerated_test(early, priors={"Celsius": 0.75}).warnings(USE) == ()


@pytest.mark.parametrize("prior", [1.1, ex.Normal(1.1, 0.03)])
def test_a_prior_that_the_test_contradicts(capacitors, prior):
    test = ex.fit_accelerated_test(capacitors.data, priors={"Celsius": prior})
    assert any("conflict" in warning for warning in test.warnings(USE))


def test_stresses_that_moved_together_are_not_told_apart(capacitors):
    celsius = capacitors.data.covariates["Celsius"]
    data = capacitors.data.replace(covariates={"Celsius": celsius, "Volts": celsius / 10})
    warnings = ex.fit_accelerated_test(data).warnings({"Celsius": 55, "Volts": 12})
    assert any(warning.startswith("The prior decides") for warning in warnings)


def test_three_stresses_and_groups():
    rng, size = np.random.default_rng(4), 400
    columns = {"Celsius": [70.0, 100], "Volts": [5.0, 10], "Humidity": [50.0, 85]}
    x = {name: rng.choice(values, size) for name, values in columns.items()}
    maker = rng.choice(["A", "B"], size)
    logs = 0.6 * (g(x["Celsius"]) - g(85)) - 2 * np.log(x["Volts"]) - 0.03 * x["Humidity"]
    data = observed(np.exp(logs + 0.5 * (maker == "B")) * rng.weibull(2, size), Maker=maker, **x)
    effects = ARRHENIUS | {"Volts": ex.PowerLaw(), "Humidity": ex.Linear(), "Maker": ex.Groups()}
    post = ex.fit_accelerated_test(data, effects, "weibull").posteriors["all"]
    for name, truth in {"Celsius": 0.6, "Volts": 2, "Humidity": -0.03, "Maker[B]": 0.5}.items():
        assert abs(post[name].mean() - truth) < 3.5 * post[name].std() < abs(truth)
    pooled = ex.fit_accelerated_test(data, family="weibull")
    assert "differ in 'Maker'" in " ".join(pooled.warnings(dict.fromkeys(columns, 9)))


def test_each_mode_has_its_own_law(two_modes):
    test = ex.fit_accelerated_test(two_modes, family="weibull")
    for mode, energy in {"wear": 1.0, "rust": 0.3}.items():
        law = test.posteriors[mode]["Celsius"]
        assert abs(law.mean() - energy) < 3.5 * law.std() < 0.3
    # Independent draws of each mode give the system's B10 by another route.
    modes, totals = test.modes_at(USE), []
    draws = [post.draws(4000, seed) for seed, post in enumerate(modes.values())]
    ages = np.geomspace(100, 1e5, 2000)
    for d in draws:
        totals.append((ages[:, None] / d["scale"]) ** d["shape"])
    b10 = ages[np.argmax(sum(totals) > -np.log(0.9), axis=0)]
    found = ex.decisions.b_life(test.at(USE)).ppf([0.05, 0.5, 0.95])
    assert found == pytest.approx(np.quantile(b10, [0.05, 0.5, 0.95]), rel=0.04)
    cured = ex.decisions.b_life(ex.decisions.remove_cause(test.at(USE), "rust"), points=1024)
    assert cured.median() == pytest.approx(ex.decisions.b_life(modes["wear"]).median(), rel=0.01)


def test_the_modes_points_are_not_paired():
    """Two like modes: paired points would leave the sum's doubt as wide as one mode's."""
    rng, celsius = np.random.default_rng(5), np.tile(np.repeat([100.0, 140], 30), 2)
    lives = np.tile(rng.weibull(2, 60), 2) * np.exp(0.5 * (g(celsius) - g(120)))
    data = observed(lives, causes=["a"] * 60 + ["b"] * 60, Celsius=celsius)
    hazards = ex.fit_accelerated_test(data).at(USE).lives(1024).cumulative_hazard_by_cause
    assert abs(stats.spearmanr(*hazards(np.array([5.0]))[..., 0]).statistic) < 0.15


def test_modes_that_cannot_be_fitted_apart_are_pooled_with_a_warning(two_modes):
    row = int(np.argmax(two_modes.is_failure))
    masked = two_modes.replace(causes=[*two_modes.causes[:row], None, *two_modes.causes[row + 1 :]])
    test = ex.fit_accelerated_test(masked, family="weibull")
    assert f"since row {row + 1} does not name one mode" in " ".join(test.warnings(USE))
    with pytest.raises(ex.InputError, match="cannot be fitted apart"):
        ex.fit_accelerated_test(masked, modes={"wear": {"family": "gamma"}})


def test_a_modes_whole_record_is_used():
    data = ex.read_life_data(b"Celsius,A_hours,A_event,B_hours,B_event\n"
                             b"100,5,Fail,9,Fail\n120,4,Censor,3,Fail\n")  # fmt: skip
    modes = data_by_mode(data)
    assert (modes["A"].failures.tolist(), modes["A"].suspensions.tolist()) == ([5], [4])
    assert sorted(modes["B"].failures) == [3, 9]


def test_it_pickles(capacitors):
    assert pickle.loads(pickle.dumps(capacitors)).warnings(USE) == ()


@pytest.mark.parametrize(
    ("text", "options", "reason"),
    [
        ("Hours,Volts\n5,10\n7,0\n9,20\n", {}, "Row 3, column 'Volts': 0 is not above 0"),
        ("Hours,Volts\n5,10\n7,20\n9,\n", {}, "Row 4, column 'Volts': the value is missing"),
        ("Hours,Temp\n5,10\n7,20\n", {}, "Is 'Temp' in °C, °F or K"),
        ("Hours\n5\n7\n", {}, "No heading names a stress"),
        ("Hours,Volts\n5,10\n7,20\n", {"leave_out": {"Volts": 3}}, "No unit ran at Volts 3"),
        ("Hours\n5\n7\n", {"effects": dict.fromkeys("abcd", ex.Linear())}, "1 to 3 stresses"),
    ],
)
def test_bad_input(text, options, reason):
    with pytest.raises(ex.InputError, match=reason):
        ex.fit_accelerated_test(ex.read_life_data(text.encode()), **options)


def test_use_conditions_are_never_assumed(capacitors):
    with pytest.raises(ex.InputError, match="need a value of 'Celsius'"):
        capacitors.at()
