"""R-hat and effective sample size: Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021)."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from explorer.numerics.arrays import Array

LARGEST_R_HAT = 1.01
FEWEST_EFFECTIVE_DRAWS = 400


@dataclass(frozen=True)
class Diagnostics:
    """The rank-normalised split R-hat and the bulk effective sample size of one parameter."""

    r_hat: float
    ess: float

    @property
    def converged(self) -> bool:
        return self.r_hat <= LARGEST_R_HAT and self.ess >= FEWEST_EFFECTIVE_DRAWS


def diagnose(chains: Array) -> Diagnostics:
    """Diagnose draws of shape (chains, draws). Chains that never move count as unconverged."""
    half = chains.shape[1] // 2
    split = np.concatenate([chains[:, :half], chains[:, chains.shape[1] - half :]])
    if half < 2 or (split == split[:, :1]).all():
        return Diagnostics(math.inf, 1.0)
    bulk = _normal_scores(split)
    tails = _normal_scores(np.abs(split - np.median(split)))
    return Diagnostics(max(_r_hat(bulk), _r_hat(tails)), effective_size(bulk))


def convergence_warnings(diagnostics: Mapping[str, Diagnostics]) -> tuple[str, ...]:
    """One warning that names the parameters which have not converged, or none."""
    bad = {name: d for name, d in diagnostics.items() if not d.converged}
    if not bad:
        return ()
    return (
        f"The chains are too short for {', '.join(bad)}: R-hat reaches "
        f"{max(d.r_hat for d in bad.values()):.3f} (at most {LARGEST_R_HAT} is good) and the "
        f"effective sample size falls to {min(d.ess for d in bad.values()):,.0f} "
        f"(at least {FEWEST_EFFECTIVE_DRAWS} is good). Run more sweeps.",
    )


def effective_size(chains: Array) -> float:
    """The effective sample size for a mean, by Geyer's initial monotone sequence."""
    count, length = chains.shape
    centred = chains - chains.mean(axis=1, keepdims=True)
    spectrum = np.abs(np.fft.rfft(centred, 1 << (2 * length - 1).bit_length())) ** 2
    covariance = np.fft.irfft(spectrum.mean(axis=0))[:length] / length
    total = covariance[0] + (chains.mean(axis=1).var(ddof=1) if count > 1 else 0)
    correlation = 1 - (covariance[0] * length / (length - 1) - covariance) / total
    correlation[0] = 1
    pairs = correlation[: length // 2 * 2].reshape(-1, 2).sum(axis=1)
    time = 2 * np.maximum(np.minimum.accumulate(pairs), 0).sum() - 1
    return float(chains.size / max(time, 1 / math.log10(chains.size)))


def _normal_scores(values: Array) -> Array:
    _, group, ties = np.unique(values.ravel(), return_inverse=True, return_counts=True)
    ranks = np.cumsum(ties) - (ties - 1) / 2
    return ndtri((ranks - 0.375) / (values.size + 0.25))[group].reshape(values.shape)


def _r_hat(chains: Array) -> float:
    length = chains.shape[1]
    within = chains.var(axis=1, ddof=1).mean()
    between = chains.mean(axis=1).var(ddof=1)
    if within == 0:
        return math.inf if between > 0 else 1.0
    return math.sqrt((length - 1) / length + between / within)
