"""A prior in words: it says what was typed, and its posterior is that of brute force."""

import pickle

import numpy as np
import pytest
from scipy import stats

import explorer as ex
from explorer.analyses.stated_prior import agreement, stated_prior

NEW = ex.LifeData([410, 560, 780, 950], [1000] * 8, unit="hours")
OLD = ex.LifeData([300, 450, 500, 820, 900], [600] * 3 + [1200] * 2, unit="hours")
INSPECTED = ex.LifeData([700], [900] * 4, left=[400], intervals=[(400, 800)])
ENDS = [0.05, 0.95]
HAZARD = -np.log(0.9)


def with_modes(data, *names):
    return data.replace(causes=[*names, *[None] * (data.lower.size - len(names))])


MODES = with_modes(NEW, "seal", "wear", "wear", "wear")


def b10(post):
    return ex.decisions.b_life(post, 0.1, points=16384).ppf(ENDS)


def log_likelihood(data, law):
    """`law` is a SciPy distribution whose parameters end in an axis of length 1."""
    exact, spans = data.is_failure, ~data.is_failure
    chances = law.sf(data.lower[spans]) - law.sf(data.upper[spans])
    return law.logpdf(data.lower[exact]).sum(-1) + np.log(chances + 1e-300).sum(-1)


def brute_force(log_posterior):
    """The evidence, and the mean of log B10, on a grid of the shape and log B10."""
    x, y = np.linspace(-2.5, 3.5, 161), np.linspace(2, 10, 321)
    shape, life = np.exp(np.meshgrid(x, y))[..., None]
    with np.errstate(all="ignore"):
        mass = np.nan_to_num(np.exp(log_posterior(shape, life))) * (x[1] - x[0]) * (y[1] - y[0])
    return np.log(mass.sum()), mass.sum(axis=1) @ y / mass.sum()


def weibull(shape, life):
    return stats.weibull_min(shape, scale=life / HAZARD ** (1 / shape))


def log_normal(values, low, high):
    sd = np.log(high / low) / 2 / stats.norm.ppf(0.95)
    return stats.norm.logpdf(np.log(values[..., 0]), np.log(low * high) / 2, sd)


def mean_log_b10(post):
    return np.log(ex.decisions.b_life(post, 0.1, points=16384).values).mean()


@pytest.mark.parametrize("model", ["weibull", "lognormal", "frechet", "gamma"])
@pytest.mark.parametrize("shape", [None, (1.5, 3)])
def test_the_priors_range_is_the_one_typed(model, shape):
    prior = stated_prior(NEW, model, shape=shape, b_life=(2000, 9000)).fit(ex.LifeData())
    assert b10(prior) == pytest.approx([2000, 9000], rel=3e-3)
    if shape:
        assert prior["beta1" if model == "weibull" else "shape"].ppf(ENDS) == pytest.approx(
            shape, rel=1e-4
        )


def test_a_range_changes_nothing_else():
    weak = ex.PolyWeibull.default(MODES).causes
    seal, wear = stated_prior(MODES, shape=(1.5, 3), mode="wear").causes
    assert seal == weak[0]
    assert (wear.a, wear.b, wear.reference) == (weak[1].a, weak[1].b, weak[1].reference)
    assert stated_prior(MODES, b_life=(200, 900), mode="wear").causes[1].shape == weak[1].shape


@pytest.mark.parametrize("data", [NEW, INSPECTED, ex.LifeData(suspensions=[500] * 9)])
def test_a_b_life_against_brute_force(data):
    post = stated_prior(data, shape=(1, 4), b_life=(200, 900)).fit(data)
    right = brute_force(
        lambda shape, life: (
            log_normal(shape, 1, 4)
            + log_normal(life, 200, 900)
            + log_likelihood(data, weibull(shape, life))
        )
    )
    assert (post.log_evidence, mean_log_b10(post)) == pytest.approx(right, abs=1e-3)


@pytest.mark.parametrize("ends", [(7, 7000), (900, 2700), (330, 333)])
def test_a_b_life_beyond_the_data_makes_no_false_peak(ends):
    lives = 100 * np.random.default_rng(0).weibull(8, 300)
    data = ex.LifeData(lives).replace(entry=lives / 3)
    right = ex.LifeModel.default(data, priors={"B10": ex.between(*ends)}).fit(data)
    post = stated_prior(data, b_life=ends).fit(data)
    assert post.log_evidence == pytest.approx(right.log_evidence, abs=1e-4)


def test_a_recorded_mode_is_a_weibull_to_which_the_others_are_suspensions():
    said = {"shape": (1.5, 3), "b_life": (300, 700)}
    post = stated_prior(MODES, mode="wear", **said).fit(MODES)
    alone = ex.LifeData([560, 780, 950], [410] + [1000] * 8)
    right = stated_prior(alone, **said).fit(alone)
    assert post["theta2"].ppf(ENDS) == pytest.approx(right["theta1"].ppf(ENDS), rel=0.02)


