from functools import partial

import numpy as np
import pytest

import explorer as ex
from explorer.numerics.study import run_study
from tests.life_model.calibration import CASES, LARGE_CASES, observed, trial
from tests.poly_weibull.calibration import uniformity


def least_p(case, **options):
    study = run_study(partial(trial, **options), [case], round(32 / case.slowness), progress=False)
    return min(uniformity(study).values())


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_the_truth_has_a_uniform_rank_in_the_posterior(case):
    assert least_p(case) > 1e-3


@pytest.mark.parametrize("column", ["entry", "truncation"])
def test_a_fit_that_ignores_a_column_fails_the_same_check(column):
    assert least_p(CASES[2], spoil=lambda data: data.replace(**{column: None})) < 1e-3


def test_the_large_case_is_fitted_on_condensed_data():
    case = max(LARGE_CASES, key=lambda case: case.units)
    data = observed(case, {"scale": 1, "shape": 2}, np.random.default_rng(0))
    target = ex.LifeModel(case.family, case.priors).fit(data, case.route)._quantities.target
    assert target.coordinates.likelihood.size < case.units / 10
