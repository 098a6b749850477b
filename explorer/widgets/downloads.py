"""The files that a page hands to the browser."""

from collections.abc import Mapping
from pathlib import PurePath
from typing import Any

from explorer.charts.spreadsheet import chart_csv, table_csv
from explorer.errors import InputError
from explorer.widgets import export
from explorer.widgets.session import Session

MEDIA_TYPES = {
    "png": "image/png",
    "svg": "image/svg+xml",
    "pdf": "application/pdf",
    "csv": "text/csv",
    "html": "text/html",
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
    if what == "report":
        report = export.report(page, session.values, session.own.data, session.own.name)
        return f"{slug}-report", kind, report.render(kind)
    tables = {table.key: table for table in session.view.tables} if session.view else {}
    if what == "table" and key in tables:
        return f"{slug}-{key}", "csv", table_csv(tables[key])
    if key in session.layouts and kind == "csv":
        return f"{slug}-{key}", kind, chart_csv(session.layouts[key].chart)
    if key in session.layouts and kind in ("png", "svg", "pdf"):
        from explorer.charts.figure import chart_bytes

        return f"{slug}-{key}", kind, chart_bytes(session.layouts[key], kind)
    raise InputError("That is no longer on the page.")
