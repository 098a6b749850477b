"""A page's results, gathered to be taken away."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from explorer.charts.view import Table, View
from explorer.errors import InputError


@dataclass(frozen=True)
class Report:
    """`settings` lists the priors and every other choice. `sections` holds a view per tab."""

    title: str
    subtitle: str
    settings: Table
    sections: Mapping[str, View]

    def without_repeats(self) -> dict[str, View]:
        """The sections, with what an earlier one has said left out."""
        said: set[str] = set()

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
            for name, view in self.sections.items()
        }

    def render(self, kind: str) -> bytes:
        """The report as a self-contained "html" or "pdf" file."""
        if kind == "html":
            from explorer.charts.report_html import report_html

            return report_html(self).encode()
        if kind == "pdf":
            from explorer.charts.report_pdf import report_pdf

            return report_pdf(self)
        raise InputError(f"A report is 'html' or 'pdf', not {kind!r}.", "report")
