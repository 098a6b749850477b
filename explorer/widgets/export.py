"""Exports of a page's present state: a Python script, or a report."""

import datetime
from collections.abc import Mapping
from pprint import pformat
from typing import Any

from explorer.charts.report import Report
from explorer.charts.view import Table, View
from explorer.errors import InputError
from explorer.widgets.controls import Pick, Slider, Text
from explorer.widgets.page import Page

_LONGEST_CELL = 400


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


def report(page: Page, values: Mapping[str, Any], data: Any, data_name: str = "") -> Report:
    """Every tab, and the settings behind them."""
    sections, refusals = {}, []
    for tab, title in page.tabs.items():
        try:
            sections[title] = page.view(page.resolve({**values, "tab": tab}, data)[0], data)
        except InputError as error:
            refusals.append(error)
            sections[title] = View("", warnings=[f"This part could not be computed. {error}"])
    if len(refusals) == len(sections):
        raise refusals[0]
    source = "The page's example" if data is None else f"{data_name or 'Data'}: {data.describe()}"
    subtitle = f"{source}. Reliability Explorer, “{page.about.title}”, {datetime.date.today()}."
    return Report(page.about.question, subtitle, _settings_table(page, values, data), sections)


def _settings_table(page: Page, values: Mapping[str, Any], data: Any) -> Table:
    settings, spans = page.resolve(values, data)
    rows = []
    for group, control in page.in_use(settings, data):
        words = control.in_words(settings[control.name])
        span = spans.get(control.name)
        if isinstance(control, Pick):
            if not spans[control.name].labels:
                continue
            words = spans[control.name].labels[settings[control.name]]
        elif isinstance(control, Slider) and settings[control.name] is not None:
            words = f"{words} {(span and span.unit) or control.unit}".rstrip()
        elif isinstance(control, Text) and len(words) > _LONGEST_CELL:
            words = words[:_LONGEST_CELL] + "…"
        rows.append([group.title, (span and span.label) or control.label, words])
    return Table("settings", "", ["group", "setting", "value"], rows)
