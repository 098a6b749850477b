"""From cells to sets of names: the possible causes of a failure, or the failed components."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from explorer.data.reading import limits
from explorer.data.reading.cells import is_missing
from explorer.data.reading.dialogue import Dialogue
from explorer.data.reading.roles import Roles, holds_flags, status_score
from explorer.data.reading.states import code_of, evident_states
from explorer.data.reading.table import Column, Table
from explorer.data.reading.text import folded, listed, one_line, quoted
from explorer.data.reading.vocabulary import (
    FALSE,
    IDENTIFIER,
    STATES,
    TRUE,
    State,
    bare,
    describes,
    fit,
)
from explorer.errors import InputError
from explorer.numerics.arrays import Array

Names = frozenset[str] | None
_UNKNOWN = re.compile(
    r"unknown|unk|masked|undetermined|not known|n/?a|\?+|#n/a|#[a-z/0]{3,}[!?]?", re.IGNORECASE
)


def cause_flags(roles: Roles) -> list[Column]:
    """The columns that seem to flag the causes: by their headings, or as only failures have one."""
    free, answers = roles.unnamed_by_options, roles.dialogue.answers
    flags = [c for c in free if holds_flags(c) and status_score(c) <= 1 and c.named]
    flags = [c for c in flags if not describes(c.name) and not fit(c.name, "count")]
    chosen = {folded(part) for part in answers.get("cause", "").split(",")} - {""}
    if chosen:
        return [column for column in flags if folded(column.name) in chosen and len(chosen) > 1]
    if len(headed := [column for column in flags if fit(column.name, "cause")]) > 1:
        return headed
    if len(flags) < 2 or any(fit(c.name, "cause") for c in free if c not in flags):
        return []
    on = [[code_of(c.cells[at]) in TRUE | {"x"} for at in c.glance.tolist()] for c in flags]
    flagged = np.sum(on, axis=0)
    status = max(roles.free, key=status_score)
    if status_score(status) <= 1 and answers.get("status", "none") == "none":
        return flags if (flagged > 1).sum() <= 0.1 * flagged.size or flagged.all() else []
    meaning = evident_states(status, {}) or {}
    running = [meaning.get(code_of(status.cells[at])) == State.RUNNING for at in status.glance]
    return flags if sum(running) > 1 and ((flagged == 0) == running).all() else []


def pick_names(
    roles: Roles, name: str, label: str, *, flags_by_default: bool, likely: Sequence[Column] = ()
) -> list[Column]:
    """One column of names, or several of flags, which the option lists with commas.

    The `likely` flags are taken if their headings or a status bear them out, and else asked about.
    """
    table, dialogue = roles.table, roles.dialogue
    flags = list(filter(_mostly_flags if flags_by_default else holds_flags, roles.free))
    groups = {
        ",".join(c.name for c in group): group for group in ([*likely], flags) if len(group) > 1
    }
    by_name = {folded(column.name): column for column in table.columns}
    answer = dialogue.answers.get(name, "")
    parts = [folded(part) for part in answer.split(",")]
    if folded(answer) not in by_name and len(parts) > 1 and set(parts) <= by_name.keys():
        groups[answer] = [by_name[part] for part in parts]
    if len(table.columns) == 1 and not answer and not flags_by_default:
        roles.settle()
        return []
    found = roles.best(lambda c: fit(c.name, name) * (len(flags) < 2 or c not in flags))
    if not found and flags_by_default and not groups:
        found = [column for column in roles.free if not column.holds_dates]
    options = {} if flags_by_default else {"none": "None"}
    options |= {column.name: one_line(column.name, 60) for column in table.columns}
    options |= {key: f"Flags in {listed(c.name for c in group)}" for key, group in groups.items()}
    default = found[0].name if len(found) == 1 else None
    if not found:
        default = next(iter(groups), None) if flags_by_default else "none"
    what = label.lower()
    names = listed(quoted(column.name) for column in found)
    doubt = f"The {what} could be in {names}." if found else f"No column holds the {what}."
    ranked = [column.name for column in found]
    if likely:
        ranked = [next(iter(groups))]
        sure = "status" in roles.taken.values() or fit(likely[0].name, name)
        default = ranked[0] if sure else None
        doubt = f"{listed(quoted(column.name) for column in likely)} could flag the causes."
    value = dialogue.offer(name, label, options, default)
    roles.settle()
    if value is None:
        dialogue.ask(name, doubt, ranked and [*ranked, "none"])
    chosen = groups.get(value) or [column for column in table.columns if column.name == value]
    for column in chosen:
        roles.taken.setdefault(column, what)
    return chosen


def names_groups(roles: Roles, column: Column, failed: Array) -> bool:
    """Whether Weibull++'s 'Subset ID' names groups and not modes. If so, it is given back.

    A survivor has no failure mode, so subsets that tell the survivors apart are groups.
    """
    dialogue = roles.dialogue
    if bare(column.name) != "subset id" or "cause" in dialogue.answers:
        return False
    of_failed, of_running = (
        {folded(cell) for cell in _cells(column, rows) if not is_missing(cell)}
        for rows in (failed, ~failed)
    )
    of_running = {name for name in of_running if STATES.get(code_of(name)) != State.RUNNING}
    if len(of_running) > 1 or of_running - of_failed:
        del roles.taken[column]
        dialogue.questions["cause"] = replace(dialogue.questions["cause"], value="none")
        dialogue.note(
            f"{quoted(column.name)} is read as groups, since the survivors have one too. If it "
            f"names failure modes, set the option cause to {quoted(column.name)}."
        )
        return True
    if len(of_failed) > 1 and (of_running or failed.all()):
        dialogue.note(
            f"{quoted(column.name)} is read as failure modes. If it names groups, such as "
            "suppliers or temperatures, set the option cause to 'none'."
        )
    return False


def _mostly_flags(column: Column) -> bool:
    """Mostly, so that a mistyped flag is reported and does not hide its component."""
    codes = [code_of(cell) for cell in column.cells[:200]]
    known = TRUE | FALSE | {"x", "blank", "-"} | STATES.keys() - {"c", "i", "l", "r"}
    mostly = sum(code in known for code in codes) >= len(codes) / 2
    return mostly and not IDENTIFIER.search(bare(column.name))


def flagged_names(columns: list[Column]) -> list[Names]:
    """For each row, the headings of the columns that are flagged."""
    flags = []
    for column in columns:
        codes = [code_of(cell) for cell in column.distinct]
        # Beside T, F is false; beside OK or S it is failed.
        as_states = set(codes) - {"f"} <= STATES.keys() and not set(codes) <= {"f"}
        on = {c for c in codes if STATES.get(c) == 0} if as_states else TRUE | {"x", "failed"}
        off = STATES.keys() - on if as_states else FALSE | {"blank", "-"}
        unclear = column.mapped([code not in on and code not in off for code in codes], bool)
        column.refuse_any(unclear, "is not a flag. Write 1 or 0.")
        if as_states and any(
            c.distinct and set(map(code_of, c.distinct)) == {"f"} for c in columns
        ):
            column.refuse(0, "is a state, beside a column of only F. Write 1 or 0 throughout.")
        flags.append(column.mapped([code in on for code in codes], bool))
    patterns = list(map(bytes, np.packbits(np.array(flags).T, axis=1)))
    first = dict(zip(reversed(patterns), range(len(patterns) - 1, -1, -1), strict=True))
    sets = {
        pattern: frozenset(c.name for c, on in zip(columns, flags, strict=True) if on[at]) or None
        for pattern, at in first.items()
    }
    return [sets[pattern] for pattern in patterns]


def cause_names(column: Column, wanted: Array, dialogue: Dialogue) -> list[Names]:
    """'Seal|Shaft' is either cause. So is 'Seal, Shaft', if each also stands alone."""
    cells = _cells(column, wanted)
    alone = set(map(folded, cells))

    def split(cell: str) -> list[str]:
        if is_missing(cell) or _UNKNOWN.fullmatch(cell):
            return []
        if cell[0] + cell[-1] in ("{}", "[]"):
            return re.split("[,;|]", cell[1:-1])
        parts = re.split("[,;/+&]| or ", cell)
        return parts if len(parts) > 1 and set(map(folded, parts)) <= alone else cell.split("|")

    return _sets(column, wanted, {cell: split(cell) for cell in cells}, dialogue)


def component_names(column: Column, wanted: Array, dialogue: Dialogue) -> list[Names]:
    """'A;B', '{A, B}' and 'A+B' are two components. 'main pump' may be one or two."""
    unknown = column.mapped([bool(_UNKNOWN.fullmatch(cell)) for cell in column.distinct], bool)
    column.refuse_any(
        unknown & wanted, "names no component. Name them, or clear the cell if the system works."
    )
    cells = {
        cell: "" if is_missing(cell) else cell.strip("{}[]() ") for cell in _cells(column, wanted)
    }
    parts = {cell: re.split("[,;|+]| and | & ", text) for cell, text in cells.items()}
    spaced = [part.strip() for split in parts.values() for part in split if len(part.split()) > 1]
    if spaced:
        punctuated = any(len(split) > 1 for split in parts.values())
        pieces = {piece for part in spaced for piece in part.split()}
        short = all(re.fullmatch(r"[^\W\d]?\d*", piece) for piece in pieces)
        options = {"split": "Separate the components", "keep": "Belong to a name"}
        default = "split" if short else "keep" if punctuated else None
        doubt = f"In {quoted(column.name)}, {quoted(spaced[0])} could be one component or several."
        if dialogue.choose("spaces", "Spaces between names", options, default, doubt) == "split":
            parts = {cell: " ".join(split).split() for cell, split in parts.items()}
    return _sets(column, wanted, parts, dialogue)


def _cells(column: Column, wanted: Array) -> list[str]:
    cells = list(dict.fromkeys(c for c, use in zip(column.cells, wanted, strict=True) if use))
    if len(cells) > 100 * limits.MAX_NAMES:
        raise _too_many(column)
    return cells


def _too_many(column: Column) -> InputError:
    return InputError(
        f"The column {quoted(column.name)} holds more than the limit of {limits.MAX_NAMES:,} "
        "different names. Choose another column."
    )


def usual_spelling(uses: Counter[str]) -> str:
    """The commonest; among equals the plainest."""
    return max(uses, key=lambda name: (uses[name], name.isascii(), -len(name), not name.isupper()))


def _key(name: str) -> str:
    return folded(name).rstrip(".")


def _sets(
    column: Column, wanted: Array, parts: dict[str, list[str]], dialogue: Dialogue
) -> list[Names]:
    """Each row's names; spellings that differ only in letter case become the commonest one."""
    uses = Counter(column.cells)
    spellings: dict[str, Counter[str]] = {}
    tidy = {
        cell: [re.sub(r"^(\d+)\.0$", r"\1", one_line(part).strip("'\"")) for part in split]
        for cell, split in parts.items()
    }
    for cell, names in tidy.items():
        for name in filter(None, names):
            spellings.setdefault(_key(name), Counter())[name] += uses[cell]
    if len(spellings) > limits.MAX_NAMES:
        raise _too_many(column)
    usual = {key: usual_spelling(seen) for key, seen in spellings.items()}
    if mixed := [quoted(usual[key]) for key, seen in spellings.items() if len(seen) > 1]:
        dialogue.note(
            f"Spellings that differ only in case or a full stop count as one: {listed(mixed)}."
        )
    sets = {
        cell: frozenset(usual[_key(name)] for name in names if name) or None
        for cell, names in tidy.items()
    }
    return [sets[cell] if use else None for cell, use in zip(column.cells, wanted, strict=True)]


def confirm_encoding(table: Table, names: list[str], dialogue: Dialogue) -> None:
    """A guessed encoding is harmless to numbers, but names are shown, so it is asked about."""
    if table.doubtful_text and (foreign := [name for name in names if not name.isascii()]):
        doubt = f"The file is not UTF-8, so {quoted(foreign[0])} may be garbled."
        dialogue.reopen("encoding", doubt)
