from dataclasses import replace
from functools import partial

import pytest

from explorer.numerics.study import run_study
from tests.poly_weibull.calibration import CASES, trial, uniformity


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_the_truth_has_a_uniform_rank_in_the_posterior(case):
    study = run_study(trial, [case], 100, progress=False)
    assert min(uniformity(study).values()) > 1e-3


def test_a_fit_under_the_wrong_prior_fails_the_same_check():
    case = CASES[1]
    wrong = [replace(cause, a=cause.a + 4) for cause in case.causes]
    study = run_study(partial(trial, fitted=wrong), [case], 100, progress=False)
    assert min(uniformity(study).values()) < 1e-3
