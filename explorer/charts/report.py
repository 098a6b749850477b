"""A page's results, gathered to be taken away: one page for a manager, and an appendix."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace

from explorer.charts.chart import Chart
from explorer.charts.view import Table, Verdict, View
from explorer.charts.words import plural
from explorer.errors import InputError

#: The ink and the background of a verdict.
OUTCOME_COLORS = {
    "met": ("#17663a", "#e9f5ee"),
    "not met": ("#b3261e", "#fbeceb"),
    "undecided": ("#7a4f00", "#fcf4e2"),
}
_MOST_LISTED = 100
# How a page asks for an input, which a report's reader cannot give.
_INVITATION = "Give "


@dataclass(frozen=True)
class Record:
    """What a reader needs to repeat the analysis. `excluded` and `edited` hold a line per row."""

    file: str = ""
    sha256: str = ""
    version: str = ""
    reading: Sequence[str] = ()
    excluded: Sequence[str] = ()
    edited: Sequence[str] = ()

    def changes(self) -> str:
        """'2 rows excluded and 1 row mended or added', or nothing."""
        kinds = {"excluded": self.excluded, "mended or added": self.edited}
        return " and ".join(f"{plural(len(v), 'row')} {how}" for how, v in kinds.items() if v)

    def tables(self, most: int | None = _MOST_LISTED) -> list[Table]:
        """The record, with at most this many of the rows excluded and of those mended."""
        rows = [["File", self.file]] if self.file else []
        if self.sha256:
            rows.append(["SHA-256", self.sha256])
        rows += [["How it was read" * (not i), note] for i, note in enumerate(self.reading)]
        if self.file:
            rows.append(["Changes", self.changes() or "No row was excluded or mended by hand."])
        tables = [Table("record", "", ["", ""], [*rows, ["Software", self.version]])]
        for title, lines in {"excluded": self.excluded, "mended or added": self.edited}.items():
            listed = [[line] for line in lines[:most]]
            if more := len(lines) - len(listed):
                listed.append([f"… and {more:,} more, which the workbook lists."])
            if listed:
                tables.append(Table(title.split()[0], f"Rows {title}", [""], listed))
        return tables


@dataclass(frozen=True)
class Front:
    """Page one, below its title. `standing` takes the verdict's place where there is none."""

    question: str
    verdict: Verdict | None
    standing: str
    answer: str
    findings: Sequence[str]
    plot: Chart | None
    parameters: Table | None
    assumptions: Sequence[str]
    warnings: Sequence[str]


