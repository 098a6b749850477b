"""The page's exercises, and the library calls behind it."""

import numpy as np

from explorer.apps.autopsy import controls
from explorer.apps.autopsy.samplers import run
from explorer.apps.autopsy.scene import Scene
from explorer.charts.words import number, percent
from explorer.data.autopsy import AutopsyData
from explorer.widgets.controls import Settings
from explorer.widgets.page import Exercise


def _changed(settings: Settings, **changes: object) -> Scene:
    return Scene.of(Settings({**settings, **changes}))


def _most_frequent(settings: Settings) -> str:
    scene = Scene.of(settings)
    rates, gains = [scene.post[name].mean() for name in scene.post], scene.gains.mean(axis=1)
    top, best = int(np.argmax(rates)), scene.best
    return (
        f"No. {scene.labels[top]} comes {number(rates[top] / rates[best], 2)} times as often as "
        f"{scene.labels[best]}, yet removing it gains {percent(gains[top])} against "
        f"{percent(gains[best])}. Redundancy absorbs the loss of one pump, and nothing absorbs a "
        "shock that stops the system at once."
    )


def _long_mission(settings: Settings) -> str:
    long, short = Scene.of(settings), _changed(settings, mission=200)
    gains = long.gains.mean(axis=1)
    return (
        f"It becomes {long.labels[long.best]}, which gains {percent(gains[long.best])}; "
        f"{short.labels[short.best]} now gains {percent(gains[short.best])}. On a long mission "
        "the spare pump is probably gone already, so the weakest pump counts."
    )


def _pair(settings: Settings) -> str:
    scene = Scene.of(settings)
    assert scene.truth is not None
    first, second = (scene.post[name].median() for name in ("theta1", "theta2"))
    return (
        f"No. The medians are {number(first, 2)} and {number(second, 2)} per hour, although the "
        f"true rates are {number(scene.truth[0], 2)} and {number(scene.truth[1], 2)}. Every "
        "autopsy finds both failed, so the likelihood is symmetric: only a prior can tell A from B."
    )


def _staged(settings: Settings) -> str:
    few, many = _changed(settings, seen=5), Scene.of(settings)
    shares = [run(few, "staged"), run(many, "staged"), run(many, "moment_matched")]
    early, late, matched = (percent(post.acceptance or 0) for post in shares)
    return (
        f"Its acceptance falls from {early} at 5 records to {late}. A proposal from the prior must "
        "pass every record in turn, so one record's gain cannot pay for another's loss. The "
        f"moment-matched sampler, which follows the posterior, accepts {matched}."
    )


EXERCISES = [
    Exercise(
        "With 200 records the rates are clear. Is the most frequent shock the one to remove?",
        {"seen": 200},
        _most_frequent,
    ),
    Exercise(
        "Lengthen the mission from 200 to 2,000 hours. Does the best shock to remove change?",
        {"seen": 200, "mission": 2000},
        _long_mission,
        pin=False,
    ),
    Exercise(
        "A and B work in parallel. Can 200 autopsies tell which of them is weaker?",
        {"tab": "rates", "system": "pair", "seen": 200},
        _pair,
        pin=False,
    ),
    Exercise(
        "The paper's staged sampler takes one record at a time. How does it fare with 50?",
        {"tab": "samplers", "sampler": "staged", "seen": 50},
        _staged,
        pin=False,
    ),
]


def library_calls(settings: Settings, data: AutopsyData | None) -> str:
    model, seen = controls.model(settings, data), controls.fitted_records(settings, data)
    shocks = "".join(
        f"    {shock!r}: ex.Gamma({prior.a!r}, {prior.b!r}),\n"
        for shock, prior in model.shocks.items()
    )
    records = "data" if seen == data else f"ex.AutopsyData.from_dict({seen.to_dict()!r})"
    return (
        f"model = ex.ShockModel(ex.{model.system!r}, shocks={{\n{shocks}}})\n"
        f"post = model.fit({records})\n"
        "print(post.summary())\n"
        f"print(post.best_removal({settings.mission!r}))"
    )
