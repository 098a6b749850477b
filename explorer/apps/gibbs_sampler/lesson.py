"""The page's exercises, and the library calls behind it."""

from explorer.apps.gibbs_sampler import controls
from explorer.apps.gibbs_sampler.convergence import chains, comparison
from explorer.apps.gibbs_sampler.cost import break_even
from explorer.apps.gibbs_sampler.one_draw import examine
from explorer.charts.words import number, percent
from explorer.numerics.sampling.diagnostics import FEWEST_EFFECTIVE_DRAWS
from explorer.widgets.controls import Settings
from explorer.widgets.page import Exercise


def _close_tangents(settings: Settings) -> str:
    near, apart = examine(settings), examine(Settings({**settings, "s1": 1.6, "s3": 1.6}))
    return (
        f"It falls from {percent(1 - apart.rates[2])} to {percent(1 - near.rates[2])}. Near the "
        "mode the tangents are almost flat, so the envelope's tails are long and mostly empty. "
        "The draws stay exact; only the waste changes."
    )


def _short_chains(settings: Settings) -> str:
    found = chains(settings).diagnostics.values()
    return (
        f"No. The slowest parameter has {number(min(d.ess for d in found), 2)} effective draws, "
        f"where {FEWEST_EFFECTIVE_DRAWS} are wanted, and R-hat reaches "
        f"{max(d.r_hat for d in found):.2f}. A shape and its scale are tied together through "
        "θ^β, so each can move only a little while the other stands still."
    )


def _averaging(settings: Settings) -> str:
    found = comparison(settings)
    return (
        f"Averaging, by far: {percent(found.errors(settings.length)[0])} misplaced after "
        f"{settings.length} sweeps, against {percent(found.errors(100 * settings.length)[1])} for "
        "a histogram of a hundred times as many. Only the number of failures by cause is left to "
        "chance, and there are no bins."
    )


def _more_causes(settings: Settings) -> str:
    five, two = (break_even(causes, settings.cost_sweeps) for causes in (5, 2))
    return (
        f"Up to {five} failures, against {two:,} with two causes. The recursion's work grows like "
        "nᵐ, and the sampler's only like n × m."
    )


EXERCISES = [
    Exercise(
        "Move s₁ and s₃ close to the mode, where the density is. Does the acceptance rate rise?",
        {"s1": 0.2, "s3": 0.2},
        _close_tangents,
        pin=False,
    ),
    Exercise(
        "Four chains of 200 sweeps give 800 draws. Is that enough to trust?",
        {"tab": "chains", "sweeps": 200},
        _short_chains,
        pin=False,
    ),
    Exercise(
        "After 50 sweeps, which is nearer the exact density: a histogram of the draws, or the "
        "average of the densities that they were drawn from?",
        {"tab": "exact", "length": 50},
        _averaging,
        pin=False,
    ),
    Exercise(
        "With five causes, up to how many failures is the exact recursion the cheaper way?",
        {"tab": "cost", "cost_causes": 5},
        _more_causes,
        pin=False,
    ),
]


def library_calls(settings: Settings, _: None) -> str:
    causes = "".join(
        f"    ex.Cause(ex.{cause.shape!r}, a={cause.a!r}, b={cause.b!r}),\n"
        for cause in controls.model(settings).causes
    )
    options = f"sweeps={settings.sweeps}, chains={settings.chains}, seed={settings.seed}"
    return (
        f"model = ex.PolyWeibull([\n{causes}])\n"
        f"observed = ex.LifeData.from_dict({controls.observed(settings).to_dict()!r})\n"
        f'post = model.fit(observed, "gibbs", {options})\n'
        "print(post.summary())"
    )
