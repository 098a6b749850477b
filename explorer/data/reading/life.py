"""From a table to life data."""

import re
from collections import Counter

import numpy as np

from explorer.data.life import LifeData
from explorer.data.reading.audit import audit
from explorer.data.reading.covariates import kept_columns
from explorer.data.reading.dialogue import Dialogue
from explorer.data.reading.histories import repair_histories
from explorer.data.reading.layout_choice import LABELS, LAYOUTS, chosen_layout
from explorer.data.reading.life_layouts import Lives
from explorer.data.reading.mode_columns import set_other_modes_aside
from explorer.data.reading.names import confirm_encoding
from explorer.data.reading.roles import (
    Roles,
)
from explorer.data.reading.table import Table
from explorer.data.reading.text import counted, listed, one_line, quoted
from explorer.data.reading.triangle import NEEDS, triangle_data
from explorer.data.reading.truncation import TruncationColumns
from explorer.data.reading.vocabulary import bare
from explorer.errors import InputError


def life_data(table: Table, dialogue: Dialogue) -> LifeData:
    roles = Roles(table, dialogue)
    if table.triangle:
        dialogue.choose("layout", "Layout", LABELS, "triangle", "")
        data = triangle_data(table.triangle, table.separator, dialogue)
    else:
        truncation, layout = TruncationColumns(roles), chosen_layout(roles)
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
    lives = LAYOUTS[layout][1](roles)
    if layout != "counts":
        audit(roles, lives)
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
