"""Views and reports as HTML that needs no other file."""

from base64 import b64encode
from collections.abc import Sequence
from html import escape

from explorer.charts.chart import Chart
from explorer.charts.fonts import picture
from explorer.charts.report import OUTCOME_COLORS, Front, Report
from explorer.charts.view import Table, View
from explorer.numerics import progress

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
h1 { margin-bottom: 0; line-height: 1.2; }
h1, p, li { overflow-wrap: anywhere; } #record td + td { overflow-wrap: anywhere; }
h3, .appendix h2 { margin-top: 1.6em; border-bottom: 1px solid #e4e7ec; }
header p { margin: .3em 0; }
.front h2 { font-size: 1.1em; }
.front img { display: block; max-width: 760px; margin: auto; }
.answer { margin: 1em 0; padding: .4em 1em; border-left: 5px solid #566070; background: #f4f3fa; }
.answer p { margin: .4em 0; } .answer .question { font-size: 1.15em; }
.answer .outcome { font-size: 1.8em; font-weight: 700; line-height: 1.2; }
.appendix { margin-top: 3em; break-before: page; }
@media print {
  body { font-size: 11px; margin: 0; print-color-adjust: exact; }
  .front img { max-width: 125mm; } h2, h3, caption { break-after: avoid; }
}
"""


def view_html(view: View) -> str:
    return f'<style>{_VIEW_STYLE}</style><div class="rx-view">{_section(view)}</div>'


def report_html(report: Report) -> str:
    parts = [
        f'<section class="front"><header><h1>{escape(report.title)}</h1>',
        _paragraph(report.byline(), "byline"),
        _paragraph(report.subtitle, "note"),
        f"</header>{_front(report.front())}</section>",
        '<section class="appendix"><h2>Appendix</h2>',
    ]
    sections = report.appendix()
    for done, (name, view) in enumerate(sections.items()):
        progress.report(done / len(sections), "Drawing the report")
        parts += [f"<h3>{escape(name)}</h3>", _section(view)]
    if report.settings.rows:
        parts += ["<h3>Priors and settings</h3>", _table(report.settings)]
    record = "".join(map(_table, report.record.tables()))
    parts.append(f'<h3>The data and the software</h3><div id="record">{record}</div></section>')
    return (
        '<!doctype html><html lang="en"><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{escape(report.title)}</title><style>{_PAGE_STYLE}{_VIEW_STYLE}</style>"
        f'<main class="rx-view">{"".join(parts)}</main></html>'
    )


def _front(front: Front) -> str:
    cautions = front.warnings or front.assumptions
    return "".join(
        [
            _answer(front),
            _list(front.findings),
            _image(front.plot) if front.plot else "",
            _table(front.parameters) if front.parameters else "",
            "<h2>Assumptions and warnings</h2>" if cautions else "",
            *(_paragraph(warning, "warning") for warning in front.warnings),
            _list(front.assumptions),
        ]
    )


def _answer(front: Front) -> str:
    question, verdict = _paragraph(front.question, "question"), front.verdict
    if verdict is None:
        answer = _paragraph(front.answer, "headline") + _paragraph(front.standing, "note")
        return f'<div class="answer">{question}{answer}</div>'
    ink, wash = OUTCOME_COLORS[verdict.outcome]
    return (
        f'<div class="answer" style="border-color: {ink}; background: {wash}">{question}'
        f'<p class="outcome" style="color: {ink}">{verdict.outcome.capitalize()}</p>'
        f"{_paragraph(verdict.reason, 'headline')}{_paragraph(front.answer, 'estimate')}</div>"
    )


def _list(texts: Sequence[str]) -> str:
    items = "".join(f"<li>{escape(text)}</li>" for text in texts)
    return items and f"<ul>{items}</ul>"


def _section(view: View) -> str:
    return "".join(
        [
            _paragraph(view.headline, "headline"),
            _list(view.sentences()),
            *(_paragraph(warning, "warning") for warning in view.warnings),
            f'<div class="charts">{"".join(map(_image, view.charts))}</div>',
            *map(_table, view.tables),
            *(_paragraph(note, "note") for note in (*view.notes, view.provenance())),
        ]
    )


def _paragraph(text: str, kind: str) -> str:
    return text and f'<p class="{kind}">{escape(text)}</p>'


def _image(chart: Chart) -> str:
    source = b64encode(picture(chart, "svg")).decode()
    return f'<img alt="{escape(chart.description())}" src="data:image/svg+xml;base64,{source}">'


def _table(table: Table) -> str:
    header = "".join(f"<th>{escape(cell)}</th>" if cell else "<td></td>" for cell in table.header)
    rows = ["".join(f"<td>{escape(cell)}</td>" for cell in row) for row in table.rows]
    body = "".join(f"<tr>{row}</tr>" for row in [header] * any(table.header) + rows)
    caption = f"<caption>{escape(table.title)}</caption>"
    return f'<div class="table" tabindex="0"><table>{caption}{body}</table></div>'
