"""The three read functions, and `inspect`, which does the same for a page."""

import os
from collections.abc import Callable, Mapping, Sequence
from typing import IO, TYPE_CHECKING, Any, Literal, TypeAlias

from explorer.data.autopsy import AutopsyData
from explorer.data.life import LifeData
from explorer.data.paired import PairedData
from explorer.data.reading.autopsy import autopsy_data
from explorer.data.reading.delimited import Row
from explorer.data.reading.dialogue import Dialogue, OpenQuestion
from explorer.data.reading.life import life_data
from explorer.data.reading.paired import paired_data
from explorer.data.reading.result import Reading
from explorer.data.reading.sources import Loader
from explorer.data.reading.table import Table
from explorer.data.reading.text import one_line
from explorer.data.reading.trials import Asked, Trials, in_one
from explorer.errors import InputError

if TYPE_CHECKING:
    from datetime import date

    from pandas import DataFrame

Source: TypeAlias = "str | os.PathLike[str] | bytes | IO[Any] | DataFrame"
Codes: TypeAlias = str | Mapping[Any, str] | None
Kind: TypeAlias = Literal["life", "paired", "autopsy"]

_READERS: dict[str, Callable[[Table, Dialogue], Any]] = {
    "life": life_data,
    "paired": paired_data,
    "autopsy": autopsy_data,
}
# These say how a file is written, and may be given for a batch of files of which some need them.
_FORMAT_OPTIONS = {"encoding", "separator", "decimal", "date_order", "cutoff", "zero", "spaces"}
_PREVIEW_ROWS, _PREVIEW_COLUMNS = 6, 30


def read_life_data(
    source: Source,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    header: int | str | None = None,
    decimal: str | None = None,
    layout: str | None = None,
    time: str | None = None,
    status: str | None = None,
    codes: Codes = None,
    count: str | None = None,
    cause: str | Sequence[str] | None = None,
    lower: str | None = None,
    upper: str | None = None,
    entry: str | None = None,
    truncation: str | None = None,
    failures: str | None = None,
    suspensions: str | None = None,
    inspected: str | None = None,
    tally: str | None = None,
    unflagged: str | None = None,
    left: str | None = None,
    start: str | None = None,
    end: str | None = None,
    last_seen: str | None = None,
    cutoff: "str | date | None" = None,
    date_order: str | None = None,
    zero: str | None = None,
    machine: str | None = None,
    shipped: str | None = None,
    ages: str | None = None,
    alignment: str | None = None,
    service_from: str | None = None,
    unit: str | None = None,
) -> LifeData:
    """Read lifetimes from CSV, text, xlsx, xls or ods (a path, bytes or file), or a DataFrame.

    Most files need no option. Where a file can be read in two ways, an InputError lists the
    open questions, each with its option, and what each value would give. `data.notes` says how
    the file was read. Columns with no other role become `data.covariates`.

    sheet, encoding, separator, header (a row number or "none"), decimal ("point" or "comma"):
        where the table is and how it is written.
    layout: "times", "intervals", "dates", "ragged", "counts", "list", "modes" (a time and a
        status for each failure mode), "triangle" (shipments and returns), "repairs" or
        "inspections" (a row for each look at a named unit).
    time, status, count, cause, lower, upper, failures, suspensions, left, start, end, last_seen:
        a column's name, or "none". `cause` may list several columns of flags.
    inspected: in a table of counts, the column of units looked at, the failed ones included.
    tally: what such a table counts. Other units in each row: "found-failed", "exact" or
        "between". The same units throughout: "followed", "followed-exact" or "cumulative".
    unflagged: "running" or "failed", for rows in which no cause is flagged.
    entry, truncation: the column of ages at which watching began, and of those by which a unit
        had to fail to be recorded, or "none".
    codes: the meaning of the status codes, as "1=failed,2=running" or a dict.
    cutoff, date_order ("dmy", "mdy" or "ymd"): for dates; survivors count up to the cut-off.
    zero: "found-failed" or "drop", for failures at time 0.
    machine: the column that names the machine in a log of repairs, or "none" for one machine.
    shipped: the heading of the units shipped in a triangle.
    ages: "interval" if a return in the k-th period failed in (k - 1, k], or "exact" if at k.
    alignment: whether a triangle lists returns by "calendar" or by "age"; "age-filled" if each
        cohort was seen just as far as it is filled in.
    service_from: a cohort's first period is that of its "shipment", or the "next".
    unit: the name of the unit of time; with dates, the unit to count in.
    """
    return _read("life", **locals())


def read_paired_data(
    source: Source,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    header: int | str | None = None,
    decimal: str | None = None,
    layout: str | None = None,
    x: str | None = None,
    y: str | None = None,
    x_status: str | None = None,
    y_status: str | None = None,
    pair: str | None = None,
    member: str | None = None,
    time: str | None = None,
    status: str | None = None,
    codes: Codes = None,
    stress: str | None = None,
    count: str | None = None,
    unit: str | None = None,
) -> PairedData:
    """Read pairs of lifetimes. The source and the shared options are as in `read_life_data`.

    layout "wide" has a row per pair: `x` and `y` name the columns of times, and `x_status` and
    `y_status` those of their states. "long" has a row per component: `pair`, `member`, `time`
    and `status` name columns, and `x` and `y` two of the values in `member`.
    """
    return _read("paired", **locals())


