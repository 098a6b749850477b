"""From a table to pairs: one row per pair (wide), or one row per component (long)."""

import re
from collections import Counter

import numpy as np

from explorer.data.paired import LABELS, PairedData
from explorer.data.reading import limits
from explorer.data.reading.cells import is_missing
from explorer.data.reading.dialogue import Dialogue
from explorer.data.reading.names import confirm_encoding, usual_spelling
from explorer.data.reading.numbers import Numbers
from explorer.data.reading.roles import (
    DOUBT,
    Roles,
    Score,
    count_score,
    numeric,
    status_score,
    time_score,
)
from explorer.data.reading.states import apply_marks, read_states
from explorer.data.reading.table import Column, Table
from explorer.data.reading.text import counted, folded, listed, one_line, quoted
from explorer.data.reading.vocabulary import UNITS, State, bare, fit
from explorer.errors import InputError
from explorer.numerics.arrays import Array

_LAYOUTS = {"wide": "A row for each pair", "long": "A row for each component"}
_GENERIC = re.compile(
    "times?|life|lifetime|age|t|to|failure|status|state|event|failed|fail|censor|censored|cens|"
    "suspended|delta|indicator|flag"
)
_STRESS_LIKE = re.compile(r"\b(volts?|voltage|kv|load|temp|temperature|celsius|kelvin|pressure)\b")


def paired_data(table: Table, dialogue: Dialogue) -> PairedData:
    if len(table.columns) < 2:
        raise InputError("Pairs need two columns of times, or a row for each component.")
    roles = Roles(table, dialogue)
    named = not dialogue.lenient and {"pair", "member", "time"} & set(dialogue.answers)
    one_time = len([c for c in table.columns if _wide_score(c) > 1]) < 2
    sure_time = [c for c in table.columns if fit(c.name, "time") == 2]
    grouped = any(_pair_score(c) for c in table.columns) and (one_time or len(sure_time) == 1)
    layout = dialogue.choose(
        "layout", "Layout", _LAYOUTS, "long" if named or grouped else "wide", ""
    )
    data = _long(roles) if layout == "long" else _wide(roles)
    roles.report()
    for column in roles.free:
        if data.stress is None and column.holds_numbers and _STRESS_LIKE.search(bare(column.name)):
            dialogue.note(f"The pairs are pooled over {quoted(column.name)}; it may be a stress.")
    confirm_encoding(table, [*data.labels, data.unit], dialogue)
    return data


def stem_of(column: Column) -> str:
    """What a heading says of the component: 'turn' for 'Turn_hours' and 'Turn_event'."""
    parts = re.findall(r"[^\W\d]+|\d+", bare(column.name))
    kept = [p for p in parts if not _GENERIC.fullmatch(p) and (p not in UNITS or len(p) == 1)]
    return " ".join(kept[1:] if kept[:1] in (["d"], ["c"]) and len(kept) > 1 else kept)


def _wide_score(column: Column) -> float:
    if column.holds_numbers and re.fullmatch(
        r"[xy]|(t|x|y|time|life) ?[12xyab]", bare(column.name)
    ):
        return 3
    if _STRESS_LIKE.search(bare(column.name)) or fit(column.name, "stress"):
        return 0
    score = time_score(column)
    return 2 if score > 1 else score


