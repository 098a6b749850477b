"""Gives the columns their roles: by the user's choice, else by heading and content."""

import re
from collections.abc import Callable

from explorer.data.reading.cells import DURATION, without_zeros
from explorer.data.reading.contents import are_labels, are_levels
from explorer.data.reading.dialogue import Dialogue
from explorer.data.reading.table import Column, Table
from explorer.data.reading.text import folded, listed, one_line, quoted, words
from explorer.data.reading.vocabulary import (
    BEGINNING,
    DATES,
    FALSE,
    IDENTIFIER,
    MACHINE,
    STATES,
    TRUE,
    UNITS,
    YES_AND_NO,
    State,
    bare,
    describes,
    fit,
    tally_role,
    truncation_role,
    unit_of,
)

Score = Callable[[Column], float]
DOUBT = 0.5  # the score of a column that could have the role, if the user says so


class Roles:
    """Hands out each column once. Every question is put before the first open one stops it."""

    def __init__(self, table: Table, dialogue: Dialogue) -> None:
        self.table, self.dialogue = table, dialogue
        self.taken: dict[Column, str] = {}
        #: The free columns that are kept as covariates, with their kind; those left out, with why.
        self.kept: dict[Column, str] = {}
        self.left_out: dict[Column, str] = {}
        self._open: list[tuple[str, str, list[str]]] = []

    @property
    def free(self) -> list[Column]:
        return [column for column in self.table.columns if column not in self.taken]

    @property
    def unnamed_by_options(self) -> list[Column]:
        """The free columns to which the user has given no role."""
        chosen = {folded(v) for k, v in self.dialogue.answers.items() if k in COLUMN_OPTIONS}
        return [column for column in self.free if folded(column.name) not in chosen]

    def best(self, score: Score) -> list[Column]:
        """The free columns with the highest score above 0."""
        scores = {column: score(column) for column in self.free}
        top = max(scores.values(), default=0)
        return [column for column, value in scores.items() if value == top > 0]

    def pick(self, name: str, label: str, score: Score, *, needed: bool = False) -> Column | None:
        """The column for a role. None if there is none, or if the user must say."""
        unnamed = set(self.unnamed_by_options) - self.left_out.keys()
        found = self.best(lambda column: score(column) * (column in unnamed))
        default = found[0].name if len(found) == 1 and score(found[0]) > DOUBT else None
        options = {column.name: one_line(column.name, 60) for column in self.table.columns}
        if not needed:
            options = {"none": "None"} | options
            default = default if found else "none"
        lone = len(self.table.columns) == 1
        if lone and needed and not self.taken:
            default = self.table.columns[0].name
        value = default
        if not lone or default is None or name in self.dialogue.answers:
            value = self.dialogue.offer(name, label, options, default)
        column = next((column for column in self.table.columns if column.name == value), None)
        what = label[0].lower() + label[1:]
        if value is None:
            names = listed(quoted(column.name) for column in found)
            doubt = f"The {what} could be in {names}." if found else f"No heading names the {what}."
            weak = bool(found) and score(found[0]) <= DOUBT
            rest = [c for c in self.free if weak and c in unnamed and score(c)]
            likely = [column.name for column in found + rest] + ["none"] * bool(found)
            self._open.append((name, doubt, likely))
        elif column in self.taken and name != "cause":
            assert column is not None
            both = f"both the {self.taken[column]} and the {what}"
            self._open.append((name, f"The column {quoted(column.name)} cannot hold {both}.", []))
        elif column is not None:
            self.taken.setdefault(column, what)
        return column

    def settle(self) -> None:
        """Stop at the first open question."""
        if self._open:
            self.dialogue.ask(*self._open[0])

    def report(self, *, truncated: bool = False) -> None:
        """Note which columns were used for what, and which not at all."""
        if len(self.table.columns) > 1:
            used = listed((f"{quoted(c.name)} ({what})" for c, what in self.taken.items()), 12)
            self.dialogue.note(f"Columns used: {used}.")
        if self.kept:
            kept = listed((f"{quoted(c.name)} ({kind})" for c, kind in self.kept.items()), 12)
            self.dialogue.note(f"Columns kept to describe the units: {kept}.")
        if unused := [column for column in self.free if column not in self.kept]:
            reasons = {column: f" ({why})" for column, why in self.left_out.items()}
            names = listed(quoted(column.name) + reasons.get(column, "") for column in unused)
            self.dialogue.note(f"Columns not used: {names}.")
        for column in unused:
            if column.sample and hints_at_truncation(column) and not truncated:
                self.dialogue.note(
                    f"{quoted(column.name)} may hold truncation times, which are not "
                    "used: each unit counts as watched from age 0."
                )

    def unit(self, *columns: Column | None, default: str = "") -> str:
        """The unit of time: the user's, else that of the headings or of a column of units."""
        named = {unit_of(column.name): column for column in columns if column}
        named.pop("", None)
        if len(named) > 1:
            first, second = list(named)[:2]
            named[second].refuse(0, f"is in {second}, beside times in {first}. Use one unit.")
        for column in self.free:
            if bare(column.name) in ("unit", "units", "uom", "time unit", "time units"):
                units = [UNITS.get(folded(cell)) for cell in column.sample]
                if units and all(units) and max(map(len, column.sample)) > 1:
                    for cell, unit in zip(column.sample, units, strict=True):
                        if unit != units[0]:
                            problem = f"differs from {units[0]} above. Use one unit."
                            column.refuse(column.cells.index(cell), problem)
                    self.taken[column], default = "unit", units[0] or ""
        unit = self.dialogue.text("unit", "Unit of time", next(iter(named), default))
        return one_line(unit or "", 40)


