"""Views and reports as HTML that needs no other file."""

from base64 import b64encode
from html import escape
from typing import TYPE_CHECKING

from explorer.charts.chart import Chart
from explorer.charts.figure import chart_bytes
from explorer.charts.view import Table, View
from explorer.numerics import progress

if TYPE_CHECKING:
    from explorer.charts.report import Report

_VIEW_STYLE = """
.rx-view .headline { font-size: 1.15em; font-weight: 600; }
.rx-view .charts { display: grid; gap: 12px;
  grid-template-columns: repeat(auto-fill, minmax(min(400px, 100%), 1fr)); }
.rx-view img { width: 100%; break-inside: avoid; border-radius: 6px; }
.rx-view .table { overflow-x: auto; }
.rx-view table { border-collapse: collapse; margin: 1em 0; table-layout: auto; font-size: .92em; }
.rx-view caption { text-align: left; font-weight: 600; padding-bottom: .4em; }
.rx-view th, .rx-view td { padding: .3em .8em; border-bottom: 1px solid #8885; text-align: left; }
.rx-view .warning { border-left: 4px solid #b98200; background: #b9820018; padding: .5em .8em; }
.rx-view .note { opacity: .8; font-size: .92em; }
"""
_PAGE_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1c2330; max-width: 960px; margin: 2em auto;
  padding: 0 1em; }
h1 { margin-bottom: 0; } h2 { margin-top: 1.8em; border-bottom: 1px solid #e4e7ec; }
"""


def view_html(view: View) -> str:
    return f'<style>{_VIEW_STYLE}</style><div class="rx-view">{_section(view)}</div>'


def report_html(report: "Report") -> str:
    parts = [f"<h1>{escape(report.title)}</h1>", _paragraph(report.subtitle, "note")]
    for done, (name, view) in enumerate(report.without_repeats().items()):
        progress.report(done / len(report.sections), "Drawing the report")
        parts += [f"<h2>{escape(name)}</h2>", _section(view)]
    parts += ["<h2>Priors and settings</h2>", _table(report.settings)]
    return (
        '<!doctype html><html lang="en"><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{escape(report.title)}</title><style>{_PAGE_STYLE}{_VIEW_STYLE}</style>"
        f'<main class="rx-view">{"".join(parts)}</main></html>'
    )


def _section(view: View) -> str:
    findings = "".join(f"<li>{escape(finding)}</li>" for finding in view.sentences())
    return "".join(
        [
            _paragraph(view.headline, "headline"),
            findings and f"<ul>{findings}</ul>",
            *(_paragraph(warning, "warning") for warning in view.warnings),
            f'<div class="charts">{"".join(map(_image, view.charts))}</div>',
            *map(_table, view.tables),
            *(_paragraph(note, "note") for note in (*view.notes, view.provenance())),
        ]
    )


def _paragraph(text: str, kind: str) -> str:
    return text and f'<p class="{kind}">{escape(text)}</p>'


def _image(chart: Chart) -> str:
    source = b64encode(chart_bytes(chart, "svg")).decode()
    return f'<img alt="{escape(chart.description())}" src="data:image/svg+xml;base64,{source}">'


def _table(table: Table) -> str:
    header = "".join(f"<th>{escape(cell)}</th>" if cell else "<td></td>" for cell in table.header)
    rows = ["".join(f"<td>{escape(cell)}</td>" for cell in row) for row in table.rows]
    body = "".join(f"<tr>{row}</tr>" for row in [header] * any(table.header) + rows)
    caption = f"<caption>{escape(table.title)}</caption>"
    return f'<div class="table" tabindex="0"><table>{caption}{body}</table></div>'
