"""Which of a page's tabs a report has by default."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from explorer.errors import InputError
from explorer.widgets.page import Page


@dataclass(frozen=True)
class Outline:
    """`what_ifs` are the tabs that say nothing until the user gives a cost, a fleet or a plan.

    `question` is what the first tab answers, if not the page's own. `parameters` is the tab
    whose findings state the parameters, on a page that has no table of them.
    """

    what_ifs: tuple[str, ...] = ("decisions", "plan")
    question: str = ""
    parameters: str = ""


_OUTLINES = {
    "your-data": Outline(("causes", "fleet", "maintenance", "test"), "How long do the units last?"),
    "warranty": Outline(parameters="families"),
}


def outline(page: Page) -> Outline:
    return _OUTLINES.get(page.about.slug, Outline())


def usual_tabs(page: Page, values: Mapping[str, Any], data: Any) -> list[str]:
    """Every tab but the what-ifs. One of those counts once a control of its own has been set."""
    asked = set()
    for group, control in page.in_use(page.resolve(values, data)[0], data):
        tabs = [tab for tab in page.tabs if group.on_tab(tab) and control.on_tab(tab)]
        if len(tabs) == 1 and values[control.name] != control.default:
            asked.add(tabs[0])
    return [tab for tab in page.tabs if tab in asked or tab not in outline(page).what_ifs]


def named_tabs(page: Page, sections: str | Iterable[str]) -> list[str]:
    """Tabs from their keys or titles, in a list or between commas; or "all", or "none"."""
    names = sections.split(",") if isinstance(sections, str) else sections
    known = {"all": list(page.tabs), "none": [], "": []}
    known |= {name.lower(): [tab] for tab, title in page.tabs.items() for name in (title, tab)}
    chosen = set()
    for name in names:
        if (tabs := known.get(str(name).strip().lower())) is None:
            choices = ", ".join(page.tabs)
            raise InputError(
                f"There is no section {name!r:.60}; choose from {choices}, all or none.", "sections"
            )
        chosen.update(tabs)
    return [tab for tab in page.tabs if tab in chosen]
