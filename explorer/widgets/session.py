"""One visitor's state on one page, and the frames it gives. It needs no browser."""

import logging
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from explorer.charts.chart import Bars, Box, Chart, Label
from explorer.charts.layout import Layout, lay_out
from explorer.charts.view import View
from explorer.errors import InputError
from explorer.widgets import messages, stored
from explorer.widgets.controls import Control, Options, Pick, Settings, Slider, Span, Text
from explorer.widgets.own_data import OwnData
from explorer.widgets.page import Exercise, Page, Ranges

_log = logging.getLogger("explorer")
#: The key in `errors` of a message that belongs to no control.
GENERAL = ""


def explain(error: Exception) -> str:
    """An error in words for the page. One that is our fault also goes to the log."""
    if isinstance(error, InputError):
        return str(error)
    _log.error("A page failed.", exc_info=error)
    return f"This could not be computed ({type(error).__name__}: {error}). Try other settings."


def holds_data(control: Control) -> bool:
    """Whether its value may be the user's data, or name something in it."""
    return isinstance(control, Pick) or (isinstance(control, Text) and control.private)


class Session:
    """Settings that the view refuses are kept, with the error beside the last good view."""

    def __init__(
        self, page: Page, settings: Mapping[str, Any] | None = None, data: Any = None
    ) -> None:
        self.page = page
        self._opening = page.checked(settings)
        self.values = dict(self._opening)
        self.own = OwnData(page.takes)
        if page.checked_data(data) is not None:
            self.own.adopt(data, "Your data")
        self.errors: dict[str, str] = {}
        self.view: View | None = None
        self.layouts: dict[str, Layout] = {}
        #: The user's settings for their own data, while an exercise has the page.
        self.before_exercise: dict[str, Any] | None = None
        #: Whether the data has come from another page, and this one has yet to try it.
        self.arriving = False
        self._set_by_exercise: set[str] = set()
        self._last_changed = GENERAL
        self._pinned: tuple[dict[str, Any], Any] | None = None
        self._ghosts: dict[str, dict[str, Chart]] = {}
        self._resolved_from = dict(self.values), data
        self._resolved = page.resolve(self.values, data)

    def _resolve(self) -> tuple[Settings, Ranges]:
        values, data = self._resolved_from
        if values != self.values or data is not self.own.data:
            self._resolved = self.page.resolve(self.values, self.own.data)
            self._resolved_from = dict(self.values), self.own.data
        return self._resolved

    def change(self, changes: Mapping[str, Any]) -> None:
        """Take what the user set; text given to a slider is its typed entry."""
        self.errors = {}
        for name, value in changes.items():
            try:
                self._change(name, value)
            except InputError as error:
                self.errors[name if name in self.page.controls else GENERAL] = str(error)

    def _change(self, name: str, value: Any) -> None:
        page, data, control = self.page, self.own.data, self.page.control(name)
        with suppress(InputError):  # Settings that do not resolve must still be changeable.
            self._resolve()
        before, spans = self._resolved
        span = spans.get(name)
        if isinstance(span, Span) and span.unset and value == "":
            value = None
        value = control.from_text(value) if isinstance(value, str) else control.check(value)
        if isinstance(control, Pick) and span:
            control.check_among(value, span)
        elif span and span.clamp and control.default is None and value == span.default:
            value = None  # Back at its start, the slider follows the data again.
        self.values[name], self._last_changed = value, name
        self._set_by_exercise.discard(name)
        if page.react and (more := page.react(name, before, self._resolve()[0], data)):
            self.values |= {other: page.control(other).check(v) for other, v in more.items()}

    def restart(self, values: Mapping[str, Any] | None = None) -> None:
        """Go to these settings, or the opening ones, with fresh axes and no pin."""
        self.values = dict(self._opening) if values is None else self.page.checked(values)
        self.errors, self.layouts, self._pinned, self._last_changed = {}, {}, None, GENERAL
        self._set_by_exercise = set()

    def data_changed(self) -> None:
        """Keep what the user set, except for what points into the data that has gone."""
        controls = self.page.controls
        self.values |= {name: controls[name].default for name in self._set_by_exercise}
        self._set_by_exercise = set()
        if self.own.active and self.before_exercise:
            self.values, self.before_exercise = self.before_exercise, None
        else:
            self.values |= dict.fromkeys(filter(self._counts_units, controls))
        self.errors, self.layouts, self._last_changed = {}, {}, GENERAL

    def _counts_units(self, name: str) -> bool:
        """“The first 3 failures” of one file would quietly hide most of the next."""
        control, span = self.page.controls[name], self._resolved[1].get(name)
        counts = isinstance(control, Slider) and control.integer and control.default is None
        return counts and isinstance(span, Span) and span.clamp

    def unlinked(self) -> list[str]:
        """The settings that no link holds. A pick among the example's options is no secret."""
        spans, example = self._resolved[1], not self.own.active

        def public(name: str) -> bool:
            options = spans.get(name)
            return example and isinstance(options, Options) and self.values[name] in options.labels

        return [n for n, c in self.page.controls.items() if holds_data(c) and not public(n)]

    def forget(self) -> None:
        """Drop the user's data, with every setting and picture that holds some of it."""
        self.values |= {n: c.default for n, c in self.page.controls.items() if holds_data(c)}
        self.own.forget()
        self.before_exercise, self.view = None, None
        self.pin(False)

    def move_to(self, page: Page, settings: Mapping[str, Any]) -> None:
        """Show another page, with the same data."""
        values = page.checked(settings)
        self._resolved = page.resolve(values, self.own.data)
        self._resolved_from = dict(values), self.own.data
        self.page, self._opening, self.view = page, values, None
        self.before_exercise, self.own.declined = None, ""
        self.restart()

    def pin(self, on: bool) -> None:
        self._pinned, self._ghosts = (dict(self.values), self.own.data) if on else None, {}

    def open_link(self, query: str) -> None:
        values, problems = stored.read_link(self.page, query)
        self.restart(self._opening | values)
        if problems:
            self.errors[GENERAL] = "Part of this link was left out. " + " ".join(problems[:3])

    def open_scenario(self, content: bytes, ticket: str = "") -> None:
        scenario = stored.read_scenario(self.page, content)
        self.restart(scenario.values)
        self.own.show(False)
        self.before_exercise = None
        if scenario.data is not None:
            self.own.adopt(scenario.data, scenario.data_name, ticket, content)

    def scenario(self) -> bytes:
        values = dict(self.values)
        if self.own.data is not None:
            # A pick may follow how the file was read, which the stored columns do not hold.
            settings, ranges = self._resolve()
            picks = [n for n, r in ranges.items() if isinstance(r, Options) and r.labels]
            values |= {name: settings[name] for name in picks if values[name] is None}
        scenario = stored.Scenario(values, self.own.data, self.own.name)
        return stored.write_scenario(self.page, scenario)

    def try_exercise(self, exercise: Exercise) -> None:
        if self.own.active:
            self.before_exercise = dict(self.values)
        self.own.show(False)
        self.restart({})
        self.pin(exercise.pin)
        self.values = self.page.checked(exercise.settings)
        self._set_by_exercise = exercise.settings.keys() - {"tab"}

    def frame(self, dragging: bool = False) -> tuple[dict[str, Any], bytes]:
        """Compute the open tab. The frame has no view if that fails."""
        page, data, errors = self.page, self.own.data, dict(self.errors)
        view, buffer = None, b""
        try:
            fresh = page.view(self._resolve()[0], data)
            layouts = [
                lay_out(self._with_ghosts(chart), self.layouts.get(chart.key), dragging)
                for chart in fresh.charts
            ]
            view, buffer = messages.view_message(fresh, layouts)
            self.view, self.layouts = fresh, {layout.chart.key: layout for layout in layouts}
        except Exception as error:
            field = getattr(error, "field", None)
            if self.arriving and field == "data":
                self.arriving, self.own.declined = False, explain(error)
                return self.frame(dragging)
            errors[field if field in page.controls else self._last_changed] = explain(error)

        self.arriving = False
        remarks = [*errors.values(), *(self.view.warnings if view and self.view else ())]
        settings, spans = self._resolved
        controls, in_use = {}, page.in_use(settings, data)
        for control in (c for g, c in in_use if g.on_tab(settings.tab) and c.on_tab(settings.tab)):
            span = spans.get(control.name)
            if not isinstance(span, Options) or span.labels:
                controls[control.name] = {"value": settings[control.name]} | _range_state(span)
        linked = self.values | dict.fromkeys(self.unlinked())
        return {
            "type": "frame",
            "tab": self.values["tab"],
            "controls": controls,
            "errors": {name if name in controls else GENERAL: e for name, e in errors.items()},
            "link": stored.write_link(page, linked, {"tab", *(c.name for _, c in in_use)}),
            "pinned": self._pinned is not None,
            "data": self.own.state(remarks),
            "view": view,
        }, buffer

    def _with_ghosts(self, chart: Chart) -> Chart:
        if self._pinned is None:
            return chart
        tab, (values, data) = self.values["tab"], self._pinned
        if tab not in self._ghosts:
            try:
                then = self.page.view(
                    self.page.resolve(values | {"tab": tab}, data)[0], data
                ).charts
            except InputError:
                then = ()
            self._ghosts[tab] = {old.key: _as_ghost(old) for old in then}
        old = self._ghosts[tab].get(chart.key)
        if old is None or (old.x.label, old.y.label) != (chart.x.label, chart.y.label):
            return chart
        return replace(chart, marks=[*old.marks, *chart.marks])


def _range_state(span: Span | Options | None) -> dict[str, Any]:
    if span is None:
        return {}
    state: dict[str, Any] = {"label": span.label} if span.label else {}
    if isinstance(span, Options):
        return state | {"options": list(span.labels.items())}
    state |= {"unset": span.unset} if span.unset else {}
    return state | {"low": float(span.low), "high": float(span.high), "unit": span.unit}


def _as_ghost(chart: Chart) -> Chart:
    curves = [mark for mark in chart.marks if not isinstance(mark, Bars | Box | Label)]
    diagram = any(isinstance(mark, Box) for mark in chart.marks)
    return replace(chart, marks=[] if diagram else [replace(m, ghost=True) for m in curves])
