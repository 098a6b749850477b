"""Exports of a page's present state: a Python script, or a report."""

import datetime
from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise
from pprint import pformat
from typing import Any, NamedTuple

from explorer import __version__
from explorer.charts.report import Record, Report
from explorer.charts.view import Table, View
from explorer.errors import InputError
from explorer.widgets.controls import Pick, Slider, Text
from explorer.widgets.outline import named_tabs, outline, usual_tabs
from explorer.widgets.page import Page

_LONGEST_CELL, _LONGEST_GIVEN = 400, 60
LONGEST_LINE = 150


def script(page: Page, values: Mapping[str, Any], data: Any) -> str:
    """A program that prints the open tab's numbers. Users' text enters it only through repr."""
    settings = page.resolve(values, data)[0]
    in_use = {"tab"} | {control.name for _, control in page.in_use(settings, data)}
    chosen = {
        name: value
        for name, value in values.items()
        if value is not None and (name in in_use or value != page.controls[name].default)
        if not isinstance(page.controls[name], Pick) or settings[name] == value
    }
    lines = [f"# Reliability Explorer: {page.about.title}", "import explorer as ex", ""]
    if data is None:
        lines.append("data = None  # the page's example")
    else:
        lines.append(f"data = ex.{page.data_class().__name__}.from_dict({{")
        lines += [f"    {name!r}: {column!r}," for name, column in data.to_dict().items()]
        lines.append("})")
    lines += [
        f"settings = {pformat(chosen, sort_dicts=False)}",
        f"view = ex.apps.view({page.about.slug!r}, settings, data)",
        "print(view.text())  # view.charts[0].figure() draws a chart with matplotlib",
    ]
    if page.code:
        lines += ["", "# The same fit, straight from the library.", page.code(settings, data)]
    return "\n".join(lines).rstrip() + "\n"


def default_title(page: Page, data: Any, data_name: str) -> str:
    subject = data_name if data is not None and data_name else page.about.title
    return f"Reliability report: {subject}"[:LONGEST_LINE]


def report(
    page: Page,
    values: Mapping[str, Any],
    data: Any,
    data_name: str = "",
    *,
    title: str = "",
    author: str = "",
    sections: str | Iterable[str] | None = None,
    provenance: Mapping[str, Any] | None = None,
) -> Report:
    """Page one, the chosen tabs and the settings behind them. See `explorer.apps.report`."""
    title, author = _line(title, "title"), _line(author, "author")
    first, usual = next(iter(page.tabs)), usual_tabs(page, values, data)
    chosen = usual if sections is None else named_tabs(page, sections)
    # Page one draws on the usual tabs, whichever are printed.
    needed = [tab for tab in page.tabs if sections is None or tab in (first, *usual, *chosen)]
    views = _views(page, values, data, needed)
    rows = list(_settings(page, values, data, [first, *chosen]))
    unjudged = "required" in values and values["required"] != page.controls["required"].default
    return Report(
        title or default_title(page, data, data_name),
        _source(views[first], data, data_name),
        Table("settings", "", ["group", "setting", "value"], [row[:3] for row in rows]),
        {page.tabs[tab]: view for tab, view in views.items()},
        author=author,
        date=str(datetime.date.today()),
        question=outline(page).question or page.about.question,
        standing="This report gives no verdict on the requirement."
        if unjudged
        else Report.standing,
        given=_given(_settings(page, values, data, [first])),
        parameters=_parameters(page, {tab: views[tab] for tab in (first, *usual)}),
        checks=page.tabs.get("checks", ""),
        chosen=[page.tabs[tab] for tab in chosen],
        record=_record(page, data, data_name, provenance or {}),
        numbers={place: row.number for place, row in enumerate(rows) if row.number},
        unit=getattr(data, "unit", ""),
    )


def _line(text: str, name: str) -> str:
    line = " ".join("".join(c if c.isprintable() else " " for c in str(text or "")).split())
    if len(line) > LONGEST_LINE:
        raise InputError(f"The {name} may have at most {LONGEST_LINE} characters.", name)
    return line


def _source(first: View, data: Any, data_name: str) -> str:
    if data is None:
        name, held = "The page's example", first.data
    else:
        name, held = data_name or "Data", first.data or data.describe()
    return f"{name}: {held.rstrip('.')}." if held else f"{name}."


def _views(page: Page, values: Mapping[str, Any], data: Any, tabs: list[str]) -> dict[str, View]:
    views, refusals = {}, []
    for tab in tabs:
        try:
            views[tab] = page.view(page.resolve({**values, "tab": tab}, data)[0], data)
        except InputError as error:
            refusals.append(error)
            warning = f"“{page.tabs[tab]}” could not be computed. {error}"
            views[tab] = View("", warnings=[warning])
    if len(refusals) == len(views):
        raise refusals[0]
    return views


def _parameters(page: Page, views: Mapping[str, View]) -> Table | None:
    """The table of that name, or what the page's outline names, or the first tab's first."""
    tables = [table for view in views.values() for table in view.tables]
    if named := [table for table in tables if table.key == "parameters"]:
        return named[0]
    stated = views.get(outline(page).parameters, View(""))
    if key := outline(page).table:
        return next((table for table in stated.tables if table.key == key), None)
    if stated.findings:
        return Table("parameters", "Parameters", [""], [[text] for text in stated.findings])
    return next(iter(next(iter(views.values())).tables), None)


def _record(page: Page, data: Any, data_name: str, provenance: Mapping[str, Any]) -> Record:
    version = f"Reliability Explorer {__version__}, “{page.about.title}”"
    if data is None:
        return Record(version=version)
    return Record(
        provenance.get("file") or data_name,
        provenance.get("sha256", ""),
        version,
        tuple(getattr(data, "notes", ())),
        tuple(provenance.get("excluded", ())),
        tuple(provenance.get("edited", ())),
    )


class _Setting(NamedTuple):
    group: str
    label: str
    words: str
    number: tuple[float, str] | None
    given: bool


def _settings(
    page: Page, values: Mapping[str, Any], data: Any, tabs: list[str]
) -> Iterator[_Setting]:
    """The settings that bear on these tabs."""
    settings, spans = page.resolve(values, data)
    for group, control in page.in_use(settings, data):
        if not any(group.on_tab(tab) and control.on_tab(tab) for tab in tabs):
            continue
        value, span, number = settings[control.name], spans.get(control.name), None
        words = control.in_words(value)
        if isinstance(control, Pick):
            if not spans[control.name].labels:
                continue
            words = spans[control.name].labels[value]
        elif isinstance(control, Slider) and value is not None:
            number = value, (span and span.unit) or control.unit
            words = f"{words} {number[1]}".rstrip()
        elif isinstance(control, Text) and len(words) > _LONGEST_CELL:
            words = words[:_LONGEST_CELL] + "…"
        label = getattr(span, "label", "") or control.label
        given = values[control.name] != control.default
        yield _Setting(group.title, label, words or "not given", number, given)


def _given(settings: Iterable[_Setting]) -> list[str]:
    """What the user set, in short. A range is two sliders, the second labelled "and"."""
    said: list[str] = []
    for before, row in pairwise([None, *settings]):
        if row is None or not row.given:
            continue
        words = " ".join(row.words.split())
        words = words if len(words) <= _LONGEST_GIVEN else words[:_LONGEST_GIVEN] + "…"
        if row.label != "and" or before is None:
            said.append(f"{row.label}: {words}")
            continue
        if before.given:
            said.pop()
        said.append(f"{before.label} {before.words} and {words}")
    return said
