"""From a table to life data."""

import re
from collections import Counter

import numpy as np

from explorer.data.life import LifeData
from explorer.data.reading import dates, life_layouts
from explorer.data.reading.covariates import kept_columns
from explorer.data.reading.dialogue import Dialogue
from explorer.data.reading.histories import repair_histories
from explorer.data.reading.history_signs import history_signs
from explorer.data.reading.life_dates import date_score, dated
from explorer.data.reading.life_layouts import Lives, upper_score
from explorer.data.reading.mode_columns import first_failures, mode_columns, set_other_modes_aside
from explorer.data.reading.names import confirm_encoding
from explorer.data.reading.roles import (
    Roles,
    holds_flags,
    holds_states,
    numeric,
    status_score,
    time_score,
)
from explorer.data.reading.table import Column, Table
from explorer.data.reading.text import counted, listed, one_line, quoted
from explorer.data.reading.triangle import NEEDS, triangle_data
from explorer.data.reading.truncation import TruncationColumns
from explorer.data.reading.vocabulary import bare, fit, meaning_of_one
from explorer.errors import InputError

_LAYOUTS = {
    "times": ("A time in each row", life_layouts.times),
    "intervals": ("The ends of an interval in each row", life_layouts.intervals),
    "dates": ("Dates of service and failure", dated),
    "ragged": ("Failure times beside running times", life_layouts.ragged),
    "counts": ("Numbers failed and running at each time", life_layouts.counts),
    "modes": ("A time and a status for each failure mode", first_failures),
}
_LABELS = {name: label for name, (label, _) in _LAYOUTS.items()} | {
    "triangle": "Shipments and their returns",
    "repairs": "Repairs of machines",
}


def life_data(table: Table, dialogue: Dialogue) -> LifeData:
    roles = Roles(table, dialogue)
    if table.triangle:
        dialogue.choose("layout", "Layout", _LABELS, "triangle", "")
        data = triangle_data(table.triangle, table.separator, dialogue)
    else:
        truncation, layout = TruncationColumns(roles), _layout(roles)
        if layout == "triangle":
            raise InputError(NEEDS, "layout")
        if layout == "repairs":
            truncation.release()
        data = repair_histories(roles) if layout == "repairs" else _lives(roles, layout, truncation)
    if not data.n_units:
        raise InputError("There is no data: no row holds a unit with a time above 0.")
    confirm_encoding(table, [*data.cause_names, data.unit], dialogue)
    _note_causes(data, dialogue)
    for note in data.notes:
        dialogue.note(note)
    return data


def _lives(roles: Roles, layout: str, truncation: TruncationColumns) -> LifeData:
    dialogue = roles.dialogue
    if layout == "times":
        set_other_modes_aside(roles)
    lives = _LAYOUTS[layout][1](roles)
    truncation.read_into(lives, dated=layout == "dates")
    if not lives.rows_correspond:
        roles.left_out |= dict.fromkeys(roles.free, "a row holds several units' times")
    described = kept_columns(roles) | lives.records
    roles.report(truncated=lives.entry is not None or lives.truncation is not None)
    _mend_failures_at_zero(lives, dialogue)
    if empty := int((lives.count == 0).sum()):
        dialogue.note(f"Left out {counted(empty, 'row')} with a count of 0.")
    rows = lives.lower, lives.upper, lives.count, lives.causes
    data = LifeData.from_rows(
        *rows,
        entry=lives.entry,
        truncation=lives.truncation,
        covariates={name: values[lives.places] for name, values in described.items()},
        unit=lives.unit,
        row_numbers=np.asarray(lives.column.rows)[lives.places],
    )
    for column in roles.free:
        if re.search(r"\b(at|n) risk\b", bare(column.name)) and not data.n_suspensions:
            raise InputError(
                f"{quoted(column.name)} tells of units that no row lists. Replace it by a column "
                "'Suspensions': the number that left at each time without failing."
            )
    return data


def _layout(roles: Roles) -> str:
    dialogue, columns = roles.dialogue, roles.table.columns
    if "layout" in dialogue.questions and dialogue.questions["layout"].value == "list":
        return "times"
    answer = dialogue.answers.get("layout")
    if len(columns) == 1 and (answer is None or (dialogue.lenient and answer != "repairs")):
        censored = numeric("suspensions")(columns[0]) or numeric("left")(columns[0])
        return "ragged" if censored else "times"
    options = dict(_LABELS)
    if not any(column.named for column in columns[1:]):
        options["list"] = "Every number is a time"
    likely, doubt = _likely_layout(roles)
    if answer not in options and likely not in ("ragged", "counts"):
        likely, doubt = _special_layout(roles) or (likely, doubt)
    layout = dialogue.choose("layout", "Layout", options, _implied(dialogue, likely), doubt)
    if layout == "list" and len(columns) > 1:
        dialogue.ask("layout", "Not every cell is a number.")
    return "times" if layout == "list" else layout


