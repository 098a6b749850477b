"""Gåsemyr and Natvig, recomputed. It prints no numbers, so its formulas are tried on ours."""

import math
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from itertools import product

import numpy as np

from explorer.charts import Axis, Chart, Line, Table, View
from explorer.charts.palette import cause_color
from explorer.charts.words import number, percent
from explorer.data.autopsy import AutopsyData
from explorer.models.exponential import GeneralizedGamma
from explorer.models.priors import Gamma
from explorer.models.shock import ShockModel, System
from explorer.models.shock.diagram import EARLIER, NEVER, NOW
from explorer.numerics.arrays import Array

PAIR = ShockModel(System.parse("1 or 2"), {1: Gamma(2, 4), 2: Gamma(3, 5), (1, 2): Gamma(1, 6)})
TIMES = (0.8, 1.5, 2.3, 3.1, 4.7)
#: The pair's five (B, j), as the event of each shock.
HISTORIES = (
    (NOW, EARLIER, NEVER),
    (EARLIER, NOW, NEVER),
    (NEVER, NEVER, NOW),
    (EARLIER, NEVER, NOW),
    (NEVER, EARLIER, NOW),
)
#: A prior and two likelihoods on three states.
PRIOR, FIRST, SECOND = np.array([[0.6, 0.3, 0.1], [0.05, 0.3, 1], [1, 0.5, 0.1]])
_WORKED_CASE = (
    "The case is a parallel pair with a common shock, priors Gamma(2, 4), Gamma(3, 5) and "
    "Gamma(1, 6), and five made-up failure times from 0.8 to 4.7."
)


def sections() -> dict[str, View]:
    """Each part of the paper, by heading."""
    return {
        "Equation (1.2): the normalising constant": _cancellation(),
        "Equation (2.7) and the update rule after (2.8)": _misprints(),
        "Inequality (2.9): the cost of the two forms": _inequality(),
        "Equations (2.11) and (2.12): the undefined set": _undefined_set(),
        "Equations (3.5) to (3.10): three readings of the recursive sampler": _readings(),
        "Section 3: how the samplers fare": _acceptance(),
    }


def _cancellation() -> View:
    sizes, printed, integrated = range(1, 61), [], []
    for m in sizes:
        # With a = 2, b = 40 and m times of 1/2, the sum is a rational number.
        right = float(
            sum(Fraction(4 * (-1) ** k * math.comb(m, k), (80 + k) ** 2) for k in range(m + 1))
        )
        law = GeneralizedGamma(2, 40, [0.5], [m])
        printed.append(max(abs(law.alternating_sum() / right - 1), 1e-16))
        integrated.append(max(abs(math.expm1(law.log_integral - math.log(right))), 1e-16))
    ruined = next(m for m, error in zip(sizes, printed, strict=True) if error > 1)
    chart = Chart(
        "gn_cancellation",
        "Error against exact fractions, for a = 2, b = 40 and every t = 0.5",
        Axis("units found failed, m"),
        Axis("relative error", "log"),
        [
            Line(sizes, printed, label="the sum (1.2)", color="bad"),
            Line(sizes, integrated, label="integration in log θ", color="good"),
        ],
    )
    return View(
        f"The sum is right, but in double precision it has no digit left by m = {ruined}.",
        [chart],
        findings=[
            f"The integration used here is never off by more than {number(max(integrated), 1)}."
        ],
    )


@cache
def _integral(a: float, b: float, times: tuple[float, ...], sign: int) -> float:
    """Equation (1.2), which is safe for five times; with the sign +1, (2.7) as printed."""
    subsets = product((0, 1), repeat=len(times))
    return math.gamma(a) * sum(sign ** sum(d) * (b + np.dot(d, times)) ** -a for d in subsets)


