"""Each family and population at fixed parameters, where the evidence is the likelihood."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import explorer as ex
from explorer.models.life import FAMILIES
from explorer.models.life.populations import POPULATIONS
from tests.life_model.cases import EVERY_KIND, LAWS, curves, gauss_grid, log_likelihood

FIRST = {"scale": 700.0, "shape": 1.7, "location": 500.0, "sd": 400.0, "threshold": 180.0}
SECOND = {"scale": 1600.0, "shape": 2.6, "location": 1500.0, "sd": 350.0}
MODELS = [
    (family, population)
    for family in LAWS
    for population, law in POPULATIONS.items()
    if family != "weibull3" or len(law.suffixes) == 1
]


def known(family, population):
    law = POPULATIONS[population]
    values = {"share": 0.4} if law.has_share else {}
    for suffix, own in zip(law.suffixes, (FIRST, SECOND), strict=False):
        values |= {name + suffix: own[name] for name in FAMILIES[family].parameters}
    return ex.LifeModel(family, values, population=population), *curves(family, population, values)


def test_every_built_in_family_has_a_scipy_twin():
    assert LAWS.keys() == FAMILIES.keys()


@pytest.mark.parametrize(("family", "population"), MODELS)
def test_likelihood_of_every_kind_of_row(family, population):
    model, cdf, pdf = known(family, population)
    rows = [EVERY_KIND.take([k]) for k in range(EVERY_KIND.lower.size)]
    right = [float(log_likelihood(row, cdf, pdf)) for row in rows]
    assert [model.fit(row).log_evidence for row in rows] == approx(right, abs=1e-9)
    assert model.fit(EVERY_KIND).log_evidence == approx(sum(right), abs=1e-9)


@pytest.mark.parametrize(("family", "population"), MODELS)
def test_predictive_of_known_parameters(family, population):
    model, cdf, pdf = known(family, population)
    post, t = model.fit(EVERY_KIND), np.array([20.0, 200, 700, 2000])
    assert (post.method, post.names) == ("exact", ())
    assert post.predictive.cdf(t) == approx(cdf(t), rel=1e-6)
    assert post.predictive.pdf(t) == approx(pdf(t), rel=1e-8)
    assert post.predictive.hazard(t) == approx(pdf(t) / (1 - cdf(t)), rel=1e-8)
    assert cdf(post.predictive.ppf(0.3)) == approx(0.3)
    assert cdf(ex.decisions.b_life(post).median()) == approx(0.1)


@pytest.mark.parametrize(("family", "population"), MODELS)
def test_simulated_lives_follow_the_law(family, population):
    model, cdf, _ = known(family, population)
    data = model.simulate(4000, end=1800, seed=1)
    assert data.n_units == 4000
    assert stats.binomtest(data.n_failures, 4000, cdf(1800)).pvalue > 1e-4
    assert stats.kstest(cdf(data.failures) / cdf(1800), "uniform").pvalue > 1e-4


@pytest.mark.parametrize("family", LAWS)
def test_neither_tail_cancels(family):
    model = known(family, "single")[0]
    law = LAWS[family](**model.priors)
    early, late = law.ppf(1e-7), law.isf(1e-12)
    assert model.fit(ex.LifeData(left=[early])).log_evidence == approx(np.log(1e-7), abs=1e-6)
    data = ex.LifeData.from_rows([late], [1.01 * late], entry=[0.99 * late])

    def mass(low, high):
        """From the density, since some of SciPy's own tails cancel."""
        x, weights = gauss_grid(np.log([low, high]), nodes=300)
        return weights @ (law.pdf(np.exp(x)) * np.exp(x))

    right = mass(late, 1.01 * late) / mass(0.99 * late, late * min(late / law.median(), 1e9))
    assert model.fit(data).log_evidence == approx(np.log(right), abs=1e-6)


def test_a_survivor_under_right_truncation_fails_before_it():
    model, cdf, _ = known("weibull", "single")
    data = ex.LifeData.from_rows([400], [np.inf], entry=[100], truncation=[900])
    right = (cdf(900) - cdf(400)) / (cdf(900) - cdf(100))
    assert model.fit(data).log_evidence == approx(np.log(right))


def test_first_failures_that_tie_are_taken_as_rounded():
    priors = {"threshold": ex.Beta(1, 1, 0, 10), "scale": 8.0, "shape": 0.4}
    post = ex.LifeModel("weibull3", priors).fit(ex.LifeData([10, 10, 10, 11, 15]))
    threshold = np.linspace(0, 10, 400_001)
    law = LAWS["weibull3"](threshold, 8.0, 0.4)
    heights = (law.cdf(10.5) - law.cdf(9.5)) ** 3 * law.pdf(11) * law.pdf(15) / 10
    assert post.log_evidence == approx(np.log(np.trapezoid(heights, threshold)), abs=1e-3)
    assert any("taken as rounded" in warning for warning in post.warnings)