def _implied(dialogue: Dialogue, likely: str | None) -> str | None:
    """The layout that the options of a call belong to, else `likely`. A page has its own choice."""
    given = set() if dialogue.lenient else set(dialogue.answers)
    if "machine" in given or (likely == "repairs" and not given & {"lower", "upper", "cause"}):
        return "repairs"
    if given & {"start", "end"}:
        return "dates"
    if given & {"failures", "suspensions", "left"}:
        return "counts" if "time" in given else "ragged"
    if given & {"lower", "upper"}:
        return "intervals"
    return "times" if "time" in given else likely


def _special_layout(roles: Roles) -> tuple[str | None, str] | None:
    """Modes side by side, or histories of repairs, or the doubt; None if the table is neither."""
    if mode_columns(roles.free):
        return ("times" if "time" in roles.dialogue.answers else "modes"), ""
    sure, doubt = history_signs(roles)
    return ("repairs", "") if sure else (None, doubt) if doubt else None


def _likely_layout(roles: Roles) -> tuple[str | None, str]:
    """The layout that the headings and contents show, or the doubt."""
    failures, running = roles.best(numeric("failures")), roles.best(numeric("suspensions"))
    tallied = failures + running
    lower = roles.best(numeric("lower"))
    upper = roles.best(lambda c: upper_score(c) * (c not in tallied + lower))
    timed = [c for c in roles.free if time_score(c) > 1.2 and c not in tallied]
    if failures and running and (timed or upper) and not any(fit(c.name, "time") for c in tallied):
        if roles.best(holds_states):
            return "times", ""
        both = zip(failures[0].cells, running[0].cells, strict=True)
        if holds_flags(running[0]) and meaning_of_one(running[0].name) is not None:
            plain = bare(running[0].name) in ("censored", "suspended", "running", "survived")
            if plain and any(flag == "1" and units not in ("", "0") for units, flag in both):
                return None, f"{quoted(running[0].name)} could hold counts or status codes."
        return "counts", ""
    if lower and upper:
        others = [column for column in timed if column not in lower + upper]
        doubt = (
            "" if fit(lower[0].name, "lower") == 2 else _doubt_of_ends(roles, lower + upper, others)
        )
        return None if doubt else "intervals", doubt
    beside = [c for c in running + roles.best(numeric("left")) if c not in failures]
    if failures and beside:
        if not beside[0].holds_codes and "0" not in beside[0].sample:
            return "ragged", ""
        if fit(beside[0].name, "suspensions") == 2 or not beside[0].holds_codes:
            return None, f"{quoted(beside[0].name)} could hold running times or status codes."
    dated = [c for c in roles.free if date_score("start")(c) or date_score("end")(c)]
    if len(dated) > 1 and timed and max(map(time_score, timed)) < 3:
        return None, f"The lives could be in {quoted(timed[0].name)} or between the dates."
    return "dates" if len(dated) > 1 and not timed else "times", ""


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


def _mend_failures_at_zero(lives: Lives, dialogue: Dialogue) -> None:
    at_zero = (lives.upper == 0) & (lives.count > 0)
    if not (lives.upper == 0).any():
        return
    ends = np.r_[lives.lower[lives.count > 0], lives.upper[lives.count > 0]]
    first = ends[(ends > 0) & (ends < np.inf)].min(initial=np.inf)
    if at_zero.any():
        at = int(np.argmax(at_zero))
        place = lives.column.where(lives.places[at])
        problem = f"{place}: a failure at time 0 has no Weibull likelihood."
        if first == np.inf:
            raise InputError(f"{problem} No time is above 0.")
        options = {"found-failed": f"Found failed by {first:g}, the first time above 0"}
        options["drop"] = "Left out"
        units = counted(int(lives.count[at_zero].sum()), "failure")
        if dialogue.choose("zero", "A failure at time 0 is", options, None, problem) == "drop":
            dialogue.note(f"Left out {units} at time 0.")
        else:
            dialogue.note(f"Counted {units} at time 0 as found failed by {first:g}.")
            lives.upper[at_zero] = first
    keep = lives.upper > 0
    lives.origin = lives.places[keep]
    lives.lower, lives.upper, lives.count = lives.lower[keep], lives.upper[keep], lives.count[keep]
    lives.entry = None if lives.entry is None else lives.entry[keep]
    lives.truncation = None if lives.truncation is None else lives.truncation[keep]
    if lives.causes:
        lives.causes = [lives.causes[at] for at in np.flatnonzero(keep)]


def _note_causes(data: LifeData, dialogue: Dialogue) -> None:
    if data.causes:
        tally: Counter[frozenset[str] | None] = Counter()
        for at in np.flatnonzero(~data.is_suspension).tolist():
            tally[data.causes[at]] += int(data.count[at])
        said = (
            f"{units:,} {one_line(' or '.join(sorted(names or ['unknown'])), 60)}"
            for names, units in tally.most_common()
        )
        dialogue.note(f"Causes: {listed(said)}.")
