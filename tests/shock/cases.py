"""The reference cases, random systems, and the paper's sums written out by brute force."""

from itertools import combinations

import numpy as np

import explorer as ex
from tests.support import reference

REFERENCE = reference("shock")["cases"]
SYSTEMS = ["parallel_pair", "two_of_three_one_common", "two_of_three_two_common"]


def reference_case(name):
    given = REFERENCE[name]["inputs"]
    priors = [ex.Gamma(*prior) for prior in given["prior_shape_rate"]]
    shocks = dict(zip(map(tuple, given["shocks"]), priors, strict=True))
    times, failed = zip(*((r["time"], r["failed"]) for r in given["records"]), strict=True)
    model = ex.ShockModel(ex.System(given["minimal_path_sets"]), shocks)
    return model, ex.AutopsyData(times, failed)


def subsets(items):
    return [set(c) for size in range(len(items) + 1) for c in combinations(items, size)]


def random_model(rng):
    """Up to five components and two common shocks; one component may lack a shock of its own."""
    paths = [rng.choice(list("ABCDE"), rng.integers(1, 4), replace=False) for _ in range(3)]
    system = ex.System(paths)
    names = system.components
    shocks = [(name,) for name in names]
    shocks += [tuple(sorted({*rng.choice(names, 3)})) for _ in range(2)]
    if rng.random() < 0.3 and len(shocks[-1]) > 1:
        shocks.remove(shocks[-1][:1])
    priors = {shock: ex.Gamma(rng.uniform(0.5, 3), rng.uniform(1, 5)) for shock in shocks}
    return ex.ShockModel(system, priors)


def pairs(model, failed):
    """The (B, j) of equation (2.1)."""
    hits = [set(shock) for shock in model.shocks]
    for earlier in subsets(range(len(hits))):
        lost = set().union(*(hits[shock] for shock in earlier))
        if model.system.works(lost) and not model.system.works(failed):
            yield from ((earlier, j) for j, hit in enumerate(hits) if lost | hit == set(failed))


def likelihood(model, rates, time, failed):
    alive, total = np.exp(-rates * time), 0.0
    for earlier, fatal in pairs(model, failed):
        came = [shock in earlier for shock in range(rates.size)]
        total += rates[fatal] * np.where(came, 1 - alive, alive).prod()
    return total


def survival(model, rates, t):
    """Equation (2.11)."""
    return sum(
        sign * np.exp(-t * (rates @ [bool(members & set(shock)) for shock in model.shocks]))
        for members, sign in model.system.signed_domination().items()
    )


def moments(post):
    return np.array([(post[name].mean(), post[name].std()) for name in post]).T