def summands(fatal_adds_time: bool = True) -> Counter[tuple[tuple[float, float, tuple], ...]]:
    """Equation (2.4) written out for the pair: each summand's (a, b, t) by shock, and its count."""
    exposed = (NEVER, NOW) if fatal_adds_time else (NEVER,)

    @cache
    def factor(prior: Gamma, events: tuple[int, ...]) -> tuple[float, float, tuple]:
        pairs = list(zip(TIMES, events, strict=True))
        b = prior.b + sum(t for t, event in pairs if event in exposed)
        return prior.a + events.count(NOW), b, tuple(t for t, event in pairs if event == EARLIER)

    stories = product(HISTORIES, repeat=len(TIMES))
    return Counter(tuple(map(factor, PAIR.shocks.values(), zip(*s, strict=True))) for s in stories)


def mean_rates(sign: int = -1, fatal_adds_time: bool = True) -> Array:
    """Equation (2.10)."""
    terms = summands(fatal_adds_time)
    plain, raised = (
        np.array([[_integral(a + more, b, t, sign) for a, b, t in term] for term in terms])
        for more in (0, 1)
    )
    weights = plain.prod(axis=1) * list(terms.values())
    return weights @ (raised / plain) / weights.sum()


def _row(label: str, values: Sequence[float] | Array, digits: int = 6) -> list[str]:
    return [label, *(f"{value:.{digits}f}" for value in values)]


def _misprints() -> View:
    post = PAIR.fit(AutopsyData(TIMES, [{1, 2}] * len(TIMES)), "exact")
    right, unsigned, short = mean_rates(), mean_rates(sign=1), mean_rates(fatal_adds_time=False)
    rows = [
        _row("this library", [post[name].mean() for name in post]),
        _row("(2.4) with the signs of (1.2)", right),
        _row("(2.7) as printed, without signs", unsigned),
        _row("the printed update rule", short),
    ]
    errors = [percent(np.abs(wrong / right - 1).max()) for wrong in (unsigned, short)]
    return View(
        f"As printed, (2.7) puts a mean off by {errors[0]}, and the rule by {errors[1]}.",
        tables=[Table("gn_means", "Posterior means", ["", "θ₁", "θ₂", "θ₃"], rows)],
        findings=[
            "Equation (2.7) drops the alternating sign that (1.2) has.",
            "The rule after (2.8) adds the time to b only for shocks that have not come. Theorem 1 "
            "adds it for the fatal shock too, and is right.",
        ],
        notes=[_WORKED_CASE],
    )


def _inequality() -> View:
    lengths = np.array([[len(t) for _, _, t in term] for term in summands()])
    left, right = (2**lengths).sum(axis=1), 2 ** lengths.sum(axis=1)
    rows = [["generalized gammas (2.3)", f"{left.sum():,}"], ["gammas (2.8)", f"{right.sum():,}"]]
    return View(
        f"It fails for {(left > right).sum():,} of the case's {left.size:,} summands.",
        tables=[Table("gn_terms", "Terms in all the weights", ["form", "terms"], rows, wide=False)],
        findings=[
            "A sum of powers of 2 can exceed their product when an exponent is 0, that is, when "
            "some shock never came early.",
            f"In all, the paper's preferred form still needs {left.sum() / right.sum():.0%} "
            "of the other's terms, and each term has one factor where the other's has three.",
        ],
        notes=[_WORKED_CASE],
    )


def survival_readings(t: Array) -> dict[str, Array]:
    """The pair's survival at its prior mean rates, by each way to read E_A, and by simulation."""
    rates = np.array([prior.mean() for prior in PAIR.shocks.values()])
    tests = {
        "shocks that hit A": lambda hit, members: bool(hit & members),
        "shocks that hit only A": lambda hit, members: hit <= members,
        "the components' own shocks": lambda hit, members: hit <= members and len(hit) == 1,
    }
    curves = {}
    for label, counted in tests.items():
        signs = PAIR.system.signed_domination()
        exposed = np.array([[counted(set(hit), names) for hit in PAIR.shocks] for names in signs])
        curves[label] = np.exp(-np.outer(t, exposed @ rates)) @ list(signs.values())
    lives = PAIR.simulate(40_000, rates, seed=0).times
    return curves | {"40,000 simulated systems": (lives > t[:, None]).mean(axis=1)}


