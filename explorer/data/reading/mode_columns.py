"""A time and a status for each failure mode, side by side, as in Nelson's insulation data."""

import re

import numpy as np

from explorer.data.reading.life_layouts import Lives
from explorer.data.reading.numbers import Numbers
from explorer.data.reading.paired import stem_of
from explorer.data.reading.roles import Roles, count_score, status_score, time_score
from explorer.data.reading.states import apply_marks, read_states
from explorer.data.reading.table import Column
from explorer.data.reading.text import counted, folded, listed, quoted
from explorer.data.reading.vocabulary import State
from explorer.errors import InputError
from explorer.numerics.arrays import Array

_NO_MODE = re.compile(r"\b(start|end|stop|entry|exit|lower|upper|last|total)\b")


def mode_columns(columns: list[Column]) -> dict[str, tuple[Column, Column]]:
    """Each mode's time and status, by its name; empty unless there are two or more."""
    found = {}
    times = [column for column in columns if time_score(column) > 1]
    for time in times if len(times) > 1 else []:
        stem = stem_of(time)
        own = [c for c in columns if c not in times and stem_of(c) == stem and status_score(c) > 1]
        alone = sum(stem_of(other) == stem for other in times) == 1
        if stem and alone and len(own) == 1 and not _NO_MODE.search(stem):
            written = re.search(r"[\W_]*".join(map(re.escape, stem.split())), time.name, re.I)
            found[written[0] if written else stem] = time, own[0]
    return found if len(found) > 1 else {}


def set_other_modes_aside(roles: Roles) -> None:
    """Where one mode's time is chosen, the other modes' columns get no role."""
    pairs, chosen = (
        mode_columns(roles.free).values(),
        folded(roles.dialogue.answers.get("time", "")),
    )
    others = [pair for pair in pairs if folded(pair[0].name) != chosen]
    if len(others) < len(pairs):
        roles.left_out |= {column: "another mode" for pair in others for column in pair}


def first_failures(roles: Roles) -> Lives:
    """A row for each unit, up to its first failure. Each mode's whole record is kept."""
    dialogue, modes = roles.dialogue, mode_columns(roles.free)
    if not modes:
        raise InputError(
            "No two failure modes have columns of their own. Head them alike, as in 'Seal hours', "
            "'Seal status', 'Shaft hours', 'Shaft status'.",
            "layout",
        )
    times, statuses = (list(columns) for columns in zip(*modes.values(), strict=True))
    roles.taken |= dict.fromkeys(times, "time") | dict.fromkeys(statuses, "status")
    units = roles.pick("count", "Number of units", count_score)
    roles.settle()
    numbers = Numbers([*times, units], roles.table.separator, dialogue)
    records: dict[str, Array] = {}
    ages, failed = [], []
    for name, time, states in zip(modes, times, read_states(statuses, dialogue)[0], strict=True):
        values, marks = numbers.times(time)
        apply_marks(time, marks, states, has_status=True)
        time.refuse_any(states > State.RUNNING, "is neither failed nor running, as a mode must be.")
        ages.append(values)
        failed.append(states == State.FAILED)
        records |= {f"{name}: age": values, f"{name}: failed": failed[-1].astype(float)}
    # Once one mode is no longer watched, a later failure may not be the unit's first.
    first = np.min(ages, axis=0)
    at_first = (np.array(failed) & (np.array(ages) == first)).T
    patterns, kinds = np.unique(at_first, axis=0, return_inverse=True)
    sets = [frozenset(np.array(list(modes))[row].tolist()) or None for row in patterns]
    count = numbers.counts(units) if units else np.ones(first.size)
    dialogue.note(
        f"Each row is one unit with a record for each of the modes {listed(map(quoted, modes))}. "
        "Its life ends at its first failure; modes that tie are each a possible cause. The whole "
        "records are kept. To read one mode alone, set the option time to its column."
    )
    if cut := int(count[np.any(failed, axis=0) & ~at_first.any(axis=1)].sum()):
        dialogue.note(
            f"In {counted(cut, 'unit')}, one mode's record ends before another mode fails. Such a "
            "unit counts as running where that record ends."
        )
    upper = np.where(at_first.any(axis=1), first, np.inf)
    unit = roles.unit(*times, default="hours" * numbers.durations)
    causes = [sets[kind] for kind in kinds.ravel()]
    return Lives(first, upper, count, causes, unit, times[0], records=records)
