"""The page's settings, and the model and data that they describe."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np

from explorer.apps._life_decisions import decision_controls
from explorer.apps._shared import LEAST_TIME, MOST_TIME, rounded
from explorer.apps.autopsy import entry
from explorer.data.autopsy import AutopsyData
from explorer.data.columns import data_cache
from explorer.errors import InputError
from explorer.models.priors import Gamma
from explorer.models.shock import ShockModel, System
from explorer.models.shock.model import MAX_SHOCKS
from explorer.numerics.arrays import Array
from explorer.widgets.controls import Choice, Group, Settings, Slider, Span, Text

MOST_SIMULATED, OPENING_RECORDS = 200, 30
_UNIT, _EXAMPLE_LIFE, _EXAMPLE_WAIT = "hours", 1000.0, 2000.0
_ANY_RECORD = AutopsyData(working=[1.0])


class Preset(NamedTuple):
    label: str
    structure: str
    common: str


PRESETS = {
    "station": Preset("pump station", "power and 2 of (A, B, C)", "A + B + C"),
    "pair": Preset("parallel pair", "A or B", "A + B"),
    "series": Preset("three in series", "A and B and C", ""),
    "bridge": Preset("bridge", "bridge(A, B, C, D, E)", "A + B; D + E"),
    "eight": Preset(
        "eight components", "(A or B) and 2 of (C, D, E) and (F or (G and H))", "A + B; C + D + E"
    ),
}
SAMPLERS = {
    "independence": "independence",
    "moment_matched": "moment-matched",
    "staged": "staged",
    "gibbs": "Gibbs",
}


@contextmanager
def blaming(fields: Mapping[str, str]) -> Iterator[None]:
    """Put the library's complaints beside the controls that can mend them."""
    try:
        yield
    except InputError as error:
        raise InputError(str(error), fields.get(error.field or "", error.field)) from None


def _texts(settings: Settings, data: AutopsyData | None) -> tuple[str, str]:
    if data is not None or (settings.system == "typed" and settings.structure.strip()):
        return settings.structure, settings.common
    return PRESETS.get(settings.system, PRESETS["station"])[1:]


@data_cache(maxsize=8)
def is_guessed(structure: str, data: AutopsyData | None) -> bool:
    """Whether the user's records come with no system, or with one left over from other records."""
    if data is None or not structure.strip():
        return data is not None
    named = set(data.component_names)
    return bool(named) and named.isdisjoint(System.parse(structure).components)


@data_cache(maxsize=8)
def _layout(structure: str, common: str, data: AutopsyData | None) -> ShockModel:
    with blaming({"system": "structure", "cuts": "structure", "shocks": "common"}):
        if data is not None and is_guessed(structure, data):
            system = entry.guess_system(data)
            typed = () if structure.strip() else entry.read_common(common, system)
            return ShockModel.default(system, data, typed or entry.needed_shocks(system, data))
        system = System.parse(structure)
        shocks = entry.read_common(common, system)
        return ShockModel.default(system, data or _ANY_RECORD, shocks)


def layout(settings: Settings, data: AutopsyData | None) -> ShockModel:
    """The system and its shocks, under the default prior."""
    return _layout(*_texts(settings, data), data)


def is_simulated(settings: Settings, data: AutopsyData | None) -> bool:
    return data is None and settings.records == "simulated"


def true_rates(settings: Settings) -> Array:
    """Components wear differently; one that stops the system alone is built four times better."""
    plan = layout(settings, None)
    waits = [
        (1000 + 250 * (i % 4)) * (1 if plan.system.works(shock) else 4)
        if len(shock) == 1
        else settings.true_common
        for i, shock in enumerate(plan.shocks)
    ]
    return 1 / np.array(waits)


@lru_cache(maxsize=4)
def _simulate(plan: ShockModel, rates: tuple[float, ...], stop: float, seed: int) -> AutopsyData:
    drawn = plan.simulate(MOST_SIMULATED, rates, stop=stop, seed=seed)
    return AutopsyData([rounded(time, 4) for time in drawn.times], drawn.failed, unit=_UNIT)


def all_records(settings: Settings, data: AutopsyData | None) -> AutopsyData:
    if data is not None:
        return data
    plan = layout(settings, None)
    if settings.records == "typed":
        return entry.read_records(settings.typed_records, plan.system, _UNIT)
    return _simulate(plan, tuple(true_rates(settings)), settings.stop, settings.seed)


def fitted_records(settings: Settings, data: AutopsyData | None) -> AutopsyData:
    records = all_records(settings, data)
    return records if settings.seen >= len(records) else _first(records, settings.seen)


_first = data_cache(maxsize=2)(AutopsyData.first)


def model(settings: Settings, data: AutopsyData | None) -> ShockModel:
    plan, priors = layout(settings, data), {}
    for number, shock in enumerate(plan.shocks, 1):
        kind = "own" if number == settings.singled_out else "common" if shock[1:] else "single"
        a = settings[f"{kind}_a"]
        priors[shock] = Gamma(a, a * settings[f"{kind}_wait"])
    return ShockModel(plan.system, priors)


