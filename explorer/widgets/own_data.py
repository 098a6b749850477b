"""The user's own data on a page: the file, how it was read, and whether it is in use."""

from dataclasses import asdict
from typing import Any

from explorer.data.reading import inspect
from explorer.widgets.page import DataKind


class OwnData:
    """It lives in the kernel's memory only. A file that fails leaves the last good data in use."""

    def __init__(self, kind: DataKind | None) -> None:
        self._kind = kind
        self._content, self._file_name = b"", ""
        self._answers: dict[str, str] = {}
        self._reading: dict[str, Any] = {}
        self._loaded: Any = None
        self.name = ""
        self.active = False

    @property
    def data(self) -> Any:
        """What the view gets: None for the page's example."""
        return self._loaded if self.active else None

    def adopt(self, data: Any, name: str) -> None:
        """Use data that needs no reading."""
        self._loaded, self.name, self.active = data, name, True
        self._content, self._reading = b"", {}

    def load(self, content: bytes, name: str) -> None:
        self._content, self._file_name, self._answers = content, name, {}
        self._read()

    def answer(self, question: str, value: str) -> None:
        self._answers[question] = value
        self._read()

    def _read(self) -> None:
        if self._kind is None:
            return
        reading = inspect(self._content, self._kind, self._answers)
        self._reading = {
            "file": self._file_name,
            "error": reading.error,
            "notes": reading.notes,
            "questions": [asdict(question) for question in reading.questions],
            "header": reading.header,
            "preview": reading.preview,
        }
        if reading.data is not None:
            self._loaded, self.name, self.active = reading.data, self._file_name, True

    def state(self) -> dict[str, Any]:
        """What the data panel shows."""
        summary = "" if self._loaded is None else self._loaded.describe()
        return {"name": self.name, "summary": summary, "active": self.active} | self._reading