COLUMN_OPTIONS = {
    *("time", "status", "count", "lower", "upper", "failures", "suspensions", "left", "start"),
    *("end", "last_seen", "x", "y", "x_status", "y_status", "stress", "pair", "member", "failed"),
    *("cause", "entry", "truncation", "machine", "inspected"),
}


def hints_at_truncation(column: Column) -> bool:
    hinted = re.search(r"^t[lr]$|trunc|\bentry\b", bare(column.name))
    return bool(hinted or truncation_role(column.name))


def numeric(role: str) -> Score:
    """Scores columns of numbers by their heading."""
    return lambda column: fit(column.name, role) * (column.holds_numbers or not column.sample)


def time_score(column: Column) -> float:
    heading = fit(column.name, "time")
    if column.holds_dates:
        return 0
    if heading and re.search(r"\b(log|ln|log10)\b", words(column.name)):
        return DOUBT
    if heading:
        is_clock = any(map(DURATION.fullmatch, column.sample[:1]))
        # 'Age at purchase' is less likely the life than 'Age at failure' is.
        early = heading == 1 and BEGINNING.search(bare(column.name))
        return (
            1 + heading - 0.25 * bool(early) if column.holds_numbers else 1.5 if is_clock else 0.9
        )
    if not column.holds_numbers or IDENTIFIER.search(bare(column.name)):
        return 0
    if fit(column.name, "failures") and not column.holds_codes:
        return 1.2
    if any(fit(column.name, role) for role in ("count", "status", "cause")):
        return 0
    return (
        DOUBT
        if column.holds_codes or column.counts_rows
        else 0.7
        if describes(column.name)
        else 0.8
    )


def holds_states(column: Column) -> bool:
    """Whether its words can only be states: not M and F, nor left and right."""
    found = {words(cell) for cell in column.sample}
    if not found or not found <= STATES.keys() or found <= {"l", "r", "left", "right", "i", "ok"}:
        return False
    return State.FAILED in map(STATES.get, found) or max(map(len, found)) > 1


def holds_flags(column: Column) -> bool:
    found = {without_zeros(folded(cell)) for cell in column.sample}
    return bool(found) and (found <= TRUE | FALSE | {"x"} or found in YES_AND_NO)


def _holds_other_words(column: Column) -> bool:
    known = holds_flags(column) or any(words(cell) in STATES for cell in column.sample)
    return column.holds_words and not known


_KINDS = "type", "category", "condition", "code"


def status_score(column: Column) -> float:
    heading = fit(column.name, "status")
    if column.holds_dates:  # a date of failure that only some rows have
        return bool(re.search(DATES["end"], bare(column.name))) and "" in column.distinct
    if fit(column.name, "cause"):
        return 0
    if bare(column.name) == "failures" and column.holds_numbers and not holds_flags(column):
        return 0
    tallied = tally_role(column.name) and column.holds_numbers and not column.holds_codes
    if tallied and len(column.sample) > 3 - (bare(column.name) == "failed"):
        return 0
    if bare(column.name) == "e" and holds_flags(column):  # lifelines' T and E
        return 2
    if bare(column.name) in _KINDS and not holds_states(column) and not holds_flags(column):
        if are_labels(column) or (_holds_other_words(column) and len(column.sample) > 4):
            return 0
        if _holds_other_words(column):
            return DOUBT
    if heading and column.holds_numbers and not column.holds_codes:
        return DOUBT * (heading == 2 or len(column.sample) < 3)
    if holds_states(column) and (heading or {words(c) for c in column.sample} != {"f"}):
        return 3
    if heading == 2 and _holds_other_words(column):
        return 2.5  # 'State' may be a part of a country, so 'Status' with codes outranks it
    if heading:
        return 1 + heading if column.sample else DOUBT * (heading == 2)
    if any(words(cell) in STATES and len(cell) > 5 for cell in column.sample):
        return DOUBT
    if describes(column.name) or fit(column.name, "count") or column.counts_rows:
        return 0
    if are_labels(column):
        return 0
    names_units = MACHINE.search(bare(column.name)) or fit(column.name, "member")
    if names_units and not holds_flags(column) and not holds_states(column):
        return 0
    # An unknown heading over two values may hide the survivors, so it is asked about.
    if column.holds_codes or holds_flags(column) or holds_states(column):
        return 1 if len(column.distinct) <= 2 and not column.named else DOUBT
    return DOUBT * (len(column.distinct) == 2 and column.holds_words)


def count_score(column: Column) -> float:
    heading = fit(column.name, "count")
    if heading == 2:
        # Beside 50 and 60, 'Frequency' is more likely in hertz.
        tuned = "freq" in bare(column.name) and are_levels(column.rough) and column.rough.min() >= 5
        return DOUBT if tuned else 2
    if not column.holds_numbers:
        return 0
    whole = all(re.fullmatch(r"\d+(\.0*|([,. ]\d{3})+)?", cell) for cell in column.sample)
    if heading or fit(column.name, "failures"):
        weight = bare(column.name).startswith("w")
        if weight and (not whole or column.rough.min() > 3):
            return 0
        serial = bare(column.name) in ("number", "num") and len(column.cells) > 2
        serial = serial and len(column.distinct) == len(column.cells) and column.rough.min() > 50
        unsure = column.counts_rows or not whole or weight or serial
        return DOUBT if unsure else 1
    return DOUBT * (whole and not column.named and not column.counts_rows)