def _wide(roles: Roles) -> PairedData:
    dialogue = roles.dialogue
    found = roles.best(_wide_score)
    if len(found) == 2 and bare(found[0].name) == "y":
        found.reverse()

    def time_of(side: int) -> Score:
        sure = len(found) == 2 and _wide_score(found[0]) > DOUBT
        return lambda c: (1 + (c is found[side])) * (c in found) if sure else DOUBT * (c in found)

    x = roles.pick("x", "Time of the first component", time_of(0), needed=True)
    y = roles.pick("y", "Time of the second component", time_of(1), needed=True)
    roles.settle()
    assert x is not None and y is not None
    others = {stem_of(column) for column in found if column not in (x, y)}

    def status_of(time: Column) -> Score:
        def score(column: Column) -> float:
            stem, own = stem_of(column), stem_of(time)
            if column in found or not status_score(column) or stem in others:
                return 0
            if stem and stem in (own, own.split(" ")[-1]):
                return 2
            return DOUBT * (stem not in (stem_of(x), stem_of(y)) or not stem)

        return score

    statuses = [
        roles.pick("x_status", "Status of the first component", status_of(x)),
        roles.pick("y_status", "Status of the second component", status_of(y)),
    ]
    stress = roles.pick("stress", "Stress", numeric("stress"))
    count = roles.pick("count", "Number of pairs", count_score)
    roles.settle()
    for name, status, time in zip(("x_status", "y_status"), statuses, (x, y), strict=True):
        if any(statuses) and not status and name not in dialogue.answers:
            dialogue.reopen(name, f"Only one component has a status; {quoted(time.name)} has none.")
    numbers = Numbers([x, y, stress, count], roles.table.separator, dialogue)
    given = [column for column in statuses if column]
    states = dict(zip(given, read_states(given, dialogue)[0], strict=True)) if given else {}
    sides = [
        _lives(time, states[status] if status else None, numbers, dialogue)
        for time, status in zip((x, y), statuses, strict=True)
    ]
    rows = repeated_rows(count, numbers, len(roles.table), dialogue)
    labels = [_label(column) for column in (x, y)]
    return PairedData(
        sides[0][0][rows],
        sides[1][0][rows],
        sides[0][1][rows],
        sides[1][1][rows],
        _stresses(stress, numbers)[rows] if stress else None,
        unit=roles.unit(x, y, default="hours" * numbers.durations),
        labels=labels if all(labels) and labels[0] != labels[1] else LABELS,
    )


def _label(column: Column) -> str:
    stem = stem_of(column)
    return stem if column.named and not re.fullmatch(r"[xy]? ?\d*", stem) else ""


def _lives(
    column: Column, states: Array | None, numbers: Numbers, dialogue: Dialogue
) -> tuple[Array, Array]:
    """The times, and which are failures."""
    times, marks = numbers.times(column)
    has_status = states is not None
    if states is None:
        states = np.zeros(times.size, int)
        dialogue.note(f"{quoted(column.name)} has no status: a time without + is a failure.")
    apply_marks(column, marks, states, has_status=has_status)
    column.refuse_any(states > State.RUNNING, "is neither failed nor running, as pairs must be.")
    failed = states == State.FAILED
    column.refuse_any(
        failed & (times == 0),
        "is a failure at time 0, which has no likelihood. Enter the first time above 0 at which "
        "it was seen, or remove the pair.",
    )
    return times, failed


def _stresses(column: Column, numbers: Numbers) -> Array:
    levels = numbers.values(column)
    column.refuse_any(~((levels > 0) & (levels < np.inf)), "is not a stress above 0.")
    return levels


def repeated_rows(count: Column | None, numbers: Numbers, size: int, dialogue: Dialogue) -> Array:
    """The place of each row, as often as its count says."""
    if count is None:
        return np.arange(size)
    times = numbers.counts(count)
    limit = f"takes the counts past the limit of {limits.MAX_ROWS:,} records."
    count.refuse_any(np.cumsum(times) > limits.MAX_ROWS, limit)
    if not times.any():
        raise InputError("There is no data: every count is 0.")
    if empty := int((times == 0).sum()):
        dialogue.note(f"Left out {counted(empty, 'row')} with a count of 0.")
    return np.repeat(np.arange(size), times.astype(int))


def _pair_score(column: Column) -> float:
    """A pair's name comes once for each component."""
    repeats = len(column.cells) / len(column.distinct)
    heading = fit(column.name, "pair")
    if heading:
        return (1 + heading) * (repeats > 1.4)
    return DOUBT * (repeats == 2 and len(column.cells) > 4 and time_score(column) <= 0.8)


