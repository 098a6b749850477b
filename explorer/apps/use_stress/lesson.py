"""The page's exercises, and the library calls behind it."""

from explorer.apps._pairs import data_expression, estimate
from explorer.apps.use_stress.views import posterior, sample
from explorer.charts.words import number, percent
from explorer.data.paired import PairedData
from explorer.widgets.controls import Settings
from explorer.widgets.page import Exercise


def _spread(settings: Settings, stress: float, **changes: object) -> str:
    """The ratio of the ends of the 90% interval for the mean life of component 1."""
    post = posterior(Settings({**settings, **changes}))
    low, high = post.at(stress)["mean_life1"].interval(0.9)
    return number(high / low)


def _extrapolating(settings: Settings) -> str:
    return (
        "The 90% interval for the mean life of component 1 spans a factor of "
        f"{_spread(settings, 0.12)}, against {_spread(settings, 0.5)} at stress 0.5 and "
        f"{_spread(settings, 2)} at stress 2. An error in P is multiplied by the distance in log "
        "V."
    )


def _weak_prior(settings: Settings) -> str:
    weak, paper = posterior(settings), posterior(Settings({**settings, "prior": "sliders"}))
    return (
        f"The prior. With it λ₃ is {estimate(paper['lambda3'])}; with a weak one, "
        f"{estimate(weak['lambda3'])}. The pairs were simulated with λ₃ = 0, and thirty of them "
        "say little about it."
    )


def _stopping(settings: Settings) -> str:
    post, full = posterior(settings), posterior(Settings({**settings, "censoring": "none"}))
    mildest = post.data.select(post.data.stress == 1)
    return (
        f"Only {mildest.n_failures} of the {2 * mildest.n_pairs} components at stress 1 have "
        f"failed by then. The sd of P grows from {number(full['power'].std())} to "
        f"{number(post['power'].std())}: the mildest stress is the one that anchors the line."
    )


def _stuck(settings: Settings) -> str:
    def accepted(prior: str) -> str:
        post = posterior(Settings({**settings, "prior": prior}))
        return percent(min(sample(post.model, post.data, settings.seed).acceptance.values()))

    return (
        f"Badly. The lowest acceptance falls from {accepted('sliders')} to {accepted('weak')}. It "
        "proposes from the prior, so it works only if you nearly knew the answer beforehand."
    )


EXERCISES = [
    Exercise(
        "Lower the use stress from 0.5 to 0.12. How much less sure does the mean life become?",
        {"stress": 0.12},
        _extrapolating,
    ),
    Exercise(
        "With thirty pairs, λ₃ looks well known. Is that the data's doing, or the prior's?",
        {"tab": "rates", "example": "single", "prior": "weak"},
        _weak_prior,
        pin=False,
    ),
    Exercise(
        "Stop the test at time 1, to save rig time. What does that cost us?",
        {"censoring": "time", "stop_time": 1},
        _stopping,
    ),
    Exercise(
        "How does the paper's sampler fare under a weak prior?",
        {"tab": "sampler", "prior": "weak"},
        _stuck,
        pin=False,
    ),
]


def library_calls(settings: Settings, data: PairedData | None) -> str:
    post = posterior(settings, data)
    model = post.model
    rates = ", ".join(f"ex.Gamma({prior.a!r}, {prior.b!r})" for prior in model.rates)
    return (
        f"rates = [{rates}]\n"
        f"model = ex.BlockBasu(rates, ex.{model.power!r}, reference={model.reference!r})\n"
        f"post = model.fit({data_expression(post.data, data)}).at({settings.stress!r})\n"
        "print(post.summary())\n"
        'print("B10 in parallel:", ex.decisions.b_life(post.parallel, 0.1).interval(0.9))'
    )
