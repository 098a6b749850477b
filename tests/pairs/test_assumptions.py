"""The pair models say when the data refutes what they assume about ageing."""

import numpy as np
import pytest

import explorer as ex
from benchmarks.pair_checks import CHECKS, independent
from explorer import apps

UNLIKE = independent((0.8, 4), 100, 0)


def test_unlike_shapes_warn_in_the_library_and_on_the_page():
    warning = ex.MarshallOlkin.default(UNLIKE).fit(UNLIKE).warnings[0]
    assert "gives both one shape" in warning
    assert warning in apps.view("fail-together", {}, UNLIKE).warnings


def test_a_falling_and_a_rising_rate_do_not_pass_for_a_constant_one():
    warning = ex.BlockBasu.default(UNLIKE).fit(UNLIKE).warnings[0]
    assert "component 2" in warning and "constant failure rate" in warning
    assert warning in apps.view("use-stress", {}, UNLIKE).warnings


@pytest.mark.parametrize("model", CHECKS)
def test_the_models_own_samples_seldom_warn(model):
    check, truths = CHECKS[model]
    right = [simulate for name, simulate in truths.items() if name.startswith("right")]
    warned = [bool(check(simulate(30, seed))) for simulate in right for seed in range(60)]
    assert np.mean(warned) < 0.04
