"""The user's own data on a page: the file, what they did to it, and whether it is in use."""

import hashlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import Any

from explorer.data.reading import Reading
from explorer.data.reading.given_rows import GivenRows
from explorer.data.reading.grid import LONGEST_CELL, Grid, rows_named
from explorer.data.reading.open_file import OpenFile
from explorer.errors import InputError
from explorer.widgets.page import DataKind

#: An answer about how to read the file ("do" is "answer"), or an `Edit` to its rows.
Step = Mapping[str, Any]
_MOST_STEPS, _MOST_FLAGGED = 5000, 3


@dataclass(frozen=True, eq=False)
class Source:
    """Data and where it came from. `ticket` is the browser's name for the bytes that it holds."""

    name: str
    data: Any = None
    ticket: str = ""
    sha256: str = ""
    file: OpenFile | GivenRows | None = None
    steps: Sequence[Step] = ()
    reading: Reading | None = None
    grid: Grid | None = field(default=None, repr=False)

    def after(self, steps: Sequence[Step]) -> "Source":
        """The file, read with these answers and edits."""
        assert self.file is not None
        answers = {name: value for step in steps for name, value in step.get("answers", {}).items()}
        reading, grid = self.file.read(answers, [step for step in steps if step["do"] != "answer"])
        return replace(self, data=reading.data, steps=steps, reading=reading, grid=grid)

    @cached_property
    def summary(self) -> str:
        return "" if self.data is None else self.data.describe()

    @cached_property
    def panel(self) -> dict[str, Any]:
        """How it was read, and the outline of its table."""
        reading, grid = self.reading, self.grid
        if reading is None:
            return {}
        table = grid and {
            "columns": grid.columns(),
            "rows": len(grid.numbers),
            "last": len(grid.edited.rows),
            "fault": grid.fault(),
        }
        return {
            "file": self.name,
            "ticket": self.ticket,
            "error": reading.error,
            "notes": reading.notes,
            "questions": [asdict(question) for question in reading.questions],
            "header": reading.header,
            "preview": () if grid else reading.preview,
            "table": table,
            "steps": len(self.steps),
        }