def test_a_hidden_cause_against_draws_of_the_prior():
    data = ex.LifeData([20, 90, 200, 410, 560, 600, 700, 780, 800, 870, 950], [1000] * 8)
    early, rng = ex.Cause(0.5, 2, 10, reference=1000), np.random.default_rng(0)
    wear = ex.Cause.from_b_life(ex.between(2, 5), 0.1, ex.between(300, 900))
    shape, life = (law.ppf(rng.random((100_000, 1))) for law in (wear.shape, wear.b_life[1]))
    first = rng.gamma(2, 0.1, shape.shape) * (data.lower / 1000) ** 0.5
    second = HAZARD * (data.lower / life) ** shape
    hazards = ((0.5 * first + shape * second) / data.lower)[:, data.is_failure]
    weights = hazards.prod(axis=1) * np.exp(-(first + second).sum(axis=1))
    post = ex.PolyWeibull([early, wear]).fit(data)
    assert post.log_evidence == pytest.approx(np.log(weights.mean()), abs=0.02)
    assert post["beta2"].mean() == pytest.approx(weights @ shape[:, 0] / weights.sum(), rel=0.01)


@pytest.mark.parametrize(
    ("model", "earlier", "weight"),
    [("weibull", OLD, 0.5), ("weibull", INSPECTED, 0.137), ("lognormal", OLD, 0.3)],
)
def test_a_power_prior_against_brute_force(model, earlier, weight):
    def law(shape, life):
        scale = life * np.exp(-stats.norm.ppf(0.1) / shape)
        return weibull(shape, life) if model == "weibull" else stats.lognorm(1 / shape, scale=scale)

    def log_prior(shape, life):
        initial = log_normal(shape, 0.7, 5) + log_normal(life, 100, 2000)
        return initial + weight * log_likelihood(earlier, law(shape, life))

    said = {"shape": (0.7, 5), "b_life": (100, 2000), "earlier": earlier, "weight": weight}
    post = stated_prior(NEW, model, **said).fit(NEW)
    total, mean = brute_force(lambda *at: log_prior(*at) + log_likelihood(NEW, law(*at)))
    right = total - brute_force(log_prior)[0], mean
    assert (post.log_evidence, mean_log_b10(post)) == pytest.approx(right, abs=1e-3)
    assert post.data == NEW


@pytest.mark.parametrize(
    ("data", "earlier", "rel"),
    [
        (NEW, OLD, 1e-3),
        (NEW, OLD.replace(entry=OLD.lower / 3), 1e-3),
        (MODES, with_modes(OLD, "seal", "seal", "wear", "wear", "wear"), 1e-3),
        (MODES, with_modes(OLD, "seal", None, "wear", None, "wear"), 0.03),
    ],
)
def test_half_of_the_data_twice_is_the_data_once(data, earlier, rel):
    post = stated_prior(data, earlier=earlier + earlier, weight=0.5).fit(data)
    right = ex.PolyWeibull.default(data).fit(data + earlier)
    assert post["beta1"].ppf(ENDS) == pytest.approx(right["beta1"].ppf(ENDS), rel=rel)
    assert post.expected_failures().sum() == pytest.approx(4)
    assert pickle.loads(pickle.dumps(post))["beta1"].median() == post["beta1"].median()


def test_no_weight_is_no_prior():
    post = stated_prior(NEW, earlier=OLD, weight=0).fit(NEW)
    assert b10(post) == pytest.approx(b10(ex.PolyWeibull.default(NEW).fit(NEW)))


@pytest.mark.parametrize("factor", [1, 0.3])
def test_the_conflict_is_the_likelihood_ratio_test(factor):
    def best(data):
        return ex.LifeModel.default(data).maximum_likelihood(data).log_likelihood

    earlier = OLD.replace(lower=factor * OLD.lower, upper=factor * OLD.upper)
    right = stats.chi2.sf(2 * (best(NEW) + best(earlier) - best(NEW + earlier)), 2)
    found = agreement(NEW, earlier)
    assert found.p_value == pytest.approx(right, rel=0.05)
    assert ("conflicts" in found.warning()) == (factor != 1)


@pytest.mark.parametrize(
    ("data", "said", "words"),
    [
        (NEW, {"shape": (3, 1.5)}, "must rise"),
        (NEW, {"shape": 2}, "a range"),
        (NEW, {"model": "exponential", "shape": (1, 2)}, "has no shape"),
        (NEW, {"model": "mixture", "mode": "part 1", "b_life": (1, 2)}, "takes no range"),
        (MODES, {"shape": (1, 2)}, "one of 'seal', 'wear'"),
        (MODES, {"earlier": with_modes(OLD, "rust")}, "'rust'"),
        (NEW, {"earlier": OLD.replace(unit="days")}, "in days"),
        (NEW, {"earlier": OLD, "weight": 1.5}, "from 0 to 1"),
    ],
)
def test_what_cannot_be_said_is_refused(data, said, words):
    with pytest.raises(ex.InputError, match=words):
        stated_prior(data, **said)
