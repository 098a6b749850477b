"""A file that a page holds open, to read again after each answer or correction."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from explorer.data.reading.api import Kind, reading_of
from explorer.data.reading.delimited import Row, UnclosedQuote
from explorer.data.reading.dialogue import Dialogue
from explorer.data.reading.edits import Edit, EditedRows
from explorer.data.reading.grid import Grid
from explorer.data.reading.result import Reading
from explorer.data.reading.sources import Loader
from explorer.errors import InputError

# The answers on which the cells depend.
_CUTTING = "sheet", "encoding", "separator"


class OpenFile:
    """Decoding and splitting are done once for as long as the answers about them stand."""

    def __init__(self, content: bytes, kind: Kind) -> None:
        self.content, self.kind = content, kind
        self._done: dict[str, tuple[list[str | None], Any, Dialogue]] = {}

    def read(
        self, answers: Mapping[str, str], edits: Sequence[Edit]
    ) -> tuple[Reading, Grid | None]:
        """The reading, and the rows to show; None if the file could not be cut into cells."""
        dialogue, loader = Dialogue(answers, lenient=True), _EditingLoader(self, edits)
        reading = reading_of(loader, self.kind, dialogue)
        if loader.edited is None:
            return reading, None
        return reading, Grid(loader.edited, loader.cut, dialogue.header_row, loader.found, reading)

    def once(self, stage: str, work: Callable[[Dialogue], Any], dialogue: Dialogue) -> Any:
        """The result of `work`, with its questions and notes passed to `dialogue`."""
        key = [dialogue.answers.get(name) for name in _CUTTING]
        if stage in self._done and self._done[stage][0] == key:
            _, result, talk = self._done[stage]
            dialogue.learn(talk)
            return result
        talk = Dialogue(dialogue.answers, lenient=True)
        try:
            self._done[stage] = key, work(talk), talk
        finally:
            dialogue.learn(talk)
        return self._done[stage][1]


class _EditingLoader(Loader):
    def __init__(self, file: OpenFile, edits: Sequence[Edit]) -> None:
        super().__init__(file.content, lists=file.kind == "life")
        self._file, self._edits, self._trying = file, edits, False
        self.edited: EditedRows | None = None
        #: The sheet and the separator. An edit holds only for the cells on which it was made.
        self.cut = ["", ""]

    def _opened(self, dialogue: Dialogue) -> tuple[list[Row], str | None, bool]:
        return self._file.once("open", super()._opened, dialogue)

    def for_trials(self, question: str) -> Any:
        self._trying = True
        return super().for_trials(question)

    def _cells(self, dialogue: Dialogue) -> tuple[list[Row], str]:
        split, faulty = super()._cells, list[int]()
        try:
            rows, separator = (
                split(dialogue) if self._trying else self._file.once("split", split, dialogue)
            )
        except UnclosedQuote as fault:
            (rows, faulty), separator = fault.line_by_line(), fault.separator
            if not faulty:
                raise
        sheet = dialogue.questions.get("sheet")
        cut = [(sheet and sheet.value) or "", separator]
        edited = EditedRows.of(rows, (edit for edit in self._edits if edit["on"] == cut))
        if not self._trying:
            self.edited, self.cut = edited, cut
        for number in faulty:
            if number not in edited.touched and number not in edited.excluded:
                raise InputError(UnclosedQuote.words(number))
        for note in edited.notes():
            dialogue.note(note)
        dialogue.edited_rows = edited.excluded | edited.touched
        return edited.in_use(ragged=separator.endswith("space")), separator
