"""Tables that count, at each time, the units that had failed and those that had not."""

import re

import numpy as np

from explorer.data.reading.contents import are_levels, is_open, is_schedule, is_whole
from explorer.data.reading.life_layouts import Lives, upper_score
from explorer.data.reading.numbers import Numbers
from explorer.data.reading.roles import DOUBT, Roles, holds_flags, numeric, status_score, time_score
from explorer.data.reading.table import Column
from explorer.data.reading.text import counted, quoted
from explorer.data.reading.vocabulary import bare, fit, tally_role
from explorer.numerics.arrays import Array

_TALLIES = {
    "found-failed": "Other units in each row, found failed by then",
    "exact": "Other units in each row, failed just then",
    "between": "Other units in each row, failed since the time before",
    "followed": "The same units throughout, failed since the time before",
    "followed-exact": "The same units throughout, failed just then",
    "cumulative": "The same units throughout, with a running total of failures",
}
_SAME_UNITS = "followed", "followed-exact", "cumulative"
_CUMULATIVE = re.compile(r"\b(cum|cumul\w*|kumul\w*|acumul\w*|so far|to date)\b|累")


def _tallies(columns: list[Column]) -> dict[Column, str]:
    """The columns that could count units, with what their headings say that they count."""
    found = {}
    for column in columns:
        role = tally_role(column.name) or "failed" * bool(fit(column.name, "failures"))
        is_end = fit(column.name, "lower") or fit(column.name, "upper")
        fits = column.holds_numbers and is_whole(column.rough) and time_score(column) <= 1.2
        if fits and (role or (is_open(column) and not is_end)):
            varied = np.nanmax(column.rough) > 1 and not are_levels(column.rough)
            if role or varied or fit(column.name, "count"):
                found[column] = role or "total" * bool(fit(column.name, "count"))
    failed = [column for column, role in found.items() if role == "failed"]
    for column in failed if len(failed) > 1 else []:  # 'No cracks' beside 'Cracks'
        if bare(column.name).startswith("no "):
            found[column] = "sound"
    return found


def count_signs(roles: Roles) -> tuple[bool, str]:
    """Whether the rows surely count failed and sound units; if they only may, the doubt."""
    tallies = _tallies(roles.free)
    times = [c for c in roles.free if time_score(c) > 1.2 or upper_score(c) >= 1]
    if not times and tallies and not roles.best(numeric("suspensions")):
        times = [c for c in roles.free if is_open(c) and not tallies.get(c)][:1]
        tallies = {column: role for column, role in tallies.items() if column not in times}
    failed = [column for column, role in tallies.items() if role == "failed"]
    others = [column for column in tallies if column not in failed]
    if not times or any(status_score(c) > 1 for c in roles.free if not tallies.get(c)):
        return False, ""
    named = [column for column in others if tallies[column]]
    if failed and holds_flags(failed[0]):  # most likely a status, and the other column a count
        named = [c for c in named if not fit(c.name, "count") and not holds_flags(c)]
        if not named or bare(named[0].name) != "total":
            return bool(named), ""
    elif failed and (_CUMULATIVE.search(bare(failed[0].name)) or (named and len(failed) == 1)):
        if not (failed[0].holds_codes and status_score(failed[0]) > 1):
            return True, ""
        if named and not fit(named[0].name, "count"):
            return True, ""
    elif not failed and any(tallies[c] == "sound" for c in named) and len(named) > 1:
        return True, ""
    pair = [*failed, *named, *(column for column in others if column not in named)][:2]
    if len(pair) < 2 or not all(column.named for column in pair) or any(map(holds_flags, others)):
        return False, ""
    if not any(tallies[column] in ("failed", "sound") for column in pair):
        few = min(np.nanmin(column.rough) for column in pair) <= 10
        if not (few and is_schedule(times[0].rough)):
            return False, ""
    names = " and ".join(quoted(column.name) for column in pair)
    return False, f"{names} could count the units that had failed and those that had not."


def counts(roles: Roles) -> Lives:
    """A life table: at each time, or in each interval, so many failed and so many had not."""
    start = roles.pick("lower", "Start of the interval", numeric("lower"))
    end = roles.pick("time", "Time", lambda c: _time_score(c, bool(start)), needed=True)
    failed, running, total = _count_columns(roles)
    assert end is not None
    numbers = Numbers([start, end, failed, running, total], roles.table.separator, roles.dialogue)
    upper, marks = numbers.times(end)
    end.refuse_any(marks != "", "has a censoring mark, which a table of counts cannot take.")
    lower = numbers.times(start)[0] if start else upper
    end.refuse_any(upper < lower, "is below the start of its interval. Swap them.")
    lost, sound, looked = (
        numbers.counts(column, blank_is_zero=column is not total) if column else 0 * upper
        for column in (failed, running, total)
    )
    if total and failed:
        total.refuse_any(looked < lost, "is less than the number failed, which it must include.")
        sound = looked - lost
    elif total:
        total.refuse_any(looked < sound, "is less than the number running, which it must include.")
        lost = looked - sound
    before = _rows_before(roles, upper)
    other = total or running
    tally = _tally(roles, failed or end, other, lost, sound, before, bool(start))
    first = before < 0
    if tally in (*_SAME_UNITS, "between") and not start:
        end.refuse_any(~first & (upper[before] == upper), "comes twice. Give each time one row.")
    if tally == "cumulative":
        lost = lost - np.where(first, 0, lost[before])
        (failed or end).refuse_any(lost < 0, "is below the total before it.")
    if tally in _SAME_UNITS and other:
        # Those that are sound at one time, and missing at the next, have left.
        sound[before[~first]] -= (sound + lost)[~first]
        other.refuse_any(sound < 0, "leaves fewer units than the next time has.")
    if tally == "found-failed":
        lower = 0 * upper
    elif tally in ("exact", "followed-exact"):
        lower = upper
    elif not start:
        lower = np.where(first, 0, upper[before])
    if start and other:
        roles.dialogue.note("Units that left in an interval count as running at its end.")
    count = np.array([lost, sound])
    keep = np.flatnonzero(count.ravel())
    if empty := int((count.sum(axis=0) == 0).sum()):
        roles.dialogue.note(f"Left out {counted(empty, 'row')} with no units.")
    lower, upper = np.r_[lower, upper][keep], np.r_[upper, upper + np.inf][keep]
    unit = roles.unit(start, end)
    return Lives(lower, upper, count.ravel()[keep], None, unit, end, keep % count.shape[1])