def carry_over(name: str, before: Settings, after: Settings, data: Any) -> dict[str, Any]:
    """Typing starts from what is on show, and another system brings its own records."""
    if name == "system" and after.system == "typed":
        return dict(zip(("structure", "common"), _texts(before, None), strict=True))
    if name == "system":
        return {"records": "simulated", "structure": "", "common": ""}
    if name == "records" and after.records == "typed":
        with suppress(InputError):
            return {
                "typed_records": entry.write_records(fitted_records(before, data)),
                "seen": None,
            }
    return {}


# A span is asked for even while the text is half typed; the view then says what is wrong.


def _seen_span(settings: Settings, data: AutopsyData | None) -> Span:
    if is_simulated(settings, data):
        return Span(0, MOST_SIMULATED, OPENING_RECORDS, clamp=True)
    lines = sum(bool(line.strip()) for line in settings.typed_records.splitlines())
    count = lines if data is None else len(data)
    return Span(0, count, count, clamp=True)


def _wait_span(factor: float, settings: Settings, data: AutopsyData | None) -> Span:
    wait, unit = _EXAMPLE_WAIT, _UNIT
    if data is not None:
        wait, unit, factor = _scale(settings, data)[0], data.unit, 1
        with suppress(InputError):
            wait = 1 / next(iter(layout(settings, data).shocks.values())).mean()
    return Span(rounded(wait / 40, 1), rounded(50 * wait, 1), rounded(factor * wait, 2), unit=unit)


def _shock_span(settings: Settings, data: AutopsyData | None) -> Span:
    with suppress(InputError):
        return Span(0, len(layout(settings, data).shocks), clamp=True)
    return Span(0, MAX_SHOCKS)


def _scale(_: Settings, data: AutopsyData | None) -> tuple[float, str]:
    if data is None:
        return _EXAMPLE_LIFE, _UNIT
    return float(data.times.sum()) / max(data.n_failures, 1) or 1.0, data.unit


def _prior(kind: str, factor: float, **shown: Any) -> list[Slider]:
    return [
        Slider(
            f"{kind}_a",
            "prior shocks a",
            1,
            0.2,
            100,
            log=True,
            help="The prior of each rate is worth this many shocks.",
            **shown,
        ),
        Slider(
            f"{kind}_wait",
            "one shock per b/a",
            None,
            LEAST_TIME,
            MOST_TIME / 100,
            log=True,
            span=partial(_wait_span, factor),
            help="The prior's guess at the mean time until the shock.",
            **shown,
        ),
    ]


class _TypedGroup(Group):
    """The user's own records always need their system typed."""

    def applies(self, settings: Settings, data: Any) -> bool:
        return data is not None or settings.system == "typed"


_SYSTEMS = {key: preset.label for key, preset in PRESETS.items()} | {"typed": "type your own"}
_MISSION, *_FLEET = decision_controls(_scale)

GROUPS = [
    Group("System", [Choice("system", "system", "station", _SYSTEMS)], example_only=True),
    _TypedGroup(
        "Your system",
        [
            Text(
                "structure",
                "it works while",
                "",
                lines=2,
                placeholder="power and (A or B)",
                help="Use and, or, brackets, 2 of (A, B, C) and bridge(A, B, C, D, E).",
            ),
            Text(
                "common",
                "common shocks",
                "",
                placeholder="A + B; power + A",
                help="The sets that one event can destroy together. Each component also has a "
                "shock of its own.",
            ),
        ],
    ),
    Group(
        "Sampler",
        [
            Choice(
                "sampler",
                "sampler",
                "moment_matched",
                SAMPLERS,
                help="The first three are the paper's.",
            ),
            Slider("sweeps", "draws per chain", 2000, 100, 5000, log=True, integer=True),
        ],
        tabs=["samplers"],
    ),
    Group(
        "The question",
        [replace(_MISSION, help="The time for which a new system has to work."), *_FLEET],
        tabs=["shocks", "life", "decisions"],
    ),
    Group(
        "Records",
        [
            Choice(
                "records",
                "records",
                "simulated",
                {"simulated": "simulated", "typed": "edit them"},
                example_only=True,
            ),
            Text(
                "typed_records",
                "hours: what had failed",
                "",
                lines=6,
                longest=40_000,
                private=True,
                placeholder="120: A + B\n300: working",
                when=lambda s: s.records == "typed",
                example_only=True,
            ),
            Slider(
                "seen",
                "number of records",
                None,
                0,
                10**9,
                integer=True,
                play=True,
                span=_seen_span,
            ),
        ],
    ),
    Group("Prior of single shocks", _prior("single", 1), color="prior"),
    Group("Prior of common shocks", _prior("common", 2), color="prior"),
    Group(
        "A prior of its own",
        [
            Slider(
                "singled_out",
                "for the shock θ number",
                0,
                0,
                MAX_SHOCKS,
                integer=True,
                span=_shock_span,
                help="0 singles out none.",
            ),
            *_prior("own", 1, when=lambda s: s.singled_out),
        ],
        folded=True,
    ),
    Group(
        "Simulation",
        [
            Slider("true_common", "one common shock per", 2500, 250, 10**5, log=True, unit=_UNIT),
            Slider(
                "stop",
                "the test stops at",
                2000,
                100,
                20_000,
                log=True,
                unit=_UNIT,
                help="A system that lasts this long is recorded as working.",
            ),
            Slider("seed", "seed", 1, 0, 200, integer=True, help="Each seed gives another sample."),
        ],
        when=lambda s: s.records == "simulated",
        example_only=True,
        folded=True,
    ),
]
