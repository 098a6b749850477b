"""From a status column to the state of each row. The same code differs between tools."""

import re
from collections.abc import Iterable
from difflib import get_close_matches

from explorer.data.reading.cells import is_date, is_missing, narrow
from explorer.data.reading.dialogue import OWN_CODES, Dialogue
from explorer.data.reading.limits import MAX_NAMES
from explorer.data.reading.table import Column
from explorer.data.reading.text import folded, listed, one_line, quoted, words
from explorer.data.reading.vocabulary import (
    FALSE,
    STATES,
    TRUE,
    YES_AND_NO,
    State,
    bare,
    meaning_of_one,
)
from explorer.numerics.arrays import Array

Meaning = dict[str, State]
F, R, L, BETWEEN = State

_SAID = {F: "failed", R: "running", L: "found failed", BETWEEN: "failed in the interval"}
_TOOLS: dict[str, Meaning] = {
    "R survival": {"0": R, "1": F},
    "JMP, SAS": {"0": F, "1": R},
    "R survival, 1/2": {"1": R, "2": F},
    "SMRD": {"1": F, "2": R, "3": L, "4": BETWEEN},
    "SurPyval": {"0": F, "1": R, "-1": L, "2": BETWEEN},
    "R survival, intervals": {"0": R, "1": F, "2": L, "3": BETWEEN},
}
_LABEL = "Meaning of the codes"
MODES = "modes"
LIKE_RUNNING = re.compile(
    r"\b(not|no|never) (yet )?fail|\bstill\b|end of (test|study)|surviv|suspended|censor|"
    r"in service|^retired|^scrapped"
)


def code_of(cell: str) -> str:
    """The same for 'Failed.' and 'FAILED', and for '1' and '1.0'."""
    text = narrow(cell).strip()
    if re.fullmatch(r"[-+]?\d{1,9}([.,]0*)?([eE]\+?0+)?", text):
        return str(int(re.split("[.,eE]", text)[0]))
    if not text:
        return "blank"
    if is_date(text):
        return "date"
    return words(text.lower()) or re.sub("[,;=]", "_", folded(text))


def read_states(
    columns: list[Column],
    dialogue: Dialogue,
    *,
    modes: bool = False,
    tool: str = "",
    log: Meaning | None = None,
) -> tuple[list[Array], bool]:
    """The states in each column, and whether the cells that mean failed are names of modes.

    With `modes` the column is one of failure modes. `tool` is the one that the layout points to.
    A `log` of repairs has these words of its own, and says for itself what its rows mean.
    """
    codes = list(dict.fromkeys(code_of(cell) for c in columns for cell in c.distinct))
    if len(codes) > MAX_NAMES:
        columns[0].refuse(
            0, f"is one of over {MAX_NAMES:,} different codes. Choose another column."
        )
    known = _mode_states(codes) if modes else _known(codes, log or {})
    evident = [_evident(column.name, codes, known, tool) for column in columns]
    likely = evident[0] if evident.count(evident[0]) == len(evident) else None
    ones = {meaning_of_one(column.name) for column in columns}
    if not modes and {c for c in codes if c.lstrip("-").isdigit()} == {"0", "1"} and len(ones) == 1:
        # The heading settles 0 and 1, so that a question points to the odd cell among them.
        known |= _evident(columns[0].name, ["0", "1"], {}, "") or {} if likely is None else {}
    options = _readings(codes, known, likely)
    as_modes = None
    if not modes and R in known.values() and F not in known.values() and len(known) < len(codes):
        as_modes = dict.fromkeys(codes, F) | known
        options[MODES] = "The other words are failure modes"
    default = None if likely is None else _written(likely)
    if as_modes and tool == "Weibull++" and _mode_states(codes) == as_modes:
        default = MODES
    value = _answer(codes, known, options, default, dialogue)
    if value is None:
        _ask(columns, [code for code in codes if code not in known] or codes, dialogue)
    meaning = as_modes if value == MODES and as_modes else _parsed(value or "", codes, known)
    assert meaning is not None
    if log is None and any(_needs_saying(code, state, modes) for code, state in meaning.items()):
        names = listed(quoted(column.name) for column in columns)
        dialogue.note(f"In {names}: {_said(meaning)}.")
    states = [c.mapped([meaning[code_of(cell)] for cell in c.distinct], int) for c in columns]
    return states, modes or value == MODES


def evident_states(column: Column, own: Meaning) -> Meaning | None:
    """The meaning of each code, if it needs no question. `own` holds further known words."""
    codes = list(dict.fromkeys(map(code_of, column.distinct)))
    return _evident(column.name, codes, _known(codes, own), "")


def _known(codes: list[str], own: Meaning) -> Meaning:
    if (set(codes) <= TRUE | FALSE and codes != ["f"]) or set(codes) in YES_AND_NO:
        return {}
    return {
        code: own.get(code, STATES.get(code, F)) for code in codes if code in own or code in STATES
    }


def _needs_saying(code: str, state: State, modes: bool) -> bool:
    return state != F if modes else len(code) < 4 or STATES.get(code) != state


def _mode_states(codes: list[str]) -> Meaning:
    """A mode's name means failed, unless it could as well mean that the unit did not fail."""
    spelled_out = {c: R for c in codes if STATES.get(c) == R and len(c) > 1 and c != "right"}
    unclear = {"0", "none", "c", "s", "right", "no", "good", "pass", "passed", "removed", "active"}
    if len(spelled_out) > 1:
        spelled_out.pop("suspension", None)  # beside another word for running, a car's part?
    if spelled_out:
        unclear = {"none"}
    return spelled_out | {
        code: F
        for code in codes
        if code not in spelled_out
        and not (code == "blank" or code in unclear or is_missing(code.replace(" ", "/")))
        and not LIKE_RUNNING.search(code)
        and not get_close_matches(code, ["suspended", "suspension", "censored", "running"], 1, 0.8)
    }


