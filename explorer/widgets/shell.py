"""The widget that shows a page: it passes messages between the browser and a session."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import asdict
from functools import cached_property
from typing import Any

import anywidget
import traitlets

from explorer.data.reading import MAX_BYTES
from explorer.errors import InputError
from explorer.numerics import progress
from explorer.widgets import assets, downloads, keeping, messages, stored
from explorer.widgets.about import About
from explorer.widgets.controls import Settings
from explorer.widgets.page import Exercise, Page
from explorer.widgets.session import GENERAL, Session, explain, holds_data
from explorer.widgets.worker import Worker

# A tab may give back a scenario's data and a refused file at once.
_MOST_UPLOADED = MAX_BYTES + stored.MAX_SCENARIO_BYTES


class App(anywidget.AnyWidget):
    """A live page. Display it in a notebook; `exercises` is its lesson's second widget."""

    _esm = assets.script("app.js")
    _css = assets.stylesheet("app.css", "controls.css", "rows.css", "chart.css")
    declaration = traitlets.Dict(read_only=True).tag(sync=True)

    def __init__(
        self,
        page: Page,
        settings: Mapping[str, Any] | None = None,
        data: Any = None,
        onward: About | None = None,
        pages: Callable[[str], Page] | None = None,
    ) -> None:
        self._session = Session(page, settings, data)
        self._worker = Worker(self._show_progress)
        self._upload = bytearray()
        self._home, self._onward, self._pages = page, onward, pages
        # Data from Python wins over what the tab has kept, and stays out of it.
        self._place = keeping.place_in_notebook() if data is None else None
        self._kept: dict[str, Any] = {}
        self._left: tuple[dict[str, Any], object] = {}, None
        super().__init__()
        self._declare()
        self.on_msg(self._receive)

    def _declare(self) -> None:
        page, home = self._session.page, self._home
        onward = asdict(self._onward) if self._onward and page is home else None
        back = None if page is home else home.about.title
        declaration = messages.page_message(page) | {"onward": onward, "back": back}
        declaration |= {"place": self._place}
        limits = {"maxDataBytes": MAX_BYTES, "maxScenarioBytes": stored.MAX_SCENARIO_BYTES}
        self.set_trait("declaration", declaration | limits)

    def _move_to(self, page: Page, settings: Mapping[str, Any]) -> None:
        """Become another page in place, which spares a new kernel and reading the file again."""
        session = self._session
        if page is session.page:
            return
        if session.page is self._home:
            self._left = dict(session.values), session.own.origin
        session.move_to(page, settings)
        if page is self._home:
            session.restart(self._left[0])
            if session.own.origin is not self._left[1]:
                session.data_changed()
        self._declare()

    def _try(self, exercise: Exercise) -> None:
        self._move_to(self._home, {})
        self._session.try_exercise(exercise)

    @property
    def settings(self) -> Settings:
        """The settings as they stand."""
        return self._session.page.resolve(self._session.values, self.data)[0]

    @property
    def data(self) -> Any:
        """The user's data, or None while the example is shown."""
        return self._session.own.data

    def set(self, **changes: Any) -> None:
        """Move controls from Python."""
        self._session.page.checked(changes)
        self._redraw_after(lambda: self._session.change(changes))

    @cached_property
    def exercises(self) -> "Exercises":
        return Exercises(self)

    def close(self) -> None:
        if hasattr(self, "_worker"):
            self._worker.close()
        super().close()

    def _show_progress(self, fraction: float, activity: str) -> None:
        self.send({"type": "progress", "fraction": float(fraction), "activity": activity})

    def _receive(self, _: object, message: dict[str, Any], buffers: list[memoryview]) -> None:
        kind = message.get("type")
        if kind == "ping":
            self.send({"type": "pong"})
        elif kind == "chunk":
            del self._upload[message["at"] :]
            if len(self._upload) <= _MOST_UPLOADED:
                self._upload += buffers[0]
            self.send({"type": "pong"})
        elif kind == "rows":  # Scrolling does not wait for a fit.
            self._send_rows(message)
        elif kind == "export":
            self._worker.run(lambda: self._export(message))
        else:
            content = b""
            if kind in ("load", "scenario") or "kept" in message:
                content, self._upload = bytes(self._upload), bytearray()
            self._redraw_after(lambda: self._act(message, content), message)

    def _send_rows(self, asked: dict[str, Any]) -> None:
        rows: dict[str, Any] = {"start": 0, "total": 0, "found": None, "rows": []}
        if grid := self._session.own.grid:
            column = None if asked.get("column") is None else int(asked["column"])
            where = str(asked.get("text", "")), column, int(asked.get("find") or 0)
            rows = grid.window(int(asked["start"]), int(asked["count"]), *where)
        self.send({"type": "rows", "id": asked.get("id")} | rows)

    def _open(self, message: dict[str, Any], content: bytes) -> None:
        session, self._kept = self._session, {}
        if query := message.get("query"):
            session.open_link(query)
        if "kept" in message and session.own.is_empty:
            keeping.restore(session, message["kept"], content, linked=bool(query))

    def _act(self, message: dict[str, Any], content: bytes) -> None:
        session, origin, data = self._session, self._session.own.origin, self.data
        ticket = str(message.get("ticket", ""))[:40]
        match message["type"]:
            case "open":
                self._open(message, content)
                return
            case "change":
                session.change(message["values"])
            case "offer" if self._pages and session.view:
                offer = session.view.offers[int(message["index"])]
                self._move_to(self._pages(offer.page), offer.settings)
            case "back":
                self._move_to(self._home, {})
            case "reset":
                session.restart()
            case "pin":
                session.pin(bool(message["on"]))
            case "scenario":
                session.open_scenario(content, ticket)
                return
            case "load":
                session.own.load(content, str(message["name"])[:200], ticket)
            case "answer":
                session.own.answer(str(message["name"]), str(message["value"]))
            case "use":
                session.own.show(bool(message["on"]))
            case "edit":
                session.own.edit(message)
            case "discard":
                session.own.discard()
            case "forget":
                session.forget()
                home = self._home.controls
                left = {n: v for n, v in self._left[0].items() if not holds_data(home[n])}
                self._left = left, None
        if session.own.origin is not origin:
            session.data_changed()
        elif self.data is not data:
            session.errors, session.layouts = {}, {}

    def _redraw_after(
        self, action: Callable[[], None], request: Mapping[str, Any] | None = None
    ) -> None:
        asked = request or {}

        def job() -> None:
            try:
                # A newer request may cancel the drawing, but never what the user did.
                with progress.watching(lambda *_: None):
                    action()
            except Exception as error:
                self._session.errors = {GENERAL: explain(error)}
            self._have_kept()  # Before the fit, during which the user may reload.
            with suppress(InputError):  # Past the work limit, the page still needs its frame.
                progress.report(0, "Computing")
            frame, buffer = self._session.frame(bool(asked.get("dragging")))
            self._have_kept()
            about = {"id": asked.get("id"), "cause": asked.get("type")}
            self.send(frame | about | {"page": self._session.page.about.slug}, [buffer])

        self._worker.run(job, replaceable=True)

    def _have_kept(self) -> None:
        if self._place and self._session.page.takes:
            kept = keeping.to_keep(self._session)
            if kept != self._kept:
                self._kept = kept
                self.send(kept)

    def _export(self, message: dict[str, Any]) -> None:
        reply = {"type": "file", "id": message.get("id"), "what": message.get("what")}
        try:
            name, kind, content = downloads.file_for(self._session, message)
            self.send(
                reply | {"name": f"{name}.{kind}", "media": downloads.MEDIA_TYPES.get(kind)},
                [content],
            )
        except Exception as error:
            self.send(reply | {"error": explain(error)})


class Exercises(anywidget.AnyWidget):
    """A page's "predict, then try" exercises. An answer is computed when it is unfolded."""

    _esm = assets.script("exercises.js")
    _css = assets.stylesheet("exercises.css")
    declaration = traitlets.Dict(read_only=True).tag(sync=True)

    def __init__(self, app: App) -> None:
        self._app, self._page = app, app._home
        super().__init__()
        prompts = [exercise.prompt for exercise in self._page.exercises]
        self.set_trait("declaration", {"slug": self._page.about.slug, "prompts": prompts})
        self.on_msg(self._receive)

    def _receive(self, _: object, message: dict[str, Any], __: object) -> None:
        exercise = self._page.exercises[message["index"]]

        def answer() -> None:
            try:
                text = exercise.answer(self._page.settings(**exercise.settings))
            except Exception as error:
                text = explain(error)
            self.send({"index": message["index"], "answer": text})

        if message["type"] == "try":
            self._app._redraw_after(lambda: self._app._try(exercise))
        else:
            self._app._worker.run(answer)
