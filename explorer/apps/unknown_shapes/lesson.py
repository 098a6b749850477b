"""The page's exercises, and the library calls behind it."""

from explorer.apps.unknown_shapes.evidence import pair, type_ii
from explorer.apps.unknown_shapes.samplers import run, sweeps_per_draw
from explorer.apps.unknown_shapes.scene import Scene
from explorer.charts.words import between, moment, number
from explorer.data.life import LifeData
from explorer.models.priors import Prior
from explorer.widgets.controls import Settings
from explorer.widgets.page import Exercise


def _reference_time(settings: Settings) -> str:
    near = Scene(settings)
    paper, prior = near.changed(tau2=1.0, b2=18.6e6), near.model.causes[1].shape
    assert isinstance(prior, Prior)
    return (
        f"Only a little. The sd of β₂ goes from {number(prior.std(), 2)} in the prior to "
        f"{number(near.post['beta2'].std(), 2)}, where the paper's τ = 1 gave "
        f"{number(paper.post['beta2'].std(), 2)}. With a and b speaking of the first hour, a "
        "slightly different shape moves the scale a long way, so it was the scale's prior, more "
        "than the 20 failures, that fixed the shape."
    )


def _type_ii(settings: Settings) -> str:
    scene = Scene(settings)
    found, held = type_ii(scene, "moments"), type_ii(scene, "a_and_b")
    gain = found.log_evidence - found.log_evidence_at(*scene.modes)
    return (
        f"No. Holding the moments, the peak is at {pair(found.shapes, 2)}, though its log evidence "
        f"is only {gain:.1f} above that at the true shapes. Holding a and b it is at "
        f"{pair(held.shapes, 2)}, but those were chosen with the true shapes in mind."
    )


def _lower_bound(settings: Settings) -> str:
    low = Scene(settings)
    wide, usual = low.post["theta1"], low.changed(low1=0.2, high1=0.8).post["theta1"]
    return (
        f"The sd: from {moment(usual.std())} to {moment(wide.std())} hours, while the median goes "
        f"from {number(usual.median())} to {number(wide.median())}. A very small shape is "
        "unlikely, but it would make the scale enormous, and a moment feels that. Report quantiles."
    )


def _stopping_early(settings: Settings) -> str:
    early = Scene(settings)
    full = early.changed(censoring="none")
    return (
        f"The upper end. The 90% interval was {between(full.post['beta2'].interval(0.9))}, and is "
        f"now {between(early.post['beta2'].interval(0.9))}. It was the units that lived for "
        "thousands of hours that ruled out steep wear-out, and now we never see them do it."
    )


def _mixing(settings: Settings) -> str:
    latent, gibbs, collapsed = (
        number(sweeps_per_draw(run(Scene(settings), method)), 2)
        for method in ("latent", "gibbs", "collapsed")
    )
    return (
        f"The one that imputes least. An independent draw takes about {latent} sweeps with latent "
        f"lives, {gibbs} with the causes alone, and {collapsed} when the scale is integrated out "
        "and the chain may jump. Whatever is imputed holds the parameters where they are."
    )


EXERCISES = [
    Exercise(
        "Say the same of wear-out at the reference time 1,000 hours instead of 1. How much do the "
        "20 failures now narrow β₂?",
        {"tau2": 1000, "b2": 18.6},
        _reference_time,
    ),
    Exercise(
        "The test is stopped at 500 hours. Which end of the interval for β₂ moves more?",
        {"censoring": "time", "stop_time": 500},
        _stopping_early,
    ),
    Exercise(
        "The data was simulated with the shapes 0.5 and 2. Does Type II likelihood find them?",
        {"tab": "type-ii"},
        _type_ii,
        pin=False,
    ),
    Exercise(
        "Widen the range of β₁ from 0.2–0.8 to 0.1–0.9. Which moves more, the median of θ₁ or its "
        "sd?",
        {"tab": "life", "low1": 0.1, "high1": 0.9},
        _lower_bound,
    ),
    Exercise(
        "One sampler imputes each failure's cause, another every cause's latent life. Which mixes "
        "faster?",
        {"tab": "samplers", "sweeps": 5000},
        _mixing,
        pin=False,
    ),
]


def library_calls(settings: Settings, data: LifeData | None) -> str:
    scene = Scene(settings, data)
    causes = "".join(
        f"    ex.Cause(shape={'ex.' * cause.has_continuous_shape}{cause.shape!r}, a={cause.a!r}, "
        f"b={cause.b!r}, reference={cause.reference!r}),\n"
        for cause in scene.model.causes
    )
    seen = "data" if scene.data == data else f"ex.LifeData.from_dict({scene.data.to_dict()!r})"
    return (
        f"model = ex.PolyWeibull([\n{causes}])\n"
        f"observed = {seen}\n"
        "post = model.fit(observed)\n"
        "print(post.summary())"
    )
