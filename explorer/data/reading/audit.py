"""Checks the first reading of a table against the columns that it left over, and asks in doubt."""

import re

import numpy as np

from explorer.data.reading.cells import is_missing
from explorer.data.reading.contents import (
    are_labels,
    are_levels,
    chance_of_order,
    is_open,
    is_schedule,
    is_whole,
    level_ids,
)
from explorer.data.reading.life_layouts import Lives
from explorer.data.reading.periods import period_of
from explorer.data.reading.plausibility import argues_against
from explorer.data.reading.roles import Roles, holds_flags, time_score
from explorer.data.reading.states import LIKE_RUNNING, code_of
from explorer.data.reading.table import Column
from explorer.data.reading.text import listed, quoted
from explorer.data.reading.vocabulary import (
    BEGINNING,
    LIMIT,
    REMARK,
    STATES,
    State,
    bare,
    describes,
    tally_role,
    unit_of,
)
from explorer.numerics.arrays import Array

_COUNTING = re.compile(
    r"\b(counts?|cnt|total|tally|amount|size|multiplicity|repl?icates?|reps|copies|ties|how many|"
    r"cases|obs|observations|population|fleet|ct|qnt\w*|quant\w*|freq\w*|w|wgt|wts)\b|"
    r"^(\w+ )?(units|items|parts|devices|samples|specimens)$|^n ?(obs|units|items|i|j)$"
)
_NUMBER_OF = re.compile(r"^(number|num|no|nr|n)\b|\bnumber$")
# Past repairs and the like are a unit's history, not a number of units.
_HISTORY = re.compile(
    r"repair|overhaul|start|visit|risk|trunc|prior|previous|owner|cylinder|\bper\b"
)


class Rows:
    """The lives in the rows that `Column.glance` takes, to set beside the other columns."""

    def __init__(self, lives: Lives) -> None:
        places = lives.column.glance
        if lives.origin is not None:
            places = np.argsort(lives.origin)[places]
        self.lower, self.upper = lives.lower[places], lives.upper[places]
        self.running = self.upper == np.inf
        self.ages = np.where(self.running, self.lower, self.upper)
        self.exact = self.lower == self.upper

    @staticmethod
    def match(lives: Lives) -> bool:
        """Whether there is one life for each row of the table."""
        size = len(lives.column.cells)
        return lives.origin is None or (lives.origin.size == size == np.unique(lives.origin).size)


def audit(roles: Roles, lives: Lives) -> None:
    """Reopen the question of the codes, the status or the count, where the contents call for it."""
    if not Rows.match(lives):
        return
    dialogue, rows = roles.dialogue, Rows(lives)

    def is_default(name: str, value: str | None = "none") -> bool:
        asked = dialogue.questions.get(name)
        return bool(asked and name not in dialogue.answered and value in (None, asked.value))

    def reopen(name: str, what: str, found: list[Column]) -> None:
        if found:
            names = [column.name for column in found]
            doubt = f"The {what} could be in {listed(map(quoted, names))}."
            dialogue.reopen(name, doubt, [*names, "none"])

    if is_default("status") and not rows.running.any():
        reopen("status", "status", [c for c in roles.free if _marks_survivors(c, rows)])
    if is_default("count"):
        reopen("count", "number of units", [c for c in roles.free if _counts(c, rows, roles)])
    status = next((column for column, what in roles.taken.items() if what == "status"), None)
    reason = ""
    if status and is_default("codes", None) and holds_flags(status) and "=" not in status.name:
        reason = _against_codes(roles, lives)
    if status and reason:
        usual = dialogue.questions["codes"].value
        others = [value for value, _ in dialogue.questions["codes"].options if value != usual]
        doubt = f"The codes in {quoted(status.name)} may be the other way round: {reason}."
        dialogue.reopen("codes", doubt, [*others[:1], usual or ""])


def _against_codes(roles: Roles, lives: Lives) -> str:
    if argues_against(lives.lower, lives.upper, lives.count):
        return "read as usual, the failures come last and together, as survivors do"
    running = lives.upper == np.inf
    for column, what in roles.taken.items():
        if what == "cause" and column.holds_words and lives.origin is None and running.any():
            named = [not is_missing(c) and code_of(c) not in STATES for c in column.distinct]
            if (column.mapped(named, bool) == running).all():
                return "read as usual, only the survivors have a cause of failure"
    return ""


