"""The reference cases, and a brute-force posterior that shares no code with the library."""

import numpy as np
from scipy import special, stats

import explorer as ex
from tests.support import reference

REFERENCE = reference("inverse_weibull")["cases"]
UNKNOWN_SHAPE_CASES = [name for name in REFERENCE if name.startswith("guinea_pigs")]
KNOWN_SHAPE_CASES = [name for name in REFERENCE if name.startswith("known_shape")]
PIGS = ex.LifeData(REFERENCE["guinea_pigs_complete"]["inputs"]["observed"])

MIXED = ex.LifeData(
    failures=[3.1, 4.0, 4.0, 7.5, 12.0],
    suspensions=[2.0, 6.0, 6.0, 15.0],
    left=[2.5, 5.0],
    intervals=[(3.0, 6.0), (3.0, 6.0), (8.0, 20.0)],
)


def case(name):
    """The model, the data and the right values."""
    inputs = REFERENCE[name]["inputs"]
    prior, seen = inputs["prior"], inputs["observed"]
    shape = inputs.get("alpha") or ex.Gamma(prior["a"], prior["b"])
    data = ex.LifeData(seen, [seen[-1]] * (inputs["n"] - inputs["r"]))
    right = {key: entry["value"] for key, entry in REFERENCE[name]["results"].items()}
    return ex.InverseWeibull(shape, ex.Gamma(prior["c"], prior["d"])), data, right


def life(alpha, rate):
    return stats.invweibull(alpha, scale=rate ** (1 / alpha))


def log_chance(lower, upper, alpha, rate):
    """log(F(upper) - F(lower))."""
    z = rate * upper**-alpha
    with np.errstate(divide="ignore", over="ignore"):
        return np.log(-np.expm1(z - rate * lower**-alpha)) - z


def log_likelihood(data, alpha, rate):
    total, columns = 0.0, (data.count, data.entry_ages, data.truncation_ages)
    for lower, upper, count, entry, end in zip(data.lower, data.upper, *columns, strict=True):
        if lower == upper:
            z = rate * upper**-alpha
            term = np.log(alpha * z / upper) - z
        else:
            term = log_chance(max(lower, entry), min(upper, end), alpha, rate)
        total = total + count * (term - log_chance(entry, end, alpha, rate))
    return total


class BruteForce:
    """A plain product grid in log α and log(λ reference^-α)."""

    def __init__(self, model, data, shapes=(0.02, 12), rates=(1e-4, 60), size=301):
        u, v = np.linspace(*np.log(shapes), size), np.linspace(*np.log(rates), size)
        alpha, scaled = (x.ravel() for x in np.meshgrid(np.exp(u), np.exp(v)))
        rate = scaled * model.reference**alpha
        logs = log_likelihood(data, alpha, rate)
        for prior, x in ((model.shape, alpha), (model.rate, scaled)):
            if prior.proper:
                logs += stats.gamma.logpdf(x, prior.a, scale=1 / prior.b) + np.log(x)
        total = special.logsumexp(logs)
        self.log_evidence = total + np.log((u[1] - u[0]) * (v[1] - v[0]))
        keep = logs > total - 40
        self.alpha, self.rate, self.weights = alpha[keep], rate[keep], np.exp(logs - total)[keep]

    def mean(self, values):
        return self.weights @ values

    def sf(self, t):
        return -np.expm1(-self.rate * t**-self.alpha)
