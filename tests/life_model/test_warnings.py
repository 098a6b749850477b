"""Each warning comes once where it is due, and none on sound data."""

import numpy as np
import pytest

import explorer as ex
from tests.life_model.cases import LAWS, censored

TIMES = LAWS["weibull"](1000, 2).ppf((np.arange(20) + 0.5) / 20)
X = np.arange(20.0) % 2
STRESSED = censored(TIMES, np.inf, covariates={"x": X})
HALF_QUIET = censored(TIMES * 1e3**X, 3000, covariates={"x": X})


@pytest.mark.parametrize("family", LAWS)
def test_sound_data_has_none(family):
    data = censored(TIMES, 1400)
    assert ex.LifeModel.default(data, family).fit(data).warnings == ()


@pytest.mark.parametrize(
    ("data", "options", "words"),
    [
        (ex.LifeData(suspensions=[5, 8]), {}, "No unit has failed"),
        (ex.LifeData(left=[5, 8]), {}, "Every unit was found failed"),
        (ex.LifeData([3, 3], [5]), {}, "only one time"),
        (ex.LifeData(TIMES), {"priors": {"scale": ex.between(1, 2)}}, "fitted far better"),
        (ex.LifeData(TIMES), {"priors": {"shape": ex.Beta(1, 1, 8, 9)}}, "fitted far better"),
        (
            ex.LifeData(TIMES),
            {"priors": {"scale": ex.between(1, 2), "shape": 2}},
            "puts scale above",
        ),
        (ex.LifeData(TIMES), {"priors": {"shape": ex.between(20, 30)}}, "puts shape below"),
        (ex.LifeData(TIMES), {"priors": {"B10": ex.between(1, 1.3), "shape": 2}}, "puts B10 above"),
        (HALF_QUIET, {"effects": {"x": ex.Groups()}}, "No unit failed in 1"),
        (HALF_QUIET, {"effects": {"x": ex.Linear()}}, "only one value of 'x'"),
        (STRESSED, {"effects": {"x": ex.Linear(-3)}}, "Life at -3 rests"),
        (STRESSED, {}, "pools units that differ in 'x'"),
        (censored(TIMES[8:], np.inf, entry=[600] * 12), {}, "watched before the age 600"),
        (censored(TIMES[:8], np.inf, truncation=[720] * 8), {}, "failed by the age 720"),
        (censored(TIMES, 500), {"population": "defective"}, "hardly fixes the share"),
    ],
)
def test_warning(data, options, words):
    warnings = ex.LifeModel.default(data, **options).fit(data).warnings
    assert sum(words in warning for warning in warnings) == 1, warnings


def test_extrapolation_follows_the_conditions():
    post = ex.LifeModel.default(STRESSED, effects={"x": ex.Linear()}).fit(STRESSED)
    assert post.warnings == ()
    assert "Life at 5 rests" in post.at(x=5).warnings[0]


def test_several_modes():
    """Three clusters and two parts: the middle one may join either side."""
    data = ex.LifeData(np.outer([1, 10, 100], np.exp(np.linspace(-0.2, 0.2, 12))).ravel())
    post = ex.LifeModel.default(data, "lognormal", population="mixture").fit(data)
    assert any("Quite different values" in warning for warning in post.warnings)
    assert post["share"].cdf(0.5) == pytest.approx(0.5, abs=0.05)
