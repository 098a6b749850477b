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
    that has them, if no table has that key: in its `table`, or else in its findings.
    """

    what_ifs: tuple[str, ...] = ("decisions", "plan")
    question: str = ""
    parameters: str = ""
    table: str = ""


_OUTLINES = {
    "your-data": Outline(("causes", "fleet", "maintenance", "test"), "How long do the units last?"),
    "warranty": Outline(parameters="families"),
    "competing-risks": Outline(parameters="numbers", table="summary"),
    "unknown-shapes": Outline(parameters="life", table="scales"),
    "next-failure": Outline(parameters="numbers", table="summary"),
    "inspection": Outline(parameters="gamma", table="quantiles"),
    "fail-together": Outline(parameters="shocks", table="shocks"),
    "use-stress": Outline(parameters="rates", table="rates"),
    "autopsy": Outline(parameters="rates", table="summary"),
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
    """Tabs from their keys or titles, in a list or between commas; or "all", or "" for none."""
    names = sections.split(",") if isinstance(sections, str) else sections
    known = {"all": list(page.tabs), "": []}
    known |= {name.lower(): [tab] for tab, title in page.tabs.items() for name in (title, tab)}
    chosen = set()
    for name in names:
        if (tabs := known.get(str(name).strip().lower())) is None:
            choices = ", ".join(page.tabs)
            raise InputError(
                f"There is no section {name!r:.60}; choose from {choices}, or all.", "sections"
            )
        chosen.update(tabs)
    return [tab for tab in page.tabs if tab in chosen]
