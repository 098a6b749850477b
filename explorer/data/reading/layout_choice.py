"""Which layout a table of life data has."""

from itertools import combinations

import numpy as np

from explorer.data.reading import dates, life_layouts
from explorer.data.reading.dialogue import Dialogue
from explorer.data.reading.history_signs import history_signs
from explorer.data.reading.life_counts import count_signs, counts
from explorer.data.reading.life_dates import date_score, dated
from explorer.data.reading.life_layouts import interval_ends, unexplained, upper_score
from explorer.data.reading.mode_columns import first_failures, mode_columns
from explorer.data.reading.readings import (
    inspection_doubt,
    inspections,
    not_lifetimes,
)
from explorer.data.reading.roles import (
    Roles,
    holds_flags,
    holds_states,
    numeric,
    status_score,
    time_score,
)
from explorer.data.reading.table import Column
from explorer.data.reading.text import quoted, words
from explorer.data.reading.vocabulary import STATES, State, bare, fit, meaning_of_one
from explorer.errors import InputError

#: The layouts that the table may have, the likeliest first; and the doubt, if there are several.
Guess = tuple[list[str], str]
LAYOUTS = {
    "times": ("A time in each row", life_layouts.times),
    "intervals": ("The ends of an interval in each row", life_layouts.intervals),
    "dates": ("Dates of service and failure", dated),
    "ragged": ("Failure times beside running times", life_layouts.ragged),
    "counts": ("Numbers failed and running at each time", counts),
    "modes": ("A time and a status for each failure mode", first_failures),
    "inspections": ("Inspections of named units", inspections),
}
LABELS = {name: label for name, (label, _) in LAYOUTS.items()} | {
    "triangle": "Shipments and their returns",
    "repairs": "Repairs of machines",
}


def chosen_layout(roles: Roles) -> str:
    dialogue, columns = roles.dialogue, roles.table.columns
    if "layout" in dialogue.questions and dialogue.questions["layout"].value == "list":
        return "times"
    answer = dialogue.answers.get("layout")
    if len(columns) == 1 and (answer is None or (dialogue.lenient and answer != "repairs")):
        censored = numeric("suspensions")(columns[0]) or numeric("left")(columns[0])
        return "ragged" if censored else "times"
    options = dict(LABELS)
    if not any(column.named for column in columns[1:]):
        options["list"] = "Every number is a time"
    likely, doubt = _likely_layout(roles)
    if answer not in options and (doubt or likely[0] not in ("ragged", "counts")):
        if likely[0] != "dates" and (reason := not_lifetimes(roles)):
            dialogue.offer("layout", "Layout", options, None)
            raise InputError(reason, "layout")
        likely, doubt = _special_layout(roles) or (likely, doubt)
    default = _implied(dialogue, likely[0], sure=not doubt)
    layout = dialogue.choose("layout", "Layout", options, default, doubt, likely)
    if layout == "list" and len(columns) > 1:
        dialogue.ask("layout", "Not every cell is a number.")
    return "times" if layout == "list" else layout


def _implied(dialogue: Dialogue, likely: str, *, sure: bool) -> str | None:
    """The layout that the options of a call belong to, else `likely`. A page has its own choice."""
    given = set() if dialogue.lenient else set(dialogue.answers)
    if given & {"tally", "inspected"}:
        return "counts"
    if "machine" in given or (
        sure and likely == "repairs" and not given & {"lower", "upper", "cause"}
    ):
        return "repairs"
    if given & {"start", "end"}:
        return "dates"
    if given & {"failures", "suspensions", "left"}:
        return "counts" if "time" in given or likely == "counts" else "ragged"
    if given & {"lower", "upper"}:
        return "intervals"
    if "time" in given and likely not in ("counts", "inspections"):
        return "times"
    return (
        likely if sure else "times" if given & {"status", "count"} and likely == "counts" else None
    )


def _special_layout(roles: Roles) -> Guess | None:
    """Modes side by side, or histories of repairs, or the doubt; None if the table is neither."""
    if mode_columns(roles.free):
        return ["times" if "time" in roles.dialogue.answers else "modes"], ""
    sure, doubt = history_signs(roles)
    if sure or doubt:
        return ["repairs", "times"], doubt
    doubt = inspection_doubt(roles)
    return (["inspections", "times"], doubt) if doubt else None


