"""The page's controls, whose ranges and defaults follow the histories."""

from explorer.analyses.repairs.fit import supported_process, usual_horizon
from explorer.apps._shared import LEAST_TIME, MOST_TIME, rounded
from explorer.apps.repairs.fitting import all_histories, weighed
from explorer.data.life import LifeData
from explorer.errors import InputError
from explorer.widgets.controls import Group, Options, Pick, Settings, Slider, Span

TABS = {"answer": "Answer", "trend": "Trend and fit", "machines": "Machines"}
_PROCESSES = {"power-law": "as it was (power law)", "renewal": "as new (renewal)"}
_RATES = {"own": "its own rate", "common": "the same rate"}


def _horizon(settings: Settings, data: LifeData | None) -> Span:
    try:
        seen = weighed(data, 0.0)[0]
    except InputError:
        # The view says what is wrong with the data.
        return Span(1, 100, 10)
    usual = usual_horizon(seen)
    high = max(rounded(seen.ends.max(), 1), 2 * usual)
    return Span(rounded(usual / 30, 1), high, usual, unit=seen.unit)


def _after(settings: Settings, data: LifeData | None) -> Span:
    try:
        seen = all_histories(data)
    except InputError:
        return Span(0, 1, 0)
    return Span(0, rounded(0.9 * seen.until[seen.repairs > 0].max(), 2), 0, unit=seen.unit)


def _processes(settings: Settings, data: LifeData | None) -> Options:
    try:
        supported = supported_process(weighed(data, settings.after)[1])
    except InputError:
        supported = None
    return Options(_PROCESSES, supported or "power-law")


def _rates(settings: Settings, data: LifeData | None) -> Options:
    try:
        several = all_histories(data).n_machines > 1
    except InputError:
        several = True
    return Options(_RATES if several else {}, "own")


GROUPS = [
    Group(
        "The forecast",
        [
            Slider(
                "horizon",
                "forecast for",
                None,
                LEAST_TIME,
                MOST_TIME,
                log=True,
                span=_horizon,
                help="The further use of each machine, from the age at which it was last seen.",
            )
        ],
        tabs=["answer", "machines"],
    ),
    Group(
        "The model",
        [
            Slider(
                "after",
                "fit only ages after",
                None,
                0,
                MOST_TIME,
                span=_after,
                help="Leave out early life, or the time before a change in use or maintenance.",
            ),
            Pick(
                "process",
                "a repair leaves a machine",
                None,
                _processes,
                help="In the power-law (Crow-AMSAA) process the rate follows the machine's age. "
                "Under renewal it follows the time since the last repair.",
            ),
            Pick("rates", "each machine has", None, _rates, when=lambda s: s.process != "renewal"),
        ],
    ),
]
