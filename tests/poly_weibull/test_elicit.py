import math
import pickle

import numpy as np
import pytest
from scipy import integrate, special

import explorer as ex
from explorer.models.poly_weibull.priors import elicit
from tests.poly_weibull.cases import REFERENCE, example_2_2

CASE = REFERENCE["example_1_3_elicitation"]
BY_QUANTILES = [elicit.from_scale_quantiles, elicit.from_life_quantiles]
SHAPES = [
    0.4,
    3.0,
    ex.Discrete([0.8, 1.5, 4], [1, 2, 1]),
    ex.Beta(0.6, 0.8, 0.5, 3),
    ex.Gamma(15, 14, shift=1),
    ex.LogNormal(1, 0.8, shift=0.5),
]


def over_shape(cause, function):
    """E function(β), by SciPy's adaptive quadrature over the prior's probability."""
    shape = cause.shape
    if isinstance(shape, float):
        return function(shape)
    if isinstance(shape, ex.Discrete):
        return np.dot(shape.weights, function(np.array(shape.values)))
    edges = special.ndtr(np.linspace(-8, 8, 41))
    parts = integrate.tanhsinh(lambda u: function(shape.ppf(u)), edges[:-1], edges[1:], maxlevel=4)
    return parts.integral.sum()


def probability_below(way, cause, time):
    def given(shape):
        log_load = shape * math.log(time / cause.reference) - math.log(cause.b)
        if way is elicit.from_scale_quantiles:
            return special.gammaincc(cause.a, np.exp(np.minimum(-log_load, 700)))
        return -np.expm1(-cause.a * np.logaddexp(0, log_load))

    return over_shape(cause, given)


def mean_and_sd(cause):
    first, second = (
        over_shape(cause, lambda s, k=k: cause.b ** (k / s) * special.poch(cause.a, -k / s))
        for k in (1, 2)
    )
    return cause.reference * first, cause.reference * math.sqrt(second - first**2)


@pytest.mark.parametrize("number", [1, 2])
@pytest.mark.parametrize("way", ["from_mean_and_sd", "from_scale_quantiles", "from_life_quantiles"])
def test_example_1_3(number, way):
    right, shape = CASE["right"][f"cause{number}"][way], example_2_2()[0].causes[number - 1].shape
    given = right["given"]
    statement = given if isinstance(given, list) else [{float(q): t for q, t in given.items()}]
    cause = getattr(elicit, way)(shape, *statement, reference=1, name="x")
    assert (cause.a, cause.b) == pytest.approx((right["a"], right["b"]), rel=1e-4)
    assert (cause.shape, cause.name, cause.reference) == (shape, "x", 1)


@pytest.mark.parametrize("shape", SHAPES, ids=repr)
@pytest.mark.parametrize("way", BY_QUANTILES)
def test_a_statement_of_quantiles_or_its_nearest_comes_true(way, shape):
    rng = np.random.default_rng(0)
    for reference in (None, 1.0, 700.0):
        levels = rng.uniform(0.01, 0.4), rng.uniform(0.5, 0.99)
        quantiles = {levels[0]: 500, levels[1]: 500 * math.exp(rng.lognormal(0.5, 1))}
        try:
            cause = way(shape, quantiles, reference=reference)
        except elicit.NoSolution as error:
            quantiles = error.nearest["quantiles"]
            cause = way(shape, quantiles, reference=reference)
        for level, time in quantiles.items():
            assert probability_below(way, cause, time) == pytest.approx(level, abs=2e-5)


@pytest.mark.parametrize("shape", SHAPES, ids=repr)
@pytest.mark.parametrize(("sd", "reference"), [(10, 500), (300, None), (2000, 1), (1e5, None)])
def test_a_statement_of_moments_or_its_nearest_comes_true(shape, sd, reference):
    try:
        cause = elicit.from_mean_and_sd(shape, 1000, sd, reference=reference)
    except elicit.NoSolution as error:
        sd = error.nearest["sd"]
        cause = elicit.from_mean_and_sd(shape, 1000, sd, reference=reference)
    assert mean_and_sd(cause) == pytest.approx((1000, sd), rel=1e-4)


