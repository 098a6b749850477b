"""The files that a page hands to the browser."""

import json
from collections.abc import Mapping
from pathlib import PurePath
from typing import Any

from explorer.charts.layout import zoomed
from explorer.charts.spreadsheet import chart_csv, table_csv
from explorer.charts.xlsx import MEDIA_TYPE
from explorer.errors import InputError
from explorer.widgets import export
from explorer.widgets.outline import usual_tabs
from explorer.widgets.session import Session

MEDIA_TYPES = {
    "png": "image/png",
    "svg": "image/svg+xml",
    "pdf": "application/pdf",
    "csv": "text/csv",
    "html": "text/html",
    "xlsx": MEDIA_TYPE,
    "json": "application/json",
}


def file_for(session: Session, message: Mapping[str, Any]) -> tuple[str, str, bytes]:
    """The name, extension and content of the file that the browser asks for."""
    what, kind, key = message["what"], message["kind"], message.get("key")
    page, slug = session.page, session.page.about.slug
    if what == "scenario":
        return f"{slug}-scenario", "json", session.scenario()
    if what == "data":
        return (
            f"{PurePath(session.own.name).stem or slug}-corrected",
            "csv",
            session.own.corrected_csv(),
        )
    if what == "script":
        return slug, "py", export.script(page, session.values, session.own.data).encode()
    if what == "outline":
        return what, "json", _outline(session)
    if what == "report":
        return f"{slug}-report", kind, _report(session, key or {}, kind)
    tables = {table.key: table for table in session.view.tables} if session.view else {}
    if what == "table" and key in tables:
        return f"{slug}-{key}", "csv", table_csv(tables[key])
    if key in session.layouts and kind == "csv":
        return f"{slug}-{key}", kind, chart_csv(session.layouts[key].chart)
    if key in session.layouts and kind in ("png", "svg", "pdf"):
        from explorer.charts.fonts import picture

        return (
            f"{slug}-{key}",
            kind,
            picture(zoomed(session.layouts[key], message.get("zoom")), kind),
        )
    raise InputError("That is no longer on the page.")


def _outline(session: Session) -> bytes:
    """What the report's dialog offers."""
    page, own = session.page, session.own
    offered = {
        "title": export.default_title(page, own.data, own.name),
        "sections": usual_tabs(page, session.values, own.data),
        "longest": export.LONGEST_LINE,
    }
    return json.dumps(offered).encode()


def _report(session: Session, asked: Mapping[str, Any], kind: str) -> bytes:
    own = session.own
    choices = {name: asked[name] for name in ("title", "author", "sections") if name in asked}
    report = export.report(
        session.page, session.values, own.data, own.name, provenance=own.provenance(), **choices
    )
    return report.render(kind)