class OwnData:
    """The kernel holds it in memory only. A file that fails leaves the last good data in use."""

    def __init__(self, kind: DataKind | None) -> None:
        self._kind = kind
        self._latest: Source | None = None
        self._good: Source | None = None
        #: Whether the user has asked for the example.
        self.set_aside = False
        #: Why this page cannot use data that came from another.
        self.declined = ""
        self._revision = 0

    @property
    def active(self) -> bool:
        return self._good is not None and not self.set_aside and not self.declined

    @property
    def data(self) -> Any:
        """What the view gets: None for the page's example."""
        return self._good.data if self._good and self.active else None

    @property
    def name(self) -> str:
        return self._good.name if self._good else ""

    @property
    def grid(self) -> Grid | None:
        """The rows of the latest file, even if it was refused."""
        return self._latest.grid if self._latest else None

    @property
    def is_empty(self) -> bool:
        return self._latest is None

    @property
    def origin(self) -> object:
        """Changes with the file in use, but not with its edits."""
        return (self._good.file or self._good) if self._good and self.active else None

    def show(self, on: bool) -> None:
        self.set_aside, self.declined = not on, ""

    def _take(self, source: Source | None) -> None:
        self._latest, self._revision = source, self._revision + 1
        if source is None or source.data is not None:
            self._good = source
        if source and (source.data is not None or self._good is None):
            self.show(True)

    def adopt(self, data: Any, name: str, ticket: str = "", content: bytes = b"") -> None:
        """Use data that needs no reading: from Python, or from the scenario file `content`."""
        source = Source(name, data, ticket, hashlib.sha256(content).hexdigest() * bool(content))
        if GivenRows.suit(data):
            source = replace(source, file=GivenRows(data)).after(())
        self._take(source)

    def load(self, content: bytes, name: str, ticket: str = "", steps: Sequence[Step] = ()) -> None:
        if self._kind is not None:
            digest, file = hashlib.sha256(content).hexdigest(), OpenFile(content, self._kind)
            self._take(Source(name, None, ticket, digest, file).after(steps))

    def forget(self) -> None:
        self._take(None)

    def discard(self) -> None:
        """Give up a refused file, or the steps that made it fail, for the last good data."""
        self._take(self._good)

    def answer(self, question: str, value: str) -> None:
        self._step({"do": "answer", "answers": {question: value}})

    def edit(self, asked: Mapping[str, Any]) -> None:
        """Do what the table asks: "mend", "add", "exclude", "include", "role" or "undo"."""
        do, latest, grid = asked["do"], self._latest, self.grid
        if do == "undo" and latest and latest.steps:
            self._take(latest.after(latest.steps[:-1]))
        elif grid is None:
            raise InputError("No file is open.")
        elif do == "role":
            answers = grid.answers_for(int(asked["column"]), str(asked["role"]))
            self._step({"do": "answer", "answers": answers})
        elif do in ("mend", "add", "exclude", "include"):
            step = {"do": do, "on": grid.cut}
            step |= {n: int(asked[n]) for n in ("row", "column") if asked.get(n) is not None}
            if do == "mend":
                step["cells"] = [[int(at), str(text)[:LONGEST_CELL]] for at, text in asked["cells"]]
            if "text" in asked:
                step["text"] = str(asked["text"])[:LONGEST_CELL]
            if do in ("exclude", "include") and "row" not in step:
                others = bool(asked.get("others"))
                step = {"column": None, "text": "", "header": grid.header, "others": others} | step
            self._step(step)

    def _step(self, step: Step) -> None:
        if (latest := self._latest) and latest.file:
            if len(latest.steps) >= _MOST_STEPS:
                raise InputError(
                    f"A file may have {_MOST_STEPS:,} changes. Download the corrected data, and "
                    "open that."
                )
            self._take(latest.after([*latest.steps, step]))

    def provenance(self) -> dict[str, Any]:
        """The file behind the results, its checksum as opened, and what the user changed in it."""
        source = self._good if self._good and self.active else Source("")
        return {
            "file": source.name,
            "sha256": source.sha256,
            "excluded": source.grid.excluded_lines() if source.grid else [],
            "edited": source.grid.edited_lines() if source.grid else [],
        }

    def corrected_csv(self) -> bytes:
        """The table as it stands, without the excluded rows."""
        if self.grid is None:
            raise InputError("No file is open.")
        return self.grid.csv()

    def kept(self) -> list[dict[str, Any]]:
        """What the browser keeps beside the bytes: the data in use, then any refused file."""
        sources = dict.fromkeys(filter(None, (self._good, self._latest)))
        return [
            {"name": s.name, "ticket": s.ticket, "steps": s.steps}
            | {"scenario": not isinstance(s.file, OpenFile)}
            for s in sources
            if s.ticket
        ]

    def restore(
        self,
        kept: Iterable[Mapping[str, Any]],
        contents: Mapping[str, bytes],
        scenario_data: Callable[[bytes], Any],
    ) -> None:
        """Undo the loss of a kernel, from what `kept` gave and the bytes for each ticket."""
        for each in kept:
            name, ticket = str(each["name"])[:200], str(each["ticket"])
            steps = each["steps"][:_MOST_STEPS]
            if not self._latest or self._latest.ticket != ticket:
                if each["scenario"]:
                    self.adopt(scenario_data(contents[ticket]), name, ticket, contents[ticket])
                else:
                    self.load(contents[ticket], name, ticket, steps)
            if self._latest and list(self._latest.steps) != steps:
                self._take(self._latest.after(steps))

    def state(self, remarks: Iterable[str] = ()) -> dict[str, Any]:
        """What the data panel shows. It points to the rows that the page's `remarks` name."""
        good, latest = self._good, self._latest
        state = {"name": self.name, "summary": good.summary if good else "", "active": self.active}
        state |= {"declined": self.declined, "revision": self._revision}
        if good and good.grid:
            edited = good.grid.edited
            state["changes"] = [len(edited.excluded), len(edited.changed)]
            if good is latest and self.active:
                named = dict.fromkeys(n for text in remarks for n in rows_named(text))
                rows = [n for n in named if good.grid.shows(n) and n not in edited.excluded]
                state["flagged"] = rows[:_MOST_FLAGGED]
        if latest and latest is not good:
            state["sameFile"] = bool(good and good.file is latest.file)
        return state | (latest.panel if latest else {})
