"""The papers' models in PyMC. They read our priors and data, and share no computation with us.

Each is written for NUTS to be fast: sums of data are taken beforehand, equal rows are merged,
discrete unknowns are summed out, and rates are centred where that frees them from an exponent.
"""

from functools import reduce
from itertools import combinations
from operator import add, mul
from typing import Any

import numpy as np
import pymc as pm
import pytensor.tensor as pt
from scipy.special import comb, gammaln, logsumexp

import explorer as ex


def _shape(name: str, prior: Any) -> Any:
    match prior:
        case ex.Beta():
            value = prior.low + (prior.high - prior.low) * pm.Beta(f"{name}_", prior.p, prior.q)
        case ex.Gamma():
            value = prior.shift + pm.Gamma(f"{name}_", prior.a, prior.b)
    return pm.Deterministic(name, value)


def _merged(times: np.ndarray, counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    distinct, index = np.unique(times, return_inverse=True)
    return distinct, np.bincount(index, counts)


def poly_weibull(model: ex.PolyWeibull, data: ex.LifeData) -> None:
    """Berger and Sun, (5) to (7), for failures alone, as one loop over them."""
    log_times, hazards, totals = np.log(np.repeat(data.lower, data.count)), [], []
    for j, cause in enumerate(model.causes, 1):
        beta, rate = _shape(f"beta{j}", cause.shape), pm.Gamma(f"rate{j}", cause.a, cause.b)
        pm.Deterministic(f"theta{j}", cause.reference * rate ** (-1 / beta))
        totals.append(rate * pt.exp(beta * (log_times - np.log(cause.reference))))
        hazards.append(beta * totals[-1])
    pm.Potential("failures", (pt.log(reduce(add, hazards)) - reduce(add, totals)).sum())


def poly_weibull_rescaled(model: ex.PolyWeibull, data: ex.LifeData) -> None:
    """The same in u = λ (b + Σ t^β), with the paper's reference time of 1.

    On few failures the form above diverges now and then, and misses the far tail of θ2. Here the
    prior of λ times the survival terms is Gamma(u; a, 1) over (b + Σ t^β)^a, which is smooth.
    """
    log_times, causes = np.log(np.repeat(data.lower, data.count)), range(len(model.causes))
    a, b = np.array([(cause.a, cause.b) for cause in model.causes]).T
    beta = pt.stack([_shape(f"beta{j + 1}", model.causes[j].shape) for j in causes])
    powers = [pt.exp(beta[j] * log_times) for j in causes]
    exposure = b + pt.stack([power.sum() for power in powers])
    rate = pm.Gamma("u", a, 1) / exposure
    theta, factor = rate ** (-1 / beta), rate * beta
    for j in causes:
        pm.Deterministic(f"theta{j + 1}", theta[j])
    hazard = reduce(add, (factor[j] * powers[j] for j in causes))
    pm.Potential("failures", pt.log(hazard).sum() - (a * pt.log(exposure)).sum())


def inverse_weibull(_: ex.InverseWeibull, data: ex.LifeData) -> None:
    """Kundu and Howlader, (5). The prior 1/(α λ) is flat in log α and log λ - α log τ."""
    failed, running = data.is_failure, data.is_suspension
    log_times = np.log(np.repeat(data.lower[failed], data.count[failed]))
    ages, counts = _merged(data.lower[running], data.count[running])
    centre, size = np.percentile(log_times, 40), log_times.size
    log_alpha, level = pm.Flat("log_alpha"), pm.Flat("level")
    alpha = pm.Deterministic("alpha", pt.exp(log_alpha))
    pm.Deterministic("lambda", pt.exp(level + alpha * centre))
    linear = size * (log_alpha + level) - alpha * (log_times - centre).sum()
    pm.Potential("failures", linear - pt.exp(level - alpha * (log_times - centre)).sum())
    survival = pt.log1mexp(-pt.exp(level - alpha * (np.log(ages) - centre)))
    pm.Potential("survivors", (counts * survival).sum())


def exponential(model: ex.Exponential, data: ex.LifeData) -> None:
    """Gåsemyr and Natvig, Example 1: each unit is found failed or running."""
    found = data.lower == 0
    times, counts = _merged(data.upper[found], data.count[found])
    theta = pm.Gamma("theta", model.prior.a, model.prior.b)
    pm.Potential("running", -theta * (data.lower @ data.count))
    pm.Potential("found", (counts * pt.log1mexp(-theta * times)).sum())


def _marshall_olkin_log_likelihood(data: ex.PairedData, rates: list, beta: float) -> Any:
    """Lu, (4.3)."""
    x, y = data.x, data.y
    tied = data.x_failed & data.y_failed & (x == y)
    first, second = data.x_failed & ~tied, data.y_failed & ~tied
    events = [first & (y >= x), second & (x >= y), tied, first & (y < x), second & (x < y)]
    factors = [*rates, rates[0] + rates[2], rates[1] + rates[2]]
    log_times = np.log(np.r_[x[data.x_failed], y[second]])
    exposures = [(t**beta).sum() for t in (x, y, np.maximum(x, y))]
    return (
        sum(int(e.sum()) * pt.log(f) for e, f in zip(events, factors, strict=True) if e.any())
        + log_times.size * np.log(beta)
        + beta * log_times.sum()
        - sum(map(mul, rates, exposures))
    )


def marshall_olkin(model: ex.MarshallOlkin, data: ex.PairedData) -> None:
    """Lu's prior (3.1) from the motors' component tests, with its two shapes summed out."""
    tests = ex.examples.motor_components()
    q, r = (test.n_failures for test in tests)
    i, k = np.mgrid[: q + 1, : r + 1]
    rates = [1e-5 * pm.HalfFlat(f"rate{m}") for m in (1, 2, 3)]
    terms = []
    for beta, mass in zip(model.shape.values, model.shape.weights, strict=True):
        xi = [test.count @ test.lower**beta for test in tests]
        xi.append(sum(xi))
        shapes = q - i + 1, r - k + 1, i + k + 1
        gammas = sum(gammaln(s) - s * np.log(u) for s, u in zip(shapes, xi, strict=True))
        log_constant = np.log(mass) - logsumexp(gammas, b=comb(q, i) * comb(r, k))  # (3.3)
        likelihood = _marshall_olkin_log_likelihood(data, rates, beta)
        terms.append(log_constant - sum(map(mul, rates, xi)) + likelihood)
    tested = q * pt.log(rates[0] + rates[2]) + r * pt.log(rates[1] + rates[2])
    pm.Potential("pairs", tested + pt.logaddexp(*terms))
    for m, rate in enumerate(rates, 1):
        pm.Deterministic(f"lambda{m}", rate)
    # A logistic variable turns the log odds of the two shapes into a draw of the shape.
    is_first = pm.Logistic("luck") < terms[0] - terms[1]
    pm.Deterministic("beta", pt.switch(is_first, *np.array(model.shape.values)))


def block_basu(model: ex.BlockBasu, data: ex.PairedData) -> None:
    """Achcar and Leandro, (2.1) and (3.2). NUTS moves the rates at the central stress."""
    n, r = data.x.size, int((data.x < data.y).sum())
    times = data.x, data.y, np.maximum(data.x, data.y)
    if model.power is None:
        rates = [pm.Gamma(f"lambda{m}", p.a, p.b) for m, p in enumerate(model.rates, 1)]
        exposures = [t.sum() for t in times]
    else:
        power = pm.Normal("power", model.power.mean(), model.power.std())
        log_stress = np.log(data.stress / model.reference)
        levels, centre = np.unique(log_stress), log_stress.mean()
        # Centring also takes up the factor Π V^(2P), since L has degree 2n in the rates.
        speeds, slowing = pt.exp(power * (levels - centre)), pt.exp(-power * centre)
        rates = [pm.Gamma(f"rate{m}", p.a, p.b * slowing) for m, p in enumerate(model.rates, 1)]
        exposures = [(speeds * _merged(log_stress, t)[1]).sum() for t in times]
        for m, rate in enumerate(rates, 1):
            pm.Deterministic(f"lambda{m}", rate * slowing)
    one, two, both = rates
    pm.Potential(
        "pairs",
        n * pt.log((one + two + both) / (one + two))
        + r * pt.log(one * (two + both))
        + (n - r) * pt.log(two * (one + both))
        - sum(map(mul, rates, exposures)),
    )


def shock(model: ex.ShockModel, data: ex.AutopsyData) -> None:
    """Gåsemyr and Natvig, (2.1), with exp(-t Σθ) taken out, as one loop over the records."""
    hits = [frozenset(names) for names in model.shocks]
    rates = [pm.Gamma(f"theta{j}", p.a, p.b) for j, p in enumerate(model.shocks.values(), 1)]
    odds = [pt.expm1(rate * data.times) for rate in rates]
    histories: dict[frozenset | None, list] = {found: [] for found in data.failed}
    shocks = range(len(hits))
    for earlier in (chosen for size in shocks for chosen in combinations(shocks, size)):
        lost = frozenset().union(*(hits[j] for j in earlier))
        if not model.system.works(lost):
            continue
        weight = reduce(mul, (odds[j] for j in earlier), 1.0)
        histories.get(None, []).append(weight)
        for j in shocks:
            histories.get(lost | hits[j], []).append(rates[j] * weight)
    likelihood = sum(
        np.array([names == found for names in data.failed], float) * sum(terms)
        for found, terms in histories.items()
    )
    pm.Potential("records", pt.log(likelihood).sum() - sum(rates) * data.times.sum())