def _undefined_set() -> View:
    t = np.array([0.5, 1, 2, 5])
    rows = [_row(label, curve, 3) for label, curve in survival_readings(t).items()]
    header = ["if it means", *(f"t = {time:g}" for time in t)]
    return View(
        "The paper never defines E_A. Only “the shocks that hit A” agrees with simulation.",
        tables=[Table("gn_survival", "Survival of the pair at known rates", header, rows)],
    )


def _stationary(moves: Array) -> Array:
    """The stationary law of a chain that stays where `moves` leaves probability over."""
    flow = moves - np.diag(moves.sum(axis=1))
    system = np.vstack([flow.T[1:], np.ones(len(flow))])
    return np.linalg.solve(system, np.eye(len(flow))[-1])


def stationary_laws() -> dict[str, Array]:
    """Exact, from each reading's transition matrix on three states."""
    first, second = (np.minimum(1, stage / stage[:, None]) for stage in (FIRST, SECOND))
    passed = PRIOR * first
    chain = passed + np.diag(1 - passed.sum(axis=1))
    # The stored chain moves from i to k, and offers k to the chain at j.
    replay = np.zeros((3, 3, 3, 3))
    for i, j, k in product(range(3), repeat=3):
        replay[i, j, k, k] += chain[i, k] * second[j, k]
        replay[i, j, k, j] += chain[i, k] * (1 - second[j, k])
    target = PRIOR * FIRST * SECOND
    return {
        "the posterior": target / target.sum(),
        "staged, staying put on a rejection": _stationary(passed * second),
        "stored chain replayed in order": _stationary(replay.reshape(9, 9)).reshape(3, 3).sum(0),
        "redrawn until stage one passes": _stationary(passed / passed.sum(1)[:, None] * second),
    }


def _readings() -> View:
    rows = [_row(label, law) for label, law in stationary_laws().items()]
    return View(
        "The ratios hold, but reusing a stored chain as the text describes gives the wrong law.",
        tables=[Table("gn_laws", "Stationary law", ["", "state 1", "state 2", "state 3"], rows)],
        findings=[
            "Equation (3.7) needs a candidate that has passed stage one against the present state. "
            "A stored chain's output has passed against another chain's state.",
            "Equations (3.6) and (3.9) leave out the chance of staying put. Redrawing to fill that "
            "gap changes the law as well.",
        ],
        notes=["The prior is 0.6, 0.3, 0.1, and the likelihoods are 0.05, 0.3, 1 and 1, 0.5, 0.1."],
    )


def _acceptance() -> View:
    sizes, rates = (2, 5, 10, 20, 50, 100, 200), [p.mean() for p in PAIR.shocks.values()]
    data = PAIR.simulate(sizes[-1], rates, seed=0)
    labels = {"moment_matched": "(3.4)", "independence": "(3.2)", "staged": "(3.10)"}
    lines, last = [], []
    for i, (method, equation) in enumerate(labels.items()):
        options = {"prior_share": 0} if method == "moment_matched" else {}
        fits = (PAIR.fit(data.first(size), method, **options) for size in sizes)
        shares = [max(post.acceptance or 0, 1e-5) for post in fits]
        label = f"{method.replace('_', '-')} {equation}"
        lines.append(Line(sizes, shares, label=label, color=cause_color(i)))
        last.append(percent(shares[-1]))
    x, y = Axis("records", "log"), Axis("acceptance rate", "log", percent=True)
    return View(
        f"The recursive sampler does worst: at {sizes[-1]} records it accepts {last[2]}, "
        f"against {last[1]} for (3.2) and {last[0]} for (3.4).",
        [Chart("gn_acceptance", "Simulated records of the parallel pair", x, y, lines)],
        findings=[
            "The paper expects it to be efficient. It can never accept more often than (3.2), "
            "since a product of min(1, ratio) is at most min(1, the product of the ratios)."
        ],
    )
