"""The columns that have no other role, kept to describe the units. None stops the reading."""

import re
from collections import Counter

import numpy as np

from explorer.data.reading.cells import DURATION, is_missing, is_number
from explorer.data.reading.dialogue import Dialogue, OpenQuestion
from explorer.data.reading.limits import MAX_NAMES
from explorer.data.reading.names import usual_spelling
from explorer.data.reading.numbers import MARKS, Numbers
from explorer.data.reading.roles import Roles, hints_at_truncation
from explorer.data.reading.table import Column
from explorer.data.reading.text import folded, listed, one_line, quoted
from explorer.data.reading.vocabulary import GROUP, REMARK, SERIAL, STRESS, bare, fit
from explorer.errors import InputError
from explorer.numerics.arrays import Array

_LONGEST_LABEL = 80
# What became of a unit is no condition of it: groups made by it would be biased.
_OUTCOME = re.compile(r".*\b(at|n) risk\b.*|time|lifetime|status|event|failed|censor(ed)?")
_NO_VALUE = re.compile(r"#[a-z/0]{3,}[!?]?|\?+", re.IGNORECASE)


def kept_columns(roles: Roles) -> dict[str, Array]:
    """A value for each row of the table, by heading. `roles` learns what is kept, and why not."""
    kept = {}
    for column in roles.free:
        if column in roles.left_out:
            continue
        values = _numbers(column, roles) if _may_be_numbers(column) else None
        if reason := _reason_to_leave(column, is_text=values is None):
            roles.left_out[column] = reason
            continue
        kept[column.name] = labels(column, roles.dialogue) if values is None else values
        roles.kept[column] = "text" if values is None else "numbers"
        if values is None:
            _note_doubts(column, roles)
    return kept


def _reason_to_leave(column: Column, *, is_text: bool) -> str:
    name, sample = bare(column.name), column.sample
    if not sample:
        return "empty"
    if hints_at_truncation(column) or _OUTCOME.fullmatch(name) or fit(name, "cause") == 2:
        return "part of the record of the test"
    remarks = REMARK.search(name) and ("" in column.distinct or any(" " in c for c in sample))
    if is_text and (remarks or max(map(len, column.distinct)) > _LONGEST_LABEL):
        return "free text"
    values, rows = len(column.distinct), len(column.cells)
    unique = values > (0.5 if values > MAX_NAMES else 0.9) * rows
    if SERIAL.search(name) and not STRESS.search(name) and not GROUP.search(name):
        return "names single rows" * unique
    if (GROUP.search(name) or STRESS.search(name)) and not (is_text and values > MAX_NAMES):
        return ""
    return "names single rows" * (unique and rows > 2 and (is_text or column.counts_rows))


def _is_blank(cell: str) -> bool:
    return is_missing(cell) or bool(_NO_VALUE.fullmatch(cell))


def _may_be_numbers(column: Column) -> bool:
    filled = [cell for cell in column.sample if not _is_blank(cell)]
    if not filled or not all(map(is_number, filled)) or any(map(DURATION.fullmatch, filled)):
        return False
    # As numbers, the lots 007 and 12E3 and the version 1.10 would lose their names.
    spelled = any(re.fullmatch(r"0\d+|\d+[eE]\d+|\d+\.\d+0|\d{16,}", cell) for cell in filled)
    name = bare(column.name)
    return not (spelled and (GROUP.search(name) or SERIAL.search(name)) and not STRESS.search(name))


def _numbers(column: Column, roles: Roles) -> Array | None:
    """None if some cell is no number, or if nothing in the file shows the decimal mark."""
    if any(cell[:1] in "#?" for cell in column.distinct if cell):
        column = Column(column.name, ["" if _is_blank(c) else c for c in column.cells], column.rows)
    asked = roles.dialogue.questions.get("decimal")
    mark = (asked.value if asked else None) or roles.dialogue.answers.get("decimal", "")
    others = [other for other in roles.table.columns if other.holds_numbers]
    for witnesses in ([column], others):
        aside = Dialogue({"decimal": mark}, lenient=True)
        try:
            values = Numbers([*witnesses], roles.table.separator, aside).values(column)
        except OpenQuestion:
            continue
        except InputError:
            return None
        if "decimal" in aside.questions and mark in MARKS and not asked:
            roles.dialogue.offer("decimal", "Decimal mark", MARKS, mark)
        return None if np.isinf(values).any() else values
    roles.dialogue.offer("decimal", "Decimal mark", {"none": "Not known"} | MARKS, "none")
    roles.dialogue.note(
        f"{quoted(column.name)} is kept as text, since its marks could be for decimals or for "
        "thousands. To read it as numbers, set the option decimal to 'point' or 'comma'."
    )
    return None


def labels(column: Column, dialogue: Dialogue) -> Array:
    """Text, empty where missing. Spellings that differ only in case become the commonest."""
    uses = Counter(column.cells)
    # "None" may be a coating, "-" the low level beside "+", and "NA" a market beside "EU".
    levels = {"none"} | ({"-"} if "+" in uses else set())
    levels |= {"na"} if uses.keys() & {"EU", "EMEA", "APAC", "SA", "LATAM"} else set()
    spellings: dict[str, Counter[str]] = {}
    keys = [folded(cell).rstrip(".") for cell in column.distinct]
    for cell, key in zip(column.distinct, keys, strict=True):
        if key in levels or not _is_blank(cell):
            spellings.setdefault(key, Counter())[one_line(cell)] += uses[cell]
    usual = {
        key: usual_spelling(seen) if len(seen) > 1 else next(iter(seen))
        for key, seen in spellings.items()
    }
    if mixed := [quoted(usual[key]) for key, seen in spellings.items() if len(seen) > 1]:
        dialogue.note(
            f"In {quoted(column.name)}, spellings that differ only in case or a full stop count "
            f"as one: {listed(mixed)}."
        )
    return column.mapped([usual.get(key, "") for key in keys], object)


def _note_doubts(column: Column, roles: Roles) -> None:
    if column.holds_numbers and not GROUP.search(bare(column.name)):
        odd = (c for c in column.distinct if not _is_blank(c) and not is_number(c))
        if cell := next(odd, ""):
            roles.dialogue.note(
                f"{column.where(column.cells.index(cell))}: {quoted(cell)} is not a number, so "
                "the column is kept as text. Correct the cell to use the column as a stress."
            )
    if roles.table.doubtful_text and not all(map(str.isascii, column.distinct)):
        roles.dialogue.note(
            f"The file is not UTF-8, so the text in {quoted(column.name)} may be garbled. If it "
            "is, set the option encoding."
        )