def _evident(heading: str, codes: list[str], known: Meaning, tool: str) -> Meaning | None:
    one = meaning_of_one(heading)
    if codes == ["f"] and bare(heading) in ("failed", "delta", "dead", "observed"):
        return None  # F for failed, or for false?
    if len(known) == len(codes):
        return known
    if set(codes) <= TRUE | FALSE and one is not None:
        return {code: one if code in TRUE else State(1 - one) for code in codes}
    if set(codes) in YES_AND_NO and one is not None and "status" not in bare(heading):
        return {code: State(1 - one) if code == "n" else one for code in codes}
    signs = {"SurPyval": set(codes), "SMRD": {"3", "4"}}.get(tool, set())
    if signs & set(codes) and set(codes) <= _TOOLS[tool].keys():
        return {code: _TOOLS[tool][code] for code in codes}
    return None


def _readings(codes: list[str], known: Meaning, likely: Meaning | None) -> dict[str, str]:
    """The meanings to offer, written as the `codes` option takes them."""
    found = [(likely, "")] if likely else []
    for tool, meaning in _TOOLS.items():
        if set(codes) <= meaning.keys() and (len(codes) != 2 or R in map(meaning.get, codes)):
            found.append(({code: meaning[code] for code in codes}, f" (as in {tool})"))
    unknown = [code for code in codes if code not in known]
    if not unknown and len(codes) <= 2:
        unknown = codes
    if "0" in codes and len(codes) > 2 and all(code.isdigit() for code in codes):
        found.append((dict.fromkeys(codes, F) | {"0": R}, ""))
    elif len(unknown) == 2 == len(codes):
        pair = sorted(codes, key=lambda code: code in FALSE or bool(LIKE_RUNNING.search(code)))
        found += [(dict(zip(pair, states, strict=True)), "") for states in ((F, R), (R, F))]
    elif (known or len(codes) == 1) and not (found and len(codes) > 2):
        guess = {code: R if LIKE_RUNNING.search(code) else F for code in unknown}
        if F in known.values() and R not in known.values():
            found.append((known | dict.fromkeys(unknown, R), ""))
        found += [(known | guess, ""), *((known | dict.fromkeys(unknown, s), "") for s in (F, R))]
    elif not found and len(codes) <= 4:
        # Most often one code marks the survivors, and the others are ways to fail.
        ranked = sorted(codes, key=lambda code: not LIKE_RUNNING.search(code))
        found = [(dict.fromkeys(codes, F) | {code: R}, "") for code in ranked]
    options: dict[str, str] = {}
    for meaning, source in found:
        options.setdefault(_written(meaning), _said(meaning) + source)
    return options


def _answer(
    codes: list[str], known: Meaning, options: dict[str, str], default: str | None, talk: Dialogue
) -> str | None:
    """The meaning in force. The user may write one that is not among the options."""
    answer = talk.answers.get("codes")
    meaning = _parsed(answer, codes, known) if answer else None
    if meaning is not None:
        talk.answers["codes"] = _written(meaning)
        options.setdefault(_written(meaning), _said(meaning))
    if talk.lenient and len(codes) - len(known) > 1 and len(codes) > 2 and options:
        options = {} if answer == OWN_CODES else options | {OWN_CODES: "Something else: type it"}
    if options:
        return talk.offer("codes", _LABEL, options, default)
    if answer == OWN_CODES:
        del talk.answers["codes"]
    talk.text("codes", f"{_LABEL} (A=failed, B=running, …)", None)
    return None


def _ask(columns: list[Column], unknown: list[str], dialogue: Dialogue) -> None:
    column, cell = next((c, x) for c in columns for x in c.distinct if code_of(x) in unknown)
    shown = listed("an empty cell" if code == "blank" else quoted(code) for code in unknown)
    several = len(unknown) > 2 and dialogue.questions["codes"].options and not dialogue.lenient
    own = " Each code may be given a meaning of its own." * bool(several)
    place = column.where(column.cells.index(cell))
    dialogue.ask("codes", f"{place}: {shown} could mean failed or still running.{own}")


def _parsed(text: str, codes: list[str], known: Meaning) -> Meaning | None:
    """The meaning of every code from '1=failed,0=running', or None if that does not give it."""
    given: Meaning = {}
    for entry in filter(str.strip, re.split("[,;]", text)):
        code, _, state = entry.rpartition("=")
        if not code.strip() or words(state) not in STATES:
            return None
        given[code_of(code)] = STATES[words(state)]
    both = given.keys() | codes
    if len(given) == 1 and len(both) == 2 and (state_given := max(given.values())) in (F, R):
        given = dict.fromkeys(both - known.keys(), State(1 - state_given)) | given
    meaning = known | given
    if not set(codes) <= meaning.keys():
        return None
    return {code: meaning[code] for code in codes}


def _written(meaning: Meaning) -> str:
    return ",".join(f"{code}={meaning[code].name.lower()}" for code in sorted(meaning))


def _said(meaning: Meaning) -> str:
    def shown(codes: Iterable[str]) -> str:
        return listed((one_line(code, 30) for code in sorted(codes)), 5)

    return "; ".join(
        f"{shown(code for code in meaning if meaning[code] == state)} = {_SAID[state]}"
        for state in State
        if state in meaning.values()
    )


def apply_marks(column: Column, marks: Array, states: Array, *, has_status: bool) -> None:
    """Set the states that marks such as '34.3+' give; they must agree with a status column."""
    for mark, state in ((">", R), ("<", L)):
        marked = marks == mark
        if has_status:
            column.refuse_any(marked & (states != state), "disagrees with the row's status.")
        states[marked] = state
