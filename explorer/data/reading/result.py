"""What reading a file gives a page: the data, how it was read, and what may be chosen."""

from dataclasses import dataclass
from typing import Any, Literal


@dataclass(frozen=True)
class Question:
    """A choice in reading a file. `name` is the keyword option of the read functions.

    `options` holds (value, label) pairs. `value` is in force; None means the user must answer.
    """

    name: str
    label: str
    options: tuple[tuple[str, str], ...]
    value: str | None
    kind: Literal["choice", "text"] = "choice"


@dataclass(frozen=True)
class Reading:
    """The outcome of `inspect`. `data` is None when `error` is set."""

    data: Any
    summary: str
    notes: tuple[str, ...]
    questions: tuple[Question, ...]
    header: tuple[str, ...]
    preview: tuple[tuple[str, ...], ...]
    error: str | None