def _long(roles: Roles) -> PairedData:
    dialogue = roles.dialogue
    pair = roles.pick("pair", "Name of the pair", _pair_score, needed=True)
    time = roles.pick("time", "Time", time_score, needed=True)

    def member_score(column: Column) -> float:
        if status_score(column) > 1 or len(column.distinct) > 20 or len(column.distinct) < 2:
            return 0
        unique = pair and len(set(zip(pair.cells, column.cells, strict=True))) == len(pair.cells)
        return fit(column.name, "member") + bool(unique)

    member = roles.pick("member", "Name of the component", member_score, needed=True)
    status = roles.pick("status", "Status", status_score)
    stress = roles.pick("stress", "Stress", numeric("stress"))
    roles.settle()
    assert pair is not None and member is not None and time is not None
    names = _members(member, dialogue)
    first, second = _rows_of_pairs(pair, member, names, dialogue)
    numbers = Numbers([time, stress], roles.table.separator, dialogue)
    states = read_states([status], dialogue)[0][0] if status else None
    times, failed = _lives(time, states, numbers, dialogue)
    levels = None
    if stress:
        levels = _stresses(stress, numbers)
        differs = np.isin(np.arange(levels.size), second[levels[first] != levels[second]])
        stress.refuse_any(differs, "differs from the stress of the pair's other component.")
    return PairedData(
        times[first],
        times[second],
        failed[first],
        failed[second],
        None if levels is None else levels[first],
        unit=roles.unit(time, default="hours" * numbers.durations),
        labels=[one_line(f"{member.name} {n}" if n.isdigit() else n, 60) for n in names],
    )


def _members(member: Column, dialogue: Dialogue) -> tuple[str, str]:
    blank = member.mapped([is_missing(cell) for cell in member.distinct], bool)
    member.refuse_any(blank, "names no component.")
    spelled: dict[str, Counter[str]] = {}
    for cell, uses in Counter(member.cells).items():
        spelled.setdefault(folded(cell), Counter())[str(cell)] = uses
    usual = [usual_spelling(spelled[key]) for key in sorted(spelled)[:101]]
    options = {name: one_line(name, 60) for name in usual}
    if not 2 <= len(options) <= 100:
        dialogue.ask("member", f"{quoted(member.name)} does not name a few components.")
    defaults = list(options) if len(options) == 2 else [None, None]
    x = dialogue.offer("x", "First component", options, defaults[0])
    y = dialogue.offer("y", "Second component", options, defaults[x != defaults[1]])
    doubt = f"{quoted(member.name)} names {listed(map(quoted, options))}; a pair has two."
    if x is None or y is None or x == y:
        dialogue.ask("x" if x is None else "y", doubt)
    return x, y


def _rows_of_pairs(
    pair: Column, member: Column, names: tuple[str, str], dialogue: Dialogue
) -> tuple[Array, Array]:
    """The places of the first and of the second component of each pair."""
    pair.refuse_any(pair.mapped([not cell for cell in pair.distinct], bool), "names no pair.")
    ids = pair.mapped(range(len(pair.distinct)), int)
    places = np.full((2, len(pair.distinct)), -1)
    for side, name in enumerate(names):
        own = member.mapped([folded(cell) == folded(name) for cell in member.distinct], bool)
        rows = np.flatnonzero(own)
        places[side, ids[rows[::-1]]] = rows[::-1]
        again = own & (places[side, ids] != np.arange(ids.size))
        pair.refuse_any(again, f"has a second row for {quoted(name)}.")
    for side, name in enumerate(names):
        pair.refuse_any(places[side, ids] < 0, f"has no row for {quoted(name)}.")
    if others := ids.size - places.size:
        dialogue.note(f"Left out {counted(others, 'row')} of other components.")
    return places[0], places[1]
