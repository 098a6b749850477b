"""What a page shows, as plain data."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Literal

from explorer.charts.chart import Chart


@dataclass(frozen=True)
class Table:
    """Text cells; the first of each row is its heading. `colors` gives rows a swatch."""

    key: str
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    _: KW_ONLY
    colors: Sequence[str] = ()
    wide: bool = True

    def text(self) -> str:
        lines = [self.header, *self.rows] if any(self.header) else list(self.rows)
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        padded = ("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)
        return "\n".join([self.title, *padded])


@dataclass(frozen=True)
class Link:
    """A way to another page, which opens with these settings."""

    label: str
    page: str
    settings: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Offer:
    """Another page that suits this data: why, and the words on the button that opens it."""

    text: str
    label: str
    page: str
    settings: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Verdict:
    """Whether a requirement that the user gave is met. `question` states it, `reason` answers."""

    question: str
    outcome: Literal["met", "not met", "undecided"]
    reason: str


@dataclass(frozen=True)
class View:
    """One tab's result. Every string is plain text.

    `findings` are further results in sentences, shown under the headline. `notes` explain, in
    small print. `data` and `method` say what was fitted and how.
    """

    headline: str
    charts: Sequence[Chart] = ()
    tables: Sequence[Table] = ()
    _: KW_ONLY
    findings: Sequence[str] = ()
    warnings: Sequence[str] = ()
    notes: Sequence[str] = ()
    links: Sequence[Link] = ()
    offers: Sequence[Offer] = ()
    verdict: Verdict | None = None
    data: str = ""
    method: str = ""

    def provenance(self) -> str:
        parts = {"Data": self.data, "Method": self.method}
        return " ".join(f"{name}: {text.rstrip('.')}." for name, text in parts.items() if text)

    def sentences(self) -> list[str]:
        """What follows the headline where there are no buttons."""
        return [*(offer.text for offer in self.offers), *self.findings]

    def text(self) -> str:
        """Everything but the charts."""
        parts = [self.headline, *self.sentences(), *(table.text() for table in self.tables)]
        parts += [f"Warning: {warning}" for warning in self.warnings]
        return "\n\n".join(part for part in (*parts, *self.notes, self.provenance()) if part)

    def _repr_html_(self) -> str:
        from explorer.charts.report_html import view_html

        return view_html(self)