def _marks_survivors(column: Column, rows: Rows) -> bool:
    """In a table that seems to hold only failures."""
    codes = [code_of(cell) for cell in column.sample]
    if column.holds_words and any(
        LIKE_RUNNING.search(code) or (len(code) > 1 and STATES.get(code) == State.RUNNING)
        for code in codes
        if code != "right"
    ):
        return True
    if describes(column.name) or REMARK.search(bare(column.name)) or are_labels(column):
        return False
    if column.holds_dates or not column.sample:
        return False
    ids = level_ids(column)
    if "" in column.distinct and column.holds_words and len(column.distinct) <= 8:
        return True  # a mark or a cause that only some rows have
    if not 1 < len(column.distinct) <= min(6, ids.size - 1):
        return False
    if not rows.exact.all():  # codes for the kinds of interval
        shapes = 2 * rows.exact + (rows.lower == 0)
        return bool(np.ptp(shapes)) and len(set(zip(ids, shapes, strict=True))) == ids.max() + 1
    last = rows.ages == rows.ages.max()
    own = ids == ids[last][0]
    return bool(last.sum() > 1 and own[last].all() and own.sum() <= 2 * last.sum() < 2 * ids.size)


def _counts(column: Column, rows: Rows, roles: Roles) -> bool:
    """Whether it may say how many units each row stands for."""
    name, values = bare(column.name), column.rough
    if not column.holds_numbers or describes(column.name) or not is_whole(values):
        return False
    if time_score(column) > 1.2 or _HISTORY.search(name) or np.nanmax(values) < 2:
        return False
    if period_of(column.name):
        return False
    if _COUNTING.search(name) or tally_role(column.name):
        return True
    # Only the 1s, or only the 0s, may be left out.
    values = np.nan_to_num(values, nan=1)
    if column.counts_rows and not _NUMBER_OF.search(name):
        return False
    others = [level_ids(other) for other in roles.free if len(other.distinct) < len(other.cells)]
    keys = [rows.lower, rows.upper, *others, *(level_ids(c) for c in roles.taken if c.holds_words)]
    if len(set(zip(*keys, strict=True))) < 0.8 * values.size:
        return False  # with counts, equal rows would have been put together
    failed, running = values[~rows.running], values[rows.running]
    few_failed = failed.size and np.median(failed) <= 20 and (failed > 0).mean() > 0.5
    if few_failed and running.max(initial=0) >= 3 * failed.max() and not are_levels(values):
        return True
    if are_levels(values) or not values.any() or (values == 0).mean() > 0.3:
        return False
    if _NUMBER_OF.search(name):
        return True
    if np.ptp(values) == 0 or (
        values.size > 7 and np.ptp(np.sort(values) - np.arange(values.size)) == 0
    ):
        return False
    small = failed if failed.size and (values == 1).mean() < 0.45 else values
    if (small == 1).mean() >= 0.45 or (
        small.size <= 12 and (small == 1).mean() > 0.3 and small.max() < 10
    ):
        return True
    # Grouped lives come with counts, and these spread more widely than measurements do.
    grouped = not rows.exact.any() or is_schedule(rows.ages)
    spread = values.max() >= 3 * values.min() and (values % 5).any()
    return bool(grouped and spread and np.median(small) <= 100)


def bounding_columns(roles: Roles, lives: Lives, name: str) -> list[Column]:
    """The columns that may hold ages of "entry" or of "truncation", under any heading."""
    if not Rows.match(lives):
        return []
    rows, found = Rows(lives), []
    for column in filter(is_open, roles.unnamed_by_options):
        heading, unit = bare(column.name), unit_of(column.name)
        if column.holds_codes or (unit and lives.unit and unit != lives.unit):
            continue
        given = np.isfinite(column.rough)
        values, ages = column.rough[given], rows.ages[given]
        if name == "entry":
            hinted = BEGINNING.search(heading) or "trunc" in heading
            if values.any() and _bounds(values, ages, bool(hinted), values.min() == 0):
                found.append(column)
        elif values.size and not rows.running.any():
            touches = np.ptp(values) == 0 and ages.max() >= 0.8 * values[0] and ages.size > 4
            if _bounds(ages, values, bool(LIMIT.search(heading) or touches), False):
                found.append(column)
    return found


def _bounds(low: Array, high: Array, hinted: bool, has_zeros: bool) -> bool:
    """Whether `low` keeps below `high` in every row, in a way that chance does not explain."""
    if (low < 0).any() or (low > high).any() or (low == high).all():
        return False
    if hinted:
        return True
    near = np.median((low / np.maximum(high, 1e-300))[low > 0]) > 0.2
    return bool(near and chance_of_order(low, high) < (0.6 if has_zeros else 0.05))