def _time_score(column: Column, has_start: bool) -> float:
    if has_start:
        return upper_score(column)
    return time_score(column) * (time_score(column) > 1.2 or not tally_role(column.name))


def _count_columns(roles: Roles) -> tuple[Column | None, Column | None, Column | None]:
    """The numbers failed, the numbers that had not, and the numbers inspected, failed included."""
    roles.settle()
    tallies = _tallies(roles.free)
    said = set(tallies.values())
    unknown = sorted((c for c in tallies if not tallies[c]), key=lambda c: np.nansum(c.rough))

    def failed_score(column: Column) -> float:
        if column in unknown:
            return DOUBT - 0.01 * unknown.index(column) / len(unknown)
        headed = numeric("failures")(column) or tallies.get(column) == "failed"
        return headed * (tallies.get(column) != "sound")

    needed = "failed" in said or not {"sound", "total"} <= said
    failed = roles.pick("failures", "Number failed", failed_score, needed=needed)
    roles.settle()
    unsure = [] if said & {"sound", "total"} else [c for c in unknown if c is not failed]
    covers = [c for c in unsure if failed and not (c.rough < failed.rough).any()]
    # A life table may list too few that left, and tell of the others only as at risk.
    at_risk = [column for column in tallies if re.search(r"\brisk\b", bare(column.name))]
    listed = sum(np.nansum(c.rough) for c in tallies if tallies[c] in ("failed", "sound"))
    unlisted = any(np.nanmax(column.rough) > listed for column in at_risk)

    def running_score(column: Column) -> float:
        headed = numeric("suspensions")(column) or tallies.get(column) == "sound"
        if unlisted or (
            column in unsure and roles.dialogue.answers.get("inspected", "none") != "none"
        ):
            return 0
        return headed or DOUBT * (column in unsure)

    running = roles.pick("suspensions", "Number running", running_score)
    roles.settle()
    total = None
    if not (failed and running):
        total = roles.pick(
            "inspected",
            "Number inspected, failed included",
            lambda c: (tallies.get(c) == "total") + (c in at_risk) or DOUBT * (c in covers),
            needed=not failed,
        )
    roles.settle()
    return failed, running, total


def _rows_before(roles: Roles, times: Array) -> Array:
    """For each row, the one with the time before it under the same conditions; -1 for a first."""
    keys = [
        column.mapped(range(len(column.distinct)), int)
        for column in roles.free
        if len(column.distinct) <= len(column.cells) / 2 and "" not in column.distinct
        if not tally_role(column.name)
    ]
    order = np.lexsort([times, *keys])
    same = np.ones(times.size - 1, bool)
    for key in keys:
        same &= np.diff(key[order]) == 0
    before = np.full(times.size, -1)
    before[order[1:][same]] = order[:-1][same]
    return before


def _tally(
    roles: Roles,
    failed: Column,
    other: Column | None,
    lost: Array,
    sound: Array,
    before: Array,
    has_start: bool,
) -> str:
    """What the numbers count. The headings settle it only if the numbers do not gainsay them."""
    name, later = bare(other.name) if other else "", before >= 0
    size, earlier = lost + sound, before[later]
    leaving = bool(re.search("censor|suspen|withdr|remov|lost", name))
    enough = later.sum() > leaving and lost[later].any() and sound[earlier].all()
    steady = enough and (size[later] == size[earlier]).all()
    missing = sound[earlier] - size[later]
    followed = enough and (missing >= 0).all() and (missing == 0).mean() >= (1 if leaving else 0.5)
    totals = _CUMULATIVE.search(bare(failed.name))
    usual = "between" if has_start else "exact"
    default, likely = None, ["found-failed", "exact", "cumulative" if steady else "between"]
    doubt = f"The numbers in {quoted(failed.name)} can be read in several ways."
    if totals:
        likely = ["cumulative", "found-failed"]
    elif followed or re.search(r"\b(risk|remaining|entering|on test)\b", name):
        likely = ["followed", "followed-exact", usual if leaving else "found-failed"]
        assert other is not None
        doubt = f"{quoted(other.name)} tells of units that no row lists, if they stay on test."
    elif steady and not leaving and later.sum() > 1:
        likely = ["found-failed", "cumulative", "exact"]
    elif has_start or leaving or not other:
        default = usual
    elif re.search(r"\b(inspected|examined|checked)\b", name):
        default = "found-failed"
    elif fit(other.name, "suspensions") and not (later.sum() > 1 and sound.all()):
        default = usual
    options = {value: _TALLIES[value] for value in _TALLIES}
    if has_start:
        options = {value: options[value] for value in ("between", "followed", "cumulative")}
        likely = [value for value in (*likely, "between") if value in options]
    tally = roles.dialogue.choose("tally", "The numbers count", options, default, doubt, likely)
    if tally != usual:
        roles.dialogue.note(f"The numbers count: {_TALLIES[tally].lower()}.")
    return tally
