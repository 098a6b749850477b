"""The simulation study of Tables 1 and 2 of Kundu and Howlader (2010)."""

from collections.abc import Iterable
from concurrent.futures import Executor

import numpy as np

from explorer.errors import InputError, whole
from explorer.models.inverse_weibull.model import InverseWeibull
from explorer.models.priors import Gamma
from explorer.numerics.study import Study, run_study

TRUTH = {"alpha": 2.0, "lambda": 1.0}
SIZES = ((20, 10), (20, 15), (25, 15), (25, 20), (40, 15), (40, 20), (40, 30), (40, 35))
PRIORS = {"prior1": InverseWeibull(), "prior2": InverseWeibull(Gamma(2, 1), Gamma(1, 1))}


def estimator_study(
    sizes: Iterable[tuple[int, int]] = SIZES,
    replications: int = 1000,
    *,
    seed: int = 0,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> Study:
    """Three estimates from Type II samples of each size (n, r), at α = 2 and λ = 1.

    The names are "alpha_" or "lambda_" and then "mle", "prior1" (the posterior mean under the
    non-informative prior) or "prior2" (under a = 2, b = c = d = 1).
    """
    try:
        pairs = [(n, r) for n, r in sizes]
    except (TypeError, ValueError):
        raise InputError("sizes must be a list of (n, r) pairs.", "sizes") from None
    cases = [(whole(n, "n", 2, 10**6), whole(r, "r", 2, int(n))) for n, r in pairs]
    return run_study(
        _estimates, cases, replications, seed=seed, executor=executor, progress=progress
    )


def _estimates(size: tuple[int, int], rng: np.random.Generator) -> dict[str, float]:
    (n, r), model = size, PRIORS["prior1"]
    sample = model.simulate(n, TRUTH["alpha"], TRUTH["lambda"], seed=int(rng.integers(2**53)))
    data = sample.stopped_at_failure(r)
    best = model.maximum_likelihood(data)
    estimates = {"alpha_mle": best.alpha, "lambda_mle": best.rate}
    for label, prior in PRIORS.items():
        post = prior.fit(data)
        estimates |= {f"{name}_{label}": post[name].mean() for name in TRUTH}
    return estimates