def _likely_layout(roles: Roles) -> Guess:
    """The layout that the headings and contents show, or the doubt."""
    failures, running = roles.best(numeric("failures")), roles.best(numeric("suspensions"))
    tallied = failures + running
    lower = roles.best(numeric("lower"))
    upper = roles.best(lambda c: upper_score(c) * (c not in tallied + lower))
    timed = [c for c in roles.free if time_score(c) > 1.2 and c not in tallied]
    if failures and running and (timed or upper) and not any(fit(c.name, "time") for c in tallied):
        if roles.best(holds_states):
            return ["times"], ""
        both = zip(failures[0].cells, running[0].cells, strict=True)
        if holds_flags(running[0]) and meaning_of_one(running[0].name) is not None:
            plain = bare(running[0].name) in ("censored", "suspended", "running", "survived")
            if plain and any(flag == "1" and units not in ("", "0") for units, flag in both):
                return [
                    "counts",
                    "times",
                ], f"{quoted(running[0].name)} could hold counts or status codes."
        return ["counts"], ""
    dated = [c for c in roles.free if date_score("start")(c) or date_score("end")(c)]
    only_dates = len(dated) > 1 and not timed
    sure, doubt = (False, "") if only_dates else count_signs(roles)
    if sure or doubt:
        return ["counts", "intervals" if lower and upper else "times"], doubt
    if lower and upper:
        others = [column for column in timed if column not in lower + upper]
        doubt = (
            "" if fit(lower[0].name, "lower") == 2 else _doubt_of_ends(roles, lower + upper, others)
        )
        serials = doubt.endswith("dates.")
        ends = ["dates", "intervals"] if serials else ["intervals", "times"]
        return ends, doubt
    beside = [c for c in running + roles.best(numeric("left")) if c not in failures]
    if failures and beside:
        if not beside[0].holds_codes and "0" not in beside[0].sample:
            return ["ragged"], ""
        if fit(beside[0].name, "suspensions") == 2 or not beside[0].holds_codes:
            return [
                "ragged",
                "times",
            ], f"{quoted(beside[0].name)} could hold running times or status codes."
    if len(dated) > 1 and timed and max(map(time_score, timed)) < 3:
        return [
            "times",
            "dates",
        ], f"The lives could be in {quoted(timed[0].name)} or between the dates."
    if only_dates:
        return ["dates"], ""
    return _by_contents(roles) or (["times"], "")


def _by_contents(roles: Roles) -> Guess | None:
    """Intervals, or two lists of times, under headings that do not say so."""
    status = max(roles.free, key=status_score, default=None)
    has_status = status is not None and status_score(status) > 1
    spanned = status is not None and State.INTERVAL in map(STATES.get, map(words, status.sample))
    ends = interval_ends(roles) if spanned or not has_status else None
    lists = None if has_status else _two_lists(roles)
    if not (pair := ends or lists):
        return None
    names = " and ".join(quoted(column.name) for column in pair)
    meanings = {"intervals": "the ends of intervals"} if ends else {}
    if lists:
        ragged = {"ragged": "failure times and running times"}
        chained = ends and np.isin(ends[0].rough, ends[1].rough).any()
        meanings = meanings | ragged if chained else ragged | meanings
    return [*meanings, "times"], f"{names} could be {', or '.join(meanings.values())}."


def _two_lists(roles: Roles) -> tuple[Column, Column] | None:
    """Two columns of one scale, of which one ends earlier or fills the gaps in the other."""
    for first, second in combinations(unexplained(roles), 2):
        one, other = np.isfinite(first.rough), np.isfinite(second.rough)
        packed = all((np.diff(filled.astype(int)) <= 0).all() for filled in (one, other))
        if (
            one.any()
            and other.any()
            and ((one != other).all() or (packed and (one != other).any()))
        ):
            sizes = np.nanmedian(first.rough), np.nanmedian(second.rough)
            if max(sizes) < 10 * min(sizes):
                return first, second
    return None


def _doubt_of_ends(roles: Roles, ends: list[Column], other_times: list[Column]) -> str:
    """'Start' and 'End' bound a failure in Minitab, and mean other things elsewhere."""
    if all(dates.parse(cell, "ymd") for column in ends for cell in column.sample):
        return "The start and end could be ages or spreadsheet dates."
    if other_times:
        return "The table has a time as well as a start and an end."
    statuses = roles.best(lambda column: status_score(column) > 1)
    if statuses and not any("interval" in cell.lower() for c in statuses for cell in c.sample):
        return (
            "With a status, the start and end could bound a failure, or be the ages between "
            f"which a unit was watched (then set the option entry to {quoted(ends[0].name)})."
        )
    return ""
