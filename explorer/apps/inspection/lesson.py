"""The page's exercises, and the library calls behind it."""

from explorer.apps.inspection import controls
from explorer.apps.inspection.views import Scene, gamma_gap
from explorer.charts.words import number, percent
from explorer.data.life import LifeData
from explorer.models.exponential.designs import best_inspection
from explorer.widgets.controls import Settings
from explorer.widgets.page import Exercise


def _changed(settings: Settings, **changes: object) -> Scene:
    return Scene.of(Settings({**settings, **changes}))


def _best_time(settings: Settings) -> str:
    best = best_inspection() * settings.true_life
    early, at_best, late = (
        _changed(settings, last=t).shares()[0] for t in (best / 4, best, 4 * best)
    )
    return (
        f"At {number(best)} hours, well past the mean life. A unit then tells {percent(at_best)} "
        f"as much as its exact failure time. Four times sooner it tells {percent(early)}, and four "
        f"times later {percent(late)}: a result that is nearly certain teaches little."
    )


def _too_late(settings: Settings) -> str:
    scene, weaker = Scene.of(settings), _changed(settings, b=settings.b / 10)
    return (
        f"Only a lower limit. {scene.post.data.n_left} of {settings.size} units are found failed, "
        f"which fits any high rate. The 95% point of θ is {number(scene.rate.ppf(0.95))} per hour, "
        f"and a tenth of the prior's b moves it to {number(weaker.rate.ppf(0.95))}."
    )


def _late_window(settings: Settings) -> str:
    scene = Scene.of(settings)
    kept, watched = scene.shares()
    return (
        f"Only {percent(1 - kept / watched)} of the information, although "
        f"{scene.post.data.n_left} of the {settings.size} failure times are missed. At a constant "
        "rate, how many have failed matters far more than when, as long as a good share survives."
    )


def _gamma_enough(settings: Settings) -> str:
    usual = _changed(settings, first=800, last=3200, size=40)
    return (
        f"No. It misstates a probability by up to {percent(gamma_gap(Scene.of(settings).rate))}, "
        f"against {percent(gamma_gap(usual.rate))} in the opening test. Without survivors the "
        "posterior has a steep left side and the prior's long right tail, which no gamma has."
    )


EXERCISES = [
    Exercise(
        "The mean life is 1,000 hours, and you may inspect on one date only. When?",
        {"tab": "loss", "rounds": 1, "last": 1600},
        _best_time,
        pin=False,
    ),
    Exercise(
        "Inspect every unit at 10,000 hours. What do you learn about the failure rate?",
        {"rounds": 1, "last": 10_000},
        _too_late,
    ),
    Exercise(
        "The recorder is off for the first 1,000 hours of a 3,000-hour test. How much is lost?",
        {"tab": "loss", "design": "window", "opens": 1000, "length": 2000},
        _late_window,
        pin=False,
    ),
    Exercise(
        "Every inspection comes late. Is a gamma with the right mean and sd still close?",
        {"tab": "gamma", "first": 8000, "last": 10_000},
        _gamma_enough,
        pin=False,
    ),
]


def library_calls(settings: Settings, data: LifeData | None) -> str:
    seen = controls.observed(settings, data)
    columns = "data" if data is not None else f"ex.LifeData.from_dict({seen.merged().to_dict()!r})"
    return (
        f"model = ex.Exponential(ex.Gamma({settings.a!r}, {settings.b!r}))\n"
        f"observed = {columns}\n"
        "post = model.fit(observed)\n"
        "print(post.summary())"
    )