@dataclass(frozen=True)
class Report:
    """Page one comes from the first of `sections`, which holds a view per tab.

    The appendix has the sections named in `chosen` (all, if None), then `settings` and `record`.
    `checks` names the section whose result page one must show even if it is not chosen.
    `numbers` gives the value and unit of each row of `settings` that is a number.
    """

    title: str
    subtitle: str
    settings: Table
    sections: Mapping[str, View]
    _: KW_ONLY
    author: str = ""
    date: str = ""
    question: str = ""
    standing: str = "No requirement was given, so there is no verdict."
    given: Sequence[str] = ()
    parameters: Table | None = None
    checks: str = ""
    chosen: Sequence[str] | None = None
    record: Record = Record()
    numbers: Mapping[int, tuple[float, str]] | None = None
    unit: str = ""

    def byline(self) -> str:
        return " · ".join(filter(None, [self.author, self.date]))

    def front(self) -> Front:
        """What page one says."""
        first = next(iter(self.sections.values()))
        judge = next((view for view in self.sections.values() if view.verdict), first)
        checks = self.sections.get(self.checks, View(""))
        verdict, changes = judge.verdict, self.record.changes()
        assumptions = [
            first.method and f"Method: {first.method.rstrip('.')}.",
            self.given and f"Given: {'; '.join(self.given)}.",
            changes and f"Changes to the data: {changes}, as listed in the appendix.",
            checks.headline and f"Checks: {checks.headline}",
            *(note for note in first.notes if note not in self.record.reading),
        ]
        warnings = [*(offer.text for offer in first.offers), *first.warnings]
        for view in (judge, checks):
            # Another tab may give the same warning with another ending.
            openings = {warning.partition(". ")[0] for warning in warnings}
            warnings += [text for text in view.warnings if text.partition(". ")[0] not in openings]
        findings = [text for text in first.findings if not text.startswith(_INVITATION)]
        # The verdict's reason is often one of the sentences too.
        said = verdict.reason if verdict else ""
        return Front(
            verdict.question if verdict else self.question,
            verdict,
            "" if verdict else self.standing,
            first.headline.replace(said, "").strip() if said else first.headline,
            [text for text in findings if not (said and said in text)],
            first.charts[0] if first.charts else None,
            self.parameters,
            [str(text) for text in assumptions if text],
            warnings,
        )

    def appendix(self) -> dict[str, View]:
        """The chosen sections, without what page one or an earlier section has shown."""
        front, first = self.front(), next(iter(self.sections.values()))
        said = [first.headline, *first.findings, *first.notes, first.data, first.method]
        said += [*front.warnings, *self.record.reading]
        shown = {_identity(front.plot), _identity(front.parameters)}
        parts = {}
        for name, view in _without_repeats(self.printed(), said).items():
            charts = [chart for chart in view.charts if _identity(chart) not in shown]
            tables = [
                table for table in view.tables if table.rows and _identity(table) not in shown
            ]
            warnings = [
                text for text in view.warnings if not any(text in each for each in front.warnings)
            ]
            shown |= {_identity(each) for each in (*view.charts, *view.tables)}
            if charts or tables or view.headline or view.findings or warnings:
                parts[name] = replace(view, charts=charts, tables=tables, warnings=warnings)
        return parts

    def printed(self) -> dict[str, View]:
        """The chosen sections, without the rows that only ask the page's user for an input."""
        names = self.sections if self.chosen is None else self.chosen
        return {
            name: replace(view, tables=list(map(_answered, view.tables)))
            for name, view in self.sections.items()
            if name in names
        }

    def without_repeats(self) -> dict[str, View]:
        """The sections, with what an earlier one has said left out."""
        return _without_repeats(self.sections, ())

    def render(self, kind: str) -> bytes:
        """The report as a self-contained "html" or "pdf" file, or its numbers as "xlsx"."""
        if kind == "html":
            from explorer.charts.report_html import report_html

            return report_html(self).encode()
        if kind == "pdf":
            from explorer.charts.report_pdf import report_pdf

            return report_pdf(self)
        if kind == "xlsx":
            from explorer.charts.report_xlsx import report_xlsx

            return report_xlsx(self)
        raise InputError(
            f"A report is 'html' or 'pdf', or the workbook 'xlsx', not {kind!r}.", "report"
        )


def _answered(table: Table) -> Table:
    if table.key != "decisions":
        return table
    return replace(table, rows=[row for row in table.rows if not row[-1].startswith(_INVITATION)])


def _identity(part: object) -> object:
    """Tabs make their own copies. Charts that only look alike must both be kept."""
    return (part.title, *map(tuple, part.rows)) if isinstance(part, Table) else part


def _without_repeats(sections: Mapping[str, View], before: Iterable[str]) -> dict[str, View]:
    said = set(before)

    def new(text: str) -> bool:
        first = text not in said
        said.add(text)
        return first

    return {
        name: replace(
            view,
            headline=view.headline * new(view.headline),
            offers=[offer for offer in view.offers if new(offer.text)],
            findings=list(filter(new, view.findings)),
            warnings=list(filter(new, view.warnings)),
            notes=list(filter(new, view.notes)),
            data=view.data * new(view.data),
            method=view.method * new(view.method),
        )
        for name, view in sections.items()
    }
