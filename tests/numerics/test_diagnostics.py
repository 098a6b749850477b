import arviz
import numpy as np
import pytest
from scipy import signal

from explorer.numerics.sampling.diagnostics import convergence_warnings, diagnose


def autoregressive(rho, seed=0):
    return signal.lfilter([1], [1, -rho], np.random.default_rng(seed).normal(size=(4, 5000)))


@pytest.mark.parametrize("rho", [0, 0.5, 0.9])
def test_agrees_with_arviz_and_theory(rho):
    chains = autoregressive(rho)
    found = diagnose(chains)
    assert found.r_hat == pytest.approx(arviz.rhat(chains), abs=1e-6)
    assert found.ess == pytest.approx(arviz.ess(chains), rel=0.02)
    assert found.ess == pytest.approx(chains.size * (1 - rho) / (1 + rho), rel=0.2)
    assert convergence_warnings({"x": found}) == ()


@pytest.mark.parametrize(
    "spoil",
    [lambda x: x + np.eye(4, 1), lambda x: x * [[4], [1], [1], [1]], np.zeros_like],
)
def test_chains_that_disagree_or_stand_still_are_caught(spoil):
    assert "too short for x" in convergence_warnings({"x": diagnose(spoil(autoregressive(0)))})[0]
