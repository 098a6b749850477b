"""The default priors: the same in any unit, and deaf to rows that say nothing."""

import numpy as np
import pytest
from pytest import approx

import explorer as ex
from tests.life_model.cases import EVERY_KIND, LAWS, in_unit

MODELS = [(family, "single") for family in LAWS] + [
    ("weibull", population) for population in ("defective", "mixture", "defective+wear-out")
]
AGES = [400, 700, 900, 1300]
#: Each unit is inspected once, so no failure is timed at all.
INSPECTED = ex.LifeData.from_rows([0] * 4 + AGES, AGES + [np.inf] * 4, [1, 5, 12, 18, 19, 15, 8, 2])
TIMED = ex.LifeData([310, 420, 530, 760, 1190], [600, 1500])


def default_fit(data, family="weibull", population="single"):
    return ex.LifeModel.default(data, family, population=population).fit(data)


@pytest.mark.parametrize(("family", "population"), MODELS)
def test_the_unit_does_not_matter(family, population):
    post, moved = (default_fit(in_unit(EVERY_KIND, k), family, population) for k in (1, 3.6e9))
    error = 1e-6 + 4 * post.log_evidence_error
    jacobian = EVERY_KIND.n_failures * np.log(3.6e9)
    assert moved.log_evidence + jacobian == approx(post.log_evidence, abs=error)
    assert moved.predictive.cdf(3.6e9 * 500) == approx(post.predictive.cdf(500), rel=error)


@pytest.mark.parametrize("data", [INSPECTED, TIMED, ex.LifeData(suspensions=[5, 8])])
@pytest.mark.parametrize(("family", "population"), MODELS)
def test_a_unit_seen_at_a_tiny_age_moves_no_default(family, population, data):
    before, after = (
        ex.LifeModel.default(rows, family, population=population)
        for rows in (data, data + ex.LifeData(suspensions=[1e-9]))
    )
    assert numbers(after) == approx(numbers(before), rel=1e-6)


@pytest.mark.parametrize("data", [INSPECTED, TIMED])
@pytest.mark.parametrize(("family", "population"), MODELS)
def test_a_unit_found_failed_at_a_huge_age_moves_no_default(family, population, data):
    before, after = (
        ex.LifeModel.default(rows, family, population=population)
        for rows in (data, data + ex.LifeData(left=[1e12]))
    )
    assert numbers(after) == approx(numbers(before), rel=1e-9)


def numbers(model):
    """The age in a hazard's name, and each prior's range."""
    ages = [float(name[2:-1]) for name in model.priors if name.startswith("H(")]
    return [*ages, *(end for prior in model.priors.values() for end in prior.interval())]


@pytest.mark.parametrize("family", ["weibull", "lognormal", "gamma", "normal"])
def test_a_unit_found_failed_at_a_huge_age_moves_no_answer(family):
    before, after = (
        default_fit(d, family) for d in (INSPECTED, INSPECTED + ex.LifeData(left=[1e9]))
    )
    assert after.predictive.ppf([0.1, 0.9]) == approx(before.predictive.ppf([0.1, 0.9]), rel=1e-5)


@pytest.mark.parametrize("family", [family for family in LAWS if family != "weibull3"])
def test_the_default_is_weak(family):
    data = ex.LifeData(LAWS["gamma"](200, 3).ppf((np.arange(200) + 0.5) / 200))
    model = ex.LifeModel.default(data, family)
    post, ml = model.fit(data), model.maximum_likelihood(data)
    for name in post.names:
        assert post[name].cdf(ml.interval(name, 0.8)) == approx([0.1, 0.9], abs=0.05)


def test_stated_priors_replace_the_defaults():
    priors = ex.LifeModel.default(TIMED, priors={"B10": ex.between(100, 500)}).priors
    assert priors == {
        "B10": ex.between(100, 500),
        "shape": ex.LifeModel.default(TIMED).priors["shape"],
    }


def test_there_is_no_default_without_data():
    with pytest.raises(ex.InputError, match="empty"):
        ex.LifeModel.default(ex.LifeData())