def read_autopsy_data(
    source: Source,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    header: int | str | None = None,
    decimal: str | None = None,
    time: str | None = None,
    failed: str | Sequence[str] | None = None,
    spaces: str | None = None,
    status: str | None = None,
    codes: Codes = None,
    count: str | None = None,
    unit: str | None = None,
) -> AutopsyData:
    """Read autopsy records. The source and the shared options are as in `read_life_data`.

    `failed` names one column that lists the failed components ("A;B"), or one column of flags
    for each. `spaces` is "split" if spaces separate the names, and "keep" if not.
    A row without components is a system still working.
    """
    return _read("autopsy", **locals())


def inspect(content: bytes, kind: Kind = "life", answers: Mapping[str, str] = {}) -> Reading:
    """Read an upload for a page: bad input and open questions come back in the Reading.

    `answers` maps the names of questions to values. One that does not fit the file is ignored.
    """
    dialogue = Dialogue({n: v for n, v in answers.items() if isinstance(v, str)}, lenient=True)
    return reading_of(Loader(content, lists=kind == "life"), kind, dialogue)


def reading_of(loader: Loader, kind: Kind, dialogue: Dialogue) -> Reading:
    top: list[Row] = []
    header: Sequence[str] = ()
    data = error = None
    try:
        table = loader.table(dialogue)
        header = [column.name or "time" for column in table.columns]
        top = list(zip(*(column.cells[:_PREVIEW_ROWS] for column in table.columns), strict=True))
        data = _noted(_READERS[kind](table, dialogue), dialogue)
    except OpenQuestion as doubt:
        error = in_one([each.for_a_page() for each in _asked(kind, loader, dialogue, doubt)])
    except InputError as problem:
        error = str(problem)
    top = top or loader.top
    width = max(map(len, top), default=0)
    return Reading(
        data,
        "" if data is None else data.describe(),
        tuple(dialogue.notes),
        tuple(dialogue.questions.values()),
        _shown(header, width) if header else ("",) * min(width, _PREVIEW_COLUMNS),
        tuple(_shown(row, width) for row in top[:_PREVIEW_ROWS]),
        error,
    )


def _shown(row: Sequence[str], width: int) -> Row:
    cells = [one_line(cell[:500], 80) for cell in row[:_PREVIEW_COLUMNS]]
    return (*cells, *[""] * (min(width, _PREVIEW_COLUMNS) - len(cells)))


def _read(kind: Kind, source: Source, **options: Any) -> Any:
    dialogue = Dialogue({n: _written(n, v) for n, v in options.items() if v is not None})
    loader = Loader(source, lists=kind == "life")
    try:
        return _noted(_data(kind, loader.table(dialogue), dialogue), dialogue)
    except OpenQuestion as doubt:
        asked = _asked(kind, loader, dialogue, doubt)
        raise InputError(in_one([each.for_a_call() for each in asked]), doubt.field) from None


def _data(kind: Kind, table: Table, dialogue: Dialogue) -> Any:
    data = _READERS[kind](table, dialogue)
    for name in sorted(dialogue.answers.keys() - dialogue.questions.keys() - _FORMAT_OPTIONS):
        if dialogue.answers[name] != "none" and not dialogue.lenient:
            raise InputError(f"The option {name} does not apply to this file; leave it out.", name)
    return data


def _asked(kind: Kind, loader: Loader, dialogue: Dialogue, doubt: OpenQuestion) -> list[Asked]:
    """Every open question, with the answers that work. The dialogue learns of them all."""
    load, part = loader.for_trials(doubt.question.name)
    trials = Trials(lambda talk: _data(kind, load(talk), talk), dialogue, part)
    asked = trials.questions(doubt)
    dialogue.questions = trials.answered | dialogue.questions
    dialogue.questions |= {each.question.name: each.question for each in asked}
    return asked


def _written(name: str, value: Any) -> str:
    """An option as the text that a page or the command line would give."""
    if isinstance(value, Mapping):
        return ",".join(f"{code if code != '' else 'blank'}={to}" for code, to in value.items())
    if isinstance(value, list | tuple):
        return ",".join(map(str, value))
    signs = {",": "comma", ".": "point", ";": "semicolon", "\t": "tab", "|": "bar", " ": "space"}
    return signs.get(str(value), str(value)) if name in ("separator", "decimal") else str(value)


def _noted(data: Any, dialogue: Dialogue) -> Any:
    # Nothing else holds the new object yet, and a copy would check a million rows again.
    object.__setattr__(data, "notes", tuple(dialogue.notes))
    return data
