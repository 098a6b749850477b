"""The pages: `show` one live in a notebook, or compute its `view` or `report` in a script."""

from collections.abc import Iterable, Mapping
from importlib import import_module
from typing import TYPE_CHECKING, Any

from explorer.apps.catalogue import PAGES, RECOMPUTED
from explorer.errors import InputError

if TYPE_CHECKING:
    from explorer.charts.report import Report
    from explorer.charts.view import View
    from explorer.widgets.page import Page
    from explorer.widgets.shell import App

__all__ = ["PAGES", "report", "show", "view"]


def load(slug: str) -> "Page":
    """A page's declaration."""
    if slug not in PAGES:
        raise InputError(f"There is no page {slug!r}; choose from {', '.join(PAGES)}.", "page")
    return import_module(f"explorer.apps.{slug.replace('-', '_')}").PAGE


def show(page: str, settings: Mapping[str, Any] | None = None, data: Any = None) -> "App":
    """The live page, opening on these settings and this data."""
    from explorer.widgets.shell import App

    declared, order = load(page), [*PAGES.values(), RECOMPUTED]
    return App(declared, settings, data, onward=order[order.index(declared.about) + 1], pages=load)


def view(page: str, settings: Mapping[str, Any] | None = None, data: Any = None) -> "View":
    """What the page shows on the tab `settings["tab"]`: sentences, charts and tables."""
    declared = load(page)
    data = declared.checked_data(data)
    return declared.view(declared.settings(data, **(settings or {})), data)


def report(
    page: str,
    settings: Mapping[str, Any] | None = None,
    data: Any = None,
    data_name: str = "",
    *,
    title: str = "",
    author: str = "",
    sections: str | Iterable[str] | None = None,
    source: bytes | None = None,
) -> "Report":
    """One page for a manager, and an appendix.

    Parameters
    ----------
    page, settings, data
        As for `view`.
    data_name
        What to call the data, such as its file's name.
    title, author
        For page one. With no author, none is printed.
    sections
        The appendix's tabs, by key or title, in a list or between commas; or "all"; "" for none.
        By default, every tab but the what-ifs that `settings` does not ask about.
    source
        The bytes of the file that the data was read from, for its checksum.

    Returns
    -------
    Report
        `render("html")`, `render("pdf")` or `render("xlsx")` gives a file's bytes. Unless
        `sections` is given, its `sections` holds the view of every tab, printed or not.
    """
    from hashlib import sha256

    from explorer.widgets import export

    declared = load(page)
    data = declared.checked_data(data)
    declared.settings(data, **(settings or {}))
    return export.report(
        declared,
        declared.checked(settings),
        data,
        data_name,
        title=title,
        author=author,
        sections=sections,
        provenance=None if source is None else {"sha256": sha256(source).hexdigest()},
    )