def test_the_narrowest_life_is_that_of_a_known_scale():
    with pytest.raises(elicit.NoSolution, match="scale is known exactly") as caught:
        elicit.from_life_quantiles(1.0, {0.1: 500, 0.9: 4000})
    low, high = caught.value.nearest["quantiles"].values()
    least_ratio = math.log(0.1) / math.log(0.9)
    assert least_ratio < high / low < 1.03 * least_ratio
    assert low * high == pytest.approx(500 * 4000, rel=0.01)
    assert f"{low:,g} and {high:,g}" in str(caught.value)
    assert pickle.loads(pickle.dumps(caught.value)).nearest == caught.value.nearest


@pytest.mark.parametrize(
    ("sd", "word", "beyond"), [(100, "smallest", 0.98), (1e5, "largest", 1.02)]
)
def test_the_nearest_sd_is_at_the_limit(sd, word, beyond):
    shape = ex.Gamma(15, 14, shift=1)
    with pytest.raises(elicit.NoSolution, match=word) as caught:
        elicit.from_mean_and_sd(shape, 2000, sd, reference=1)
    with pytest.raises(elicit.NoSolution):
        elicit.from_mean_and_sd(shape, 2000, beyond * caught.value.nearest["sd"], reference=1)


@pytest.mark.parametrize("way", BY_QUANTILES)
def test_too_wide_a_range_gives_the_widest(way):
    with pytest.raises(elicit.NoSolution, match="widest") as caught:
        way(ex.Gamma(20, 4), {0.4: 1, 0.6: 1e9})
    assert way(ex.Gamma(20, 4), **caught.value.nearest).a == pytest.approx(0.05, rel=0.03)


@pytest.mark.parametrize("shape", [ex.Gamma(9, 4), ex.LogNormal(2, 0.3), ex.Beta(3, 3, 0, 4)])
def test_moments_need_a_lower_bound_on_the_shape(shape):
    with pytest.raises(elicit.NoSolution, match="lower bound") as caught:
        elicit.from_mean_and_sd(shape, 1000, 900)
    cause = elicit.from_mean_and_sd(**({"mean": 1000, "sd": 900} | caught.value.nearest))
    assert cause.shape.mean() == pytest.approx(shape.mean(), rel=0.06)


def test_the_nearest_is_solvable_where_a_hardly_matters():
    shape = ex.LogNormal(8.5, 1.35, shift=1.5)
    with pytest.raises(elicit.NoSolution) as caught:
        elicit.from_mean_and_sd(shape, 3e7, 3e8, reference=1.55e8)
    cause = elicit.from_mean_and_sd(shape, 3e7, reference=1.55e8, **caught.value.nearest)
    assert mean_and_sd(cause) == pytest.approx((3e7, caught.value.nearest["sd"]), rel=1e-4)


def test_the_default_reference_is_free_of_the_unit():
    hours, days = (
        elicit.from_life_quantiles(ex.LogNormal(2, 0.3), {0.1: 500 / per, 0.9: 4000 / per})
        for per in (1, 24)
    )
    assert (days.a, days.b, 24 * days.reference) == pytest.approx(
        (hours.a, hours.b, hours.reference)
    )


@pytest.mark.parametrize(
    ("quantiles", "advice"),
    [
        ([500, 4000], "map two probabilities"),
        ({10: 500, 90: 4000}, "between 0 and 1"),
        ({0.1: -1, 0.9: 4000}, "greater than 0"),
        ({0.1: 4000, 0.9: 500}, "swap"),
        ({1e-9: 500, 0.9: 4000}, "at least"),
    ],
)
def test_bad_statements_say_how_to_mend_them(quantiles, advice):
    with pytest.raises(ex.InputError, match=advice):
        elicit.from_life_quantiles(2, quantiles)


def test_a_b_that_would_overflow_is_refused():
    with pytest.raises(ex.InputError, match="reference time"):
        elicit.from_scale_quantiles(80, {0.1: 1e9, 0.9: 1.1e9}, reference=1)
